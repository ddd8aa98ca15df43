"""The paper's three statistics of predicted networks, drawn symmetric or directed."""

from collections.abc import Iterable

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import ndtr

import lpjmm

STATISTICS = ("density", "transitivity", "assortativity")
NETWORKS, NETWORKS_FOR_A_MASK = 1000, 150
_BATCHES = 20


def probability_draws(fit: lpjmm.Fit, count: int) -> np.ndarray:
    """The first layer's tie probabilities in `count` draws, spread over the chains."""
    posterior, x = fit.to_arviz().posterior, fit.network.attribute
    assert x is not None
    z, a, b, theta = (np.concatenate(posterior[n].to_numpy()) for n in ("z", "a", "b", "theta"))
    gap = abs(x[:, None] - x)
    picks = np.linspace(0, len(z) - 1, count).astype(int)
    return np.array(
        [ndtr(a[n, 0] + b[n, 0] * gap - theta[n, 0] * cdist(z[n], z[n])) for n in picks]
    )


def predicted_means(
    probabilities: Iterable[np.ndarray], groups: np.ndarray, seed: int, directed: bool = False
) -> dict[str, float]:
    found = predicted(probabilities, groups, seed, directed)
    return {name: figures["mean"] for name, figures in found.items()}


def predicted(
    probabilities: Iterable[np.ndarray], groups: np.ndarray, seed: int, directed: bool = False
) -> dict[str, dict[str, float]]:
    """Over one network for each matrix. In a directed one, each arc is drawn on its own."""
    rng, members = np.random.default_rng(seed), groups[:, None] == np.unique(groups)
    rows = []
    for p in probabilities:
        arcs = rng.random(p.shape) < p
        np.fill_diagonal(arcs, False)
        rows.append(describe(arcs if directed else np.triu(arcs) | np.triu(arcs).T, members))
    values = np.ma.masked_invalid(rows)
    batches = np.ma.array([part.mean(axis=0) for part in np.array_split(values, _BATCHES)])
    means, errors = values.mean(axis=0), batches.std(axis=0, ddof=1) / np.sqrt(_BATCHES)
    return {
        name: {"mean": float(mean), "mcse": float(error)}
        for name, mean, error in zip(
            STATISTICS, means.filled(np.nan), errors.filled(np.nan), strict=True
        )
    }


def describe(arcs: np.ndarray, members: np.ndarray) -> tuple[float, float, float]:
    """`members` is true where a node is in a group. Transitivity ignores direction."""
    tied = (arcs | arcs.T).astype(np.float32)
    degree, mixing = tied.sum(axis=1), members.T @ arcs.astype(np.float32) @ members
    with np.errstate(invalid="ignore"):
        mixing /= mixing.sum()
        chance = mixing.sum(axis=0) @ mixing.sum(axis=1)
        return (
            arcs.sum() / (arcs.size - len(arcs)),
            (tied @ tied * tied).sum() / (degree @ (degree - 1)),
            (np.trace(mixing) - chance) / (1 - chance),
        )
