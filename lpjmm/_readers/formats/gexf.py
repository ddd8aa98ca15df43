"""Gephi's GEXF."""

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._readers.content.safe_xml import PROLOGUE, Element, parse_xml, required
from lpjmm._readers.content.source import Source
from lpjmm._readers.graphs.graph import Attributes, Graph, graph_layers
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.vocabulary import DIRECTIONS

OPENING = PROLOGUE + r"<(\w+:)?gexf\b"

_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}


class _Columns:
    """The attributes that a graph declares for its nodes or its edges."""

    def __init__(self, graph: Element, scope: str, file: Source) -> None:
        self.file = file
        self.titles: dict[str, str] = {}
        self.defaults: Attributes = {}
        for group in graph.findall("attributes"):
            for column in group if group.get("class", "").lower() == scope else ():
                code = column.get("id", "")
                self.titles[code] = column.get("title") or code
                if (default := column.findtext("default")) is not None:
                    self.defaults[self.titles[code]] = default

    def of(self, element: Element, built_in: tuple[str, ...]) -> Attributes:
        values: dict[str, set[str]] = {}
        for item in element.findall("attvalues/attvalue"):
            code = item.get("for") or item.get("id") or ""  # "id" before version 1.1
            values.setdefault(self.titles.get(code, code), set()).add(item.get("value", ""))
        found = self.defaults | {n: element.get(n) for n in built_in if element.get(n)}
        for title, seen in values.items():
            if len(seen) > 1:
                self.file.skip(f"{title!r}, where it changes over time")
            found[title] = seen.pop() if len(seen) == 1 else None
        return found


def read(file: Source, options: Options) -> list[RawLayer]:
    root = parse_xml(file, "gexf")
    graphs = [_graph(element, file) for element in root.findall("graph")]
    if not graphs:
        raise InputError(f"{file.name} holds no graph. Export it again.")
    if any(_TIMES.intersection(element.attrib) for element in root.iter()):
        file.skip("times, so a tie at any time is a tie")
    return graph_layers(graphs, options, default_weight="1")


def _graph(top: Element, file: Source) -> Graph:
    origin = file.name
    graph = Graph(origin, directed=_direction(top, "defaultedgetype", origin))
    columns = _Columns(top, "node", file)
    for node in top.iter("node"):
        if (key := required(node, "id", origin)) in graph.places:
            raise InputError(f"{origin} has two nodes with the id {key!r}. Make ids unique.")
        place = graph.place(key)
        graph.vertices[place] |= columns.of(node, ("label",))
        if node.get("pid") or node.find("nodes") is not None or node.find("parents") is not None:
            file.skip("its hierarchy, so parents are nodes like the others")
    columns = _Columns(top, "edge", file)
    for edge in top.iter("edge"):
        source, target = (graph.place(required(edge, end, origin)) for end in ("source", "target"))
        attributes = columns.of(edge, ("weight", "kind", "label"))
        graph.connect(source, target, attributes, _direction(edge, "type", origin))
    return graph


def _direction(element: Element, name: str, origin: str) -> bool | None:
    word = element.get(name, "").strip().lower()
    if word and word not in DIRECTIONS:
        raise InputError(f"{origin} has {name}={word!r}. Use one of {some(list(DIRECTIONS))}.")
    return DIRECTIONS.get(word)
