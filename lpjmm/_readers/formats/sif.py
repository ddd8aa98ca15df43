"""Cytoscape's simple interaction format: a node, a relation, and the nodes that it is tied to."""

from lpjmm._base.errors import InputError
from lpjmm._readers.content.source import Source, content_lines, words
from lpjmm._readers.formats.edges import listed
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.edge_header import roles_of
from lpjmm._readers.tables.table import Table, clean


def read(file: Source, options: Options) -> list[RawLayer]:
    text = file.text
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
            continue
        if rest:
            rows += ([source, rest[0], target] for target in rest[1:])
            lines += [number] * len(rest[1:])
        elif source:
            loners.append(source)
    if not rows:
        raise InputError(f"{file.name} holds no ties. Check the file.")
    table = Table(file.name, rows, lines, file, "\t")
    return [listed(table, {1: "layer"}, (0, 2), options, (loners, ()))]
