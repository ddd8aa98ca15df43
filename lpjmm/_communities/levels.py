"""Coarser and finer communities: each draw's best split into a given number."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.stats import entropy

from lpjmm._base.seeding import seeded
from lpjmm._base.types import Ints
from lpjmm._communities.splits import RESOLUTIONS, Graph, clarity, merge
from lpjmm._summaries.partitions import adjusted_rand, by_size

_RUNGS = 3  # fine enough partitions that are merged down
_SWEEPS = 5
_STABLE = 0.7  # the mean adjusted Rand index between draws
_MOST_LEVELS = 4
_POWERS = np.arange(
    0.1, 0.95, 0.05
)  # of the entropy, from a taste for fine splits to one for coarse


class Split(NamedTuple):
    labels: Ints
    information: float
    entropy: float


class Splitter:
    """Splits one draw's graph. It keeps Leiden's partitions, each of which has its own seed, so
    that an answer does not depend on what was asked before."""

    def __init__(self, graph: Graph, seed: tuple[int, int]) -> None:
        self._graph, self._seed = graph, seed
        self._rungs: list[Ints] = []

    def into(self, counts: range) -> dict[int, Split]:
        """For each count that the graph allows, the split that says most about its ties."""
        graph, tried = self._graph.lightened(), dict.fromkeys(counts, 0)
        found: dict[int, Split] = {}
        for labels in self._ladder(graph):
            size = labels.max() + 1
            for count in reversed(counts):
                if count <= size and tried[count] < _RUNGS:
                    tried[count] += 1 if size < 2 * count else _RUNGS
                    labels = merge(graph.shares(labels), 0, count, count)[0][labels]
                    split = _polish(graph, labels)
                    if count not in found or split.information > found[count].information:
                        found[count] = split
            if min(tried.values()) >= _RUNGS:
                break
        return found

    def _ladder(self, graph: Graph) -> Iterator[Ints]:
        for number, resolution in enumerate(RESOLUTIONS):
            if number == len(self._rungs):
                with seeded(np.random.default_rng([*self._seed, number])):
                    self._rungs.append(graph.leiden(resolution))
            yield self._rungs[number]


def _polish(graph: Graph, labels: Ints) -> Split:
    """Move nodes to the community that pulls them most beyond chance, while that gains."""
    degrees, score = graph.matrix.sum(axis=1), clarity(graph.shares(labels), 0)
    for _ in range(_SWEEPS):
        own = np.eye(labels.max() + 1)[labels]
        chance = degrees[:, None] * (degrees @ own - degrees[:, None] * own) / degrees.sum()
        moved = (graph.pulls(labels) - chance + 1e-12 * own).argmax(axis=1)
        if len(np.unique(moved)) <= labels.max():
            break
        if (gained := clarity(graph.shares(moved), 0)) <= score:
            break
        labels, score = moved, gained
    return Split(by_size(labels), score, entropy(np.bincount(labels, degrees)))


def supported(splits: dict[int, list[Split]]) -> list[int]:
    """The counts that are the clearest for a range of tastes, and on which the draws agree."""
    counts = np.array([*splits])
    means = np.array([np.mean([split[1:] for split in splits[n]], axis=0) for n in counts])
    clarities = means[:, 0] / means[:, 1] ** _POWERS[:, None]
    wins = np.bincount(clarities.argmax(axis=1), minlength=len(counts))
    ranked = (int(counts[place]) for place in np.argsort(-wins, kind="stable") if wins[place] > 1)
    return [count for count in ranked if _stability(splits[count]) >= _STABLE][:_MOST_LEVELS]


def _stability(splits: list[Split]) -> float:
    return float(np.mean([adjusted_rand(a.labels, b.labels) for a, b in combinations(splits, 2)]))
