"""Files that are easy to misread give the ties or the refusal of expected.json."""

import json
from pathlib import Path

import numpy as np
import pytest

FOLDER = Path(__file__).parents[1] / "data" / "surveys"
CASES = {case["args"][1]: case for case in json.loads((FOLDER / "expected.json").read_text())}
MESSAGES = {
    "04-sign.csv": "the column 'sign' holds negative ties",
    "20-empty.net": "20-empty.net is empty",
    "20b-vertex-twice.net": "vertex number 2 is used twice",
    "20d-not-ties.dta": "No ties were found in the columns of 20d-not-ties.dta",
}


@pytest.fixture(autouse=True)
def _among_the_cases(monkeypatch):
    monkeypatch.chdir(FOLDER)


@pytest.mark.parametrize("name", [name for name in CASES if "ties" in CASES[name]])
def test_readings(run_check, arcs, name):
    case = CASES[name]
    network = run_check(*case["args"][1:])
    assert (len(network.nodes), list(network.directed)) == (case["n_nodes"], case["directed"])
    for found, ties, one_way in zip(
        arcs(network).values(), case["ties"], case["directed"], strict=True
    ):
        if name == "16-waves.RData":  # R's matrices have no names, so their nodes count from 1
            ties = [">".join(end.lstrip("p") for end in t.split(">")) for t in ties]
        expected = ties if one_way else ["-".join(sorted(tie.split(">"))) for tie in ties]
        assert found == " ".join(sorted(expected))
    impossible = 0 if network.impossible is None else network.impossible.sum()
    assert np.isnan(network.adjacency).sum() - impossible == case["missing_pairs"]


@pytest.mark.parametrize("name", MESSAGES)
def test_refusals(run_check, name):
    assert MESSAGES[name] in run_check(name)


def test_every_case_is_tested():
    assert {name for name in CASES if "ties" not in CASES[name]} == {*MESSAGES, "20c-sparse.npz"}


def test_the_proposal_for_signs_gives_each_a_layer(run_check, follow, arcs):
    assert arcs(follow(run_check("04-sign.csv"))) == {
        "positive": "p1>p2 p2>p1 p4>p5 p4>p7 p5>p2 p6>p4 p8>p4 p8>p5",
        "negative": "p3>p5 p5>p8 p7>p8",
    }


def test_a_sparse_file_is_read(run_check):
    same = run_check("11-totals.csv")
    np.testing.assert_array_equal(run_check("20c-sparse.npz").adjacency, same.adjacency)


def test_pairs_across_classes_are_impossible(run_check):
    for flags in ([], ["--within", "class"]):
        network = run_check("08-ids-restart.csv", *flags)
        assert network.impossible[0].tolist() == np.kron(1 - np.eye(2), np.ones((5, 5))).tolist()
