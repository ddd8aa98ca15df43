import numpy as np
import pandas as pd
import pytest

import lpjmm


def counts(network):
    arcs = (network.adjacency == 1).sum(axis=(1, 2))
    return len(network.nodes), np.where(network.directed, arcs, arcs / 2).tolist()


@pytest.mark.may_warn("were matched to")
def test_class555(public_data):
    folder = public_data / "networks" / "class555"
    edges, matrix = (
        lpjmm.read_network(
            folder / f"class555_{n}.csv", folder / "class555_attributedata.csv", "grade"
        )
        for n in ("edgelist", "matrix")
    )
    assert counts(edges) == (24, [77])
    np.testing.assert_array_equal(edges.adjacency, matrix.adjacency)


def test_ckm(public_data):
    (path,) = (public_data / "networks" / "ckm").glob("*.edges")
    network = lpjmm.read_network(path, attribute="nodeAdoptionDate", attribute_missing=[98, 99])
    assert counts(network) == (246, [480, 565, 506])
    assert np.isnan(network.attribute).sum() == 121


@pytest.mark.may_warn("matched by position", "self-loop")
def test_knecht(public_data):
    folder = public_data / "networks" / "knecht"
    waves, people = sorted(folder.glob("*-net-*")), folder / "klas12b-demographics.dat"
    network = lpjmm.read_network(waves, people, 2, missing=[9, 10], attribute_missing=0)
    assert counts(network) == (26, [91, 117, 133, 119])
    assert np.isnan(network.adjacency).any()


def test_florentine(public_data):
    files = sorted((public_data / "networks" / "florentine").iterdir())
    network = lpjmm.read_network(files, attribute="wealth")
    assert counts(network) == (16, [20, 15])
    assert network.directed == (False, False)


@pytest.mark.parametrize("name", ["consulting", "highschool", "workplace", "lazega"])
@pytest.mark.may_warn("read as undirected")
def test_benchmarks_keep_weights_and_columns(public_data, name):
    ties, people = (public_data / "benchmark" / name / file for file in ("ties.csv", "nodes.csv"))
    network, rows = lpjmm.read_network(ties, people), pd.read_csv(ties)
    pd.testing.assert_frame_equal(network.node_data.reset_index(drop=True), pd.read_csv(people))
    assert (network.weights is not None) == ("weight" in rows)
    if "weight" in rows:
        cells = rows["layer"].map(network.layers.index), rows["source"] - 1, rows["target"] - 1
        np.testing.assert_array_equal(network.weights[cells], rows["weight"])


@pytest.mark.may_warn("duplicate row", "no answers from", "not used", "self-loop", "without a row")
def test_a_study_of_five_schools_and_four_waves_after_one_refusal(public_data):
    path = public_data / "studies" / "sns" / "survey.csv"
    with pytest.raises(lpjmm.InputError) as refusal:
        lpjmm.read_network(path)
    network = lpjmm.read_network(path, **refusal.value.options)
    assert (len(network.nodes), len(network.layers)) == (2164, 4)
    assert network.node_data["school"].nunique() == 5
