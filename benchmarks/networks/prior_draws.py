"""Small networks drawn from each model's prior, by code that shares nothing with the sampler."""

import warnings
from typing import Any

import numpy as np
from scipy import special, stats
from scipy.spatial.distance import cdist

import lpjmm

GROUPS = 3
COVARIATES = ("number", "category", "pairs")
FORMS = ("layer_maps", "waves", "signed two-mode")
_LEVELS = 3
Values = dict[str, Any]


def draw_paper_model(model: str, p: lpjmm.Priors, number: int) -> tuple[lpjmm.Network, Values]:
    rng = np.random.default_rng([number, *model.encode()])
    nodes, layers, dims = int(rng.integers(8, 15)), int(rng.integers(1, 3)), 1 + number % 3
    v: Values = {
        "a": rng.normal(p.a_mean, p.a_variance**0.5, layers),
        "b": rng.normal(p.b_mean, p.b_variance**0.5, layers),
        "theta": np.ones(layers),
        "z": rng.normal(0, p.z_variance**0.5, (nodes, dims)),
    }
    if model != "snsm":
        v["theta"] = rng.gamma(p.theta_shape, 1 / p.theta_rate, layers)
        v["omega"] = rng.dirichlet(np.full(GROUPS, p.omega_concentration))
        v["mu"] = rng.normal(p.mu_mean, p.mu_variance**0.5, (GROUPS, dims))
        v["kappa2"] = p.kappa2_scale / rng.gamma(p.kappa2_shape, size=GROUPS)
        members = rng.choice(GROUPS, nodes, p=v["omega"])
        v["z"] = rng.normal(v["mu"][members], v["kappa2"][members, None] ** 0.5)
        v["group"] = members + 1
    distance, x = cdist(v["z"], v["z"]), rng.standard_normal(nodes)
    if model != "lpcm":
        x = _attribute(p, distance, v, rng)

    directed, ties, v["log_likelihood"] = rng.random(layers) < 0.5, [], 0.0
    missing_share = rng.choice([0, 0.3])
    for a, b, theta, one_way in zip(v["a"], v["b"], v["theta"], directed, strict=True):
        eta = a + b * abs(x[:, None] - x) - theta * distance
        y = (eta > rng.standard_normal(eta.shape)).astype(float)
        y[rng.random(eta.shape) < missing_share] = np.nan
        cells = ~np.eye(nodes, dtype=bool) if one_way else np.triu(np.ones_like(y, bool), 1)
        v["log_likelihood"] += np.nansum(stats.norm.logcdf((2 * y - 1) * eta)[cells])
        ties.append(np.where(cells, y, 0 if one_way else np.where(cells.T, y.T, 0)))
    if model != "lpcm" and rng.random() < 0.5:
        v["x_missing"], x[0] = x[:1].copy(), np.nan
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lpjmm.InputWarning)  # a layer may have no ties
        return lpjmm.Network(ties, x, directed=directed.tolist()), v


def _attribute(p: lpjmm.Priors, distance: np.ndarray, v: Values, rng: np.random.Generator) -> Any:
    """Adds the process's parameters to `v`."""
    v["beta"] = rng.normal(p.beta_mean, p.beta_variance**0.5)
    v["sigma2"] = p.sigma2_scale / rng.gamma(p.sigma2_shape)
    v["tau2"] = p.tau2_scale / rng.gamma(p.tau2_shape)
    v["phi"] = rng.uniform(p.phi_lower, p.phi_upper)
    covariance = v["sigma2"] * np.exp(-v["phi"] * distance) + v["tau2"] * np.eye(len(distance))
    return rng.multivariate_normal(np.full(len(distance), v["beta"]), covariance)


def draw_extended(p: lpjmm.Priors, number: int) -> tuple[lpjmm.Network, Values, Values]:
    """A directed, weighted layer and an undirected one; their covariates; and the true values.

    The draw is repeated until every level of weight occurs. Choosing by the data keeps ranks
    uniform.
    """
    rng = np.random.default_rng([number, *b"extended"])
    while True:
        nodes = int(rng.integers(9, 15))
        v = _extended_parameters(p, nodes, 1 + number % 4, rng)
        distance = cdist(v["z"], v["z"])
        x, amount = _attribute(p, distance, v, rng), rng.standard_normal(nodes)
        kind, pairs = np.arange(nodes) % 3, np.add.outer(*[rng.standard_normal(nodes)] * 2)
        apart = pairs[~np.eye(nodes, dtype=bool)]
        amount, pairs = amount / amount.std(ddof=1), (pairs - apart.mean()) / apart.std(ddof=1)
        features = [abs(amount[:, None] - amount), kind[:, None] == kind, pairs]
        a, b, theta = (v[name][:, None, None] for name in ("a", "b", "theta"))
        eta = a + b * abs(x[:, None] - x) + np.tensordot(v["g"], features, 1) - theta * distance
        of_nodes = np.column_stack([x, amount, kind == 1, kind == 2])
        is_hidden = rng.random() < 0.5  # a feature is centred on its known values
        centres = np.r_[x[int(is_hidden) :].mean(), of_nodes[:, 1:].mean(axis=0)]
        by_role = (v["node_effect"] + (of_nodes - centres) @ v["main_effect"]).T
        eta += by_role[[0, 2], :, None] + by_role[[1, 2], None]
        ties = np.array([dyads(eta[0], v["reciprocity"][0], rng), dyads(eta[1], 0, rng)])
        ties[0][rng.random((nodes, nodes)) < rng.choice([0, 0.3])] = np.nan
        ties[1] = np.triu(ties[1]) + np.triu(ties[1]).T
        strength = v["weight_slope"] * eta[0] + rng.logistic(size=distance.shape)
        levels = (1 + v["weight_cut"].searchsorted(strength)) * ties[0]
        if len(set(levels[levels > 0])) == _LEVELS and (levels > 0).sum() >= 10:
            break
    if is_hidden:
        v["x_missing"], x[0] = x[:1].copy(), np.nan
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lpjmm.InputWarning)
        network = lpjmm.Network(ties, x, directed=[True, False], weights=[levels, ties[1]])
    given = dict(zip(COVARIATES, (amount, [f"kind {n}" for n in kind], pairs), strict=True))
    return network, given, v


def _extended_parameters(
    p: lpjmm.Priors, nodes: int, dims: int, rng: np.random.Generator
) -> Values:
    """From the priors of docs/reference/model.md."""
    v: Values = {
        "a": rng.normal(p.a_mean, p.a_variance**0.5, 2),
        "b": rng.normal(p.b_mean, p.b_variance**0.5, 2),
        "g": rng.normal(p.b_mean, p.b_variance**0.5, (2, len(COVARIATES))),
        "theta": np.exp(rng.normal(0, 0.7) * np.array([1, -1]) / 2**0.5),
        "main_effect": rng.standard_normal((4, 3)),  # two numbers and two levels, by role
        "reciprocity": rng.normal(0, 3, 1),
        "weight_slope": rng.normal(0, 2, 1),
        "weight_cut": np.sort(rng.normal(0, 5, _LEVELS - 1)),
        "effect_sd": rng.gamma(2, 1 / 4, 3),
        "effect_correlation": rng.beta(2, 2),
        "effect_layer_share": rng.beta(2, 2),
        "between_sd": rng.gamma(2) ** -0.5,
        "omega": rng.dirichlet(np.ones(GROUPS)),
    }
    v["within_sd"] = v["between_sd"] / 2**0.5
    v["mu"] = rng.normal(0, v["between_sd"], (GROUPS, dims))
    v["group"] = 1 + rng.choice(GROUPS, nodes, p=v["omega"])
    v["z"] = rng.normal(v["mu"][v["group"] - 1], v["within_sd"])

    def mixed(shared: np.ndarray, own: np.ndarray, share: float) -> np.ndarray:
        return share**0.5 * shared + (1 - share) ** 0.5 * own

    of_node, of_layer, own = (rng.standard_normal((nodes, count)) for count in (1, 2, 3))
    rest = mixed(of_layer[:, [0, 0, 1]], own, v["effect_layer_share"])
    v["node_effect"] = v["effect_sd"] * mixed(of_node, rest, v["effect_correlation"])
    return v


def draw_layers(p: lpjmm.Priors, number: int, form: str) -> tuple[lpjmm.Network, Values]:
    """Three undirected layers in one of the `FORMS`, without attribute or covariates."""
    rng = np.random.default_rng([number, *form.encode()])
    nodes, dims = int(rng.integers(10, 15)), 1 + number % 3
    base = _extended_parameters(p, nodes, dims, rng)
    kept = ("effect_sd", "effect_correlation", "between_sd", "omega", "mu", "group", "z")
    v: Values = {name: base[name] for name in kept}
    v["a"], logs = rng.normal(p.a_mean, p.a_variance**0.5, 3), rng.normal(0, 0.7, 3)
    maps, spreads, first = np.array([v["z"]] * 3), np.tile(v["effect_sd"], (nodes, 1)), nodes // 3
    if form == "signed two-mode":
        v["theta"] = np.r_[np.exp(logs[:2] - logs[:2].mean()), rng.standard_normal()]
        spreads[first:] = v["second_effect_sd"] = rng.gamma(2, 1 / 4, 3)
    else:
        v["theta"] = np.exp(logs - logs.mean())
        v["departure_sd"] = rng.gamma(1.5, 1 / 2, 1 if form == "waves" else 3)
        steps = v["departure_sd"][:, None, None] * rng.standard_normal(maps.shape)
        steps = steps.cumsum(axis=0) if form == "waves" else steps
        v["departure"] = steps - steps.mean(axis=0)
        maps += v["departure"]
    if form == "waves":
        v["persistence"] = rng.normal(p.b_mean, p.b_variance**0.5, 2)
    share = v["effect_correlation"]
    effects = spreads * rng.multivariate_normal(np.zeros(3), share + (1 - share) * np.eye(3), nodes)
    ties: list[np.ndarray] = []
    for layer, (z, own) in enumerate(zip(maps, effects.T, strict=True)):
        eta = v["a"][layer] + own[:, None] + own - v["theta"][layer] * cdist(z, z)
        if layer and form == "waves":
            eta += v["persistence"][layer - 1] * (ties[-1] - ties[-1].sum() / nodes / (nodes - 1))
        upper = np.triu(eta > rng.standard_normal(eta.shape), 1)
        ties.append(upper | upper.T)
    with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
        if form != "signed two-mode":
            return lpjmm.Network(ties), v
        tables = np.array(ties)[:, :first, first:]
        return lpjmm.read_network(tables, two_mode=True, negative="layer3"), v


def dyads(eta: np.ndarray, reciprocity: float, rng: np.random.Generator) -> np.ndarray:
    """Each pair's two directions together, from its four outcomes."""
    ties, p = np.zeros(eta.shape), special.ndtr(eta)
    for i, j in zip(*np.triu_indices(len(eta), 1), strict=True):
        table = np.outer([1 - p[i, j], p[i, j]], [1 - p[j, i], p[j, i]])
        table[1, 1] *= np.exp(reciprocity)
        ties[i, j], ties[j, i] = divmod(rng.choice(4, p=table.ravel() / table.sum()), 2)
    return ties
