"""The table of formats, and choosing among them for a file."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._readers.content.text import opening
from lpjmm._readers.content.unpacking import InputFile
from lpjmm._readers.content.unsupported import refuse_other_formats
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
from lpjmm._readers.layers.direction import share_direction
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.options import Options
from lpjmm._readers.tables.table import Table, read_tables
from lpjmm._readers.tables.totals import without_totals


@dataclass(frozen=True)
class _Syntax:
    """A format with a grammar of its own, known by its first words or else by its suffix."""

    read: Callable[[InputFile, Options, Notes], list[RawLayer]]
    opening: str
    suffixes: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Layout:
    """A way to arrange ties in a table, known by its cells."""

    read: Callable[[Table, Options, Notes], list[RawLayer]]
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
_WITHOUT_COLUMNS = {"dl", "mtx", "matrix", "stacked", "multiplex", "contacts"}

FORMATS = (*reversed(_LAYOUTS), *_SYNTAXES)


def read_file(file: InputFile, options: Options, notes: Notes) -> list[RawLayer]:
    if not file.data.strip():
        raise InputError(f"{file.name} is empty. Check the file.")
    kind = options.format or _recognise(file, options)
    if kind is None and nodexl.fits(file, options):
        return nodexl.read(file, options, notes)
    if options.columns and kind in _WITHOUT_COLUMNS:
        notes.warn(f"{file.name}: the option columns does not apply to the format {kind!r}.")
    if kind in _SYNTAXES:
        return _SYNTAXES[kind].read(file, options, notes)
    tables = read_tables(file, options.sheets, options, notes)
    return join_parts({n: read_layout(table, options, notes) for n, table in tables.items()}, notes)


def join_parts(parts: dict[str, list[RawLayer]], notes: Notes) -> list[RawLayer]:
    """The layers of a file's sheets or objects, which are named after them if there are several."""
    layers = [layer for found in parts.values() for layer in found]
    if len(parts) > 1:
        for name, found in parts.items():
            for layer in found:
                layer.name = name if len(found) == 1 else f"{name}:{layer.name}"
        share_direction(layers, notes)
    return layers


def read_layout(table: Table, options: Options, notes: Notes) -> list[RawLayer]:
    if options.two_mode:
        table = without_totals(table, notes)
        if options.format == "konect" or (not options.format and konect.fits(table, options)):
            return konect.read(table, options, notes)
        return (incidence if incidence.fits(table, options) else edges).read(table, options, notes)
    table = without_totals(matrices.with_row_names_first(table), notes)
    fitting = (layout for layout in _LAYOUTS.values() if layout.fits(table, options))
    return (_LAYOUTS.get(options.format or "") or next(fitting)).read(table, options, notes)


def _recognise(file: InputFile, options: Options) -> str | None:
    start = opening(file)
    for kind, syntax in _SYNTAXES.items():
        if re.match(syntax.opening, start, re.I):
            return kind
    for kind, syntax in _SYNTAXES.items():
        if file.suffix in syntax.suffixes and not (kind == "sif" and options.columns):
            return kind
    refuse_other_formats(file, start)
    return None
