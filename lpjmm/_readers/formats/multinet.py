"""The .mpx files of the multinet library."""

import re
from collections import defaultdict

from lpjmm._base.errors import InputError
from lpjmm._network.limits import check_layers
from lpjmm._readers.content.source import Source, content_lines
from lpjmm._readers.graphs.graph import Attributes, Graph
from lpjmm._readers.options import Options, plain
from lpjmm._readers.tables.table import clean, find_separator, text_rows
from lpjmm._readers.vocabulary import DIRECTIONS

OPENING = r"(--.*\n\s*)*+#(type\s+multi(plex|layer)|(version|layers|actor(s| attributes))[ ,]*\n)"

_HEADING = re.compile(
    r"#\s*(version|type|layers|actors|vertices|nodes|(?:intralayer |interlayer )?edges"
    r"|(?:actor|node|vertex|edge|layer)[ _]attributes)\b(.*)",
    re.I,
)
_SAME = {"nodes": "vertices", "nodeattributes": "vertexattributes", "intralayeredges": "edges"}

_Rows = list[tuple[int, list[str]]]


def read(file: Source, options: Options) -> list[Graph]:
    sections = _sections(file, options)
    network = _Network(file, sections)
    for line, row in sections["layers"]:
        network.declare_layer(row, line)
    network.add_actors()
    for line, row in sections["edges"]:
        network.add_edge(row, line)
    for unused in ("LAYER ATTRIBUTES", "INTERLAYER EDGES"):
        if sections[plain(unused)]:
            file.skip(f"its section #{unused}")
    if not network.graphs:
        raise InputError(f"{file.name} has no layers. Add an #EDGES section.")
    ids = list(network.actors.places)
    for graph in network.graphs.values():
        graph.keys, graph.ordered = ids, bool(sections["actors"])
    return list(network.graphs.values())


def _sections(file: Source, options: Options) -> dict[str, _Rows]:
    lines = list(content_lines(file.text, "--"))
    cells = (line for _, line in lines if line[0] != "#" and re.search("[,;\t]", line))
    separator, name = options.separator or find_separator(cells, ",;\t"), "edges"
    sections: dict[str, _Rows] = defaultdict(list)
    for number, line in lines:
        if heading := _HEADING.match(line):
            name = _SAME.get(plain(heading[1]), plain(heading[1]))
            line = heading[2] if name == "type" else ""
        elif line[0] == "#" and separator not in line.rstrip(separator):
            raise InputError(
                f"{file.name}, line {number}: {line[:30]!r} is no section of a multinet file. "
                "Correct it; a comment starts with --."
            )
        row = [clean(c) for _, cells in text_rows([line], separator, file.name) for c in cells]
        if any(row):
            sections[name].append((number, row))
    return sections


class _Network:
    """A graph for each layer, over the actors of all."""

    def __init__(self, file: Source, sections: dict[str, _Rows]) -> None:
        self.file, self.origin, self.sections = file, file.name, sections
        self.multilayer = any(row[0].lower() == "multilayer" for _, row in sections["type"])
        self.actors = Graph(file.name)
        self.graphs: dict[str, Graph] = {}
        self.edge_columns: dict[str, list[str]] = {}

    def _require(self, fits: bool, line: int, what: str) -> None:
        if not fits:
            raise InputError(f"{self.origin}, line {line} must hold {what}. Fix it.")

    def _layer(self, name: str) -> Graph:
        if name not in self.graphs:
            check_layers(len(self.graphs) + 1, self.origin)
            self.graphs[name] = Graph(self.origin, name, False, self.actors.vertices)
            self.edge_columns[name] = self._columns("edge", name)
        return self.graphs[name]

    def _columns(self, kind: str, layer: str) -> list[str]:
        """A layer's own attributes come before those of all layers."""
        rows = [[cell for cell in row if cell] for _, row in self.sections[f"{kind}attributes"]]
        own = [row[-2] for row in rows if len(row) > 2 and set(row[:-2]) == {layer}]
        return own + [row[0] for row in rows if len(row) <= 2]

    def _attributes(self, names: list[str], cells: list[str]) -> Attributes:
        if any(cells[len(names) :]):
            self.file.skip("the values of undeclared attributes")
        return dict(zip(names, cells, strict=False))

    def declare_layer(self, row: list[str], line: int) -> None:
        place = next((n for n in (1, 2) if "".join(row[n : n + 1]).lower() in DIRECTIONS), 0)
        self._require(bool(row[0] and (place or not any(row[1:]))), line, "a name and (UN)DIRECTED")
        if place < 2 or row[0] == row[1]:
            self._layer(row[0]).directed = bool(place) and DIRECTIONS[row[place].lower()]

    def add_actors(self) -> None:
        names = self._columns("actor", "")
        for line, (actor, *cells) in self.sections["actors"]:
            self._require(bool(actor) and actor not in self.actors.places, line, "a new actor")
            place = self.actors.place(actor)
            self.actors.vertices[place] |= self._attributes(names, cells)
        by_layer: dict[str, list[str]] = {}
        for line, row in self.sections["vertices"]:
            self._require(len(row) > 1 and all(row[:2]), line, "an actor and a layer")
            place, layer = self.actors.place(row[0]), self._layer(row[1])
            if row[1] not in by_layer:
                by_layer[row[1]] = [f"{layer.name}:{n}" for n in self._columns("vertex", row[1])]
            self.actors.vertices[place] |= self._attributes(by_layer[row[1]], row[2:])
        if 0 < len(self.sections["vertices"]) < len(self.actors.places) * len(self.graphs):
            self.file.skip("which actors a layer lacks, so they have no ties in it")

    def add_edge(self, row: list[str], line: int) -> None:
        if self.multilayer:
            self._require(len(row) > 3 and all(row[:4]), line, "actor, layer, actor and layer")
            source, layer, target, other, *cells = row
        else:
            self._require(len(row) > 2 and all(row[:3]), line, "two actors and a layer")
            source, target, layer, *cells = row
            other = layer
        ends = self.actors.place(source), self.actors.place(target)
        if layer != other:
            self.file.skip("ties between layers")
            return
        graph = self._layer(layer)
        graph.connect(*ends, self._attributes(self.edge_columns[layer], cells))
