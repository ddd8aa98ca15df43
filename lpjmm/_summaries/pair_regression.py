"""A probit regression over pairs, whose uncertainty allows for pairs that share a node."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, stats
from scipy.special import log_ndtr

from lpjmm._base.types import Bools, Floats, Ints

# A weak normal prior, which keeps an estimate finite where no tie crosses some border.
_PRIOR_PRECISION = 1 / 9
_MOST_STEPS = 100


@dataclass(frozen=True)
class Regression:
    """`moves` is by (node, coefficient): how far the estimate goes without that node."""

    coefficients: Floats
    covariance: Floats
    freedom: Floats
    moves: Floats

    @property
    def margins(self) -> Floats:
        return stats.t.ppf(0.975, self.freedom) * np.sqrt(self.covariance.diagonal())


def regress(
    design: Floats, tied: Bools, weights: Floats, ends: Ints, n_nodes: int, cautious: bool = True
) -> Regression:
    """A row of `design` stands for `weights` pairs, and its two nodes are in the rows of `ends`.

    The covariance is the jackknife's: how far the estimate moves without each node in turn, by one
    Newton step. It is never less than if pairs were independent. The jackknife counts a pair's own
    noise once for each of its nodes, and only a `cautious` covariance leaves it so.
    """
    sign, prior = np.where(tied, 1.0, -1.0), _PRIOR_PRECISION * np.eye(design.shape[1])
    coefficients = np.zeros(design.shape[1])
    for _ in range(_MOST_STEPS):
        signed = sign * (design @ coefficients)
        hazard = np.exp(stats.norm.logpdf(signed) - log_ndtr(signed))
        slopes, curvatures = weights * sign * hazard, weights * hazard * (hazard + signed)
        information = (design.T * curvatures) @ design + prior
        step = linalg.solve(information, design.T @ slopes - prior @ coefficients, assume_a="pos")
        coefficients += step
        if np.abs(step).max() < 1e-7:
            break

    order = np.argsort(ends.ravel(), kind="stable")
    by_node = np.split(order % len(tied), np.flatnonzero(np.diff(ends.ravel()[order])) + 1)
    moves = np.zeros((len(by_node), len(coefficients)))
    for move, rows in zip(moves, by_node, strict=True):
        own = design[rows]
        without = information - (own.T * curvatures[rows]) @ own
        move[:] = np.linalg.solve(without, own.T @ slopes[rows])
    independent = np.linalg.inv(information)
    ratios, directions = linalg.eigh(information @ moves.T @ moves @ information, information)
    covariance = (
        independent + (directions * np.maximum(ratios - (1 if cautious else 2), 0)) @ directions.T
    )
    # Satterthwaite's degrees of freedom: few, where a few nodes decide a coefficient.
    shares = moves**2 / covariance.diagonal()
    freedom = 2 / np.maximum(len(moves) * shares.var(axis=0), 2 / len(moves))
    of_all = np.zeros((n_nodes, len(coefficients)))
    of_all[np.unique(ends)] = moves
    return Regression(coefficients, covariance, freedom, of_all)
