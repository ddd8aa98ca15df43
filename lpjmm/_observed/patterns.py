"""Whether ties cluster, and how; whether two layers differ in pattern, or shun each other."""

from collections.abc import Iterable, Sequence
from itertools import compress

import numpy as np
from scipy import sparse

from lpjmm._base.seeding import seeded
from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._observed.check import LEVEL, Check, beats_shuffles
from lpjmm._observed.ties import Ties, by_degree, comparable_partners

_REWIRINGS, _SWAPS_AN_EDGE = 30, 10
_FIRST, _BEYOND_DOUBT = 6, 12  # rewirings, and the standard deviations that end the test after them
_MANY_TIES, _FEW_SPLITS = 20_000, 3  # beyond which chance hardly varies, and few splits suffice
_FLIPS = 40
_PATTERNS, _SMOOTHINGS, _PAIRS_AT_ONCE = 48, 5, 100_000  # for walks in a large network
_MOST_REGIONS, _MOST_TIES = 60, 40_000  # that a gradient is sought in
_SHUNS, _CLOSES = 3.5, 2  # standard deviations
_CROSSING = 0.75  # of the ties that chance would lay across the gaps
_GRADED = 0.05  # a correlation. Planted groups stay near zero, and continua pass 0.1


def excess_modularity(layers: Sequence[Ties], first_side: int) -> float:
    """By how many standard deviations the best split found beats those of networks that are rewired
    with the same degrees."""
    import igraph  # here, since it loads matplotlib

    # Arcs from one side to the other stay so when they are rewired.
    n_nodes, has_sides = layers[0].pairs.size, first_side > 0
    edges = [layer.pairs.ends[:, layer.either_way & layer.pairs.upper].T for layer in layers]
    if sum(map(len, edges)) > _MANY_TIES:
        return _excess_of_many(n_nodes, edges, has_sides)
    graphs = [igraph.Graph(n_nodes, own.tolist(), directed=has_sides) for own in edges]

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


def _excess_of_many(n_nodes: int, edges: list[Ints], has_sides: bool) -> float:
    """The ends of the ties are dealt out again, which is much quicker than swapping them. Repeated
    ties stay, and can only raise what chance gives."""
    import igraph

    def dealt(own: Ints) -> Ints:
        if has_sides:
            return np.c_[own[:, 0], rng.permutation(own[:, 1])]
        return rng.permutation(own.ravel()).reshape(-1, 2)

    def modularity(layers: Iterable[Ints]) -> float:
        return float(
            igraph.Graph(n_nodes, np.vstack([*layers])).community_leiden("modularity").modularity
        )

    with seeded(rng := np.random.default_rng(0)):
        observed, excess = modularity(edges), 0.0
        chance: list[float] = []
        while len(chance) < 3 * _FEW_SPLITS and not (
            len(chance) == _FEW_SPLITS - 1 and excess > 4 * _BEYOND_DOUBT
        ):
            chance.append(modularity(map(dealt, edges)))
            excess = (observed - float(np.mean(chance))) / max(float(np.std(chance)), 1e-3)
    return excess


def excess_change(first: Ties, second: Ties) -> float:
    """By how many standard deviations the pairs that are tied in just one of two layers show a
    stronger pattern than if a coin chose the layer. The coin allows for who is active in each."""
    before, after = comparable_partners(first, second)
    if (differs := before != after).sum() < 2 * first.pairs.size**0.5:
        return 0.0
    pairs, once, rng = first.pairs, differs & first.pairs.upper, np.random.default_rng(0)
    ends, counts = tuple(pairs.ends[:, once]), pairs.sums(differs, 0)
    chances = by_degree(pairs, after, differs)[once]
    scale = (counts + counts.mean()) ** -0.5

    def cycles(gained: Bools) -> float:
        """Over all cycles of four pairs, the product of their surprises."""
        values = (gained - chances) * scale[ends[0]] * scale[ends[1]]
        half = sparse.csr_array((values, ends), (pairs.size,) * 2)
        paths, squares = (half + half.T) @ (half + half.T), (half + half.T).power(2)
        return (
            (paths.data**2).sum() - 2 * (squares.sum(axis=0) ** 2).sum() + (squares.data**2).sum()
        )

    flips = [cycles(rng.random(len(chances)) < chances) for _ in range(_FLIPS)]
    return float((cycles(after[once]) - np.mean(flips)) / max(float(np.std(flips)), 1e-6))


def _closeness(layers: Sequence[Ties]) -> Floats:
    """How readily walks of two to four ties join each pair, beyond what degrees explain."""
    pairs = layers[0].pairs
    tied = pairs.matrix(np.any([one.either_way for one in layers], axis=0))
    roots = np.sqrt(tied.sum(axis=0) + 1).astype(np.float32)
    step = sparse.csr_array(tied / roots / roots[:, None], dtype=np.float32)
    usual = roots / np.linalg.norm(roots)
    starts = np.eye(pairs.size, dtype=np.float32) if pairs.is_all else _smoothest(step, usual)
    walks, total = step @ starts, 0 * starts
    for weight in (1, 2, 2):
        walks = step @ (walks - np.outer(usual, usual @ walks))
        total += weight * walks
    if pairs.is_all:
        return total[*pairs.ends] / roots[pairs.ends].prod(axis=0)
    parts = np.split(pairs.ends, range(_PAIRS_AT_ONCE, len(pairs.weights), _PAIRS_AT_ONCE), axis=1)
    found = np.concatenate(
        [np.einsum("pk,pk->p", total[one], starts[other]) for one, other in parts]
    )
    return (found + found[pairs.reverse]) / 2 / roots[pairs.ends].prod(axis=0)


def _smoothest(step: sparse.csr_array, usual: Floats) -> Floats:
    """An orthonormal basis of the patterns that walks keep best, besides the `usual` one. Random
    patterns would be unbiased, but their noise would drown all else."""
    basis = np.random.default_rng(0).standard_normal((len(usual), _PATTERNS), np.float32)
    for _ in range(_SMOOTHINGS):
        for _ in range(4):
            basis = step @ basis + 0.5 * basis
        basis = np.linalg.qr(basis - np.outer(usual, usual @ basis))[0]
    return basis


def _attraction(layer: Ties, closeness: Floats, cells: Bools) -> float:
    """By how many standard deviations the layer's ties favour close pairs among the `cells`."""
    cells = layer.once(layer.inside & cells)
    chances, close, weights = layer.chances[cells], closeness[cells], layer.pairs.weights[cells]
    if (spreads := weights * chances * (1 - chances)).sum() < 1:
        return 0.0
    close = close - np.average(close, weights=spreads)
    variance = (spreads + weights * (weights - 1) * chances**2) @ close**2  # with a sample's own
    return float(weights * (layer.tied[cells] - chances) @ close / (variance + 1e-12) ** 0.5)


def attraction_to(layer: Ties, others: Sequence[Ties]) -> float:
    """To pairs that the `others` bring close. Pairs that are tied in those do not count, since two
    questions may exclude each other."""
    return _attraction(
        layer, _closeness(others), ~np.any([one.either_way for one in others], axis=0)
    )


def opposed(layers: Sequence[Ties]) -> list[Ties]:
    """Those that close no triangles of their own, and shun pairs that the others bring close."""
    closure = [
        _attraction(one, (one.partners @ one.partners)[*one.pairs.ends], one.seen) for one in layers
    ]
    closes = np.array(closure) >= min(_CLOSES, max(closure))
    others = [*compress(layers, closes)]
    return [one for one in compress(layers, ~closes) if attraction_to(one, others) < -_SHUNS]


def crossing_shares(partners: sparse.csr_array, labels: Ints) -> tuple[float, float]:
    """The share of ties that join two labels, and the share that degrees alone would give."""
    sources, targets = labels[np.array(partners.nonzero())]
    chance = 1 - ((np.bincount(sources) / len(sources)) ** 2).sum()
    return float(np.mean(sources != targets)), float(chance)


def seldom_cross(partners: sparse.csr_array, labels: Ints) -> Check:
    crossing, chance = crossing_shares(partners, labels)
    return Check(
        crossing < _CROSSING * chance,
        f"{crossing:.0%} of the ties cross a gap, where the nodes' degrees alone would give "
        f"{chance:.0%}.",
    )


def gradient(partners: sparse.csr_array, partition: Ints) -> Check:
    """In a continuum, partners within a region lean towards the same other regions. In a group,
    whom a member knows outside has nothing to do with whom its partners know."""
    if partition.max() >= _MOST_REGIONS:  # the largest, which come first
        nodes = np.flatnonzero(partition < _MOST_REGIONS)
        partners, partition = partners[nodes][:, nodes], partition[nodes]
    members = np.eye(partition.max() + 1)[partition]
    sent = partners @ members
    degrees, totals = np.maximum(sent.sum(axis=1, keepdims=True), 1), members.T @ sent
    usual = totals / np.maximum(totals.sum(axis=1, keepdims=True), 1)
    leanings = (sent - degrees * usual[partition]) * (1 - members) / degrees**0.5
    ends = np.array(partners.nonzero())
    ends = ends[:, np.equal(*partition[ends])]
    sources, targets = ends[:, :: 1 + ends.shape[1] // _MOST_TIES]

    def correlation(order: Ints) -> float:
        first, second = leanings[order[sources]], leanings[order[targets]]
        return float((first * second).sum() / ((first**2).sum() + 1e-9))

    found = correlation(np.arange(len(partition)))
    return Check(
        found >= _GRADED and beats_shuffles(correlation, partition, LEVEL),
        f"Within a region, partners' ties to other regions correlate by {found:z.2f}.",
    )
