"""Groups inside which ids hold, thresholds by layer, and what `lpjmm check` lists."""

import networkx as nx
import numpy as np
import pytest

import lpjmm
from lpjmm._cli import main

TIES = "room,from,to\nA,1,2\nA,2,1\nB,2,1\n"
PEOPLE = "room,id,age\nB,1,5\nB,2,6\nA,1,7\nA,2,8\n"
ACROSS = np.kron(1 - np.eye(2), np.ones((2, 2))) == 1


@pytest.mark.parametrize("people", [None, PEOPLE])
def test_ids_that_restart_get_their_group(read, arcs, people):
    network = read(TIES, people, people and "age", within="room")
    assert arcs(network) == {"layer1": "A:1>A:2 A:2>A:1 B:2>B:1"}
    np.testing.assert_array_equal(network.impossible[0], ACROSS)
    assert not people or network.attribute[network.nodes.index("A:1")] == 7


@pytest.mark.may_warn("read as undirected")
def test_unique_ids_stay_as_they_are(read):
    graph = nx.Graph([("a", "b"), ("c", "d")])
    nx.set_node_attributes(graph, dict(zip("abcd", "xxyy", strict=True)), "town")
    for network in (
        read("from,to\na,b\nc,d\n", "id,town\na,x\nb,x\nc,y\nd,y\n", within="town"),
        read("from,to,town\na,b,x\nc,d,y\n", within="town"),
        lpjmm.read_network(graph, within="town"),
    ):
        assert network.nodes == tuple("abcd")
        np.testing.assert_array_equal(network.impossible[0], ACROSS)


def test_classes_within_schools(read):
    rows = [f"{s},{c},{n},{n % 4 + 1}," for s in "xy" for c in "12" for n in range(1, 5)]
    network = read("\n".join(["school,class,id,friend1,friend2", *rows]))
    assert network.nodes[:2] == ("x:1:1", "x:1:2")
    assert (network.adjacency == 1).sum() == 16 == (~network.impossible).sum() / 4


def test_rosters_by_seat(read, arcs):
    rows = "A,1,0,1,0\nA,2,1,0,1\nA,3,0,0,0\nB,1,0,1,\nB,2,0,0,\n"
    network = read("class,id,friend1,friend2,friend3\n" + rows, within="class")
    assert arcs(network) == {"friend": "A:1>A:2 A:2>A:1 A:2>A:3 B:1>B:2"}


@pytest.mark.parametrize(
    ("ties", "people", "options", "message"),
    [
        ("from,to\n1,2\n3,4\n", None, {"within": "room"}, "has the column 'room'"),
        (TIES, PEOPLE, {"columns": {"source": 2, "target": 3}}, "within=."),
        ("from,to\na,c\nb,d\n", "id,t\na,x\nb,x\nc,y\nd,y\n", {"within": "t"}, "between sites"),
        ("from,to\na,b\nc,d\n", "id,t\na,x\nb,x\nc,y\nd,\n", {"within": "t"}, "group of 'd'"),
        (TIES + ",1,2\n", None, {"within": "room"}, "line 5 has no group"),
        (TIES, None, {"threshold": {"talk": 1}, "within": 1}, "threshold is given for 'talk'"),
        (TIES, None, {"threshold": "1"}, "threshold must be"),
    ],
)
def test_refusals(read, ties, people, options, message):
    with pytest.raises(lpjmm.InputError, match=message):
        read(ties, people, **options)


VALUED = "from,to,layer,weight\na,b,x,0.5\nb,c,x,2\nc,d,x,0\na,b,y,1\nc,d,y,5\n"


@pytest.mark.may_warn("read as undirected", "threshold drops")
def test_a_threshold_by_layer(tmp_path, read, run_check, arcs):
    expected = {"x": "a-b b-c", "y": "c-d"}
    for threshold in ({"y": 2}, [None, 2]):
        assert arcs(read(VALUED, threshold=threshold)) == expected
    assert arcs(run_check(tmp_path / "ties.csv", "--threshold", "x=0.1,y=2")) == expected


@pytest.mark.may_warn("read as undirected", "threshold drops", "threshold makes")
def test_what_a_threshold_does_is_counted(read):
    notes = " ".join(read(VALUED, threshold=1).notes)
    assert "'x': the threshold drops 1 of the 2 ties" in notes
    assert "'y': the threshold drops" not in notes
    assert "makes ties of 1 pair(s)" in " ".join(read(VALUED, threshold=0).notes)


def test_check_lists_the_columns(tmp_path, capsys):
    (tmp_path / "t.csv").write_text("from,to\na,b\nc,d\n")
    (tmp_path / "p.csv").write_text("id,age,sex,note\na,31,f,\nb,,m,\nc,45.5,f,\nd,28,,\n")
    main(["check", str(tmp_path / "t.csv"), "--nodes", str(tmp_path / "p.csv")])
    assert capsys.readouterr().out.endswith(
        "  'age': numbers from 28 to 45.5, 1 missing\n"
        "  'sex': 2 categories ('f', 'm'), 1 missing\n"
        "  'note': empty, 4 missing\n"
    )
