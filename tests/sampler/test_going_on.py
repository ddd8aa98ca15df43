"""What `analyze` does about chains that lag, stay apart or will not converge in time."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import lpjmm
from benchmarks.harness import extended_terms, problem_of
from lpjmm._findings.checks.diagnostics import times_longer
from lpjmm._report.text.trust import trust_in_brief
from lpjmm._sampler.problem.length import Length
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.run import going_on, progress, sampling
from lpjmm._sampler.run.steps import Step, doubling, first_run, kept, shortening, stops, work


@pytest.fixture(scope="module")
def network():
    return lpjmm.Network(lpjmm.simulate(24, groups=2, kappa2=0.1, seed=1).adjacency)


def levels(fit):
    return fit.to_arviz().posterior["log_likelihood"].values


@pytest.mark.parametrize(("spread", "gap", "found"), [(40, 120, (2,)), (40, 40, ()), (3, 12, ())])
def test_a_chain_lags_only_by_far_more_than_draws_vary(network, spread, gap, found):
    pilots = np.random.default_rng(0).normal(np.c_[[0, 0, -gap, 0]], spread, (4, 120))
    assert going_on.lagging(Problem.of(extended_terms(network)), [*pilots]) == found


def test_a_lagging_chain_searches_again_and_the_others_keep_their_draws(
    quick_analysis, network, monkeypatch, capsys
):
    plain, verdicts = quick_analysis(network, draws=20), iter([(1,)])
    monkeypatch.setattr(sampling, "lagging", lambda *_: next(verdicts, ()))
    again = quick_analysis(network, draws=20, progress=True)
    np.testing.assert_array_equal(levels(again)[0], levels(plain)[0])
    assert not np.isin(levels(again)[1], levels(plain)).any()
    assert capsys.readouterr().err.count("One chain found a far worse map") == 1


@pytest.mark.parametrize(("ranking", "dims"), [([2, 1], 6), ([1, 2], 4), ([1, 1], 6)])
def test_of_two_rounds_the_better_is_kept(quick_analysis, network, monkeypatch, ranking, dims):
    plans = iter([[Step("widen")]])
    monkeypatch.setattr(sampling, "next_steps", lambda *_: next(plans, []))
    monkeypatch.setattr(sampling, "distance_from_passing", lambda f: ranking[f.settings.widened])
    fit = quick_analysis(network, draws=20)
    assert fit.positions().shape[1] == fit.settings.dims == dims
    assert fit.settings.widened == ("6 dimensions" in str(fit.diagnostics())) == (dims == 6)
    assert ("set aside a run" in fit.methods()) == (dims == 6)


@pytest.mark.parametrize(
    ("fewest", "most", "ends"),
    [
        (500, 2000, [(1500, 1), (2000, 1)]),
        (500, 1000, [(750, 2), (1000, 2)]),
        (1000, 1000, [(1000, 2)]),
    ],
)
def test_only_a_doubling_may_end_half_way_and_not_short_of_the_draws(network, fewest, most, ends):
    problem = Problem.of(extended_terms(network, draws=1000))
    steps = first_run(problem)
    assert [*map(kept, stops(steps, doubling(problem, steps, most), fewest))] == ends
    assert [*map(kept, stops(steps, shortening(problem, steps), fewest))] == [(1000, 1)]
    assert stops([], steps, fewest) == [steps]


def test_the_worst_check_sets_the_length_that_is_needed():
    table = pd.DataFrame({"r_hat": [1.02, 1.15], "ess_bulk": [100, 90]}, ["a", "log_likelihood"])
    assert times_longer(table, 4) == pytest.approx(4)
    assert times_longer(table, 1) == pytest.approx(3)
    assert times_longer(table.assign(r_hat=np.nan), 1) > 1e9


def made_up_fit(settings, r_hat, steady, apart=0, agree=True):
    table = pd.DataFrame({"r_hat": [r_hat], "ess_bulk": [400]}, ["a"])
    return SimpleNamespace(
        **{"settings": settings, "seconds": 1, "posterior": None, "disagreement": None},
        checks=SimpleNamespace(
            table=table, ok=r_hat <= 1.01, separate_modes=apart > 0, ambiguous_nodes=range(apart)
        ),
        answers=pd.DataFrame({"steady": [True, steady], "agree": [True, agree]}),
    )


def test_a_round_with_steady_answers_is_second_only_to_one_that_passes(network, monkeypatch):
    monkeypatch.setattr(going_on, "diverges_often", lambda _: False)
    settings = extended_terms(network, chains=4).settings
    best_first = [(1.0, False), (1.1, True), (1.5, True, 300), (1.02, False), (1.02, False, 300)]
    found = [going_on.distance_from_passing(made_up_fit(settings, *case)) for case in best_first]
    assert found == sorted(set(found))


def plan(network, monkeypatch, r_hat, steady=True, agree=True, *, stuck=False, apart=0, **changes):
    minutes = changes.pop("minutes", 1 / 6)
    problem = Problem.of(extended_terms(network, chains=4, **changes))
    fit = made_up_fit(problem.settings, r_hat, steady, apart, agree)
    monkeypatch.setattr(going_on, "diverges_often", lambda _: False)
    monkeypatch.setattr(going_on, "_chains_are_stuck", lambda *_: stuck)
    monkeypatch.setattr(going_on, "_moves", lambda *_: [SimpleNamespace(leaps=1)])
    steps = going_on.next_steps(problem, fit, [], first_run(problem), Length(1000, True, minutes))
    return steps[0].kind if steps else None


@pytest.mark.parametrize(
    ("r_hat", "steady", "expected"),
    [(1.03, True, "halve"), (1.5, True, None), (1.5, False, "halve")],
)
def test_a_hopeless_run_stops_once_its_answers_are_steady(
    network, monkeypatch, r_hat, steady, expected
):
    assert plan(network, monkeypatch, r_hat, steady=steady) == expected


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"chosen": ["dims"]}, "widen"),
        ({}, "settle"),
        ({"chosen": ["dims"], "widened": True}, "settle"),
    ],
)
def test_only_a_chosen_dimension_grows_and_only_once(network, monkeypatch, changes, expected):
    assert plan(network, monkeypatch, 1.2, stuck=True, **changes) == expected


@pytest.mark.parametrize(
    ("apart", "steady", "agree", "minutes", "expected"),
    [
        (300, True, True, None, None),
        (30, True, True, None, "settle"),
        (300, False, True, None, "halve"),
        (300, False, False, None, "settle"),
        (300, True, True, 1, "settle"),
    ],
)
def test_agreeing_answers_spare_the_moves_where_much_of_a_large_map_differs(
    network, monkeypatch, apart, steady, agree, minutes, expected
):
    case = {"apart": apart, "steady": steady, "agree": agree, "minutes": minutes}
    assert plan(network, monkeypatch, 1.2, stuck=True, **case) == expected


@pytest.mark.parametrize(("reach", "expected"), [(1, "halve"), (6, "settle")])
def test_the_papers_models_try_length_before_costly_moves_only_where_ties_are_few(
    monkeypatch, reach, expected
):
    ring = sum(np.roll(np.eye(30), step, axis=1) for step in range(1, reach + 1))
    problem = problem_of(lpjmm.Network(ring + ring.T, np.arange(30.0)), chains=4)
    monkeypatch.setattr(going_on, "diverges_often", lambda _: False)
    monkeypatch.setattr(going_on, "_chains_are_stuck", lambda *_: True)
    monkeypatch.setattr(going_on, "_moves", lambda *_: [SimpleNamespace(leaps=50_000)])
    fit, length = made_up_fit(problem.settings, 1.2, False), Length(1000, True, 60)
    assert going_on.next_steps(problem, fit, [], first_run(problem), length)[0].kind == expected


@pytest.mark.parametrize(("share", "quick", "said"), [(0.9, False, 1), (9, False, 0), (0, True, 0)])
def test_a_long_fit_says_so_at_the_start(
    quick_analysis, network, monkeypatch, capsys, share, quick, said
):
    problem = Problem.of(extended_terms(network, dims=4, warmup=100, draws=100))
    monkeypatch.setattr(progress, "_LONG_SECONDS", share * work(problem, first_run(problem)))
    monkeypatch.setattr(progress, "_TELLING_SHARE", 1)
    quick_analysis(network, progress=True, cores=2, quick=quick)
    assert capsys.readouterr().err.count("use quick=True") == said


@pytest.mark.parametrize(
    ("answer", "steady_from", "draws"),
    [
        ("communities", 112, 112),
        ("communities", 10**6, 224),
        ("tie probabilities", 448, 448),
        ("b[layer1]", 150, 168),
    ],
)
def test_a_large_map_goes_on_while_that_can_make_its_answers_steady(
    network, monkeypatch, compiled, recwarn, answer, steady_from, draws
):
    def unsteady_effects(posterior, *_):
        is_early = posterior.draws["a"].shape[1] < steady_from
        return [answer] if is_early and answer == "b[layer1]" else []

    def answers(posterior, *_):
        assert not unsteady_effects(posterior), "the communities are costly, and can wait"
        steady = dict.fromkeys(("communities", "tie probabilities"), True)
        steady[answer] = posterior.draws["a"].shape[1] >= steady_from
        return pd.DataFrame({"agree": True, "evidence": "", "mc_error": 0.1, "steady": steady})

    monkeypatch.setattr("lpjmm._sampler.problem.nuts._LARGE_MAP", 10)
    monkeypatch.setattr("lpjmm._findings.findings.compare_chains", answers)
    monkeypatch.setattr("lpjmm._findings.findings.unsteady_effects", unsteady_effects)
    monkeypatch.setattr("lpjmm._findings.checks.diagnostics._ESS_PER_CHAIN", 10**6)
    monkeypatch.setattr("lpjmm._findings.checks.diagnostics.DIVERGENT_SHARE", 1)
    fit = lpjmm.analyze(network, seed=1, progress=False)
    assert (fit.settings.warmup, fit.settings.draws) == (125, draws) and not fit.diagnostics().ok
    is_steady = draws >= steady_from
    assert any(one.category is lpjmm.ConvergenceWarning for one in recwarn) != is_steady
    assert ("which may be reported" in trust_in_brief(fit._findings, None)) == is_steady
