"""The option two_mode: which side each node is on, and node tables for one side or both."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import natural_order, some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Ints
from lpjmm._readers.node_tables.matching import loosely, match_ids
from lpjmm._readers.node_tables.nodes import NodeTable
from lpjmm._readers.options import Options, plain, question
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.cells import is_number
from lpjmm._readers.vocabulary import MODE_NAMES, is_occasion

SECOND = "second:"  # before the second side's ids, if the first has them too

_FEWEST_ROWS = 10


def check_one_mode(layer: RawLayer, options: Options) -> None:
    """Read as one set of nodes, two modes would have non-ties where no tie can be."""
    if options.two_mode is not None or options.within or options.directed or layer.surveyed:
        return
    declared, evidence = _declared_sides(layer), ""
    sources, targets = map(np.unique, layer.ends.T)
    if declared is not None and declared.sides is not None:
        if layer.directed and len({*declared.sides[sources]}) > 1:
            return  # the ties run both ways between the sides, and that would be lost
        evidence = "its nodes are marked as of two kinds"
    elif layer.columns and layer.columns.ends:
        first, second = (layer.columns.names[index] for index in layer.columns.ends)
        senders = {loosely(layer.ids[place]) for place in sources}
        apart = senders.isdisjoint(loosely(layer.ids[place]) for place in targets)
        peers = re.search(r"(?i)suppl|partner|all(y|ies)|rival|compet|oppon", first + second)
        if is_occasion(first) != is_occasion(second) and (apart or not peers):
            evidence = f"its columns are {first!r} and {second!r}"
        elif apart and len(layer.ends) >= max(_FEWEST_ROWS, 1.5 * len(targets)) and not layer.sends:
            evidence = "no id is both a source and a target"
    if evidence:
        cause = f"{layer.origin} seems to hold two-mode data: {evidence}."
        raise question("two_mode", cause, settled=declared is not None)


def _declared_sides(layer: RawLayer) -> RawLayer | None:
    """If a vertex attribute for that has two values, and every tie joins the two."""
    table, ends = layer.node_table, layer.ends
    for name in (name for name in (() if table is None else table) if plain(name) in MODE_NAMES):
        labels, sides = np.unique(table[name].map(str), return_inverse=True)
        if len(labels) == 2 and len(ends) and (sides[ends[:, 0]] != sides[ends[:, 1]]).all():
            if labels[0].lower() not in {"0", "false", "1"} and sides[0]:
                sides = 1 - sides
            return replace(layer, sides=sides, node_table=table.drop(columns=name))
    return None


def with_sides(layers: Sequence[RawLayer], notes: Notes) -> list[RawLayer]:
    """With each node's side, and ids that differ between the sides."""
    raw = [one if one.sides is not None else _declared_sides(one) or one for one in layers]
    for layer in raw:
        layer.sides = _two_colours(layer) if layer.sides is None else layer.sides
        layer.anonymous, layer.directed, layer.assumed = False, False, False
    if both := set.intersection(*({n for one in raw for n in _side(one, s)} for s in (0, 1))):
        if not all(map(is_number, both)) or all(map(_is_mixed_up, raw)):
            raise InputError(
                f"{raw[0].origin} has {some(natural_order(both))} on both sides. If they are the "
                "same nodes, list every tie from the first side to the second. If not, rename them."
            )
        notes.warn(f"Both sides are numbered, so the second's ids now start with {SECOND!r}.")
        for layer in raw:
            layer.ids = [SECOND * side + node for node, side in _members(layer)]
    return raw


def _members(layer: RawLayer) -> list[tuple[str, int]]:
    assert layer.sides is not None
    return list(zip(layer.ids, layer.sides.tolist(), strict=True))


def _side(layer: RawLayer, side: int) -> list[str]:
    return [node for node, own in _members(layer) if own == side]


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
    colours, parts = _colours(places[layer.ends], len(ids))
    return not layer.ordered and colours is not None and len(layer.ends) > len(ids) - parts + 2


def _two_colours(layer: RawLayer) -> Ints:
    colours, parts = _colours(layer.ends, len(layer.ids))
    if colours is None:
        raise InputError(
            f"The nodes of {layer.origin} do not fall into two sides with ties only between them. "
            f"Correct it, or leave out the option {option('two_mode')}."
        )
    if parts > 1:
        raise InputError(
            f"{layer.origin} does not say which side each node is on. Give its nodes an attribute "
            "'type' with two values, or give an edge list with a column for each side."
        )
    return colours


def by_side(raw: Sequence[RawLayer], people: NodeTable | None) -> tuple[list[str], Ints, Ints]:
    """The nodes with the first side's first; their sides; and their rows in the node table, which
    are past its end for a side that it does not list."""
    sides = dict(member for layer in raw for member in _members(layer))
    ids, marks = list(sides), list(sides.values())
    if people:
        if (listed := people.ids(ids)) is None:
            raise InputError(f"{people.table.name} has no id column. Add one, or set id_column.")
        places = match_ids(ids, listed)[0]
        known = {row: side for row, side in zip(places, marks, strict=True) if row is not None}
        has = set(known.values())
        others = [node for node in ids if sides[node] not in has] if known else []
        marks = [*_sides_of_rows(people, known, listed), *(sides[node] for node in others)]
        ids = [*listed, *others]
    order = np.argsort(marks, kind="stable")
    return [ids[row] for row in order], np.array(marks)[order], order


def _sides_of_rows(people: NodeTable, known: dict[int, int], listed: list[str]) -> list[int]:
    """A node without ties is on the table's one side, or else some column must tell."""
    if len(set(known.values())) < 2 or len(known) == len(listed):
        only = max(known.values(), default=0)
        return [known.get(row, only) for row in range(len(listed))]
    for cells in map(people.table.column, range(people.table.width)):
        meanings = {(cells[row], side) for row, side in known.items()}
        if len(meanings) == len(dict(meanings)) == len(set(cells)) == 2:
            return [dict(meanings)[cell] for cell in cells]
    raise InputError(
        f"{some([node for row, node in enumerate(listed) if row not in known])} have no tie, so "
        f"their side is not known. Add a column with each node's side to {people.table.name}."
    )
