"""The objects of igraph, NetworkX, NumPy, SciPy and pandas."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from lpjmm._base.errors import InputError
from lpjmm._network.adjacency import check_square
from lpjmm._network.limits import check_room
from lpjmm._readers.content.source import Source
from lpjmm._readers.formats import edges, matrices, nominations
from lpjmm._readers.formats.layouts import read_layout
from lpjmm._readers.graphs.graph import Graph, graph_layers
from lpjmm._readers.options import Options, two_mode
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables import grids
from lpjmm._readers.tables.edge_header import named_header
from lpjmm._readers.tables.table import GAP, Table, clean, frame_table
from lpjmm._readers.vocabulary import hints_at_ties, is_time


@dataclass(frozen=True)
class NamedMatrix:
    """A sparse matrix of R, which may have names."""

    matrix: Any
    rows: list[str] | None
    columns: list[str] | None


def read_object(item: Any, source: Source, options: Options, first: int = 0) -> list[RawLayer]:
    """Nodes without names count from `first`."""
    if isinstance(item, Graph):
        return graph_layers([replace(item, origin=source.name)], options)
    if hasattr(item, "get_edgelist"):
        return graph_layers([_from_igraph(item)], options)
    if hasattr(item, "is_multigraph"):  # NetworkX, which need not be installed
        return graph_layers([_from_networkx(item)], options)
    if isinstance(item, pd.DataFrame) and (found := _frame_layers(item, source, options)):
        return found
    if isinstance(item, pd.DataFrame | np.ndarray | NamedMatrix) or sparse.issparse(item):
        return [_matrix_layer(item, source.name, options, first)]
    raise InputError(
        f"Cannot read ties from a {type(item).__name__}. Give a file, an igraph or NetworkX "
        "graph, a DataFrame or a matrix."
    )


def _frame_layers(frame: pd.DataFrame, source: Source, options: Options) -> list[RawLayer]:
    """None at all, if it is a matrix."""
    options = replace(options, header=True)
    ordered = [n for n, kind in frame.dtypes.items() if getattr(kind, "ordered", False)]
    frame = frame.sort_values([n for n in ordered if is_time(str(n))], kind="stable")
    labelled = frame.index.nlevels == 1 and not isinstance(frame.index, pd.RangeIndex)

    def table_of(with_ids: bool) -> Table:
        cells = frame.reset_index(allow_duplicates=True) if with_ids and labelled else frame
        return frame_table(cells, source)

    if options.two_mode:
        if isinstance(frame.columns, pd.RangeIndex) and not (options.columns or options.format):
            return []
        table = table_of(with_ids=True)
        table = table if matrices.fits_two_modes(table, options) else table_of(with_ids=False)
        return read_layout(_with_gaps(table), options)
    square = len(frame) == frame.shape[1] and not (options.format or options.columns)
    numeric = frame.select_dtypes(["number", "bool"]).shape == frame.shape
    numeric &= not any(hints_at_ties(str(name)) for name in frame)  # a survey may be square
    is_plain = square and numeric and len(frame) > 4 and not options.questions
    if options.format == "matrix" or is_plain:
        return []
    table, may_be_survey = table_of(with_ids=False), options.format in (None, "nominations")
    if (
        square
        and not options.questions
        and named_header(table, options) is None
        and (numeric or not nominations.fits(table, options))
    ):
        return []
    surveys = (table, *[table_of(True)] * labelled) if may_be_survey else ()
    if survey := next((one for one in surveys if nominations.fits(one, options)), None):
        layers = nominations.read(survey, options)
    elif frame.shape[1] > 4 and not options.columns and named_header(table, options) is None:
        layers = read_layout(_with_gaps(table_of(with_ids=True)), options)
    else:
        layers = (read_layout if options.format else edges.read)(_with_gaps(table), options)
    for layer in layers:
        layer.integer_ids = frame.select_dtypes("integer").shape[1] >= 2
    return layers


def _with_gaps(table: Table) -> Table:
    """A DataFrame cannot tell NA from an empty cell."""
    header, *rows = table.rows
    return replace(table, rows=[header, *([cell or GAP for cell in row] for row in rows)])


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
    graph.default_weight = "1"
    graph.vertices = [{str(k): v for k, v in data.items()} for _, data in source.nodes(data=True)]
    places = {node: place for place, node in enumerate(source)}
    for tail, head, data in source.edges(data=True):
        attributes = {
            str(name): "NaN" if isinstance(value, float) and math.isnan(value) else value
            for name, value in data.items()
        }
        graph.connect(places[tail], places[head], attributes)
    return graph


def _matrix_layer(item: Any, origin: str, options: Options, first: int) -> RawLayer:
    """A dense or sparse matrix, or a DataFrame whose labels name the nodes."""
    matrix, rows, columns, integer_ids = item, None, None, not first
    if isinstance(item, NamedMatrix):
        matrix, rows, columns = item.matrix, item.rows, item.columns
    elif isinstance(item, pd.DataFrame):
        axes = [None if isinstance(axis, pd.RangeIndex) else axis for axis in item.axes]
        rows, columns = (None if axis is None else [clean(v) for v in axis] for axis in axes)
        integer_ids &= all(axis is None or pd.api.types.is_integer_dtype(axis) for axis in axes)
        matrix = item.to_numpy()
    if matrix.ndim != 2:
        check_square(matrix.shape, origin)
    if matrix.shape[0] != matrix.shape[1] and not options.two_mode:
        raise two_mode(origin, "{} rows by {} columns, which is not square".format(*matrix.shape))
    if sparse.issparse(matrix) or (matrix.dtype.kind in "biuf" and not np.isinf(matrix).any()):
        grid = grids.number_grid(origin, matrix)
    else:
        cells = [[clean(value) or "NA" for value in row] for row in matrix.tolist()]
        grid = grids.text_grid(origin, cells, options, lambda _: origin)
    if options.two_mode:
        return grids.incidence_layer(grid, matrix.shape, rows, columns)
    layer = grids.square_layer(grid, matrix.shape[0], rows, columns, options, first)
    return replace(layer, integer_ids=integer_ids)
