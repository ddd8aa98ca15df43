"""Small tables drawn from the prior of outcomes.stan, as docs/reference/outcomes.md has it."""

import numpy as np
from scipy import stats

from benchmarks.networks.prior_draws import Values
from lpjmm._outcomes.regression import Regression

_ROWS, _SITES, _PATTERNS = 24, 3, 2
_LEVELS = ([0, 4, 2], [3, 0, 0], [2, 0, 5])


def _correlations(count: int, shape: int, rng: np.random.Generator) -> np.ndarray:
    """From the LKJ distribution, as those of this Wishart distribution are."""
    squares = stats.wishart.rvs(count + 2 * shape - 1, np.eye(count), random_state=rng)
    return np.asarray(squares / np.sqrt(np.outer(squares.diagonal(), squares.diagonal())))


def draw_outcomes(number: int) -> tuple[Regression, Values]:
    """Three columns of mixed kinds, with gaps; and the true values."""
    rng = np.random.default_rng([number, *b"outcomes"])
    levels = np.array(_LEVELS[number % len(_LEVELS)])
    count, scale = len(levels), 1 + (levels > 0)
    site = np.arange(_ROWS) * _SITES // _ROWS
    features, patterns = rng.normal(0, 0.5, (_ROWS, 2)), rng.normal(0, 0.7, (_ROWS, _PATTERNS))
    v: Values = {"intercept": rng.normal(0, scale), "slopes": rng.normal(0, scale, (2, count))}
    v |= {name: abs(rng.normal(0, scale / 2)) for name in ("map_sd", "site_sd")}
    v["rest_sd"] = np.where(levels, 1, abs(rng.standard_normal(count)))
    own = 0.05 * (levels > 0)
    rest = _correlations(count, 2, rng) * np.sqrt(np.outer(1 - own, 1 - own)) + np.diag(own)
    v["map_root"], v["rest_root"] = np.linalg.cholesky([_correlations(count, 1, rng), rest])

    def correlated(rows: int, spread: str, root: str) -> np.ndarray:
        return np.asarray(rng.standard_normal((rows, count)) @ v[root].T * v[spread])

    v["weights"] = correlated(_SITES * _PATTERNS, "map_sd", "map_root")
    v["site_levels"] = correlated(_SITES, "site_sd", "map_root")
    v["site_levels"] -= v["site_levels"].mean(axis=0)
    latent = v["intercept"] + features @ v["slopes"] + v["site_levels"][site]
    latent += np.einsum("nb,nbc->nc", patterns, v["weights"].reshape(_SITES, _PATTERNS, -1)[site])
    latent += correlated(_ROWS, "rest_sd", "rest_root")
    responses, gaps = latent.T.copy(), []
    for column in np.flatnonzero(levels):
        gaps.append(abs(rng.normal(0, 2, levels[column] - 2)))
        cuts = np.r_[0, gaps[-1].cumsum()]
        responses[column] = 1 + np.searchsorted(cuts - cuts.mean(), latent[:, column])
    hidden = rng.random(responses.shape) < 0.2
    hidden[:, 0] = True
    responses[hidden] = np.nan
    v |= {"gaps": np.concatenate(gaps), "filled": latent.T[hidden]}
    return Regression(responses, levels.tolist(), features, site, patterns, site), v


def quantities(v: Values) -> Values:
    """A draw axis may lead."""
    found = {name: v[name][..., 0] for name in ("intercept", "gaps", "map_sd", "site_sd", "filled")}
    found |= {name: v[name][..., 0, -1] for name in ("slopes", "weights", "site_levels")}
    found |= {"last filled": v["filled"][..., -1], "rest_sd": v["rest_sd"].sum(axis=-1)}
    for name in ("map", "rest"):
        root = v[f"{name}_root"]
        found[f"{name} correlation"] = root[..., 1, 0]
        found[f"last {name} correlation"] = (root[..., 1, :] * root[..., 2, :]).sum(axis=-1)
    return found
