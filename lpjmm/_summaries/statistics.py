"""Statistics of observed and predicted networks."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._model.terms.reciprocity import draw_pairs
from lpjmm._summaries.chunks import Chunk, Sample
from lpjmm._summaries.thinning import spread_out

PAPER_STATISTICS = ("density", "transitivity", "assortativity")
STATISTICS = (
    *PAPER_STATISTICS,
    *("degree_sd", "reciprocity", "out_degree_sd", "in_degree_sd"),
    *("shared_partners", "path_length"),
)
TWO_MODE_STATISTICS = (
    *("density", "closure", "assortativity", "first_degree_sd", "second_degree_sd"),
    "path_length",
)
DIRECTED_ONLY = ("reciprocity", "out_degree_sd", "in_degree_sd")
DISTRIBUTIONS = ("degree", "shared_partners", "path_length")
_EXACT_PATHS, _SOURCES = 150, 24
_MOST_TIES = 30_000  # whose shared partners are counted


def path_sources(n_nodes: int, rng: np.random.Generator) -> Ints | None:
    """The nodes that paths are followed from: None for all, or a sample in a larger network."""
    return None if n_nodes <= _EXACT_PATHS else rng.choice(n_nodes, _SOURCES, replace=False)


class Ties:
    """One layer of an observed or predicted network. `edges` has a row for each tie."""

    def __init__(
        self, n_nodes: int, edges: Ints, directed: bool, sources: Ints | None = None
    ) -> None:
        import igraph  # here, since it loads matplotlib

        self._graph = igraph.Graph(n_nodes, directed=directed)
        self._graph.add_edges(zip(*edges.T.tolist(), strict=True))
        self._edges, self._directed, self._sources = edges, directed, sources
        self._sent, self._received = (np.bincount(ends, minlength=n_nodes) for ends in edges.T)

    def describe(self, n_pairs: int, groups: Ints | None) -> tuple[float, ...]:
        """The STATISTICS, with NaN for those that are undefined."""
        graph, directed = self._graph, self._directed
        transitivity, lengths = graph.transitivity_undirected(), self._path_lengths
        # Each triangle closes three paths of two ties, and gives three ties a shared partner.
        partners = np.diff(self._either_way.indptr).astype(float)
        closed = np.nan_to_num(transitivity) * (partners @ (partners - 1))
        return (
            len(self._edges) / n_pairs if n_pairs else np.nan,
            transitivity,
            np.nan
            if groups is None
            else graph.assortativity_nominal(groups.tolist(), directed=directed),
            float((self._sent + self._received).std()),
            graph.reciprocity() if directed else np.nan,
            float(self._sent.std()),
            float(self._received.std()),
            closed / partners.sum() if partners.any() else np.nan,
            lengths @ np.arange(len(lengths)) / lengths.sum() if lengths.any() else np.nan,
        )

    def distributions(self) -> tuple[Ints, ...]:
        """For each of DISTRIBUTIONS, how many nodes, tied pairs or paths have the value 0, 1..."""
        tied = self._either_way
        ends = np.array(sparse.triu(tied).nonzero())
        sources, targets = ends[:, spread_out(ends.shape[1], _MOST_TIES)]
        return (
            np.bincount(self._sent + self._received),
            np.bincount(tied[sources].multiply(tied[targets]).sum(axis=1)),
            self._path_lengths,
        )

    @cached_property
    def _either_way(self) -> Any:
        ends = np.vstack([self._edges, self._edges[:, ::-1]]).T
        tied = sparse.csr_array((np.ones(ends.shape[1], bool), tuple(ends)), (len(self._sent),) * 2)
        return tied.astype(np.int32)

    @cached_property
    def _path_lengths(self) -> Ints:
        """The number of shortest paths of each length."""
        if self._sources is None:
            counts = np.zeros(len(self._sent), int)
            for length, _, count in self._graph.path_length_hist().bins():
                counts[int(length)] = count
            return np.trim_zeros(counts, "b")
        lengths = np.array(self._graph.distances(self._sources.tolist()), float)
        return np.bincount(lengths[np.isfinite(lengths) & (lengths > 0)].astype(int))


class TwoModeTies(Ties):
    """There are no triangles, so shared partners are those of two nodes of one side."""

    def __init__(self, n_nodes: int, edges: Ints, first_side: int, sources: Ints | None) -> None:
        super().__init__(n_nodes, edges, False, sources)
        self._first_side = first_side

    def describe(self, n_pairs: int, groups: Ints | None) -> tuple[float, ...]:
        """The TWO_MODE_STATISTICS. Closure is that of Robins and Alexander (2004)."""
        usual = dict(zip(STATISTICS, super().describe(n_pairs, groups), strict=True))
        degrees, shared = self._sent + self._received, self._overlaps.astype(float)
        paths = (degrees[self._edges] - 1.0).prod(axis=1).sum()
        # Each cycle of four closes four paths of three ties, and has two pairs of opposite nodes.
        closure = shared @ (shared - 1) / paths if paths else np.nan
        spreads = (float(side.std()) for side in np.split(degrees, [self._first_side]))
        return usual["density"], closure, usual["assortativity"], *spreads, usual["path_length"]

    def distributions(self) -> tuple[Ints, ...]:
        degrees = np.bincount(self._sent + self._received)
        return degrees, np.bincount(self._overlaps), self._path_lengths

    @cached_property
    def _overlaps(self) -> Ints:
        return sparse.triu(self._either_way @ self._either_way, 1).data


def draw_edges(
    draws: Iterable[tuple[Floats, Floats]], chunk: Chunk, cells: Bools, rng: np.random.Generator
) -> list[list[Ints]]:
    """For each draw of probabilities and reciprocities, each layer's edges among `cells`."""
    layers = [(np.flatnonzero(own), chunk.ends.T[own].astype(np.int32)) for own in cells]
    return [
        [
            ends[draw_ties(p, reciprocity, places, rng)]
            for p, reciprocity, (places, ends) in zip(*draw, layers, strict=True)
        ]
        for draw in draws
    ]


def draw_sampled_edges(
    chances: tuple[Floats, Floats], sample: Sample, cells: Bools, rng: np.random.Generator
) -> list[Ints]:
    """The same for one draw, from pairs that were sampled at least as often as they are tied."""
    found = []
    for p, reciprocity, own in zip(*chances, cells, strict=True):
        out, back = p[: sample.size], p[-sample.size :] * own[sample.size :].any()
        mutual = out * back * np.exp(reciprocity)
        luck = rng.random(sample.size) * (1 - out * back + mutual) / sample.weights
        alone = out * (1 - back)
        is_back = (alone <= luck) & (luck < alone + mutual + back * (1 - out))
        found.append(sample.ends.T[np.r_[luck < alone + mutual, is_back] & own])
    return found


def draw_ties(p: Floats, reciprocity: float, places: Ints, rng: np.random.Generator) -> Bools:
    """Whether each of `places` among a chunk's cells in one layer is tied."""
    if reciprocity:
        p_out, p_back = np.split(p, 2)
        return np.concatenate(draw_pairs(p_out, p_back, reciprocity, rng))[places]
    return rng.random(len(places)) < p.take(places, mode="wrap")
