"""Resuming a fit: only the same fit, and until it is safe."""

import copy

import numpy as np
import pytest

import lpjmm
from lpjmm._cli import main, results
from lpjmm._findings.findings import Findings
from lpjmm._sampler.run import checkpoint, pool

WHOLE = ["search", "pilot", "pilot", "draw"]


class Steps(list):
    """The kinds of step taken. One of the kind `fatal` ends the fit."""

    fatal = None


@pytest.fixture
def taken(compiled, monkeypatch, tmp_path):
    monkeypatch.setattr(checkpoint, "cache_dir", lambda: tmp_path)
    monkeypatch.setattr(checkpoint, "_WORTH_KEEPING_SECONDS", 0)
    take_step, steps = pool.take_step, Steps()

    def watched(problem, chain, step, place):
        if step.kind == steps.fatal:
            raise lpjmm.StanError("killed")
        steps.append(step.kind)
        return take_step(problem, chain, step, place)

    monkeypatch.setattr(pool, "take_step", watched)
    return steps


@pytest.fixture
def run(quick_fit, small_network):
    return lambda network=small_network, **more: quick_fit(network, chains=1, draws=20, **more)


def interrupt(run, taken, **options):
    taken.fatal = "draw"
    with pytest.raises(lpjmm.StanError):
        run(**options)
    taken.fatal = None
    taken.clear()


def tau2(fit):
    return fit.to_arviz().posterior["tau2"].values


def killed(*_):
    raise KeyboardInterrupt


@pytest.mark.slow
@pytest.mark.parametrize("seed", [5, None])
def test_the_same_call_resumes_an_interrupted_fit(run, taken, tmp_path, capsys, seed):
    interrupt(run, taken, seed=seed)
    resumed = run(seed=seed, progress=True)
    assert taken == ["draw"]
    assert "Resuming" in capsys.readouterr().err
    np.testing.assert_array_equal(tau2(resumed), tau2(run(seed=resumed.settings.seed)))
    assert not list(tmp_path.glob("unfinished/*/"))


@pytest.mark.slow
@pytest.mark.parametrize("change", ["tie", "gap", "attribute", "priors", "seed", "dims", "code"])
def test_another_fit_starts_afresh(run, taken, small_network, monkeypatch, tmp_path, change):
    (module := tmp_path / "code" / "search.py").parent.mkdir()
    module.write_text("steps = 1")
    monkeypatch.setattr(checkpoint, "_PACKAGE", module.parent)
    interrupt(run, taken)
    network = copy.deepcopy(small_network)
    if change in ("tie", "gap"):
        network.adjacency[1, *np.argwhere(network.adjacency[1] == 1)[0]] = (
            0 if change == "tie" else np.nan
        )
    network.attribute[0] += change == "attribute"
    module.write_text(f"steps = {1 + (change == 'code')}")
    others = {"priors": lpjmm.Priors(a_mean=1), "seed": 2, "dims": 3}
    run(network, **{name: value for name, value in others.items() if name == change})
    assert taken == WHOLE


@pytest.mark.slow
def test_steps_of_another_seed_are_never_taken_up(run, taken, tmp_path):
    interrupt(run, taken, seed=None)
    next(tmp_path.glob("unfinished/*/run")).write_bytes(b"damaged")
    fit = run(seed=None)
    assert taken == WHOLE
    np.testing.assert_array_equal(tau2(fit), tau2(run(seed=fit.settings.seed)))


def test_a_kill_while_the_chains_are_compared_loses_nothing(run, taken, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Findings, "diagnostics", killed)
        run(thin=None)
    run(thin=None)
    assert taken == WHOLE


def test_a_kill_before_the_command_saves_loses_nothing(taken, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(results, "write_report", killed)
    main(["example"])
    words = "fit example/ties.csv --model lpcm --chains 1 --warmup 40 --draws 20 --thin 1"
    with monkeypatch.context() as patch:
        patch.setattr(results, "save", killed)
        assert main(words.split()) == 130
    main(words.split())
    assert taken == WHOLE
    assert (tmp_path / "results" / "fit.nc").exists()
    assert not list(tmp_path.glob("unfinished/*/"))


def test_an_early_interrupt_says_that_the_fit_resumes_and_it_does(run, taken, monkeypatch):
    monkeypatch.setattr(checkpoint, "_WORTH_KEEPING_SECONDS", 1e9)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as raised:
        patch.setattr(Findings, "diagnostics", killed)
        run(thin=None)
    assert "the same call or command resumes" in raised.value.__notes__[0]
    run(thin=None)
    assert taken == WHOLE
