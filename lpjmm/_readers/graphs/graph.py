"""A graph whose vertices and edges carry attributes, whichever file or library it came from."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._readers.graphs.vertex_ids import choose_ids
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.layers.sides import MODE_NAMES, with_sides
from lpjmm._readers.layers.splitting import (
    DIRECTIONS,
    LAYER_NAMES,
    LESSER_WEIGHT_NAMES,
    WEIGHT_NAMES,
    holds_layers,
    split,
)
from lpjmm._readers.layers.tie_values import is_valued, listed_values
from lpjmm._readers.limits import MOST_RECORDS, check_growth, check_room
from lpjmm._readers.options import Options, plain
from lpjmm._readers.tables.column_kinds import are_positive
from lpjmm._readers.tables.numbers import is_value
from lpjmm._readers.tables.table import clean

Attributes = dict[str, Any]

# Gephi and multinet have their own words for a layer.
EDGE_LAYER_NAMES = (*LAYER_NAMES, "kind", "edgetype", "etype")

_WEIGHTS = (*WEIGHT_NAMES, *LESSER_WEIGHT_NAMES)
_VALUES = ("weight", "value", *_WEIGHTS, "tie")  # in the order of preference


@dataclass(eq=False)
class Graph:
    origin: str
    name: str | None = None
    directed: bool | None = None  # of an edge that does not say; None if the source is silent too
    vertices: list[Attributes] = field(default_factory=list)
    keys: Sequence[object] | None = None  # ids that need no choosing among the attributes
    numbers: list[str] | None = None  # by which the file refers to its vertices
    ends: list[tuple[int, int]] = field(default_factory=list)
    edges: list[Attributes] = field(default_factory=list)
    one_way: list[bool] = field(default_factory=list)
    places: dict[str, int] = field(default_factory=dict)

    def place(self, key: str) -> int:
        """The index of the vertex that a file calls `key`, which is added if it is new."""
        if key not in self.places:
            self.places[key] = len(self.vertices)
            self.vertices.append({"id": key})
            check_growth(len(self.vertices), self.origin)
        return self.places[key]

    def connect(
        self, source: int, target: int, attributes: Attributes, directed: bool | None = None
    ) -> None:
        self.ends.append((source, target))
        self.edges.append(attributes)
        self.one_way.append(bool(self.directed) if directed is None else directed)


def graph_layers(
    graphs: Sequence[Graph],
    options: Options,
    notes: Notes,
    *,
    layer_names: Sequence[str] = ("layer",),
    default_weight: str = "",
) -> list[RawLayer]:
    """The layers of one source's graphs. `layer_names` are edge attributes that may give layers."""
    attributes = dict.fromkeys(name for graph in graphs for edge in graph.edges for name in edge)
    _check_columns(graphs[0].origin, attributes, options)
    several = len({id(graph.vertices) for graph in graphs}) > 1
    layers: list[RawLayer] = []
    blanks: dict[int, RawLayer] = {}  # graphs may share their vertices
    for number, graph in enumerate(graphs, 1):
        if id(graph.vertices) not in blanks:
            check_room(len(graph.vertices), len(blanks) + 1)
            blanks[id(graph.vertices)] = _without_edges(graph, options, notes)
        whole = replace(
            blanks[id(graph.vertices)],
            ends=np.array(graph.ends, dtype=int).reshape(-1, 2),
            directed=bool(graph.directed),
            assumed=graph.directed is None,
            one_of_several=several,
        )
        found = _with_edges(whole, graph, layer_names, default_weight, options, notes)
        name = graph.name or (f"layer{number}" if len(found) > 1 and several else None)
        for layer in found if name else ():
            layer.name = name if len(found) == 1 else f"{name}:{layer.name}"
        layers += found
    return layers


def _check_columns(origin: str, attributes: Collection[str], options: Options) -> None:
    if options.named("source") or options.named("target"):
        raise InputError(
            f"{origin} is a graph, whose edges know their ends. Give only a layer or a value in "
            "the option columns."
        )
    for name in (*options.named("value"), *options.named("layer")):
        if plain(str(name)) not in map(plain, attributes):
            raise InputError(f"{origin} has no edge attribute {name!r}; it has {list(attributes)}.")


def _without_edges(graph: Graph, options: Options, notes: Notes) -> RawLayer:
    names = dict.fromkeys(name for vertex in graph.vertices for name in vertex)
    if len(names) * len(graph.vertices) > MOST_RECORDS // 10:
        raise InputError(f"{graph.origin} has {len(names):,} vertex attributes. Export fewer.")
    columns = {name: [vertex.get(name) for vertex in graph.vertices] for name in names}
    keys = choose_ids(graph.origin, columns, graph.keys, graph.numbers, options, notes)
    anonymous = keys is None
    if keys is None:
        keys = range(len(graph.vertices)) if graph.numbers is None else graph.numbers
    cells = {name: [clean(value) or None for value in columns[name]] for name in columns}
    layer = RawLayer(
        graph.origin,
        None,
        [clean(key) for key in keys],
        anonymous=anonymous,
        numbered=anonymous and graph.numbers is not None,
        integer_ids=all(isinstance(key, Integral) for key in keys),
        node_table=pd.DataFrame(cells, dtype=object),
    )
    for name in (name for name in columns if plain(name) in MODE_NAMES):
        ends = np.array(graph.ends, dtype=int).reshape(-1, 2)
        if (marked := with_sides(layer, name, ends)) and options.two_mode:
            notes.say(f"{graph.origin}: {name!r} gives the two sides.")
            return marked
        if marked:
            notes.warn(
                f"{graph.origin} is two-mode, and was read as one set of nodes, in which pairs "
                "within a mode count as non-ties. The option two_mode reads it as two."
            )
    return layer


def _with_edges(
    whole: RawLayer,
    graph: Graph,
    layer_names: Sequence[str],
    default_weight: str,
    options: Options,
    notes: Notes,
) -> list[RawLayer]:
    names = list(dict.fromkeys(name for edge in graph.edges for name in edge))

    def cells(name: str | None) -> list[str]:
        return [clean(edge.get(name)) if name else "" for edge in graph.edges]

    def candidates(role: str, usual: Sequence[str]) -> list[str]:
        wanted = list(map(str, options.named(role))) if role in given else usual
        exact_first = sorted(names, key=lambda name: name not in wanted)
        matches = ([n for n in exact_first if plain(n) == plain(w)] for w in wanted)
        return [found[0] for found in matches if found]

    def may_be_values(name: str) -> bool:
        if plain(name) in LESSER_WEIGHT_NAMES:
            return are_positive(cells(name))
        numeric = (is_value(cell, options.codes) for cell in set(cells(name)))
        return plain(name) in {"weight", "value"} or all(numeric)

    def may_be_layers(name: str) -> bool:
        labels = {cell.lower() for cell in cells(name)}
        varied = plain(name) == "layer" or (len(labels) > 1 and not labels <= {"", *DIRECTIONS})
        return varied and holds_layers(graph.origin, name, cells(name), notes)

    given = options.columns or {}
    values = candidates("value", _VALUES)
    if "value" not in given:
        signed = [n for n in names if plain(n) == "sign" and "-" in "".join(cells(n))]
        values = signed[:1] or list(filter(may_be_values, values))[:1]
    labelling = candidates("layer", layer_names)
    label = next((name for name in labelling if "layer" in given or may_be_layers(name)), None)
    if unused := [name for name in names if name not in (*values, label)]:
        (notes.say if given else notes.warn)(
            f"{graph.origin}: the edge attribute(s) {some(unused, 10)} were not used. The option "
            "columns can make one the layer or the value."
        )
    labels, layers = cells(label) if label else None, []
    if labels and "" in labels:
        notes.warn(f"{graph.origin}: edges without a {label!r} form a layer of their own.")
    for value in values or [""]:
        written = cells(value)
        if any(written):
            if default_weight:
                written = [
                    cell or ("" if value in edge else default_weight)
                    for cell, edge in zip(written, graph.edges, strict=True)
                ]
            whole.values = listed_values(written, options, lambda _: graph.origin)
        else:
            whole.values = np.ones(len(written))
        kind = plain(value) if any(written) else ""
        whole.weighted = kind in _WEIGHTS or (kind in {"value", "sign"} and is_valued(whole.values))
        for layer in split(whole, labels, np.array(graph.one_way, dtype=bool)):
            if len(values) > 1:
                layer.name = f"{layer.name}:{value}" if layer.name else value
            layers.append(layer)
    return layers
