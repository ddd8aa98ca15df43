"""A graph whose vertices and edges carry attributes, whichever file or library it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._network.adjacency import unique_names
from lpjmm._network.limits import MOST_RECORDS, check_room
from lpjmm._readers.node_tables.matching import match_ids
from lpjmm._readers.options import Options, plain
from lpjmm._readers.raw import Cells, RawLayer, TieColumns
from lpjmm._readers.tables.table import clean, find_column

Attributes = dict[str, Any]
_USUAL = ("name", "label", "id")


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
    default_weight: str = ""  # of an edge that states none
    ordered: bool = True  # the source lists its vertices
    unstated: bool = False  # so only the edges can show whether they have a direction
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


def graph_layers(graphs: Sequence[Graph], options: Options) -> list[RawLayer]:
    if options.named("source") or options.named("target"):
        raise InputError(
            f"{graphs[0].origin} is a graph, whose edges know their ends. Give only a layer or a "
            f"value in the option {option('columns')}."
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
            columns=TieColumns(names, cells, None, graph.default_weight),
            one_way=np.array(graph.one_way, bool) if graph.directed or any(graph.one_way) else None,
            unknown=None if graph.unknown is None else np.array(graph.unknown, bool),
            directed=None if graph.unstated else bool(graph.directed),
            assumed=graph.directed is None,
            ordered=graph.ordered,
            one_of_several=several,
        )
        layers.append(layer)
    return layers


def _without_edges(graph: Graph, options: Options) -> RawLayer:
    names = dict.fromkeys(name for vertex in graph.vertices for name in vertex)
    if len(names) * len(graph.vertices) > MOST_RECORDS // 10:
        raise InputError(f"{graph.origin} has {len(names):,} vertex attributes. Export fewer.")
    columns = {name: [vertex.get(name) for vertex in graph.vertices] for name in names}
    keys = _choose_ids(graph, columns, options)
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


def _choose_ids(graph: Graph, columns: Mapping[str, Any], options: Options) -> Any:
    """The first of name, label and id that tells the vertices apart and fits any node table."""
    origin, keys, numbers = graph.origin, graph.keys, graph.numbers
    if options.id_column is not None and options.known_ids is None:
        own = keys or numbers
        columns = {**columns, "id": own} if own and "id" not in columns else columns
        names = list(columns)
        keys = columns[names[find_column(options.id_column, names, len(names), origin)]]
        if not all(map(clean, keys)):
            raise InputError(f"{origin}: a vertex lacks {options.id_column!r}. Fill it in.")
    if keys is not None:
        unique_names(origin, map(clean, keys), len(keys))
        return keys

    names = [name for name in _USUAL if name in columns]
    names += [n for n in columns if n not in names and plain(n).removeprefix("node") in _USUAL]
    cells = {name: [clean(value) for value in columns[name]] for name in names}
    usable = [name for name in names if len({*cells[name]} - {""}) == len(cells[name])]
    if (known := options.known_ids) is not None:
        fitting = [name for name in usable if None not in match_ids(cells[name], known)[0]]
        # Labels that fit in part are misspelt, and numbers would hide that.
        by_number = usable and not fitting and numbers and set(numbers) <= set(known)
        if by_number and {*match_ids(cells[usable[0]], known)[0]} == {None}:
            return numbers
        usable = fitting or usable
    return columns[usable[0]] if usable else None
