"""The second and third header rows that survey tools write."""

from collections import Counter
from dataclasses import dataclass

from lpjmm._readers.options import plain
from lpjmm._readers.tables.column_kinds import are_moments
from lpjmm._readers.tables.numbers import is_number
from lpjmm._readers.tables.table import Table

_NO_CAPTION = {"response", "openendedresponse"}  # SurveyMonkey's, under a question of one column
_OWN_COLUMNS = {"startdate", "responseid", "recordeddate", "recipientlastname", "ipaddress"}
_FEWEST_SPANNED = 3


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
        labels = [caption or name for name, caption in zip(top, second, strict=True)]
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
