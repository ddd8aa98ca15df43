"""Matrices as lists of their cells, and the layers that they hold."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from lpjmm._base.errors import InputError
from lpjmm._base.labels import natural_order, some
from lpjmm._network.adjacency import unique_names
from lpjmm._network.limits import check_room
from lpjmm._readers.node_tables.matching import match_ids
from lpjmm._readers.options import Options, two_mode
from lpjmm._readers.raw import Cells, RawLayer
from lpjmm._readers.tables.cells import counts_up, is_number, says_no

Names = Sequence[str] | None

_ZERO = re.compile(r"-?0([.,]0*)?(e[+-]?0+)?", re.I)


def text_grid(
    origin: str,
    rows: Sequence[Sequence[str]],
    options: Options,
    where: Callable[[int], str],
    separator: str | None = None,
    own: Sequence[int] = (),
) -> RawLayer:
    """Its ends are rows and columns. `own` is the column of each row's own cell, which says nothing
    of what the others mean."""
    counts = Counter(chain.from_iterable(rows))
    counts.subtract(rows[row][column] for row, column in enumerate(own) if column >= 0)
    distinct = set(+counts)
    empty = set() if options.answers else set(filter(_ZERO.fullmatch, distinct))
    if not (empty or options.answers or any(map(says_no, distinct))):
        empty = {""}
    empty -= {*options.codes}
    columns = [[n for n, cell in enumerate(row) if cell not in empty] for row in rows]
    texts = [row[n] for row, kept in zip(rows, columns, strict=True) for n in kept]
    sources = np.repeat(range(len(rows)), list(map(len, columns)))
    ends = np.column_stack([sources, np.fromiter(chain(*columns), int, len(texts))]).astype(int)
    cells = Cells(texts, lambda number: where(sources[number]), separator, distinct)
    return RawLayer(origin, [], ends, cells=cells, grid=True)


def number_grid(origin: str, matrix: Any) -> RawLayer:
    """From a dense or a sparse matrix."""
    entries = sparse.coo_array(matrix, dtype=float)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    ends = np.column_stack(entries.coords).astype(int)
    return RawLayer(origin, [], ends, entries.data, grid=True)


def square_layer(
    grid: RawLayer, size: int, rows: Names, columns: Names, options: Options, first: int = 1
) -> RawLayer:
    """The columns are put in the order of the rows. Without names, ids count from `first`."""
    check_room(size)
    origin = grid.origin
    _check_names(origin, rows, columns)
    if rows and columns and rows != columns:
        places = match_ids(columns, rows)[0]
        odd = [name for name, place in zip(columns, places, strict=True) if place is None]
        if odd and counts_up(rows, (0, 1)):
            # They are the nodes of the columns, unless some would be tied to themselves.
            if options.two_mode is None and 1 < _ties_at(grid, range(size)) < size:
                raise two_mode(origin, f"it numbers its rows, and has the columns {some(odd, 3)}")
            rows = None
        elif len(odd) == size:
            raise two_mode(origin, f"the columns {some(odd, 3)} name no row")
        elif odd or len(set(places)) < size:
            odd = odd or list(columns)
            raise InputError(f"{origin}: the columns {some(odd)} name no row of their own. Fix it.")
        else:
            grid.ends[:, 1] = np.array(places)[grid.ends[:, 1]]
    if columns and not rows:
        _check_diagonal(grid, columns)
    if grid.cells:  # the diagonal may hold any mark
        own = np.flatnonzero(np.equal(*grid.ends.T))
        marks = [row for row in own.tolist() if not is_number(grid.cells.texts[row])]
        grid = grid.only(np.delete(np.arange(len(grid.ends)), marks))
    ids = list(rows or columns or map(str, range(first, first + size)))
    return replace(grid, ids=ids, anonymous=not (rows or columns))


def incidence_layer(grid: RawLayer, shape: Sequence[int], rows: Names, columns: Names) -> RawLayer:
    """A row for each node of the first side, and a column for each of the second."""
    check_room(sum(shape))
    _check_names(grid.origin, rows, columns)
    firsts, seconds = (
        names or [str(number + 1) for number in range(size)]
        for names, size in zip((rows, columns), shape, strict=True)
    )
    ends, sides = grid.ends + np.array([0, shape[0]]), np.repeat([0, 1], shape)
    return replace(grid, ids=[*firsts, *seconds], ends=ends, sides=sides)


def _check_names(origin: str, rows: Names, columns: Names) -> None:
    for what, names in (("rows", rows or ()), ("columns", columns or ())):
        unique_names(f"{origin}, in its {what},", names, len(names))
        if "" in names:
            raise InputError(f"{origin}: one of the {what} has no name. Name all or none.")


def _ties_at(grid: RawLayer, columns: Sequence[int]) -> int:
    """How many rows have a number other than 0 in their one of these `columns`."""
    found = np.flatnonzero(grid.ends[:, 1] == np.array(columns)[grid.ends[:, 0]])
    if grid.cells is None:
        return int((~np.isnan(grid.values[found])).sum())
    return sum(is_number(cell) and not says_no(cell) for cell in grid.cells.only(found).texts)


def _check_diagonal(grid: RawLayer, columns: Sequence[str]) -> None:
    column_of = {name: place for place, name in enumerate(columns)}
    in_order = [column_of[name] for name in natural_order(columns)]
    if _ties_at(grid, range(len(columns))) and not _ties_at(grid, in_order):
        raise InputError(
            f"{grid.origin} has no row names, and its diagonal suggests that the columns are in "
            "another order than the rows. Name the rows, or order both alike."
        )
