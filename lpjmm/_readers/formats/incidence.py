"""Two-mode tables: a row for each node of one side, and a column for each of the other."""

import re
from collections import Counter
from dataclasses import replace

import pandas as pd

from lpjmm._base.doubt import Doubt
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._readers.formats.matrices import are_names
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.answers import scale_of
from lpjmm._readers.tables.edge_header import named_header, with_uncommented_header
from lpjmm._readers.tables.grids import incidence_layer, text_grid
from lpjmm._readers.tables.numbers import is_value
from lpjmm._readers.tables.table import Table, find_column, reference
from lpjmm._readers.vocabulary import hints_at_measures


def fits(table: Table, options: Options) -> bool:
    """An edge list has ids in its second column, where this has values."""
    if options.format or options.columns is not None:
        return options.format == "matrix" or len(options.named("target")) > 1
    table = _with_names_first(table, options)
    body = table.rows[table.title_length() + 1 :]
    if table.width < 3 or not body:
        return False
    if table.width < 6 and named_header(with_uncommented_header(table, options), options):
        return False
    second = {cell for row in body for cell in row[1:2]}
    if scale_of(second, options) or second <= {"0", "1", "", "NA", *options.codes}:
        return True
    firsts = [row[0] for row in body]
    once = len(set(firsts)) == len(firsts) or table.width > 4
    return once and all(is_value(cell, options.codes) for row in body for cell in row[1:])


def read(table: Table, options: Options) -> list[RawLayer]:
    table = _with_names_first(table.skip_title(table.title_length()), options)
    header = None
    if options.header or (options.header is None and _are_ids(table.rows[0][1:], options)):
        header, table = table.rows[0], table.after(1)
    width = max(table.width, len(header or ()))
    table.require_width(width)
    names = table.column(0) if _are_ids(table.column(0), options) else None
    size = width - bool(names)
    if header and len(header) < size:
        raise InputError(
            f"{table.name} names {len(header)} columns but has {size}. Fix the header."
        )
    if header and names:
        header = ["", *header][-width:]
    chosen = (
        _second_side(table, header, options) if header and names else range(width - size, width)
    )
    rows = [[row[index] for index in chosen] for row in table.rows]
    grid = text_grid(table.name, rows, options, table.where, table.separator)
    columns = header and [header[index - width] for index in chosen]
    layer = incidence_layer(grid, (len(rows), len(chosen)), names, columns)
    if header and names and (rest := sorted({*range(1, width)} - {*chosen})):
        about = pd.DataFrame({header[index]: table.column(index) for index in rest}, dtype=object)
        layer.node_table = about.reindex(range(len(layer.ids)))
    layer.layout = f"{len(rows)} rows of one side, by {some(layer.ids[len(rows) :], 20)}"
    return [layer]


def _second_side(table: Table, header: list[str], options: Options) -> list[int]:
    """The columns that are nodes. Others, such as age, describe the rows."""
    if options.named("target"):
        return [find_column(c, header, len(header), table.name) for c in options.named("target")]
    chosen = [n for n in range(1, len(header)) if not hints_at_measures(header[n])]
    if 2 * len(chosen) < len(header):
        chosen = list(range(1, len(header)))
    frames = {index: re.sub(r"\d+", "#", header[index]) for index in chosen}
    ((usual, count),) = Counter(frames.values()).most_common(1)
    if "#" in usual and len(chosen) > count > max(2, len(chosen) / 2):
        alike = [index for index in chosen if frames[index] == usual]
        odd = some([header[index] for index in chosen if frames[index] != usual])
        raise Doubt(
            f"In {table.name}, the column {odd} is not named like the others.",
            {
                meaning: {"columns": {"target": [reference(header, index) for index in columns]}}
                for meaning, columns in (("it describes the rows", alike), ("it is a node", chosen))
            },
        )
    return chosen


def _with_names_first(table: Table, options: Options) -> Table:
    """If one later column holds words that differ in every row, and all the others values."""
    body = table.after(1)
    wordy = [
        index
        for index, cells in enumerate({*body.column(n)} for n in range(table.width))
        if not scale_of(cells, options) and not all(is_value(c, options.codes) for c in cells)
    ]
    wordy = [index for index in wordy if len({*body.column(index)}) == len(body.rows)]
    if len(wordy) != 1 or not (at := wordy[0]):
        return table
    if len({*map(len, table.rows)}) > 1:
        return table
    return replace(table, rows=[[row[at], *row[:at], *row[at + 1 :]] for row in table.rows])


def _are_ids(cells: list[str], options: Options) -> bool:
    return are_names(cells, options) and not scale_of(cells, options)
