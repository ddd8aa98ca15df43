"""How a network that was read differs from the truth."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from tests.readers.quirks.case import Case
from tests.readers.quirks.truth import IMPOSSIBLE, MISSING, NO_TIE, TIE, Truth

STATES = {NO_TIE: "no tie", TIE: "a tie", MISSING: "missing", IMPOSSIBLE: "impossible"}


def _plain(name) -> tuple[str, str]:
    """An id's prefix, and the rest in one spelling."""
    prefix, rest = re.fullmatch(r"(.*[:/])?(.*)", str(name), re.DOTALL).groups("")
    return prefix, " ".join(rest.replace("\u200b", "").casefold().split()).removesuffix(".0")


def _orders(t: Truth, nodes) -> Iterator[list[int]]:
    """Where each true node may be among those read. Any prefix may stand for any group."""
    found, wanted = [_plain(name) for name in nodes], [_plain(name)[1] for name in t.ids]
    if t.unique:
        found = [("", rest) for _, rest in found]
    groups = np.zeros_like(t.groups) if t.unique else t.groups
    prefixes = {prefix for prefix, _ in found}
    if len(prefixes) != len(set(groups)):
        return
    for chosen in permutations(sorted(prefixes)):
        keys = [(chosen[group], rest) for group, rest in zip(groups, wanted, strict=True)]
        if sorted(keys) == sorted(found):
            yield [found.index(key) for key in keys]


def _pairs(t: Truth, network, layers: tuple[int, ...], order: list[int]) -> Iterator[str]:
    index = np.ix_(layers, order, order)
    ties, expected = network.adjacency[index], t.expected()
    states = np.select([ties == 1, ties == 0], [TIE, NO_TIE], MISSING)
    if network.impossible is not None:
        states[network.impossible[index]] = IMPOSSIBLE
    wrong = (states & expected == 0) & ~np.eye(t.size, dtype=bool)

    def example(where: np.ndarray) -> str:
        layer, i, j = np.argwhere(where)[0]
        return f"such as {t.ids[i]} to {t.ids[j]} in layer {layer + 1}"

    for (read, right), count in Counter(zip(states[wrong], expected[wrong], strict=True)).items():
        names = " or ".join(name for bit, name in STATES.items() if bit & right)
        where = wrong & (states == read) & (expected == right)
        yield f"{count} pairs are {STATES[read]} instead of {names}, {example(where)}"
    weights = ties if network.weights is None else network.weights[index]
    if t.weighted:
        if (off := (states == TIE) & (t.states == 0) & (t.ties > 0) & (weights != t.ties)).any():
            yield f"{off.sum()} weights differ, {example(off)}"
        # A tie whose weight is a code may stay a tie, but of unknown weight.
        if (off := (states == TIE) & (t.states == TIE | MISSING) & ~np.isnan(weights)).any():
            yield f"{off.sum()} codes count as weights, {example(off)}"
    elif len(np.unique(weights[states == TIE])) > 1:
        yield "the ties have weights, where the input has none"


def _nodes(case: Case, network, order: list[int]) -> Iterator[str]:
    t = case.truth
    if t.two_mode != (network.modes is not None):
        yield f"it has {'one mode' if t.two_mode else 'two modes'}"
    if "attribute" in case.options:
        ages = np.full(t.size, np.nan) if network.attribute is None else network.attribute[order]
        for node in np.flatnonzero(~np.isclose(ages, t.age, equal_nan=True))[:2]:
            yield f"the age of {t.ids[node]} is {ages[node]:g} instead of {t.age[node]:g}"


def differences(case: Case, network) -> list[str]:
    """Empty if the reading is right. Only waves have an order that matters."""
    t, count = case.truth, len(case.truth.layers)
    orders = list(_orders(t, network.nodes))
    if case.by_position and len(network.nodes) == t.size:
        orders = [list(range(t.size))]
    if not orders:
        found, wanted = (Counter(_plain(n)[1] for n in ids) for ids in (network.nodes, t.ids))
        extra, lost = list(found - wanted)[:5], list(wanted - found)[:5]
        return [f"{found.total()} nodes instead of {t.size}: extra {extra}, lost {lost}"]
    if len(network.layers) != count:
        return [f"the layers are {list(network.layers)[:6]} instead of {t.layers}"]
    if set(network.directed) != {t.directed}:
        return [f"directed is {network.directed} instead of {t.directed}"]
    tried = [
        (layers, [*_pairs(t, network, layers, order), *_nodes(case, network, order)])
        for layers in permutations(range(count))
        for order in orders
    ]
    layers, closest = min(tried, key=lambda attempt: len(attempt[1]))
    if t.waves and layers != tuple(range(count)):
        return [f"the waves run {list(network.layers)}", *closest]
    return closest
