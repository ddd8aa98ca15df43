"""Cytoscape's simple interaction format: a node, a relation, and the nodes that it is tied to."""

from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._readers.content.text import content_lines, decode, words
from lpjmm._readers.content.unpacking import InputFile
from lpjmm._readers.formats.edges import listed_layers
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.options import Options
from lpjmm._readers.tables.edge_columns import Roles
from lpjmm._readers.tables.edge_header import roles_of
from lpjmm._readers.tables.table import Table, clean


def read(file: InputFile, options: Options, notes: Notes) -> list[RawLayer]:
    text = decode(file, options.encoding, notes)
    rows: list[list[str]] = []
    lines: list[int] = []
    loners = []
    tabbed = "\t" in text  # then names may hold spaces
    for number, line in content_lines(text, "# "):
        cells = line.split("\t") if tabbed else words(line)
        source, *rest = [cell for cell in (clean(cell).strip('"') for cell in cells) if cell] or [
            ""
        ]
        if len(rest) == 1:
            raise InputError(
                f"{file.name}, line {number}: SIF needs a node, a relation and a node. Complete "
                "the line, or set the option format to 'edges'."
            )
        if not rows and roles_of([source, *rest])[:3:2] == ["source", "target"]:
            notes.say(f"{file.name}: line {number} is a header.")
        elif rest:
            rows += ([source, rest[0], target] for target in rest[1:])
            lines += [number] * len(rest[1:])
        elif source:
            loners.append(source)
    if not rows:
        raise InputError(f"{file.name} holds no ties. Check the file.")
    table = Table(file.name, rows, lines, "\t", file)
    return listed_layers(table, Roles(0, 2, layer=1), options, notes, more_ids=loners)
