"""GraphML."""

from collections.abc import Iterator
from dataclasses import dataclass

from lpjmm._base.errors import InputError
from lpjmm._readers.content.safe_xml import PROLOGUE, Element, parse_xml, required
from lpjmm._readers.content.source import Source
from lpjmm._readers.content.words import as_number
from lpjmm._readers.graphs.graph import Attributes, Graph, graph_layers
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer

OPENING = PROLOGUE + r"<(\w+:)?graphml\b"

_DIRECTIONS = {"directed": True, "true": True, "1": True}
_DIRECTIONS |= {"undirected": False, "false": False, "0": False}


@dataclass(frozen=True)
class _Key:
    name: str
    numeric: bool

    def value(self, element: Element) -> object:
        text = (element.text or "").strip()
        return as_number(text) if self.numeric else text


class _Keys:
    """The attributes that a document declares, and their defaults."""

    def __init__(self, root: Element) -> None:
        self.declared: dict[tuple[str, str], _Key] = {}
        self.defaults: dict[str, Attributes] = {"node": {}, "edge": {}, "graph": {}}
        for element in root.findall("key"):
            code, scope = element.get("id", ""), element.get("for", "all").lower()
            name = element.get("attr.name") or element.get("yfiles.type") or code
            key = _Key(name, element.get("attr.type", "").lower() in {"float", "double"})
            for tag in self.defaults if scope == "all" else self.defaults.keys() & {scope}:
                self.declared[tag, code] = key
                if (default := element.find("default")) is not None:
                    self.defaults[tag][name] = key.value(default)

    def attributes(self, element: Element) -> Attributes:
        found = dict(self.defaults[element.tag])
        for data in element.findall("data"):
            code = data.get("key", "")
            key = self.declared.get((element.tag, code)) or _Key(code, False)
            if (label := next(data.iter("nodelabel"), None)) is not None:  # as yEd draws it
                found["node label"] = (label.text or "").strip()
            else:
                found[key.name] = key.value(data)
        return found


def read(file: Source, options: Options) -> list[RawLayer]:
    root = parse_xml(file, "graphml")
    if next(root.iter("hyperedge"), None) is not None:
        raise InputError(
            f"{file.name} has hyperedges, which the models lack. Export them as pairs of nodes."
        )
    keys, elements = _Keys(root), root.findall("graph")
    if not elements:
        raise InputError(f"{file.name} holds no graph. Export it again.")
    declared: dict[str, Attributes] = {}  # a later graph may use the nodes of an earlier one
    graphs = [_graph(element, keys, declared, file.name) for element in elements]
    for graph, element in zip(graphs, elements if len(graphs) > 1 else (), strict=False):
        graph.name = str(keys.attributes(element).get("name", "")) or element.get("id")
    if len(elements) < len(list(root.iter("graph"))):
        file.skip("the nesting of graphs within nodes")
    return graph_layers(graphs, options)


def _graph(top: Element, keys: _Keys, declared: dict[str, Attributes], origin: str) -> Graph:
    graph, own = Graph(origin, directed=_direction(top, "edgedefault", None, origin)), set()
    for element, directed in _contents(top, graph.directed, origin):
        if element.tag == "node":
            node = required(element, "id", origin)
            if node in own:
                raise InputError(f"{origin} has two nodes with the id {node!r}. Make ids unique.")
            own.add(node)
            graph.place(node)
            declared[node] = declared.get(node, {}) | keys.attributes(element)
        else:
            source, target = (
                graph.place(required(element, e, origin)) for e in ("source", "target")
            )
            one_way = _direction(element, "directed", directed, origin)
            graph.connect(source, target, keys.attributes(element), one_way)
    if not own:
        for node in declared:
            graph.place(node)
    graph.vertices = [{"id": node} | declared.get(node, {}) for node in graph.places]
    return graph


def _contents(
    top: Element, directed: bool | None, origin: str
) -> Iterator[tuple[Element, bool | None]]:
    """The nodes and edges at any depth, each with the default direction where it stands."""
    stack = [(element, directed) for element in reversed(top)]
    while stack:
        element, default = stack.pop()
        if element.tag == "graph":
            default = _direction(element, "edgedefault", default, origin)
        elif element.tag in {"node", "edge"}:
            yield element, default
        else:
            continue
        stack += [(child, default) for child in reversed(element)]


def _direction(element: Element, name: str, default: bool | None, origin: str) -> bool | None:
    word = element.get(name, "").strip().lower()
    if word and word not in _DIRECTIONS:
        raise InputError(f"{origin} has {name}={word!r}, which is no direction. Correct it.")
    return _DIRECTIONS.get(word, default)
