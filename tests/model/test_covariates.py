import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lpjmm
from lpjmm._base.notes import Notes
from lpjmm._model.covariates import Covariate
from lpjmm._model.given_columns import make_covariates


@pytest.fixture
def network():
    network = lpjmm.Network(1 - np.eye(5), [3, 1, 4, 1, 5], list("vwxyz"))
    columns = {
        "team": list("aabbb"),
        "pay": [1.5, 2, 7, 3, 4],
        "office": [1, 2, 3, 1, 2],
        "gappy": [1.5, None, 2, 3, 9],
        "mixed": ["1", "2", "4", "5", "refused"],
        "name": list("ABCDE"),
        "months": [36, 12, 48, 12, 60],
    }
    network.node_data = pd.DataFrame(columns, network.nodes)
    return network


@given(
    st.lists(st.sampled_from([0, 1, 2.5, -7, np.nan]), min_size=2, max_size=12),
    st.sampled_from(["number", "category"]),
)
def test_a_pair_with_a_gap_gets_the_average_feature(values, kind):
    v = np.array([0, 1, *values])
    by_hand = [[abs(a - b) if kind == "number" else (a == b) + 0 * (a + b) for b in v] for a in v]
    pairs = np.triu_indices(len(v), 1)
    expected = np.array(by_hand)[pairs]
    expected[np.isnan(expected)] = np.nanmean(expected)
    np.testing.assert_allclose(Covariate("v", kind, v).feature(*pairs), expected, atol=1e-12)


def test_kinds_follow_the_values_unless_they_are_declared(network):
    given = ["team", "pay", {"office": "category", "near": np.add.outer(*[range(5)] * 2)}]
    given.append({"floor": pd.Categorical([1, 2, 3, 3, 1])})
    kinds = [covariate.kind for covariate in make_covariates(given, network, Notes())]
    assert kinds == ["category", "number", "category", "pairs", "category"]


def test_labelled_values_are_matched_by_node(network):
    order = list("zyxwv")
    table = pd.DataFrame(np.add.outer(*[[4.0, 3, 2, 1, 0]] * 2), order, order)
    given = {"pairs": table, "nodes": pd.Series([4.5, 3, 2, 1, 0], order)}
    pairs, nodes = make_covariates(given, network, Notes())
    assert (pairs.values[0, 1], nodes.values[-1]) == (1, 4.5)


@pytest.mark.parametrize(("name", "note"), [("gappy", "1 node"), ("office", "codes")])
def test_assumptions_are_announced(network, name, note):
    with pytest.warns(lpjmm.InputWarning, match=f"'{name}'.*{note}"):
        make_covariates(name, network, Notes())


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        ("wage", "no column 'wage'.*'pay'"),
        ("mixed", "'mixed'.*'refused'"),
        ("name", "No two nodes share"),
        ("months", "is the network's attribute"),
        (["pay", "pay"], "twice"),
        ({"flat": [1] * 5}, "'flat' is constant"),
        ({"pay": "ordinal"}, "'number' or a 'category'"),
        ({"one way": np.eye(5, k=1)}, "Make it symmetric"),
        ({"small": np.ones((4, 4))}, "each of 5 nodes"),
        ({"near": np.ones((2, 5, 5))}, r"'near' has shape \(2, 5, 5\).*same in all layers"),
        (3, "names of node-table columns"),
    ],
)
@pytest.mark.may_warn("taken as a number")
def test_refusals_name_the_covariate(network, covariates, message):
    with pytest.raises(lpjmm.InputError, match=message):
        make_covariates(covariates, network, Notes())
