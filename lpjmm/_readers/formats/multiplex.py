"""The multilayer edge lists of muxViz and the CoMuNe archive, with their side files."""

import re
from pathlib import Path

from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._network.adjacency import MIN_NODES
from lpjmm._readers.content.unpacking import InputFile
from lpjmm._readers.formats.edges import listed_layers
from lpjmm._readers.layers.direction import share_direction
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.options import Options, plain
from lpjmm._readers.tables.column_kinds import overlap
from lpjmm._readers.tables.edge_columns import Roles
from lpjmm._readers.tables.edge_header import named_header, with_uncommented_header
from lpjmm._readers.tables.numbers import is_value
from lpjmm._readers.tables.table import Table, text_table


def fits(table: Table, options: Options) -> bool:
    if options.columns or table.width not in (3, 4, 5):
        return False
    if _names_two_layers(table.rows[0]):
        return True
    if table.file is None or table.file.suffix != ".edges":
        return False
    if named_header(with_uncommented_header(table, options), options) is not None:
        return False
    if _is_marked(table) or _has_two_layers(table):
        return True
    # Other .edges files hold source, target, weight and time.
    first, second, third = (set(table.column(index)) for index in range(3))
    nodes_first = len(first) >= MIN_NODES and len(first) > len(third)
    return table.width == 4 and not (
        nodes_first and overlap(first, second) > overlap(second, third)
    )


def read(table: Table, options: Options, notes: Notes) -> list[RawLayer]:
    """Rows of layer, node, node, or of node, layer, node, layer; and then perhaps a weight."""
    table = table.skip_title(table.title_length(), notes)
    extended = _names_two_layers(table.rows[0]) or table.width == 5 or _has_two_layers(table)
    named = _names_two_layers(table.rows[0]) or named_header(table, options) == 0
    worded = table.width == 4 + extended and not is_value(table.rows[0][-1], options.codes)
    if options.header or (options.header is None and (named or worded)):
        table = table.after(1)
    table.require_width(width := min(max(table.width, 3 + extended), 4 + extended))
    roles = Roles(0, 2, layer=1) if extended else Roles(1, 2, layer=0)
    if width == 4 + extended:
        roles.values, roles.weighted = {"weight": width - 1}, True
    if not (options.format or named or _is_marked(table)):
        order = "node, layer, node, layer" if extended else "layer, source, target"
        notes.warn(
            f"{table.name}: the columns were taken as {order}{', weight' * roles.weighted}. The "
            "option columns gives another order."
        )
    nodes = table.column(0) + table.column(2) if extended else None
    body = _within_layers(table, notes) if extended else table
    layers = listed_layers(body, roles, options, notes, more_ids=nodes or ())
    if extended:
        share_direction(layers, notes)
    if table.file and (side := side_file(table.file, "layers", notes)):
        names = {row[0]: " ".join(row[1:]) for row in text_table(side, options, notes).rows}
        notes.say(f"{table.name}: the layers' names come from {side.name}.")
        for layer in layers:
            layer.own_name = layer.name
            layer.name = names.get(str(layer.name), "").strip() or layer.name
    return layers


def side_file(file: InputFile, kind: str, notes: Notes) -> InputFile | None:
    stem = re.sub(r"(?i)_multiplex$", "", Path(file.name).stem)
    return next(iter(file.beside(rf"{re.escape(stem)}_{kind}\.txt", notes)), None)


def _is_marked(table: Table) -> bool:
    return table.file is not None and table.file.name.lower().endswith("_multiplex.edges")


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


def _within_layers(table: Table, notes: Notes) -> Table:
    kept = [number for number, row in enumerate(table.rows) if row[1] == row[3]]
    if not kept:
        raise InputError(f"{table.name} has ties only between layers, and the models have none.")
    if across := len(table.rows) - len(kept):
        notes.warn(f"{table.name}: {across} tie(s) between layers left out; the models have none.")
    return table.only(kept)
