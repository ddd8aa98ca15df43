"""A network with what is true of it, and the ways of drawing ties that generators share."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit

import lpjmm

Array = np.ndarray
Rng = np.random.Generator


class Fact(NamedTuple):
    """A claim that is true. None fits anything. Only a `plain` one is expected to be found."""

    kind: str
    subject: Any = None
    direction: int | None = 1
    layer: str | None = None
    plain: bool = True

    def allows(self, claim: Any) -> bool:
        names = ("kind", "subject", "direction", "layer")
        return all(getattr(self, name) in (None, getattr(claim, name)) for name in names)


def may(kind: str, subject: Any = None, direction: int | None = None) -> Fact:
    """True, but perhaps too faint to find; or, without a direction, left open by the generator."""
    return Fact(kind, subject, direction, plain=False)


GROUPS = (Fact("clustering"), Fact("groups"))
CONTINUUM = (Fact("clustering"), Fact("continuum"))
# The columns alone make the clusters. The subject of other such claims says what they lie beyond.
BY_COLUMNS = tuple(may(kind, "ties") for kind in ("clustering", "groups", "continuum"))


def alike(column: str, plain: bool = True) -> tuple[Fact, ...]:
    """Like goes with like in it."""
    return Fact("similarity", column, plain=plain), may("distinction", column)


def busy(levels: Array, *kinds: str) -> list[Fact]:
    """Those above the median may be said to stand out."""
    nodes = np.flatnonzero(levels > np.median(levels)).tolist()
    return [may(kind, node) for kind in kinds or ["active node"] for node in nodes]


@dataclass(frozen=True)
class Case:
    """Any claim that no fact allows is false. `options` are those of `analyze`."""

    network: lpjmm.Network
    facts: list[Fact]
    options: dict[str, Any]


Generator = Callable[[Rng], Case]


def case(ties: Any, facts: Iterable[Fact] = (), columns: Any = None, **options: Any) -> Case:
    """`ties` may be a network. The `columns` are its covariates. A fact's node is a place."""
    of_fit = {name: options.pop(name) for name in {"waves", "layer_maps"} & options.keys()}
    with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
        network = ties if isinstance(ties, lpjmm.Network) else lpjmm.Network(ties, **options)
    rng, size = np.random.default_rng(int(np.nansum(network.adjacency))), len(network.nodes)
    idle = {"height": rng.normal(170, 9, size), "colour": rng.choice([*"rgb"], size)}
    network.node_data = pd.DataFrame(idle | (columns or {}), network.nodes)
    network._taken_literally = None  # made-up values hold no codes
    named = [
        f._replace(subject=network.nodes[f.subject]) if isinstance(f.subject, int) else f
        for f in facts
    ]
    return Case(network, named, of_fit | {"covariates": [*(columns or ())]})


def same(values: Array) -> Array:
    return values[:, None] == values


def sums(values: Array) -> Array:
    return values[:, None] + values


def labelled(codes: Array) -> Array:
    return np.array([*"ABCDEFGH"])[codes.astype(int)]


def arcs(chances: Array, rng: Rng) -> Array:
    return 1.0 * (rng.random(chances.shape) < chances) * (1 - np.eye(len(chances)))


def edges(chances: Array, rng: Rng) -> Array:
    upper = np.triu(arcs(chances, rng))
    return upper + upper.T


def logistic(eta: Array, degree: float) -> Array:
    """Chances, with the intercept that gives this mean degree."""
    apart = ~np.eye(len(eta), dtype=bool)
    return expit(eta + brentq(lambda a: expit(a + eta)[apart].sum() / len(eta) - degree, -30, 30))


def block_chances(groups: Array, degree: float, mixing: float) -> Array:
    """The share `mixing` of the ties runs between groups."""
    size = same(groups).sum(axis=1).mean()
    inside, outside = degree * (1 - mixing) / (size - 1), degree * mixing / (len(groups) - size)
    return np.where(same(groups), inside, outside)


def nominations(appeal: Array, counts: Any, rng: Rng) -> Array:
    """Each names the `counts` others of highest appeal, after Gumbel noise."""
    noisy = appeal + rng.gumbel(size=appeal.shape)
    np.fill_diagonal(noisy, -np.inf)
    return 1.0 * ((-noisy).argsort(axis=1).argsort(axis=1) < np.c_[np.resize(counts, len(noisy))])


def waves_of(chances: list[Array], keep: float, rng: Rng) -> Array:
    """From one wave to the next, a pair keeps its luck with the chance `keep`."""
    luck, found = rng.random(chances[0].shape), []
    for wave in chances:
        luck = np.where(rng.random(luck.shape) < keep, luck, rng.random(luck.shape))
        upper = np.triu(luck < wave, 1)
        found.append(1.0 * (upper | upper.T))
    return np.array(found)
