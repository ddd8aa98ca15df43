"""The clearest split of one weighted graph into communities."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import xlogy

from lpjmm._base.types import Floats, Ints
from lpjmm._summaries.partitions import by_size

RESOLUTIONS: list[float] = (0.35 * 2 ** (np.arange(16) / 2)).tolist()
_MOST_COMMUNITIES, _NODES_FOR_ANOTHER = 200, 50
_PAST_THE_PEAK = 0.75  # of the best clarity so far
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Graph:
    """Undirected edges, which may repeat: their two rows of `ends`, and positive weights."""

    n_nodes: int
    ends: Ints
    weights: Floats

    @cached_property
    def _igraph(self) -> Any:
        import igraph  # here, since it loads matplotlib

        graph = igraph.Graph(self.n_nodes)
        graph.add_edges(zip(*self.ends.tolist(), strict=True))
        graph.es["weight"] = self.weights.tolist()
        return graph

    @cached_property
    def matrix(self) -> Any:
        half = sparse.csr_array((self.weights, tuple(self.ends)), (self.n_nodes,) * 2)
        return half + half.T

    @property
    def most_communities(self) -> int:
        return max(_MOST_COMMUNITIES, self.n_nodes // _NODES_FOR_ANOTHER)

    def leiden(self, resolution: float) -> Ints:
        """Call it within `seeded`."""
        if not len(self.weights):
            return np.zeros(self.n_nodes, int)
        found = self._igraph.community_leiden("modularity", "weight", resolution)
        return np.minimum(by_size(np.array(found.membership)), self.most_communities - 1)

    def among(self, members: Ints) -> "Graph":
        place = np.full(self.n_nodes, -1)
        place[members] = range(len(members))
        inside = (place[self.ends] >= 0).all(axis=0)
        return Graph(len(members), place[self.ends[:, inside]], self.weights[inside])

    def lightened(self) -> "Graph":
        """A copy that does not keep what this one has built, which is large."""
        return Graph(self.n_nodes, self.ends, self.weights)

    def pulls(self, labels: Ints, nodes: Ints | slice = slice(None)) -> Floats:
        """The weight between each node and each community."""
        members = sparse.csr_array((np.ones(self.n_nodes), (np.arange(self.n_nodes), labels)))
        return (self.matrix[nodes] @ members).toarray()

    def shares(self, labels: Ints) -> Floats:
        """The share of all weight that runs from each community to each."""
        count = labels.max() + 1
        cells = np.bincount(
            labels[self.ends[0]] * count + labels[self.ends[1]], self.weights, count**2
        )
        table = cells.reshape(count, count)
        return (table + table.T) / max(2 * table.sum(), _TINY)


def ladder(graph: Graph, resolutions: Sequence[float]) -> Iterator[Ints]:
    """Leiden's partitions from coarse to fine. Call it within `seeded`."""
    for resolution in resolutions:
        yield (labels := graph.leiden(resolution))
        if labels.max() + 1 == graph.most_communities:
            return


def best_resolutions(graph: Graph, exponents: Floats) -> Floats:
    """For each exponent, that of every second rung which gives the highest clarity."""
    scores: list[list[float]] = []
    for labels in ladder(graph, RESOLUTIONS[1::2]):
        scores.append(
            [
                merge(graph.shares(labels), one, graph.most_communities)[1]
                for one in exponents[[0, -1]]
            ]
        )
        if (np.array(scores[-1]) < np.max(scores, axis=0)).all():
            break
    ends = np.argmax(scores, axis=0)
    return np.array(RESOLUTIONS)[
        1 + np.interp(exponents, exponents[[0, -1]], 2 * ends).round().astype(int)
    ]


def clearest(
    graph: Graph,
    exponent: float,
    most: int | None = None,
    resolutions: Sequence[float] = RESOLUTIONS,
) -> Ints:
    """Among the ladder's partitions and their merges: that of the highest clarity."""
    best, best_labels = 0.0, np.zeros(graph.n_nodes, int)
    for labels in ladder(graph, resolutions):
        shares = graph.shares(labels)
        merged, score = merge(shares, exponent, most or graph.most_communities)
        if score > best:
            best, best_labels = score, merged[labels]
        if clarity(shares, exponent) < _PAST_THE_PEAK * best:
            break
    return without_singletons(graph, best_labels)


def clarity(shares: Floats, exponent: float) -> float:
    """What a partition says about where ties fall, over a power of its own entropy."""
    inside, sizes = shares.diagonal(), shares.sum(axis=1)
    sums = _terms(inside, sizes).sum(axis=1)
    return float(_clarity_of(sums, exponent))


def _terms(inside: Floats, sizes: Floats) -> Floats:
    """What each community adds to the four sums of `_clarity_of`."""
    chance = sizes**2
    return np.array(
        [xlogy(inside, inside / (chance + _TINY)), inside, chance, -xlogy(sizes, sizes)]
    )


def _clarity_of(sums: Floats, exponent: float) -> Floats:
    # The information is the log-likelihood ratio, for each tie, of a degree-corrected planted
    # partition against no communities.
    within, inside, chance, entropy = sums
    outside = np.maximum(1 - inside, 0)
    information = within + xlogy(outside, outside / np.maximum(1 - chance, _TINY))
    return np.where(entropy > 1e-6, information / np.maximum(entropy, 1e-6) ** exponent, 0)


def merge(shares: Floats, exponent: float, most: int, fewest: int = 2) -> tuple[Ints, float]:
    """Join the best two communities while that gains, or while there are too many. Among very many,
    several pairs are joined at once."""
    labels, score = np.arange(len(shares)), clarity(shares, exponent)
    while len(shares) > min(fewest, most):
        inside, sizes = shares.diagonal(), shares.sum(axis=1)
        is_many = len(shares) > max(_MOST_COMMUNITIES, fewest) and np.triu(shares, 1).any()
        first, second = (
            np.nonzero(np.triu(shares, 1)) if is_many else np.triu_indices(len(shares), 1)
        )
        own = _terms(inside, sizes)
        joined = _terms(
            inside[first] + inside[second] + 2 * shares[first, second], sizes[first] + sizes[second]
        )
        scores = _clarity_of(
            own.sum(axis=1)[:, None] - own[:, first] - own[:, second] + joined, exponent
        )
        if scores.max() <= score and len(shares) <= most:
            break
        picks = np.array([scores.argmax()])
        if is_many:
            order = np.argsort(-scores, kind="stable")[
                : max((scores > score).sum(), len(shares) - most)
            ]
            # Those that are the best pair of both their communities
            firsts = np.unique(np.c_[first[order], second[order]], return_index=True)[1] // 2
            picks = order[np.bincount(firsts, None, len(order)) == 2][
                : len(shares) - max(_MOST_COMMUNITIES, fewest)
            ]
        step = np.arange(len(shares))
        step[second[picks]] = first[picks]
        step = np.unique(step, return_inverse=True)[1]
        members = (
            sparse.csr_array((np.ones(len(step)), (step, np.arange(len(step)))))
            if is_many
            else np.eye(len(step) - 1)[step].T
        )
        labels, shares = step[labels], members @ shares @ members.T
        score = clarity(shares, exponent) if is_many else float(scores.max())
    return labels, score


def without_singletons(graph: Graph, labels: Ints) -> Ints:
    """A node alone joins the community that pulls it most."""
    labels = by_size(labels)
    kept = max(1, int((np.bincount(labels) > 1).sum()))
    if len(alone := np.flatnonzero(labels >= kept)):
        labels[alone] = graph.pulls(labels, alone)[:, :kept].argmax(axis=1)
    return by_size(labels)
