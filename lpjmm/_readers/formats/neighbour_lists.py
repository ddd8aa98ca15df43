"""A node and its neighbours a line: NetworkX's adjacency and edge lists, and Cytoscape's SIF."""

import ast
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._readers.content.source import Source, content_lines, whole, words
from lpjmm._readers.formats.edges import listed
from lpjmm._readers.graphs.graph import Attributes, Graph
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.edge_header import roles_of
from lpjmm._readers.tables.table import Table, clean, text_rows

EDGES_OPENING = r"(#.*\n\s*)*+[^\s,;|{]++[ \t,;|]++[^{\n]+[ \t,;|]\"?\{('.*)?\}[\" \t,;|]*(\n|$)"
ADJACENCY_OPENING = (
    r"#.*\n+# GMT .*\n"  # as NetworkX heads them
    r"|(#.*\n\s*)*+(\S+[ \t]+0[ \t]*\n\s*)*+\S+[ \t]+\d+[ \t]*\n\s*\S+[ \t]+\{('|\})"
)

_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)|np\.(True|False)_")
_QUOTED_DICT = re.compile(r'"(\{[^"]*\})"$')  # as a spreadsheet saves it
_NAN = re.compile(r"(?<=: )nan(?=[,}])", re.I)

_Line = tuple[int, list[str], Attributes | None]  # its number, its ids and its dict


def read_edges(file: Source, options: Options) -> list[Graph]:
    graph = Graph(file.name)
    for number, ids, attributes in _lines(file, options):
        if len(ids) == 3 and attributes is None:  # as write_weighted_edgelist leaves it
            attributes = {"weight": ids.pop()}
        if len(ids) != 2:
            raise InputError(
                f"{file.name}, line {number} has {len(ids)} ids where 2 are expected. If ids hold "
                "spaces, export it with another delimiter."
            )
        graph.connect(graph.place(ids[0]), graph.place(ids[1]), attributes or {})
    return _listed(graph)


def read_adjacency(file: Source, options: Options) -> list[Graph]:
    graph, lines = Graph(file.name), list(_lines(file, options))
    if any(attributes is not None for *_, attributes in lines):
        _add_multiline(graph, iter(lines))
    else:
        for _, ids, _ in lines[bool(options.header) :]:
            source, *targets = map(graph.place, ids)
            for target in targets:
                graph.connect(source, target, {})
    return _listed(graph)


def _add_multiline(graph: Graph, lines: Iterator[_Line]) -> None:
    """A node and its degree, and then a line for each neighbour."""
    for number, ids, _ in lines:
        refusal = InputError(
            f"{graph.origin}, line {number} must hold a node and the number of neighbours that "
            "follow it, one a line. Export it again."
        )
        if len(ids) != 2 or (degree := whole(ids[1])) is None:
            raise refusal
        source = graph.place(ids[0])
        for _ in range(degree):
            _, targets, attributes = next(lines, (0, [], None))
            if len(targets) != 1:
                raise refusal
            graph.connect(source, graph.place(targets[0]), attributes or {})


def _listed(graph: Graph) -> list[Graph]:
    """These files state neither a direction nor an order."""
    graph.keys, graph.vertices = list(graph.places), [{} for _ in graph.places]
    return [replace(graph, default_weight="1", ordered=False, unstated=True)]


def _lines(file: Source, options: Options) -> Iterator[_Line]:
    lines = list(content_lines(file.text, "#"))
    lines = [(number, _QUOTED_DICT.sub(r"\1", line)) for number, line in lines]
    heads = [line.partition("{")[0].rstrip(" \t,;|") for _, line in lines]
    marks = (mark for mark in "\t;,|" if any(mark in head for head in heads))
    separator = options.separator or next(marks, " ")
    for (number, line), head in zip(lines, heads, strict=True):
        cells = [cell for _, row in text_rows([head], separator, file.name) for cell in row]
        _, brace, rest = line.partition("{")
        attributes = _literal(brace + rest.rstrip(" \t,;|")) if brace else None
        ids = [cell for cell in map(clean, cells) if cell]
        if brace and (attributes is None or not ids):
            raise InputError(
                f"{file.name}, line {number} must end in a dict of plain values, such as "
                "{'weight': 2}. Export it again, with data=False if need be."
            )
        if ids:
            yield number, ids, attributes


@lru_cache(maxsize=1024)
def _literal(text: str) -> Attributes | None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about escapes in strings
            value = ast.literal_eval(_NAN.sub("'NaN'", _NUMPY_SCALAR.sub(r"\1\2", text)))
            return {str(name): clean(item) for name, item in value.items()}
    except (ValueError, SyntaxError, TypeError, AttributeError, MemoryError, RecursionError):
        return None


def read_sif(file: Source, options: Options) -> list[RawLayer]:
    """A node, a relation, and the nodes that it is tied to."""
    rows, lines, loners = list[list[str]](), list[int](), list[str]()
    tabbed = "\t" in file.text  # then names may hold spaces
    for number, line in content_lines(file.text, "# "):
        cells = line.split("\t") if tabbed else words(line)
        source, *rest = [*filter(None, (clean(cell).strip('"') for cell in cells))] or [""]
        if len(rest) == 1:
            raise InputError(
                f"{file.name}, line {number}: SIF needs a node, a relation and a node. Complete "
                f"the line, or set the option {option('format')} to 'edges'."
            )
        if not rows and roles_of([source, *rest])[:3:2] == ["source", "target"]:
            continue
        if rest:
            rows += ([source, rest[0], target] for target in rest[1:])
            lines += [number] * len(rest[1:])
        elif source:
            loners.append(source)
    if not rows:
        raise InputError(f"{file.name} holds no ties. Check the file.")
    table = Table(file.name, rows, lines, file, "\t")
    return [listed(table, {1: "layer"}, (0, 2), options, (loners, ()))]
