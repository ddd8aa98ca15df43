"""Overall associations and main effects, against SciPy and brute force."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.spatial.distance import cdist

import lpjmm
from benchmarks.networks.homophily import ACTIVITY_KINDS, with_homophily, without_homophily
from lpjmm._base.notes import Notes
from lpjmm._findings.effects import associations as module
from lpjmm._findings.effects import effects, regressions
from lpjmm._findings.effects.table import direction
from lpjmm._model.copies import near_copies
from lpjmm._model.covariates import Covariate
from lpjmm._model.given_columns import make_covariates
from lpjmm._model.main_effects import node_features
from lpjmm._observed.observed import Observed
from lpjmm._report.text.verdict import verdict_of
from lpjmm._summaries.pair_regression import regress

DATA = Path(__file__).parents[1] / "data"


def overall(network, covariates):
    columns = make_covariates(covariates, network, Notes())
    columns = columns or [Covariate("x", "number", network.attribute)]
    return module.associations(module.estimates(Observed(network), columns))


def by_scipy(design, tied):
    def cost(b):
        return b @ b / 18 - stats.norm.logcdf(np.where(tied, 1, -1) * (design @ b)).sum()

    return optimize.minimize(cost, np.zeros(design.shape[1]), tol=1e-8).x


@pytest.mark.may_warn("self-loop")
def test_the_table_is_a_probit_regression_on_the_observed_and_possible_pairs():
    rng = np.random.default_rng(1)
    girl, impossible = rng.random(30) < 0.5, rng.random((30, 30)) < 0.2
    ties = (rng.random((30, 30)) < 0.15 + 0.3 * girl[:, None]) & ~impossible
    network = lpjmm.Network(ties, directed=True, impossible=impossible).mask(0.2, 1)
    table = overall(network, {"sex": np.where(girl, "girl", "boy")}).droplevel(0)
    i, j = np.nonzero(~np.isnan(network.adjacency[0]) & ~np.eye(30, dtype=bool))
    design = np.c_[np.ones(len(i)), girl[i] == girl[j], girl[i], girl[j]]
    tied, mains = network.adjacency[0, i, j] == 1, design[:, [0, 2, 3]]
    b = by_scipy(mains, tied)
    assert table.index.tolist() == ["sex", "sex=girl (sender)", "sex=girl (receiver)"]
    np.testing.assert_allclose(table["coefficient"], [by_scipy(design, tied)[1], *b[1:]], atol=2e-3)
    row = table.loc["sex=girl (sender)"]
    chances = [stats.norm.cdf(mains @ b + b[1] * (value - girl[i])).mean() for value in (0, 1)]
    assert [row["probability_from"], row["probability_to"]] == pytest.approx(chances, abs=1e-3)
    assert (row["reference"], direction(table).tolist()) == ("boy", [0, 1, 0])


def test_the_covariance_is_that_of_refitting_without_each_node():
    rng, ends = np.random.default_rng(2), np.array(np.triu_indices(40, 1))
    x, own = rng.standard_normal((2, 40))
    design = np.c_[np.ones(780), x[ends].sum(axis=0)]
    tied = 0.5 * own[ends].sum(axis=0) > rng.standard_normal(780)
    found = regress(design, tied, np.ones(780), ends, 40)
    kept = [(ends != node).all(axis=0) for node in range(40)]
    moves = np.array([by_scipy(design[rows], tied[rows]) for rows in kept]) - found.coefficients
    np.testing.assert_allclose(found.covariance.diagonal(), (moves**2).sum(axis=0), rtol=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ACTIVITY_KINDS)
def test_activity_alone_is_seldom_taken_for_homophily(kind):
    found = [direction(overall(*without_homophily(kind, seed)))[0] for seed in range(20)]
    assert np.count_nonzero(found) <= 2


def test_a_sample_of_pairs_stands_for_all(monkeypatch):
    network, covariates = with_homophily(1, 300)
    exact = overall(network, covariates)
    monkeypatch.setattr(regressions, "_MOST_PAIRS", 5000)
    sampled = overall(network, covariates)
    assert not sampled.equals(exact)
    assert sampled["coefficient"].between(*exact.filter(like="coefficient_").T.values).all()
    np.testing.assert_allclose(sampled["probability_to"], exact["probability_to"], atol=0.015)


@pytest.mark.parametrize("seed", range(3))
def test_parts_get_an_intercept_each(seed):
    rng, room = np.random.default_rng(seed), np.repeat([0, 1, 2], [12, 16, 20])
    kind, inside = rng.random(48) < 0.2 + 0.3 * room, np.triu(room[:, None] == room, 1)
    ties = (rng.random((48, 48)) < 0.35 + 0.15 * room) & inside
    table = overall(lpjmm.Network(ties | ties.T), {"kind": np.where(kind, "b", "a")})
    i, j = np.nonzero(inside)
    design = np.c_[kind[i] == kind[j], 1 * kind[i] + kind[j], np.eye(3)[room[i]]]
    expected = [by_scipy(design, ties[i, j])[0], by_scipy(design[:, 1:], ties[i, j])[0]]
    np.testing.assert_allclose(table["coefficient"], expected, atol=5e-3)


@pytest.mark.parametrize("density", [0.3, 1])
def test_weights_count_where_who_is_tied_says_nothing(density):
    rng, team = np.random.default_rng(1), np.arange(40) % 2
    weights = np.triu((rng.random((40, 40)) < density) * rng.lognormal(team[:, None] == team), 1)
    network = lpjmm.Network(weights + weights.T > 0, weights=weights + weights.T)
    table = overall(network, {"team": np.array([*"ab"])[team]}).droplevel(0)
    row = table.loc[[name := "team" if density == 1 else "team (weight)"]]
    assert table.index[direction(table) != 0].tolist() == [name]
    assert row["weight_above"].item() == pytest.approx(np.median(weights[weights > 0]), rel=0.02)


def test_complete_segregation_is_a_clear_association():
    town = np.arange(40) // 20
    ties = np.triu(np.random.default_rng(1).random((40, 40)) < 0.3 * (town[:, None] == town), 1)
    row = overall(lpjmm.Network(ties | ties.T), {"town": np.array([*"ab"])[town]}).iloc[0]
    assert row["change_q2.5"] > 0.1 > 0.01 > row["probability_from"]


def assert_agree_about_zero(table):
    for end in ("_q2.5", "_q97.5"):
        np.testing.assert_array_equal(*(np.sign(table[n + end]) for n in ("change", "coefficient")))


@given(st.integers(0, 10**6), st.integers(9, 30), st.sampled_from([0.03, 0.3, 0.97]), st.booleans())
@pytest.mark.may_warn("has no ties", "self-loop")
def test_an_associations_two_intervals_agree_about_zero(seed, nodes, density, directed):
    rng = np.random.default_rng(seed)
    ties, x = rng.random((nodes, nodes)) < density, rng.lognormal(size=nodes)
    network = lpjmm.Network(
        ties if directed else np.triu(ties) | np.triu(ties).T, directed=directed
    )
    table = overall(
        network, {"x": x, "y": x + 0.01 * rng.random(nodes), "k": [*"abc" * 10][:nodes]}
    )
    assert_agree_about_zero(table)
    assert table["change"].between(table["change_q2.5"], table["change_q97.5"]).all()


def test_an_effects_two_intervals_agree_about_zero(rich_fit, monkeypatch):
    monkeypatch.setattr(effects, "_MOST_DRAWS", 12)
    monkeypatch.setattr(effects, "_FEWEST_DRAWS", 12)
    posterior = rich_fit._findings.posterior
    g = posterior.draws["g"]
    for nudge in (-0.05, 0.05):  # each coefficient's interval then ends beside zero
        edge = g - np.quantile(g, 0.025, axis=(0, 1)) + nudge * g.std(axis=(0, 1))
        table = effects.effects(replace(posterior, draws=posterior.draws | {"g": edge}), 1)
        assert_agree_about_zero(table)


@pytest.mark.slow
@pytest.mark.parametrize(("layer", "term"), [(0, "team=c (activity)"), (1, "pay (receiver)")])
def test_main_effects_match_brute_force(quick_analysis, rich_network, layer, term):
    network = lpjmm.Network(rich_network.adjacency)
    team, pay = (rich_network.node_data[name].to_numpy() for name in ("team", "pay"))
    fit = quick_analysis(network, {"team": team, "pay": pay}, draws=20, reciprocity=False)
    row, drawn = fit.effects().loc[(network.layers[layer], term)], fit.to_arviz().posterior
    features = np.c_[team == "b", team == "c", pay].astype(float)
    for end in ("from", "to"):
        moved = features.copy()
        moved[:, [0, 1] if layer == 0 else [2]] = [0, row[end]] if layer == 0 else row[end]
        chances = []
        for place in np.ndindex(2, 20):
            v = {name: values.values[place] for name, values in drawn.items()}
            own, new = (
                v["node_effect"] + (x - features.mean(axis=0)) @ v["main_effect"]
                for x in (features, moved)
            )
            eta = new[:, [0]] + own[:, 0] if layer == 0 else own[:, [1]] + new[:, 2]
            eta += np.tensordot(v["g"][layer], [team[:, None] == team, abs(pay[:, None] - pay)], 1)
            eta += v["a"][layer] - v["theta"][layer] * cdist(v["z"], v["z"])
            chances.append(stats.norm.cdf(eta)[~np.eye(36, dtype=bool)].mean())
        assert row[f"probability_{end}"] == pytest.approx(np.mean(chances), rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("node_effects", [True, False])
def test_main_effects_keep_a_rich_minority_from_seeming_to_avoid_itself(
    quick_analysis, node_effects
):
    networks, found = [without_homophily("income", seed)[0] for seed in (1, 2, 3)], {}
    for on in (True, False):
        options = {"node_effects": node_effects, "main_effects": on, "chains": 1}
        fits = [quick_analysis(network, **options) for network in networks]
        found[on] = np.mean([fit.effects()["coefficient"].iloc[0] for fit in fits])
    assert abs(found[True]) < found[False] / 3
    assert fits[1].claims().query("kind == 'similarity'")["direction"].tolist() == [0]


@pytest.mark.may_warn("matched by position")
def test_a_column_has_one_association_whatever_its_part_in_the_fit(quick_analysis):
    network, columns = with_homophily(1, 40)
    read = [
        lpjmm.read_network(network.adjacency[0], pd.DataFrame(columns), attribute)
        for attribute in ("score", None, None)
    ]
    fits = [
        quick_analysis(one, given, draws=10, warmup=20, seed=seed)
        for seed, (one, given) in enumerate(zip(read, (None, ["team", "score"], None), strict=True))
    ]
    first, *others = (fit.associations(["score", "team"]) for fit in fits)
    for table in (*others, fits[2].associations()):
        pd.testing.assert_frame_equal(table, first)
    assert list(first) == list(fits[0].effects())
    with pytest.raises(lpjmm.InputError, match="no column 'height'"):
        fits[0].associations("height")


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2])
def test_old_fits_have_associations(version):
    fit = lpjmm.load(DATA / f"fit-v{version}.nc")
    with pytest.warns(lpjmm.InputWarning, match="leave out . node"):
        assert set(fit.effects().query("kind != 'reciprocity'").index) < set(
            fit.associations().index
        )
    terms = fit.associations("team").index.get_level_values("term")
    assert f"team={fit.network.node_data['team'].max()} (sender)" in terms


@pytest.mark.slow
def test_copies_are_named_and_the_verdict_uses_one(quick_analysis):
    network, columns = with_homophily(2, 60)
    side = columns["team"] == "a"
    given = {
        "side": np.where(side, "left", "right"),
        "score": columns["score"],
        "coded": 1.0 * side,
    }
    with pytest.warns(lpjmm.InputWarning, match="'side', 'coded' are copies"):
        fit = quick_analysis(network, given, draws=20)
    (note,) = fit._findings.overall.notes
    assert note in verdict_of(fit._findings, with_checks=False).answers["Effects"]
    assert set(fit.claims().query("kind == 'similarity'")["subject"]) == {"side", "score"}


@pytest.mark.slow
@pytest.mark.may_warn("part")
@pytest.mark.parametrize(
    ("joined", "column", "said"),
    [
        (False, "score", {"compared within a part, for 2 sets"}),
        (False, "wing", {"varies within no part"}),
        (True, "wing", set()),
    ],
)
def test_the_verdict_says_where_pairs_are_compared_within_parts(
    quick_analysis, joined, column, said
):
    rng, wing = np.random.default_rng(1), np.arange(60) // 30
    tied = np.triu(rng.random((60, 60)) < np.where(wing == wing[:, None], 0.3, 0.03 * joined), 1)
    given = {"score": rng.normal(size=60), "wing": np.where(wing, "east", "west")}
    fit = quick_analysis(lpjmm.Network(1.0 * (tied | tied.T)), {column: given[column]}, draws=20)
    text = " ".join(verdict_of(fit._findings, with_checks=False).answers["Effects"])
    phrases = "compared within a part, for 2 sets", "varies within no part"
    assert {phrase for phrase in phrases if phrase in text} == said


def test_only_near_copies_are_copies():
    x, noise = np.random.default_rng(1).standard_normal((2, 200))
    named = {"x": x, "related": x + noise, "near": 5 - x + 0.2 * noise[::-1], "other": noise[::-1]}
    columns = [Covariate(name, "number", values) for name, values in named.items()]
    assert near_copies(columns[:3]) == [["x", "near"]]
    assert near_copies([columns[0], columns[1], columns[3]]) == []


def test_levels_follow_their_own_order_and_rare_ones_are_pooled():
    labels = ["high"] * 5 + ["low"] * 5 + ["mid"] * 3 + ["x", "y", "z", None]
    ordered = pd.Categorical(labels, ["z", "unused", "low", "mid", "high", "x", "y"])
    with warnings.catch_warnings(action="ignore"):
        (column,) = make_covariates({"pay": ordered}, lpjmm.Network(np.ones((17, 17))), Notes())
    features = node_features(column)
    assert [f.name for f in features] == ["pay=mid", "pay=high", "pay=(other)"]
    assert {(f.reference, f.values[-1]) for f in features} == {("low", 0)}


@pytest.mark.slow
def test_a_column_that_follows_the_map_is_named(quick_analysis):
    network = lpjmm.simulate(60, groups=3, b=0, seed=4)
    rng, axis = np.random.default_rng(1), network.truth.positions[:, 0]
    given = {"near": axis + 0.5 * rng.standard_normal(60), "free": rng.standard_normal(60)}
    assert quick_analysis(lpjmm.Network(network.adjacency), given)._findings.overall.following == [
        "near"
    ]
