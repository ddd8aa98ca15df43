"""The table of formats, and choosing among them for a file."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from lpjmm._base.errors import InputError
from lpjmm._readers.content.source import Source
from lpjmm._readers.content.unsupported import refuse_other_text
from lpjmm._readers.formats import (
    contacts,
    edges,
    gexf,
    gml,
    graphml,
    incidence,
    konect,
    matrices,
    matrix_market,
    multinet,
    multiplex,
    networkx_lists,
    node_link,
    nodexl,
    nominations,
    pajek,
    sif,
    stacked,
    ucinet,
)
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.spreadsheet import choose_sheets, filled_sheets, is_workbook
from lpjmm._readers.tables.table import Table, sheet_tables, text_table
from lpjmm._readers.tables.totals import without_totals


@dataclass(frozen=True)
class _Syntax:
    """A format with a grammar of its own, known by its first words or else by its suffix."""

    read: Callable[[Source, Options], list[RawLayer]]
    opening: str
    suffixes: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Layout:
    """A way to arrange ties in a table, known by its cells."""

    read: Callable[[Table, Options], list[RawLayer]]
    fits: Callable[[Table, Options], bool]


_SYNTAXES = {
    "graphml": _Syntax(graphml.read, graphml.OPENING, (".graphml",)),
    "gexf": _Syntax(gexf.read, gexf.OPENING, (".gexf",)),
    "gml": _Syntax(gml.read, gml.OPENING, (".gml",)),
    "pajek": _Syntax(pajek.read, pajek.OPENING, (".net", ".paj", ".pajek")),
    "dl": _Syntax(ucinet.read, ucinet.OPENING, (".dl",)),
    "mtx": _Syntax(matrix_market.read, matrix_market.OPENING, (".mtx",)),
    "mpx": _Syntax(multinet.read, multinet.OPENING, (".mpx",)),
    "adjlist": _Syntax(
        networkx_lists.read_adjacency,
        networkx_lists.ADJACENCY_OPENING,
        (".adjlist", ".multiline_adjlist"),
    ),
    "edgelist": _Syntax(networkx_lists.read_edges, networkx_lists.EDGES_OPENING),
    "json": _Syntax(node_link.read, node_link.OPENING),
    "sif": _Syntax(sif.read, "(?!)", (".sif",)),
}
_LAYOUTS = {  # the first that fits is taken
    "konect": _Layout(konect.read, konect.fits),
    "multiplex": _Layout(multiplex.read, multiplex.fits),
    "stacked": _Layout(stacked.read, stacked.fits),
    "nominations": _Layout(nominations.read, nominations.fits),
    "contacts": _Layout(contacts.read, contacts.fits),
    "matrix": _Layout(matrices.read, matrices.fits),
    "edges": _Layout(edges.read, lambda table, options: True),
}
_WITHOUT_COLUMNS = {"dl", "mtx", "matrix", "stacked"}

FORMATS = (*reversed(_LAYOUTS), *_SYNTAXES)


def read_file(file: Source, options: Options) -> list[RawLayer]:
    if not file.data.strip():
        raise InputError(f"{file.name} is empty. Check the file.")
    if is_workbook(file.data):
        if nodexl.fits(sheets := filled_sheets(file), options):
            return nodexl.read(file, sheets, options)
        tables = sheet_tables(file, choose_sheets(file, sheets, options.sheet, "sheet"))
        return named_parts({name: read_layout(table, options) for name, table in tables.items()})
    kind = options.format or _recognise(file, options)
    if options.columns and kind in _WITHOUT_COLUMNS and not options.two_mode:
        raise InputError(f"The option columns does not apply to the format {kind!r}. Leave it out.")
    if kind in _SYNTAXES:
        return _SYNTAXES[kind].read(file, options)
    return read_layout(text_table(file, options), options)


def named_parts(parts: dict[str, list[RawLayer]]) -> list[RawLayer]:
    """The layers of a file's sheets or objects, which are named after them if there are several."""
    for number, (name, found) in enumerate(parts.items() if len(parts) > 1 else ()):
        for layer in found:
            layer.name_after(name, len(found) == 1)
            layer.part, layer.one_graph = (0, number), True
    return [layer for found in parts.values() for layer in found]


def read_layout(table: Table, options: Options) -> list[RawLayer]:
    if options.two_mode:
        table = without_totals(table)
        if options.format == "konect" or (not options.format and konect.fits(table, options)):
            return konect.read(table, options)
        return (incidence if incidence.fits(table, options) else edges).read(table, options)
    table = without_totals(matrices.with_row_names_first(table))
    fitting = (layout for layout in _LAYOUTS.values() if layout.fits(table, options))
    return (_LAYOUTS.get(options.format or "") or next(fitting)).read(table, options)


def _recognise(file: Source, options: Options) -> str | None:
    for kind, syntax in _SYNTAXES.items():
        if re.match(syntax.opening, file.opening, re.I):
            return kind
    for kind, syntax in _SYNTAXES.items():
        if file.suffix in syntax.suffixes and not (kind == "sif" and options.columns):
            return kind
    refuse_other_text(file.name, file.opening)
    return None
