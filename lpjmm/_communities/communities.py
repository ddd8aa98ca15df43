"""One set of communities, and how sure each node's is."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lpjmm._base.types import Floats, Ints
from lpjmm._communities.structure import are_minor
from lpjmm._network.limits import MAX_NODES
from lpjmm._summaries.label_matching import Shares

SURE = 0.9  # the certainty from which a node is called sure
_MOST_SHARES = 2_500_000  # nodes times communities, in a large network


@dataclass(frozen=True, eq=False)
class Communities:
    """Of the `placed` nodes, which are those with a tie. Labels count from 0."""

    placed: Ints
    partition: Ints
    chances: Shares
    counts: Ints  # of each draw's communities, should there be any
    evidence: float  # that there is more than one
    numbering: Ints | None = None  # for a layer's, which are matched with the other layers'
    unsearched: Ints = field(default_factory=lambda: np.zeros(0, int))  # see `Parts`

    @property
    def numbers(self) -> Ints:
        """By which users know the communities."""
        return np.arange(1, self.count + 1) if self.numbering is None else self.numbering

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.partition, minlength=self.count)

    @property
    def main_sizes(self) -> Ints:
        """Without small parts, and without what is small beside the others."""
        sizes = np.bincount(np.delete(self.partition, self.unsearched))
        return sizes[~are_minor(sizes)]

    def labels(self, n_nodes: int) -> Ints:
        """Every node's number, which is 0 if it is not placed."""
        return self.for_all(self.numbers[self.partition], n_nodes, 0)

    @property
    def has_evidence(self) -> bool:
        return self.evidence >= 0.5

    @property
    def count(self) -> int:
        return int(self.partition.max(initial=-1)) + 1

    @property
    def shares(self) -> Floats:
        """By (node, community); with no columns, if they are too many to hold."""
        size = len(self.placed)
        fits = size <= MAX_NODES or size * self.count <= _MOST_SHARES
        return self.chances.table() if fits else np.zeros((size, 0))

    @cached_property
    def certainty(self) -> Floats:
        return self.chances.of(self.partition) if self.count else np.zeros(0)

    def for_all(self, values: np.ndarray, n_nodes: int, others: float) -> np.ndarray:
        """Values of the placed nodes, with `others` for the rest."""
        filled = np.full((n_nodes, *values.shape[1:]), others)
        filled[self.placed] = values
        return filled
