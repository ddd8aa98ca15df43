"""Whether a layer's ties have a direction, where neither its source nor the caller says."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from lpjmm._base.advice import either
from lpjmm._base.errors import Doubt
from lpjmm._base.labels import natural_order, some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Ints
from lpjmm._network.layer import among, reversed_cells
from lpjmm._readers.gate.order import waves_of
from lpjmm._readers.raw import RawLayer, is_valued

# So many pairs may all run from a lower id to a higher one by chance, and so many in no study.
_SORTED_BY_CHANCE, _SORTED_FOR_SURE = 7, 100


class Shape:
    """How the two directions of a layer's pairs are written."""

    def __init__(self, layer: RawLayer) -> None:
        self.layer, size = layer, len(layer.ids)
        cells, self.of_row = np.unique(layer.flat, return_inverse=True)
        values = np.nan_to_num(layer.values, nan=-np.pi, posinf=np.pi, neginf=-np.pi)
        totals = np.bincount(self.of_row, values, len(cells))
        if layer.contacts or not is_valued(layer.values):
            totals = np.sign(totals)
        self.returned = among(back := reversed_cells(cells, size), cells)
        other = np.zeros(len(cells))
        other[self.returned] = totals[np.searchsorted(cells, back[self.returned])]
        self.unequal = ~np.isclose(totals, other, rtol=1e-9, atol=0)
        self.mutual, self.single = int(self.returned.sum()) // 2, int((~self.returned).sum())

    @property
    def is_symmetric(self) -> bool:
        return not self.unequal.any()

    @cached_property
    def side(self) -> int:
        """1 or -1 if a matrix has ties only above, or only below, its diagonal."""
        ends = self.layer.ends[self.layer.values > 0]
        signs = np.unique(np.sign(ends[:, 1] - ends[:, 0]))
        return int(signs[0]) if len(signs) == 1 else 0

    @cached_property
    def is_half(self) -> bool:
        """Programs list an undirected tie from the earlier node to the later, or the reverse.

        So may a chain of command, but there everybody has one superior.
        """
        used, ends = np.unique(self.layer.ends[~self.returned[self.of_row]], return_inverse=True)
        ends = ends.reshape(-1, 2)
        if sum(len(np.unique(side)) == len(ends) for side in ends.T) == 1 and len(ends) > 3:
            return False
        ids = [self.layer.ids[place] for place in used.tolist()]
        rank = {node: place for place, node in enumerate(natural_order(ids))}
        orders: list[Ints] = [np.array([rank[node] for node in ids], dtype=int)]
        for side in ends.T:  # or the nodes are in the order by which the rows are sorted
            firsts = np.full(len(ids), len(ends))
            np.minimum.at(firsts, side, np.arange(len(ends)))
            if (np.diff(firsts[side]) >= 0).all():
                orders.append(firsts)
        rising = (order[ends[:, 0]] < order[ends[:, 1]] for order in orders)
        return any(one.all() or not one.any() for one in rising)

    @cached_property
    def verdict(self) -> bool | None:
        """By its own pairs. None if a few stray rows could have made the difference."""
        layer, pairs = self.layer, self.mutual + self.single
        if self.is_symmetric or layer.arcs:
            return not self.is_symmetric
        if layer.grid:
            return not self.side
        if not self.mutual:
            if layer.sends and pairs > _SORTED_BY_CHANCE and self.is_half:
                return False if pairs >= _SORTED_FOR_SURE else None
            return layer.sends
        if (self.unequal & self.returned).any():
            return True
        lone = self.mutual == 1 and pairs > max(10, 1.5 * len(layer.ids)) and self.is_half
        if (lone or self.mutual <= min(3, pairs / 20)) and not layer.sends:
            return False if self.is_half else None
        stray = self.single <= min(2, pairs / 20) or (self.single >= 20 and self.is_half)
        return None if stray and not layer.sends else True


def directions_of(
    layers: Mapping[str, RawLayer], asked: list[bool | None], notes: Notes
) -> list[bool]:
    """The layers of one file, and the waves of one study, speak for each other."""
    found = {
        name: layer.directed if choice is None else choice
        for (name, layer), choice in zip(layers.items(), asked, strict=True)
    }
    waves = waves_of(layers)
    shapes = {name: Shape(layers[name]) for name in layers if found[name] is None}
    kin = {name: "waves" if name in waves else layers[name].part[0] for name in shapes}
    directed = {kin[name] for name, shape in shapes.items() if shape.verdict}
    two_sided = {kin[name] for name, shape in shapes.items() if shape.mutual}
    for name, shape in shapes.items():
        layer, found[name] = layers[name], shape.verdict
        if shape.is_symmetric or found[name]:
            continue
        beside_two_sided = layer.one_graph and not shape.mutual and kin[name] in two_sided
        if beside_two_sided or (kin[name] in directed and (name in waves or not shape.is_half)):
            found[name] = True
    if unsure := [name for name, verdict in found.items() if verdict is None]:
        shape = shapes[unsure[0]]
        given = {n: choice for n, choice in zip(layers, asked, strict=True) if choice is not None}
        raise Doubt(
            f"In {layers[unsure[0]].origin}, {some(unsure)} lists {shape.mutual} pair(s) both ways "
            f"and {shape.single} one way, which leaves its direction open.",
            {
                f"ties have {'a' if one_way else 'no'} direction": {
                    "directed": one_way
                    if len(unsure) == len(layers)
                    else given | dict.fromkeys(unsure, one_way)
                }
                for one_way in (False, True)
            },
        )
    if halves := [n for n, shape in shapes.items() if not (found[n] or shape.is_symmetric)]:
        notes.warn(
            f"No pair is written both ways in {some(halves)}, so ties were read as undirected. If "
            f"each is a one-way tie, set {either('directed=True', '--directed')}."
        )
    return list(map(bool, found.values()))


def without_empty_half(layer: RawLayer) -> RawLayer:
    """The other half of a triangular matrix holds no answers."""
    if not layer.grid or layer.sides is not None or not (side := Shape(layer).side):
        return layer
    filled = np.sign(layer.ends[:, 1] - layer.ends[:, 0]) == side
    return replace(layer.only(np.flatnonzero(filled)), triangular=True)
