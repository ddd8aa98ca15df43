"""The sheets of an .xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._readers.content.safe_xml import refuse_entities
from lpjmm._readers.content.unpacking import InputFile, check_expansion, expansion_limit
from lpjmm._readers.limits import MOST_RECORDS
from lpjmm._readers.options import plain

Rows = Iterator[tuple[int, Sequence[object]]]  # with their line numbers

_PROSE_SHEETS = {"readme", "notes", "info", "about", "codebook", "legend"}
_EXCEL_ROWS = 2**20


def sheet_rows(file: InputFile, wanted: Sequence[str], notes: Notes) -> dict[str, Rows]:
    """The rows of each `wanted` sheet, or of the only one that holds a table."""
    book = _open(file)
    filled = [
        page.title
        for page in book.worksheets
        if any(set(row) - {None, ""} for _, row in _rows(page, file.name))
    ]
    chosen = _choose(filled, wanted, file.name)
    if others := [title for title in filled if title not in chosen]:
        notes.say(f"{file.name}: the sheet(s) {some(chosen)} were read, and not {some(others)}.")
    return {title: _rows(book[title], file.name) for title in chosen}


def first_rows(file: InputFile, sheet: str, count: int) -> list[Sequence[object]]:
    """None at all, if there is no such sheet."""
    book = _open(file)
    rows = _rows(book[sheet], file.name) if sheet in book else ()
    return [row for _, row in islice(rows, count)]


def _open(file: InputFile) -> Any:
    import openpyxl

    with _reading(file.name):
        archive = zipfile.ZipFile(io.BytesIO(file.data))
        check_expansion(archive, file.name, expansion_limit(file.data))
        for member in archive.infolist():
            refuse_entities(archive.open(member), file.name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles, which do not matter here
            return openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)


def _choose(filled: list[str], wanted: Sequence[str], name: str) -> list[str]:
    if not filled:
        raise InputError(f"{name} is empty. Check the file.")
    if len(wanted) == 1 and wanted[0] not in filled:  # a sheet's own name may hold a comma
        wanted = wanted[0].split(",")
    titles = {title.strip().casefold(): title for title in filled}
    chosen = [titles.get(title.strip().casefold(), "") for title in wanted]
    tables = [title for title in filled if plain(title) not in _PROSE_SHEETS] or filled
    if "" in chosen or (not chosen and len(tables) > 1):
        raise InputError(
            f"{name} has the sheets {some(filled, 20)}. Choose with the option sheet (ties, one "
            "sheet a layer) or nodes_sheet (node table)."
        )
    return chosen or tables


def _rows(page: Any, name: str) -> Rows:
    with _reading(name):
        page.reset_dimensions()
        n_cells = 0
        # openpyxl fills in the rows and cells that a file skips, however many they are.
        for number, row in enumerate(page.values, 1):
            n_cells += len(row)
            if n_cells > MOST_RECORDS or number > _EXCEL_ROWS:
                raise InputError(
                    f"{name}: the sheet {page.title!r} spans too many cells. Delete its unused "
                    "rows and columns, or save it as CSV."
                )
            yield number, row


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile and the XML parser raise
        raise InputError(f"{name} is not a readable .xlsx file. Save it again.") from error
