"""A survey's columns, and referring to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from lpjmm._base.errors import InputError
from lpjmm._readers.options import Column, plain
from lpjmm._readers.tables.header_rows import Header
from lpjmm._readers.tables.table import Table, find_column, reference

SKIPPED = "-99"  # Qualtrics' mark of a question that was seen and left empty


@dataclass(frozen=True)
class Sheet:
    """`body` has one row a response."""

    header: Header
    body: Table

    @property
    def name(self) -> str:
        return self.body.name

    @property
    def names(self) -> list[str]:
        return self.header.names

    @cached_property
    def columns(self) -> list[Sequence[str]]:
        found: list[Sequence[str]] = list(zip_longest(*self.body.rows, fillvalue=""))
        found += [[""] * len(self.body.rows)] * (len(self.names) - len(found))
        if self.header.coded:
            found = [["" if cell == SKIPPED else cell for cell in column] for column in found]
        return found[: len(self.names)]

    @cached_property
    def distinct(self) -> list[set[str]]:
        """Each column's cells, without the empty one."""
        return [set(column) - {""} for column in self.columns]

    def joined(self, columns: Sequence[int], mark: str) -> list[str]:
        rows = zip(*(self.columns[index] for index in columns), strict=True)
        return [mark.join(filter(None, row)) for row in rows] or [""] * len(self.body.rows)

    def find(self, wanted: Sequence[Column]) -> list[int]:
        """Columns by name, label or number; "first:last" includes those between."""
        found: list[int] = []
        for column in wanted:
            first, colon, last = str(column).partition(":")
            if colon and not any(column in names for names in (self.names, self.header.labels)):
                start, end = sorted(self._find_one(part.strip()) for part in (first, last))
                found += range(start, end + 1)
            else:
                found.append(self._find_one(column))
        return found

    def _find_one(self, column: Column) -> int:
        try:
            return find_column(column, self.names, len(self.names), self.name)
        except InputError:
            if plain(str(column)) not in map(plain, self.header.labels):
                raise
        return find_column(column, self.header.labels, len(self.names), self.name)

    def reference(self, index: int) -> Column:
        return reference(self.names, index)

    def references(self, columns: Sequence[int]) -> list[Column]:
        if len(columns) > 3 and list(columns) == list(range(columns[0], columns[-1] + 1)):
            return [f"{self.reference(columns[0])}:{self.reference(columns[-1])}"]
        return [self.reference(index) for index in columns]
