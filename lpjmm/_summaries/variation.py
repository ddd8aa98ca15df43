"""Partitions that minimise the expected variation of information (VI), and credible balls."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.special import xlogy

from lpjmm._base.types import Floats, Ints
from lpjmm._summaries.partitions import by_size
from lpjmm._summaries.thinning import LARGE, spread_out

_MOST_GROUPS = 40
_SWEEPS = 100
_RESTARTS = 16
_SEARCH_DRAWS = 250
_TINY = 1e-9


def distances(draws: Ints, partition: Ints) -> Floats:
    """The VI in bits between `partition` and each draw."""

    def n_log_n(labels: Ints) -> Floats:
        width = labels.max() + 1
        cells = labels + width * np.arange(len(labels))[:, None]
        counts = np.bincount(cells.ravel(), minlength=width * len(labels)).reshape(-1, width)
        return xlogy(counts, counts).sum(axis=1)

    draws = draws.astype(np.intp)
    joint = n_log_n(draws * (partition.max() + 1) + partition)
    nats = (n_log_n(draws) + n_log_n(partition[None]) - 2 * joint) / len(partition)
    return np.maximum(nats, 0) / np.log(2)


class _Search:
    """A partition with its contingency table against every draw, so that moves are cheap."""

    def __init__(self, draws: Ints, start: Ints, most: int | None = None) -> None:
        n_draws, n_nodes = draws.shape
        self.labels = by_size(start)
        width = int(draws.max()) + 1
        self._cells = np.ascontiguousarray((draws + width * np.arange(n_draws)[:, None]).T)
        room = min(n_nodes, max(most or _MOST_GROUPS, self.labels.max() + 1))
        self._counts = np.zeros((room, n_draws * width), dtype=np.int16)
        self._sizes = np.zeros(room, dtype=int)
        self._n_log_n = xlogy(np.arange(2 * n_nodes), np.arange(2 * n_nodes))
        self._step = np.diff(self._n_log_n)
        for node in range(n_nodes):
            self._count(node, 1)
        if most is not None and room > most:
            self._merge_down_to(most)

    def loss(self) -> float:
        """The expected VI, up to a factor and a constant."""
        return sum(self._group_loss([group]) for group in self._groups())

    def settle(self, rng: np.random.Generator) -> None:
        """Move single nodes, in random order, until none gains."""
        for _ in range(_SWEEPS):
            moves = 0
            for node in rng.permutation(len(self.labels)):
                self._count(node, -1)
                moves += self._place(node)
            if not moves:
                break

    def move_groups(self, rng: np.random.Generator) -> None:
        """Merge groups, and dissolve groups and deal out their members, while that gains."""
        before = np.inf
        while (loss := self.loss()) < before - _TINY:
            before = loss
            for first, second in combinations(self._groups(), 2):
                apart = self._group_loss([first]) + self._group_loss([second])
                if self._group_loss([first, second]) < apart - _TINY:
                    self._assign(np.where(self.labels == second, first, self.labels))
            for group in self._groups():
                kept, loss = self.labels.copy(), self.loss()
                members = rng.permutation(np.flatnonzero(kept == group))
                for node in members:
                    self._count(node, -1)
                for node in members:
                    self._place(node)
                if self.loss() > loss - _TINY:
                    self._assign(kept)
            self.settle(rng)

    def _merge_down_to(self, most: int) -> None:
        """Join the smallest group to the one where that costs least, until `most` are left."""
        while len(groups := self._groups()) > most:
            smallest = min(groups, key=self._sizes.__getitem__)
            costs = {
                other: self._group_loss([smallest, other]) - self._group_loss([other])
                for other in groups
                if other != smallest
            }
            host = min(costs, key=costs.__getitem__)
            self._assign(np.where(self.labels == smallest, host, self.labels))
        self._assign(by_size(self.labels))
        self._counts, self._sizes = self._counts[:most], self._sizes[:most]

    def _groups(self) -> list[int]:
        return np.flatnonzero(self._sizes).tolist()

    def _group_loss(self, groups: list[int]) -> float:
        joint = self._n_log_n[self._counts[groups].sum(axis=0)].sum() / self._cells.shape[1]
        return float(self._n_log_n[self._sizes[groups].sum()] - 2 * joint)

    def _count(self, node: int, change: int) -> None:
        self._counts[self.labels[node]][self._cells[node]] += change
        self._sizes[self.labels[node]] += change

    def _assign(self, labels: Ints) -> None:
        for node in np.flatnonzero(labels != self.labels).tolist():
            self._count(node, -1)
            self.labels[node] = labels[node]
            self._count(node, 1)

    def _place(self, node: int) -> bool:
        """Put an uncounted node in its best group, or a new one. Returns whether it moved."""
        costs = np.zeros(len(self._sizes))
        for group in self._groups():
            joint = self._step.take(self._counts[group].take(self._cells[node])).sum()
            costs[group] = self._step[self._sizes[group]] - 2 * joint / self._cells.shape[1]
        moved = bool(costs.min() < costs[self.labels[node]] - _TINY)
        if moved:
            self.labels[node] = costs.argmin()
        self._count(node, 1)
        return moved


def greedy_epl(draws: Ints, rng: np.random.Generator) -> Ints:
    """One random start and single-node moves, as in the R package GreedyEPL."""
    n_nodes = draws.shape[1]
    search = _Search(draws, rng.integers(min(n_nodes, _MOST_GROUPS), size=n_nodes))
    search.settle(rng)
    return by_size(search.labels)


def refined(
    draws: Ints, rivals: Sequence[Ints], rng: np.random.Generator, most: int | None = None
) -> Ints:
    """Restarts and whole-group moves, among partitions with at most `most` groups.

    The result is at least as good as each of `rivals` that is within that limit.
    """

    def improve(sample: Ints, start: Ints) -> Ints:
        search = _Search(sample, start, most)
        search.settle(rng)
        search.move_groups(rng)
        return by_size(search.labels)

    def best(candidates: Sequence[Ints]) -> Ints:
        return min(np.unique(candidates, axis=0), key=lambda c: distances(draws, c).mean())

    few = draws[spread_out(len(draws), _SEARCH_DRAWS)]
    restarts = _RESTARTS if draws.shape[1] <= LARGE else 2
    starts = [*rivals, np.zeros(draws.shape[1], int), *rng.choice(draws, restarts)]
    allowed = [rival for rival in rivals if most is None or rival.max() < most]
    return improve(draws, best([*allowed, *(improve(few, start) for start in starts)]))


def credible_ball(draws: Ints, centre: Ints, level: float) -> tuple[float, Ints, Ints, Ints]:
    """The ball of Wade and Ghahramani: its radius, and the farthest draw inside it among all,
    among those with fewest groups and among those with most."""
    distance = distances(draws, centre)
    radius = float(np.quantile(distance, level, method="inverted_cdf"))
    inside = distance <= radius + _TINY
    groups = sum((draws == label).any(axis=1) for label in range(draws.max() + 1))
    groups = np.asarray(groups)
    farthest, coarsest, finest = (
        by_size(draws[np.where(inside & wanted, distance, -1).argmax()])
        for wanted in (inside, groups == groups[inside].min(), groups == groups[inside].max())
    )
    return radius, farthest, coarsest, finest
