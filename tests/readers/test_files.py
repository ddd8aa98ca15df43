"""Files as people save them give the network that clean ones do, or a clear refusal."""

import io

import igraph
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lpjmm
from lpjmm._network.limits import MOST_COLUMNS

IDS = ["007", "NA", "1.0", "Zoë", "alone"]
AGES = [31.5, 45, 28.25, 52, np.nan]
EDGES = "source,target,tie\n007,NA,1\nNA,007,1\nNA,1.0,1\n1.0,Zoë,NA\nZoë,007,0\n"
MATRIX = ",007,NA,1.0,Zoë\n007,0,1,0,0\nNA,1,0,1,0\n1.0,0,0,0,NA\nZoë,0,0,0,0\n"
PEOPLE = "id,age\n007,31.5\nNA,45\n1.0,28.25\nZoë,52\nalone,\n"
EXPECTED = np.array([[0, 1, 0, 0], [1, 0, 1, 0], [0, 0, 0, np.nan], [0, 0, 0, 0]])

SAVES = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "decomposed accents": lambda text: text.replace("ë", "e\u0308").encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "spaces": lambda text: text.replace(",\n", ",NA\n").replace(",", "  ").encode(),
    "padded": lambda text: text.replace(",", " , ").encode(),
    "european": lambda t: t.replace(",", ";").replace(".5", ",5").replace(".25", ",25").encode(),
    "declared separator": lambda text: ("sep=;\n" + text.replace(",", ";")).encode(),
    "shouting": lambda t: t.replace("source", " SOURCE ").replace("id,age", "ID, Age").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n,\n\n")).encode(),
    "empty columns": lambda text: text.replace("\n", ",,\n").encode(),
    "title": lambda text: ("Club survey\n\n" + text).encode(),
    "comment": lambda text: ("# exported, then sorted\n" + text).encode(),
}


def assert_is_the_club(network):
    assert list(network.nodes) == IDS
    np.testing.assert_array_equal(network.adjacency[0, :4, :4], EXPECTED)
    np.testing.assert_array_equal(network.attribute, AGES)


@pytest.mark.parametrize("ties", [EDGES, MATRIX], ids=["edges", "matrix"])
@pytest.mark.parametrize("save", SAVES)
@pytest.mark.may_warn("Windows-1252", "no answers from")
def test_ways_of_saving(read, ties, save):
    assert_is_the_club(read(SAVES[save](ties), SAVES[save](PEOPLE), "age"))


@pytest.mark.parametrize("ties", [EDGES, MATRIX], ids=["edges", "matrix"])
@pytest.mark.may_warn("no answers from")
def test_spreadsheets(tmp_path, ties):
    path = tmp_path / "club.xlsx"
    with pd.ExcelWriter(path) as book:
        for name, text in (("ties", ties), ("people", PEOPLE)):
            cells = pd.read_csv(io.StringIO(text), header=None, dtype=str, keep_default_na=False)
            cells.to_excel(book, sheet_name=name, header=False, index=False, startrow=2, startcol=1)
    assert_is_the_club(lpjmm.read_network(path, path, "age", sheet="ties", nodes_sheet="people"))
    with pytest.raises(lpjmm.InputError, match="option sheet"):
        lpjmm.read_network(path)


@pytest.mark.parametrize("suffix", ["GraphML", "gml", "net"])
@pytest.mark.parametrize("save", ["clean", "bom", "utf16", "old mac"])
def test_graph_files(read, tmp_path, suffix, save):
    graph = igraph.Graph([(0, 1), (1, 2), (3, 0)], directed=True)
    graph.vs["name"] = IDS[3::-1]
    graph.write(str(tmp_path / "graph"), {"GraphML": "graphml", "net": "pajek"}.get(suffix, suffix))
    network = read(SAVES[save]((tmp_path / "graph").read_text()), PEOPLE, "age", f"g.{suffix}")
    assert np.argwhere(network.adjacency[0]).tolist() == [[0, 3], [2, 1], [3, 2]]


def test_multiplex_with_side_files(tmp_path):
    (tmp_path / "x_multiplex.edges").write_text("2 1 2 1\n1 2 3 1\n1 3 2 1\n2 4 1 3\n")
    (tmp_path / "x_layers.txt").write_text("layerID layerLabel\n1 talk\n2 trade\n")
    (tmp_path / "x_nodes.txt").write_text("nodeID nodeSize\n1 5\n2 99\n3 1\n4 2\n5 7\n")
    network = lpjmm.read_network(
        tmp_path / "x_multiplex.edges", attribute="nodeSize", attribute_missing=99, directed=True
    )
    assert network.layers == ("talk", "trade")
    assert np.argwhere(network.adjacency).tolist() == [[0, 1, 2], [0, 2, 1], [1, 0, 1], [1, 3, 0]]
    np.testing.assert_array_equal(network.attribute, [5, np.nan, 1, 2, 7])


@pytest.mark.parametrize(
    ("ties", "options", "message", "count"),
    [
        ("from,to\n1,2\n2,3\n3,4\n", {}, "read as undirected", 6),
        ("1 2\n1 2\n3 4\n", {"directed": True}, "1 duplicate row", 2),
        ("1 2\n2 2\n3 4\n", {"directed": True}, "1 self-loop", 2),
        ("from,to,year\n1,2,2001\n3,4,2002\n", {"directed": True}, "not used", 2),
        ("from,to\n1,2\n1.0,3\n1,4\n", {"directed": True}, "as one node", 3),
        ("0 1 1 0\n0 0 1 0\n0 0 0 1\n0 0 0 0\n", {}, "read as undirected", 8),
        ("from,to\né,2\n3,4\n".encode("cp1252"), {"directed": True}, "Windows-1252", 2),
    ],
)
def test_assumptions_are_announced(read, ties, options, message, count):
    with pytest.warns(lpjmm.InputWarning, match=message):
        network = read(ties, **options)
    assert any(message in note for note in network.notes)
    assert np.nansum(network.adjacency) == count


@pytest.mark.parametrize(
    ("ties", "count", "gaps"),
    [
        ("from,to\n1,2\n2,1\n3,4\n", 3, 0),
        ("sender,receiver,weight\n1,2,5\n2,3,0\n3,4,0.5\n", 2, 0),
        ("sender,receiver,knows\n1,2,1\n2,3,0\n3,4,1\n", 2, 0),
        ("sender,receiver,layer\n1,2,Work\n3,4,work\n", 2, 0),
        ("0,1,,0\n1,0,1,0\n0,0,0,1\n0,0,0,0\n", 4, 1),
    ],
)
def test_what_the_file_settles_needs_no_warning(read, ties, count, gaps):
    (layer,) = read(ties).adjacency
    assert (np.nansum(layer), np.isnan(layer).sum()) == (count, gaps)


CHAIN = "from,to\n1,2\n2,3\n3,4\n"


@pytest.mark.parametrize(
    ("ties", "people", "message"),
    [
        (CHAIN, "id,age\n1,5\n2,6\n3,7\n5,8\n", "'4', which the node table lacks"),
        (CHAIN, "id,age\n1,5\n2,6\n3,7\n4,8\n4,9\n", "duplicate"),
        (CHAIN, "id,age\n1,5\n2,old\n3,7\n4,8\n", "line 3: 'old' is not a number"),
        (CHAIN, "id,age\n1,5\n2,5\n3,5\n4,5\n", "constant"),
        (CHAIN, "id,size\n1,5\n2,6\n3,7\n4,8\n", "no column 'age'.*'size'"),
        (CHAIN, 'id,age\n1,"1,234"\n2,6\n3,7\n4,8\n', "decimal=','"),
        (CHAIN, "id,age\n1,5,5\n2,6\n3,7\n4,8\n", "line 2 has 3 cells"),
        (CHAIN, "id,age\n1,5\n2,6\n3,7\n4,8\nTotal,26\n", "summary row"),
        ("b,a,c,d\n1,0,0,0\n0,1,1,0\n1,0,0,1\n0,0,1,0\n", None, "another order"),
        (CHAIN + "5,\n", None, "line 5 has no target"),
        ("from,to\n1,2\n", None, "at least 4"),
        ("from,to\n", None, "no data"),
        ("\n", None, "empty"),
        ('from,to\na,b\nc,"d\ne,f\n', None, "line 3 opens a quote"),
        ("p,q\na,b\nc,d\n", None, "header=True"),
        ("from,to,tie\n1,2,1\n1,2,0\n3,4,1\n", None, "listed as a non-tie too"),
        ("from,to,emails\n1,2,0\n3,4,7\n", None, "'emails' may say whether"),
        ("0 1 9 0\n1 0 0 0\n0 0 0 1\n0 0 1 0\n", None, "(?s)missing=.*threshold=1"),
        ("0 1 0 0 1\n" * 7, None, "square"),
        ("0 1 0 0 1\n" * 4, None, "square"),
        ("0 1 0 0 1\n" * 6, None, "square"),
        ("0 " * (MOST_COLUMNS + 1), None, f"limit is {MOST_COLUMNS:,}"),
        (b"\xd0\xcf\x11\xe0", None, "not a readable workbook"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_name_the_cause(read, ties, people, message):
    with pytest.raises(lpjmm.InputError, match=message):
        read(ties, people, people and "age")


@pytest.mark.may_warn("read as undirected", "were matched to")
def test_invisible_differences_make_no_new_nodes(read):
    ties = "from,to\nZoë,A b\nA\u00a0b,c\nd,Zoë\u200b\n"
    assert read(ties).nodes == ("A b", "Zoë", "c", "d")
    mixed = "from,to\nZoë,b\nd,Zoë\n".encode() + "Zoë,c\n".encode("cp1252")
    with pytest.warns(lpjmm.InputWarning, match="Windows-1252"):
        assert read(mixed).nodes == ("Zoë", "b", "c", "d")


def test_rewritten_ids_are_matched_with_a_warning(read):
    with pytest.warns(lpjmm.InputWarning, match="were matched to"):
        network = read("from,to\n7,1e+05\nANN,2.0\n", "id\n007\n100000\nAnn\n2\n", directed=True)
    assert np.argwhere(network.adjacency[0]).tolist() == [[0, 1], [2, 3]]


def test_a_sheet_may_end_its_rows_early(tmp_path):
    pd.read_csv(
        io.StringIO(PEOPLE), dtype={"id": str}, na_values=[""], keep_default_na=False
    ).to_excel(tmp_path / "people.xlsx", index=False)
    (tmp_path / "ties.csv").write_text(EDGES, encoding="utf-8")
    assert_is_the_club(lpjmm.read_network(tmp_path / "ties.csv", tmp_path / "people.xlsx", "age"))


SQUARE = "0 1 0 0 1\n1 0 1 0 0\n0 0 0 1 0\n0 1 1 0 0\n1 0 0 0 0\n"


@pytest.mark.parametrize(
    ("ties", "people", "nodes"),
    [
        ("Friendship network wave 2\n" + SQUARE, None, "12345"),
        ("Friendships, wave 2\n" + SQUARE.replace(" ", ","), None, "12345"),
        ('"from" "to"\n"1" 5 6\n"2" 6 7\n"3" 7 8\n', None, "5678"),
        ('"","from","to"\n"1",5,6\n"2",6,7\n"3",7,8\n', None, "5678"),
        ("source,target\na,b\ni,j\n", None, "abij"),
        ("Source,Target,Type,Id\na,b,Undirected,0\nc,d,Undirected,1\n", None, "abcd"),
        ("from,to\nA a,B b\nC c,D d\n", "name\nB b\nA a\nC c\nD d\n", ["B b", "A a", "C c", "D d"]),
    ],
)
@pytest.mark.may_warn("not used", "read as undirected")
def test_other_programs_layouts(read, ties, people, nodes):
    assert read(ties, people).nodes == tuple(nodes)


def test_options_settle_what_is_open(read):
    network = read(
        "n,b,a,kind\n0,x,y,p\n3,y,z,p\n9,z,w,p\n2,w,x,q\n",
        columns={"source": "a", "target": "b", "value": 1, "layer": "kind"},
        threshold=2,
        missing=9,
        directed=True,
    )
    assert (network.nodes, network.layers) == (tuple("wxyz"), ("p", "q"))
    assert np.argwhere(network.adjacency == 1).tolist() == [[0, 3, 2], [1, 1, 0]]
    assert np.argwhere(np.isnan(network.adjacency)).tolist() == [[0, 0, 3]]


@given(st.integers(0, 10**6), st.integers(4, 12), st.booleans(), st.booleans(), st.booleans())
def test_matrices_round_trip(tmp_path_factory, seed, size, header, index, numbered):
    ties = np.random.default_rng(seed).choice([0, 1, np.nan], (size, size), p=[0.6, 0.3, 0.1])
    ties[range(size), range(size)], ties[0, 1], ties[1, 0], ties[0, 2] = 0, 1, 1, 0
    names = [str(n + 1) if numbered else f"v{n}" for n in range(size)]
    path = tmp_path_factory.mktemp("matrix") / "m.csv"
    frame = pd.DataFrame(ties, names, names)
    frame.to_csv(path, header=header, index=index, na_rep="NA", float_format="%d")
    np.testing.assert_array_equal(lpjmm.read_network(path, format="matrix").adjacency[0], ties)


@given(st.permutations(EDGES.splitlines()[1:]))
def test_row_order_does_not_matter(tmp_path_factory, rows):
    path = tmp_path_factory.mktemp("edges") / "e.csv"
    path.write_text("\n".join(["source,target,tie", *rows]), encoding="utf-8")
    order = np.ix_([2, 0, 1, 3], [2, 0, 1, 3])  # numbers by value, then letters
    np.testing.assert_array_equal(lpjmm.read_network(path).adjacency[0], EXPECTED[order])
