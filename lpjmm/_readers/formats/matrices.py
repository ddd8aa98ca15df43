"""Matrices in tables, with or without names: square ones, and those of two modes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.errors import Doubt, InputError
from lpjmm._base.labels import some
from lpjmm._readers.node_tables.matching import as_r_writes, loosely
from lpjmm._readers.options import Options, question
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.cells import counts_up, is_blank, is_value, scale_of
from lpjmm._readers.tables.edge_header import named_header, with_uncommented_header
from lpjmm._readers.tables.grids import incidence_layer, square_layer, text_grid
from lpjmm._readers.tables.table import Table, find_column, reference
from lpjmm._readers.vocabulary import hints_at_measures


def with_row_names_first(table: Table) -> Table:
    """If a later column lists the names in the header, move it to the front."""
    header = table.rows[0]
    if len(table.rows) == len(header) > 4 and not all(map(is_value, header)):
        names = set(map(as_r_writes, header))
        for index, cell in enumerate(table.rows[1][1 : len(header)], 1):
            varied = as_r_writes(cell) in names and [cell] != table.rows[2][index : index + 1]
            if varied and {*map(as_r_writes, table.column(index))} == names:
                return _to_front(table, index)
    return table


def _to_front(table: Table, at: int) -> Table:
    return replace(table, rows=[row[at : at + 1] + row[:at] + row[at + 1 :] for row in table.rows])


def fits(table: Table, options: Options) -> bool:
    if options.columns is not None:
        return False
    # A matrix may call its nodes "id1" and "id2", as an edge list calls its columns.
    numbered = any(cell[-1:].isdigit() for cell in table.rows[table.title_length()])
    square = table.width > 4 and abs(len(table.rows) - table.title_length() - table.width) <= 1
    named = named_header(with_uncommented_header(table, options), options) is not None
    return ((square and numbered) or not named) and looks_like_matrix(table, options)


def looks_like_matrix(table: Table, options: Options) -> bool:
    """An edge list is narrow, or has text past its first column."""
    body = table.rows[_title_length(table) + 1 :]
    if table.width < 3 or not body:
        return False
    square = abs(len(body) - table.width) <= 1
    diagonal = {"".join(row[n : n + 1]) for n, row in enumerate(table.rows[-4:])}
    if table.width > 4 or (square and table.width == 4 and len(diagonal) == 1):
        cells = Counter(cell for row in body[:50] for cell in row[1:])
        values = sum(count for cell, count in cells.items() if is_value(cell, options.codes))
        # A long table is an edge list if two of its columns hold more values than ratings do.
        varied = sum(len({*table.column(n)}) > 5 for n in range(min(table.width, 40)))
        is_list = len(body) > table.width + 2 and varied > 1
        return values >= 0.75 * cells.total() and not is_list
    binary = all({"0", "1"}.issuperset(row[1:]) for row in body)
    headless = table.width == 4 and {"0", "1"}.issuperset(table.column(0))
    # Two-mode data have a row for each person, and may have few columns.
    incidence = len({row[0] for row in body}) == len(body) > 3 and "0" in table.column(-1)
    return binary and (abs(len(body) - table.width) <= 2 or headless or incidence)


def read(table: Table, options: Options) -> list[RawLayer]:
    table = _without_remarks(table.skip_title(_title_length(table)), options)
    width, first, header = table.width, table.rows[0], None
    if options.header or (options.header is None and are_names(first[-(width - 1) :], options)):
        square = len(table.rows) == width and len(first) == width
        if options.header or not square or _has_corner(table, options):
            header, table = first, table.after(1)
    table.require_width(width)
    size = len(table.rows)
    row_names = None
    if width == size + 1 and (header or are_names(table.column(0), options)):
        row_names = table.column(0) if len(set(table.column(0)) - {"0", "1"}) else None
    elif not all(is_value(cell, options.codes) for cell in table.column(0)) and size != width:
        row_names = table.column(0)
    if size != (n_columns := width - bool(row_names)):
        raise question(
            "two_mode",
            f"No ties were found in the columns of {table.name}. It has {size} rows and "
            f"{n_columns} columns, but an adjacency matrix must be square, unless it is two-mode. "
            f"If it is no matrix, set the option {option('columns')}, or for a survey the option "
            f"{option('questions')}.",
        )
    if header and len(header) not in (size, width):
        raise InputError(f"{table.name} names {len(header)} columns but has {size}. Fix that.")
    rows = [row[width - size : width] for row in table.rows] if row_names else table.rows
    grid = text_grid(table.name, rows, options, table.where, table.separator, range(size))
    return [square_layer(grid, size, row_names, header and header[-size:], options)]


def _title_length(table: Table) -> int:
    """Over a matrix, words that are too few to name its columns are a title too."""
    count = table.title_length()
    words = [cell for cell in table.rows[count] if cell]
    below = len(table.rows) - count - 1
    fewest_names = min(below, table.width - (below != table.width))
    return count + (table.width > 3 and len(words) < fewest_names and not all(map(is_value, words)))


def _without_remarks(table: Table, options: Options) -> Table:
    """Leave out a last column that holds only words."""
    last = table.width - 1
    words = [cell for cell in table.column(last) if cell]
    if len(words) < 2 or any(is_value(cell, options.codes) for cell in words):
        return table
    table.source.skip(f"the last column ({words[0]!r}), which holds no numbers")
    return replace(table, rows=[row[:last] + row[last + 1 :] for row in table.rows])


def are_names(cells: Sequence[str], options: Options) -> bool:
    words = sum(not is_value(cell, options.codes) for cell in cells)
    return words > len(cells) / 2 or len(set(cells)) == len(cells) > 2


def _has_corner(table: Table, options: Options) -> bool:
    """Whether a square table has names on both sides, and is not a matrix of distinct weights."""
    corner, *names = table.rows[0]
    side = table.column(0)[1:]
    if not is_value(corner) or not all(is_value(name, options.codes) for name in names):
        return True
    alike = is_blank(corner) and {*map(loosely, names)} == {*map(loosely, side)}
    return alike or counts_up(names, (0, 1))


def fits_two_modes(table: Table, options: Options) -> bool:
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


def read_two_modes(table: Table, options: Options) -> list[RawLayer]:
    table = _with_names_first(table.skip_title(table.title_length()), options)
    header = None
    if options.header or (options.header is None and _are_ids(table.rows[0][1:], options)):
        header, table = table.rows[0], table.after(1)
    width = max(table.width, len(header or ()))
    table.require_width(width)
    names = table.column(0) if _are_ids(table.column(0), options) else None
    if header and len(header := ["", *header][-width:]) < width:
        raise InputError(f"{table.name} names too few of its columns. Fix the header.")
    chosen = _second_side(table, header, options) if header and names else range(bool(names), width)
    rows = [[row[index] for index in chosen] for row in table.rows]
    grid = text_grid(table.name, rows, options, table.where, table.separator)
    columns = header and [header[index] for index in chosen]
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
        both = {"it describes the rows": alike, "it is a node": chosen}
        named = {m: {"columns": {"target": [reference(header, n) for n in both[m]]}} for m in both}
        raise Doubt(f"In {table.name}, the column {odd} is not named like the others.", named)
    return chosen


def _with_names_first(table: Table, options: Options) -> Table:
    """If one later column holds words that differ in every row, and all the others values."""
    columns = [set(table.column(index)[1:]) for index in range(table.width)]
    unique = (n for n, cells in enumerate(columns) if len(cells) == len(table.rows) - 1)
    wordy = [n for n in unique if not all(is_value(cell, options.codes) for cell in columns[n])]
    is_even = len({*map(len, table.rows)}) == 1
    return _to_front(table, wordy[0]) if len(wordy) == 1 and is_even else table


def _are_ids(cells: list[str], options: Options) -> bool:
    return are_names(cells, options) and not scale_of(cells, options)
