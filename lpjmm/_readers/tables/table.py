"""Delimited text, spreadsheets and DataFrames as rows of trimmed text."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.errors import Doubt, InputError
from lpjmm._base.labels import some
from lpjmm._network.limits import MOST_COLUMNS
from lpjmm._readers.content.source import Source, words
from lpjmm._readers.options import Column, Options, plain
from lpjmm._readers.tables.spreadsheet import Sheets, choose_sheets, filled_sheets, is_workbook

Rows = Iterable[tuple[int, Sequence[object]]]  # with their line numbers

_COMMENT = re.compile(r"[#%]+( |\t|$)|%(a?sym|bip)\b")
_PASTABLE = re.compile(r"\w[^,=:\n]{0,39}")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u00ad")) | {0xA0: " "}
_LONGEST_LINE = 10_000_000
GAP = "<NA>"  # an empty cell of a DataFrame
TITLE_ROWS = 12  # how far down a header is looked for


@dataclass(frozen=True)
class Table:
    """Rows that are not blank, with their line numbers. `separator` is None if there was none."""

    name: str
    rows: list[list[str]]
    lines: list[int]
    source: Source
    separator: str | None = None
    comments: Sequence[str] = ()  # those above the first row
    headed: bool = False  # the first row is known to be the header

    @cached_property
    def width(self) -> int:
        """The usual number of cells in a row."""
        return _usual(len(row) for row in self.rows)

    def after(self, count: int) -> "Table":
        if count >= len(self.rows):
            raise InputError(f"{self.name} has a header but no data. Check the file.")
        return replace(self, rows=self.rows[count:], lines=self.lines[count:])

    def only(self, numbers: Sequence[int]) -> "Table":
        rows, lines = [self.rows[n] for n in numbers], [self.lines[n] for n in numbers]
        return replace(self, rows=rows, lines=lines)

    def with_commented_header(self) -> "Table | None":
        """With the last comment as a first row, if it has a word for each column."""
        last = next(filter(str.strip, reversed(self.comments)), "")
        for cells in (last.split(self.separator), last.split(","), last.split()):
            if len(cells) == self.width:
                header = [clean(cell).strip('"') for cell in cells]
                rows, lines = [header, *self.rows], [self.lines[0], *self.lines]
                return replace(self, rows=rows, lines=lines, headed=True)
        return None

    def skip_title(self, count: int) -> "Table":
        if count:
            self.source.skip(f"{count} title line(s)", holds_data=False)
        return self.after(count)

    def title_length(self) -> int:
        """The number of leading rows that are too short or too wordy to belong to the table."""
        width = self.width
        for count, row in enumerate(self.rows[: min(TITLE_ROWS, len(self.rows) - 1)]):
            lone = width > 1 and not any(row[1:]) and not row[0].isdigit()
            wordy = len(row) != width and not any(cell.isdigit() for cell in row[:2])
            if not lone and not (wordy and self.separator == " " and len(row) != width - 1):
                return count
        return 0

    def column(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def where(self, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}"

    def require_width(self, width: int, shortest: int | None = None) -> None:
        for number, row in enumerate(self.rows):
            if any(row[width:]) or len(row) < (shortest or width):
                cause = (
                    f"{self.where(number)} has {len(row)} cells where {width} are expected. Fix "
                    "the line, quote cells that hold the separator, or set the option "
                    f"{option('separator')}."
                )
                lists = {"a line lists a node's neighbours": {"format": "adjlist"}}
                may_be_lists = self.lines[0] == 1 or len({*map(len, self.rows)}) > 2
                raise Doubt(cause, lists) if may_be_lists else InputError(cause)


def find_column(wanted: Column, header: Sequence[str] | None, width: int, name: str) -> int:
    """A column's index, by exact name, by name without case and spaces, or by number from 1.

    "#3" is the third column, even if another is named 3.
    """
    if re.fullmatch(r"#\d{1,9}", str(wanted)) and wanted not in (header or ()):
        wanted = int(str(wanted)[1:])
    if isinstance(wanted, str) and header:
        for key in (str, plain):
            keys = list(map(key, header))
            if (count := keys.count(key(clean(wanted)))) == 1:
                return keys.index(key(clean(wanted)))
            if count:
                raise InputError(f"{name} has {count} columns named {wanted!r}. Use a number.")
    if str(wanted).isdecimal() and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    names = f"one of {some(header or (), 20)} or " if any(header or ()) else ""
    raise InputError(f"{name} has no column {wanted!r}. Give {names}a number from 1 to {width}.")


def reference(header: Sequence[str], index: int) -> Column:
    """A column's name if it is short and safe in a flag, or else its number."""
    name = header[index]
    if _PASTABLE.fullmatch(name) and header.count(name) == 1:
        return name
    return f"#{index + 1}" if str(index + 1) in map(plain, header) else index + 1


def clean(cell: object) -> str:
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
        return cell.strip()
    if cell is None or (pd.api.types.is_scalar(cell) and pd.isna(cell)):
        return ""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def frame_table(frame: pd.DataFrame, source: Source) -> Table:
    rows = [frame.columns, *frame.itertuples(index=False, name=None)]
    cells = [[clean(cell) for cell in row] for row in rows]
    return Table(source.name, cells, list(range(len(rows))), source, headed=True)


def read_tables(
    file: Source, sheets: Sequence[str], options: Options, option: str = "sheet"
) -> dict[str, Table]:
    """The tables of a workbook by sheet, or the one of a text file."""
    if is_workbook(file.data):
        return sheet_tables(file, choose_sheets(file, filled_sheets(file), sheets, option))
    return {"": text_table(file, options)}


def sheet_tables(file: Source, pages: Sheets) -> dict[str, Table]:
    names = {t: f"{file.name}, sheet {t!r}" if len(pages) > 1 else file.name for t in pages}
    return {t: _table(names[t], enumerate(pages[t], 1), file, None) for t in pages}


def text_table(file: Source, options: Options) -> Table:
    lines, separator = file.text.split("\n"), options.separator
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(f"{file.name} has a line too long for a table. Check its line ends.")
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):  # Excel's own convention
        separator, lines[0] = declared[1], ""
    if comments := {n: line for n, line in enumerate(lines) if _COMMENT.match(line)}:
        file.skip(f"{len(comments)} comment line(s)", holds_data=False)
        for number in comments:
            lines[number] = ""
    # In a CSV file whose first line is one word, spaces are within the names.
    one_word = file.suffix in {".csv", ".tsv"} and next(filter(None, lines), "").isidentifier()
    separator = separator or find_separator(lines, "\t;|," + " " * (not one_word))
    table = _table(file.name, text_rows(lines, separator, file.name), file, separator)
    leading = [line.lstrip("#% \t") for n, line in comments.items() if n < table.lines[0]]
    return replace(table, comments=leading)


class _Cleaned(dict[Any, str]):
    """Equal cells are cleaned once and share one object, since a matrix has millions."""

    def __missing__(self, cell: str) -> str:
        self[cell] = clean(cell)
        return self[cell]


def _table(name: str, numbered: Rows, source: Source, separator: str | None) -> Table:
    rows, numbers = [], []
    tidy = _Cleaned().__getitem__ if separator else clean
    for number, cells in numbered:
        if any(row := list(map(tidy, cells))):
            if len(row) > MOST_COLUMNS and any(row[MOST_COLUMNS:]):
                raise InputError(
                    f"{name} has too many columns: the limit is {MOST_COLUMNS:,}. Export it as an "
                    "edge list."
                )
            rows.append(row)
            numbers.append(number)
    if not rows:
        raise InputError(f"{name} is empty. Check the file.")
    first = min(next(n for n, cell in enumerate(row) if cell) for row in rows)
    end = 0
    for row in rows:
        if any(row[end:]):
            end = next(n for n in range(len(row), 0, -1) if row[n - 1])
    for row in rows:
        del row[end:], row[:first]
    return Table(name, rows, numbers, source, separator)


def _usual(values: Iterable[int]) -> int:
    return max(Counter(values).items(), key=lambda item: (item[1], item[0]))[0]


def text_rows(lines: list[str], separator: str, name: str) -> Rows:
    if separator == " ":
        for number, line in enumerate(lines, 1):
            yield number, words(line)
        return
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        start = 1
        for row in reader:
            if reader.line_num == len(lines) > start and row[-1].endswith("\n"):
                raise InputError(f"{name}, line {start} opens a quote that never closes. Fix it.")
            yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}. Check the quotes.") from None


def find_separator(lines: Iterable[str], among: str) -> str:
    from clevercsv import Detector

    sample = [line[:2000] for line in islice(filter(re.compile(r"[^\s;,|]").search, lines), 40)]
    dialect = Detector().detect("\n".join(sample) + "\n", delimiters=list(among))
    return dialect.delimiter if dialect and dialect.delimiter else ","
