"""Profiles, effects and caveats, against brute force on the public draws."""

import copy
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import norm

import lpjmm
from lpjmm._findings.checks.caveats import unseen_parts
from lpjmm._findings.effects import effects
from lpjmm._findings.findings import Findings
from lpjmm._model.covariates import Covariate
from lpjmm._network.network import possible_pairs

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(scope="module")
def extended():
    return lpjmm.load(DATA / "fit-v2.nc")


@pytest.fixture(scope="module")
def club():
    return lpjmm.load(DATA / "fit-v1.nc")


def changed(fit, settings=None, **parts):
    """The same draws, with some of the network's attributes or the settings replaced."""
    network, settings = copy.copy(fit.network), replace(fit.settings, **settings or {})
    vars(network).update(parts)
    ways = zip(network._lists, network.directed, strict=True)
    network._lists = tuple(replace(layer, directed=way) for layer, way in ways)
    terms = replace(fit._findings.posterior.terms, network=network, settings=settings)
    return lpjmm.Fit(
        Findings(replace(fit._findings.posterior, network=network, terms=terms), settings, 0, {})
    )


def test_the_profile_matches_counts_made_by_hand(club):
    profile, members = club.profile(), club.membership("communities")
    people = club.network.node_data
    assert list(profile)[6:] == ["team", "share[team]", "age"]
    for community, row in profile.iterrows():
        inside = (members["group"] == community).to_numpy()
        assert row["size"] == inside.sum()
        assert row["certainty"] == pytest.approx(members["certainty"][inside].mean())
        assert row["team"] == people["team"][inside].mode()[0]
        assert row["age"] == pytest.approx(np.nanmean(club.network.attribute[inside]))
        for name, layer in zip(club.network.layers, club.network.adjacency, strict=True):
            ties = np.where(np.eye(40), np.nan, layer)
            within, between = ties[np.outer(inside, inside)], ties[inside[:, None] != inside]
            assert row[f"density_within[{name}]"] == pytest.approx(np.nanmean(within))
            assert row[f"density_between[{name}]"] == pytest.approx(np.nanmean(between))


def test_columns_are_ranked_and_only_real_differences_are_clear(club):
    rng, groups = np.random.default_rng(1), club.communities().to_numpy()
    across = club.positions()["dim1"].groupby(groups).transform(lambda x: x > x.median())
    columns = {
        "noise": rng.normal(size=40),
        "nickname": [f"n{number}" for number in range(40)],
        "community": np.nan,
        "side": np.where(across, "left", "right"),
        "size": groups + rng.normal(0, 0.5, 40),
        "floor": np.where(np.arange(40) % 9, 10.5 * groups, np.nan),
    }
    fit = changed(club, node_data=pd.DataFrame(columns))
    found = fit._findings.distinctions
    assert found.index[found["between_is_clear"]].tolist() == ["floor", "size"]
    assert found.index[found["within_is_clear"]].tolist() == ["side"]
    assert list(fit.profile())[6:8] == ["floor", "size_2"]
    assert fit.profile().reset_index()["size"].sum() == 40


def mean_chances(fit, term, value):
    """By (draw, layer), from the four outcomes of each pair."""
    draws = {name: np.concatenate(v.values) for name, v in fit.to_arviz().posterior.items()}
    table, possible = fit.network.node_data, possible_pairs(fit.network)
    team, pay = np.array(table["team"]), np.array(table["pay"])
    desks = fit._findings.posterior.terms.covariates[2].values
    found = np.zeros(draws["a"].shape)
    for number, layer in np.ndindex(found.shape):
        draw = {name: values[number] for name, values in draws.items()}
        x = np.where(np.isnan(fit.network.attribute), draw["x_missing"], fit.network.attribute)
        w = {"attribute": abs(x[:, None] - x), "team": team[:, None] == team}
        w |= {"pay": abs(pay[:, None] - pay), "desks": desks, term: value}
        w["desks"] = w["desks"] - np.nanmean(desks)
        sender, receiver = draw["node_effect"].T[[(0, 0), (1, 2)][layer],]
        eta = draw["a"][layer] + sender[:, None] + receiver
        eta -= draw["theta"][layer] * cdist(draw["z"], draw["z"])
        slopes = [draw["b"][layer], *draw["g"][layer]]
        p = norm.cdf(
            eta + sum(slope * part for slope, part in zip(slopes, w.values(), strict=False))
        )
        both, out = p * p.T * np.exp(layer * draw["reciprocity"][0]), p * (1 - p.T)
        neither = (1 - p) * (1 - p.T)
        if term == "reciprocity":
            p = both / (both + out.T) if value else out / (out + neither)
        else:
            p = (both + out) / (both + out + out.T + neither)
        found[number, layer] = p[possible[layer]].mean()
    return found


def test_effects_match_brute_force(extended):
    table = extended.effects()
    assert len(table) == 9
    assert table.loc["layer2", "to"].tolist() == [1, 1, 20, 4, 1]
    for (layer, term), row in table.iterrows():
        column = extended.network.layers.index(layer)
        before, after = (
            mean_chances(extended, term, row[end])[:, column] for end in ("from", "to")
        )
        expected = [before.mean(), after.mean(), *np.quantile(after - before, [0.025, 0.975])]
        shown = row[["probability_from", "probability_to", "change_q2.5", "change_q97.5"]]
        np.testing.assert_allclose(shown.to_numpy(float), expected, rtol=1e-6)


def test_a_sample_of_pairs_gives_nearly_the_same_effects(club, monkeypatch):
    exact = club.effects()
    assert exact.loc[("advice", "age"), "coefficient"] == club.summary().loc["b[advice]", "mean"]
    monkeypatch.setattr(effects, "_MOST_PAIRS", 500)
    sampled = changed(club).effects()
    assert not sampled.equals(exact)
    np.testing.assert_allclose(sampled["change"], exact["change"], rtol=0.15)


@pytest.mark.parametrize(
    ("values", "step"),
    [([20, 31, 32, 42], 10), ([0, 7, 0, 0], 7), ([0.01, 0.03, 0.05], 0.02), ([1, *[2] * 30, 3], 1)],
)
def test_steps_are_round_and_possible(values, step):
    assert Covariate("x", "number", np.array(values, float)).step == pytest.approx(step)


def test_waic_warns_exactly_when_some_variance_is_high(extended):
    terms = extended.to_arviz(log_likelihood=True).log_likelihood["tie"]
    count = int((terms.var(("chain", "draw"), ddof=1) > 0.4).sum())
    with pytest.warns(UserWarning, match=f"unreliable: for {count} of 505 pairs"):
        extended.waic()
    draws = {name: 0 * v + v[:1, :1] for name, v in extended._findings.posterior.draws.items()}
    still = lpjmm.Fit(
        Findings(replace(extended._findings.posterior, draws=draws), extended.settings, 0, {})
    )
    with warnings.catch_warnings(action="error"):
        assert still.waic().problems == ()
    with pytest.warns(UserWarning, match="'moving': WAIC may be unreliable"):
        lpjmm.compare({"still": still, "moving": extended})


@pytest.mark.parametrize("how", [{"settings": {"double_count": True}}, {"directed": (True, True)}])
@pytest.mark.may_warn("WAIC may be unreliable")
def test_counting_pairs_twice_is_named(club, how):
    assert "twice" not in str(club.diagnostics())
    twice = changed(club, **how)
    assert "twice" in twice.diagnostics().remarks[-1]
    with pytest.warns(UserWarning, match="pair twice"):
        twice.waic()


def test_predictions_between_parts_that_never_met_are_marked(quick_fit):
    files = (DATA / "cases" / f"never_meet{end}.csv" for end in ("", "_people"))
    network = lpjmm.read_network(*files, "score")
    fit = quick_fit(network, chains=1, draws=20)
    with pytest.warns(lpjmm.InputWarning, match="384 missing pairs .* no pair was observed"):
        assert fit.missing_ties()["between_unseen_parts"].all()
    with pytest.warns(lpjmm.InputWarning, match="impossible"):
        fit.edge_probabilities()
    assert str(fit._findings.unseen) in fit.diagnostics().remarks
    ruled_out = lpjmm.Network(network.adjacency, impossible=np.isnan(network.adjacency))
    assert unseen_parts(ruled_out) is None


def test_two_parts_can_be_unseen_though_both_were_compared_with_a_third(club):
    ties = np.kron(np.eye(3), np.ones((3, 3))) - np.eye(9)
    ties[:3, 6:] = ties[6:, :3] = ties[0, 4] = ties[4, 0] = np.nan
    unseen = unseen_parts(lpjmm.Network(ties))
    assert unseen.count == 9
    assert unseen.separate(np.array([0, 0]), np.array([7, 4])).tolist() == [True, False]
    assert unseen_parts(club.network) is None


def test_membership_is_of_the_groups_that_each_entrance_reports(rich_fit, small_fit):
    pd.testing.assert_series_equal(
        rich_fit.membership()["group"], rich_fit.communities(), check_names=False
    )
    pd.testing.assert_frame_equal(small_fit.membership(), small_fit.membership("maxpear"))
