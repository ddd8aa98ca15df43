"""Where a node table comes from: a file, a DataFrame, a list of ids or the graphs themselves."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._readers.content.text import opening
from lpjmm._readers.content.unpacking import InputFile
from lpjmm._readers.content.unsupported import refuse_other_formats
from lpjmm._readers.formats import multiplex, pajek, ucinet
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.node_tables.nodes import NodeTable
from lpjmm._readers.options import Column, Options, codes, plain
from lpjmm._readers.saved.choice import choose_nodes
from lpjmm._readers.saved.loading import saved_objects
from lpjmm._readers.tables.table import frame_table, read_tables


def accompanying_nodes(ties: InputFile, notes: Notes) -> InputFile | None:
    """The node table that belongs to a file of ties by the custom of its format."""
    found = ties.bundled_nodes(notes)
    if found is None and ties.suffix == ".edges":
        return multiplex.side_file(ties, "nodes", notes)
    return found


def given_table(nodes: Any, columns: list[Column], options: Options, notes: Notes) -> NodeTable:
    if isinstance(nodes, InputFile):
        return _file_table(nodes, columns, options, notes)
    if isinstance(nodes, list | tuple | np.ndarray | pd.Index):
        nodes = pd.DataFrame({"id": list(nodes)})
    if not isinstance(nodes, pd.DataFrame):
        raise InputError(f"nodes must be a file, a DataFrame or a list of ids; got {nodes!r}.")
    return _frame_table(nodes, "The node table", columns, options, notes)


def vertex_table(
    raw: Sequence[RawLayer], ids: list[str], columns: list[Column], options: Options
) -> NodeTable | None:
    """The graphs' own vertex attributes, as a node table in the order of `ids`."""
    tables = [
        layer.node_table.set_axis(ids if layer.anonymous else layer.ids).reindex(ids)
        for layer in _with_own_attributes(raw)
    ]
    if not tables:
        return None
    stacked = pd.concat(tables).groupby(level=0, sort=False)
    merged, wanted = stacked.first(), {plain(str(column)) for column in columns}
    for name in merged.columns:
        if plain(str(name)) in wanted and stacked[name].nunique().max() > 1:
            raise InputError(f"The graphs disagree on {name!r}. Give one node table instead.")
    options = replace(options, id_column=None)
    return _frame_table(merged.reset_index(drop=True), raw[0].origin, columns, options, Notes())


def report_replaced_attributes(raw: Sequence[RawLayer], notes: Notes) -> None:
    for layer in _with_own_attributes(raw):
        if names := [n for n in layer.node_table if plain(n) not in {"id", "name", "label"}]:
            notes.say(
                f"{layer.origin}: the node table takes the place of its own {some(names, 10)}, "
                "which were not used."
            )


def _with_own_attributes(raw: Sequence[RawLayer]) -> list[RawLayer]:
    """One layer for each table of vertex attributes."""
    owners = {id(layer.node_table): layer for layer in raw if layer.node_table is not None}
    return [layer for layer in owners.values() if not layer.node_table.empty]


def _file_table(
    file: InputFile, columns: list[Column], options: Options, notes: Notes
) -> NodeTable:
    if (objects := saved_objects(file, notes)) is not None:
        frame = choose_nodes(objects, file.name, codes(options.nodes_sheet), notes)
        return _frame_table(frame, file.name, columns, options, notes)
    start = opening(file)
    for pattern, read in (
        (pajek.COLUMN_OPENING, pajek.node_frame),
        (ucinet.OPENING, ucinet.node_frame),
    ):
        if re.match(pattern, start, re.I):
            frame = read(file, options, notes)
            table = _frame_table(frame, file.name, columns, options, notes)
            return replace(table, positional=isinstance(frame.index, pd.RangeIndex))
    refuse_other_formats(file, start)
    first, *others = read_tables(file, codes(options.nodes_sheet), options, notes).values()
    if others:
        raise InputError(f"A node table is one sheet; got nodes_sheet={options.nodes_sheet!r}.")
    return NodeTable.parse(first, columns, options, notes)


def _frame_table(
    frame: pd.DataFrame, name: str, columns: list[Column], options: Options, notes: Notes
) -> NodeTable:
    if frame.index.name is not None or not isinstance(frame.index, pd.RangeIndex):
        index = frame.index.name or "node"
        frame = frame if index in frame.columns else frame.reset_index(names=index)
    if frame.empty:
        raise InputError(f"{name} is empty. Give it one row a node.")
    options = replace(options, nodes_header=True, decimal=options.decimal or ".")
    table = NodeTable.parse(frame_table(frame, name), columns, options, notes)
    return replace(table, declared=frame)
