"""A fit as a graph of igraph or NetworkX."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.notes import warn
from lpjmm._network.columns import free_name, node_table
from lpjmm._network.network import Network, layer_index, layers_of


@dataclass(frozen=True, eq=False)
class GraphTables:
    """Rows of `nodes` follow the network's nodes, to which `ends` refers. `edges` has each one's
    layer and any weight. If some layer is `directed`, an undirected tie is two edges."""

    names: tuple[Any, ...]
    nodes: pd.DataFrame
    ends: list[list[int]]
    edges: pd.DataFrame
    directed: bool
    several_layers: bool


def graph_tables(
    network: Network, members: pd.DataFrame, positions: pd.DataFrame, layer: int | str | None
) -> GraphTables:
    plane = np.pad(positions.to_numpy(float), ((0, 0), (0, 1)))
    nodes = {"community": members["group"].to_numpy(), "certainty": members["certainty"].to_numpy()}
    nodes |= {"x": plane[:, 0], "y": plane[:, 1]}
    if network.modes is not None:
        nodes["bipartite"] = network.modes
    columns = dict(node_table(network).items())
    if network.sites is not None and "site" not in columns:
        nodes["site"] = network.sites
    nodes = _beside(nodes, columns)

    layers = [*range(len(network.layers))] if layer is None else [layer_index(network, layer)]
    directed = any(network.directed[number] for number in layers)
    lists = [layers_of(network)[number] for number in layers]
    ends = np.hstack([one.ends for one in lists])
    kept = directed | (ends[0] < ends[1])
    numbers = np.repeat(layers, [len(one.ties) for one in lists])[kept]
    edges = {"layer": np.array(network.layers, object)[numbers]}
    if any(network.negative):
        edges["sign"] = np.where(network.negative, -1, 1)[numbers]
    if any(one.weights is not None for one in layers_of(network)):
        weights = (np.ones(len(one.ties)) if one.weights is None else one.weights for one in lists)
        edges["weight"] = np.concatenate([*weights])[kept]
    pairs = ends.T[kept].tolist()
    return GraphTables(
        network.nodes, pd.DataFrame(nodes), pairs, pd.DataFrame(edges), directed, len(layers) > 1
    )


def known_cells(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Each row without its gaps, in Python's own types."""
    columns = _plain(table)
    return [
        {name: cell for name, cell in zip(columns, row, strict=True) if cell is not None}
        for row in zip(*columns.values(), strict=True)
    ]


def to_igraph(tables: GraphTables) -> Any:
    import igraph  # here, since it loads matplotlib

    # igraph takes a number for a vertex's index, so names are text.
    names, columns = [*map(str, tables.names)], _plain(tables.nodes)
    if [*map(str, columns.get("name", ()))] == names:
        del columns["name"]
    vertices = _beside({"name": names}, columns)
    return igraph.Graph(
        len(tables.names),
        tables.ends,
        tables.directed,
        vertex_attrs=vertices,
        edge_attrs=_plain(tables.edges),
    )


def to_networkx(tables: GraphTables) -> Any:
    try:
        import networkx as nx
    except ImportError as error:
        raise ImportError("to_networkx needs NetworkX. Run: pip install networkx") from error

    kinds = (nx.MultiGraph, nx.MultiDiGraph) if tables.several_layers else (nx.Graph, nx.DiGraph)
    graph, names = kinds[tables.directed](), tables.names
    graph.add_nodes_from(zip(names, known_cells(tables.nodes), strict=True))
    graph.add_edges_from(
        (names[source], names[target], *[data["layer"]] * tables.several_layers, data)
        for (source, target), data in zip(tables.ends, known_cells(tables.edges), strict=True)
    )
    return graph


def _beside(own: dict[str, Any], columns: dict[str, Any]) -> dict[str, Any]:
    """Both, with a new name for any of the user's `columns` that has one of our `own`."""
    joined = dict(own)
    for name, column in columns.items():
        kept = free_name(name, {*joined, *columns}) if name in own else name
        if kept != name:
            warn(f"The graph has its own {name!r}, so that column became {kept!r}.", UserWarning)
        joined[kept] = column
    return joined


def _plain(table: pd.DataFrame) -> dict[str, list[Any]]:
    return {
        name: column.astype(object).where(column.notna(), None).tolist()
        for name, column in table.items()
    }
