"""What the sampler chooses for a large map, and what it shows while it runs."""

import time
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

import lpjmm
from benchmarks.harness import extended_terms
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.problem.sizing import choose_components, choose_controls, count_clusters
from lpjmm._sampler.run import progress
from lpjmm._sampler.run.chain import Chain, Workplace, take_step
from lpjmm._sampler.run.pool import Chains
from lpjmm._sampler.run.preparation import prepare
from lpjmm._sampler.run.steps import Step, work
from lpjmm._sampler.tuning.whitening import retune


def band(nodes, reach):
    half = sparse.diags_array([1.0] * reach, offsets=range(1, reach + 1), shape=(nodes, nodes))
    return lpjmm.Network(half + half.T)


@pytest.mark.parametrize(
    ("nodes", "reach", "options", "controls"),
    [
        (800, 1, {}, 0),
        (2000, 2, {}, 16),
        (2000, 8, {}, 0),
        (5000, 4, {}, 16),
        (5000, 10, {}, 8),
        (5000, 30, {}, 0),
        (5001, 30, {}, 8),
        (5000, 10, {"quick": True}, 2),
        (5000, 4, {"approximate": False}, 0),
    ],
)
def test_pairs_are_sampled_where_that_saves_time(nodes, reach, options, controls):
    terms = extended_terms(band(nodes, reach), **{"approximate": True} | options)
    assert choose_controls(terms) == controls


def test_each_of_many_groups_can_have_a_component():
    cliques = sparse.block_diag([1 - np.eye(34)] * 150)
    count = count_clusters(extended_terms(lpjmm.Network(cliques)))
    assert count == 150 < choose_components(count, 5100)


def test_a_pilot_far_from_the_mode_does_not_freeze_what_the_nodes_share(compiled, tmp_path):
    problem = prepare(extended_terms(band(2001, 3), groups=4, controls=2))
    chain = Chain(np.random.default_rng(1))
    place = Workplace(compiled["extended"], tmp_path)
    before = take_step(problem, chain, Step("search"), place)[0].tuning
    rng, size = np.random.default_rng(2), len(before.metric)
    pilot = SimpleNamespace(
        draws={name: np.array([value] * 5) for name, value in before.start.items()},
        dynamics=(rng.normal(size=(5, size)), rng.normal(1000, 1, (5, size))),
    )
    steps = np.linalg.solve(
        before.data["mixing"], retune(before, pilot, problem.sites).data["mixing"]
    )
    assert np.linalg.svd(steps, compute_uv=False) == pytest.approx(0.5)


def test_progress_moves_during_a_step_and_never_past_its_end(monkeypatch):
    problem, step = Problem.of(extended_terms(band(900, 3))), Step("pilot", 100, 100)
    whole, now = work(problem, [step]), time.monotonic()
    with Chains(problem, SimpleNamespace(seed=1), None, 1, None) as chains:
        assert chains._done([step]) == 0
        chains._began[chains._name(0)], chains._timed, shares = now, [(2000, 1000)], []
        for seconds in (whole, 100 * whole):
            monkeypatch.setattr(time, "monotonic", lambda later=now + seconds: later)
            shares.append(chains._done([step]) / whole)
    assert shares[0] == pytest.approx(0.5, abs=0.01) and 0.9 < shares[1] < 1


def test_a_bar_with_an_estimate_runs_while_the_draws_are_summarised(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_SILENT_SECONDS", 0)
    with progress.Progress(True) as shown, shown.summarising(60):
        assert "Finding the communities" in (text := capsys.readouterr().err) and "left" in text
    with progress.Progress(False) as hidden, hidden.summarising(60):
        assert "Finding" not in capsys.readouterr().err
