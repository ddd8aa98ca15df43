"""Pooling one estimate from each site, with a spread between the sites that is learned."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats
from scipy.special import ndtr, softmax

from lpjmm._base.types import Floats

_GRID = np.linspace(0, 2.5, 101)[1:] ** 2  # spreads, in units of their prior's scale
_PRIOR_PRECISION = 1 / 9  # which keeps a coefficient finite where the sites say nothing of it


@dataclass(frozen=True, eq=False)
class Pool:
    """The posterior of a regression over sites: for each spread, a weight and a normal."""

    spreads: Floats
    weights: Floats
    means: Floats  # by (spread, coefficient)
    errors: Floats

    @property
    def spread(self) -> float:
        """The median."""
        return float(self.spreads[self.weights.cumsum().searchsorted(0.5)])

    def below(self, value: float, place: int = 0) -> float:
        return float(self.weights @ ndtr((value - self.means[:, place]) / self.errors[:, place]))

    def interval(self, place: int = 0) -> Floats:
        """The mean, and the 95% interval."""
        reach = (abs(self.means) + 3 * self.errors)[:, place].max()
        bounds = (
            optimize.brentq(lambda x, q=q: self.below(x, place) - q, -reach, reach)
            for q in (0.025, 0.975)
        )
        return np.array([self.weights @ self.means[:, place], *bounds])

    def tail(self, place: int = 0) -> float:
        """The chance of the less likely sign."""
        return 0.5 - abs(self.below(0, place) - 0.5)


def pool(estimates: Floats, variances: Floats, design: Floats, scale: float) -> Pool:
    """Each estimate is normal around its row of the regression, with its variance and the square
    of a spread whose prior is half-normal. A site with an infinite variance does not count."""
    spreads, known = scale * _GRID, np.isfinite(variances)
    values, design = estimates[known], design[known]
    precisions = 1 / (variances[known] + spreads[:, None] ** 2)
    information = (design.T * precisions[:, None]) @ design
    covariances = np.linalg.inv(information + _PRIOR_PRECISION * np.eye(design.shape[1]))
    totals = precisions * values @ design
    means = np.einsum("gij,gj->gi", covariances, totals)
    squares = precisions @ values**2 - (means * totals).sum(axis=1)
    logs = np.log(precisions).sum(axis=1) + np.linalg.slogdet(covariances)[1] - squares
    weights = softmax(0.5 * (logs - _GRID**2 + np.log(_GRID)))  # the grid widens as its root
    return Pool(spreads, weights, means, np.sqrt(covariances.diagonal(axis1=1, axis2=2)))


def heterogeneity(estimates: Floats, variances: Floats, design: Floats) -> tuple[float, float]:
    """Cochran's Q over its degrees of freedom, and the chance of so much without any spread."""
    known = np.isfinite(variances)
    scaled = np.c_[estimates, design][known] / np.sqrt(variances[known, None])
    slopes, _, rank, _ = np.linalg.lstsq(scaled[:, 1:], scaled[:, 0], rcond=None)
    squares, freedom = ((scaled[:, 0] - scaled[:, 1:] @ slopes) ** 2).sum(), known.sum() - rank
    return (squares / freedom, stats.chi2.sf(squares, freedom)) if freedom > 0 else (0.0, 1.0)
