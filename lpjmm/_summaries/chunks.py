"""Visiting a network's pairs a few rows at a time, so that memory does not grow with their number.

Values for a chunk are (L, pairs) arrays in the order of `scipy.spatial.distance.pdist`, or
(L, 2 * pairs) if the two directions differ, with the reversed pairs second.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from lpjmm._base.types import Bools, Floats, Ints

_CELLS = 100_000


@dataclass(frozen=True)
class Chunk:
    """The pairs i < j with i from `first` to before `end`. With two modes, j is of the second."""

    n_nodes: int
    first: int
    end: int
    first_side: int = 0
    weights = 1.0  # as in a `Sample`

    @cached_property
    def _above_diagonal(self) -> Bools:
        above = ~np.tri(self.end - self.first, self.n_nodes - self.first, dtype=bool)
        above[:, : max(self.first_side - self.first, 0)] = False
        return above

    @cached_property
    def ends(self) -> Ints:
        """Sources and targets as two rows, in both directions."""
        forward = np.array(np.nonzero(self._above_diagonal)) + self.first
        return np.hstack([forward, forward[::-1]])

    @property
    def size(self) -> int:
        return self.ends.shape[1] // 2

    def distances(self, z: Floats) -> Floats:
        return cdist(z[self.first : self.end], z[self.first :])[self._above_diagonal]

    def of(self, matrices: Any) -> Any:
        """The chunk's cells of an (L, N, N) array, in both directions."""
        return matrices[:, *self.ends]


@dataclass(frozen=True, eq=False)
class Sample:
    """Some pairs i < j from all over the network, in the form of a `Chunk`."""

    ends: Ints
    weights: Any = 1.0  # how many pairs each stands for

    @classmethod
    def of_pairs(cls, forward: Ints, weights: Any = 1.0) -> "Sample":
        return cls(np.hstack([forward, forward[::-1]]), weights)

    @classmethod
    def among(cls, cells: Bools, most: int, rng: np.random.Generator) -> "Sample":
        """All the marked `cells` of an upper triangle, or `most` of them at random."""
        places = np.flatnonzero(cells)
        if len(places) > most:
            places = np.sort(rng.choice(places, most, replace=False))
        return cls.of_pairs(np.array(np.divmod(places, len(cells))))

    @property
    def size(self) -> int:
        return self.ends.shape[1] // 2

    def distances(self, z: Floats) -> Floats:
        return distances_between(z, *self.ends[:, : self.size])


def distances_between(z: Floats, sources: Ints, targets: Ints) -> Floats:
    gaps = z.take(sources, axis=0)
    gaps -= z.take(targets, axis=0)
    return np.sqrt(np.einsum("pd,pd->p", gaps, gaps), dtype=float)


def chunks(n_nodes: int, first_side: int = 0) -> Iterator[Chunk]:
    first, last = 0, first_side or n_nodes - 1
    while first < last:
        end = min(first + max(1, _CELLS // (n_nodes - first)), last)
        yield Chunk(n_nodes, first, end, first_side)
        first = end


def reverse(values: Floats) -> Floats:
    """For each pair, the value of its other direction."""
    return np.roll(values, values.shape[-1] // 2, axis=-1)
