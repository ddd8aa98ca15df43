"""The objects of R, MATLAB, NumPy and SciPy."""

from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

import lpjmm

R = Path(__file__).parents[1] / "data" / "r"
HELP = "Ada>Bo Bo>Ada Bo>Fen Cyd>Ada Dov>Cyd Eli>Dov Fen>Eli"
LUNCH = "Ada-Dov Bo-Eli Cyd-Fen"
BOTH = {"help": HELP, "lunch": LUNCH}
AGES = [20, 25, 30, 35, 40, 45]


@pytest.mark.parametrize(
    ("name", "sheet", "expected"),
    [
        ("igraph.rds", None, {"layer1": HELP}),
        ("statnet_list.rds", None, BOTH),
        ("matrix_list.rds", None, BOTH),
        ("matrix_list.rds", "lunch", {"layer1": LUNCH}),
        ("array.rds", None, BOTH),
        ("sparse.rds", None, {"layer1": HELP}),
        ("symmetric.rds", None, {"layer1": LUNCH}),
        ("workspace.RData", ["help", "lunch"], BOTH),
    ],
)
def test_r(arcs, name, sheet, expected):
    assert arcs(lpjmm.read_network(R / name, sheet=sheet)) == expected


def test_graphs_keep_their_attributes_weights_and_missing_edges():
    graph = lpjmm.read_network(R / "igraph.rds", attribute="age")
    assert graph.attribute.tolist() == AGES
    assert graph.node_data["sex"].isna().tolist() == [0, 0, 0, 0, 1, 0]
    assert graph.weights[graph.adjacency == 1].tolist() == [1, 2, 3, 4, 5, 6, 7]
    statnet = lpjmm.read_network(R / "statnet_list.rds", attribute="age")
    assert statnet.attribute.tolist() == AGES
    assert np.argwhere(np.isnan(statnet.adjacency)).tolist() == [[0, 5, 0]]


@pytest.mark.parametrize("chosen", [None, "age,sex"])
def test_named_vectors_are_matched_by_name(chosen):
    path = R / "workspace.RData"
    network = lpjmm.read_network(path, path, "age", sheet="help", nodes_sheet=chosen)
    table = network.node_data.sort_index()
    assert table["age"].tolist() == AGES
    assert table["sex"].fillna("?").tolist() == list("fmfm?f")


def test_a_workspace_is_refused_with_its_networks_proposed(run_check, follow, arcs):
    assert arcs(follow(run_check(R / "workspace.RData"))) == BOTH
    assert "has no 'tea'" in run_check(R / "workspace.RData", "--sheet", "tea")


ONE = np.roll(np.eye(5), 1, axis=1) + np.roll(np.eye(5), -2, axis=1)
TWO = np.array([ONE, ONE.T])


def cells():
    array = np.empty(2, dtype=object)
    array[:] = [sparse.csc_array(layer) for layer in TWO]
    return array


@pytest.mark.parametrize(
    ("name", "write", "expected"),
    [
        ("a.mat", lambda path: savemat(path, {"A": ONE, "n": 5, "title": "x"}), [ONE]),
        ("a.mat", lambda path: savemat(path, {"Problem": {"A": sparse.csc_array(ONE)}}), [ONE]),
        ("a.mat", lambda path: savemat(path, {"A": np.moveaxis(TWO, 0, 2)}), TWO),
        ("a.mat", lambda path: savemat(path, {"A": cells()}, do_compression=True), TWO),
        ("a.npy", lambda path: np.save(path, TWO), TWO),
        ("a.npz", lambda path: np.savez_compressed(path, ties=ONE, age=np.arange(5)), [ONE]),
        ("a.npz", lambda path: sparse.save_npz(path, sparse.coo_array(ONE)), [ONE]),
    ],
)
def test_matlab_and_numpy(tmp_path, name, write, expected):
    write(tmp_path / name)
    np.testing.assert_array_equal(lpjmm.read_network(tmp_path / name).adjacency, expected)


@pytest.mark.may_warn("matched by position")
def test_a_matlab_file_may_hold_the_node_table_too(tmp_path):
    info = np.c_[[2008, 2007, 2008, 2009, 2007], [21, 35, 22, 20, 23]]
    savemat(path := tmp_path / "a.mat", {"A": sparse.csc_array(ONE), "info": info})
    network = lpjmm.read_network(path, path, 2, sheet="A")
    assert network.attribute.tolist() == info[:, 1].tolist()


def test_sparse_indices_outside_the_matrix_are_refused(tmp_path):
    parts = {"indices": [10**6], "indptr": [0, 1, 1, 1, 1], "data": [1.0]}
    np.savez(path := tmp_path / "a.npz", format="csr", shape=(4, 4), **parts)
    with pytest.raises(lpjmm.InputError, match="cannot be read"):
        lpjmm.read_network(path)
