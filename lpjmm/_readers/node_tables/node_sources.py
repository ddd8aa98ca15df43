"""Where a node table comes from: a file, a DataFrame, a list of ids or the graphs themselves."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Ints
from lpjmm._network.limits import MIN_NODES
from lpjmm._readers.content.source import Source, refuse_other_text
from lpjmm._readers.content.unpacking import bundled_nodes
from lpjmm._readers.formats import multiplex, pajek, ucinet
from lpjmm._readers.node_tables.nodes import NodeTable
from lpjmm._readers.options import Column, Options, codes, plain
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.saved.choice import choose_nodes
from lpjmm._readers.saved.loading import counts_from_one, saved_objects
from lpjmm._readers.surveys.tools import own_columns
from lpjmm._readers.tables.spreadsheet import is_workbook
from lpjmm._readers.tables.table import frame_table, read_tables

_FRAMES = {pajek.COLUMN_OPENING: pajek.node_frame, ucinet.OPENING: ucinet.node_frame}


def attribute_columns(attribute: Any) -> list[Column]:
    """The columns that `attribute` names; none if it holds the values themselves."""
    if isinstance(attribute, str | int):
        return [attribute]
    if not isinstance(attribute, list | tuple):
        return []
    numbers = all(value is None or isinstance(value, Real) for value in attribute)
    return [] if numbers and len(attribute) >= MIN_NODES else list(attribute)


def accompanying_nodes(ties: Source) -> Source | None:
    """The node table that belongs to a file of ties by the custom of its format."""
    found = bundled_nodes(ties)
    return found or (multiplex.side_file(ties, "nodes") if ties.suffix == ".edges" else None)


def given_table(nodes: Any, attribute: Any, options: Options) -> NodeTable:
    if isinstance(nodes, Source):
        return _file_table(nodes, attribute, options)
    if isinstance(nodes, list | tuple | np.ndarray | pd.Index):
        nodes = pd.DataFrame({"id": list(nodes)})
    if not isinstance(nodes, pd.DataFrame):
        raise InputError(f"nodes must be a file, a DataFrame or a list of ids; got {nodes!r}.")
    return _frame_table(nodes, Source("The node table"), attribute, options)


def vertex_table(
    raw: Sequence[RawLayer], places: Mapping[int, Ints], attribute: Any, options: Options
) -> NodeTable | None:
    """The sources' own columns as a node table. `places` are those of each list of ids."""
    tables = [one.node_table.set_axis(places[id(one.ids)]) for one in _with_own_attributes(raw)]
    if not tables:
        return None
    stacked = pd.concat(tables).groupby(level=0)
    merged = stacked.first().reindex(range(1 + max(own.max() for own in places.values())))
    wanted = {plain(str(column)) for column in attribute_columns(attribute)}
    for name in merged.columns:
        if plain(str(name)) in wanted and stacked[name].nunique().max() > 1:
            raise InputError(f"The graphs disagree on {name!r}. Give one node table instead.")
    frame, options = merged.reset_index(drop=True), replace(options, id_column=None)
    found = _frame_table(frame, source := Source(raw[0].origin), attribute, options)
    return replace(found, table=frame_table(frame, source).after(1))  # every row is a node


def report_replaced_attributes(raw: Sequence[RawLayer], notes: Notes) -> None:
    for layer in _with_own_attributes(raw):
        if names := [n for n in layer.node_table if plain(n) not in {"id", "name", "label"}]:
            notes.say(f"{layer.origin}: the node table takes the place of its own {some(names)}.")


def described(
    people: NodeTable | None, attribute: Any, ids: list[str], rows: Ints | None
) -> tuple[Any, pd.DataFrame | None, pd.DataFrame | None]:
    """The attribute, the node columns and a survey tool's own. `rows` has each node's row."""
    named = attribute_columns(attribute)
    if people is None and named:
        raise InputError(
            f"The attribute {attribute!r} needs a node table. Set the option {option('nodes')}."
        )
    if people is None:
        return attribute, None, None

    def by_node(table: pd.DataFrame) -> pd.DataFrame:
        return table if rows is None else table.reindex(rows).reset_index(drop=True)

    listed = ids if rows is None else [ids[n] for n in rows.argsort()]
    table = by_node(people.frame(listed[: len(people.table.rows)]))
    hidden = np.isin(range(table.shape[1]), own_columns(people.names))
    hidden[people.attribute_columns] = False
    values = by_node(people.attribute()) if named else attribute
    return values, table.loc[:, ~hidden], table.loc[:, hidden] if hidden.any() else None


def _with_own_attributes(raw: Sequence[RawLayer]) -> list[RawLayer]:
    """One layer for each table of vertex attributes."""
    owners = {id(layer.node_table): layer for layer in raw if layer.node_table is not None}
    return [layer for layer in owners.values() if not layer.node_table.empty]


def _file_table(file: Source, attribute: Any, options: Options) -> NodeTable:
    if (objects := saved_objects(file)) is not None:
        frame = choose_nodes(objects, file, codes(options.nodes_sheet))
        table = _frame_table(frame, file, attribute, options)
        return replace(table, from_one=counts_from_one(file))
    if not is_workbook(file.data):
        for pattern, read in _FRAMES.items():
            if re.match(pattern, file.opening, re.I):
                table = _frame_table(frame := read(file), file, attribute, options)
                return replace(table, positional=isinstance(frame.index, pd.RangeIndex))
        refuse_other_text(file.name, file.opening)
    first, *others = read_tables(file, codes(options.nodes_sheet), options, "nodes_sheet").values()
    if others:
        raise InputError(f"A node table is one sheet; got nodes_sheet={options.nodes_sheet!r}.")
    return NodeTable.parse(first, attribute_columns(attribute), options)


def _frame_table(
    frame: pd.DataFrame, source: Source, attribute: Any, options: Options
) -> NodeTable:
    if frame.index.name is not None or not isinstance(frame.index, pd.RangeIndex):
        index = frame.index.name or "node"
        frame = frame if index in frame.columns else frame.reset_index(names=index)
    if frame.empty:
        raise InputError(f"{source.name} is empty. Give it one row a node.")
    options = replace(options, nodes_header=True, decimal=options.decimal or ".")
    table = NodeTable.parse(frame_table(frame, source), attribute_columns(attribute), options)
    return replace(table, declared=frame)
