"""Two-mode data give the same sides and ties from every format."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import lpjmm

PEOPLE, CLUBS = ["Ada", "Bo", "Cyd", "Dov"], ["chess", "choir", "judo"]
TABLE = np.array([[0, 1, 0], [1, 1, 0], [1, 0, 1], [1, 0, 0]])
PAIRS = np.argwhere(TABLE)
EDGES = "".join(f"{PEOPLE[i]},{CLUBS[j]}\n" for i, j in PAIRS)
NUMBERS = "".join(f"{i + 1} {j + 1}\n" for i, j in PAIRS)
CELLS = "".join(f"{a} {b} {c}\n" for a, b, c in TABLE)
FRAME = pd.DataFrame(TABLE, PEOPLE, CLUBS)
VERTICES = "".join(f'{n} "{name}"\n' for n, name in enumerate(PEOPLE + CLUBS, 1))
LABELS = f"row labels:\n{','.join(PEOPLE)}\ncolumn labels:\n{','.join(CLUBS)}\n"
NAMED = [
    ("a.csv", FRAME.to_csv()),
    ("a.csv", FRAME.to_csv(index_label="name")),
    ("a.csv", FRAME.to_csv(index_label=False)),
    ("a.csv", FRAME.map(lambda cell: "x" * cell).to_csv(sep=";")),
    ("a.csv", FRAME.map(lambda cell: "NY"[cell]).to_csv()),
    ("a.csv", "person,club\n" + EDGES),
    ("a.csv", EDGES),
    ("a.csv", FRAME.assign(name=PEOPLE).to_csv(index=False)),
    ("a.net", f"*Vertices 7 4\n{VERTICES}*Matrix\n{CELLS}"),
    (
        "a.net",
        f"*Vertices 7 4\n{VERTICES}*Arcs\n" + "".join(f"{i + 1} {j + 5}\n" for i, j in PAIRS),
    ),
    ("a.dl", f"dl nr=4 nc=3\n{LABELS}data:\n{CELLS}"),
    ("a.dl", f"dl nr=4 nc=3 format=edgelist2\n{LABELS}data:\n{NUMBERS}"),
    ("a.dl", f"dl nr=4 nc=3 format=nodelist2\n{LABELS}data:\n1 2\n2 1 2\n3 1 3\n4 1\n"),
]
NUMBERED = [
    ("a.txt", CELLS),
    ("out.a", f"% bip unweighted\n% 6 4 3\n{NUMBERS}"),
    ("a.mtx", f"%%MatrixMarket matrix coordinate pattern general\n4 3 6\n{NUMBERS}"),
    ("a.dl", f"dl nr=4 nc=3 data:\n{CELLS}"),
]


def check(network, table=TABLE):
    first = len(table)
    assert network.modes.tolist() == [0] * first + [1] * table.shape[1]
    np.testing.assert_array_equal(network.adjacency[0, :first, first:], table)
    np.testing.assert_array_equal(network.adjacency[0, first:, :first], table.T)
    assert network.impossible[0].sum() == first * (first - 1) + table.shape[1] ** 2 - table.shape[1]
    assert network.directed == (False,)


@pytest.mark.parametrize(("name", "text"), NAMED + NUMBERED)
@pytest.mark.may_warn("Both sides are numbered")
def test_files(read, name, text):
    check(network := read(text, name=name, two_mode=True))
    numbered = [*"1234", "second:1", "second:2", "second:3"]
    assert list(network.nodes) == (PEOPLE + CLUBS if (name, text) in NAMED else numbered)


@pytest.mark.may_warn("were matched to")
def test_ids_that_look_alike_are_one(read):
    check(read(EDGES.replace("Dov,chess", "Dov,Chess"), two_mode=True))


@pytest.mark.may_warn("Both sides are numbered")
def test_objects():
    graph = nx.Graph()
    graph.add_nodes_from(CLUBS, bipartite=1)
    graph.add_nodes_from(PEOPLE, bipartite=0)
    graph.add_edges_from(pairs := [line.split(",") for line in EDGES.split()])
    unmarked = nx.empty_graph(PEOPLE + CLUBS)
    unmarked.add_edges_from(pairs)
    frames = (
        FRAME,
        FRAME.reset_index(),
        pd.DataFrame(TABLE),
        pd.DataFrame(pairs, columns=["p", "c"]),
    )
    others = igraph.Graph.Biadjacency(TABLE.tolist()), TABLE, sparse.csr_array(TABLE)
    for source in (graph, unmarked, *frames, *others):
        check(lpjmm.read_network(source, two_mode=True))


@given(st.integers(0, 10**6), st.integers(3, 9), st.integers(3, 9), st.booleans())
@pytest.mark.may_warn("Both sides are numbered")
def test_random_tables_with_gaps(tmp_path_factory, seed, rows, columns, numbered):
    table = np.random.default_rng(seed).choice([0, 1, np.nan], (rows, columns), p=[0.5, 0.4, 0.1])
    table[0, :2] = 0, 1
    names = [
        [n + 1 if numbered else f"{stem}{n}" for n in range(size)]
        for stem, size in zip("pe", table.shape, strict=True)
    ]
    pd.DataFrame(table, *names).to_csv(path := tmp_path_factory.mktemp("two") / "a.csv")
    check(lpjmm.read_network(path, two_mode=True), table)


def test_a_node_table_may_list_one_side(read):
    network = read(EDGES, "id,fee\njudo,3\nchess,1\nchoir,2\ngolf,9\n", two_mode=True)
    assert network.nodes == (*PEOPLE, "judo", "chess", "choir", "golf")
    assert network.node_data["fee"].fillna(0).tolist() == [0, 0, 0, 0, 3, 1, 2, 9]
    assert network.adjacency[0, :4, 4:].tolist() == np.c_[TABLE[:, [2, 0, 1]], [0] * 4].tolist()


def test_a_node_without_ties_needs_a_column_that_tells_its_side(read):
    rows = [f"{name},{name.istitle()},{n}" for n, name in enumerate(["golf", *CLUBS, *PEOPLE])]
    network = read(EDGES, "\n".join(["id,person,size", *rows]), "size", two_mode=True)
    assert network.nodes == (*PEOPLE, "golf", *CLUBS)
    assert network.attribute.tolist() == [4, 5, 6, 7, 0, 1, 2, 3]
    with pytest.raises(lpjmm.InputError, match="'golf' have no tie, so their side is not known"):
        read(EDGES, "\n".join(["id", "golf", *CLUBS, *PEOPLE]), two_mode=True)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (EDGES + "judo,Ada\n", {}, "'Ada', 'judo' on both sides"),
        ("1,5\n5,2\n2,6\n6,1\n3,5\n3,6\n7,1\n7,2\n7,3\n", {}, "on both sides"),
        (EDGES, {"directed": True}, "no direction"),
        (EDGES, {"within": "class"}, "does not combine"),
    ],
)
def test_refusals(read, text, options, words):
    with pytest.raises(lpjmm.InputError, match=words):
        read(text, two_mode=True, **options)


def test_a_graph_must_have_two_sides():
    with pytest.raises(lpjmm.InputError, match="do not fall into two sides"):
        lpjmm.read_network(nx.cycle_graph(5), two_mode=True)
    with pytest.raises(lpjmm.InputError, match="which side each node is on"):
        lpjmm.read_network(nx.Graph([(1, 2), (3, 4)]), two_mode=True)


def test_the_refusal_names_the_flag_that_reads_it(tmp_path, run_check):
    (path := tmp_path / "a.csv").write_text(FRAME.assign(golf=0, polo=1).to_csv())
    assert run_check(path).endswith("a.csv --two-mode\n")
    assert str(run_check(path, "--two-mode")).startswith("9 nodes in two modes (4 and 5)")
