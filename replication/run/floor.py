"""The block model with a floor under each membership probability, as in the R package sbm."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, softmax

R_FLOOR = 0.1  # over the number of nodes
_KNOTS, _MOST_STEPS = 40, 50


def refit(
    ties: np.ndarray, x: np.ndarray, labels: np.ndarray, floor: float = R_FLOOR
) -> tuple[np.ndarray, np.ndarray]:
    """Variational EM on one undirected layer, from `labels`. Returns labels and probabilities."""
    gap = abs(x[:, None] - x)
    knots = gap.max() * np.linspace(0, 1, _KNOTS) ** 1.5
    # Each pair is shared between the two knots around its gap.
    pairs = np.array([np.interp(gap, knots, peak) for peak in np.eye(_KNOTS)])
    pairs *= 1 - np.eye(len(x))
    tau = (labels[:, None] == np.unique(labels)).astype(float)
    m, beta = np.full((tau.shape[1],) * 2, -2.0), 0.0
    for _ in range(_MOST_STEPS):
        tau = np.maximum(tau, floor / len(x))
        tau /= tau.sum(axis=1, keepdims=True)
        sums = tau.T @ ties @ tau, np.vdot(ties, gap), tau.T @ pairs @ tau
        m, beta = _maximise(knots[:, None, None], *sums, np.r_[beta, m.ravel()])
        cost = np.logaddexp(0, m + beta * knots[:, None, None])
        evidence = ties @ tau @ m - (pairs @ tau @ cost).sum(axis=0) + np.log(tau.mean(axis=0))
        updated = 0.3 * tau + 0.7 * softmax(evidence, axis=1)
        if abs(updated - tau).max() < 0.01:
            break
        tau = updated
    return tau.argmax(axis=1), expit(tau @ m @ tau.T + beta * gap)


def _maximise(
    knots: np.ndarray, ties: np.ndarray, tied_gaps: float, counts: np.ndarray, start: np.ndarray
) -> tuple[np.ndarray, float]:
    """The block effects and the slope, given ties by pair of blocks, and pairs by knot too."""

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        m, beta = point[1:].reshape(ties.shape), point[0]
        eta = m + beta * knots
        expected = counts * expit(eta)
        value = np.vdot(counts, np.logaddexp(0, eta)) - np.vdot(ties, m) - beta * tied_gaps
        slopes = (expected * knots).sum() - tied_gaps, expected.sum(axis=0) - ties
        return value, np.concatenate(slopes, axis=None)

    best = minimize(loss, start, jac=True, method="L-BFGS-B", tol=1e-12).x
    return best[1:].reshape(ties.shape), best[0]
