"""The gate's steps, in their order. Each reads what the input settles, or raises a `Doubt`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Bools, Ints, NodeId
from lpjmm._network.adjacency import directions
from lpjmm._network.layer import Layer, PairSet
from lpjmm._network.limits import MIN_NODES, check_room
from lpjmm._network.network import Network
from lpjmm._network.pair_arrays import impossible_pairs
from lpjmm._readers.gate import node_set, selection, sides
from lpjmm._readers.gate.absence import Attendance, with_absence
from lpjmm._readers.gate.direction import directions_of, without_empty_half
from lpjmm._readers.gate.ids import spelt_alike, with_nobody_marked
from lpjmm._readers.gate.nominations import at_the_cap, with_places_used
from lpjmm._readers.gate.order import in_time_order, waves_of
from lpjmm._readers.gate.pairs import to_layer, without_loops
from lpjmm._readers.gate.selection import with_signs
from lpjmm._readers.gate.separate import check_separate, side_by_side
from lpjmm._readers.gate.splitting import split
from lpjmm._readers.gate.values import check_values
from lpjmm._readers.node_tables import node_sources
from lpjmm._readers.node_tables.nodes import NodeTable
from lpjmm._readers.options import Options
from lpjmm._readers.raw import NODE_SETS, RawLayer
from lpjmm._readers.surveys.tools import finished

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")


def examine(
    raw: list[RawLayer], people: NodeTable | None, attribute: Any, options: Options, notes: Notes
) -> Network:
    chosen = _layers(raw, people, options, notes)
    names, raw = list(chosen), list(chosen.values())
    thresholds = selection.by_layer("threshold", options.threshold, names)
    asked = directions(selection.by_layer("directed", options.directed, names), len(names))
    check_values(chosen, dict(zip(names, thresholds, strict=True)), options)
    if options.two_mode:
        if any(asked):
            raise InputError("Ties between two modes have no direction. Leave out directed.")
        ids, modes, table_rows = sides.by_side(raw, people)
    else:
        ids, modes, table_rows = node_set.node_ids(raw, people, options, notes), None, None
    check_room(len(ids), len(raw))
    if len(ids) < MIN_NODES:
        raise InputError(f"The network has {len(ids)} nodes; the models need at least {MIN_NODES}.")
    directed = directions_of(chosen, asked, notes)
    by_list = {id(layer.ids): layer for layer in raw}
    places = {key: node_set.node_places(layer, ids, notes) for key, layer in by_list.items()}

    if people:
        node_sources.report_replaced_attributes(raw, notes)
    else:
        people, table_rows = node_sources.vertex_table(raw, places, attribute, options), None
    sites = node_set.groups_of(raw, ids, people, options)
    groups = None if sites is None else np.unique(sites.astype(str), return_inverse=True)[1]
    possible = PairSet(len(ids), groups if modes is None else modes, across=modes is not None)
    integers = all(layer.integer_ids for layer in raw) and all(map(_INTEGER.fullmatch, ids))
    nodes: Sequence[NodeId] = [int(node) for node in ids] if integers else ids
    marks = [possible.excluded] * len(raw)
    if options.impossible_pairs is not None:
        marks = impossible_pairs(options.impossible_pairs, nodes, len(raw))

    found, absent = {}, np.zeros(len(ids), bool)
    if people and modes is None:
        absent = np.array([done is False for done in finished(people.names, people.table, -1)])
    choices = zip(directed, thresholds, marks, strict=True)
    for (name, layer), (one_way, least, mark) in zip(chosen.items(), choices, strict=True):
        own = places[id(layer.ids)]
        sets = [_flags(layer, own, len(ids), what) for what in NODE_SETS[1:]]
        layer = layer if one_way or layer.surveyed else without_empty_half(layer)
        layer = without_loops(replace(layer, ids=ids, ends=own[layer.ends]), name, notes)
        allowed = replace(possible, excluded=mark)
        pairs = to_layer(layer, name, one_way, least, allowed, notes)
        found[name] = Attendance(layer, pairs, np.bincount(own, minlength=len(ids)) > 0, *sets)
        found[name].silent |= absent & (found[name].sent == 0)
    layers = with_absence(found, ids, options, notes)
    _check_observed(layers, options, notes)

    values, columns, tool_columns = node_sources.described(people, attribute, ids, table_rows)
    network = Network._of_lists(layers, nodes, values, notes)
    network.node_data, network._tool_columns = (
        None if table is None else table.set_axis(pd.Index(nodes, name="node"))
        for table in (columns, tool_columns)
    )
    network.modes, network.negative = modes, tuple(layer.negative for layer in raw)
    network._taken_literally, network._was_read = frozenset(options.literal), True
    network.sites, network._waves = sites, waves_of(chosen)
    caps = selection.by_layer("most_nominations", options.most_nominations, names)
    if any(cap is not None for cap in caps):
        used = np.zeros((len(raw), len(ids)), int)
        for counts, layer in zip(used, raw, strict=True):
            counts[places[id(layer.ids)]] = [layer.places_used.get(node, 0) for node in layer.ids]
        cases = zip(names, caps, layers.values(), used, strict=True)
        network._at_cap = np.array([at_the_cap(*case, ids, notes) for case in cases])
        network.most_nominations = tuple(cap and int(cap) for cap in caps)
        network.notes = tuple(notes)
    return network


def _layers(
    proposed: list[RawLayer], people: NodeTable | None, options: Options, notes: Notes
) -> dict[str, RawLayer]:
    """By name, with numbers as their values and one id for each node."""
    for whole in proposed:
        sides.check_one_mode(whole, options)
    raw = []
    for whole in spelt_alike(with_nobody_marked(proposed, options, notes), options, notes):
        if whole.layout:
            notes.say(f"{whole.origin} was read as {whole.layout}.")
        parts = split(whole, options, notes)
        for layer in parts if whole.name and len(parts) == 1 else ():
            layer.other_name, layer.label = layer.label or layer.other_name, None
        raw += parts
    if options.most_nominations is not None:
        raw = [*map(with_places_used, raw)]
    raw = node_set.without_outsiders(raw, people, options, notes)
    if options.two_mode:
        raw = sides.with_sides(raw, notes)
    chosen = with_signs(side_by_side(raw) if options.separate else raw, options, notes)
    check_separate(chosen, options)
    chosen = in_time_order(chosen, options)
    return {name: without_loops(layer, name, notes) for name, layer in chosen.items()}


def _flags(layer: RawLayer, places: Ints, size: int, what: str) -> Bools:
    flags, nodes = np.zeros(size, bool), getattr(layer, what)
    if nodes:
        flags[places[[node in nodes for node in layer.ids]]] = True
    return flags


def _check_observed(layers: dict[str, Layer], options: Options, notes: Notes) -> None:
    for name, layer in layers.items():
        if not len(layer.ties):
            if layer.count_missing() == layer.possible.count():
                raise InputError(f"Layer {name!r} has nothing observed. Leave it out.")
            notes.warn(f"Layer {name!r} has no ties.")
    if options.impossible and not any(len(layer.possible.excluded) for layer in layers.values()):
        notes.warn(f"No pair has the code {some(options.impossible)}, so none is impossible.")
