"""From raw layers to one node set in one order."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Ints
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.node_tables.matching import loosely, match_ids, natural_order
from lpjmm._readers.node_tables.nodes import NodeTable


def node_ids(layers: Sequence[RawLayer], people: NodeTable | None, notes: Notes) -> list[str]:
    """The network's nodes, in their order."""
    _use_numbers(layers, people)
    named = _named_ids(layers)
    listed = people.ids(named, notes) if people else None
    ids = listed or named or layers[0].ids
    if people and named and listed is None:
        if len(people.table.rows) != len(ids) or not all(layer.ordered for layer in layers):
            raise InputError(f"{people.table.name} has no id column. Add one, or set id_column.")
        notes.warn(f"{people.table.name} has no ids, so its rows were matched by position.")
    elif named and not people:
        warn_of_twins(named, notes)
    if people and len(people.table.rows) != len(ids):
        raise InputError(
            f"{people.table.name} has {len(people.table.rows)} rows for {len(ids)} nodes. Give it "
            "one row a node, and check the option nodes_header."
        )
    if any(layer.anonymous for layer in layers) and (people or named):
        shuffled = all(map(str.isdecimal, ids)) and ids != natural_order(ids)
        remark = " The ids are not in rising order: sort them if the ties are." * shuffled
        notes.warn(
            f"Ties without ids were matched to the nodes by position, so the first is {ids[0]!r}."
            + remark
        )
    return ids


def _use_numbers(layers: Sequence[RawLayer], people: NodeTable | None) -> None:
    """The numbers by which a file refers to its nodes are ids, if the other input has them."""
    columns = people.id_columns() if people else [_named_ids(layers) or []]
    for layer in layers:
        if layer.numbered and any(set(layer.ids) <= set(map(loosely, ids)) for ids in columns):
            layer.anonymous = False


def _named_ids(layers: Sequence[RawLayer]) -> list[str] | None:
    """All ids that the layers name, or None if they have only positions."""
    named = [layer for layer in layers if not layer.anonymous]
    ids = list(dict.fromkeys(node for layer in named for node in layer.ids))
    if not ids:
        return None
    return ids if any(layer.ordered for layer in named) else natural_order(ids)


def warn_of_twins(ids: Sequence[str], notes: Notes) -> None:
    """Without a node table, nothing shows whether two spellings mean one node."""
    counts = Counter(loosely(node) for node in ids)
    if twins := [node for node in ids if counts[loosely(node)] > 1]:
        notes.warn(
            f"The ids {some(twins, 6)} look alike, and were kept as separate nodes. If they are "
            "the same, spell them alike or give a node table."
        )


def node_places(layer: RawLayer, ids: Sequence[str], notes: Notes) -> Ints:
    if layer.anonymous:
        if len(layer.ids) != len(ids):
            raise InputError(
                f"{layer.origin} has {len(layer.ids)} nodes and no ids, but the rest of the input "
                f"has {len(ids)}. Give both the same nodes, and check the option nodes_header."
            )
        return np.arange(len(ids))
    places, example = match_ids(layer.ids, ids)
    if unknown := [node for node, place in zip(layer.ids, places, strict=True) if place is None]:
        raise InputError(
            f"{layer.origin} names {some(unknown)}, which the node table lacks; it has "
            f"{some(ids, 3)}. Add or correct them, or set the option id_column."
        )
    if layer.ordered and len(set(places)) < len(places):
        raise InputError(f"Two ids of {layer.origin} match one row of the node table. Add a row.")
    if example:
        notes.warn(f"{layer.origin}: ids such as {example[0]!r} were matched to {example[1]!r}.")
    return np.array(places, dtype=int)
