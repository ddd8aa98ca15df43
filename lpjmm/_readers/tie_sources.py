"""From the files and objects of a call to their raw layers."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._readers.content.unpacking import InputFile, bare_name
from lpjmm._readers.graphs.objects import read_object
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.node_tables.nodes import NodeTable
from lpjmm._readers.options import Options
from lpjmm._readers.registry import join_parts, read_file
from lpjmm._readers.saved.choice import choose_ties
from lpjmm._readers.saved.loading import saved_objects


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def named_sources(ties: Any) -> list[tuple[str | None, Any]]:
    """Each source, with the layer name that the call gives it."""
    if isinstance(ties, Mapping):
        sources: list[tuple[str | None, Any]] = [(str(name), item) for name, item in ties.items()]
    elif isinstance(ties, list | tuple) or (isinstance(ties, np.ndarray) and ties.ndim == 3):
        stems = [Path(bare_name(Path(s))).stem if is_path(s) and ties[1:] else None for s in ties]
        distinct = len(set(stems)) == len(stems)
        sources = [
            (stem if distinct else None, item) for stem, item in zip(stems, ties, strict=True)
        ]
    else:
        sources = [(None, ties)]
    if not sources:
        raise InputError("There are no ties to read. Give at least one file.")
    return sources


def read_sources(
    sources: list[tuple[str | None, Any]], people: NodeTable | None, options: Options, notes: Notes
) -> list[RawLayer]:
    if people and (columns := people.id_columns()):
        known = dict.fromkeys(cell for cells in columns for cell in cells)
        options = replace(options, known_ids=list(known))
    if people and people.group_columns:
        options = replace(options, grouped_nodes=True, ids_restart=people.ids_restart)
    raw = []
    for name, source in sources:
        layers = _read_source(source, options, notes)
        for layer in layers:
            if name is not None:
                layer.own_name = layer.name
                layer.name = name if len(layers) == 1 else f"{name}:{layer.name}"
        raw += layers
    return raw


def _read_source(source: Any, options: Options, notes: Notes) -> list[RawLayer]:
    if not isinstance(source, InputFile):
        return read_object(source, options, notes)
    if (objects := saved_objects(source, notes)) is None:
        return read_file(source, options, notes)
    chosen, parts = choose_ties(objects, source.name, options.sheets, notes), {}
    for name, item in chosen.items():
        origin = f"{source.name}, object {name!r}" if len(chosen) > 1 else source.name
        parts[name] = read_object(item, options, notes, origin)
    return join_parts(parts, notes)
