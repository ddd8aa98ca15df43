"""Networks in which a column changes how many ties a node has, with or without homophily."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

import lpjmm
from benchmarks.networks.ungrouped import undirected, with_degree

# From a generator and a number of nodes: a column, and what it adds to senders and to receivers.
Column = Callable[[np.random.Generator, int], tuple[np.ndarray, np.ndarray, np.ndarray]]


def _minority(shift: float) -> Column:
    def column(rng: np.random.Generator, nodes: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        few = rng.permutation(nodes) < nodes / 5
        return np.where(few, "part-time", "full-time"), shift * few, shift * few

    return column


def _income(rng: np.random.Generator, nodes: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    income = rng.lognormal(0, 0.6, nodes)
    return income, *[0.35 * income / income.std()] * 2  # type: ignore[return-value]


def _seniority(rng: np.random.Generator, nodes: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    years = rng.uniform(0, 30, nodes)
    return years, -0.02 * years, 0.05 * years


def _ranks(rng: np.random.Generator, nodes: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rank = rng.choice(4, nodes, p=[0.4, 0.3, 0.2, 0.1])
    return np.array([*"abcd"])[rank], *rng.normal(0, 0.5, (2, 4))[:, rank]  # type: ignore[return-value]


@dataclass(frozen=True)
class Kind:
    column: Column
    directed: bool = False
    hidden: float = 0.0
    is_attribute: bool = False


ACTIVITY_KINDS = {
    "a quiet fifth": Kind(_minority(-0.6)),
    "a busy fifth": Kind(_minority(0.6), hidden=0.2),
    "income": Kind(_income, is_attribute=True),
    "seniority": Kind(_seniority, directed=True),
    "ranks": Kind(_ranks, directed=True, hidden=0.1),
}


def _predictor(rng: np.random.Generator, nodes: int) -> np.ndarray:
    """Three clusters on a map, and nodes that differ in activity for reasons of their own."""
    z = rng.standard_normal((3, 3))[rng.integers(3, size=nodes)]
    z += 0.5 * rng.standard_normal(z.shape)
    activity = 0.3 * rng.standard_normal(nodes)
    return activity[:, None] + activity - cdist(z, z)


def without_homophily(name: str, seed: int) -> tuple[lpjmm.Network, dict[str, np.ndarray]]:
    """A network and its covariates. The column is called x."""
    rng, kind = np.random.default_rng([seed, *name.encode()]), ACTIVITY_KINDS[name]
    values, sender, receiver = kind.column(rng, 70)
    chances = with_degree(_predictor(rng, 70) + sender[:, None] + receiver, 10)
    ties = rng.random(chances.shape) < chances if kind.directed else undirected(chances, rng)
    np.fill_diagonal(ties, False)
    network = lpjmm.Network(ties, values if kind.is_attribute else None, directed=kind.directed)
    network.attribute_name = "x"
    return network.mask(kind.hidden, seed), {} if kind.is_attribute else {"x": values}


def with_homophily(seed: int, nodes: int = 70) -> tuple[lpjmm.Network, dict[str, np.ndarray]]:
    """Two columns that are independent of the map, with the effects of `TRUE_EFFECTS`. The clusters
    and the intercept are the same for every seed, so that one population lies behind all."""
    rng = np.random.default_rng([seed, *b"homophily"])
    z = 1.2 * np.eye(3)[rng.integers(3, size=nodes)] + 0.5 * rng.standard_normal((nodes, 3))
    score, team = rng.standard_normal(nodes), rng.choice([*"abc"], nodes)
    activity = 0.3 * rng.standard_normal(nodes) + TRUE_EFFECTS["score (activity)"] * score
    eta = 0.7 + activity[:, None] + activity - cdist(z, z)
    eta += TRUE_EFFECTS["score"] * abs(score[:, None] - score)
    eta += TRUE_EFFECTS["team"] * (team[:, None] == team)
    ties = np.triu(eta > rng.standard_normal(eta.shape), 1)
    return lpjmm.Network(ties | ties.T), {"score": score, "team": team}


TRUE_EFFECTS = {"score": -0.4, "team": 0.3, "score (activity)": 0.15}
