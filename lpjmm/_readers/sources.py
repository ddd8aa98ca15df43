"""From the files and objects of a call to their raw layers, through the table of formats."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.labels import natural_order
from lpjmm._readers.content.source import Source, refuse_other_text
from lpjmm._readers.content.unpacking import bare_name, open_file
from lpjmm._readers.formats import (
    gml,
    matrix_market,
    multinet,
    node_link,
    nodexl,
    pajek,
    ucinet,
    xml_graphs,
)
from lpjmm._readers.formats import neighbour_lists as lists
from lpjmm._readers.formats.layouts import LAYOUTS, read_layout
from lpjmm._readers.graphs.graph import Graph, graph_layers
from lpjmm._readers.graphs.objects import read_object
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.saved.choice import choose_ties
from lpjmm._readers.saved.loading import counts_from_one, saved_objects
from lpjmm._readers.tables.spreadsheet import choose_sheets, filled_sheets, is_workbook
from lpjmm._readers.tables.table import sheet_tables, text_table

Given = tuple[str | None, Source, Any]  # its name in the call; and the object, unless it is a file

# The formats with a grammar of their own: the reader, the first words, and else the suffixes.
_SYNTAXES: dict[str, tuple[Callable[[Source, Options], Any], str, str]] = {
    "graphml": (xml_graphs.read_graphml, xml_graphs.OPENING + r"graphml\b", ".graphml"),
    "gexf": (xml_graphs.read_gexf, xml_graphs.OPENING + r"gexf\b", ".gexf"),
    "gml": (gml.read, gml.OPENING, ".gml"),
    "pajek": (pajek.read, pajek.OPENING, ".net .paj .pajek"),
    "dl": (ucinet.read, ucinet.OPENING, ".dl"),
    "mtx": (matrix_market.read, matrix_market.OPENING, ".mtx"),
    "mpx": (multinet.read, multinet.OPENING, ".mpx"),
    "adjlist": (lists.read_adjacency, lists.ADJACENCY_OPENING, ".adjlist .multiline_adjlist"),
    "edgelist": (lists.read_edges, lists.EDGES_OPENING, ""),
    "json": (node_link.read, node_link.OPENING, ""),
    "sif": (lists.read_sif, "(?!)", ".sif"),
}
_HIDDEN = re.compile(r"(?i)\.|~\$|thumbs\.db$|desktop\.ini$")  # left by systems and editors
FORMATS = (*reversed(LAYOUTS), *_SYNTAXES)


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def with_folders_opened(ties: Any, other_inputs: list[Any]) -> Any:
    """A folder stands for its files, but for hidden ones and the call's `other_inputs`."""
    items = ties if isinstance(ties, list | tuple) else [ties]
    if not any(is_path(item) and Path(item).is_dir() for item in items):
        return ties
    others, found = {Path(one).resolve() for one in other_inputs}, []
    for item in items:
        if is_path(item) and Path(item).is_dir():
            files = (Path(item, name) for name in natural_order(os.listdir(item)))
            found += [f for f in files if not _HIDDEN.match(f.name) and f.resolve() not in others]
        else:
            found.append(item)
    return found


def open_sources(ties: Any, encoding: str | None) -> list[Given]:
    named: list[tuple[str | None, Any]] = [(None, ties)]
    if isinstance(ties, Mapping):
        named = [(str(name), item) for name, item in ties.items()]
    elif isinstance(ties, list | tuple) or (isinstance(ties, np.ndarray) and ties.ndim == 3):
        stems = [Path(bare_name(Path(s))).stem if is_path(s) and ties[1:] else None for s in ties]
        named = list(zip_longest(stems * (len({*stems}) == len(ties)), ties))
    if not named:
        raise InputError("There are no ties to read. Give at least one file.")
    return [
        (name, open_file(Path(item), encoding), None)
        if is_path(item)
        else (name, Source(f"The {type(item).__name__}"), item)
        for name, item in named
    ]


def read_sources(sources: list[Given], options: Options) -> list[RawLayer]:
    raw = []
    for number, (name, source, item) in enumerate(sources):
        layers = _read_file(source, options) if item is None else read_object(item, source, options)
        for layer in layers:
            layer.part = (number, layer.part[1])
            if name is not None:
                layer.other_name = layer.name
                layer.name_after(name, len(layers) == 1)
        raw += layers
    return raw


def _read_file(file: Source, options: Options) -> list[RawLayer]:
    if not file.data.strip():
        raise InputError(f"{file.name} is empty. Check the file.")
    if (objects := saved_objects(file)) is not None:
        chosen, parts = choose_ties(objects, file, options.sheet), {}
        for name, item in chosen.items():
            part = replace(file, name=f"{file.name}, object {name!r}") if len(chosen) > 1 else file
            parts[name] = read_object(item, part, options, first=int(counts_from_one(file)))
    elif is_workbook(file.data):
        if nodexl.fits(sheets := filled_sheets(file), options):
            return nodexl.read(file, sheets, options)
        tables = sheet_tables(file, choose_sheets(file, sheets, options.sheet, "sheet"))
        parts = {name: read_layout(table, options) for name, table in tables.items()}
    else:
        return _read_text(file, options)
    for number, (name, found) in enumerate(parts.items() if len(parts) > 1 else ()):
        for layer in found:
            layer.name_after(name, len(found) == 1)
            layer.part, layer.one_graph = (0, number), True
    return [layer for found in parts.values() for layer in found]


def _read_text(file: Source, options: Options) -> list[RawLayer]:
    kinds = [k for k, (_, start, _) in _SYNTAXES.items() if re.match(start, file.opening, re.I)]
    kinds += [kind for kind, (*_, endings) in _SYNTAXES.items() if file.suffix in endings.split()]
    kind = options.format or next((k for k in kinds if k != "sif" or not options.columns), None)
    if kind is None:
        refuse_other_text(file.name, file.opening)
    if options.columns and kind in {"dl", "mtx", "matrix", "stacked"} and not options.two_mode:
        raise InputError(f"The option columns does not apply to the format {kind!r}. Leave it out.")
    if kind not in _SYNTAXES:
        return read_layout(text_table(file, options), options)
    found = _SYNTAXES[kind][0](file, options)
    return graph_layers(found, options) if isinstance(found[0], Graph) else found
