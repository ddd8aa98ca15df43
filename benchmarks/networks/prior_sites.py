"""Small studies drawn from the prior of the model by site, as docs/reference/model.md has it."""

import warnings

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

import lpjmm
from benchmarks.networks.prior_draws import GROUPS, Values, dyads

_SITES = 5
# Each site's coefficients, in the order of the fit, and the scales of their spreads' priors
VARYING = {"a": 0.5, "g": 0.5, "reciprocity": 1, "theta": 0.3, "sender": 0.5, "receiver": 0.5}


def draw_sites(p: lpjmm.Priors, number: int) -> tuple[lpjmm.Network, Values, Values]:
    """One directed layer, with a column of the nodes and one of the sites; and the true values."""
    rng = np.random.default_rng([number, *b"sites"])
    sizes, dims = rng.integers(5, 10, _SITES), 1 + number % 2
    site = np.repeat(range(_SITES), sizes)
    x, track = (_standardised(rng.standard_normal(count)) for count in (len(site), _SITES))
    members = [x[site == n] for n in range(_SITES)]
    typical = np.array([abs(m[:, None] - m).sum() / len(m) / (len(m) - 1) for m in members])

    v = _maps(site, dims, rng)
    average = np.r_[
        rng.normal(p.a_mean, p.a_variance**0.5), rng.normal(p.b_mean, p.b_variance**0.5)
    ]
    average = np.r_[average, rng.normal(0, 3), 0, rng.standard_normal(2)]
    v["site_sd"], slopes = abs(rng.normal(0, [*VARYING.values()])), rng.standard_normal(2)
    noise = v["site_sd"] * rng.standard_normal((_SITES, len(VARYING)))
    # The priors are those of the average and the regression over these sites.
    shifts, tilts = noise.mean(axis=0), track @ noise[:, :2] / (track @ track)
    own = average + noise - shifts
    own[:, :2] += np.outer(track, slopes - tilts)
    own[:, 3] = np.exp(own[:, 3])
    own[:, 0] += v["within_sd"] * (2 * dims) ** 0.5 * (own[:, 3] - 1)
    own[:, 0] += average[1] * typical.mean() - own[:, 1] * typical
    v |= {"site_coefficient": own, "site_effect": (slopes - tilts)[None]}
    means = average - shifts
    v |= {"a": means[:1], "reciprocity": means[2:3], "g": means[None, 1:2]}

    blocks = []
    for n, (a, g, mutual, theta, sender, receiver) in enumerate(own):
        z, effects, centred = v["z"][site == n], v["node_effect"][site == n], members[n]
        centred = centred - centred.mean()
        eta = a + g * abs(centred[:, None] - centred) - theta * cdist(z, z)
        eta += (effects[:, 0] + sender * centred)[:, None] + effects[:, 1] + receiver * centred
        blocks.append(dyads(eta, mutual, rng))
    with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
        ties = linalg.block_diag(*blocks)
        network = lpjmm.Network(ties, directed=True, impossible=site[:, None] != site)
    network.sites = site.astype(object)
    return network, {"x": x, "track": track[site]}, v


def _maps(site: np.ndarray, dims: int, rng: np.random.Generator) -> Values:
    v: Values = {"between_sd": rng.gamma(2) ** -0.5, "effect_correlation": rng.beta(2, 2)}
    v["within_sd"], v["effect_sd"] = v["between_sd"] / 2**0.5, rng.gamma(2, 1 / 4, 2)
    omega = rng.dirichlet(np.ones(GROUPS), _SITES)
    v["omega"], v["mu"] = omega.ravel(), rng.normal(0, v["between_sd"], (omega.size, dims))
    v["group"] = 1 + np.array([GROUPS * n + rng.choice(GROUPS, p=omega[n]) for n in site])
    v["z"] = rng.normal(v["mu"][v["group"] - 1], v["within_sd"])
    correlation = v["effect_correlation"] + (1 - v["effect_correlation"]) * np.eye(2)
    v["node_effect"] = v["effect_sd"] * rng.multivariate_normal([0, 0], correlation, len(site))
    return v


def _standardised(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / values.std(ddof=1)
