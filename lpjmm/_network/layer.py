"""A layer as lists. A pair is known by its cell, which is source * N + target."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lpjmm._base.types import Bools, Floats, Ints


def _none() -> Ints:
    return np.zeros(0, dtype=int)


def reversed_cells(cells: Ints, size: int) -> Ints:
    return cells % size * size + cells // size


def cells_of(ends: Ints, size: int) -> Ints:
    return ends[0].astype(np.int64) * size + ends[1]


def runs_of(codes: Ints, count: int) -> list[Ints]:
    """For each code, the rising places that have it."""
    return np.split(codes.argsort(kind="stable"), np.bincount(codes, None, count).cumsum()[:-1])


def distinct(cells: Ints) -> Ints:
    """In rising order. For millions of cells, np.unique hashes and takes ten times as long."""
    ordered = np.sort(cells)
    return ordered[np.diff(ordered, prepend=-1) > 0]


def both_ways(cells: Ints, size: int) -> Ints:
    return distinct(np.r_[cells, reversed_cells(cells, size)])


def among(cells: Ints, ordered: Ints) -> Bools:
    """Which of the `cells` are in a rising list. Unlike np.isin, it builds no table of N by N."""
    if not len(ordered):
        return np.zeros(len(cells), bool)
    return ordered[np.searchsorted(ordered, cells).clip(max=len(ordered) - 1)] == cells


@dataclass(frozen=True, eq=False)
class PairSet:
    """The pairs that can be tied: all, those within a group, or those across two sides."""

    size: int
    groups: Ints | None = None  # numbered from 0
    across: bool = False  # the groups are two sides
    excluded: Ints = field(default_factory=_none)  # rising cells that the groups would allow

    @property
    def is_all(self) -> bool:
        return (self.groups is None or not self.groups.any()) and not len(self.excluded)

    def holds(self, cells: Ints) -> Bools:
        sources, targets = np.divmod(cells, self.size)
        allowed = sources != targets
        if self.groups is not None:
            allowed &= (self.groups[sources] == self.groups[targets]) != self.across
        return allowed & ~among(cells, self.excluded)

    def count(self, senders: Bools | None = None, receivers: Bools | None = None) -> int:
        """The ordered pairs from the `senders` to the `receivers`, by default all nodes."""
        senders, receivers = (
            np.ones(self.size, bool) if nodes is None else nodes for nodes in (senders, receivers)
        )
        groups = np.zeros(self.size, int) if self.groups is None else self.groups
        sending, receiving = (
            np.bincount(groups[nodes], minlength=groups.max() + 1) for nodes in (senders, receivers)
        )
        if self.across:
            pairs = sending @ receiving[::-1]
        else:
            pairs = sending @ receiving - (senders & receivers).sum()
        sources, targets = np.divmod(self.excluded, self.size)
        return int(pairs - (senders[sources] & receivers[targets]).sum())

    def ruled_out(self) -> Bools:
        """N by N, and False on the diagonal."""
        marks = np.zeros((self.size, self.size), bool)
        if self.groups is not None:
            marks = (self.groups[:, None] == self.groups) == self.across
        np.put(marks, self.excluded, True)
        np.fill_diagonal(marks, False)
        return marks


@dataclass(frozen=True, eq=False)
class Layer:
    """Cells are in rising order, and an undirected pair has both of its cells."""

    directed: bool
    possible: PairSet
    ties: Ints
    weights: Floats | None = None  # of the ties, and NaN where one is not known
    missing: Ints = field(default_factory=_none)
    silent: Ints = field(default_factory=_none)  # nodes: all that they send is missing, but ties
    unseen: Ints = field(default_factory=_none)  # likewise for what they receive

    def with_arrays(self, adjacency: Floats, weights: Any, impossible: Any) -> Layer:
        """As these arrays have it. The form of `possible` is kept if they agree with it."""
        possible, ties = self.possible, np.flatnonzero(adjacency == 1)
        if impossible is None or not np.array_equal(impossible, possible.ruled_out()):
            possible = PairSet(len(adjacency), excluded=np.flatnonzero(impossible))
        gaps = np.flatnonzero(np.isnan(adjacency))
        weights = None if weights is None else weights.take(ties)
        return Layer(self.directed, possible, ties, weights, gaps[possible.holds(gaps)])

    def reordered(self, order: Ints) -> Layer:
        """With the node `order[i]` in place i."""
        size, places, pairs = len(order), order.argsort(), self.possible

        def moved(cells: Ints) -> Ints:
            return places[cells // size] * size + places[cells % size]

        groups = None if pairs.groups is None else pairs.groups[order]
        return Layer(
            self.directed,
            replace(pairs, groups=groups, excluded=np.sort(moved(pairs.excluded))),
            np.sort(moved(self.ties)),
            None if self.weights is None else self.weights[moved(self.ties).argsort()],
            np.sort(moved(self.missing)),
            np.sort(places[self.silent]),
            np.sort(places[self.unseen]),
        )

    def is_observed(self, cells: Ints) -> Bools:
        sources, targets = np.divmod(cells, self.possible.size)
        unknown = np.isin(sources, self.silent) | np.isin(targets, self.unseen)
        unknown |= among(cells, self.missing) | ~self.possible.holds(cells)
        return ~unknown | among(cells, self.ties)

    def outcomes(self, cells: Ints) -> Floats:
        """As in `adjacency`, off the diagonal."""
        tied = among(cells, self.ties).astype(float)
        has_gaps = len(self.missing) + len(self.silent) + len(self.unseen)
        if self.possible.is_all and not has_gaps:
            return tied
        return np.where(self.is_observed(cells), tied, np.nan)

    def of_ties(self, values: np.ndarray, cells: Ints) -> np.ndarray:
        """From a value for each tie to one for each cell, which is 0 if it is no tie."""
        found, tied = np.zeros(len(cells), values.dtype), among(cells, self.ties)
        found[tied] = values[self.ties.searchsorted(cells[tied])]
        return found

    @property
    def ends(self) -> tuple[Ints, Ints]:
        return np.divmod(self.ties, self.possible.size)

    @property
    def edges(self) -> Ints:
        """A row for each tie, and only one for an undirected tie."""
        sources, targets = self.ends
        return np.c_[sources, targets][self.directed | (sources < targets)]

    def count_missing(self) -> int:
        """Of ordered pairs."""
        size = self.possible.size
        heard, seen = np.ones((2, size), bool)
        heard[self.silent] = seen[self.unseen] = False

        def asked(cells: Ints) -> Bools:
            return heard[cells // size] & seen[cells % size]

        unasked = self.possible.count() - self.possible.count(heard, seen)
        return int(unasked - (~asked(self.ties)).sum() + asked(self.missing).sum())

    def adjacency(self) -> Floats:
        matrix = np.zeros((self.possible.size,) * 2)
        matrix[self.silent] = matrix[:, self.unseen] = np.nan
        if not self.possible.is_all:
            matrix[self.possible.ruled_out()] = np.nan
        np.put(matrix, self.missing, np.nan)
        np.put(matrix, self.ties, 1)
        np.fill_diagonal(matrix, 0)
        return matrix

    def weight_matrix(self) -> Floats:
        matrix = self.adjacency()
        if self.weights is not None:
            np.put(matrix, self.ties, self.weights)
        return matrix
