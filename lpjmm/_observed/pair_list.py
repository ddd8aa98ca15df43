"""The ordered pairs that the checks look at: all, or the tied ones and a sample of the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._network.layer import Layer, among, both_ways, cells_of, runs_of

_FEWEST_DRAWN, _FOR_EACH_NODE = 300_000, 4


@dataclass(frozen=True, eq=False)
class PairList:
    """Row by row, each with its reverse. A pair stands for `weights` pairs."""

    size: int
    ends: Ints
    weights: Floats

    @staticmethod
    @lru_cache(4)
    def of_all(size: int) -> "PairList":
        ends = np.array(np.nonzero(~np.eye(size, dtype=bool)))
        return PairList(size, ends, np.broadcast_to(np.float32(1), ends.shape[1]))

    @classmethod
    def sampled(cls, layers: Sequence[Layer], parts: Ints) -> "PairList":
        """Each node draws partners from all nodes, and from its own part, which may be small."""
        size, rng = len(parts), np.random.default_rng(0)  # so every fit gives the same answer
        each, sizes = max(_FEWEST_DRAWN // size, _FOR_EACH_NODE), np.bincount(parts)
        sources = rng.integers(size, size=(2, each * size))
        own, members = parts[sources[1]], np.concatenate(runs_of(parts, len(sizes)))
        targets = (
            rng.integers(size, size=len(own)),
            members[sizes.cumsum()[own] - 1 - rng.integers(sizes[own])],
        )
        drawn = (sources * size + targets)[sources != targets]
        tied = both_ways(np.concatenate([layer.ties for layer in layers]), size)
        cells = both_ways(np.r_[tied, drawn], size)
        ends = np.array(np.divmod(cells, size))
        rates = 2 * each * (1 / size + (parts[ends[0]] == parts[ends[1]]) / sizes[parts[ends[0]]])
        return cls(
            size, ends, np.where(among(cells, tied), 1, -1 / np.expm1(-rates)).astype(np.float32)
        )

    @property
    def is_all(self) -> bool:
        return len(self.weights) == self.size * (self.size - 1)

    @property
    def cells(self) -> Ints:
        return cells_of(self.ends, self.size)

    @cached_property
    def reverse(self) -> Ints:
        """The place of each pair's other direction."""
        return self.ends[1].argsort(kind="stable")

    @cached_property
    def upper(self) -> Bools:
        return self.ends[0] < self.ends[1]

    def sums(self, values: Floats | Bools, axis: int) -> Floats:
        """As if over that axis of a matrix of all pairs."""
        return np.asarray(np.bincount(self.ends[1 - axis], values * self.weights, self.size), float)

    def matrix(self, marks: Bools) -> sparse.csr_array:
        return sparse.csr_array(
            (np.ones(marks.sum(), int), tuple(self.ends[:, marks])), (self.size,) * 2
        )
