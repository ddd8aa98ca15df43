"""R's objects, from what the package rdata parses."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import product
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from lpjmm._base.errors import InputError
from lpjmm._network.limits import check_room
from lpjmm._readers.graphs.graph import Attributes, Graph
from lpjmm._readers.graphs.objects import NamedMatrix
from lpjmm._readers.saved.value_labels import without_codes
from lpjmm._readers.tables.table import clean

# The classes of the package Matrix: by values, by shape, and by how they are stored.
_MATRICES = ["".join((*kind, "Matrix")) for kind in product("dln", "gst", "CTRery")]


def r_content(rdata: ModuleType, data: bytes) -> Any:
    """One object, or a dict of those of a workspace."""
    several = data.startswith(b"RD")
    expanders = dict(rdata.parser.DEFAULT_ALTREP_MAP)
    expanders[b"compact_intseq"] = partial(_sequence, expanders[b"compact_intseq"])
    ending = ".rda" if several else ".rds"
    parsed = rdata.parser.parse_data(data, extension=ending, altrep_constructor_dict=expanders)
    constructors = rdata.conversion.DEFAULT_CLASS_MAP | {"igraph": _igraph, "network": _statnet}
    constructors |= {name: partial(_matrix, name[1]) for name in _MATRICES}
    constructors |= dict.fromkeys(("haven_labelled", "haven_labelled_spss", "labelled"), _labelled)
    constructors["simple_triplet_matrix"] = _triplets
    for name in ("factor", "ordered"):
        constructors[name] = partial(_named_factor, constructors[name])

    class Converter(rdata.conversion.SimpleConverter):  # type: ignore[name-defined]
        def _convert_next(self, item: Any) -> Any:
            """rdata drops the shape and the names of text, and fails on some code."""
            item = getattr(item, "object", item)
            kind = item.info.type.name
            if kind in {"CLO", "ENV", "LANG", "BCODE", "EXTPTR", "WEAKREF"}:
                return None
            value = super()._convert_next(item)
            if kind == "VEC" and type(value) is dict and len(value) < len(item.value):
                return list(map(self._convert_next, item.value))  # its names repeat
            if kind == "STR" and item.attributes is not None:
                return _shaped(value, rdata.conversion.convert_attrs(item, self._convert_next))
            return value

    return Converter(constructor_dict=constructors).convert(parsed)


def _sequence(usual: Callable[..., Any], state: Any) -> Any:
    """rdata loses the last two numbers of one that falls, such as 7:1."""
    count, start, step = map(int, state.value)
    return usual(state)[0], start + step * np.arange(count, dtype=np.int32)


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
    graph.numbers = [str(place + 1) for place in range(size)]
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
    graph.unknown = [bool(_scalar(edge["atl"].get("na"))) for edge in edges]
    for edge in edges:
        own = {str(name): _scalar(value) for name, value in edge["atl"].items() if name != "na"}
        ends = (_place(_scalar(edge[end]) - 1, size) for end in ("outl", "inl"))
        graph.connect(next(ends), next(ends), own)
    return graph


def _place(number: float, size: int) -> int:
    if not 0 <= number < size:
        raise ValueError("an edge ends at no vertex")
    return int(number)


def _labelled(values: Any, attributes: Mapping[str, Any]) -> Any:
    """A column of the package haven, with SPSS's declared missing values."""
    column, labels = pd.Series(list(_cells(values))), attributes.get("labels")
    declared = column.isin(list(_cells(attributes.get("na_values", []))))
    if "na_range" in attributes:
        declared |= column.between(*_cells(attributes["na_range"]))
    named = {} if labels is None else labels.to_pandas() if hasattr(labels, "to_pandas") else labels
    column = without_codes(column, {n: str(label) for label, n in named.items()}, declared)
    return (column.map(clean) if column.dtype == object else column).to_numpy()


def _numbers(values: Any) -> Any:
    return np.ma.filled(np.ma.asarray(values, float), np.nan)


def _matrix(shape: str, slots: Any, _: Any) -> NamedMatrix:
    check_room(max(size := tuple(slots.Dim)))
    has = vars(slots)
    values = _numbers(slots.x) if "x" in has else np.ones(len(has.get("i", has.get("j", ()))))
    if "p" in has:
        by_column = "i" in has
        kind = sparse.csc_array if by_column else sparse.csr_array
        matrix = kind((values, slots.i if by_column else slots.j, slots.p), shape=size)
        matrix.check_format()
    elif "i" in has:
        matrix = sparse.coo_array((values, (slots.i, slots.j)), shape=size)
    else:
        matrix = sparse.coo_array(values.reshape(size, order="F"))
    if shape != "g":  # symmetric and triangular ones keep one triangle
        matrix = (sparse.triu if _scalar(slots.uplo) == "U" else sparse.tril)(matrix)
        matrix = matrix + matrix.T if shape == "s" else matrix
    return _named(matrix, slots.Dimnames)


def _triplets(parts: Any, _: Any) -> NamedMatrix:
    """A matrix of the package slam."""
    check_room(max(size := (_scalar(parts["nrow"]), _scalar(parts["ncol"]))))
    entries = _numbers(parts["v"]), (parts["i"] - 1, parts["j"] - 1)
    return _named(sparse.coo_array(entries, shape=size), parts.get("dimnames") or (None, None))


def _named(matrix: Any, names: Any) -> NamedMatrix:
    rows, columns = names.values() if isinstance(names, Mapping) else names
    axes = (axis.tolist() if isinstance(axis, np.ndarray) else None for axis in (rows, columns))
    return NamedMatrix(matrix, *axes)
