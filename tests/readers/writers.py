"""Random networks, and their text in every format. Other libraries write it where they can."""

import io
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.io import mmwrite

from lpjmm._base.types import Ints

Arc = tuple[int, int, int]  # source, target and weight


@dataclass(frozen=True)
class Sample:
    names: list[str]
    layers: list[list[Arc]]
    directed: bool  # if not, each tie is listed once

    def matrix(self, layer: int = 0) -> Ints:
        matrix = np.zeros((len(self.names),) * 2, dtype=np.int8)
        rows, columns, weights = np.array(self.layers[layer]).T
        matrix[rows, columns] = weights
        return matrix if self.directed else matrix + matrix.T

    def rows(self, layer: int = 0) -> list[tuple[str, str, int]]:
        return [(self.names[i], self.names[j], weight) for i, j, weight in self.layers[layer]]

    def frame(self) -> pd.DataFrame:
        rows = [(*row, f"L{n}") for n in range(len(self.layers)) for row in self.rows(n)]
        return pd.DataFrame(rows, columns=["source", "target", "weight", "layer"])

    def graph(self, layers: int = 2) -> Any:
        graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        graph.add_nodes_from(self.names)
        for number in range(layers):
            labels = {"layer": f"L{number}"} if layers > 1 else {}
            graph.add_weighted_edges_from(self.rows(number), **labels)
        return graph


def sample(names: list[str], n_ties: int, directed: bool, seed: int) -> Sample:
    """Two layers, each with a ring so that every node is listed, and a mutual pair if directed."""
    rng, size, layers = np.random.default_rng(seed), len(names), []
    for _ in range(2):
        pairs = [(1, 0), *((node, (node + 1) % size) for node in range(size))]
        pairs += [(i, j) for i, j in rng.integers(size, size=(n_ties, 2)).tolist() if i != j]
        pairs = [pair for pair in pairs if pair != (2, 1)]  # so that some arc is one-way
        distinct = sorted({pair if directed else (max(pair), min(pair)) for pair in pairs})
        weights = rng.integers(2, 10, len(distinct)).tolist()
        layers.append([(i, j, w) for (i, j), w in zip(distinct, weights, strict=True)])
    return Sample(names, layers, directed)


def _text(*parts: str | Iterable[str]) -> bytes:
    lines = (line for part in parts for line in ([part] if isinstance(part, str) else part))
    return "".join(f"{line}\n" for line in lines).encode()


def _saved(write: Callable[[io.BytesIO], object]) -> bytes:
    write(stream := io.BytesIO())
    return stream.getvalue()


def _grid(matrix: Ints) -> str:
    """Single digits between spaces."""
    codes = np.full((len(matrix), 2 * len(matrix)), ord(" "), dtype=np.uint8)
    codes[:, ::2], codes[:, -1] = matrix + ord("0"), ord("\n")
    return codes.tobytes().decode().rstrip()


def _numbered(s: Sample, layer: int = 0, line: str = "{} {} {}") -> list[str]:
    return [line.format(i + 1, j + 1, weight) for i, j, weight in s.layers[layer]]


def _both_ways(s: Sample) -> Sample:
    layers = [[*arcs, *((j, i, w) for i, j, w in arcs)] for arcs in s.layers]
    return s if s.directed else Sample(s.names, layers, True)


def _quoted(s: Sample) -> list[str]:
    return [f'"{name}"' for name in s.names]


def _matrix(s: Sample) -> bytes:
    rows = zip(_quoted(s), _grid(np.sign(s.matrix())).replace(" ", ",").split("\n"), strict=True)
    return _text(",".join(["", *_quoted(s)]), map(",".join, rows))


def _workbook(s: Sample) -> bytes:
    return _saved(lambda stream: s.frame().to_excel(stream, index=False, engine="openpyxl"))


def _nominations(s: Sample) -> bytes:
    named: dict[str, list[str]] = {name: [] for name in s.names}
    for source, target, _ in _both_ways(s).rows():
        named[source].append(target)
    frame = pd.DataFrame({ego: pd.Series(alters) for ego, alters in named.items()}).T
    return frame.add_prefix("friend").to_csv(index_label="ego").encode()


def _node_link(s: Sample) -> bytes:
    return json.dumps(nx.node_link_data(s.graph(), edges="links"), ensure_ascii=False).encode()


def _sif(s: Sample) -> bytes:
    return _text(*([f"{i}\tL{n}\t{j}" for i, j, _ in s.rows(n)] for n in range(2)))


def _pajek(s: Sample) -> bytes:
    kind = "*Arcs" if s.directed else "*Edges"
    vertices = [f"{number} {name}" for number, name in enumerate(_quoted(s), 1)]
    links = ([f'{kind} :{n + 1} "L{n}"', *_numbered(s, n)] for n in range(2))
    return _text(f"*Vertices {len(s.names)}", vertices, *links)


def _dl(s: Sample, layout: str, *data: str | list[str]) -> bytes:
    head = f"DL N={len(s.names)} NM=2 FORMAT={layout}"
    return _text(head, "LABELS:", _quoted(s), "MATRIX LABELS:", "L0 L1", "DATA:", *data)


def _dl_list(s: Sample) -> bytes:
    return _dl(s, "EDGELIST1", _numbered(_both_ways(s), 0), "!", _numbered(_both_ways(s), 1))


def _mpx(s: Sample) -> bytes:
    layers = [f"L{n},{'' if s.directed else 'UN'}DIRECTED" for n in range(2)]
    ties = s.frame()[["source", "target", "layer", "weight"]].to_csv(header=False, index=False)
    head = ("#TYPE multiplex", "#LAYERS", layers, "#EDGE ATTRIBUTES", "weight,NUMERIC")
    return _text(*head, "#ACTORS", _quoted(s), "#EDGES", ties)


def _mtx(s: Sample) -> bytes:
    matrix, symmetry = sparse.coo_array(s.matrix()), "general" if s.directed else "symmetric"
    return _saved(lambda stream: mmwrite(stream, matrix.astype(int), symmetry=symmetry))


def _konect(s: Sample) -> bytes:
    sizes = f"% {len(s.layers[0])} {len(s.names)} {len(s.names)}"
    return _text(f"% {'a' * s.directed}sym posweighted", sizes, _numbered(s))


def _snap(s: Sample) -> bytes:
    head = f"# {'D' if s.directed else 'Und'}irected graph: sample.txt"
    return _text(head, "# FromNodeId\tToNodeId", _numbered(s, line="{}\t{}"))


def _gephi(s: Sample) -> bytes:
    frame = s.frame().assign(Type="Directed" if s.directed else "Undirected")
    return frame.rename(columns=str.title).to_csv(index_label="Id").encode()


def _contacts(s: Sample) -> bytes:
    events = [f"{i + 1} {j + 1}" for i, j, weight in s.layers[0] for _ in range(weight)]
    return _text(f"{10**6 + 20 * n} {pair}" for n, pair in enumerate(events))


def _netzschleuder(s: Sample) -> bytes:
    rows = (_numbered(s, n, f"{{}},{{}},{{}},{n}") for n in range(2))
    return _text("# source, target, weight, layer", *rows)


def _networkx(write: Callable[..., None], layers: int, **options: Any) -> Callable[[Sample], bytes]:
    return lambda s: _saved(lambda stream: write(s.graph(layers), stream, **options))


@dataclass(frozen=True)
class Writer:
    """What a format keeps of a sample."""

    file: str
    write: Callable[[Sample], bytes]
    layers: int = 1
    named: bool = True  # if not, nodes are numbered from 1
    weighted: bool = True
    directed: bool | None = None  # if it has only one kind of tie


WRITERS = {
    "edges": Writer("a.csv", lambda s: s.frame().to_csv(index=False).encode(), 2),
    "xlsx": Writer("a.xlsx", _workbook, 2),
    "gephi": Writer("a.csv", _gephi, 2),
    "netzschleuder": Writer("a.csv", _netzschleuder, 2, named=False),
    "snap": Writer("a.txt", _snap, named=False, weighted=False),
    "matrix": Writer("a.csv", _matrix, weighted=False),
    "stacked": Writer(
        "a.txt", lambda s: _text(_grid(np.sign(s.matrix(n))) for n in range(2)), 2, False, False
    ),
    "contacts": Writer("a.dat", _contacts, named=False, directed=False),
    "nominations": Writer("a.csv", _nominations, weighted=False, directed=True),
    "multiplex": Writer(
        "a.edges",
        lambda s: _text(*(_numbered(s, n, f"{n + 1} {{}} {{}} {{}}") for n in range(2))),
        2,
        named=False,
    ),
    "muxviz": Writer(
        "a.edges",
        lambda s: _text(*(_numbered(s, n, f"{{}} {n + 1} {{}} {n + 1} {{}}") for n in range(2))),
        2,
        named=False,
    ),
    "konect": Writer("out.a", _konect, named=False),
    "graphml": Writer("a.graphml", _networkx(nx.write_graphml, 2), 2),
    "gexf": Writer("a.gexf", _networkx(nx.write_gexf, 2), 2),
    "gml": Writer("a.gml", _networkx(nx.write_gml, 2), 2),
    "pajek": Writer("a.net", _pajek, 2),
    "pajek by networkx": Writer("a.net", _networkx(nx.write_pajek, 1)),
    "dl": Writer("a.dl", lambda s: _dl(s, "FULLMATRIX", _grid(s.matrix()), _grid(s.matrix(1))), 2),
    "dl list": Writer("a.dat", _dl_list, 2),
    "mtx": Writer("a.mtx", _mtx, named=False),
    "mpx": Writer("a.mpx", _mpx, 2),
    "json": Writer("a.json", _node_link, 2),
    "sif": Writer("a.sif", _sif, 2, weighted=False),
    "adjlist": Writer("a.txt", _networkx(nx.write_adjlist, 1, delimiter="\t"), weighted=False),
    "multiline": Writer("a.txt", _networkx(nx.write_multiline_adjlist, 1, delimiter="\t")),
    "edgelist": Writer("a.txt", _networkx(nx.write_edgelist, 2, delimiter="\t"), 2),
}
