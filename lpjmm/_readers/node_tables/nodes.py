"""Node tables: their header, their id column and their attribute columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._network.adjacency import unique_names
from lpjmm._readers.layers.groups import do_restart, qualified
from lpjmm._readers.node_tables.matching import match_ids
from lpjmm._readers.node_tables.node_columns import as_declared, id_series, typed_series
from lpjmm._readers.options import Column, Options, plain
from lpjmm._readers.tables.header_rows import header_of
from lpjmm._readers.tables.numbers import is_blank, is_number, is_value, parse_numbers
from lpjmm._readers.tables.table import TITLE_ROWS, Table, find_column
from lpjmm._readers.tables.totals import SUMMARY_NAMES

_ID_NAMES = ("id", "nodeid", "node", "vertex", "name", "label", "actor", "person", "nodelabel")


@dataclass(frozen=True)
class NodeTable:
    table: Table
    header: list[str] | None
    attribute_columns: list[int]
    options: Options
    positional: bool = False  # its format has no ids
    declared: pd.DataFrame | None = None  # the DataFrame that it came from, whose types hold
    group_columns: tuple[int, ...] = ()  # those of the option within, if it has them

    @classmethod
    def parse(
        cls, table: Table, attribute: Sequence[Column], options: Options, notes: Notes
    ) -> "NodeTable":
        table = _with_uncommented_header(table, attribute, options)
        start = _named_header(table, attribute, options)
        if table.headed:
            start = 0
        table = table.skip_title(table.title_length() if start is None else start, notes)
        header = None
        if start is not None or _has_header(table, attribute, options):
            found = header_of(table)
            header, table = found.names, table.after(found.length)
            if found.length > 1:
                notes.say(f"{table.name}: the first {found.length} rows are the header.")
            if len(header) == table.width - 1:  # R's write.table does not name the row names
                header = ["", *header]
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

    @property
    def names(self) -> list[str]:
        header = self.header or [""] * self.table.width
        return [name or f"column {index + 1}" for index, name in enumerate(header)]

    def id_columns(self) -> list[list[str]]:
        return [self.table.column(index) for index in self._id_candidates()]

    def _id_candidates(self) -> list[int]:
        """The columns that may hold the ids, likeliest first."""
        if self.options.id_column is not None:
            return [
                find_column(self.options.id_column, self.header, len(self.names), self.table.name)
            ]
        header = [plain(name) for name in self.header or []]
        if self.positional:
            return []
        if self.table.headed and self.table.file and header[:1] == ["index"]:
            return [0]  # Netzschleuder's ties refer to it, whatever other ids there are
        named = [header.index(name) for name in _ID_NAMES if name in header]
        if named:
            return named
        numbered = self.header and not self.header[0] and self.table.column(0)[0] in {"0", "1"}
        first = [1, 0] if numbered and len(header) > 1 else [0]
        taken = {*self.attribute_columns, *self.group_columns}
        usable = [index for index in first if index not in taken]
        return usable or [index for index in range(len(self.names)) if index not in taken][:1]

    def ids(self, wanted: Sequence[str] | None, notes: Notes) -> list[str] | None:
        """The ids that best match `wanted`. If the ties have none, the table may lack them too."""
        columns = {index: self.table.column(index) for index in self._id_candidates()}
        if self.ids_restart:
            groups = self.groups() or []
            columns = {
                index: list(map(qualified, groups, cells)) for index, cells in columns.items()
            }
        if wanted is None and self.options.id_column is None:
            columns = {i: cells for i, cells in columns.items() if self._may_be_ids(i, cells)}
        if not columns:
            return None
        index = min(columns, key=lambda i: match_ids(wanted or [], columns[i])[0].count(None))
        cells, name = columns[index], self.names[index]
        if "" in cells:
            raise InputError(
                f"{self.table.where(cells.index(''))} has no id in {name!r}. Fill it in."
            )
        if plain(cells[-1]) in SUMMARY_NAMES and cells[-1] not in (wanted or []):
            raise InputError(
                f"{self.table.where(-1)} looks like a summary row. Remove or rename it."
            )
        try:
            unique_names(f"{self.table.name}, in {name!r},", cells, len(cells))
        except InputError as error:
            raise InputError(
                f"{error} If the ids are elsewhere, set the option id_column. If they start "
                "anew in each class or village, name that column in the option within."
            ) from None
        notes.say(f"{self.table.name}: the ids are in {name!r}.")
        return cells

    def attribute(self, notes: Notes) -> pd.DataFrame:
        columns = {
            self.names[index]: parse_numbers(
                self.table.column(index),
                codes=self.options.attribute_missing,
                decimal=self.options.decimal,
                separator=self.table.separator,
                where=self.table.where,
                advice=f"The attribute {self.names[index]!r} must be numeric; list codes for "
                "missing values in the option attribute_missing.",
            )
            for index in self.attribute_columns
        }
        table = pd.DataFrame(columns)
        if missing := int(table.isna().any(axis=1).sum()):
            notes.say(f"{self.table.name}: {some(list(columns))} is missing for {missing} node(s).")
        return table

    def frame(self, ids: Sequence[str], notes: Notes) -> pd.DataFrame:
        """Every column, with numbers as numbers and gaps as NaN."""
        columns = []
        for index, name in enumerate(self.names):
            if self.table.column(index) == list(ids):
                columns.append(id_series(ids))
                continue
            coded = index in self.attribute_columns or not self.attribute_columns
            codes = self.options.attribute_missing if coded else ()
            column = typed_series(self.table, index, name, codes, self.options.decimal, notes)
            if self.declared is not None and index not in self.attribute_columns:
                column = as_declared(column, self.declared.iloc[:, index])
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
    for index, cell in enumerate(table.rows[0]):
        cells = [c for c in table.column(index)[1:] if not is_blank(c)]
        if cells and all(map(is_number, cells)) and not is_value(cell, options.attribute_missing):
            return True
    return False
