"""`lpjmm.analyze` from end to end."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

import lpjmm
from benchmarks.networks.simulated import blocks, with_covariates
from lpjmm._model.settings import SWITCHES


def test_each_term_is_recovered(rich_fit, rich_network):
    table = rich_fit.summary()
    truths = {"reciprocity[layer2]": 2, "effect_sd[layer1]": 0.5, "g[layer1, team]": 0}
    truths |= {"weight_slope[layer1]": 1, "b[layer2]": -1, "theta_ratio[layer1/layer2]": 1}
    errors = (table["mean"] - pd.Series(truths)) / table["sd"]
    assert (errors[list(truths)].abs() < 3).all(), errors.dropna()
    assert lpjmm.ari(rich_fit.communities(), rich_network.truth.groups) > 0.85


def test_covariate_effects_are_in_the_users_units(quick_analysis):
    network, given, effects = with_covariates(1)
    table = quick_analysis(network, given, draws=200).summary()
    for name, effect in effects.items():
        row = table.loc[f"g[layer1, {name}]"]
        assert abs(row["mean"] - effect) < 3.5 * row["sd"] < 0.6 * max(abs(effect), 1)


def test_it_says_what_it_chose(rich_fit, quick_analysis, rich_network):
    assert (rich_fit.settings.model, rich_fit.settings.chosen) == ("extended", ("dims", "groups"))
    assert rich_fit.positions().shape == (36, rich_fit.settings.dims)
    limited = quick_analysis(rich_network, dims=2, groups=2)
    assert (limited.settings.chosen, limited.communities().max()) == ((), 2)


def test_probabilities_match_an_enumeration_of_each_pairs_outcomes(rich_fit):
    posterior, network = rich_fit._findings.posterior, rich_fit.network
    desks = abs(np.arange(36.0)[:, None] % 7 - np.arange(36) % 7)
    team, pay = network.node_data["team"].to_numpy(object), network.node_data["pay"].to_numpy()
    features = [team[:, None] == team, abs(pay[:, None] - pay), desks - desks.sum() / (36 * 35)]
    back, total = network.adjacency[1].T, 0
    for number in posterior.picks():
        draw = posterior.draw(number)
        x = np.where(np.isnan(network.attribute), draw["x_missing"], network.attribute)
        eta = draw["a"][1] + draw["b"][1] * abs(x[:, None] - x)
        eta += np.tensordot(draw["g"][1], features, 1) - draw["theta"][1] * cdist(*[draw["z"]] * 2)
        own = np.c_[team == "b", team == "c", pay].astype(float)
        own = np.c_[x - np.nanmean(network.attribute), own - own.mean(axis=0)]
        own = draw["node_effect"] + own @ draw["main_effect"]
        p = stats.norm.cdf(eta + own[:, [1]] + own[:, 2])
        with_back, without = p.T * (back != 0), (1 - p.T) * (back != 1)
        with_back, without = np.where(back == 1, 1, with_back), np.where(back == 0, 1, without)
        tie = p * (with_back * np.exp(draw["reciprocity"][0]) + without)
        total += tie / (tie + (1 - p) * (with_back + without))
    possible = ~network.impossible[1] & ~np.eye(36, dtype=bool)
    found = rich_fit.edge_probabilities()[1]
    np.testing.assert_allclose(found[possible], total[possible] / len(posterior.picks()), atol=1e-9)
    assert not found[~possible].any()


@pytest.mark.slow
@pytest.mark.may_warn("WAIC may be unreliable")
def test_every_method_and_plot_works(rich_fit):
    checks = rich_fit.goodness_of_fit().query("statistic in ('degree_sd', 'reciprocity')")
    assert checks["observed"].between(checks["q2.5"], checks["q97.5"]).all()
    hidden = np.isnan(rich_fit.network.adjacency) & ~rich_fit.network.impossible
    assert len(rich_fit.missing_ties()) == hidden[0].sum() // 2 + hidden[1].sum()
    assert rich_fit.attributes()["missing"].sum() == 1
    assert 36 < rich_fit.waic().p_waic < 400
    assert rich_fit.credible_ball().bounds.shape == (36, 3)
    for method in ("maxpear", "minbinder", "greedy_epl", "refined"):
        assert len(rich_fit.clusters(method)) == len(rich_fit.membership(method)) == 36
    assert "node_effect" in rich_fit.to_arviz().posterior
    for name in {*lpjmm.plot.__all__} - {"sites", "outcomes"}:
        figure = getattr(lpjmm.plot, name)(rich_fit)
        assert figure.axes
        plt.close(figure)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("switch", "parameter"),
    [
        *zip(
            SWITCHES,
            ["effect_sd", "main_effect", "reciprocity", "weight_slope", "phi"],
            strict=True,
        )
    ],
)
def test_a_term_can_be_switched_off(quick_analysis, rich_network, rich_fit, switch, parameter):
    without = quick_analysis(rich_network, draws=10, **{switch: False})
    assert parameter in rich_fit.to_arviz().posterior
    assert parameter not in without.to_arviz().posterior


def test_the_scales_keep_their_ratio(rich_fit):
    draws = rich_fit.to_arviz().posterior
    np.testing.assert_allclose(draws["within_sd"] / draws["between_sd"], 0.5**0.5, rtol=1e-4)


def test_noise_has_no_communities(quick_analysis):
    fit = quick_analysis(blocks(1, 60, 1, 8, degree_spread=0.7)[0], warmup=200, draws=200)
    assert fit.communities().tolist() == (fit.network.adjacency[0].any(axis=0) * 1).tolist()
    assert fit.community_count().to_dict() == {1: 1.0}


@pytest.mark.slow
def test_many_small_communities_are_found(quick_analysis):
    network, groups = blocks(1, 120, 15, 9, 0.05)
    fit = quick_analysis(network)
    members = fit.membership("communities")
    assert lpjmm.ari(fit.communities(), groups) > 0.9
    assert fit.communities().value_counts().sort_index().is_monotonic_decreasing
    assert members["group"].tolist() == fit.communities().tolist()
    np.testing.assert_allclose(members.filter(like="p_group").max(axis=1), members["certainty"])
    np.testing.assert_allclose(members.filter(like="p_group").sum(axis=1), 1)


@pytest.mark.slow
def test_a_covariate_takes_its_own_groups_out_of_the_communities(quick_analysis):
    network, groups = blocks(2, 60, 3, 12, 0.15)
    explained = quick_analysis(network, {"team": pd.Categorical(groups)}, warmup=200, draws=200)
    assert lpjmm.ari(quick_analysis(network).communities(), groups) > 0.9
    assert lpjmm.ari(explained.communities(), groups) < 0.1


@pytest.mark.parametrize("ties", [np.zeros((4, 4)), 1 - np.eye(5), np.eye(6, k=1)])
@pytest.mark.may_warn("has no ties")
def test_awkward_networks_give_one_community(quick_analysis, ties):
    fit = quick_analysis(lpjmm.Network(ties))
    assert np.isfinite(fit.edge_probabilities()).all()
    assert (fit.communities() == ties.any()).all()  # 0 without a tie


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dims": 11}, "dims"),
        ({"groups": 37}, "groups"),
        ({"weights": "yes"}, "weights"),
        ({"priors": lpjmm.Priors(kappa2_shape=5)}, "learns the scales"),
        ({"draws": "many"}, "'enough'"),
        ({"max_minutes": 0}, "max_minutes"),
        ({"thin": 10**9}, "Lower warmup or thin"),
        ({"warmup": 10**9}, "Lower warmup or thin"),
        ({"draws": 10**7}, "Keep fewer draws"),
        ({"executor": 2}, "Dask"),
    ],
)
def test_bad_settings_are_refused(rich_network, options, message):
    with pytest.raises(lpjmm.InputError, match=message):
        lpjmm.analyze(rich_network, **options)


@pytest.mark.slow
def test_longer_steps_for_clusters_leave_the_posterior_alone(quick_analysis, monkeypatch):
    network = lpjmm.simulate(90, mu=[[-2, 0], [2, 0], [0, 3]], kappa2=0.2, a=1, theta=1, seed=4)
    options = {"groups": 4, "dims": 2, "warmup": 300, "draws": 500}
    plain = quick_analysis(network, **options)
    monkeypatch.setattr("lpjmm._sampler.tuning.cluster_gains._FEWEST_NODES", 0)
    fast = quick_analysis(network, **options)
    ours, theirs = fast.summary(), plain.summary()
    assert not ours["mean"].equals(theirs["mean"])
    assert (abs(ours["mean"] - theirs["mean"]) < 5 * np.hypot(ours["mcse"], theirs["mcse"])).all()
    assert abs(fast.edge_probabilities() - plain.edge_probabilities()).mean() < 0.005
