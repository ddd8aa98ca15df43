"""Layers that disagree, waves, dislike and two modes, from the fit to the report."""

import shutil
import warnings
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

import lpjmm
from benchmarks.networks.layered import pair_of_layers, with_dislike
from lpjmm._base.notes import Notes
from lpjmm._cli.folder import ResultsFolder
from lpjmm._cli.results import write_report
from lpjmm._model.layer_terms import warn_of_absence
from lpjmm._report.paper.methods import Methods
from lpjmm._summaries.partitions import adjusted_rand
from lpjmm._summaries.statistics import TwoModeTies
from tests.stan.cases import plain_terms


def test_layers_that_disagree_are_named_and_get_their_own_communities(quick_analysis, found):
    network, groups = pair_of_layers(4, same=False)
    with pytest.warns(lpjmm.InputWarning, match="The layers disagree.*layer_maps=True"):
        shared = quick_analysis(network)
    assert "disagreement" in found(shared)
    with pytest.raises(lpjmm.InputError, match="share one map"):
        shared.communities(layer=0)
    own = quick_analysis(network, layer_maps=True)
    for name, truth in zip(network.layers, groups, strict=True):
        assert adjusted_rand(own.communities(layer=name).to_numpy(), truth) > 0.9
    assert own.summary().loc["departure_sd[both layers]", "q2.5"] > 0.5
    assert "disagreement" in found(own)
    assert own.claims().query("kind == 'groups'")["layer"].tolist() == [*network.layers]
    with pytest.raises(lpjmm.InputError, match="no waves"):
        own.changes()


def test_a_layer_of_dislike_is_named_until_it_is_marked(quick_analysis):
    layers, groups = with_dislike(2)
    with pytest.warns(lpjmm.InputWarning, match="'dislike' avoid.*option negative"):
        unmarked = quick_analysis(lpjmm.read_network(layers))
    assert adjusted_rand(unmarked.communities().to_numpy(), groups) > 0.7
    pd.testing.assert_frame_equal(unmarked.centrality(), unmarked.centrality("like"))
    marked = quick_analysis(lpjmm.read_network(layers, negative="dislike"))
    assert adjusted_rand(marked.communities().to_numpy(), groups) > 0.8


def test_layers_that_agree_are_not_named(quick_analysis):
    with warnings.catch_warnings(action="error", category=lpjmm.InputWarning):
        fit = quick_analysis(pair_of_layers(4, same=True)[0])
    assert not fit._findings.disagreeing


def test_movers_are_found_and_the_absent_have_no_community(wave_fit):
    changes, groups = wave_fit.changes(), wave_fit.network.truth.layer_groups
    absent = changes["probability"].isna()
    assert changes[absent][["node", "later"]].to_numpy().tolist() == [[0, "y"], [1, "$z"]]
    assert changes[absent][["from", "to"]].min(axis=1).tolist() == [0, 0]
    assert (wave_fit.communities(layer="y") == wave_fit.communities()).mean() > 0.9
    assert wave_fit.centrality()["brokerage"].notna().all()
    moved = (groups[1:] != groups[:-1]).ravel()
    assert ((changes["probability"] > 0.5) != moved)[~absent].sum() <= 1


def test_predictions_follow_each_waves_map_and_the_earlier_tie(wave_fit):
    draws, ties = wave_fit._findings.posterior, wave_fit.network.adjacency
    i, j = next(
        pair for pair in np.argwhere(np.isnan(ties[2]) & np.isnan(ties[2].T)) if pair.min() > 1
    )
    chances = []
    for draw in map(draws.draw, draws.picks()):
        z, roles = draw["z"] + draw["departure"][2], draws.role_effects(draw)
        ends, mean = np.array([[i, j], [j, i]]), np.nanmean(ties[1][~np.eye(42, dtype=bool)])
        eta = (
            draw["a"][2] - draw["theta"][2] * cdist(z, z)[i, j] + draw["g"][2, 0] * (i % 2 == j % 2)
        )
        eta += roles[ends[:, 0], 4] + roles[ends[:, 1], 5]
        out, back = stats.norm.cdf(
            eta + draw["persistence"][1] * np.nan_to_num(ties[1, *ends.T] - mean)
        )
        both = out * back * np.exp(draw["reciprocity"][2])
        chances.append((both + out * (1 - back)) / (both + 1 - out * back))
    assert wave_fit.edge_probabilities()[2, i, j] == pytest.approx(np.mean(chances), rel=1e-4)
    lasting = wave_fit.effects().xs("earlier tie", level="term")
    assert list(lasting.index) == ["y", "$z"] and (lasting["change_q2.5"] > 0).all()


def test_two_modes_share_communities_that_dislike_does_not_join(two_mode_fit, found):
    fit = two_mode_fit
    assert adjusted_rand(fit.communities().to_numpy(), fit.network.truth.groups) > 0.9
    assert (fit.profile()[["size[first side]", "size[second side]"]] > 0).all(axis=None)
    assert fit.summary().loc["theta[layer2]", "q97.5"] < 0
    assert "dislike" in found(fit)
    assert not fit.edge_probabilities()[:, :30, :30].any()
    assert set(fit.effects()["kind"]) == set(fit.associations()["kind"]) == {"activity"}
    assert nx.get_node_attributes(fit.to_networkx(), "bipartite")[49] == 1


def test_closure_matches_networkx():
    graph = nx.davis_southern_women_graph()
    ties = TwoModeTies(32, np.argwhere(np.triu(nx.to_numpy_array(graph))), 18, None)
    density, closure, _, women, *_ = ties.describe(18 * 14, None)
    assert closure == pytest.approx(nx.bipartite.robins_alexander_clustering(graph))
    assert (density, women) == pytest.approx((89 / 252, np.std([d for _, d in graph.degree][:18])))
    shared = [len({*graph[a]} & {*graph[b]}) for a, b in combinations(graph, 2)]
    assert ties.distributions()[1][1:].tolist() == np.bincount(shared)[1:].tolist()


@pytest.mark.parametrize("name", ["wave_fit", "two_mode_fit"])
def test_saved_fits_give_the_same_answers(request, tmp_path, name):
    fit = request.getfixturevalue(name)
    fit.save(tmp_path / "fit.nc")
    loaded = lpjmm.load(tmp_path / "fit.nc")
    assert str(loaded.network) == str(fit.network)
    pd.testing.assert_frame_equal(loaded.effects(), fit.effects())
    np.testing.assert_array_equal(loaded.edge_probabilities(), fit.edge_probabilities())


@pytest.mark.slow
def test_reports(wave_fit, wave_report, two_mode_fit, tmp_path):
    shutil.copytree(wave_report.parent, tmp_path, dirs_exist_ok=True)
    page = wave_report.read_text()
    assert "From wave to wave" in page and "Who probably moved" in page
    assert len(pd.read_csv(tmp_path / "tables/changes.csv")) == 84
    assert "random walk of the positions" in Methods(wave_fit._findings).paragraph
    page = write_report(two_mode_fit._findings, ResultsFolder(tmp_path, True, ())).read_text()
    assert "squares the second" in page and "transitivity" not in page
    assert (
        not (tmp_path / "tables/changes.csv").exists()
        and not (tmp_path / "figures/flows.png").exists()
    )


def test_whoever_has_no_tie_in_a_wave_may_have_been_absent():
    ties = np.ones((2, 5, 5)) - np.eye(5)
    ties[1, 3] = ties[1, :, 3] = 0
    with pytest.warns(lpjmm.InputWarning, match="^3 had no tie in wave 'layer2'"):
        warn_of_absence(plain_terms(lpjmm.Network(ties), waves=True), Notes())
    ties[1, 3] = ties[1, :, 3] = np.nan
    warn_of_absence(plain_terms(lpjmm.Network(ties), waves=True), notes := Notes())
    assert not notes


SIGNED = {"a": [1, 1], "negative": [False, True]}


@pytest.mark.parametrize(
    ("simulated", "options", "words"),
    [
        ({}, {"waves": True}, "waves needs two or more layers"),
        ({"a": [1, 1]}, {"waves": True, "layer_maps": True}, "waves and layer_maps do not"),
        (SIGNED, {"layer_maps": True}, "layer_maps and negative do not combine"),
        ({"directed": [True, False]}, {"waves": True}, "all directed or all undirected"),
        ({"negative": True}, {}, "Every layer is negative"),
    ],
)
def test_combinations_are_refused_by_name(simulated, options, words):
    with pytest.raises(lpjmm.InputError, match=words):
        lpjmm.analyze(lpjmm.simulate(12, seed=1, **simulated), **options)


@pytest.mark.parametrize("simulated", [SIGNED, {"first_side": 5}])
def test_the_papers_models_refuse_them(simulated):
    with pytest.raises(lpjmm.InputError, match=r"not made for .* with lpjmm\.analyze"):
        lpjmm.fit(lpjmm.simulate(12, seed=1, **simulated), groups=2)
