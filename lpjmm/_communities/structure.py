"""Whether communities are separate groups, or regions of one continuum, or neither for sure."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse, stats
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial.distance import cdist

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._communities.gaps import FEWEST_MEMBERS, line_between, separation
from lpjmm._network.layer import runs_of
from lpjmm._observed.check import Check
from lpjmm._observed.patterns import gradient, seldom_cross

# Cuts through simulated continua stay below this separation. Few nodes leave wider gaps by chance.
_LIMIT, _FOR_FEW_NODES = 4.2, 10
_EMPTY, _EVEN, _LEVEL = 0.1, 0.25, 0.02  # shares of nodes between two centres, and a test's level
_VALLEY, _SURE_VALLEY = 1 / 3, 0.001  # of the density at the thinner centre, and a test's level
_THREAD, _FOR_THREADS = 0.8, 2  # a share of the variance on one axis, and a factor for chance
NOTABLE_SHARE = 0.1  # of the nodes
_NEAREST = 20  # of a community's neighbours, among which one may touch it
_MINOR = 0.2  # of the size of a typical node's community


@dataclass(frozen=True, eq=False)
class Structure:
    """Gaps part communities with different numbers in `islands`. The `check` in the ties is that
    of groups or of a continuum."""

    kind: str
    islands: Ints
    check: Check | None = None


def judge(partition: Ints, positions: Floats, parts: Ints, partners: sparse.csr_array) -> Structure:
    """All are of placed nodes. `parts` are those that ties hold together."""
    sizes = np.bincount(partition)
    if len(sizes) < 2:
        return Structure("none", np.zeros(len(sizes), int))
    islands = _islands(partition, positions, parts)
    if not are_notable(islands[partition]) and 1 < (~are_minor(sizes)).sum() < len(sizes):
        # A tiny region that touches two large ones must not join them. Its nodes still count.
        large = np.flatnonzero(~are_minor(sizes))
        nearest = cdist(positions, [positions[partition == n].mean(0) for n in large]).argmin(
            axis=1
        )
        coarse = np.where(np.isin(partition, large), large.searchsorted(partition), nearest)
        if are_notable(found := _islands(coarse, positions, parts)[coarse]):
            islands = np.array([np.bincount(found[own]).argmax() for own in runs_of(partition, 1)])
    if are_notable(islands[partition]):
        kind, check = "groups", seldom_cross(partners, islands[partition])
    else:
        kind, check = "continuum", gradient(partners, partition)
    return Structure(kind, islands, check) if check.passed else Structure("unclear", islands)


def are_minor(sizes: Ints) -> Bools:
    return sizes < _MINOR * np.median(sizes.repeat(sizes))


def _islands(partition: Ints, positions: Floats, parts: Ints) -> Ints:
    members = runs_of(partition, 1)
    points, sizes = [positions[own] for own in members], np.bincount(partition)
    part_of = np.array(
        [np.bincount(parts[own] - parts[own].min()).argmax() + parts[own].min() for own in members]
    )
    islands = DisjointSet(range(len(sizes)))
    for tied in (own for own in runs_of(part_of, 1) if len(own) > 1):
        large = tied[sizes[tied] >= FEWEST_MEMBERS]
        centres = np.reshape([points[one].mean(axis=0) for one in large], (-1, positions.shape[1]))
        nearest = large[cdist(centres, centres).argsort(axis=1)[:, : _NEAREST + 1]]
        for one, other in dict.fromkeys(
            tuple(sorted(pair)) for own in nearest.T for pair in zip(large, own, strict=True)
        ):
            if not islands.connected(one, other) and not is_gap(points[one], points[other]):
                islands.merge(one, other)
        for small in tied[
            sizes[tied] < FEWEST_MEMBERS
        ]:  # too few to judge, so they go with their neighbours
            others = tied[tied != small]
            distances = np.array([cdist(points[small], points[other]).min() for other in others])
            for place in distances.argsort()[:2]:
                if distances[place] < 1.5 * distances.min():
                    islands.merge(small, others[place])
    return pd.factorize(np.array([islands[one] for one in range(len(sizes))]))[0]


def are_notable(labels: Ints) -> bool:
    """Whether more than scraps lie outside the largest of these sets of nodes."""
    others = np.sort(np.bincount(labels))[:-1]
    return bool(others[others >= FEWEST_MEMBERS].sum() >= NOTABLE_SHARE * len(labels))


def is_gap(first: Floats, second: Floats) -> bool:
    """Either the two lie further apart than the sides of a cut would, or the ground between them is
    nearly empty, as beside a long or bent community; or, among many nodes, it is a deep valley."""
    points = np.vstack([first, second])
    apart, by_chance = separation(first, second), _FOR_FEW_NODES / len(points) ** 0.5
    if _are_threads(first, second):
        return bool(apart >= _LIMIT + _FOR_THREADS * by_chance)
    if apart >= _LIMIT + by_chance:
        return True
    line = line_between(first, second)
    along = (points - second.mean(axis=0)) @ line / (line @ line)
    middle, *centres = ((abs(along - place) < 0.125).sum() for place in (0.5, 0, 1))
    if stats.binom.cdf(middle, middle + min(centres), _VALLEY / (1 + _VALLEY)) < _SURE_VALLEY:
        return True
    between, count = (abs(along - 0.5) < 0.25).sum(), 2 * min(len(first), len(second))
    return bool(between <= _EMPTY * count and stats.binom.cdf(between, count, _EVEN) < _LEVEL)


def _are_threads(first: Floats, second: Floats) -> bool:
    """Points along a line leave gaps by chance, which in a wider cloud others would fill."""
    if first.shape[1] < 3:  # with so little room, round groups often look like threads
        return False
    sizes = [
        np.linalg.svd(one - one.mean(axis=0), compute_uv=False) ** 2 for one in (first, second)
    ]
    return bool(sum(one[0] for one in sizes) > _THREAD * sum(one.sum() for one in sizes))
