"""Networks with known groups from models other than ours, and networks with none."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

import lpjmm
from benchmarks.harness import like_simulation

Labelled = tuple[lpjmm.Network, np.ndarray]


def blocks(
    seed: int,
    nodes: int,
    groups: int,
    degree: float,
    outside: float = 0.0,
    *,
    unequal_sizes: bool = False,
    degree_spread: float = 0.0,
    returned: float | None = None,
    weighted: bool = False,
    circles: float = 0.0,
    neighbours: float = 1.0,
    halves: float = 1.0,
    layers: int = 1,
    openness: float = 1.0,
) -> Labelled:
    """A degree-corrected block model, in which each pair has a Poisson number of contacts.

    Parameters
    ----------
    degree, outside
        A node's mean number of contacts, and the share of them that leave its group.
    degree_spread
        The standard deviation of the logarithm of the nodes' activities.
    returned
        If given, ties are directed, and this share of pairs has the same outcome both ways.
    circles
        How sharply contacts within a group favour those nearby in a plane. It makes triangles.
    neighbours, halves
        How many times likelier contacts are between groups 2n and 2n + 1 than between others,
        and within a half of a group than across it.
    openness
        How many times more of its contacts leave the most open group than the most closed.
    """
    rng = np.random.default_rng([seed, nodes, groups])
    shares = rng.permutation(np.geomspace(1, 4 if unequal_sizes else 1, groups))
    members = np.searchsorted(shares.cumsum() / shares.sum(), (np.arange(nodes) + 0.5) / nodes)
    members = rng.permutation(members)
    same = members[:, None] == members
    place, half = rng.standard_normal((nodes, 2)), rng.random(nodes) < 0.5
    inner = (
        same * np.exp(-circles * cdist(place, place)) * np.where(half[:, None] == half, halves, 1)
    )
    outer = ~same * np.where(members[:, None] // 2 == members // 2, neighbours, 1)
    opens = np.geomspace(1, openness, groups)[members]
    opens /= opens.mean()
    rates = degree * (
        (1 - outside * opens)[:, None] * _balanced(inner)
        + outside * np.outer(opens, opens) * _balanced(outer)
    )
    activity = degree_spread * rng.standard_normal(nodes)

    def contacts() -> np.ndarray:
        own = np.exp(activity + 0.5 * degree_spread * rng.standard_normal((2, nodes)))
        own /= own.mean()
        expected = np.outer(own[0], own[int(returned is not None)]) * rates
        if weighted:  # some pairs meet far more often than others
            expected = expected * rng.gamma(0.7, 1 / 0.7, expected.shape)
        counts = rng.poisson(expected)
        copied = np.tril(rng.random(counts.shape) < (1 if returned is None else returned))
        return np.where(copied, counts.T, counts)

    counts = np.array([contacts() for _ in range(layers)])
    network = lpjmm.Network(
        counts > 0, directed=returned is not None, weights=counts if weighted else None
    )
    return network, members


def _balanced(affinity: np.ndarray) -> np.ndarray:
    """Rescaled so that every row sums to about one."""
    affinity = affinity * (1 - np.eye(len(affinity)))
    for _ in range(5):
        totals = np.sqrt(np.maximum(affinity.sum(axis=1), 1e-12))
        affinity = affinity / np.outer(totals, totals)
    return affinity


def latent(number: int, seed: int) -> Labelled:
    network = like_simulation(number, seed)
    assert network.truth is not None
    return network, network.truth.groups


_uneven = partial(blocks, unequal_sizes=True, degree_spread=0.5)
KINDS: dict[str, Callable[[int], Labelled]] = {
    "unequal blocks, 3": lambda seed: _uneven(seed, 90, 3, 9, 0.2),
    "unequal blocks, 8": lambda seed: _uneven(seed, 150, 8, 11, 0.3),
    "faint blocks": lambda seed: _uneven(seed, 120, 4, 8, 0.33),
    "sparse directed, 4": lambda seed: _uneven(seed, 100, 4, 3.5, 0.15, returned=0.4),
    "sparse directed, 9": lambda seed: _uneven(seed, 80, 9, 3.5, 0.2, returned=0.4),
    "dense weighted, 4": lambda seed: _uneven(seed, 70, 4, 120, 0.3, weighted=True),
    "dense weighted, 10": lambda seed: _uneven(
        seed, 140, 10, 110, 0.35, weighted=True, circles=0.7
    ),
    "circles, 2": lambda seed: _uneven(seed, 60, 2, 7, 0.07, circles=1.5),
    "circles, 3": lambda seed: _uneven(seed, 110, 3, 12, 0.12, circles=1.5),
    "circles, 7": lambda seed: _uneven(seed, 140, 7, 7, 0.2, circles=1.5, returned=0.5),
    "tight circles, 2": lambda seed: _uneven(seed, 70, 2, 8, 0.05, circles=3),
    "tight circles, 3": lambda seed: _uneven(seed, 100, 3, 12, 0.1, circles=3),
    "tight circles, 5": lambda seed: _uneven(seed, 90, 5, 9, 0.12, circles=3, returned=0.6),
    "tight circles, 9": lambda seed: _uneven(seed, 180, 9, 7, 0.1, circles=3, returned=0.6),
    "weighted circles, 4": lambda seed: _uneven(seed, 80, 4, 40, 0.15, weighted=True, circles=2.5),
    "weighted circles, 8": lambda seed: _uneven(
        seed, 160, 8, 90, 0.2, weighted=True, circles=2, neighbours=5
    ),
    "small groups": lambda seed: _uneven(seed, 110, 12, 12, 0.33, circles=0.5),
    "nested": lambda seed: _uneven(seed, 140, 8, 25, 0.3, neighbours=6, halves=2.5),
    "three layers": lambda seed: _uneven(seed, 60, 5, 4.5, 0.3, circles=1, layers=3),
    "latent positions": lambda seed: latent(2, seed),
}


def many_groups(seed: int) -> Iterator[tuple[str, Labelled]]:
    """Hubs, and groups of which some keep to themselves while others mingle."""
    mingling = partial(blocks, seed, unequal_sizes=True, degree_spread=0.9, openness=3.5, circles=1)
    yield "16 groups", mingling(400, 16, 24, 0.48, neighbours=3, returned=0.6)
    yield "24 groups", mingling(500, 24, 14, 0.42, neighbours=8)
    yield "30 groups", mingling(600, 30, 26, 0.5, neighbours=6)


def clear_partitions() -> Iterator[tuple[str, Labelled]]:
    for groups, size in ((2, 25), (3, 25), (5, 20), (8, 15), (12, 12), (20, 12)):
        yield f"{groups} groups", blocks(groups, groups * size, groups, 13, 0.12)


def without_groups() -> Iterator[tuple[str, Labelled]]:
    """Forty graphs. Every third is directed, with ties that tend to be returned."""
    seed = 0
    for nodes in (30, 45, 60, 80, 100, 120, 150, 200, 250, 300):
        for density, degree in (("sparse", 4), ("dense", nodes / 4)):
            for degrees, spread in (("equal", 0), ("unequal", 0.7)):
                seed += 1
                returned = None if seed % 3 else 0.4
                graph = blocks(seed, nodes, 1, degree, degree_spread=spread, returned=returned)
                yield f"{nodes} nodes, {density}, {degrees} degrees", graph


def with_covariates(seed: int) -> tuple[lpjmm.Network, dict[str, Any], dict[str, float]]:
    """A network of 60 nodes in three groups, its covariates, and their true effects."""
    rng, nodes = np.random.default_rng(seed), 60
    z = 1.2 * rng.standard_normal((3, 4))[rng.integers(3, size=nodes)]
    z += 0.6 * rng.standard_normal(z.shape)
    age, team = rng.normal(40, 10, nodes), rng.choice(list("abc"), nodes)
    floors = np.triu(rng.poisson(2, (nodes, nodes)), 1)
    features = {
        "number": abs(age[:, None] - age),
        "category": team[:, None] == team,
        "pair matrix": floors + floors.T,
    }
    effects = dict(zip(features, rng.normal(0, [0.03, 0.6, 0.2]), strict=True))
    activity = 0.4 * rng.standard_normal(nodes)
    eta = 1.5 + activity[:, None] + activity - cdist(z, z)
    eta += sum(effects[name] * (w - w.mean()) for name, w in features.items())
    ties = np.triu(eta > rng.standard_normal(eta.shape), 1)
    given = {"number": age, "category": team, "pair matrix": features["pair matrix"]}
    return lpjmm.Network(ties | ties.T), given, effects


def with_attribute(network: lpjmm.Network, groups: np.ndarray) -> lpjmm.Network:
    """Half of the attribute's variance lies between the groups."""
    rng = np.random.default_rng(len(groups))
    attribute = rng.standard_normal(groups.max() + 1)[groups] + rng.standard_normal(len(groups))
    return lpjmm.Network(network.adjacency, attribute, directed=network.directed)
