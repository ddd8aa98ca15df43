"""The option two_mode: which side each node is on, and node tables for one side or both."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats, Ints
from lpjmm._network.adjacency import unique_names
from lpjmm._readers.layers.assemble import warn_of_twins
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.limits import check_room
from lpjmm._readers.node_tables.matching import match_ids, natural_order
from lpjmm._readers.node_tables.nodes import NodeTable
from lpjmm._readers.tables.numbers import is_number

SECOND = "second:"  # before the second side's ids, if the first has them too
MODE_NAMES = {"type", "bipartite", "mode"}


def incidence_layer(
    values: Floats, rows: Sequence[str] | None, columns: Sequence[str] | None, origin: str
) -> RawLayer:
    """A row for each node of the first side, and a column for each of the second."""
    check_room(sum(values.shape))
    ids = []
    for what, names, size in zip(("rows", "columns"), (rows, columns), values.shape, strict=True):
        ids.append(list(names or (str(number + 1) for number in range(size))))
        unique_names(f"{origin}, in its {what},", ids[-1], size)
        if "" in ids[-1]:
            raise InputError(f"{origin}: one of the {what} has no name. Name all or none.")
    cells = np.argwhere(values != 0)
    layer = RawLayer(origin, None, [*ids[0], *ids[1]], None, cells + np.array([0, len(values)]))
    layer.values, layer.sides = values[*cells.T], np.repeat([0, 1], values.shape)
    layer.one_of_several = True  # so the pairs of a node that it lacks are missing
    return layer


def index_sides(
    firsts: Sequence[str], seconds: Sequence[str], loners: Sequence[Sequence[str]] = ((), ())
) -> tuple[list[str], Ints, Ints]:
    """All ids, each pair as two places among them, and their sides. An id may be on both."""
    ids: list[str] = []
    ends, counts = [], []
    for side, more in zip((firsts, seconds), loners, strict=True):
        own = natural_order({*side, *more})
        places = {node: len(ids) + place for place, node in enumerate(own)}
        ends.append([places[node] for node in side])
        counts.append(len(own))
        ids += own
    return ids, np.array(ends, dtype=int).T, np.repeat([0, 1], counts)


def settle_sides(raw: Sequence[RawLayer], notes: Notes) -> dict[str, int]:
    """Each id's side, in the order of the sources. Makes the layers' ids distinct."""
    for layer in raw:
        if layer.matrix is not None:
            layer.ends, layer.values = (
                np.argwhere(layer.matrix != 0),
                layer.matrix[layer.matrix != 0],
            )
            layer.matrix = None
        if layer.sides is None:
            layer.sides = _two_colours(layer)
        layer.anonymous, layer.directed, layer.assumed = False, False, False
    both = set.intersection(*({n for layer in raw for n in _side(layer, s)} for s in (0, 1)))
    if both:
        if not all(map(is_number, both)) or all(map(_is_mixed_up, raw)):
            raise InputError(
                f"{raw[0].origin} has {some(natural_order(both))} on both sides. If they are the "
                "same nodes, list every tie from the first side to the second. If not, rename them."
            )
        notes.warn(
            f"Both sides have the ids {some(natural_order(both), 3)}, which were taken for "
            f"different nodes. The second side's ids now start with {SECOND!r}; so must they in "
            "a node table."
        )
    sides: dict[str, int] = {}
    for layer in raw:
        assert layer.sides is not None
        marks = layer.sides.tolist()
        layer.ids = [
            SECOND * bool(both and side) + n for n, side in zip(layer.ids, marks, strict=True)
        ]
        sides |= dict(zip(layer.ids, marks, strict=True))
    return sides


def _side(layer: RawLayer, side: int) -> list[str]:
    assert layer.sides is not None
    return [layer.ids[place] for place in np.flatnonzero(layer.sides == side)]


def _colours(ends: Ints, n_nodes: int) -> tuple[Ints | None, int]:
    """Two classes that no tie lies within, if there are such; and the number of connected parts."""
    twice = np.vstack([ends + np.array([0, n_nodes]), ends + np.array([n_nodes, 0])])
    cover = sparse.coo_array((np.ones(len(twice)), tuple(twice.T)), (2 * n_nodes,) * 2)
    count, labels = connected_components(cover, directed=False)
    even, odd = labels[:n_nodes], labels[n_nodes:]
    return None if (even == odd).any() else (even > odd).astype(int), count // 2


def _is_mixed_up(layer: RawLayer) -> bool:
    """Whether the ties would have two sides even if equal ids were one node, and not by chance."""
    ids, places = np.unique(layer.ids, return_inverse=True)
    colours, parts = _colours(places[layer.rows], len(ids))
    return not layer.ordered and colours is not None and len(layer.rows) > len(ids) - parts + 2


def _two_colours(layer: RawLayer) -> Ints:
    colours, parts = _colours(layer.rows, len(layer.ids))
    if colours is None:
        raise InputError(
            f"The nodes of {layer.origin} do not fall into two sides with ties only between them. "
            "Correct it, or leave out the option two_mode."
        )
    if parts > 1:
        raise InputError(
            f"{layer.origin} does not say which side each node is on. Give its nodes an attribute "
            "'type' with two values, or give an edge list with a column for each side."
        )
    return colours


def by_side(
    sides: dict[str, int], people: NodeTable | None, notes: Notes
) -> tuple[list[str], Ints, Ints]:
    """The nodes with the first side's first; their sides; and their rows in the node table, which
    are past its end for a side that it does not list."""
    ids, marks = list(sides), list(sides.values())
    if people:
        if (listed := people.ids(ids, notes)) is None:
            raise InputError(f"{people.table.name} has no id column. Add one, or set id_column.")
        places = match_ids(ids, listed)[0]
        known = {row: side for row, side in zip(places, marks, strict=True) if row is not None}
        others = [node for node in ids if sides[node] not in known.values()] if known else []
        marks = [*_sides_of_rows(people, known, listed), *(sides[node] for node in others)]
        ids = [*listed, *others]
    else:
        warn_of_twins(ids, notes)
    order = np.argsort(marks, kind="stable")
    return [ids[row] for row in order], np.array(marks)[order], order


def _sides_of_rows(people: NodeTable, known: dict[int, int], listed: list[str]) -> list[int]:
    """A node without ties is on the table's one side, or else some column must tell."""
    if len(set(known.values())) < 2 or len(known) == len(listed):
        return [known.get(row, max(known.values(), default=0)) for row in range(len(listed))]
    for cells in map(people.table.column, range(people.table.width)):
        meanings = {(cells[row], side) for row, side in known.items()}
        if len(meanings) == len(dict(meanings)) == len(set(cells)) == 2:
            return [dict(meanings)[cell] for cell in cells]
    raise InputError(
        f"{some([node for row, node in enumerate(listed) if row not in known])} have no tie, so "
        f"their side is not known. Add a column with each node's side to {people.table.name}."
    )


def with_sides(layer: RawLayer, attribute: str, ends: Ints) -> RawLayer | None:
    """If this vertex attribute has two values, and every tie joins the two."""
    labels, sides = np.unique(layer.node_table[attribute].astype(str), return_inverse=True)
    if len(labels) != 2 or not len(ends) or (sides[ends[:, 0]] == sides[ends[:, 1]]).any():
        return None
    if labels[0].lower() not in {"0", "false", "1"} and sides[0]:
        sides = 1 - sides
    return replace(layer, sides=sides, node_table=layer.node_table.drop(columns=attribute))
