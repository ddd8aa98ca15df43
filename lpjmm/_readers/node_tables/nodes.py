"""Node tables: their header, their id column and their attribute columns."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.errors import Doubt, InputError
from lpjmm._base.labels import some
from lpjmm._network.codes import codes_by_column, require_no_codes
from lpjmm._readers.node_tables.matching import match_ids
from lpjmm._readers.options import Column, Options, plain
from lpjmm._readers.raw import do_restart, qualified
from lpjmm._readers.surveys.sheet import header_of
from lpjmm._readers.surveys.tools import real_responses
from lpjmm._readers.tables.cells import is_blank, is_number, is_value, parse_numbers
from lpjmm._readers.tables.edge_header import has_words_over_numbers
from lpjmm._readers.tables.table import TITLE_ROWS, Table, find_column, reference
from lpjmm._readers.tables.totals import SUMMARY_NAMES
from lpjmm._readers.vocabulary import is_place

_ID_NAMES = ("id", "nodeid", "node", "vertex", "name", "label", "actor", "person", "nodelabel")
_CODE = re.compile(r"0\d+|\d{16,}")  # as a number it would lose a leading zero or its last digits
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_CATEGORIES = {"none", "-"}  # gaps among numbers, but answers among words


@dataclass(frozen=True)
class NodeTable:
    table: Table
    header: list[str] | None
    attribute_columns: list[int]
    options: Options
    positional: bool = False  # its format has no ids
    from_one: bool = False  # its format counts rows from 1
    declared: Any = None  # the DataFrame that it came from, whose types hold
    group_columns: tuple[int, ...] = ()  # those of the option within, if it has them

    @classmethod
    def parse(cls, table: Table, attribute: Sequence[Column], options: Options) -> "NodeTable":
        table = _with_uncommented_header(table, attribute, options)
        start = 0 if table.headed else _named_header(table, attribute, options)
        table = table.skip_title(table.title_length() if start is None else start)
        header = None
        if start is not None or _has_header(table, attribute, options):
            found = header_of(table)
            header, table = found.names, table.after(found.length)
            if len(header) == table.width - 1:  # R's write.table does not name the row names
                header = ["", *header]
            table = real_responses(header, table)
        width = len(header) if header else table.width
        table.require_width(width)
        columns = [find_column(column, header, width, table.name) for column in attribute]
        groups: tuple[int, ...] = ()
        if {plain(str(column)) for column in options.within} <= set(map(plain, header or ())):
            groups = tuple(find_column(c, header, width, table.name) for c in options.within)
        return cls(table, header, columns, options, group_columns=groups)

    def groups(self) -> list[str] | None:
        """Each row's group, which is empty if a cell of it is."""
        if not self.group_columns:
            return None
        rows = zip(*map(self.table.column, self.group_columns), strict=True)
        return ["" if any(map(is_blank, row)) else ":".join(row) for row in rows]

    @cached_property
    def ids_restart(self) -> bool:
        groups, columns = self.groups(), self.id_columns()
        return bool(groups and columns and do_restart(zip(groups, columns[0], strict=True)))

    @cached_property
    def names(self) -> list[str]:
        header = self.header or [""] * self.table.width
        return [name or f"column {index + 1}" for index, name in enumerate(header)]

    def id_columns(self) -> list[list[str]]:
        return [self.table.column(index) for index in self._id_candidates()]

    def _id_candidates(self) -> list[int]:
        """The columns that may hold the ids, likeliest first."""
        if (given := self.options.id_column) is not None:
            return [find_column(given, self.header, len(self.names), self.table.name)]
        header = [plain(name) for name in self.header or []]
        if self.positional:
            return []
        if self.table.headed and self.table.comments and header[:1] == ["index"]:
            return [0]  # Netzschleuder's ties refer to it, whatever other ids there are
        if named := [header.index(name) for name in _ID_NAMES if name in header]:
            return named
        numbered = self.header and not self.header[0] and self.table.column(0)[0] in {"0", "1"}
        first = [1, 0] if numbered and len(header) > 1 else [0]
        taken = {*self.attribute_columns, *self.group_columns}
        usable = [index for index in first if index not in taken]
        return usable or [index for index in range(len(self.names)) if index not in taken][:1]

    def ids(self, wanted: Sequence[str] | None) -> list[str] | None:
        """The ids that best match `wanted`. If the ties have none, the table may lack them too."""
        columns = {index: self.table.column(index) for index in self._id_candidates()}
        for index in columns if self.ids_restart else ():
            columns[index] = list(map(qualified, self.groups() or (), columns[index]))
        if wanted is None and self.options.id_column is None:
            columns = {i: cells for i, cells in columns.items() if self._may_be_ids(i, cells)}
        if wanted and (numbers := self._row_numbers(wanted, columns)):
            return numbers
        if not columns:
            return None
        index = min(columns, key=lambda i: match_ids(wanted or [], columns[i])[0].count(None))
        cells, name = columns[index], self.names[index]
        if "" in cells:
            raise InputError(f"{self.table.where(cells.index(''))} has no id. Fill in {name!r}.")
        if plain(cells[-1]) in SUMMARY_NAMES and cells[-1] not in (wanted or []):
            raise InputError(f"{self.table.where(-1)} looks like a summary row. Remove it.")
        if twice := [cell for cell, count in Counter(cells).items() if count > 1]:
            places = {n: reference(self.names, i) for i, n in enumerate(self.names) if is_place(n)}
            raise Doubt(
                f"{self.table.name} has duplicate ids in {name!r}: {some(twice)}. Make them "
                f"unique, or set the option {option('id_column')} or {option('within')}.",
                {f"they start anew in each {n!r}": {"within": [places[n]]} for n in places},
            )
        return cells

    def _row_numbers(self, wanted: Sequence[str], columns: dict[int, list[str]]) -> list[str]:
        """These are the ids if the ties are numbered and the table has no such column."""
        if self.options.id_column is not None or not all(map(str.isdecimal, wanted)):
            return []
        for index, cells in columns.items():
            matched = len(wanted) - match_ids(wanted, cells)[0].count(None)
            numeric = all(map(is_number, cells)) and plain(self.names[index]) in _ID_NAMES
            if numeric or (2 * matched > len(wanted) and len({*cells}) > 0.8 * len(cells)):
                return []
        size, numbers = len(self.table.rows), {int(node[:18]) for node in wanted}
        firsts = [n for n in (1, 0) if n <= min(numbers) and max(numbers) < size + n]
        if len(firsts) > 1 and not (self.from_one or self.options.match):
            either = {"they count from 1": "number", "they count from 0": "position"}
            cause = f"{self.table.name} has no ids, so the ties must refer to its rows by number."
            raise Doubt(cause, {meaning: {"match": match} for meaning, match in either.items()})
        firsts = firsts[-1:] if self.options.match == "position" else firsts[:1]
        return [str(first + row) for first in firsts for row in range(size)]

    def _codes(self, index: int) -> list[str]:
        """A bare code is for the attribute, or for every column if there is none."""
        bare = index in self.attribute_columns or not self.attribute_columns
        parts = (code.rpartition("=") for code in self.options.attribute_missing)
        own = plain(self.names[index])
        return [code for name, _, code in parts if (plain(name) == own if name else bare)]

    def attribute(self) -> pd.DataFrame:
        columns = {
            self.names[index]: parse_numbers(
                self.table.column(index),
                codes=self._codes(index),
                decimal=self.options.decimal,
                separator=self.table.separator,
                where=self.table.where,
                advice=f"The attribute {self.names[index]!r} must be numeric; list codes for "
                f"missing values in the option {option('attribute_missing')}.",
            )
            for index in self.attribute_columns
        }
        require_no_codes(codes_by_column(columns, self.options.literal))
        return pd.DataFrame(columns)

    def frame(self, ids: list[str]) -> pd.DataFrame:
        """Every column, with numbers as numbers and gaps as NaN."""
        for name in {code.rpartition("=")[0] for code in self.options.attribute_missing} - {""}:
            find_column(name, self.names, len(self.names), self.table.name)
        kinds = [] if self.declared is None else self.declared.dtypes
        categories = {n for n, kind in enumerate(kinds) if isinstance(kind, pd.CategoricalDtype)}
        categories -= {*self.attribute_columns}
        columns, rows = [], [line - 1 for line in self.table.lines]
        for index in range(len(self.names)):
            if self.table.column(index) == ids:
                whole = all(map(_WHOLE.fullmatch, ids))  # so that their spelling is kept
                columns.append(pd.Series(list(map(int, ids)) if whole else ids))
                continue
            column = _typed(self.table, index, self._codes(index), self.options.decimal)
            # Categories whose labels are numbers, such as rooms, stay categories.
            if index in categories and pd.api.types.is_numeric_dtype(column):
                labels = self.declared.iloc[rows, index].reset_index(drop=True)
                column = labels.where(column.notna())
            columns.append(column)
        return pd.concat(columns, axis=1).set_axis(self.names, axis=1)

    def _may_be_ids(self, index: int, cells: list[str]) -> bool:
        if plain(self.names[index]) in _ID_NAMES:
            return True
        whole = all(cell.isdecimal() or not is_value(cell) for cell in cells)
        leads = all(not name for name in (self.header or ["?"])[:index])
        return leads and whole and len(set(cells)) == len(cells)


def _with_uncommented_header(table: Table, attribute: Sequence[Column], options: Options) -> Table:
    commented = table.with_commented_header()
    if commented is None or options.nodes_header is False:
        return table
    unset = replace(options, nodes_header=None)
    if _named_header(table, attribute, options) is not None or _has_header(table, [], unset):
        return table
    usual = {"index", *_ID_NAMES} & set(map(plain, commented.rows[0]))
    return commented if usual or _named_header(commented, attribute, options) == 0 else table


def _named_header(table: Table, attribute: Sequence[Column], options: Options) -> int | None:
    if options.nodes_header is False:
        return None
    given = [*attribute, options.id_column]
    names = {plain(c) for c in given if isinstance(c, str) and not c.isdecimal()}
    rows = [(n, set(map(plain, row))) for n, row in enumerate(table.rows[:TITLE_ROWS])]
    rows = [(n, cells) for n, cells in rows if len(table.rows[n]) >= table.width - 1]
    found = [n for n, cells in rows if (names <= cells if names else cells & set(_ID_NAMES))]
    # A title may use the same words, but then it is seldom as wide as the table.
    return min(found, key=lambda n: len(table.rows[n]) != table.width, default=None)


def _has_header(table: Table, attribute: Sequence[Column], options: Options) -> bool:
    if options.nodes_header is not None:
        return options.nodes_header
    if any(not str(column).isdecimal() for column in attribute):
        return not all(map(is_value, table.rows[0]))
    return has_words_over_numbers(table, replace(options, missing=options.attribute_missing))


def _typed(table: Table, index: int, codes: Sequence[str], decimal: str | None) -> pd.Series:
    """Numbers if all cells are, else text; gaps and `codes` are NaN in both."""
    cells = table.column(index)
    filled = [cell for cell in cells if not is_blank(cell) and cell not in codes]
    are_numbers = all(is_number(cell) and not _CODE.fullmatch(cell) for cell in set(filled))
    if are_numbers and not (filled and all(map(str.isalpha, filled))):
        with suppress(InputError):  # one whose decimal mark is open stays text
            numbers = parse_numbers(
                cells, codes=codes, decimal=decimal, separator=table.separator, where=table.where
            )
            whole = (np.abs(numbers) < 2**53).all() and (numbers % 1 == 0).all()
            return pd.Series(numbers.astype(int) if whole else numbers)
    gaps = {c for c in set(cells) if c in codes or (is_blank(c) and c.lower() not in _CATEGORIES)}
    return pd.Series([np.nan if cell in gaps else cell for cell in cells])
