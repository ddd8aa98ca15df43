"""Adjacency matrices in tables, with or without names."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from operator import not_

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Bools, Floats
from lpjmm._network.adjacency import check_size, unique_names
from lpjmm._readers.content.unsupported import two_mode
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.layers.tie_values import tie_values
from lpjmm._readers.node_tables.matching import as_r_writes, match_ids, natural_order
from lpjmm._readers.options import Options
from lpjmm._readers.tables.column_kinds import are_row_numbers
from lpjmm._readers.tables.edge_header import named_header, with_uncommented_header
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
    if table.width > 4:
        cells = Counter(cell for row in body[:50] for cell in row[1:])
        values = sum(count for cell, count in cells.items() if is_value(cell, options.codes))
        return values >= 0.75 * cells.total()
    binary = all({"0", "1"}.issuperset(row[1:]) for row in body)
    headless = table.width == 4 and {"0", "1"}.issuperset(table.column(0))
    # Two-mode data have a row for each person, and may have few columns.
    incidence = len({row[0] for row in body}) == len(body) > 3 and "0" in table.column(-1)
    return binary and (abs(len(body) - table.width) <= 2 or headless or incidence)


def read(table: Table, options: Options, notes: Notes) -> list[RawLayer]:
    table = _without_remarks(table.skip_title(_title_length(table), notes), options, notes)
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
        raise InputError(
            f"No ties were found in the columns of {table.name}. It has {size} rows and "
            f"{n_columns} columns, but an adjacency matrix must be square. If rows and columns are "
            "different things, it is two-mode data: set the option two_mode. If it is no "
            "matrix, set the option columns, and for a survey also the option questions."
        )
    check_size(size)
    if header and len(header) not in (size, width):
        raise InputError(
            f"{table.name} names {len(header)} columns but has {size}. Fix the header."
        )

    matrix = _values(table, size, options, notes)
    return [named_matrix(matrix, row_names, header and header[-size:], table.name, notes)]


def _values(table: Table, size: int, options: Options, notes: Notes) -> Floats:
    """Each distinct cell is parsed once. The diagonal may hold any mark."""

    def rows() -> Iterator[list[str]]:
        for number, row in enumerate(table.rows):
            cells = row[table.width - size : table.width]
            cells[number] = cells[number] if cells[number] and is_value(cells[number]) else "NA"
            yield cells

    def where(place: int) -> str:
        return table.where(next(n for n, cells in enumerate(rows()) if distinct[place] in cells))

    distinct = list(dict.fromkeys(chain.from_iterable(rows())))
    parsed = tie_values(distinct, options, where, table.separator).tolist()
    value_of = dict(zip(distinct, parsed, strict=True)).__getitem__
    matrix = np.fromiter(map(value_of, chain.from_iterable(rows())), float, size**2)
    matrix = matrix.reshape(size, size)
    if "" in distinct and "" not in options.codes:
        blank = np.fromiter(map(not_, chain.from_iterable(rows())), bool, size**2)
        _settle_blanks(matrix, blank.reshape(size, size), table.name, notes)
    return matrix


def named_matrix(
    matrix: Floats, rows: list[str] | None, columns: list[str] | None, origin: str, notes: Notes
) -> RawLayer:
    """Put the columns in the order of the rows."""
    size = len(matrix)
    for what, names in (("rows", rows), ("columns", columns)):
        unique_names(f"{origin}, in its {what},", names or range(size), size)
        if names and "" in names:
            raise InputError(f"{origin}: one of the {what} has no name. Name all or none.")
    if rows and columns and rows != columns:
        places = match_ids(columns, rows)[0]
        odd = [name for name, place in zip(columns, places, strict=True) if place is None]
        if odd and are_row_numbers(rows):
            notes.warn(
                f"{origin}: the row names ({some(rows, 3)}) were dropped as mere numbers, and the "
                f"rows taken to be the nodes of the columns ({some(columns, 3)}). If they are "
                "other things, it is two-mode data: set the option two_mode."
            )
            rows = None
        elif len(odd) == size:
            raise two_mode(origin, f"the columns {some(odd, 3)} name no row")
        elif odd or len(set(places)) < size:
            raise InputError(
                f"{origin}: the columns {some(odd or columns)} name no row of their own. Fix them."
            )
        else:
            matrix = matrix[:, np.argsort(np.array(places))]
    if columns and not rows and np.nansum(matrix.diagonal()):
        column_of = {name: place for place, name in enumerate(columns)}
        if not np.nansum(matrix[range(size), [column_of[n] for n in natural_order(columns)]]):
            raise InputError(
                f"{origin} has no row names, and its diagonal suggests that the columns are in "
                "another order than the rows. Name the rows, or order both alike."
            )
    ids = rows or columns
    return RawLayer(
        origin, None, ids or [str(n + 1) for n in range(size)], matrix, anonymous=not ids
    )


def _title_length(table: Table) -> int:
    """Over a matrix, words that are too few to name its columns are a title too."""
    count = table.title_length()
    words = [cell for cell in table.rows[count] if cell]
    below = len(table.rows) - count - 1
    fewest_names = min(below, table.width - (below != table.width))
    return count + (table.width > 3 and len(words) < fewest_names and not all(map(is_value, words)))


def _without_remarks(table: Table, options: Options, notes: Notes) -> Table:
    """Leave out a last column that holds only words."""
    last = table.width - 1
    words = [cell for cell in table.column(last) if cell]
    if len(words) < 2 or any(is_value(cell, options.codes) for cell in words):
        return table
    notes.warn(f"{table.name}: the last column ({words[0]!r}) holds no numbers, and was not used.")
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
    return are_row_numbers(names) or (is_blank(corner) and set(names) == set(side))


def _settle_blanks(matrix: Floats, blank: Bools, origin: str, notes: Notes) -> None:
    if (matrix == 0).sum() > (matrix.diagonal() == 0).sum():
        notes.warn(f"{origin}: {blank.sum()} empty cell(s) were read as missing pairs.")
    else:
        matrix[blank] = 0
        notes.warn(
            f"{origin} has no zeros, so its {blank.sum()} empty cell(s) were read as non-ties. If "
            "they are missing, put '' in the option missing."
        )
