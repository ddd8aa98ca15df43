"""What the layers of one file say about each other's direction."""

from collections.abc import Sequence

import numpy as np

from lpjmm._base.notes import Notes
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.node_tables.matching import natural_order


def share_direction(layers: Sequence[RawLayer], notes: Notes) -> None:
    """If one layer is written out in both directions, a one-sided one is not an abridged one."""
    if len(layers) > 1 and any(both := [_is_written_both_ways(layer) for layer in layers]):
        for layer, written in zip(layers, both, strict=True):
            if not written and layer.directed is None:
                layer.arcs = True
                notes.warn(
                    f"{layer.origin}: another layer has entries in both directions, so entries "
                    "in one direction only are taken as one-way, unless the option directed is set."
                )


def keep_one_way(layers: Sequence[RawLayer], notes: Notes) -> None:
    """Beside a directed layer, one with no pair both ways is not given the reverse ties too."""
    if len(layers) < 2 or not any(0 < _mutual_share(layer) < 1 for layer in layers):
        return
    for layer in layers:
        if layer.directed is None and not _mutual_share(layer) and not _is_a_half(layer):
            layer.arcs = True
            notes.warn(
                f"{layer.origin}: another layer is directed, so the ties of {layer.name!r} are "
                "taken as one-way, unless the option directed is set."
            )


def _is_a_half(layer: RawLayer) -> bool:
    """Programs list an undirected tie from the earlier node to the later, or always the reverse.

    So may a chain of command, but there everybody has one superior.
    """
    ends = layer.rows[layer.rows[:, 0] != layer.rows[:, 1]]
    if sum(len(set(side)) == len(ends) for side in ends.T.tolist()) == 1 and len(ends) > 3:
        return False
    rank = {node: place for place, node in enumerate(natural_order(layer.ids))}
    orders = [np.array([rank[node] for node in layer.ids])]
    for side in ends.T:  # or the nodes are in the order by which the rows are sorted
        firsts = np.full(len(layer.ids), len(ends))
        np.minimum.at(firsts, side, np.arange(len(ends)))
        if (np.diff(firsts[side]) >= 0).all():
            orders.append(firsts)
    rising = (order[ends[:, 0]] < order[ends[:, 1]] for order in orders)
    return any(one.all() or not one.any() for one in rising)


def _mutual_share(layer: RawLayer) -> float:
    ends, size = layer.rows[layer.rows[:, 0] != layer.rows[:, 1]], len(layer.ids)
    return float(np.isin(ends @ [size, 1], ends @ [1, size]).mean()) if len(ends) else 0


def _is_written_both_ways(layer: RawLayer) -> bool:
    if layer.matrix is not None:
        filled = layer.matrix > 0
        return bool(np.triu(filled, 1).any() and np.tril(filled, -1).any())
    return _mutual_share(layer) > 0
