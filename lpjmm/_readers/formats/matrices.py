"""Adjacency matrices in tables, with or without names."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from lpjmm._base.doubt import Doubt
from lpjmm._base.errors import InputError
from lpjmm._readers.node_tables.matching import as_r_writes, loosely
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.column_kinds import are_row_numbers
from lpjmm._readers.tables.edge_header import named_header, with_uncommented_header
from lpjmm._readers.tables.grids import square_layer, text_grid
from lpjmm._readers.tables.numbers import is_blank, is_value
from lpjmm._readers.tables.table import Table


def with_row_names_first(table: Table) -> Table:
    """If a later column lists the names in the header, move it to the front."""
    header = table.rows[0]
    if len(table.rows) == len(header) > 4 and not all(map(is_value, header)):
        names = set(map(as_r_writes, header))
        for index, cell in enumerate(table.rows[1][: len(header)]):
            varied = (
                index and as_r_writes(cell) in names and [cell] != table.rows[2][index : index + 1]
            )
            others = names - {as_r_writes(header[index])}
            if varied and set(map(as_r_writes, table.column(index)[1:])) == others:
                rows = [[*r[index : index + 1], *r[:index], *r[index + 1 :]] for r in table.rows]
                return replace(table, rows=rows)
    return table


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
    if table.width > 4 or (square and table.width == 4 and _has_one_diagonal(table.rows, options)):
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


def _has_one_diagonal(rows: list[list[str]], options: Options) -> bool:
    diagonal = {"".join(row[n : n + 1]) for n, row in enumerate(rows[-4:])}
    return len(diagonal) == 1 and is_value(diagonal.pop(), options.codes)


def read(table: Table, options: Options) -> list[RawLayer]:
    table = _without_remarks(table.skip_title(_title_length(table)), options)
    width, first = table.width, table.rows[0]
    header = None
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
        raise Doubt(
            f"No ties were found in the columns of {table.name}. It has {size} rows and "
            f"{n_columns} columns, but an adjacency matrix must be square. If it is no matrix, set "
            "the option columns, and for a survey also the option questions.",
            {"it is two-mode data, with different things in rows and columns": {"two_mode": True}},
        )
    if header and len(header) not in (size, width):
        raise InputError(
            f"{table.name} names {len(header)} columns but has {size}. Fix the header."
        )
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
    table.source.skip("the last column, which holds no numbers")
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
    return are_row_numbers(names) or (
        is_blank(corner) and {*map(loosely, names)} == {*map(loosely, side)}
    )
