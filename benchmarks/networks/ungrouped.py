"""Networks whose ties cluster though they have no groups, and other hard cases for the verdict."""

from collections.abc import Callable

import igraph
import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import ndtr

import lpjmm
from benchmarks.networks.simulated import Labelled, blocks
from lpjmm._base.seeding import seeded

Maker = Callable[[np.random.Generator, int], np.ndarray]  # from a number of nodes to their ties


def undirected(chances: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    ties = np.triu(rng.random(chances.shape) < chances, 1)
    return ties | ties.T


def with_degree(eta: np.ndarray, degree: float) -> np.ndarray:
    """Probit chances, with the intercept that gives this mean degree."""
    low, high, apart = -30.0, 30.0, ~np.eye(len(eta), dtype=bool)
    for _ in range(30):
        middle = (low + high) / 2
        too_many = ndtr(middle + eta[apart]).sum() > degree * len(eta)
        low, high = (low, middle) if too_many else (middle, high)
    return ndtr(low + eta)


def _near(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    distance = cdist(points, points)
    eta = -rng.uniform(2.5, 7) * distance / distance.mean()
    return undirected(with_degree(eta, rng.uniform(6, 16)), rng)


def _closure(rng: np.random.Generator, nodes: int) -> np.ndarray:
    """Most new ties go to a partner's partner."""
    ties, share = undirected(np.full((nodes, nodes), 2.5 / nodes), rng), rng.uniform(0.6, 0.9)
    for node in rng.integers(nodes, size=int(nodes * rng.uniform(3, 5))):
        paths = ties[ties[node]].sum(axis=0) * ~ties[node] * (np.arange(nodes) != node)
        closes = paths.any() and rng.random() < share
        other = rng.choice(nodes, p=paths / paths.sum() if closes else None)
        ties[node, other] = ties[other, node] = node != other
    return ties


def _from_igraph(make: Callable[[], igraph.Graph], rng: np.random.Generator) -> np.ndarray:
    with seeded(rng):
        return np.array(make().simplify().get_adjacency().data) > 0


def _small_world(rng: np.random.Generator, nodes: int) -> np.ndarray:
    reach, rewired = int(rng.integers(3, 6)), rng.uniform(0.02, 0.12)
    return _from_igraph(lambda: igraph.Graph.Watts_Strogatz(1, nodes, reach, rewired), rng)


def _coauthors(rng: np.random.Generator, nodes: int) -> np.ndarray:
    """Each paper has a few authors, taken at random."""
    ties = np.zeros((nodes, nodes), bool)
    for size in rng.integers(2, 6, int(nodes * rng.uniform(0.7, 1.3))):
        authors = rng.choice(nodes, size, replace=False)
        ties[np.ix_(authors, authors)] = True
    return ties & ~np.eye(nodes, dtype=bool)


def _nominations(rng: np.random.Generator, nodes: int) -> np.ndarray:
    """Each names five who live near, and the popular more readily."""
    points = rng.random((nodes, 2)) * [2, 1]
    appeal = rng.gumbel(size=(nodes, nodes)) - 9 * cdist(points, points) + rng.normal(0, 0.6, nodes)
    np.fill_diagonal(appeal, -np.inf)
    return appeal >= np.sort(appeal)[:, [-5]]


def _sphere(rng: np.random.Generator, nodes: int) -> np.ndarray:
    points = rng.standard_normal((nodes, 3))
    return _near(points / np.linalg.norm(points, axis=1, keepdims=True), rng)


CONTINUA: dict[str, Maker] = {
    "square": lambda rng, nodes: _near(rng.random((nodes, 2)), rng),
    "age": lambda rng, nodes: _near(rng.random((nodes, 1)), rng),
    "normal cloud": lambda rng, nodes: _near(rng.standard_normal((nodes, 2)), rng),
    "triadic closure": _closure,
    "small world": _small_world,
    "co-authorship": _coauthors,
    "sphere": _sphere,
    "cube": lambda rng, nodes: _near(rng.random((nodes, 3)), rng),
    "nominations": _nominations,
}


def continuum(kind: str, seed: int) -> lpjmm.Network:
    rng = np.random.default_rng([seed, *kind.encode()])
    return lpjmm.Network(CONTINUA[kind](rng, int(rng.integers(50, 131))))


def planted(seed: int) -> Labelled:
    """Two to six clear groups: a sixth of a node's contacts, or fewer, leave its own."""
    rng = np.random.default_rng([seed, *b"planted"])
    groups = int(rng.integers(2, 7))
    return blocks(
        seed,
        groups * int(rng.integers(14, 31)),
        groups,
        rng.uniform(8, 14),
        rng.uniform(0.04, 0.16),
        unequal_sizes=seed % 3 == 0,
        degree_spread=0.4 * (seed % 2),
        returned=0.5 if seed % 4 == 1 else None,
    )


def borderline(number: int) -> Labelled:
    """Groups so faint that they can only just be found, or only just not."""
    groups = 2 + number % 3
    nodes, outside = 60 + 5 * (number % 7), 0.14 + 0.05 * groups + 0.02 * (number % 4)
    return blocks(number, nodes, groups, 8, outside)


def one_sharp_group(seed: int, nodes: int) -> Labelled:
    """Like the years of a college: the first keeps to itself, and neighbouring ones mingle."""
    rng = np.random.default_rng([seed, nodes, *b"sharp"])
    groups = int(rng.integers(4, 7))
    members = rng.integers(groups, size=nodes)
    steps = abs(members[:, None] - members)
    rates = np.array([1, rng.uniform(0.3, 0.55), *[rng.uniform(0.12, 0.25)] * groups])[steps]
    rates[(members == 0)[:, None] != (members == 0)] = rng.uniform(0.015, 0.05)
    activity = rng.lognormal(0, 0.5 * (seed % 2), nodes)
    rates *= np.outer(activity, activity)
    chances = rates * rng.uniform(28, 45) / rates.sum(axis=1).mean()
    return lpjmm.Network(undirected(chances, rng)), members


def with_brokers(seed: int, brokers: int) -> lpjmm.Network:
    """Equal nodes in three or four groups. The first few have as many ties, but spread over all.
    Every second network is directed."""
    rng, groups = np.random.default_rng([seed, *b"brokers"]), 3 + seed // 2 % 2
    members = np.arange(20 * groups) % groups
    chances = np.where(members[:, None] == members, 0.5, 0.03)
    chances[:brokers] = chances[:, :brokers] = chances.mean()
    ties = rng.random(chances.shape) < chances if seed % 2 else undirected(chances, rng)
    return lpjmm.Network(ties & ~np.eye(len(ties), dtype=bool), directed=bool(seed % 2))
