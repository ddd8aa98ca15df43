"""R's objects, from what the package rdata parses."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from lpjmm._base.errors import InputError
from lpjmm._readers.graphs.graph import Attributes, Graph
from lpjmm._readers.limits import check_room


def r_content(rdata: ModuleType, data: bytes) -> Any:
    """One object, or a dict of those of a workspace."""
    several = data.startswith(b"RD")
    parsed = rdata.parser.parse_data(data, extension=".rda" if several else ".rds")
    constructors = rdata.conversion.DEFAULT_CLASS_MAP | {"igraph": _igraph, "network": _statnet}
    constructors |= dict.fromkeys(("dgCMatrix", "dsCMatrix", "lgCMatrix", "ngCMatrix"), _sparse)
    for name in ("factor", "ordered"):
        constructors[name] = partial(_named_factor, constructors[name])

    class Converter(rdata.conversion.SimpleConverter):  # type: ignore[name-defined]
        def _convert_next(self, item: Any) -> Any:
            """rdata drops the shape and the names of text, and fails on some code."""
            kind = item.info.type.name if hasattr(item, "info") else ""
            if kind in {"CLO", "ENV", "LANG", "BCODE", "EXTPTR", "WEAKREF"}:
                return None
            value = super()._convert_next(item)
            if kind == "STR" and item.attributes is not None:
                return _shaped(value, rdata.conversion.convert_attrs(item, self._convert_next))
            return value

    return Converter(constructor_dict=constructors).convert(parsed)


def _shaped(text: Any, attributes: Mapping[str, Any]) -> Any:
    if len(attributes.get("dim", ())) == 2:
        names = attributes.get("dimnames") or (None, None)
        rows, columns = names.values() if isinstance(names, Mapping) else names
        return pd.DataFrame(text.reshape(attributes["dim"], order="F"), rows, columns)
    return pd.Series(text, attributes["names"]) if set(attributes) == {"names"} else text


def _named_factor(usual: Callable[..., Any], codes: Any, attributes: Mapping[str, Any]) -> Any:
    gaps = np.ma.getmaskarray(codes) | pd.isna(np.asarray(codes))
    factor = usual(np.where(gaps, -1, np.asarray(codes)).astype(int), attributes)
    return pd.Series(factor, attributes["names"]) if "names" in attributes else factor


def _cells(values: Any) -> Iterator[Any]:
    """A vector's or a list's items, with None for NA."""
    for value in values.tolist() if hasattr(values, "tolist") else np.asarray(values, object):
        yield _scalar(value)


def _scalar(value: Any) -> Any:
    with suppress(TypeError):
        if not isinstance(value, str | Mapping):
            value = next(_cells(value)) if len(value) == 1 else None
    return None if value is np.ma.masked else value


def _records(columns: Any, count: int) -> list[Attributes]:
    cells = {str(name): list(_cells(columns[name])) for name in columns or ()}
    return [{name: cells[name][place] for name in cells} for place in range(count)]


def _igraph(parts: Any, _: Any) -> Graph:
    size, one_way, sources, targets = list(parts)[:4]
    check_room(size := int(size[0]))
    graph = Graph("", directed=bool(one_way[0]), vertices=_records(parts[8][2], size))
    edges = _records(parts[8][3], len(sources))
    for source, target, attributes in zip(sources, targets, edges, strict=True):
        graph.connect(_place(source, size), _place(target, size), attributes)
    return graph


def _statnet(parts: Any, _: Any) -> Graph:
    """It marks each edge that is not known, and numbers nameless vertices from 1."""
    about, size = parts["gal"], len(parts["val"])
    if _scalar(about.get("hyper")):
        raise InputError("A statnet hypergraph is not read. Save as.matrix() of a plain network.")
    check_room(size)
    graph = Graph("", directed=bool(_scalar(about["directed"])))
    for place, vertex in enumerate(parts["val"]):
        own = {str(name): _scalar(value) for name, value in vertex.items() if name != "na"}
        if first_mode := _scalar(about.get("bipartite")):
            own["bipartite"] = place >= first_mode
        graph.vertices.append(own)
    graph.keys = [v.pop("vertex.names", place) for place, v in enumerate(graph.vertices, 1)]
    if len(set(graph.keys)) < size:
        raise InputError("The statnet network has a vertex name twice. Make them unique.")
    edges = [edge for edge in parts["mel"] if edge is not None]
    unknown = [bool(_scalar(edge["atl"].get("na"))) for edge in edges]
    for edge, is_unknown in zip(edges, unknown, strict=True):
        own = {str(name): _scalar(value) for name, value in edge["atl"].items() if name != "na"}
        if any(unknown):
            value = "weight" if any("weight" in other["atl"] for other in edges[:9]) else "tie"
            own[value] = "NA" if is_unknown else own.get(value, 1)
        ends = (_place(_scalar(edge[end]) - 1, size) for end in ("outl", "inl"))
        graph.connect(next(ends), next(ends), own)
    return graph


def _place(number: float, size: int) -> int:
    if not 0 <= number < size:
        raise ValueError("an edge ends at no vertex")
    return int(number)


def _sparse(slots: Any, _: Any) -> pd.DataFrame:
    """Those of the package Matrix."""
    check_room(max(slots.Dim))
    values: Any = np.ma.filled(
        np.ma.asarray(getattr(slots, "x", np.ones(len(slots.i))), float), np.nan
    )
    matrix = sparse.csc_array((values, slots.i, slots.p), shape=tuple(slots.Dim))
    matrix.check_format()
    dense = matrix.toarray()
    if hasattr(slots, "uplo"):  # a symmetric one keeps one triangle
        dense = np.where(dense == 0, dense.T, dense)
    names = slots.Dimnames.values() if isinstance(slots.Dimnames, Mapping) else slots.Dimnames
    return pd.DataFrame(dense, *(axis if isinstance(axis, np.ndarray) else None for axis in names))
