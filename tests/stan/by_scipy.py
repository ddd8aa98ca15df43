"""The extended model of docs/reference/model.md, written out with SciPy.

A part of the packed vector that is not named here is taken to be a parameter as it stands, with a
normal prior. A term that is not written out adds to the predictor what its module says.
"""

import numpy as np
from scipy import linalg, special, stats
from scipy.spatial.distance import cdist

from lpjmm._model.terms import TERMS

WRITTEN_OUT = {"Similarity", "Persistence", "NominationCap"}
TRANSFORMED = {
    *("log_c", "log_theta", "negative_theta", "a", "slopes", "main_sums", "reciprocity", "weights"),
    *("log_effect_sd", "correlation", "layer_share", "log_between_sd", "log_departure_sd"),
    *("log_second_sd", "process", "site_sd", "site_effects"),
}

PRIORS = {name: value for term in TERMS for name, value in term.priors.items()}


def parts_of(data, point):
    v = data["centre"] + data["mixing"] @ point["free"]
    places = {name[3:]: place for name, place in data.items() if name.startswith("at_")}
    parts = {name: v[first - 1 : last] for name, (first, last) in places.items()}
    np.testing.assert_array_equal(np.concatenate([*parts.values()]), v)  # each entry, once
    return parts


def roles_of(network):
    """Each role's layer, and each layer's sender and receiver."""
    layers = np.repeat(range(len(network.layers)), 1 + np.array(network.directed))
    return layers, np.array([np.flatnonzero(layers == n)[[0, -1]] for n in np.unique(layers)])


def unwhitened(free, covariance, information, unseen):
    """The values, and the log Jacobian."""
    precision, along = np.linalg.inv(covariance), unseen @ unseen.T
    held = (np.eye(len(free)) - along, precision + np.diag(information)), (along, precision)
    mapping = sum(np.kron(part, np.linalg.inv(np.linalg.cholesky(one)).T) for part, one in held)
    values = (mapping @ free.ravel()).reshape(free.shape)
    density = stats.multivariate_normal.logpdf(values, cov=covariance).sum()
    return values, density + np.linalg.slogdet(mapping)[1]


def node_effects(network, data, point, v):
    """The effects, their log density, and their mean over an average pair's nodes."""
    (layers, _), n, free = roles_of(network), data["N"], point["effects_free"]
    if not free.size:
        return np.zeros((n, len(layers))), 0, np.zeros(len(layers))
    common, share = (special.expit(v[name]).sum() for name in ("correlation", "layer_share"))
    own = share * (layers[:, None] == layers) + (1 - share) * np.eye(len(layers))
    sides = [(np.arange(n), v["log_effect_sd"], 1, data["unseen"])]
    if network.modes is not None:
        sides = [
            (nodes, v[name], n / 2 / len(nodes), np.full((len(nodes), 1), len(nodes) ** -0.5))
            for side, name in enumerate(["log_effect_sd", "log_second_sd"])
            for nodes in [np.flatnonzero(network.modes == side)]
        ]
    effects, total, means = np.zeros(free.shape), 0, []
    for nodes, log_sd, factor, unseen in sides:
        covariance = np.exp(log_sd[:, None] + log_sd) * (common + (1 - common) * own)
        information = factor * data["effect_information"]
        effects[nodes], density = unwhitened(free[nodes], covariance, information, unseen)
        total += density + (stats.gamma.logpdf(np.exp(log_sd), 2, scale=1 / 4) + log_sd).sum()
        means.append(effects[nodes].mean(axis=0))
    return effects, total, np.mean(means, axis=0)


def departures(terms, data, point, v):
    """The contrasts of the sampled maps, and their log density."""
    layers, free, log_sd = data["L"], point["departures_free"], v["log_departure_sd"]
    if not free.size:
        return free, 0
    waves = np.minimum.outer(range(layers), range(layers))
    spreads = np.exp(2 * (v["log_c"] + log_sd)) * (
        waves if terms.settings.waves else np.eye(layers)
    )
    covariance = linalg.helmert(layers) @ spreads @ linalg.helmert(layers).T
    information = np.full(layers - 1, data["departure_information"])
    values, density = unwhitened(free, covariance, information, np.zeros((len(free), 0)))
    return values, density + (stats.gamma.logpdf(np.exp(log_sd), 1.5, scale=1 / 2) + log_sd).sum()


def unpacked(terms, data, point):
    """What Stan should report, by its names."""
    network, v, layers = terms.network, parts_of(data, point), data["L"]
    c, negative = np.exp(v["log_c"][0]), np.array(network.negative)
    theta, mutual, slope = np.zeros((3, layers))
    theta[~negative] = np.exp(linalg.helmert((~negative).sum()).T @ v["log_theta"])
    theta[negative] = v["negative_theta"]
    mutual[terms.reciprocal] = v["reciprocity"]
    cuts = np.zeros((layers, max(terms.level_counts.max() - 1, 0)))
    for layer, own in enumerate(np.split(v["weights"], terms.level_counts.cumsum()[:-1])):
        if len(own):
            slope[layer], cuts[layer, : len(own) - 1] = (
                own[0],
                np.r_[own[1], np.exp(own[2:])].cumsum(),
            )
    effects, _, means = node_effects(network, data, point, v)
    sums = v["main_sums"].reshape(effects.shape[1], -1).T
    found = {
        **{"c": c, "theta": theta, "reciprocity": mutual, "weight_slope": slope, "cuts": cuts},
        "a": v["a"] + data["a_on_rho"] * theta / c - means[roles_of(network)[1]].sum(axis=1),
        "slopes": v["slopes"].reshape(-1, layers).T,
        "mains": sums - data["regression"] @ effects,
        "effects": effects[:, : data["E"]],
        "effect_sd": np.exp(v["log_effect_sd"]),
        "second_effect_sd": np.exp(v["log_second_sd"]),
        "effect_correlation": special.expit(v["correlation"]),
        "effect_layer_share": special.expit(v["layer_share"]),
        "between_sd": np.exp(v["log_between_sd"]),
        "within_sd": np.exp(v["log_between_sd"]) / 2**0.5,
        "departure_sd": np.exp(v["log_departure_sd"]),
        "departures": departures(terms, data, point, v)[0],
        "beta": v["process"][:1],
        "sigma2": np.exp(v["process"][1:2]),
        "tau2": np.exp(v["process"][2:3]),
        "phi": special.expit(v["process"][3:]),
    }
    return found | {name: v[name] for name in v.keys() - TRANSFORMED}


def thresholds(terms, data, point, p, x):
    """By (layer, node), and the log Jacobian. Their prior is flat."""
    network = terms.network
    found = np.zeros(network.adjacency.shape[:2])
    if network._at_cap is None:
        return found, 0
    is_capped = network._at_cap & (network.adjacency == 1).any(axis=2)
    sent = in_roles(terms, p, x)[:, roles_of(network)[1][:, 0]]
    left = (sent + p["a"] - data["a_on_rho"] * p["theta"] / p["c"]).T
    margins = 4 * (point["caps_free"] + left.T[is_capped.T])
    found.T[is_capped.T] = np.logaddexp(0, margins) / 4
    return found, special.log_expit(margins).sum()


def in_roles(terms, p, x):
    number, team, _ = (covariate.values for covariate in terms.covariates)
    of_nodes = np.c_[number / np.nanstd(number, ddof=1), team]
    known = np.nan_to_num(of_nodes - np.nanmean(of_nodes, axis=0))
    return p["effects"] + np.c_[x - np.nanmean(terms.network.attribute), known] @ p["mains"]


def predictor(terms, p, x, u):
    """By (layer, source, target), for a case with all its covariates and switches."""
    network, (n, dims) = terms.network, u.shape
    number, team, pairs = (covariate.values for covariate in terms.covariates)
    agree = np.where(np.isnan(team[:, None] + team), np.nan, team[:, None] == team)
    raw = [abs(number[:, None] - number) / np.nanstd(number, ddof=1), agree]
    raw.append((pairs - np.nanmean(pairs)) / np.nanstd(pairs, ddof=1))
    off = ~np.eye(n, dtype=bool)
    features = [abs(x[:, None] - x), *(np.where(np.isnan(w), np.nanmean(w[off]), w) for w in raw)]
    by_role = in_roles(terms, p, x)

    eta = p["a"][:, None, None] + np.tensordot(p["slopes"], features, 1)
    for layer, (sender, receiver) in enumerate(roles_of(network)[1]):
        own = u
        if p["departures"].size:
            own = u + (p["departures"] @ linalg.helmert(len(eta))[:, layer]).reshape(dims, n).T
        eta[layer] += by_role[:, [sender]] + by_role[:, receiver]
        eta[layer] -= p["theta"][layer] * cdist(own, own) / p["c"]
        if layer and terms.settings.waves:
            before = network.adjacency[layer - 1]
            eta[layer] += p["persistence"][layer - 1] * np.nan_to_num(
                before - np.nanmean(before[off])
            )
    for term in terms.present:
        if type(term).__name__ not in WRITTEN_OUT:
            for slope, feature in term.adds_to_pairs(np.indices((n, n)).reshape(2, -1), False)(p):
                eta += (slope * feature).reshape(eta.shape)
    return eta


def log_likelihood(network, p, eta):
    """Each pair from a table of its outcomes."""
    total = 0
    for layer, (y, directed) in enumerate(zip(network.adjacency, network.directed, strict=True)):
        chances = stats.norm.cdf([-eta[layer], eta[layer]])
        cuts = np.r_[-np.inf, p["cuts"][layer], np.inf]
        for i, j in zip(*np.tril_indices(len(y), -1), strict=True):
            table = np.outer(chances[:, i, j], chances[:, j, i])
            table[1, 1] *= np.exp(p["reciprocity"][layer])
            seen = [y[i, j], y[j, i] if directed else np.nan]
            rows, columns = ([0, 1] if np.isnan(value) else [int(value)] for value in seen)
            total += np.log(table[np.ix_(rows, columns)].sum() / table.sum())
            for cell, value in zip([(i, j), (j, i)], seen, strict=True):
                if value == 1 and p["weight_slope"][layer]:
                    shares = special.expit(cuts - p["weight_slope"][layer] * eta[layer][cell])
                    total += np.log(np.diff(shares)[int(network.weights[layer][cell]) - 1])
    return total


def log_density(terms, data, point):
    """Up to a constant and the frame's terms."""
    network, v, p = terms.network, parts_of(data, point), unpacked(terms, data, point)
    z, mu = ((point[name] - point["m"].mean(axis=0)) / p["c"] for name in ("u", "m"))
    x = np.where(np.isnan(network.attribute), point["x_missing"], network.attribute)
    covariance = p["sigma2"] * np.exp(-p["phi"] * cdist(z, z)) + p["tau2"] * np.eye(len(x))
    mass, between, weighted = point["mass"], p["between_sd"], terms.level_counts > 0
    components = stats.norm.logpdf(z[:, None], mu, p["within_sd"]).sum(axis=2)
    shares = np.r_[p["effect_correlation"], p["effect_layer_share"]]
    others = v.keys() - TRANSFORMED
    caps, of_caps = thresholds(terms, data, point, p, x)
    pieces = [
        log_likelihood(network, p, predictor(terms, p, x, point["u"]) - caps[:, :, None]),
        of_caps,
        node_effects(network, data, point, v)[1],
        departures(terms, data, point, v)[1],
        stats.multivariate_normal.logpdf(x, np.full(len(x), p["beta"]), covariance),
        special.logsumexp(components, axis=1, b=mass / mass.sum()),
        # The origin is integrated out, which leaves one component's normaliser unused.
        stats.norm.logpdf(mu, 0, between).sum() + data["K"] * np.log(between),
        -(z.size + mu.size - data["K"]) * v["log_c"],
        stats.norm.logpdf([*p["a"], *v["slopes"], *v["reciprocity"]], 0, 3),
        stats.norm.logpdf([*p["mains"].ravel(), *v["negative_theta"]]),
        stats.norm.logpdf(v["log_theta"], 0, 0.7),
        stats.norm.logpdf(p["weight_slope"][weighted], 0, 2),
        stats.norm.logpdf(p["cuts"][weighted], 0, 5),
        np.log(np.diff(p["cuts"][weighted])),
        stats.beta.logpdf(shares, 2, 2) + np.log(shares * (1 - shares)),
        stats.invgamma.logpdf(between**2, 2) + 2 * v["log_between_sd"],
        stats.gamma.logpdf(mass, 1) + np.log(mass),
        stats.norm.logpdf(p["beta"], 0, 100) + np.log(p["phi"] * (1 - p["phi"])),
        stats.invgamma.logpdf([*p["sigma2"], *p["tau2"]], 2) + v["process"][1:3],
        *(stats.norm.logpdf(v[name], 0, PRIORS.get(f"{name}_sd", 3)) for name in others),
    ]
    return sum(np.sum(piece) for piece in pieces)
