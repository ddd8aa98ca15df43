"""NodeXL's workbooks: sheets of edges and vertices, most of whose columns only style a drawing."""

from dataclasses import replace

import pandas as pd

from lpjmm._base.notes import Notes
from lpjmm._readers.content.unpacking import InputFile, is_workbook
from lpjmm._readers.formats.edges import listed_layers
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.options import Options, plain
from lpjmm._readers.tables.edge_columns import assign_roles
from lpjmm._readers.tables.spreadsheet import first_rows
from lpjmm._readers.tables.table import Table, read_tables

_OWN_COLUMNS = "othercolumns"  # the heading over those that the user added


def fits(file: InputFile, options: Options) -> bool:
    if options.columns or [*map(plain, options.sheets)] not in ([], ["edges"]):
        return False
    return is_workbook(file.data) and _starts(file, "Edges", ["Vertex 1", "Vertex 2"])


def read(file: InputFile, options: Options, notes: Notes) -> list[RawLayer]:
    wanted = ["Edges", "Vertices"][: 1 + _starts(file, "Vertices", ["Vertex"])]
    edges, *vertices = read_tables(file, wanted, options, notes).values()
    header, body = _own_part(edges, 2, notes)
    about, ids = pd.DataFrame(), []
    if vertices and len(vertices[0].rows) > 2:
        names, people = _own_part(vertices[0], 1, notes)
        about = pd.DataFrame(people.rows, columns=names).drop_duplicates(names[0])
        about, ids = about.set_index(names[0]), people.column(0)
    roles = assign_roles(body, header, options, notes)
    layers = listed_layers(body, roles, options, notes, more_ids=ids)
    for layer in layers:
        layer.node_table = about.reindex(layer.ids)
    return layers


def _starts(file: InputFile, sheet: str, names: list[str]) -> bool:
    rows = first_rows(file, sheet, 2)
    return len(rows) == 2 and list(rows[1][: len(names)]) == names


def _own_part(table: Table, n_ids: int, notes: Notes) -> tuple[list[str], Table]:
    """The ids and the user's own columns, in the rows that NodeXL does not skip."""
    sections, header = table.rows[:2]
    body, marks = table.after(2), [*map(plain, sections)]
    first = marks.index(_OWN_COLUMNS) if _OWN_COLUMNS in marks else len(header)
    own = [index for index in range(first, len(header)) if any(body.column(index))]
    kept = [*range(n_ids), *own]
    shown = body.column(header.index("Visibility")) if "Visibility" in header else []
    skipped = {number for number, cell in enumerate(shown) if cell.casefold() == "skip"}
    if skipped and n_ids == 2:
        notes.warn(f"{table.name}: {len(skipped)} row(s) marked Skip were left out.")
        body = body.only([number for number in range(len(shown)) if number not in skipped])
    body = body.only([number for number, row in enumerate(body.rows) if any(row[:n_ids])])
    notes.say(f"{table.name}: NodeXL's own columns, of styles and metrics, were not used.")
    rows = [[row[index] for index in kept] for row in body.rows]
    return [header[index] for index in kept], replace(body, rows=rows)
