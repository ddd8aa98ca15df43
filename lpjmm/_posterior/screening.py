"""Finding the pairs whose predictor passes a random threshold, without visiting all pairs.

A pair's thresholds are a Poisson process, with a given expected number below each predictor. Near
nodes form blocks. Between two blocks that are far apart, that number is at most a product of one
weight for each node, so the few pairs with a low threshold can be drawn directly.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.cluster.vq import vq
from scipy.spatial.distance import cdist

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._network.layer import cells_of, runs_of
from lpjmm._summaries.chunks import distances_between

PREDICTORS = np.linspace(-9, 7, 3201)
_SLOPES = np.linspace(0.25, 8, 32)
_SMALLEST_BLOCK, _ROUNDS = 200, 3  # nodes, on average; and rounds of k-means
_WORTH_DRAWING = 0.02  # of two blocks' pairs. A drawn pair costs as much as 50 that are visited
_ROWS, _COLUMNS = 64, 1024  # visited at once, in the processor's cache
_THRESHOLDS, _BATCH = 2**20, 200_000

Found = tuple[Ints, Ints, Floats]  # sources, targets and thresholds


@dataclass(frozen=True, eq=False)
class Bound:
    """In each layer, a pair's predictor is at most its two `halves` less `theta` times its
    distance."""

    z: Floats
    theta: Floats
    halves: Floats  # by (layer, node)

    def at(self, sources: Ints, targets: Ints) -> Floats:
        distances = distances_between(self.z, sources, targets)
        return self.halves[:, sources] + self.halves[:, targets] - self.theta[:, None] * distances


def screened(
    bound: Bound, log_rates: Floats, side: int, rng: np.random.Generator
) -> Iterator[tuple[Ints, Floats]]:
    """In batches, the pairs i < j whose lowest threshold is below the bound, with that threshold.

    `log_rates` are the logs of the expected numbers below the `PREDICTORS`. If there is a first
    `side`, of so many nodes, only pairs across the sides count.
    """
    sides = np.split(np.arange(len(bound.z)), [side] if side else [])
    by_side = [[own[block] for block in _blocks(bound.z[own], rng)] for own in sides]
    blocks = [block for own in by_side for block in own]
    order = np.concatenate(blocks)
    z = bound.z[order] - bound.z.mean(axis=0)
    bound = Bound(z, bound.theta, bound.halves[:, order])
    far = _FarPairs(bound, np.array([*map(len, blocks)]), log_rates, rng)
    near = _NearPairs(bound, log_rates, rng)
    found: list[Found] = []
    for block in range(len(by_side[0])):
        drawn, left = far.draw(block, len(by_side[0]) if side else block)
        found += [*drawn, *near.visit(range(*far.starts[block : block + 2]), left)]
        if sum(len(own) for *_, own in found) > _BATCH or block == len(by_side[0]) - 1:
            sources, targets, own = map(np.concatenate, zip(*found, strict=True))
            if (once := sources < targets).any():
                yield _lowest(order[sources[once]], order[targets[once]], own[once], len(z))
            found = []


def _blocks(z: Floats, rng: np.random.Generator) -> list[Ints]:
    count = min(len(z) // _SMALLEST_BLOCK + 1, math.isqrt(len(z)))
    blocks = list(rng.choice(len(z), (count, 1), replace=False))
    for _ in range(_ROUNDS):
        labels = vq(z, np.array([z[block].mean(axis=0) for block in blocks]))[0]
        blocks = [block for block in runs_of(labels, count) if len(block)]
    return blocks


def _lowest(sources: Ints, targets: Ints, own: Floats, size: int) -> tuple[Ints, Floats]:
    ends = np.array([np.minimum(sources, targets), np.maximum(sources, targets)])
    order = (cells := cells_of(ends, size)).argsort()
    firsts = np.flatnonzero(np.diff(cells[order], prepend=-1))
    return ends[:, order[firsts]], np.minimum.reduceat(own[order], firsts)


@dataclass(frozen=True, eq=False)
class _Envelope:
    """Above the expected number of thresholds that a pair passes in one layer: its row's `shares`
    of the other's block, times its column's `totals`."""

    shares: Floats  # by (other block, row)
    totals: Floats


class _FarPairs:
    """The nodes are in the order of their blocks, which have these `sizes`."""

    def __init__(
        self, bound: Bound, sizes: Ints, log_rates: Floats, rng: np.random.Generator
    ) -> None:
        self.starts: list[int] = np.r_[0, sizes.cumsum()].tolist()
        self._bound, self._sizes, self._log_rates, self._rng = bound, sizes, log_rates, rng
        self._centres = np.add.reduceat(bound.z, self.starts[:-1]) / sizes[:, None]
        # Of the lowest line with each slope that is nowhere below the log rate
        self._intercepts = (log_rates - _SLOPES[:, None] * PREDICTORS).max(axis=1)

    def draw(self, block: int, first: int) -> tuple[list[Found], Ints]:
        """Among a block's pairs with those from the `first` on. Also returns the nodes that are
        too near for that to pay."""
        sizes, layers = self._sizes[first:], range(len(self._bound.theta))
        envelopes = [self._envelope(block, first, layer) for layer in layers]
        expected = np.add.reduceat(sum(one.totals for one in envelopes), sizes.cumsum() - sizes)
        is_far = expected < _WORTH_DRAWING * len(layers) * self._sizes[block] * sizes
        is_far = is_far.repeat(sizes)
        found = [self._drawn(block, first, n, one, is_far) for n, one in enumerate(envelopes)]
        return found, self.starts[first] + np.flatnonzero(~is_far)

    def _envelope(self, block: int, first: int, layer: int) -> _Envelope:
        z, theta, half = self._bound.z, self._bound.theta[layer], self._bound.halves[layer]
        rows, columns = slice(*self.starts[block : block + 2]), slice(self.starts[first], None)
        sizes, centres = self._sizes[first:], self._centres[first:]
        if theta >= 0:  # a distance is at least its part along the line between the blocks
            lines = centres - self._centres[block]
            lines /= np.linalg.norm(lines, axis=1, keepdims=True) + 1e-12
            ours = -lines @ z[rows].T
            theirs = np.einsum("nd,nd->n", z[columns], lines.repeat(sizes, axis=0))
        else:  # and at most that by way of the other block's centre
            ours = cdist(centres, z[rows])
            theirs = np.linalg.norm(z[columns] - centres.repeat(sizes, axis=0), axis=1)
        ours, theirs = half[rows] - theta * ours, half[columns] - theta * theirs
        mean, square = np.add.reduceat([theirs, theirs**2], sizes.cumsum() - sizes, axis=1) / sizes
        # Any slope is valid. This one is the tightest for a normal spread of the predictors.
        best = -(mean + ours.mean(axis=1)) / (1 + square - mean**2 + ours.var(axis=1))
        picks = _SLOPES.searchsorted(best).clip(max=len(_SLOPES) - 1)
        slopes, highest = _SLOPES[picks], ours.max(axis=1)
        weights = np.exp(slopes[:, None] * (ours - highest[:, None]))
        levels = self._intercepts[picks] + slopes * highest + np.log(weights.sum(axis=1))
        totals = np.exp(levels.repeat(sizes) + slopes.repeat(sizes) * theirs)
        return _Envelope(weights / weights.sum(axis=1, keepdims=True), totals)

    def _drawn(
        self, block: int, first: int, layer: int, envelope: _Envelope, is_far: Bools
    ) -> Found:
        rng, running = self._rng, np.where(is_far, envelope.totals, 0).cumsum()
        places = np.sort(rng.random(rng.poisson(running[-1])))
        columns = running.searchsorted(places * running[-1], "right")
        blocks = self._sizes[first:].cumsum().searchsorted(columns, "right")
        rows = envelope.shares.cumsum().searchsorted(blocks + rng.random(len(blocks)), "right")
        rows = (rows - blocks * self._sizes[block]).clip(0, self._sizes[block] - 1)
        rates = envelope.shares[blocks, rows] * envelope.totals[columns] * rng.random(len(rows))
        own = np.interp(np.log(rates + 1e-300), self._log_rates, PREDICTORS)
        sources, targets = self.starts[block] + rows, self.starts[first] + columns
        bounds = self._bound.at(sources, targets)
        # A pair has one set of thresholds, so it takes them from one layer.
        passes = (own < bounds[layer]) & (bounds.argmax(axis=0) == layer)
        return sources[passes], targets[passes], own[passes]


class _NearPairs:
    """Each is visited, in single precision and at a few nanoseconds."""

    def __init__(self, bound: Bound, log_rates: Floats, rng: np.random.Generator) -> None:
        z = bound.z.astype(np.float32)
        squares, ones = (z**2).sum(axis=1), np.ones(len(z), np.float32)
        rounding = 4e-6 * squares.max()
        self._left, self._right = np.c_[-2 * z, squares + rounding, ones], np.c_[z, ones, squares]
        halves = bound.halves + abs(bound.theta)[:, None] * (rounding / 2) ** 0.5
        self._theta, self._halves = bound.theta.astype(np.float32), halves.astype(np.float32)
        self._count = int(np.clip(len(z) ** 2 // 2, 2 * _ROWS * _COLUMNS, _THRESHOLDS))
        lowest = -np.log1p(-(np.arange(self._count) + rng.random()) / self._count)
        own = rng.permutation(np.interp(np.log(lowest), log_rates, PREDICTORS).astype(np.float32))
        self._cyclic, self._rng = np.r_[own, own[: _ROWS * _COLUMNS]], rng

    def visit(self, block: range, others: Ints) -> Iterator[Found]:
        for start in range(0, len(others), _COLUMNS):
            columns, firsts = others[start : start + _COLUMNS], block[::_ROWS]
            right, theirs = self._right[columns].T.copy(), self._halves.take(columns, axis=1)
            shifts = self._rng.integers(self._count, size=len(firsts)).tolist()
            for first, shift in zip(firsts, shifts, strict=True):
                rows = slice(first, min(first + _ROWS, block.stop))
                distances = self._left[rows] @ right
                np.sqrt(distances, out=distances)
                own, passes = self._cyclic[shift : shift + distances.size], []
                for theta, half, other in zip(self._theta, self._halves, theirs, strict=True):
                    needed = distances * theta
                    needed += own.reshape(needed.shape)
                    needed -= other
                    passes.append(needed < half[rows, None])
                places = np.flatnonzero(reduce(np.logical_or, passes))
                yield first + places // len(columns), columns[places % len(columns)], own[places]
