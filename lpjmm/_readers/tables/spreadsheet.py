"""The sheets of a workbook."""

import io
import re
import zipfile
from collections.abc import Sequence
from typing import Any

from lpjmm._base.advice import option
from lpjmm._base.errors import Doubt, InputError
from lpjmm._base.labels import some
from lpjmm._network.limits import MOST_RECORDS
from lpjmm._readers.content.source import Source
from lpjmm._readers.options import plain

Sheets = dict[str, list[list[Any]]]

_PROSE_SHEETS = {"readme", "notes", "info", "about", "codebook", "legend"}
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')


def is_workbook(data: bytes) -> bool:
    is_zip = data.startswith(b"PK\x03\x04")
    marked = is_zip and (b"xl/workbook." in data or b"opendocument.spreadsheet" in data[:100])
    return marked or data.startswith(b"\xd0\xcf\x11\xe0")


def filled_sheets(file: Source) -> Sheets:
    from python_calamine import CalamineWorkbook

    try:
        _check_span(file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        sheets = (book.get_sheet_by_name(t, load_merged_cells=False) for t in book.sheet_names)
        pages = {sheet.name: sheet.to_python(skip_empty_area=False) for sheet in sheets}
    except InputError:
        raise
    except Exception as error:  # the library has no one class for a damaged file
        raise InputError(f"{file.name} is not a readable workbook. Save it again.") from error
    if not (filled := {t: rows for t, rows in pages.items() if any({*row} - {""} for row in rows)}):
        raise InputError(f"{file.name} is empty. Check the file.")
    return filled


def choose_sheets(file: Source, filled: Sheets, wanted: Sequence[str], setting: str) -> Sheets:
    """The `wanted` ones, or the only one that holds a table."""
    if len(wanted) == 1 and wanted[0] not in filled:  # a sheet's own name may hold a comma
        wanted = wanted[0].split(",")
    titles = {title.strip().casefold(): title for title in filled}
    chosen = [titles.get(title.strip().casefold(), "") for title in wanted]
    tables = [title for title in filled if plain(title) not in _PROSE_SHEETS] or list(filled)
    cause = (
        f"{file.name} has the sheets {some(list(filled), 20)}. Choose with the option "
        f"{option(setting)}."
    )
    if "" in chosen:
        raise InputError(cause)
    if not chosen and len(tables) > 1:
        each = {"each sheet is a layer": {setting: ",".join(tables)}} if setting == "sheet" else {}
        raise Doubt(cause, each | {f"only {t!r} counts": {setting: t} for t in tables[:6]})
    if others := [title for title in filled if title not in (chosen or tables)]:
        file.skip(f"the sheet(s) {some(others)}", holds_data=False)
    return {title: filled[title] for title in chosen or tables}


def _check_span(file: Source) -> None:
    """The library fills in every cell up to the farthest, and ends the process if it cannot."""
    if file.data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(file.data))
        for member in (name for name in archive.namelist() if "worksheets/" in name):
            cells = _FILLED_CELL.findall(archive.read(member))
            width = max((int(letters, 36) for letters, _ in cells), default=0)
            if width * max((int(row[:12]) for _, row in cells), default=0) > 3 * MOST_RECORDS:
                raise InputError(
                    f"{file.name} spans too many cells. Delete its unused rows and columns, or "
                    "save it as CSV."
                )
