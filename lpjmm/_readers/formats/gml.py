"""GML: nested lists of keys and values."""

import re
from typing import Any

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._network.limits import check_room
from lpjmm._readers.content.source import Source, as_number, unescape
from lpjmm._readers.graphs.graph import Attributes, Graph
from lpjmm._readers.options import Options
from lpjmm._readers.tables.table import clean

OPENING = r'(#.*\n\s*|(creator|version|comment)\s+("[^"]*"|[\d.]+)\s*)*+graph\s*\['

_Items = list[tuple[str, Any]]  # a value is text, a number or again such a list
_TOKEN = re.compile(r'#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_GRAMMAR = {"graph", "node", "edge", "id", "source", "target", "directed"}
_TRUTH = {"1": True, "true": True, "0": False, "false": False}


def read(file: Source, options: Options) -> list[Graph]:
    items = _parse(file.text, file.name)
    bodies = [body for key, body in items if key == "graph" and isinstance(body, list)]
    if not bodies:
        raise InputError(
            f"{file.name} is not GML: it has no graph [...]. Set the option {option('format')}."
        )
    return [_graph(body, file, len(bodies) > 1) for body in bodies]


def _parse(text: str, origin: str) -> _Items:
    def refuse(position: int, problem: str) -> InputError:
        line = text.count("\n", 0, position) + 1
        return InputError(f"{origin}, line {line} is not valid GML: {problem}. Export it again.")

    stack: list[_Items] = [[]]
    key, n_nodes = None, 0
    folded = _GRAMMAR if "graph" in text else {"label", "name", *_GRAMMAR}  # if all is in capitals
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            continue
        if token == '"':
            raise refuse(match.start(), "a quote never closes")
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None:
            if not _KEY.fullmatch(token):
                raise refuse(match.start(), f"{token[:30]!r} stands where a key belongs")
            key = token.lower() if token.lower() in folded else token
        elif token == "]":
            raise refuse(match.start(), f"{key!r} has no value")
        elif token == "[":
            n_nodes = 0 if key == "graph" else n_nodes + (key == "node")
            check_room(n_nodes)
            stack.append([])
            stack[-2].append((key, stack[-1]))
            key = None
        else:
            stack[-1].append((key, unescape(token[1:-1]) if token[0] == '"' else as_number(token)))
            key = None
    if key is not None or len(stack) > 1:
        raise refuse(len(text), "the file ends early")
    return stack[0]


def _graph(body: _Items, file: Source, named: bool) -> Graph:
    origin = file.name
    about = _attributes([item for item in body if item[0] not in {"node", "edge"}], file)
    graph = Graph(origin, directed=_direction(about, origin))
    if named:
        graph.name = clean(about.pop("name", None) or about.pop("label", None)) or None
    for node in (_attributes(items, file) for key, items in body if key == "node"):
        if (code := clean(node.get("id"))) in graph.places:
            raise InputError(f"{origin} has two nodes with the id {code!r}. Make ids unique.")
        if code:  # a node without ties needs none
            graph.places[code] = len(graph.vertices)
        graph.vertices.append({k: v if k != "id" else code for k, v in node.items()})
    for edge in (_attributes(items, file) for key, items in body if key == "edge"):
        source, target = clean(edge.pop("source", None)), clean(edge.pop("target", None))
        if source not in graph.places or target not in graph.places:
            raise InputError(
                f"{origin} has an edge from {source!r} to {target!r}, which are not both the id "
                "of a node. Add the node, or correct the edge."
            )
        edge.pop("id", None)
        graph.connect(graph.places[source], graph.places[target], edge, _direction(edge, origin))
    return graph


def _attributes(items: Any, file: Source) -> Attributes:
    if not isinstance(items, list):
        raise InputError(f"{file.name} has a node or edge that is no [...] list. Export it again.")
    found: Attributes = {}
    for key, value in items:
        if isinstance(value, list):
            file.skip(f"the nested attribute {key!r}", holds_data=False)
        elif found.setdefault(key, value) != value:
            file.skip(f"all but the first value of {key!r}")
    return found


def _direction(attributes: Attributes, origin: str) -> bool | None:
    word = clean(attributes.pop("directed", None)).lower()
    if word and word not in _TRUTH:
        raise InputError(f"{origin} has directed {word!r}. Use 0 or 1.")
    return _TRUTH.get(word)
