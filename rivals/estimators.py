"""mcclust and GreedyEPL on fixed draws, as a check of our three estimators."""

from typing import Any

import igraph
import numpy as np

import lpjmm
from rivals.calling import Arrays, Call
from rivals.stored import RESULTS, Job, Record

_STARTS = _ORDERS = 10


def draws() -> dict[str, np.ndarray]:
    """Memberships from our LPJMM on three of the paper's networks, each a line of digits."""
    found: dict[str, list[list[int]]] = {}
    for line in (RESULTS / "draws.txt").read_text().splitlines():
        name, digits = line.split()
        found.setdefault(name, []).append([*map(int, digits)])
    return {name: np.array(rows) for name, rows in found.items()}


def jobs() -> list[Job]:
    return [
        Job(name, [Call("estimators", {"draws": rows}, {"seed": 1, "starts": _STARTS})], _reduce)
        for name, rows in draws().items()
    ]


def agreement(draws: np.ndarray, method: str, theirs: list[int]) -> list[float]:
    """The ARI of our estimate with theirs: with the nodes in the given order, and then in others.
    Few draws make many pairs equally alike, and the order of the nodes breaks those ties."""
    rng, count = np.random.default_rng(1), draws.shape[1]
    orders = [np.arange(count), *(rng.permutation(count) for _ in range(_ORDERS))]
    return [
        lpjmm.ari(lpjmm.estimate_groups(draws[:, order], method).labels, np.take(theirs, order))
        for order in orders
    ]


def expected_loss(draws: np.ndarray, labels: Any) -> float:
    """The mean variation of information in bits, which GreedyEPL minimises."""
    nats = [igraph.compare_communities(row, [*labels], "vi") for row in draws.tolist()]
    return float(np.mean(nats) / np.log(2))


def _reduce(results: list[Arrays]) -> Record:
    (found,) = results
    return {
        name: found[name].astype(int).tolist() for name in ("maxpear", "minbinder", "greedy_epl")
    }
