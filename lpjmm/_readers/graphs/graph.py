"""A graph whose vertices and edges carry attributes, whichever file or library it came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._readers.graphs.vertex_ids import choose_ids
from lpjmm._readers.limits import MOST_RECORDS, check_room
from lpjmm._readers.options import Options
from lpjmm._readers.raw import Cells, RawLayer, TieColumns
from lpjmm._readers.tables.table import clean

Attributes = dict[str, Any]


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
    unknown: list[bool] | None = None  # the edges that stand for missing pairs
    places: dict[str, int] = field(default_factory=dict)

    def place(self, key: str) -> int:
        """The index of the vertex that a file calls `key`, which is added if it is new."""
        if key not in self.places:
            self.places[key] = len(self.vertices)
            self.vertices.append({"id": key})
            check_room(len(self.vertices))
        return self.places[key]

    def connect(
        self, source: int, target: int, attributes: Attributes, directed: bool | None = None
    ) -> None:
        self.ends.append((source, target))
        self.edges.append(attributes)
        self.one_way.append(bool(self.directed) if directed is None else directed)


def graph_layers(
    graphs: Sequence[Graph], options: Options, default_weight: str = ""
) -> list[RawLayer]:
    """`default_weight` is that of an edge that states none."""
    if options.named("source") or options.named("target"):
        raise InputError(
            f"{graphs[0].origin} is a graph, whose edges know their ends. Give only a layer or a "
            "value in the option columns."
        )
    names = list(dict.fromkeys(name for graph in graphs for edge in graph.edges for name in edge))
    several = len({id(graph.vertices) for graph in graphs}) > 1
    layers: list[RawLayer] = []
    blanks: dict[int, RawLayer] = {}  # graphs may share their vertices
    for graph in graphs:
        if id(graph.vertices) not in blanks:
            check_room(len(graph.vertices), len(blanks) + 1)
            blank = blanks[id(graph.vertices)] = _without_edges(graph, options)
            blank.part = (0, len(blanks) - 1 if several else -1)
        if len(names) * len(graph.edges) > MOST_RECORDS:
            raise InputError(f"{graph.origin} has {len(names):,} edge attributes. Export fewer.")
        cells = {
            index: Cells(
                [clean(edge.get(name)) for edge in graph.edges], lambda _: graphs[0].origin
            )
            for index, name in enumerate(names)
        }
        layer = replace(
            blanks[id(graph.vertices)],
            name=graph.name,
            ends=np.array(graph.ends, dtype=int).reshape(-1, 2),
            columns=TieColumns(names, cells, None, default_weight),
            one_way=None
            if graph.directed is None and not any(graph.one_way)
            else np.array(graph.one_way, bool),
            unknown=None if graph.unknown is None else np.array(graph.unknown, bool),
            directed=bool(graph.directed),
            assumed=graph.directed is None,
            one_of_several=several,
        )
        layers.append(layer)
    return layers


def _without_edges(graph: Graph, options: Options) -> RawLayer:
    names = dict.fromkeys(name for vertex in graph.vertices for name in vertex)
    if len(names) * len(graph.vertices) > MOST_RECORDS // 10:
        raise InputError(f"{graph.origin} has {len(names):,} vertex attributes. Export fewer.")
    columns = {name: [vertex.get(name) for vertex in graph.vertices] for name in names}
    keys = choose_ids(graph.origin, columns, graph.keys, graph.numbers, options)
    anonymous = keys is None
    if keys is None:
        keys = range(len(graph.vertices)) if graph.numbers is None else graph.numbers
    cells = {name: [clean(value) or None for value in columns[name]] for name in columns}
    return RawLayer(
        graph.origin,
        [clean(key) for key in keys],
        np.zeros((0, 2), int),
        anonymous=anonymous,
        numbered=anonymous and graph.numbers is not None,
        integer_ids=all(isinstance(key, Integral) for key in keys),
        node_table=pd.DataFrame(cells, range(len(keys)), dtype=object),
    )
