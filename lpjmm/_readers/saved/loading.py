"""A saved file's tables, matrices, vectors and graphs, by name."""

import importlib
import io
import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from lpjmm._base.errors import InputError
from lpjmm._network.limits import check_layers, check_room
from lpjmm._readers.content.source import Source, refuse_binary
from lpjmm._readers.graphs.graph import Graph
from lpjmm._readers.graphs.objects import NamedMatrix
from lpjmm._readers.saved.r_objects import r_content
from lpjmm._readers.saved.value_labels import with_people, without_codes
from lpjmm._readers.tables.cells import counts_up

_STARTS = {
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00",
    "SPSS": rb"\$FL[23]@",
    "R": rb"(RD[XA][23]\n)?(X\n\0\0\0[\2\3]|A\n[23]\n\d{6}\n)",
    "MATLAB": rb"MATLAB \d\.\d MAT",
    "NumPy": rb"(?s)\x93NUMPY|PK\x03\x04.{26}[^/]{1,100}?\.npy",
}
_DEEPEST = 3  # lists within lists


def counts_from_one(file: Source) -> bool:
    """Whether the program that saved it numbers rows from 1."""
    return not re.match(_STARTS["NumPy"], file.data)


def saved_objects(file: Source) -> dict[str, Any] | None:
    """None if the file is of none of these kinds."""
    loaders = {"Stata": _stata, "SPSS": _spss, "R": _r, "MATLAB": _matlab, "NumPy": _numpy}
    for kind, start in _STARTS.items():
        if re.match(start, file.data):
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")  # about classes and code pages
                    content = loaders[kind](file)
                    several = kind != "R" or file.data.startswith(b"RD")
                    items = content.items() if several else [("", content)]
                    return dict(part for name, item in items for part in _parts(str(name), item))
            except InputError:
                raise
            except Exception as error:  # the libraries have no one class for a damaged file
                raise InputError(
                    f"{file.name} is a {kind} file that cannot be read ({error}). Save it as CSV."
                ) from error
    return None


def _parts(name: str, item: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """Lists and three-way arrays are taken apart, and what holds no data is passed over."""
    if isinstance(item, Graph | NamedMatrix):
        yield name, item
    elif sparse.issparse(item):
        check_room(item.shape[0])
        if hasattr(item, "check_format"):  # SciPy trusts the indices of a file
            item.check_format()
        yield name, item
    elif (members := _members(item)) is not None:
        check_layers(len(members), name or "The list")
        for key, member in members.items() if depth < _DEEPEST else ():
            yield from _parts(f"{name}${key}", member, depth + 1)
    elif getattr(item, "ndim", 0) in (1, 2) and len(item) > 1:
        item = item.to_pandas() if hasattr(item, "to_pandas") else item
        table = (pd.Series(item) if item.ndim == 1 else pd.DataFrame(item)).rename_axis(None)
        if item.ndim == 2 and counts_up([*map(str, table.index)], [1]):
            table = table.reset_index(drop=True)  # R's own row numbers
        yield name, table


def _members(item: Any) -> Mapping[Any, Any] | None:
    if isinstance(item, Mapping):
        return item
    if getattr(item, "ndim", 0) == 3:  # R and MATLAB count layers last, and NumPy first
        axis = 2 if item.shape[0] == item.shape[1] else 0
        names = item.coords.get(item.dims[axis]) if hasattr(item, "coords") else None
        keys = range(1, item.shape[axis] + 1) if names is None else names.values
        return {key: item[(slice(None),) * axis + (n,)] for n, key in enumerate(keys)}
    is_cells = isinstance(item, np.ndarray) and item.dtype == object and item.ndim == 1
    if isinstance(item, list) or (is_cells and len(item) and getattr(item[0], "ndim", 0) == 2):
        return dict(enumerate(item, 1))
    return None


def _library(name: str, file: Source, kind: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f"{file.name} is an {kind} file, and reading it needs {name}. Install the extra "
            "lpjmm[tables], or save it as CSV."
        ) from None


def _stata(file: Source) -> Any:
    plain = {"convert_categoricals": False, "convert_missing": True, "iterator": True}
    with pd.read_stata(io.BytesIO(file.data), **plain) as reader:
        frame, sets = reader.read(), reader.value_labels()
        # pandas has no public name for which column has which labels.
        labels = {n: sets.get(own, {}) for n, own in zip(frame, reader._lbllist, strict=True)}
    for name, column in frame.items():
        marks = column.map(lambda cell: getattr(cell, "string", ""))  # . or .a to .z
        column = column.mask(marks != "").infer_objects()
        if column.dtype.kind == "f":  # so that 0.1 does not become 0.10000000149
            column = column.map(lambda x: float(str(np.float32(x))) if np.float32(x) == x else x)
        frame[name] = without_codes(column, labels[name], marks.str.len() > 1)
    return {"": with_people(frame, {name: own for name, own in labels.items() if own})}


def _spss(file: Source) -> Any:
    library = _library("pyreadstat", file, "SPSS")
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, "table.sav")).write_bytes(file.data)
        frame, about = library.read_sav(str(copy))
        declared = frame.isna() & library.read_sav(str(copy), user_missing=True)[0].notna()
    labels = about.variable_value_labels
    for name, column in frame.items():
        frame[name] = without_codes(column, labels.get(name, {}), declared[name])
    return {"": with_people(frame, labels)}


def _r(file: Source) -> Any:
    return r_content(_library("rdata", file, "R"), file.data)


def _matlab(file: Source) -> Any:
    from scipy.io import loadmat, whosmat

    refuse_binary(file.name, file.data)
    for _name, shape, _kind in whosmat(io.BytesIO(file.data)):
        check_room(sorted((0, 0, *shape))[-2])
    return loadmat(io.BytesIO(file.data), simplify_cells=True, spmatrix=False)


def _numpy(file: Source) -> Any:
    content = np.load(io.BytesIO(file.data), allow_pickle=False)
    if isinstance(content, np.ndarray):
        return {"": content}
    if {"format", "shape", "data"} <= set(content):
        return {"": sparse.load_npz(io.BytesIO(file.data))}
    return dict(content)
