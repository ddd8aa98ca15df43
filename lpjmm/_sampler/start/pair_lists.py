"""The pairs that a search looks at: all of them, or in a large network the ties and a sample."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from lpjmm._base.types import Floats, Ints
from lpjmm._sampler.problem.problem import Problem
from lpjmm._summaries.chunks import distances_between

_SAMPLED_FOR_EACH_NODE = 50
_WALK_STEPS = 30


class AllPairs:
    """Those that were observed. `outcomes` is 3 * ties + non-ties, by layer and pair."""

    weights: Floats | None = None

    def __init__(self, problem: Problem) -> None:
        self._ties, non_ties = problem.counts()
        self.square_outcomes, self._n_nodes = 3 * self._ties + non_ties, problem.n_nodes
        self.ends = np.array(np.nonzero(np.triu(self.square_outcomes.any(axis=0))))
        self._cells = self.ends[0] * problem.n_nodes + self.ends[1]
        self.outcomes = self.square_outcomes[:, *self.ends]

    def distances(self, z: Floats) -> Floats:
        return cdist(z, z).take(self._cells)  # pdist has a long way in

    def sums(self, values: Floats, columns: Floats) -> Floats:
        """For each node, the sum over its pairs of the value times the other node's `columns`."""
        upper = np.zeros((self._n_nodes,) * 2)
        upper.ravel()[self._cells] = values
        return upper @ columns + upper.T @ columns

    def sketch(self, noise: Floats) -> Floats:
        """Random coordinates in which nodes that are few hops apart lie near."""
        return self._centred_squared_hops @ noise

    @cached_property
    def _centred_squared_hops(self) -> Floats:
        hops = shortest_path(self._ties.any(axis=0), directed=False, unweighted=True)
        hops = np.where(np.isfinite(hops), hops, hops[np.isfinite(hops)].max() + 1)
        squares = hops**2 - (hops**2).mean(axis=0)
        return squares - squares.mean(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class SampledPairs:
    """Each sampled pair without a tie stands for `weights` of its kind."""

    n_nodes: int
    ends: Ints
    outcomes: Ints
    weights: Floats
    site_starts: Ints

    @classmethod
    def of(cls, problem: Problem, rng: np.random.Generator) -> "SampledPairs":
        n = problem.n_nodes
        layer, *tie_ends = problem.ties
        drawn = rng.integers(n, size=(2, _SAMPLED_FOR_EACH_NODE * n))
        site_of, sizes = problem.site_of, np.diff(starts := problem.site_starts)
        drawn[1] = starts[site_of[drawn[0]]] + drawn[1] % sizes[site_of[drawn[0]]]
        tied = np.sort(tie_ends, axis=0).T @ [n, 1]
        codes = np.union1d(tied, np.sort(drawn[:, drawn[0] != drawn[1]], axis=0).T @ [n, 1])
        low, high = np.divmod(codes, n)
        ties = np.zeros((problem.n_layers, len(codes)), int)
        np.add.at(ties, (layer, codes.searchsorted(tied)), 1)
        seen = (
            _observed(problem, high, low) + _observed(problem, low, high) * np.c_[problem.directed]
        )
        untied = ~ties.any(axis=0)
        with_tie, drawn_in = (np.bincount(site_of[low], w, len(sizes)) for w in (~untied, untied))
        stands_for = (sizes * (sizes - 1) / 2 - with_tie) / np.maximum(drawn_in, 1)
        weights = np.where(untied, stands_for[site_of[low]], 1)
        return cls(n, np.array([low, high]), 2 * ties + seen, weights, starts)

    def distances(self, z: Floats) -> Floats:
        return distances_between(z, *self.ends)

    def sums(self, values: Floats, columns: Floats) -> Floats:
        self._upper.data = values
        return self._upper @ columns + self._upper.T @ columns

    @cached_property
    def _upper(self) -> Any:
        starts = self.ends[0].searchsorted(np.arange(self.n_nodes + 1))
        return sparse.csr_array((self.weights, self.ends[1], starts), (self.n_nodes,) * 2)

    def sketch(self, noise: Floats) -> Floats:
        """Noise that is smoothed along the ties."""
        tied = (self.outcomes.max(axis=0) >= 3).astype(float)
        degree = self.sums(tied, np.ones((self.n_nodes, 1)))
        for _ in range(_WALK_STEPS):
            # The added degree keeps small parts from outlasting the large ones.
            noise = noise + self.sums(tied, noise) / (degree + 0.2 * degree.mean() + 1)
            noise -= self._site_means(noise)
            noise /= np.sqrt(self._site_means(noise**2) + 1e-30)
        return np.clip(noise, -3, 3)

    def _site_means(self, values: Floats) -> Floats:
        sizes = np.diff(self.site_starts)
        return np.repeat(np.add.reduceat(values, self.site_starts[:-1]) / sizes[:, None], sizes, 0)


def _observed(problem: Problem, sources: Ints, targets: Ints) -> Ints:
    """1 or 0, by layer and pair."""
    n = problem.n_nodes
    layer, source, first, last = problem.data["unobserved"].T - 1
    row = (layer * n + source) * n
    edges = np.column_stack([row + first, row + last + 1]).ravel()
    cells = (np.c_[: problem.n_layers] * n + sources) * n + targets
    return 1 - edges.searchsorted(cells, side="right") % 2
