"""A large map's chains learn from their pilots how long their steps are, and how many."""

from dataclasses import replace

import numpy as np
import pytest

import lpjmm
from benchmarks.harness import extended_terms
from benchmarks.networks.simulated import blocks
from lpjmm._sampler.run.chain import Chain, Workplace, take_step
from lpjmm._sampler.run.preparation import prepare
from lpjmm._sampler.run.steps import Step, first_run, preparing
from lpjmm._stan.build import executables
from lpjmm._stan.sources import program


@pytest.fixture
def problem(monkeypatch):
    monkeypatch.setattr("lpjmm._sampler.problem.nuts._LARGE_MAP", 10)
    monkeypatch.setattr("lpjmm._sampler.problem.nuts._LONGEST_LEARNED_STEP", np.inf)
    return prepare(extended_terms(blocks(1, 100, 3, 12, 0.1)[0], dims=3, warmup=125))


def test_the_warm_up_is_as_long_as_the_settings_say(problem):
    assert sum(step.iterations for step in preparing(first_run(problem))) == 125


@pytest.mark.slow
def test_trials_mend_a_step_that_is_too_long_or_too_short(problem, compiled, tmp_path):
    place = Workplace(*executables([program("extended")]), tmp_path)
    tuned = Chain(np.random.default_rng(1))
    for step in preparing(first_run(problem)):
        tuned = take_step(problem, tuned, step, place)[0]
    for factor in (0.5, 2.5):
        chain = replace(tuned, step_size=factor * tuned.step_size)
        for _ in range(5):
            chain = take_step(problem, chain, Step("trial", 0, 60), place)[0]
        run = take_step(problem, chain, Step("draw", 0, 200), place)[1]
        assert run.draws["accept_stat__"].mean() == pytest.approx(0.55, abs=0.15)


@pytest.mark.parametrize(
    ("is_loose", "controls", "most_steps"), [(True, 4.0, 15), (True, 0.0, 31), (False, 4.0, 31)]
)
def test_trajectories_are_short_where_nodes_would_leave_their_sample_of_pairs(
    compiled, tmp_path, is_loose, controls, most_steps
):
    ring = sum(np.roll(np.eye(100), places, axis=1) for places in (-2, -1, 1, 2))
    network = lpjmm.Network(ring) if is_loose else blocks(1, 100, 3, 20, 0.1)[0]
    problem = prepare(extended_terms(network, dims=3, controls=controls))
    chain = Chain(np.random.default_rng(1))
    for step in (Step("search"), Step("pilot", 15, 10), Step("draw", 0, 5)):
        chain, run = take_step(problem, chain, step, Workplace(compiled["extended"], tmp_path))
    assert run.draws["n_leapfrog__"].max() == most_steps
