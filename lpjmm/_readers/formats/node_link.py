"""Node-link JSON, as NetworkX, D3 and Cytoscape write it."""

import json
from typing import Any

from lpjmm._base.errors import InputError
from lpjmm._network.limits import check_room
from lpjmm._readers.content.source import Source
from lpjmm._readers.graphs.graph import Attributes, Graph
from lpjmm._readers.options import Options
from lpjmm._readers.tables.table import clean

OPENING = r'\{\s*"'


def read(file: Source, options: Options) -> list[Graph]:
    try:
        content = json.loads(file.text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name} is not valid JSON ({error}). Export it again.") from None
    content = content if isinstance(content, dict) else {}
    parts = content["elements"] if isinstance(content.get("elements"), dict) else content
    nodes = _records(parts.get("nodes"), file)
    links = _records(parts.get("links", parts.get("edges")), file)
    check_room(len(nodes))
    directed = content.get("directed")
    graph = Graph(file.name, directed=directed if isinstance(directed, bool) else None)
    graph.vertices = nodes
    ends = [[clean(link.pop(end, None)) for end in ("source", "target")] for link in links]
    places = _places(nodes, {end for pair in ends for end in pair}, file)
    for (source, target), link in zip(ends, links, strict=True):
        link.pop("key", None)  # by which NetworkX tells parallel edges apart
        graph.connect(places[source], places[target], link)
    graph.unstated = graph.directed is None
    graph.default_weight = "" if graph.unstated else "1"
    return [graph]


def _records(items: Any, file: Source) -> list[Attributes]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(
            f"{file.name} is JSON, but has no lists of nodes and links. Export it as node-link "
            "data, or load it with pandas and pass the table."
        )
    return [item["data"] if isinstance(item.get("data"), dict) else item for item in items]


def _places(nodes: list[Attributes], ends: set[str], file: Source) -> dict[str, int]:
    """Links refer to the nodes' ids, or else to their names or their places in the list."""
    keys = [[clean(node.get(key)) for node in nodes] for key in ("id", "name", "label")]
    for ids in (*keys, [str(place) for place in range(len(nodes))]):
        if "" not in ids and len(set(ids)) == len(ids) and ends <= set(ids):
            return {node: place for place, node in enumerate(ids)}
    odd = min(ends - set(keys[0]), default="")
    raise InputError(
        f"{file.name}: each link needs a source and a target that are the id of one node, and "
        f"{odd!r} is not. Fix the file."
    )
