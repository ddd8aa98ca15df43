"""GraphML and GEXF, without namespaces or letter case in their names."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._network.limits import MOST_RECORDS
from lpjmm._readers.content.source import Source, as_number
from lpjmm._readers.graphs.graph import Attributes, Graph
from lpjmm._readers.options import Options
from lpjmm._readers.vocabulary import DIRECTIONS

_DIRECTIONS = DIRECTIONS | {"true": True, "1": True, "false": False, "0": False}
_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}
_ENDS = ("source", "target")
Element = Any
OPENING = r"(<\?[^>]*>\s*|<!--(?s:.*?)-->\s*|<!doctype[^>\[]*(\[[^\]]*\]\s*)?>\s*)*+<(\w+:)?"

_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w.-]+)", re.I)
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>", re.I)


def _parse(file: Source, root: str) -> Element:
    from lxml import etree

    declared = _ENCODING.match(file.data)
    text = (replace(file, encoding=declared[1].decode()) if declared else file).text
    if text.count("<") > MOST_RECORDS:
        raise InputError(f"{file.name} has over {MOST_RECORDS:,} tags. Export a subnetwork.")
    if "<!ENTITY" in text:
        raise InputError(f"{file.name} defines XML entities. Export it again without a DOCTYPE.")
    # It recovers, since many programs leave a prefix such as viz: undeclared.
    parser = etree.XMLParser(resolve_entities=False, recover=True, remove_comments=True)
    tree = etree.fromstring(_DECLARATION.sub("", text).encode() or b" ", parser)
    for error in parser.error_log.filter_from_errors():
        if error.domain_name != "NAMESPACE":
            problem = f"{error.message} in line {error.line}"
            raise InputError(f"{file.name} is not valid XML: {problem}. Export it again.")
    for element in tree.iter(etree.Element):
        element.tag = re.split("[:}]", element.tag)[-1].lower() or "unnamed"
        element.attrib.update({k.lower(): v for k, v in element.items() if ":" not in k})
    if tree.tag != root or tree.find("graph") is None:
        raise InputError(
            f"{file.name} holds no <{root}> with a graph. Check the option {option('format')}."
        )
    return tree


def _required(element: Element, name: str, origin: str) -> str:
    if value := element.get(name, "").strip():
        return value
    raise InputError(f"{origin} has a <{element.tag}> without its {name}. Add it.")


def _value(element: Element, numeric: bool) -> str:
    text = (element.text or "").strip()
    return as_number(text) if numeric else text


class _Keys:
    """The attributes that a document declares, and their defaults."""

    def __init__(self, root: Element) -> None:
        self.declared: dict[tuple[str, str], tuple[str, bool]] = {}
        self.defaults: dict[str, Attributes] = {"node": {}, "edge": {}, "graph": {}}
        for element in root.findall("key"):
            code, scope = element.get("id", ""), element.get("for", "all").lower()
            name = element.get("attr.name") or element.get("yfiles.type") or code
            numeric = element.get("attr.type", "").lower() in {"float", "double"}
            for tag in self.defaults if scope == "all" else self.defaults.keys() & {scope}:
                self.declared[tag, code] = name, numeric
                if (default := element.find("default")) is not None:
                    self.defaults[tag][name] = _value(default, numeric)

    def attributes(self, element: Element) -> Attributes:
        found = dict(self.defaults[element.tag])
        for data in element.findall("data"):
            code = data.get("key", "")
            name, numeric = self.declared.get((element.tag, code), (code, False))
            if (label := next(data.iter("nodelabel"), None)) is not None:  # as yEd draws it
                found["node label"] = (label.text or "").strip()
            else:
                found[name] = _value(data, numeric)
        return found


def read_graphml(file: Source, options: Options) -> list[Graph]:
    root = _parse(file, "graphml")
    if next(root.iter("hyperedge"), None) is not None:
        raise InputError(f"{file.name} has hyperedges. Export them as pairs of nodes.")
    keys, elements = _Keys(root), root.findall("graph")
    declared: dict[str, Attributes] = {}  # a later graph may use the nodes of an earlier one
    graphs = [_graph(element, keys, declared, file.name) for element in elements]
    for graph, element in zip(graphs, elements if len(graphs) > 1 else (), strict=False):
        graph.name = str(keys.attributes(element).get("name", "")) or element.get("id")
    if len(elements) < len(list(root.iter("graph"))):
        file.skip("the nesting of graphs within nodes")
    return graphs


def _graph(top: Element, keys: _Keys, declared: dict[str, Attributes], origin: str) -> Graph:
    graph, own = Graph(origin, directed=_direction(top, "edgedefault", None, origin)), set()
    for element, directed in _contents(top, graph.directed, origin):
        if element.tag == "node":
            node = _required(element, "id", origin)
            if node in own:
                raise InputError(f"{origin} has two nodes with the id {node!r}. Make ids unique.")
            own.add(node)
            graph.place(node)
            declared[node] = declared.get(node, {}) | keys.attributes(element)
        else:
            source, target = (graph.place(_required(element, end, origin)) for end in _ENDS)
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


class _Columns:
    """The attributes that a graph declares for its nodes or its edges."""

    def __init__(self, graph: Element, scope: str, file: Source) -> None:
        self.file, self.titles = file, dict[str, str]()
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


def read_gexf(file: Source, options: Options) -> list[Graph]:
    root = _parse(file, "gexf")
    if any(_TIMES.intersection(element.attrib) for element in root.iter()):
        file.skip("times, so a tie at any time is a tie")
    return [_gexf_graph(element, file) for element in root.findall("graph")]


def _gexf_graph(top: Element, file: Source) -> Graph:
    origin = file.name
    graph = Graph(origin, None, _direction(top, "defaultedgetype", None, origin))
    graph.default_weight = "1"
    columns = _Columns(top, "node", file)
    for node in top.iter("node"):
        if (key := _required(node, "id", origin)) in graph.places:
            raise InputError(f"{origin} has two nodes with the id {key!r}. Make ids unique.")
        place = graph.place(key)
        graph.vertices[place] |= columns.of(node, ("label",))
        if node.get("pid") or node.find("nodes") is not None or node.find("parents") is not None:
            file.skip("its hierarchy, so parents are nodes like the others")
    columns = _Columns(top, "edge", file)
    for edge in top.iter("edge"):
        source, target = (graph.place(_required(edge, end, origin)) for end in _ENDS)
        attributes = columns.of(edge, ("weight", "kind", "label"))
        graph.connect(source, target, attributes, _direction(edge, "type", None, origin))
    return graph
