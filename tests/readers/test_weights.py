"""Readers keep the weights of ties, and the pairs that cannot be tied."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import lpjmm

HEADER = "from,to,weight\n"
VALUED = "0 5 1 0\n2 0 0 10\n0 3 0 NA\n4 10 0 10\n"


def said(network, words):
    return any(words in note for note in network.notes)


@pytest.mark.may_warn("without a weight")
def test_a_weight_column_is_kept(read):
    network = read(HEADER + "1,2,5\n2,1,0.5\n2,3,0\n3,4,NA\n4,1,\n")
    expected = [[0, 5, 0, 0], [0.5, 0, 0, 0], [0, 0, 0, np.nan], [np.nan, 0, 0, 0]]
    np.testing.assert_array_equal(network.weights[0], expected)
    assert network.adjacency[0, 3, 0] == 1
    assert np.isnan(network.adjacency[0, 2, 3])
    assert said(network, "1 pair(s) without a weight")


@pytest.mark.may_warn("read as undirected")
def test_an_empty_weight_can_be_declared_missing(read):
    network = read(HEADER + "1,2,5\n3,4,\n", missing="")
    assert np.isnan(network.adjacency[0, 2, 3])


@pytest.mark.parametrize("ties", ["1 2\n3 4\n", "from,to,tie\n1,2,1\n1,2,1\n3,4,0\n"])
@pytest.mark.may_warn("duplicate row", "read as undirected")
def test_plain_ties_have_no_weights(read, ties):
    assert read(ties, threshold=1).weights is None


def test_ties_of_an_unweighted_layer_weigh_one(read):
    network = read("from,to,layer,weight\n1,2,a,7\n3,4,b,\n1,3,b,\n", directed=True)
    assert network.weights[network.adjacency == 1].tolist() == [7, 1, 1]


@pytest.mark.may_warn("threshold drops")
def test_values_below_the_threshold_weigh_nothing(read):
    network = read(VALUED, format="matrix", threshold=3, missing=10)
    expected = [[0, 5, 0, 0], [0, 0, 0, np.nan], [0, 3, 0, np.nan], [4, np.nan, 0, 0]]
    np.testing.assert_array_equal(network.weights[0], expected)
    assert not said(network, "without a tie")


@pytest.mark.may_warn("read as undirected")
def test_a_triangle_gives_its_weights_both_ways(read):
    network = read("0 0 0 0\n2 0 0 0\n0 3 0 0\n4 0 0 0\n", format="matrix", threshold=1)
    assert network.weights[0, 0].tolist() == [0, 2, 0, 4]


@pytest.mark.parametrize(
    ("rows", "weight", "note"),
    [
        ("1,2,3\n2,1,3\n", 3, "values by 'weight'"),
        ("1,2,3\n2,1,5\n", 5, "took the larger"),
        ("1,2,3\n1,2,4\n", 7, "weights add up"),
    ],
)
@pytest.mark.may_warn("duplicate row", "took the larger")
def test_repeats_and_the_two_directions(read, rows, weight, note):
    network = read(HEADER + rows + "3,4,2\n", directed=False)
    assert network.weights[0, 0, 1] == network.weights[0, 1, 0] == weight
    assert said(network, note)


@pytest.mark.may_warn("duplicate row")
def test_parallel_edges_add_up_as_in_networkx():
    graph = nx.MultiDiGraph([(0, 1, {"weight": 2}), (0, 1, {"weight": 3}), (2, 3, {})])
    np.testing.assert_array_equal(lpjmm.read_network(graph).weights[0], nx.to_numpy_array(graph))


@pytest.mark.may_warn("without a weight")
def test_an_igraph_edge_without_a_weight_is_a_tie():
    graph = igraph.Graph([(0, 1), (2, 3)], directed=True, edge_attrs={"weight": [2, None]})
    network = lpjmm.read_network(graph)
    np.testing.assert_array_equal(network.weights[network.adjacency == 1], [2, np.nan])


@pytest.mark.parametrize(
    ("options", "pairs"),
    [
        ({"impossible": 10}, [[1, 3], [3, 1]]),
        ({"impossible": "10.0"}, [[1, 3], [3, 1]]),
        ({"impossible": ["na"], "missing": 10}, [[2, 3]]),
        ({"impossible": np.eye(4, k=3, dtype=bool), "missing": 10}, [[0, 3]]),
    ],
)
def test_impossible_pairs(read, options, pairs):
    network = read(VALUED, format="matrix", threshold=1, **options)
    assert np.argwhere(network.impossible[0]).tolist() == pairs
    assert np.isnan(network.adjacency[network.impossible]).all()
    assert not said(network, "self-loop")


@pytest.mark.may_warn("read as undirected")
def test_impossible_pairs_in_a_list_and_by_label(read):
    ties = "from,to,tie\na,b,1\nc,d,1\n"
    marks = pd.DataFrame(False, list("dcba"), list("dcba"))
    marks.loc["a", "c"] = True
    for network in (read(ties + "a,c,x\n", impossible="x"), read(ties, impossible=marks)):
        assert np.argwhere(network.impossible[0]).tolist() == [[0, 2], [2, 0]]


@pytest.mark.may_warn("read as undirected")
def test_a_code_that_marks_nothing_is_reported(read):
    with pytest.warns(lpjmm.InputWarning, match="none is impossible"):
        assert read("1 2\n3 4\n", impossible=10).impossible is None


@pytest.mark.parametrize(
    ("ties", "options", "message"),
    [
        (VALUED, {"format": "matrix"}, "values other than 0 and 1"),
        (VALUED, {"missing": 10, "impossible": 10}, "both missing and impossible"),
        (HEADER + "1,2,-1\n3,4,1\n", {}, "negative weights"),
        (HEADER + "1,2,1e999\n3,4,1\n", {}, "too large"),
    ],
)
def test_refusals(read, ties, options, message):
    with pytest.raises(lpjmm.InputError, match=message):
        read(ties, **options)
