"""Whether ties cluster, and how; whether two layers differ in pattern, or shun each other."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from scipy import sparse

from lpjmm._base.seeding import seeded
from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._observed.check import LEVEL, Check, beats_shuffles
from lpjmm._observed.ties import Ties, by_degree, comparable_partners

_REWIRINGS, _SWAPS_AN_EDGE = 30, 10
_FIRST, _BEYOND_DOUBT = 6, 12  # rewirings, and the standard deviations that end the test after them
_FLIPS = 40
_SHUNS, _CLOSES = 3.5, 2  # standard deviations
_CROSSING = 0.75  # of the ties that chance would lay across the gaps
_GRADED = 0.05  # a correlation. Planted groups stay near zero, and continua pass 0.1


def excess_modularity(layers: Sequence[Ties], first_side: int) -> float:
    """By how many standard deviations the best split found beats those of networks that are rewired
    with the same degrees."""
    import igraph  # here, since it loads matplotlib

    # Arcs from one side to the other stay so when they are rewired.
    n_nodes, has_sides = len(layers[0].tied), first_side > 0
    edges = (np.argwhere(np.triu(layer.partners)).tolist() for layer in layers)
    graphs = [igraph.Graph(n_nodes, own, directed=has_sides) for own in edges]

    def modularity() -> float:
        pooled = igraph.Graph(n_nodes, [edge for graph in graphs for edge in graph.get_edgelist()])
        return pooled.community_leiden("modularity").modularity if pooled.ecount() else 0.0

    with seeded(np.random.default_rng(0)):
        observed, excess = np.mean([modularity() for _ in range(5)]), 0.0
        chance: list[float] = []
        while len(chance) < _REWIRINGS and not (len(chance) == _FIRST and excess > _BEYOND_DOUBT):
            for graph in graphs:
                if graph.ecount() > 1:
                    graph.rewire(_SWAPS_AN_EDGE * graph.ecount())
            chance.append(modularity())
            excess = float((observed - np.mean(chance)) / max(float(np.std(chance)), 1e-3))
    return excess


def excess_change(first: Ties, second: Ties) -> float:
    """By how many standard deviations the pairs that are tied in just one of two layers show a
    stronger pattern than if a coin chose the layer. The coin allows for who is active in each."""
    before, after = comparable_partners(first, second)
    if (differs := before != after).sum() < 2 * len(differs) ** 0.5:
        return 0.0
    ends, rng = np.nonzero(np.triu(differs)), np.random.default_rng(0)
    chances, counts = by_degree(after, differs)[ends], differs.sum(axis=0)
    scale = (counts + counts.mean()) ** -0.5

    def cycles(gained: Bools) -> float:
        """Over all cycles of four pairs, the product of their surprises."""
        values = (gained - chances) * scale[ends[0]] * scale[ends[1]]
        half = sparse.csr_array((values, ends), differs.shape)
        paths, squares = (half + half.T) @ (half + half.T), (half + half.T).power(2)
        return (
            (paths.data**2).sum() - 2 * (squares.sum(axis=0) ** 2).sum() + (squares.data**2).sum()
        )

    flips = [cycles(rng.random(len(chances)) < chances) for _ in range(_FLIPS)]
    return float((cycles(after[ends]) - np.mean(flips)) / max(float(np.std(flips)), 1e-6))


def _closeness(layers: Sequence[Ties]) -> Floats:
    """How readily walks of two to four ties join each pair, beyond what degrees explain."""
    tied = np.any([one.partners for one in layers], axis=0)
    roots = np.sqrt(tied.sum(axis=0, dtype=np.float32) + 1)
    step, usual = sparse.csr_array(tied / np.outer(roots, roots)), roots / np.linalg.norm(roots)
    walks, total = step.toarray(), np.zeros(tied.shape, np.float32)
    for weight in (1, 2, 2):
        walks = step @ (walks - np.outer(usual, usual @ walks))
        total += weight * walks
    return total / np.outer(roots, roots)


def _attraction(layer: Ties, closeness: Floats, cells: Bools) -> float:
    """By how many standard deviations the layer's ties favour close pairs among the `cells`."""
    cells = layer.once(layer.inside & cells)
    chances, close = layer.chances[cells], closeness[cells]
    if (spreads := chances * (1 - chances)).sum() < 1:
        return 0.0
    close = close - np.average(close, weights=spreads)
    return float((layer.tied[cells] - chances) @ close / (spreads @ close**2 + 1e-12) ** 0.5)


def attraction_to(layer: Ties, others: Sequence[Ties]) -> float:
    """To pairs that the `others` bring close. Pairs that are tied in those do not count, since two
    questions may exclude each other."""
    return _attraction(layer, _closeness(others), ~np.any([one.partners for one in others], axis=0))


def opposed(layers: Sequence[Ties]) -> list[Ties]:
    """Those that close no triangles of their own, and shun pairs that the others bring close."""
    tied = (sparse.csr_array(one.partners, dtype=np.float32) for one in layers)
    closure = [
        _attraction(one, (y @ y).toarray(), one.seen) for one, y in zip(layers, tied, strict=True)
    ]
    closes = np.array(closure) >= min(_CLOSES, max(closure))
    others = [*compress(layers, closes)]
    return [one for one in compress(layers, ~closes) if attraction_to(one, others) < -_SHUNS]


def crossing_shares(partners: Bools, labels: Ints) -> tuple[float, float]:
    """The share of ties that join two labels, and the share that degrees alone would give."""
    sources, targets = labels[np.array(np.nonzero(partners))]
    chance = 1 - ((np.bincount(sources) / len(sources)) ** 2).sum()
    return float(np.mean(sources != targets)), float(chance)


def seldom_cross(partners: Bools, labels: Ints) -> Check:
    crossing, chance = crossing_shares(partners, labels)
    return Check(
        crossing < _CROSSING * chance,
        f"{crossing:.0%} of the ties cross a gap, where the nodes' degrees alone would give "
        f"{chance:.0%}.",
    )


def gradient(partners: Bools, partition: Ints) -> Check:
    """In a continuum, partners within a region lean towards the same other regions. In a group,
    whom a member knows outside has nothing to do with whom its partners know."""
    members = np.eye(partition.max() + 1)[partition]
    sent = sparse.csr_array(partners) @ members
    degrees, totals = np.maximum(sent.sum(axis=1, keepdims=True), 1), members.T @ sent
    usual = totals / np.maximum(totals.sum(axis=1, keepdims=True), 1)
    leanings = (sent - degrees * usual[partition]) * (1 - members) / degrees**0.5
    sources, targets = np.nonzero(partners & (partition[:, None] == partition))

    def correlation(order: Ints) -> float:
        first, second = leanings[order[sources]], leanings[order[targets]]
        return float((first * second).sum() / ((first**2).sum() + 1e-9))

    found = correlation(np.arange(len(partition)))
    return Check(
        found >= _GRADED and beats_shuffles(correlation, partition, LEVEL),
        f"Within a region, partners' ties to other regions correlate by {found:z.2f}.",
    )
