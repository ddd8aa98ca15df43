"""A survey's columns, under the one to three header rows that its tool writes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from lpjmm._base.errors import InputError
from lpjmm._readers.options import Column, plain
from lpjmm._readers.tables.cells import are_moments, is_number
from lpjmm._readers.tables.table import Table, find_column, reference

_NO_CAPTION = {"response", "openendedresponse"}  # SurveyMonkey's, under a question of one column
_OWN_COLUMNS = {"startdate", "responseid", "recordeddate", "recipientlastname", "ipaddress"}
_FEWEST_SPANNED = 3
SKIPPED = "-99"  # Qualtrics' mark of a question that was seen and left empty


@dataclass(frozen=True)
class Header:
    """`names` tell the columns apart, and `labels` say all that the header does of each."""

    length: int
    names: list[str]
    labels: list[str]
    coded: bool = False  # as in Qualtrics, the names are codes and the labels are the questions


def header_of(table: Table) -> Header:
    """From the table's first rows."""
    top = table.rows[0]
    if len(table.rows) < 4:
        return Header(1, top, top)
    second, third = ((row + [""] * len(top))[: len(top)] for row in table.rows[1:3])
    if _has_import_ids(second):
        return Header(2, top, top, coded=True)
    if _has_import_ids(third) or _holds_questions(table, second):
        labels = [
            text.replace("\u2013", "-") or name for name, text in zip(top, second, strict=True)
        ]
        return Header(2 + _has_import_ids(third), top, labels, coded=True)
    if not _holds_parts(table, second):
        return Header(1, top, top)
    question, names, labels, counts = "", [], [], Counter(second)
    for above, part in zip(top, second, strict=True):
        question, part = above or question, "" if plain(part) in _NO_CAPTION else part
        labels.append(" - ".join(filter(None, (question, part))))
        names.append(part if counts[part] == 1 and part and not is_number(part) else labels[-1])
    # If the parts have names of their own, the top row may only group the columns.
    return Header(2, names, names if names == second else labels)


def _has_import_ids(row: list[str]) -> bool:
    return any(cell.startswith("{") and "ImportId" in cell for cell in row)


def _holds_questions(table: Table, row: list[str]) -> bool:
    """Qualtrics fills this row with words, also above its own dates."""
    if not all(row) or any(map(is_number, row)) or any(are_moments([cell]) for cell in row):
        return False
    if _OWN_COLUMNS & set(map(plain, row)):
        return True
    return all(name[:1] in "Qq" and name[1:2].isdigit() for name in table.rows[0][-2:]) and not any(
        set(row).intersection(other) for other in table.rows[2:]
    )


def _holds_parts(table: Table, row: list[str]) -> bool:
    """Whether questions span columns, and this row names the parts of each."""
    if _NO_CAPTION & set(map(plain, row)):
        return True
    top, below = table.rows[0], table.rows[2:]
    spanned = [index for index in range(1, len(top)) if not top[index]]
    if not spanned or not all(row[index] for index in spanned):
        return False
    if not row[0] and all(other[0] for other in below):
        return True
    if len(spanned) >= _FEWEST_SPANNED and not is_number(row[0]):
        return not any(row[i : i + 1] == other[i : i + 1] for other in below for i in spanned)
    cells = set(row) - {""}
    return not any(map(is_number, cells)) and all(map(cells.isdisjoint, below))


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
