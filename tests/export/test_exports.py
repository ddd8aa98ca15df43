"""Results in other people's tools."""

import copy
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest

import lpjmm
from lpjmm._export.arviz_bridge import _arviz
from lpjmm._findings.checks import pointwise

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(scope="module", params=["fit-v1.nc", "fit-v2.nc"])
def fit(request):
    return lpjmm.load(DATA / request.param)


def test_graphs_hold_every_tie_and_each_nodes_results(fit):
    network, members, places = fit.network, fit.membership("communities"), fit.positions()
    expected = {
        (network.nodes[i], network.nodes[j], network.layers[layer])
        for layer, i, j in np.argwhere(network.adjacency == 1)
    }
    first, second = fit.to_networkx(), fit.to_igraph()
    assert set(first.edges) == expected
    assert second.vs["name"] == [*map(str, network.nodes)]
    names = network.nodes
    assert {(names[e.source], names[e.target], e["layer"]) for e in second.es} == expected
    for name, values in {
        "community": members["group"],
        "certainty": members["certainty"],
        "x": places["dim1"],
        "y": places["dim2"],
        "team": network.node_data["team"],
    }.items():
        assert second.vs[name] == [value for _, value in first.nodes(name)] == values.tolist()


def test_one_undirected_layer_is_a_plain_graph_with_its_weights(tmp_path):
    fit = lpjmm.load(DATA / "fit-v2.nc")
    graph = fit.to_networkx("layer1")
    assert type(graph) is nx.Graph
    np.testing.assert_array_equal(nx.to_numpy_array(graph), np.nan_to_num(fit.network.weights[0]))
    assert (fit.to_igraph(0).is_directed(), fit.to_igraph(0).ecount()) == (False, 34)
    nx.write_graphml(graph, tmp_path / "plain.graphml")  # refuses None and NumPy's objects
    with pytest.raises(lpjmm.InputError, match="'layer1', 'layer2'"):
        fit.to_igraph("advice")


def test_a_column_named_like_a_result_is_kept_beside_it():
    fit = lpjmm.load(DATA / "fit-v2.nc")
    fit.network.node_data = copy.copy(fit.network.node_data).rename(columns={"team": "community"})
    with pytest.warns(UserWarning, match="became 'community_2'"):
        vertex = fit.to_igraph().vs[0]
    assert (vertex["community"], vertex["community_2"]) == (fit.communities().iloc[0], "a")


def test_a_lack_of_networkx_names_the_fix(fit, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match="pip install networkx"):
        fit.to_networkx()


def test_each_pairs_values_carry_its_names(fit):
    data, network = fit.to_arviz(log_likelihood=True, posterior_predictive=True), fit.network
    cells = tuple(
        [*map(names.index, data.constant_data[f"pair_{part}"].values.tolist())]
        for part, names in [
            ("layer", network.layers),
            ("source", network.nodes),
            ("target", network.nodes),
        ]
    )
    ties, chances = data.observed_data["tie"].values, fit.edge_probabilities()[cells]
    np.testing.assert_array_equal(ties, network.adjacency[cells])
    likelihood = np.exp(data.log_likelihood["tie"]).mean(("chain", "draw"))
    np.testing.assert_allclose(likelihood, np.where(ties, chances, 1 - chances))
    predicted = data.posterior_predictive["tie"].mean(("chain", "draw")).values
    assert np.corrcoef(predicted, chances)[0, 1] > 0.9
    assert predicted.mean() == pytest.approx(ties.mean(), abs=0.02)
    assert "adjacency" in fit.to_arviz().observed_data


@pytest.mark.may_warn("Pareto", "WAIC may be unreliable", "inplace keyword")
def test_arviz_scores_compares_and_plots(small_fit):
    az, data = _arviz(), small_fit.to_arviz(log_likelihood=True, posterior_predictive=True)
    old_line = az.__version__.startswith("0.")
    score = az.loo(data)
    elpd = score.elpd_loo if old_line else score.elpd
    assert -2 * elpd == pytest.approx(small_fit.waic().waic, rel=0.05)
    worse = small_fit.to_arviz(log_likelihood=True)
    worse.log_likelihood["tie"] = 1.5 * worse.log_likelihood["tie"]
    assert az.compare({"worse": worse, "ours": data}).index[0] == "ours"
    plt.close("all")
    az.plot_ppc(data, num_pp_samples=5) if old_line else az.plot_ppc_pava(data)
    assert plt.gcf().axes[0].lines
    plt.close("all")


@pytest.mark.may_warn("WAIC may be unreliable")
def test_too_many_numbers_are_thinned_or_refused(small_fit, monkeypatch):
    n_pairs = len(small_fit.waic().pointwise)
    monkeypatch.setattr(pointwise, "_MOST_NUMBERS", 300 * n_pairs)
    with pytest.warns(UserWarning, match="one draw in 3"):
        data = small_fit.to_arviz(log_likelihood=True)
    total = data.log_likelihood["tie"].sum("pair")
    np.testing.assert_allclose(total, data.posterior["log_likelihood"], atol=0.01)
    monkeypatch.setattr(pointwise, "_MOST_NUMBERS", 50 * n_pairs)
    with pytest.raises(lpjmm.InputError, match="goodness_of_fit"):
        small_fit.to_arviz(posterior_predictive=True)
