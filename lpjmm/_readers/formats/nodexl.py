"""NodeXL's workbooks: sheets of edges and vertices, most of whose columns only style a drawing."""

from dataclasses import replace

import pandas as pd

from lpjmm._readers.content.source import Source
from lpjmm._readers.formats.edges import listed
from lpjmm._readers.options import Options, plain
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.spreadsheet import Sheets
from lpjmm._readers.tables.table import Table, sheet_tables

_OWN_COLUMNS = "othercolumns"  # the heading over those that the user added


def fits(sheets: Sheets, options: Options) -> bool:
    if options.named("source") or [*map(plain, options.sheet)] not in ([], ["edges"]):
        return False
    return _starts(sheets, "Edges", ["Vertex 1", "Vertex 2"])


def read(file: Source, sheets: Sheets, options: Options) -> list[RawLayer]:
    wanted = ["Edges", "Vertices"][: 1 + _starts(sheets, "Vertices", ["Vertex"])]
    edges, *vertices = sheet_tables(file, {title: sheets[title] for title in wanted}).values()
    file.skip("NodeXL's own columns, of styles and metrics", holds_data=False)
    header, body = _own_part(edges, 2)
    about, ids = pd.DataFrame(), []
    if vertices and len(vertices[0].rows) > 2:
        names, people = _own_part(vertices[0], 1)
        about = pd.DataFrame(people.rows, columns=names).drop_duplicates(names[0])
        about, ids = about.set_index(names[0]), people.column(0)
    layer = listed(body, header, (0, 1), options, (ids, ()))
    layer.node_table = about.reindex(layer.ids)
    return [layer]


def _starts(sheets: Sheets, title: str, names: list[str]) -> bool:
    return [row[: len(names)] for row in sheets.get(title, [])[1:2]] == [names]


def _own_part(table: Table, n_ids: int) -> tuple[list[str], Table]:
    """The ids and the user's own columns, in the rows that NodeXL does not skip."""
    sections, header = table.rows[:2]
    body, marks = table.after(2), [*map(plain, sections)]
    first = marks.index(_OWN_COLUMNS) if _OWN_COLUMNS in marks else len(header)
    own = [index for index in range(first, len(header)) if any(body.column(index))]
    kept = [*range(n_ids), *own]
    shown = body.column(header.index("Visibility")) if "Visibility" in header else []
    skipped = {number for number, cell in enumerate(shown) if cell.casefold() == "skip"}
    if skipped and n_ids == 2:
        table.source.skip(f"{len(skipped)} row(s) marked Skip")
        body = body.only([number for number in range(len(shown)) if number not in skipped])
    body = body.only([number for number, row in enumerate(body.rows) if any(row[:n_ids])])
    rows = [[row[index] for index in kept] for row in body.rows]
    return [header[index] for index in kept], replace(body, rows=rows)
