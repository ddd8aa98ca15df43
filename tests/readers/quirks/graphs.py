"""Graphs of NetworkX and igraph, and the files that hold graphs."""

import io

import igraph
import networkx as nx

from tests.readers.quirks.case import Case
from tests.readers.quirks.edge_lists import disorder, layer_column
from tests.readers.quirks.matrices import give, parts
from tests.readers.quirks.saving import node_table
from tests.readers.quirks.truth import MISSING, TIE

WRITE = {"graphml": nx.write_graphml, "gexf": nx.write_gexf, "gml": nx.write_gml}


def _links(case: Case) -> list[tuple[int, int, int, dict]]:
    """Each tie's layer, ends and attributes."""
    t, odd = case.truth, {}
    if "weight_code" in case:
        code = case.no_answer("graph", (99, 999, -9), words=False)
        odd = {tuple(pair): code for pair in case.pairs(2, tied=True)}
    links = []
    for layer in range(len(t.layers)):
        for i, j in t.listed(layer):
            weight = odd.get((layer, i, j), int(t.ties[layer, i, j]))
            links.append((layer, i, j, {"weight": weight} if t.weighted else {}))
    for layer, i, j in odd:
        t.hide(layer, i, j, TIE | MISSING)
    return links


def _vertices(case: Case) -> list[dict]:
    t = case.truth
    if t.two_mode:
        return [{"bipartite": int(side)} for side in t.groups]
    case.options["attribute"] = "age"
    marked = t.classes and "class_list" not in case
    return [
        {"age": age} | ({"class": t.class_of(node)} if marked else {})
        for node, age in enumerate(case.ages("graph", words=False))
    ]


def _graph(case: Case, container: str, stem: str, nodes: dict, links: list, multiple=False):
    """`nodes` has the id and attributes of each node. Returns what the user would pass."""
    directed, case.objects = case.truth.directed, container not in WRITE
    if container == "igraph":
        vertices = [{"name": str(name), **data} for name, data in nodes.values()]
        ties = [
            {"source": str(nodes[i][0]), "target": str(nodes[j][0]), **data} for i, j, data in links
        ]
        graph = igraph.Graph.DictList(vertices, ties, directed)
        del graph.es["source"], graph.es["target"]
        if case.truth.two_mode:
            graph.vs["type"] = [bool(side) for side in graph.vs["bipartite"]]
            del graph.vs["bipartite"]
        return graph
    graph = getattr(nx, "Multi" * multiple + "Di" * directed + "Graph")()
    graph.add_nodes_from(nodes.values())
    graph.add_edges_from((nodes[i][0], nodes[j][0], data) for i, j, data in links)
    if case.objects:
        return graph
    WRITE[container](graph, stream := io.BytesIO())
    case.files[name := f"{stem}.{container}"] = stream.getvalue()
    return name


def graph(case: Case, container: str) -> None:
    """One graph, whose edges say which layer they are in."""
    t = case.truth
    case.needs(t.unique)
    case.mix(age_code=not t.two_mode, weight_code=t.weighted, waves_mixed=t.waves, year=t.waves)
    name, values = layer_column(case)
    name = "relation" if (container, name) == ("gexf", "type") else name  # GEXF's is the direction
    links = [
        (i, j, data | ({} if t.kind == "one" else {name: values[layer]}))
        for layer, i, j, data in disorder(case, _links(case))
    ]
    nodes = dict(enumerate(zip(t.ids, _vertices(case), strict=True)))
    case.ties = _graph(case, container, "net", nodes, links, t.kind != "one")
    case.flag_groups()


def graph_list(case: Case, container: str) -> None:
    """A graph for each layer or class."""
    t = case.truth
    separate = t.classes and t.kind == "one"
    case.needs(separate or (t.kind != "one" and t.unique))
    case.mix(
        age_code=True,
        leaver=t.waves,
        spelling=not separate and t.style != "numbers",
        weight_code=t.weighted,
    )
    case.has_by_nature("class_list", separate)
    pieces, links, vertices, found = parts(case), _links(case), _vertices(case), {}
    for name, layer, members in pieces:
        order = case.pick(members, case.shuffled(members))
        nodes = {n: (case.spell(n, True) if layer else t.ids[n], vertices[n]) for n in order}
        own = [(i, j, data) for at, i, j, data in links if at == layer and i in nodes]
        found[name] = _graph(case, container, name, nodes, own)
    give(case, found)
    if not separate:
        case.flag_groups()


def pajek(case: Case) -> None:
    t = case.truth
    case.needs(t.unique)
    case.mix(age_code=not t.two_mode, weight_code=t.weighted)
    lines = [f"*Vertices {t.size}" + f" {len(t.members(0))}" * t.two_mode]
    lines += [f'{number} "{name}"' for number, name in enumerate(t.ids, 1)]
    links, word = _links(case), "*Arcs" if t.directed else "*Edges"
    for name, layer, _ in parts(case):
        lines.append(word + f' :{layer + 1} "{name}"' * (t.kind != "one"))
        lines += [f"{i + 1} {j + 1} {d.get('weight', 1)}" for at, i, j, d in links if at == layer]
    case.ties = "net.net"
    case.files[case.ties] = "\r\n".join([*lines, ""]).encode()
    case.flag_groups()
    node_table(case, needed=t.classes)
