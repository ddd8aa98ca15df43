"""Who is central, and what differs between layers."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

import lpjmm
from benchmarks.networks.ungrouped import with_brokers
from lpjmm._findings.effects.derived_columns import is_derived

DATA = Path(__file__).parents[1] / "data"


def pooled(fit):
    return {name: np.concatenate(v.values) for name, v in fit.to_arviz().posterior.items()}


def test_activity_and_its_rank_summarise_the_draws():
    fit = lpjmm.load(DATA / "fit-v2.nc")
    effects = pooled(fit)["node_effect"]
    whole, second = fit.centrality(), fit.centrality("layer2")
    np.testing.assert_allclose(whole["popularity"], effects[..., [0, 2]].mean(axis=(0, 2)))
    np.testing.assert_allclose(
        second["activity_q97.5"], np.quantile(effects[..., 1], 0.975, axis=0)
    )
    ranks = stats.rankdata(-effects[..., 1], axis=1)
    inside = (second["activity_rank_q2.5"].values <= ranks) & (
        ranks <= second["activity_rank_q97.5"].values
    )
    assert inside.mean(axis=0).min() >= 0.94
    assert second["activity_rank"].idxmin() == second["activity"].idxmax()


@pytest.mark.slow
def test_the_papers_model_has_only_brokerage_and_says_so():
    fit = lpjmm.load(DATA / "fit-v1.nc")
    with pytest.warns(UserWarning, match="no node effects"):
        table = fit.centrality("friendship")
    assert table.filter(regex="activity|popularity").isna().all(axis=None)
    v, members, found = pooled(fit), pd.get_dummies(fit.communities()).to_numpy(float), []
    for a, b, theta, z, gaps in zip(
        *(v[n] for n in ("a", "b", "theta", "z", "x_missing")), strict=True
    ):
        x = fit.network.attribute.copy()
        x[np.isnan(x)] = gaps
        p = stats.norm.cdf(a[1] + b[1] * abs(x[:, None] - x) - theta[1] * cdist(z, z))
        shares = (p * (1 - np.eye(40))) @ members
        found.append(1 - ((shares.T / shares.sum(axis=1)) ** 2).sum(axis=0))
    np.testing.assert_allclose(table["brokerage"], np.mean(found, axis=0), atol=1e-9)


@pytest.mark.slow
def test_a_hub_and_a_broker_are_named_and_equal_nodes_are_not(quick_analysis, found):
    assert not found(quick_analysis(with_brokers(4, 0))).keys() & {"active node", "broker"}
    fit = quick_analysis(with_brokers(5, 1))
    assert fit.centrality()["brokerage_rank"].idxmin() == 0
    assert found(fit)["broker"] == {0}
    ties = with_brokers(5, 0).adjacency[0]
    ties[7] = (np.random.default_rng(1).random(60) < 0.7) & (np.arange(60) != 7)
    said = found(quick_analysis(lpjmm.Network(ties, directed=True)))
    assert (said["active node"], said.get("popular node")) == ({7}, None)


@pytest.mark.slow
@pytest.mark.may_warn("associations leave out")
def test_a_difference_between_layers_is_that_of_the_associations():
    fit = lpjmm.load(DATA / "fit-v2.nc")
    with pytest.warns(UserWarning, match="Only one of the two layers has"):
        table = fit.compare_layers("layer2", 0)
    pay = fit.associations().xs("pay", level="term")["coefficient"]
    assert table.loc["pay", "difference"] == pytest.approx(pay["layer2"] - pay["layer1"])
    assert table.index[:4].tolist() == ["attribute", "team", "pay", "desks"]
    for layers, message in [((0, "layer1"), "two different"), ((0, "other"), "must be one of")]:
        with pytest.raises(lpjmm.InputError, match=message):
            fit.compare_layers(*layers)


def test_columns_from_the_network_are_known_by_name_or_by_order():
    import networkx as nx

    graph = nx.karate_club_graph()
    network = lpjmm.Network(nx.to_numpy_array(graph, weight=None))
    measures = (
        dict(graph.degree),
        nx.closeness_centrality(graph),
        nx.eigenvector_centrality(graph),
    )
    assert all(is_derived("score", np.log(pd.Series(one)), network) for one in measures)
    noise = pd.Series(np.random.default_rng(1).random(34))
    names = ("Betweenness", "modularity_class", "degree", "age", "community college")
    assert [is_derived(name, noise, network) for name in names] == [True, True, False, False, False]
