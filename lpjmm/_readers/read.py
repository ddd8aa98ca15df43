"""`read_network`: reads each source, and joins their layers to the node table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from lpjmm._base.checks import one_of
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Ints, NodeId
from lpjmm._network.adjacency import MIN_NODES, check_size
from lpjmm._network.network import Network, same_side
from lpjmm._network.pair_arrays import impossible_pairs
from lpjmm._readers.content.unpacking import InputFile, open_file
from lpjmm._readers.layers import assemble
from lpjmm._readers.layers.absence import mark_absent
from lpjmm._readers.layers.groups import check_inside, pairs_across
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.layers.selection import (
    check_related,
    choose_layers,
    given_thresholds,
    layer_directions,
    layer_thresholds,
)
from lpjmm._readers.layers.sides import by_side, settle_sides
from lpjmm._readers.layers.signs import mark_negative, split_signed
from lpjmm._readers.layers.tie_matrix import to_tie_matrix
from lpjmm._readers.limits import check_room
from lpjmm._readers.node_tables import node_sources
from lpjmm._readers.options import Column, Options, codes, listed_columns, questions_of
from lpjmm._readers.registry import FORMATS
from lpjmm._readers.tie_sources import is_path, named_sources, read_sources

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")


def read_network(
    ties: Any,
    nodes: Any = None,
    attribute: Any = None,
    *,
    layers: Sequence[str] | None = None,
    directed: bool | Sequence[bool] | Mapping[str, bool] | None = None,
    missing: Any = None,
    impossible: Any = None,
    threshold: float | Sequence[float | None] | Mapping[str, float] | None = None,
    within: Column | Sequence[Column] | None = None,
    two_mode: bool = False,
    negative: bool | str | Sequence[str] | Sequence[bool] | None = None,
    attribute_missing: Any = None,
    format: str | None = None,
    columns: Mapping[str, Column | Sequence[Column] | None] | None = None,
    questions: Mapping[str, Column | Sequence[Column]] | None = None,
    answers: Sequence[str | int] | None = None,
    header: bool | None = None,
    id_column: Column | None = None,
    nodes_header: bool | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    nodes_sheet: str | None = None,
) -> Network:
    """Read a network from files or from other libraries' objects. See docs/input-formats.md.

    What was done with the input is in the network's ``notes``; what was assumed or left out also
    raises an `InputWarning`. A column is given by name, or by number counted from 1.

    Parameters
    ----------
    ties
        A file in any of the formats below, perhaps compressed; a graph, DataFrame or matrix; or a
        list or dict of these, one a layer.
    nodes
        A node table, as a file or DataFrame. It defines the nodes and their order.
    attribute
        A column of the node table or a vertex attribute; a list of them, for their first
        principal component; or the values themselves.
    layers
        The layers to keep, in this order; or a name for each. A name that the data have always
        keeps its own ties.
    directed
        One bool, one a layer, or a dict by layer name.
    missing, attribute_missing
        Codes for a missing pair and for a missing attribute, besides NA and the like.
    impossible
        Codes for a pair that cannot be tied; or a Boolean matrix, or one a layer.
    threshold
        Values of at least this are ties, which keep their values as ``weights``. One number, one
        a layer, or a dict by layer name.
    within
        The column, such as class or village, inside which ids hold. Pairs across it are impossible.
    two_mode
        Ties join two kinds of node, such as people and events: a table's rows and columns, or an
        edge list's two columns. The first side's nodes come first. `nodes` may list one side.
    negative
        The layers of dislike or conflict, by name or with a bool for each. True splits signed
        values into a positive and a negative layer.
    format
        "edges", "matrix", "contacts", "stacked", "nominations", "multiplex", "konect", "graphml",
        "gexf", "gml", "pajek", "dl", "mtx", "mpx", "adjlist", "edgelist", "sif" or "json". By
        default it is recognised from the file.
    columns
        An edge list's columns, as a dict with keys among source, target, layer and value.
        Several values give a layer each, several targets are nominations, and None says that no
        column is the layer or the value.
    questions
        A survey's layers, as a dict from each name to its columns. "first:last" is a range.
    answers
        The answers to a question, from the one that means no tie to the strongest.
    sheet
        The sheet or saved object with the ties, or several, one a layer.
    header, nodes_header, id_column, encoding, separator, decimal, nodes_sheet
        Settle what a file leaves open. An error or warning names the one to set.

    Examples
    --------
    >>> net = read_network("ties.csv", nodes="people.csv", attribute="age")  # doctest: +SKIP
    """
    one_of("format", format, (None, *FORMATS))
    marks = impossible if _holds_matrices(impossible) else None
    options = Options(
        format=format,
        columns=columns,
        questions=questions_of(questions),
        answers=codes(answers),
        within=listed_columns("within", within),
        header=header,
        missing=codes(missing),
        impossible=codes(impossible) if marks is None else (),
        threshold=min(given_thresholds(threshold), default=None),
        two_mode=two_mode,
        signed=negative is True,
        id_column=id_column,
        nodes_header=nodes_header,
        attribute_missing=codes(attribute_missing),
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        sheets=codes(sheet),
        nodes_sheet=nodes_sheet,
    )
    notes, attribute_columns = Notes(), _attribute_columns(attribute)
    sources = [(n, open_file(Path(s), notes) if is_path(s) else s) for n, s in named_sources(ties)]
    if is_path(nodes):
        nodes = open_file(Path(nodes), notes, for_nodes=True)
    if nodes is None and isinstance(sources[0][1], InputFile):
        nodes = node_sources.accompanying_nodes(sources[0][1], notes)
    people = None
    if nodes is not None:
        people = node_sources.given_table(nodes, attribute_columns, options, notes)
    raw = read_sources(sources, people, options, notes)
    sides = settle_sides(raw, notes) if two_mode else None
    chosen = choose_layers(split_signed(raw, notes) if options.signed else raw, layers, notes)
    if negative is not None and not isinstance(negative, bool):
        chosen = mark_negative(chosen, negative)
    check_related(chosen)
    names, raw = list(chosen), list(chosen.values())
    check_room(max(len(layer.ids) for layer in raw), len(raw))
    if sides is None:
        ids, node_modes, table_rows = assemble.node_ids(raw, people, notes), None, None
    elif any(layer_directions(directed, names)):
        raise InputError("Ties between two modes have no direction. Leave out the option directed.")
    else:
        ids, node_modes, table_rows = by_side(sides, people, notes)
    check_size(len(ids), len(raw))

    places = [assemble.node_places(layer, ids, notes) for layer in raw]
    thresholds = layer_thresholds(threshold, names)
    choices = zip(layer_directions(directed, names), thresholds, strict=True)
    matrices = [
        to_tie_matrix(layer, name, ids, own, one_way, replace(options, threshold=least), notes)
        for layer, name, own, (one_way, least) in zip(raw, names, places, choices, strict=True)
    ]
    mark_absent(raw, places, matrices, ids, people is not None, notes)
    if options.impossible:
        marks = [matrix.impossible for matrix in matrices]
        if not any(layer.any() for layer in marks):
            notes.warn(f"No pair has the code {some(options.impossible)}, so none is impossible.")
    weights = None
    if any(matrix.weights is not None for matrix in matrices):
        weights = [matrix.ties if matrix.weights is None else matrix.weights for matrix in matrices]
    if people:
        node_sources.report_replaced_attributes(raw, notes)
    else:
        people, table_rows = node_sources.vertex_table(raw, ids, attribute_columns, options), None
    if (across := pairs_across(raw, ids, people.groups() if people else None)) is not None:
        check_inside(across, matrices, names, ids)
        marks = across | (marks is not None and impossible_pairs(marks, _nodes(raw, ids), len(raw)))
    elif within is not None:
        raise InputError(
            f"No table of ties or nodes has the column {within!r}. Change the option within."
        )
    elif node_modes is not None:
        marks = same_side(node_modes) | (
            marks is not None and impossible_pairs(marks, _nodes(raw, ids), len(raw))
        )
    if attribute_columns:
        if people is None:
            raise InputError(
                f"The attribute {attribute!r} needs a node table. Set the option nodes."
            )
        attribute = _in_rows(people.attribute(notes), table_rows)
    for layer in raw:
        layer.matrix = None  # to make room for the network's own arrays
    network = Network(
        [matrix.ties for matrix in matrices],
        attribute,
        nodes=_nodes(raw, ids),
        layers=names,
        directed=[matrix.directed for matrix in matrices],
        weights=weights,
        impossible=marks,
    )
    if people:
        listed = ids if table_rows is None else [ids[n] for n in table_rows.argsort()]
        table = _in_rows(people.frame(listed[: len(people.table.rows)], notes), table_rows)
        network.node_data = table.set_axis(pd.Index(network.nodes, name="node"))
    network.modes, network.negative = node_modes, tuple(layer.negative for layer in raw)
    network.notes = (*notes, *network.notes)
    return network


Network._reader = read_network


def _nodes(raw: Sequence[RawLayer], ids: list[str]) -> Sequence[NodeId]:
    integers = all(layer.integer_ids for layer in raw) and all(map(_INTEGER.fullmatch, ids))
    return [int(node) for node in ids] if integers else ids


def _in_rows(table: pd.DataFrame, rows: Ints | None) -> pd.DataFrame:
    return table if rows is None else table.reindex(rows).reset_index(drop=True)


def _holds_matrices(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(isinstance(item, list | tuple) or getattr(item, "ndim", 0) for item in value)
    return getattr(value, "ndim", 0) > 1


def _attribute_columns(attribute: Any) -> list[Column]:
    """The columns that `attribute` names; none if it holds the values themselves."""
    if isinstance(attribute, str | int):
        return [attribute]
    if not isinstance(attribute, list | tuple):
        return []
    numbers = all(value is None or isinstance(value, Real) for value in attribute)
    return [] if numbers and len(attribute) >= MIN_NODES else list(attribute)
