"""How long a run goes on, where it runs, and stopping it."""

import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import lpjmm
from benchmarks.harness import problem_of
from lpjmm._base import scratch
from lpjmm._findings.checks.diagnostics import diagnose
from lpjmm._sampler.run import chain, going_on, sampling
from lpjmm._sampler.run.steps import Step
from lpjmm._sampler.run.worker import on_a_worker


def fail_checks(monkeypatch, times):
    answers = iter([["a"]] * times)
    monkeypatch.setattr(going_on, "failing", lambda *_: next(answers, []))
    monkeypatch.setattr(going_on, "_chains_are_stuck", lambda *_: False)


def tau2(fit):
    return fit.to_arviz().posterior["tau2"].values


def test_a_miss_doubles_the_run_and_keeps_every_second_draw(quick_fit, small_network, monkeypatch):
    plain = quick_fit(small_network, thin=2, draws=151)
    fail_checks(monkeypatch, 1)
    longer = quick_fit(small_network, thin=None, draws=151)
    assert (longer.settings.thin, tau2(longer).shape) == (4, (2, 151))
    np.testing.assert_array_equal(tau2(longer)[:, :76], tau2(plain)[:, ::2])
    assert not np.isin(tau2(longer)[:, 76:], tau2(plain)).any()


@pytest.mark.parametrize("options", [{"thin": 2}, {"thin": None, "max_minutes": 1e-4}])
def test_a_fixed_length_or_a_spent_budget_ends_the_run(
    quick_fit, small_network, monkeypatch, options
):
    fail_checks(monkeypatch, 9)
    assert quick_fit(small_network, draws=150, **options).settings.thin == 2


@pytest.mark.parametrize(("misses", "draws"), [(0, 250), (1, 375), (1, 500)])
def test_enough_draws_stop_at_the_first_pass(quick_fit, small_network, monkeypatch, misses, draws):
    def passing_from_there(posterior):
        return replace(diagnose(posterior), ok=posterior.draws["a"].shape[1] >= draws)

    fail_checks(monkeypatch, misses)
    monkeypatch.setattr("lpjmm._findings.findings.diagnose", passing_from_there)
    fit = quick_fit(small_network, draws="enough", thin=None)
    assert (fit.settings.draws, fit.settings.thin, tau2(fit).shape) == (draws, 2, (2, draws))


@pytest.mark.slow
def test_divergences_start_the_draws_afresh_with_a_shorter_step(
    quick_fit, small_network, monkeypatch
):
    fail_checks(monkeypatch, 0)
    monkeypatch.setattr(sampling, "distance_from_passing", lambda _: 0)
    steps = []
    for times in (0, 1, 9):
        verdicts = iter([True] * times)
        monkeypatch.setattr(going_on, "diverges_often", lambda _, left=verdicts: next(left, False))
        fit = quick_fit(small_network, draws=150, thin=None)
        assert tau2(fit).shape == (2, 150)
        steps.append(fit.to_arviz().sample_stats["step_size"].values[0, 0])
    assert steps[1:] == pytest.approx([0.6 * steps[0], 0.36 * steps[0]])


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_draws(quick_analysis, rich_network):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        there = quick_analysis(rich_network, draws=20, executor=client)
    here = quick_analysis(rich_network, draws=20, cores=1)
    pd.testing.assert_frame_equal(there.summary(), here.summary(), check_exact=True)


def test_a_worker_keeps_the_lock_on_its_folder(quick_fit, small_network, monkeypatch):
    """Without it, another chain may take the folder for abandoned and clear it."""
    run_chain, is_locked = chain.run_chain, []

    def watched(executable, data, start, folder, **options):
        is_locked.append(any((f / scratch._LOCK).exists() for f in (folder, *folder.parents)))
        return run_chain(executable, data, start, folder, **options)

    monkeypatch.setattr(chain, "run_chain", watched)
    with ThreadPoolExecutor(1) as executor:
        quick_fit(small_network, chains=1, draws=20, executor=executor)
    assert set(is_locked) == {True}


def test_the_chains_leave_the_callers_warnings_on(compiled, small_network, monkeypatch):
    run_chain = chain.run_chain

    def careless(*arguments, **options):
        warnings.simplefilter("ignore")
        return run_chain(*arguments, **options)

    monkeypatch.setattr(chain, "run_chain", careless)
    with pytest.warns(lpjmm.ConvergenceWarning):
        lpjmm.fit(small_network, chains=1, warmup=20, draws=10, seed=1, progress=False)


def soon(condition):
    """Generous, since it only keeps a broken test from hanging."""
    end = time.monotonic() + 60
    while not (met := condition()) and time.monotonic() < end:
        time.sleep(0.05)
    return met


def running_stans():
    found = psutil.process_iter(["cmdline", "ppid"])
    endless = (one for one in found if "thin=999999" in (one.info["cmdline"] or ()))
    return [one for one in endless if psutil.Process() in one.parents()]


@pytest.fixture
def endless_step(compiled, small_network, tmp_path):
    problem, place = problem_of(small_network), chain.Workplace(compiled["lpjmm"], tmp_path)
    ready, _ = chain.take_step(
        problem, chain.Chain(np.random.default_rng(1)), Step("search"), place
    )
    yield problem, ready, Step("draw", 0, 1000, 999_999), 1
    for stan in running_stans():
        stan.kill()


def test_cancelling_stops_stan_on_a_dask_worker_with_another_disk(endless_step):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        future = client.submit(on_a_worker, *endless_step, Path("/not/on/this/disk"))
        assert soon(running_stans)
        future.cancel()
        assert soon(lambda: not running_stans())


def test_a_fit_that_ends_stops_stan_on_a_local_worker(endless_step, tmp_path):
    (fits_folder := tmp_path / "fit").mkdir()
    executor = ThreadPoolExecutor(1)
    executor.submit(on_a_worker, *endless_step, fits_folder)
    executor.shutdown(wait=False)
    assert soon(running_stans)
    fits_folder.rmdir()
    assert soon(lambda: not running_stans())


def test_moves_read_over_twelve_digits(endless_step, compiled, tmp_path):
    problem, ready, *_ = endless_step
    runner = chain._Runner(problem, ready.rng, 0.01, chain.Workplace(compiled["lpjmm"], tmp_path))
    densities = runner.iterate(ready.tuning, 5, 3)[0].draws["lp__"]
    assert any(float(f"{value:.12g}") != value for value in densities)


def test_going_on_says_why_for_how_long_and_how_to_stop(
    quick_fit, small_network, monkeypatch, capsys
):
    answers = iter([["a[work]"]] * 4)
    monkeypatch.setattr(going_on, "failing", lambda *_: next(answers, []))
    monkeypatch.setattr(going_on, "_chains_are_stuck", lambda *_: False)
    quick_fit(small_network, draws=150, thin=None, progress=True, max_minutes=7)
    text = capsys.readouterr().err
    assert text.count("since 'a[work]' did not pass") == text.count("at most about 7 more min") == 2
    assert text.count("press Ctrl-C") == 1
