"""What the benchmarks share: quiet fits, networks like the paper's, and reporting."""

import argparse
import multiprocessing
import os
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
import psutil
from threadpoolctl import threadpool_limits

import lpjmm
from lpjmm._base.scratch import Scratch
from lpjmm._model.settings import SWITCHES, Settings
from lpjmm._model.terms import Terms
from lpjmm._sampler.moves.move import Move
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.run.chain import Chain, Workplace, take_step
from lpjmm._sampler.run.preparation import prepare
from lpjmm._sampler.run.steps import Step, drawing, first_run
from lpjmm._sampler.start.initial import State
from lpjmm._sampler.start.objective import Layout
from lpjmm._stan.build import executables
from lpjmm._stan.run import Run
from lpjmm._stan.sources import program

OUTPUT = Path(__file__).with_name("output")
Row = dict[str, Any]
_DEFAULTS = Settings("lpjmm", 5, 2, lpjmm.Priors(), True, False, 1, 500, 1000, 1, 1, "kernel")


def quiet_fit(
    network: lpjmm.Network, function: Callable[..., lpjmm.Fit] = lpjmm.fit, **options: Any
) -> lpjmm.Fit:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lpjmm.ConvergenceWarning)
        return function(network, **{"seed": 1, "progress": False} | options)


def like_simulation(number: int, seed: int, nodes: int = 100, layers: int = 1) -> lpjmm.Network:
    """A new network with the true parameters of one of the paper's."""
    truth = lpjmm.datasets.simulation(number).truth
    assert truth is not None
    return lpjmm.simulate(
        nodes,
        seed=seed,
        **{name: [getattr(truth, name)[0]] * layers for name in ("a", "b", "theta")},  # type: ignore[arg-type]
        **{name: getattr(truth, name) for name in ("mu", "kappa2", "tau2", "phi")},
    )


def problem_of(network: lpjmm.Network, **changes: Any) -> Problem:
    """What `lpjmm.fit` hands to the sampler, for benchmarks that run single chains."""
    return prepare(Terms(network, replace(_DEFAULTS, **changes)))


def extended_terms(network: lpjmm.Network, **changes: Any) -> Terms:
    every_term: dict[str, Any] = dict.fromkeys(SWITCHES, True) | {"main_effects": False}
    return Terms(network, replace(_DEFAULTS, model="extended", **every_term | changes))


def one_chain(problem: Problem, layout: Layout | None = None, threads: int = 1) -> Run:
    """A chain's first run. Given a `layout`, it starts there and does not search."""
    (executable,) = executables([program(problem.settings.model)])
    given: dict[str, Any] = dict.fromkeys(("find_start", "first_layout"), lambda *_: layout)
    starting = patch.multiple("lpjmm._sampler.run.chain", **given) if layout else nullcontext()
    with Scratch() as scratch, threadpool_limits(1), starting:
        chain, runs = Chain(np.random.default_rng(problem.settings.seed)), []
        place = Workplace(executable, Path(scratch), threads)
        for step in first_run(problem):
            chain, run = take_step(problem, chain, step, place)
            runs += [run] if run else []
    draws = {name: np.concatenate([run.draws[name] for run in runs]) for name in runs[0].draws}
    return Run(draws, sum(run.sampling_seconds for run in runs))


def forced_moves(plan: Callable[[State], list[Move]], count: int) -> AbstractContextManager[object]:
    """Within it, fits take this many moves between modes, whether or not their chains disagree.
    `plan` gives the kinds of move from the first chain's early draws."""

    def short_run(problem: Problem) -> list[Step]:
        *before, last = first_run(problem)
        return [*before, replace(last, draws=60, thin=2)]

    def with_moves(
        problem: Problem, _: object, draws: list[State], steps: list[Step], __: object
    ) -> list[Step]:
        if steps[-1].move:
            return []
        whole = Step("draw", 0, problem.settings.draws, problem.settings.thin)
        return [Step("settle", 0, 20), *drawing(problem, whole, (plan(draws[0]) * count)[:count])]

    return patch.multiple(
        "lpjmm._sampler.run.sampling",
        first_run=short_run,
        next_steps=with_moves,
        distance_from_passing=lambda fit: not fit.settings.tempered,
    )


def cpu_seconds() -> float:
    return sum(os.times()[:4])  # with finished child processes


def gradient_seconds(run: Run) -> float:
    """With the sampler's own work and its output included."""
    return run.sampling_seconds / float(run.draws["n_leapfrog__"].sum())


def in_a_fresh_process(function: Callable[..., Row], *arguments: Any) -> Row:
    """Adds the peak memory, of Python and Stan together, which is then the function's own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        running, peak = pool.submit(function, *arguments), 0
        while wait([running], timeout=0.2).not_done:
            with suppress(psutil.Error):
                family = psutil.Process().children(recursive=True)
                peak = max(peak, sum(process.memory_info().rss for process in family))
    return running.result() | {"peak memory (MB)": peak // 10**6}


def report(name: str, rows: Iterable[Row]) -> pd.DataFrame:
    """Print rows as they come, since some take minutes, and then save the table."""
    print(f"\n== {name}", flush=True)
    kept = []
    for row in rows:
        kept.append(row)
        cells = (f"{k} {v:.4g}" if isinstance(v, float) else f"{k} {v}" for k, v in row.items())
        print(", ".join(cells), flush=True)
    OUTPUT.mkdir(exist_ok=True)
    pd.DataFrame(kept).to_csv(OUTPUT / f"{name}.csv", index=False)
    return pd.DataFrame(kept)


def run_sections(*sections: Callable[[], Iterable[Row]]) -> None:
    by_name = {section.__name__: section for section in sections}
    parser = argparse.ArgumentParser()
    parser.add_argument("--only", nargs="+", choices=by_name, default=list(by_name))
    names = parser.parse_args().only
    lpjmm.setup()
    for name in names:
        table = report(name, by_name[name]())
        if table.empty:
            print("Skipped: LPJMM_DATA_DIR does not hold these networks.")
        elif "network" in table:
            means = table.mean(numeric_only=True)
            print("Means:", ", ".join(f"{column} {mean:.4g}" for column, mean in means.items()))
