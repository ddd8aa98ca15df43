"""Sites, their table, caps on nominations, and sites that were not asked."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import lpjmm
from lpjmm._network.waves import waves_and_kinds

pytestmark = pytest.mark.may_warn("read as undirected")


def ring(site, size=8, step=1):
    return [(f"{site}{n}", f"{site}{(n + step) % size}") for n in range(size)]


def edge_list(pairs):
    return "source,target\n" + "".join(f"{first},{second}\n" for first, second in pairs)


TIES = edge_list(pair for site in "abc" for pair in ring(site))
PEOPLE = "id,class,age\n" + "".join(f"{s}{n},7{s},{10 + n}\n" for s in "abc" for n in range(8))


@pytest.fixture
def with_table(read, tmp_path):
    def run(text, people=PEOPLE, **options):
        (path := tmp_path / "sites.csv").write_text(text)
        return read(TIES, people, **{"within": "class", "site_data": path} | options)

    return run


def test_within_gives_each_nodes_site_and_a_mask_keeps_it(read):
    network = read(TIES, PEOPLE, within="class")
    assert network.sites.tolist() == [f"7{node[0]}" for node in network.nodes]
    assert network.mask(0.2, seed=1).sites.tolist() == network.sites.tolist()
    assert read(TIES, PEOPLE).sites is None


def test_a_column_that_no_tie_crosses_is_proposed(read):
    assert "differ in 'class'" in "".join(read(TIES, PEOPLE).notes)
    assert "within" not in "".join(read(TIES + "a1,b1\n", PEOPLE).notes)


def test_files_a_folder_and_graphs_give_the_same_sites(tmp_path, arcs):
    pairs = {"north": ring("", 5), "south": ring("", 6, 2)}
    for name, own in pairs.items():
        (tmp_path / f"{name}.csv").write_text(edge_list(own))
    (tmp_path / ".DS_Store").write_bytes(b"\0\1")
    graphs = {name: nx.DiGraph(own) for name, own in pairs.items()}
    sources = sorted(tmp_path.glob("*.csv")), tmp_path, graphs
    first, *others = (lpjmm.read_network(one, separate=True, directed=True) for one in sources)
    assert first.sites.tolist() == ["north"] * 5 + ["south"] * 6
    for other in others:
        assert [*arcs(other).values()] == [*arcs(first).values()]
        assert sorted(other.sites) == first.sites.tolist()
    assert len({*lpjmm.read_network([*graphs.values()], separate=True).sites}) == 2


@pytest.mark.parametrize(
    "text",
    [
        "class,track\n7a,x\n7b,y\n7c,x\n",
        "track;Class\r\nx;7c\r\n\r\ny;7b\r\nx;7a\r\n",
        "Our classes\nname,track\n7a,x\n7b,y\n7c,x\n",
        "class\ttrack\n7a\tx\n7b\ty\n7b\ty\n7c\tx\n",
    ],
)
def test_a_table_of_sites_gives_its_columns_to_their_nodes(with_table, text):
    network = with_table(text)
    assert [*network.node_data["track"]] == ["y" if "b" in n else "x" for n in network.nodes]
    assert "age" in network.node_data


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("class,track\n7a,x\n7b,y\n", {}, "no row for '7c'"),
        ("class,track\n7a,x\n7b,y\n7c,x\n7c,y\n", {}, "several values of 'track'"),
        ("class,age\n7a,10\n7b,10\n7c,10\n", {}, "another value than their site"),
        ("class,track\n7a,x\n7b,y\n7c,x\n", {"within": None}, "needs sites"),
    ],
)
def test_a_table_that_does_not_fit_the_sites_is_refused(with_table, text, options, words):
    with pytest.raises(lpjmm.InputError, match=words):
        with_table(text, **options)


def test_rows_of_no_site_are_counted(with_table):
    with pytest.warns(lpjmm.InputWarning, match="1 row.* of no site"):
        with_table("class,track\n7a,x\n7b,y\n7c,x\n7d,x\n")


@pytest.mark.may_warn("no tie")
def test_a_site_of_one_and_a_site_without_ties_are_kept_and_named(read):
    network = read(TIES, PEOPLE + "d1,7d,9\ne1,7e,9\ne2,7e,9\n", within="class")
    notes = "".join(network.notes)
    assert len({*network.sites}) == 5
    assert "one node, and so no communities: '7d'" in notes
    assert "no tie, and so no communities: '7e'" in notes


@pytest.mark.may_warn("self", "themselves")
def test_a_wasted_nomination_takes_a_place_under_the_cap(read):
    ties = edge_list([*ring("a"), ("a0", "a2"), ("a1", "a1")])
    network = read(ties, directed=True, most_nominations=2)
    assert np.flatnonzero(network._at_cap[0]).tolist() == [0, 1]
    assert network.most_nominations == (2,)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"most_nominations": 1}, "'a0' name more than 1"),
        ({"most_nominations": 0}, "most_nominations"),
        ({"most_nominations": 2.5}, "most_nominations"),
        ({"most_nominations": {"other": 2}}, "other"),
        ({"most_nominations": 3, "directed": False}, "undirected"),
    ],
)
def test_a_cap_that_the_ties_belie_is_refused(read, options, words):
    with pytest.raises(lpjmm.InputError, match=words):
        read(edge_list([*ring("a"), ("a0", "a2")]), **{"directed": True} | options)


@pytest.mark.may_warn("missing")
def test_a_site_that_a_wave_does_not_list_was_not_asked():
    rows = [
        (*pair, wave, site)
        for wave, sites in ((1, "abc"), (2, "ac"))
        for site in sites
        for pair in ring(site) + ring(site, step=2)
    ]
    ties = pd.DataFrame(rows, columns=["source", "target", "wave", "class"])
    network = lpjmm.read_network(ties, within="class", directed=True)
    own = np.ix_(*[network.sites == "b"] * 2)
    assert np.isnan(network.adjacency[1][own][~np.eye(8, dtype=bool)]).all()
    assert np.nansum(network.adjacency[0][own]) == 16


@pytest.mark.parametrize(
    ("layers", "expected"),
    [
        (["help w1", "like w1", "help w2", "like w2"], ((0, 0, 1, 1), (0, 1, 0, 1))),
        (["like 2019", "like 2020", "help 2020"], ((0, 1, 1), (0, 0, 1))),
        (["w1", "w2", "w3"], ((), ())),
        (["autumn", "spring"], ((), ())),
    ],
)
def test_layers_names_tell_waves_from_kinds_of_tie(layers, expected):
    assert waves_and_kinds(lpjmm.Network([1 - np.eye(4)] * len(layers), layers=layers)) == expected
