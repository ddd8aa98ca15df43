"""Following communities from layer to layer, and nodes from community to community."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._communities.communities import Communities
from lpjmm._observed.moves import Turnover, chances_of_moves


def overlaps(first: Ints, second: Ints) -> Ints:
    """The nodes with each two numbers, from 1, among those that both place."""
    table = np.zeros((first.max() + 1, second.max() + 1), int)
    np.add.at(table, (first, second), 1)
    return table[1:, 1:]


def majorities(table: Ints) -> tuple[Bools, Bools]:
    """Where most of a row's nodes go to, and where most of a column's come from."""
    return 2 * table > table.sum(axis=1, keepdims=True), 2 * table > table.sum(axis=0)


def matched(layers: Sequence[Communities], pooled: Communities, n_nodes: int) -> list[Communities]:
    """The first layer's follow the `pooled` ones, if they are as many."""
    earlier = [pooled.labels(n_nodes)] * (pooled.count == layers[0].count)
    found = []
    for own in layers:
        found.append(numbered_like(own, earlier))
        earlier = [found[-1].labels(n_nodes), *earlier]
    return found


def numbered_like(found: Communities, earlier: Sequence[Ints]) -> Communities:
    """A community takes the number of the first of the `earlier` labels' that is mostly the same
    nodes. One that comes of a merger or a split gets a new number, so that none changes meaning."""
    numbers = np.zeros(found.count, int)
    for labels in earlier if found.count else ():
        goes_to, comes_from = majorities(overlaps(labels[found.placed], found.partition + 1))
        related = goes_to | comes_from
        alone = (related.sum(axis=1, keepdims=True) == 1) & (related.sum(axis=0) == 1)
        for old, own in np.argwhere(goes_to & comes_from & alone):
            if not numbers[own] and old + 1 not in numbers:
                numbers[own] = old + 1
    most = max((labels.max() for labels in earlier), default=0)
    numbers[numbers == 0] = most + 1 + np.arange((numbers == 0).sum())
    return replace(found, numbering=numbers)


def sides(before: Ints, after: Ints, old: int, new: int) -> tuple[Bools, Bools]:
    """The members of two communities, without those who went from the one to the other."""
    return (before == old) & (after != new), (after == new) & (before != old)


def chance_of_moving(before: Communities, after: Communities, turnover: Turnover) -> Floats:
    """That a node's two communities differ, but no more than its own ties bear out. To follow one's
    community into a merger or a split is no move."""
    n_nodes = turnover.lost.shape[0]
    first, second = (one.for_all(one.partition + 1, n_nodes, 0) for one in (before, after))
    chances, both = np.full(n_nodes, np.nan), np.flatnonzero(first * second)
    if not len(both):
        return chances
    unrelated = ~np.logical_or(*majorities(overlaps(first, second)))
    old, new = (one.for_all(one.shares, n_nodes, 0.0)[both] for one in (before, after))
    ways = (old[:, :, None] * new[:, None] * unrelated).reshape(len(both), -1)
    likeliest, factors = ways.argmax(axis=1), np.full(len(both), -np.inf)
    for way in np.unique(likeliest[ways.any(axis=1)]):
        origin, end = np.add(divmod(way, after.count), 1)
        movers = (likeliest == way) & ways.any(axis=1)
        factors[movers] = turnover.log_factors(both[movers], *sides(first, second, origin, end))
    chances[both] = np.minimum(ways.sum(axis=1), chances_of_moves(factors, max(after.count - 1, 1)))
    return chances
