"""One probit regression over pairs in many sites, each with coefficients of its own.

A small site's own maximum of the likelihood is biased, or infinite. So each site's likelihood is
replaced by a parabola at its shrunken estimate, as in penalised quasi-likelihood.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._summaries.meta_analysis import pool

_COMMON_ROUNDS, _ROUNDS = 5, 10  # with the same coefficients in every site, and in all
_LEAST_INFORMATION = 0.5  # of a site that has any to speak of
_OTHER_NODES = 200  # what the other sites count for in one site's allowance for shared nodes


@dataclass(frozen=True, eq=False)
class Pairs:
    """One site's. A row of `design`, which has no constant, stands for `weights` pairs."""

    design: Floats
    tied: Bools
    weights: Floats
    ends: Ints


@dataclass(frozen=True, eq=False)
class SiteFits:
    """By (site, term): each site's own estimate, whose variance is infinite if it has none, and
    the shrunken one that goes with its intercept."""

    estimates: Floats
    variances: Floats
    shrunken: Floats
    intercepts: Floats


@dataclass(frozen=True, eq=False)
class _Parabola:
    """The log-likelihood near some coefficients, with the intercept at its best."""

    centred: Floats
    slopes: Floats  # by pair, with respect to the predictor
    curvatures: Floats
    centre: Floats
    level: float  # the predictor at the `centre`


def regress_by_site(sites: Sequence[Pairs], scale: float) -> SiteFits:
    """Each site needs a tie and a non-tie. `scale` is that of the prior of the spreads."""
    count, size = len(sites), sites[0].design.shape[1]
    identity, constant = np.eye(size), np.ones((count, 1))
    sizes = np.array([[one.ends.max() + 1] for one in sites])
    own, spreads = np.zeros((count, size)), np.zeros(size)
    intercepts = ndtri([np.average(one.tied, weights=one.weights) for one in sites])
    for step in range(_ROUNDS):
        near = [*map(_parabola, sites, intercepts, own)]
        curvature = np.array([(one.centred.T * one.curvatures) @ one.centred for one in near])
        totals = np.array([one.slopes @ one.centred for one in near]) + _times(curvature, own)
        damping = np.linalg.inv(identity + curvature * spreads**2)
        information = (damping @ curvature).sum(axis=0) + identity / 9
        mean = np.linalg.solve(information, _times(damping, totals).sum(axis=0))
        pull = totals - curvature @ mean
        shrunken = mean + spreads**2 * _times(damping, pull)
        if step >= _COMMON_ROUNDS:
            # A site's other coefficients are free, but for a weak pull towards their means.
            covariance = np.linalg.inv(curvature + identity)
            moves, shares = _times(covariance, pull), 1 - covariance.diagonal(axis1=1, axis2=2)
            told = shares / (1 - shares)
            told = np.where(told > _LEAST_INFORMATION, told, 0)
            gains = np.divide(1, shares, np.zeros(told.shape), where=told > 0)
            estimates = mean + moves * gains
            if step in (_COMMON_ROUNDS, _ROUNDS - 1):
                steps = mean + moves - own
                found = np.array([*map(_jackknife, sites, near, steps)]) * gains**2
                inflation = _inflation(found, told, sizes)
            variances = np.divide(inflation, told, np.full(told.shape, np.inf), where=told > 0)
            pools = (pool(*one, constant, scale) for one in zip(estimates.T, variances.T))  # noqa: B905
            spreads = np.array([one.spread for one in pools]) / inflation.mean(axis=0) ** 0.5
        own = own + np.clip(shrunken - own, -1, 1)
        intercepts = np.array([p.level - p.centre @ b for p, b in zip(near, own, strict=True)])
    return SiteFits(estimates, variances, own, intercepts)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("sij,sj->si", matrices, vectors)


def _parabola(pairs: Pairs, intercept: float, coefficients: Floats) -> _Parabola:
    eta = np.clip(intercept + pairs.design @ coefficients, -6, 6)
    p, density = ndtr(eta), np.exp(-0.5 * eta**2) / np.sqrt(2 * np.pi)
    ratio = pairs.weights * density / (p * (1 - p))
    slopes, curvatures = ratio * (pairs.tied - p), ratio * density
    centre, rise = curvatures @ pairs.design / curvatures.sum(), slopes.sum() / curvatures.sum()
    level = intercept + centre @ coefficients + np.clip(rise, -1, 1)
    return _Parabola(pairs.design - centre, slopes - rise * curvatures, curvatures, centre, level)


def _jackknife(pairs: Pairs, near: _Parabola, step: Floats) -> Floats:
    """The variance of each coefficient, after the `step` to the site's own estimates. Leaving out
    each node counts a pair's own noise twice, so that is taken off once."""
    design, left = np.c_[near.centred, np.ones(len(pairs.tied))], near.slopes
    left = left - near.curvatures * (near.centred @ step)
    information = (design.T * near.curvatures) @ design + np.eye(len(design.T))
    order = np.argsort(pairs.ends.ravel(), kind="stable")
    by_node = np.split(order % len(left), np.flatnonzero(np.diff(pairs.ends.ravel()[order])) + 1)
    without = [information - (design[r].T * near.curvatures[r]) @ design[r] for r in by_node]
    moves = np.linalg.solve(without, [(left[rows] @ design[rows])[:, None] for rows in by_node])
    dyads = np.unique(
        np.sort(pairs.ends, axis=0).T @ [pairs.ends.max() + 1, 1], return_inverse=True
    )[1]
    alone = [np.bincount(dyads, one * left) for one in np.linalg.solve(information, design.T)]
    twice = (moves[..., 0] ** 2).sum(axis=0) * (1 - 2 / len(by_node))
    return (twice - np.square(alone).sum(axis=1))[:-1]


def _inflation(variances: Floats, told: Floats, sizes: Ints) -> Floats:
    """By (site, term), how many times the variance of independent pairs it has. A small site
    cannot tell, and mostly takes the others' figure."""
    common = (variances * told**2).sum(axis=0) / np.maximum(told.sum(axis=0), 1e-9)
    blend = (sizes * variances * told + _OTHER_NODES * common) / (sizes + _OTHER_NODES)
    return np.maximum(blend, 1)
