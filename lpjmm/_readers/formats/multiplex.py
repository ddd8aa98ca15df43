"""The multilayer edge lists of muxViz and the CoMuNe archive, with their side files."""

import re
from dataclasses import replace
from pathlib import Path

from lpjmm._base.errors import InputError
from lpjmm._network.limits import MIN_NODES
from lpjmm._readers.content.source import Source
from lpjmm._readers.content.unpacking import beside
from lpjmm._readers.formats.edges import listed
from lpjmm._readers.options import Options, plain
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.cells import is_value, overlap
from lpjmm._readers.tables.edge_header import named_header, with_uncommented_header
from lpjmm._readers.tables.table import Table, text_table


def fits(table: Table, options: Options) -> bool:
    if options.columns or table.width not in (3, 4, 5):
        return False
    if _names_two_layers(table.rows[0]):
        return True
    if table.source.suffix != ".edges":
        return False
    if named_header(with_uncommented_header(table, options), options) is not None:
        return False
    if _is_marked(table) or _has_two_layers(table):
        return True
    # Other .edges files hold source, target, weight and time.
    first, second, third = (set(table.column(index)) for index in range(3))
    nodes_first = len(first) >= MIN_NODES and len(first) > len(third)
    nodes_first &= overlap(first, second) > overlap(second, third)
    return table.width == 4 and not nodes_first


def read(table: Table, options: Options) -> list[RawLayer]:
    """Rows of layer, node, node, or of node, layer, node, layer; and then perhaps a weight."""
    table = table.skip_title(table.title_length())
    extended = _names_two_layers(table.rows[0]) or table.width == 5 or _has_two_layers(table)
    named = _names_two_layers(table.rows[0]) or named_header(table, options) == 0
    worded = table.width == 4 + extended and not is_value(table.rows[0][-1], options.codes)
    if options.header or (options.header is None and (named or worded)):
        table = table.after(1)
    table.require_width(width := min(max(table.width, 3 + extended), 4 + extended))
    header = {int(extended): "layer"} | ({width - 1: "weight"} if width == 4 + extended else {})
    nodes = table.column(0) + table.column(2) if extended else []
    body = _within_layers(table) if extended else table
    layer = listed(body, header, (1 - extended, 2), options, (nodes, ()))
    order = "node, layer, node, layer" if extended else "layer, source, target"
    layer.layout, layer.one_graph = f"rows of {order}{', weight' * (len(header) > 1)}", extended
    if layer.columns and (side := side_file(table.source, "layers")):
        names = {row[0]: " ".join(row[1:]).strip() for row in text_table(side, options).rows}
        layer.columns = replace(layer.columns, labels=names)
    return [layer]


def side_file(file: Source, kind: str) -> Source | None:
    stem = re.sub(r"(?i)_multiplex$", "", Path(file.name).stem)
    return next(iter(beside(file, rf"{re.escape(stem)}_{kind}\.txt")), None)


def _is_marked(table: Table) -> bool:
    return table.source.name.lower().endswith("_multiplex.edges")


def _names_two_layers(row: list[str]) -> bool:
    marked = ["layer" in plain(cell) for cell in row[:4]]
    return marked == [False, True, False, True] and row[1] != row[3] and not is_value(row[0])


def _has_two_layers(table: Table) -> bool:
    """Whether rows stay within a layer, or else join a node to itself."""
    if table.width < 4 or (table.width == 4 and _is_marked(table)):
        return False
    regular = sum(row[1] == row[3] or row[0] == row[2] for row in table.rows if len(row) > 3)
    if table.width == 4:
        few_layers = len(set(table.column(1))) < len(set(table.column(0)))
        return regular == len(table.rows) and few_layers
    return regular > len(table.rows) / 2 and len(set(table.column(0)) - {"0", "1"}) > 0


def _within_layers(table: Table) -> Table:
    kept = [number for number, row in enumerate(table.rows) if row[1] == row[3]]
    if not kept:
        raise InputError(f"{table.name} has ties only between layers, and the models have none.")
    if across := len(table.rows) - len(kept):
        table.source.skip(f"{across} tie(s) between layers")
    return table.only(kept)
