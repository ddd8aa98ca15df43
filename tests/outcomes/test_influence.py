"""Influence and selection, on studies that are not from our model."""

import warnings

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import lpjmm
from benchmarks.accuracy.outcomes import drawn, over_waves
from benchmarks.claims.panels import Panel, draw, outcomes_of
from lpjmm._base.notes import Notes
from lpjmm._outcomes.influence import Steps
from lpjmm._outcomes.process import patterns_of
from lpjmm._outcomes.question import ask
from lpjmm._outcomes.selection import Selection
from lpjmm._outcomes.waves import Waves


def question_of(case, predictors=None):
    return ask(case.network, range(len(case.network.layers)), outcomes_of(case), predictors)


def steps_of(case, predictors=None):
    question = question_of(case, predictors)
    return Steps(question, question.outcomes[0])


def test_peers_are_those_named_in_any_positive_layer_of_the_wave():
    rng = np.random.default_rng(1)
    ties = 1.0 * (rng.random((4, 12, 12)) < 0.15) * (1 - np.eye(12))
    ties[:, 3] = 0
    network = lpjmm.Network(ties, directed=True)
    network.negative = (False, False, True, False)
    values = np.where(rng.random(12) < 0.3, np.nan, rng.normal(size=12))
    means, shares = Waves(network, [0, 0, 0, 1], Notes()).peers(0, values)
    for node in range(12):
        named = values[ties[0, node] + ties[1, node] > 0]
        known = named[~np.isnan(named)]
        assert means[node] == pytest.approx(known.mean() if len(known) else np.nan, nan_ok=True)
        assert shares[node] == len(known) / max(len(named), 1)


def test_where_all_are_tied_the_stronger_half_are_peers():
    weights = 1 + np.random.default_rng(1).random((9, 9))
    network = lpjmm.Network(1 - np.eye(9), directed=True, weights=weights * (1 - np.eye(9)))
    (named,) = Waves(network, [0], notes := Notes()).named
    assert named.sum() == 36 and weights[named.nonzero()].min() > 1.4
    assert "make a peer" in notes[0]


@pytest.mark.parametrize("name", ["a bumpy trait, in a survey", "a class's shock, as sites"])
def test_the_smooth_parts_give_the_estimates_of_fixed_effects(name):
    steps = steps_of(drawn(name, 1), ["height", "colour"])
    regression, features = steps.regression(True)
    own = regression.features[:, : len(steps.regression(False)[1])]
    solved = [
        np.linalg.lstsq(design, regression.responses[0])[0][:5]
        for design in (
            np.c_[own, steps._basis.toarray()],
            np.c_[regression.features, 0 * steps.own + 1],
        )
    ]
    assert solved[0] == pytest.approx(solved[1])
    assert [one.term for one in features[:3]] == ["earlier value", "peers", "height"]


def test_ties_that_come_after_an_outcome_do_not_enter_its_adjustment():
    case = drawn("long influence, three waves", 1)
    before = steps_of(case)
    for wave in (2, 1):
        case.network.adjacency[wave] = drawn("nothing", wave).network.adjacency[0]
        earlier = before.wave < wave
        for part in ("patterns", "features"):
            old, new = (
                getattr(one.regression(True)[0], part)[earlier] for one in (before, steps_of(case))
            )
            if part == "features":  # centred over all steps
                assert new - new.mean(axis=0) == pytest.approx(old - old.mean(axis=0))
            else:
                assert new[:, :9] / new[0, 0] == pytest.approx(old[:, :9] / old[0, 0])


def test_finer_patterns_are_used_only_where_the_earlier_values_follow_them():
    widths = [
        steps_of(drawn(name, 1)).blocks[0].basis.shape[1] for name in ("nothing", "a bumpy trait")
    ]
    assert widths == [1 + 150 // 9, 1 + 150 // 3]


@pytest.mark.slow
def test_a_hidden_trait_passes_for_influence_only_without_the_map(compiled):
    tables = [over_waves(drawn("a linear trait", seed), seed).table("effects") for seed in range(5)]
    rows = [table.loc["mood", "peers"] for table in tables]
    assert all(row["without_map_q2.5"] > 0 for row in rows)
    assert sum(row["coefficient_q2.5"] > 0 for row in rows) <= 1


@pytest.mark.slow
def test_influence_is_found_in_its_size_and_is_not_taken_for_selection(compiled):
    found = over_waves(drawn("influence, 600 nodes", 1), 1)
    assert found.table("effects")["coefficient"].tolist() == pytest.approx([0.5, 0.3], abs=0.1)
    assert found.table("checked")["direction"].tolist() == [1, 0]


def test_selection_is_found_where_it_is_and_seldom_under_influence():
    def clear(name, seed):
        question = question_of(drawn(name, seed))
        selection = Selection(question, question.outcomes[0], seed)
        return selection.row()["coefficient_q2.5"] > 0 and selection.check(1, 0.025).passed

    assert sum(clear("selection alone", seed) for seed in range(5)) >= 3
    assert sum(clear("long influence, three waves", seed) for seed in range(5)) <= 1


def test_sampled_pairs_stand_for_all_pairs():
    question = question_of(drawn("influence, 600 nodes", 1))
    pairs = Selection(question, question.outcomes[0], 1).pairs
    assert len(pairs.weights) < 600 * 599 / 4
    assert pairs.weights.sum() == pytest.approx(600 * 599, rel=0.01)
    assert pairs.weights @ pairs.is_tied == pairs.weights @ pairs.was_tied == 3600


def test_ties_that_never_change_show_no_selection():
    ties, values = draw(Panel(80, selection=2), np.random.default_rng(1))
    with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
        question = ask(lpjmm.Network(ties[[0, 0]]), [0, 1], {"y": values.T})
    row = Selection(question, question.outcomes[0], 1).row()
    assert row["coefficient_q2.5"] < 0 < row["coefficient_q97.5"]
    assert np.isnan([row["new"], row["kept"]]).all()


def test_the_patterns_of_a_map_give_its_mean_covariance_however_the_draws_are_turned():
    rng = np.random.default_rng(1)
    draws = rng.normal(size=(45, 2)) + rng.normal(0, 0.3, (20, 45, 2))
    kernel = np.mean([np.exp(-2 * (d := cdist(z, z)) / d.mean()) for z in draws], axis=0)
    centring = np.eye(45) - 1 / 45
    variances, vectors = np.linalg.eigh(centring @ kernel @ centring)
    turns = np.linalg.qr(rng.normal(size=(20, 2, 2)))[0]
    patterns = patterns_of(draws @ turns + rng.normal(size=(20, 1, 2)))
    assert patterns @ patterns.T == pytest.approx((vectors * variances)[:, -15:] @ vectors.T[-15:])
