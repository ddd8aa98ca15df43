"""From the ids of the layers, and any node table, to one set of nodes in one order."""

from collections.abc import Sequence
from itertools import chain, zip_longest

import numpy as np

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import natural_order, some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Ints
from lpjmm._readers.node_tables.matching import loosely, match_ids
from lpjmm._readers.node_tables.nodes import NodeTable
from lpjmm._readers.options import Options, question
from lpjmm._readers.raw import RawLayer

_MOST_ABSENT = 50  # who have no row in a survey, before they are taken for a population of its own


def _id_lists(layers: Sequence[RawLayer]) -> list[list[str]]:
    """The layers of one list share their ids."""
    return list({id(layer.ids): layer.ids for layer in layers if not layer.anonymous}.values())


def node_ids(
    layers: Sequence[RawLayer], people: NodeTable | None, options: Options, notes: Notes
) -> list[str]:
    """The network's nodes, in their order."""
    columns = people.id_columns() if people else [list(chain(*_id_lists(layers)))]
    numbered = [layer for layer in layers if layer.numbered]
    for known in (set(map(loosely, ids)) for ids in (columns if numbered else ())):
        for layer in numbered:  # the numbers by which a file refers to its nodes are ids too
            layer.anonymous &= not known.issuperset(layer.ids)
    named = list(dict.fromkeys(chain(*_id_lists(layers))))
    if not any(layer.ordered for layer in layers if not layer.anonymous):
        named = natural_order(named)
    listed = people.ids(named or None) if people else None
    ids = listed or named or layers[0].ids
    by_position = people and named and listed is None
    if people and by_position and not all(layer.ordered for layer in layers):
        raise InputError(f"{people.table.name} has no id column. Add one, or set id_column.")
    if people and len(people.table.rows) != len(ids):
        raise InputError(
            f"{people.table.name} has {len(people.table.rows)} rows for {len(ids)} nodes. Give it "
            f"one row a node, and check the option {option('nodes_header')}."
        )
    nameless = [layer for layer in layers if layer.anonymous and len(layer.ids) == len(ids)]
    if nameless and all(map(str.isdecimal, ids)) and ids != (rising := natural_order(ids)):
        if options.match is None:
            raise question("match", f"{nameless[0].origin} has no ids, and the nodes are unsorted.")
        for layer in nameless if options.match == "number" else ():
            layer.ids, layer.anonymous = rising, False
    elif by_position or (nameless and (people or named)):
        notes.warn(f"Without ids, ties and nodes were matched by position, from {ids[0]!r} on.")
    return ids


def without_outsiders(
    layers: list[RawLayer], people: NodeTable | None, options: Options, notes: Notes
) -> list[RawLayer]:
    """Outsiders are named, but have no row in the node table or else in the survey."""
    named = list(dict.fromkeys(chain(*_id_lists(layers))))
    surveyed = set().union(*(layer.surveyed or () for layer in layers))
    if people and options.outsiders == "drop":
        places = match_ids(named, people.ids(named) or named)[0]
        outsiders = {node for node, place in zip(named, places, strict=True) if place is None}
    else:
        outsiders = set(named) - surveyed if surveyed and not people else set()
    if outsiders and options.outsiders == "drop":
        notes.warn(f"{len(outsiders)} node(s) without a row were left out, with their ties.")
        return [one.only_nodes(np.array([n not in outsiders for n in one.ids])) for one in layers]
    if len(outsiders) > _MOST_ABSENT and options.outsiders is None:
        raise question("outsiders", f"{len(outsiders)} people are named, but have no row.")
    return layers


def node_places(layer: RawLayer, ids: Sequence[str], notes: Notes) -> Ints:
    if layer.anonymous:
        if len(layer.ids) != len(ids):
            raise InputError(
                f"{layer.origin} has {len(layer.ids)} nodes and no ids, but the rest of the input "
                f"has {len(ids)}. Give both the same nodes, and check the option "
                f"{option('nodes_header')}."
            )
        return np.arange(len(ids))
    places, example = match_ids(layer.ids, ids)
    if unknown := [node for node, place in zip(layer.ids, places, strict=True) if place is None]:
        cause = (
            f"{layer.origin} names {some(unknown)}, which the node table lacks; it has "
            f"{some(ids, 3)}. Add or correct them, or set the option {option('id_column')}."
        )
        if 2 * len(unknown) > len(places) or layer.sides is not None:
            raise InputError(cause)
        raise question("outsiders", cause)
    if example:
        notes.warn(f"{layer.origin}: ids such as {example[0]!r} were matched to {example[1]!r}.")
    return np.array(places, dtype=int)


def groups_of(
    layers: Sequence[RawLayer], ids: Sequence[str], people: NodeTable | None, options: Options
) -> np.ndarray | None:
    """Each node's class or village, by the node table or else by the ties."""
    found: dict[str, str] = {}
    for groups in {id(layer.groups): layer.groups for layer in layers}.values():
        found |= groups or {}
    listed = people.groups() if people else None
    if listed is None and not found:
        if options.within:
            raise InputError(f"No table has the column {some(options.within)}. Correct the name.")
        return None
    names = [own or found.get(node, "") for node, own in zip_longest(ids, listed or ())]
    if lacking := [node for node, group in zip(ids, names, strict=True) if not group]:
        raise InputError(
            f"The group of {some(lacking)} is not known. Give a node table that has the column of "
            f"the option {option('within')}, filled in for every node."
        )
    return np.array(names, object)
