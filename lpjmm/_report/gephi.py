"""The network with its results as a GEXF file, which Gephi opens laid out and coloured."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb

from lpjmm._export.graphs import GraphTables, known_cells
from lpjmm._report.figures.style import COLOURS, NOT_PLACED_COLOUR, set_apart

_NAMESPACE = "http://gexf.net/1.3"
_TYPES = {"b": "boolean", "i": "long", "u": "long", "f": "double"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ROOM = 40  # for each node, in Gephi's units, in which a node's radius is 10


def gexf(tables: GraphTables) -> bytes:
    names = {"xmlns": _NAMESPACE, "xmlns:viz": f"{_NAMESPACE}/viz", "version": "1.3"}
    root = Element("gexf", names)
    direction = "directed" if tables.directed else "undirected"
    graph = SubElement(root, "graph", defaultedgetype=direction, mode="static")
    node_keys = _declare(graph, "node", tables.nodes)
    edge_keys = _declare(graph, "edge", tables.edges.drop(columns="weight", errors="ignore"))
    labels = [*map(_text, tables.names)]
    ids = labels if len(set(labels)) == len(labels) else [*map(str, range(len(labels)))]

    points = set_apart(
        tables.nodes[["x", "y"]].to_numpy(), tables.nodes["community"].to_numpy() == 0
    )
    points = points * _ROOM * len(points) ** 0.5 / (4 * points.std(axis=0).max() or 1)
    nodes = SubElement(graph, "nodes")
    for key, label, (x, y), cells in zip(
        ids, labels, points, known_cells(tables.nodes), strict=True
    ):
        node = SubElement(nodes, "node", id=key, label=label)
        _describe(node, node_keys, cells)
        community = cells["community"]
        name = COLOURS[(community - 1) % len(COLOURS)] if community else NOT_PLACED_COLOUR
        colour = np.multiply(255, to_rgb(name))
        SubElement(node, "viz:color", {c: f"{v:.0f}" for c, v in zip("rgb", colour, strict=True)})
        SubElement(node, "viz:position", x=f"{x:.2f}", y=f"{y:.2f}", z="0")

    edges, rows = (
        SubElement(graph, "edges"),
        zip(tables.ends, known_cells(tables.edges), strict=True),
    )
    for number, ((source, target), cells) in enumerate(rows):
        edge = SubElement(edges, "edge", id=str(number), source=ids[source], target=ids[target])
        if tables.several_layers:  # Gephi merges a pair's edges unless their kinds differ
            edge.set("kind", _text(cells["layer"]))
        if "weight" in cells:
            edge.set("weight", _text(cells.pop("weight")))
        _describe(edge, edge_keys, cells)
    indent(root, "")
    return tostring(root, "utf-8", xml_declaration=True)


def _declare(graph: Element, owner: str, table: pd.DataFrame) -> dict[str, str]:
    """Each column's id. Gephi has columns of its own, so a name such as "label" cannot be one."""
    declared = SubElement(graph, "attributes", {"class": owner})
    keys = {name: f"{owner}{number}" for number, name in enumerate(table.columns)}
    for name, column in table.items():
        kind = _TYPES.get(column.dtype.kind, "string")
        SubElement(declared, "attribute", id=keys[name], title=_text(name), type=kind)
    return keys


def _describe(element: Element, keys: dict[str, str], cells: dict[str, object]) -> None:
    values = SubElement(element, "attvalues")
    for name, cell in cells.items():
        SubElement(values, "attvalue", {"for": keys[name], "value": _text(cell)})


def _text(value: object) -> str:
    """A character that XML cannot hold is spelt out, as in \\x01."""
    if isinstance(value, bool):
        return str(value).lower()
    return _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], str(value))
