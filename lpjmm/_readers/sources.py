"""From the files and objects of a call to their raw layers."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._readers.content.source import Source
from lpjmm._readers.content.unpacking import bare_name
from lpjmm._readers.graphs.objects import read_object
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.registry import named_parts, read_file
from lpjmm._readers.saved.choice import choose_ties
from lpjmm._readers.saved.loading import counts_from_one, saved_objects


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


def read_sources(sources: list[tuple[str | None, Source, Any]], options: Options) -> list[RawLayer]:
    """Each comes with its name in the call, and with its object unless it is a file."""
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
    if (objects := saved_objects(file)) is None:
        return read_file(file, options)
    chosen, parts = choose_ties(objects, file, options.sheet), {}
    for name, item in chosen.items():
        part = replace(file, name=f"{file.name}, object {name!r}") if len(chosen) > 1 else file
        parts[name] = read_object(item, part, options, first=int(counts_from_one(file)))
    return named_parts(parts)
