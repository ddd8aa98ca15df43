"""The objects of igraph, NetworkX, NumPy, SciPy and pandas."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats
from lpjmm._network.adjacency import check_size, check_square
from lpjmm._readers.formats import edges, incidence, nominations
from lpjmm._readers.formats.matrices import named_matrix
from lpjmm._readers.graphs.graph import Graph, graph_layers
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.layers.sides import incidence_layer
from lpjmm._readers.layers.tie_values import IMPOSSIBLE, tie_values
from lpjmm._readers.limits import check_room
from lpjmm._readers.options import Options
from lpjmm._readers.registry import read_layout
from lpjmm._readers.tables.edge_header import named_header
from lpjmm._readers.tables.numbers import is_blank, numeric_codes
from lpjmm._readers.tables.table import clean, frame_table


def read_object(source: Any, options: Options, notes: Notes, origin: str = "") -> list[RawLayer]:
    """`origin` is the file that it was saved in."""
    if isinstance(source, Graph):
        return graph_layers([replace(source, origin=origin)], options, notes)
    if hasattr(source, "get_edgelist"):
        return graph_layers([_from_igraph(source)], options, notes)
    if hasattr(source, "is_multigraph"):  # NetworkX, which need not be installed
        return graph_layers([_from_networkx(source)], options, notes, default_weight="1")
    options = replace(options, decimal=options.decimal or ".")
    is_frame = isinstance(source, pd.DataFrame)
    if options.two_mode and is_frame:
        labelled = source.index.nlevels == 1 and not isinstance(source.index, pd.RangeIndex)
        if not isinstance(source.columns, pd.RangeIndex) or options.columns or options.format:
            with_ids = source.reset_index(allow_duplicates=True) if labelled else source
            table, options = (
                frame_table(with_ids, origin or "The table"),
                replace(options, header=True),
            )
            if not incidence.fits(table, options):
                table = frame_table(source, table.name)
            return read_layout(table, _with_gaps(options), notes)
    elif is_frame and not _is_adjacency_frame(source, options):
        layers = _frame_layers(source, origin or "The table", options, notes)
        for layer in layers:
            layer.integer_ids = source.select_dtypes("integer").shape[1] >= 2
        return layers
    if isinstance(source, pd.DataFrame | np.ndarray) or sparse.issparse(source):
        return [_array_layer(source, origin or "The matrix", _with_gaps(options), notes)]
    raise InputError(
        f"Cannot read ties from a {type(source).__name__}. Give a file, an igraph or NetworkX "
        "graph, a DataFrame or a matrix."
    )


def _with_gaps(options: Options) -> Options:
    """An array or DataFrame cannot tell NA from an empty cell."""
    if any(map(is_blank, options.impossible)):
        missing = tuple(code for code in options.missing if code)
        return replace(options, missing=missing, impossible=(*options.impossible, ""))
    return replace(options, missing=(*options.missing, ""))


def _frame_layers(
    frame: pd.DataFrame, origin: str, options: Options, notes: Notes
) -> list[RawLayer]:
    options = replace(options, header=True)
    table = frame_table(frame, origin)
    labelled = frame.index.nlevels == 1 and not isinstance(frame.index, pd.RangeIndex)
    with_ids = [frame_table(frame.reset_index(allow_duplicates=True), origin)] if labelled else []
    for survey in (table, *with_ids) if options.format in (None, "nominations") else ():
        if nominations.fits(survey, options):
            return nominations.read(survey, options, notes)
    is_wide = frame.shape[1] > 4 and not options.columns and named_header(table, options) is None
    read = read_layout if options.format or is_wide else edges.read
    return read(with_ids[0] if is_wide and labelled else table, _with_gaps(options), notes)


def _from_igraph(source: Any) -> Graph:
    check_room(source.vcount())
    graph = Graph("The graph", directed=source.is_directed())
    graph.vertices = [vertex.attributes() for vertex in source.vs]
    for edge in source.es:  # NaN, like None, is igraph's mark of an attribute that was not given
        graph.connect(edge.source, edge.target, edge.attributes())
    return graph


def _from_networkx(source: Any) -> Graph:
    check_room(len(source))
    graph = Graph("The graph", directed=source.is_directed(), keys=list(source))
    graph.vertices = [{str(k): v for k, v in data.items()} for _, data in source.nodes(data=True)]
    places = {node: place for place, node in enumerate(source)}
    for tail, head, data in source.edges(data=True):
        attributes = {
            str(name): "NaN" if isinstance(value, float) and math.isnan(value) else value
            for name, value in data.items()
        }
        graph.connect(places[tail], places[head], attributes)
    return graph


def _is_adjacency_frame(frame: pd.DataFrame, options: Options) -> bool:
    if options.format or options.columns or options.questions:
        return options.format == "matrix"
    if frame.shape[0] != frame.shape[1]:
        return False
    if frame.select_dtypes(["number", "bool"]).shape != frame.shape and nominations.fits(
        frame_table(frame, ""), options
    ):
        return False
    return frame.shape[1] > 4 or named_header(frame_table(frame.head(1), ""), options) is None


def _array_layer(array: Any, origin: str, options: Options, notes: Notes) -> RawLayer:
    """A dense or sparse matrix, or a DataFrame whose labels name the nodes."""
    if not options.two_mode or array.ndim != 2:
        check_square(array.shape, origin)
        check_size(array.shape[0])
    check_room(max(array.shape))
    rows = columns = None
    integer_ids = True
    if isinstance(array, pd.DataFrame):
        axes = [None if isinstance(axis, pd.RangeIndex) else axis for axis in array.axes]
        rows, columns = (None if axis is None else [clean(v) for v in axis] for axis in axes)
        integer_ids = all(axis is None or pd.api.types.is_integer_dtype(axis) for axis in axes)
    dense = array.toarray() if sparse.issparse(array) else np.asarray(array)
    if options.two_mode:
        return incidence_layer(_values(dense, origin, options), rows, columns, origin)
    layer = named_matrix(_values(dense, origin, options), rows, columns, origin, notes)
    if layer.anonymous:
        layer.ids = [str(place) for place in range(len(dense))]
    layer.integer_ids = integer_ids
    return layer


def _values(dense: Any, origin: str, options: Options) -> Floats:
    if dense.dtype.kind not in "biuf" or np.isinf(dense).any():
        cells = [clean(value) for value in dense.ravel().tolist()]
        return tie_values(cells, options, lambda _: origin).reshape(dense.shape)
    values = dense.astype(float)
    if "" in options.impossible:
        values[np.isnan(values)] = IMPOSSIBLE
    for codes, mark in ((options.impossible, IMPOSSIBLE), (options.missing, np.nan)):
        for code in numeric_codes(codes):
            values[values == code] = mark
    return values
