"""One chain: its own search, pilot runs that tune it, and the draws that are kept."""

import copy
import shutil
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy.special import ndtri

from lpjmm._base.types import Floats
from lpjmm._model.settings import EXTENDED
from lpjmm._sampler.problem.nuts import NutsSettings
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.problem.units import to_keep
from lpjmm._sampler.run.steps import Step
from lpjmm._sampler.start.initial import State, initial_state
from lpjmm._sampler.start.layer_starts import first_layout
from lpjmm._sampler.start.objective import objective_of
from lpjmm._sampler.start.packed import extended_start
from lpjmm._sampler.start.search import find_start
from lpjmm._sampler.tuning.cluster_gains import Clusters
from lpjmm._sampler.tuning.metric import Tuning, as_start, tune
from lpjmm._sampler.tuning.whitening import first_tuning, retune, state_of
from lpjmm._stan.run import DRAW_DIGITS, MOVE_DIGITS, Run, run_chain

_FIRST_STEP_SIZE = 0.1
_MOST_LENGTHENING = 1.25  # of a step, since acceptance can fall off a cliff
# Nodes that move so far in an iteration, along an axis and in units of the predictor, reach places
# that its sample of pairs hardly covers. The draws then predict too many ties.
_FAR_MOVE, _DEPTH_IF_STRAYING = 0.9, 4


@dataclass(frozen=True, eq=False)
class Chain:
    """A chain between two steps. It is plain data, which can be saved or sent to a worker."""

    rng: np.random.Generator
    number: int = 0
    steps_taken: int = 0
    tuning: Tuning = field(default_factory=lambda: Tuning({}, {}, np.zeros(0)))
    step_size: float = _FIRST_STEP_SIZE
    level: float = 0.0  # the log-likelihood of the last draw
    pilot_levels: Floats = field(default_factory=lambda: np.zeros(0))  # of the last pilot's draws
    strays: bool = False  # from its sample of pairs, as the last pilot showed


@dataclass(frozen=True)
class Workplace:
    """Where a step runs. `check` is called often, and may raise to stop the step."""

    executable: Path
    folder: Path
    threads: int = 1
    check: Callable[[], None] = lambda: None


def take_step(
    problem: Problem, chain: Chain, step: Step, place: Workplace
) -> tuple[Chain, Run | None]:
    """The chain after the step, and its draws if they are to be kept."""
    chain = replace(chain, rng=copy.deepcopy(chain.rng), steps_taken=chain.steps_taken + 1)
    extended = problem.settings.model == EXTENDED
    if step.kind == "halve" or (step.only and chain.number not in step.only):
        return chain, None
    if step.kind == "search":
        return replace(chain, tuning=_first_tuning(problem, chain, place.check)), None
    runner, tuning = _Runner(problem, chain.rng, chain.step_size * step.stride, place), chain.tuning
    if step.move:
        tuning = step.move.take(problem, tuning, chain.level, runner.iterate, chain.rng)
    depth = problem.nuts.max_depth
    if chain.strays and step.kind != "pilot":
        depth = min(depth, _DEPTH_IF_STRAYING)
    run, state = runner.run(tuning, step, depth)
    if step.kind == "pilot" and problem.settings.controls:
        chain = replace(chain, strays=_longest_move(run, tuning) > _FAR_MOVE)
    if step.kind in ("pilot", "trial") and problem.nuts.learns_step:
        chain = replace(chain, step_size=_fitting_step(run, problem.nuts))
    if step.kind == "pilot" and extended:
        levels = run.draws["log_likelihood"]
        return replace(chain, tuning=retune(tuning, run, problem.sites), pilot_levels=levels), None
    if step.kind == "pilot":
        return replace(chain, tuning=tune(objective_of(problem, chain.rng), run.draws)), None
    if step.kind != "trial":
        taken = float(run.draws["stepsize__"][-1])
        chain = replace(chain, step_size=min(taken, problem.nuts.longest_step))
    level = float(run.draws["log_likelihood"][-1])
    chain = replace(chain, tuning=replace(tuning, start=state), level=level)
    if step.kind != "draw":
        return chain, None
    u = Clusters.of(tuning.data).widen(run.draws["u"]) if extended else run.draws["u"]
    return chain, replace(run, draws=to_keep(run.draws | {"u": u}))


def _longest_move(run: Run, tuning: Tuning) -> float:
    """The root mean square over the nodes and axes, in the iteration that moved them most."""
    z = Clusters.of(tuning.data).widen(run.draws["u"]) / run.draws["c"][:, None, None]
    return float(np.sqrt((np.diff(z, axis=0) ** 2).mean(axis=(1, 2)).max(initial=0)))


def _fitting_step(run: Run, nuts: NutsSettings) -> float:
    """In many dimensions, acceptance is 2 Phi(-c step^2) (Beskos and others, 2013)."""
    accepted = np.clip(run.draws["accept_stat__"].mean(), 0.01, 0.99)
    factor = min(np.sqrt(ndtri(nuts.acceptance / 2) / ndtri(accepted / 2)), _MOST_LENGTHENING)
    return min(float(factor * run.draws["stepsize__"][-1]), nuts.longest_step)


def _first_tuning(problem: Problem, chain: Chain, check: Callable[[], None]) -> Tuning:
    if problem.settings.model == EXTENDED:
        layout = first_layout(problem, chain.number, chain.rng)
        return first_tuning(*extended_start(problem, layout, chain.rng))
    objective = objective_of(problem, chain.rng)
    layout = find_start(objective, chain.rng, check)
    start = initial_state(problem, layout, chain.rng)
    return tune(objective, {name: value[None] for name, value in start.items()})


@dataclass(frozen=True)
class _Runner:
    """Runs Stan, once or more within a step. Each run comes with the state in which it ended."""

    problem: Problem
    rng: np.random.Generator
    step_size: float
    place: Workplace

    def iterate(self, tuning: Tuning, iterations: int, max_depth: int) -> tuple[Run, State]:
        return self.run(tuning, Step("draw", 0, iterations), max_depth, MOVE_DIGITS)

    def run(
        self, tuning: Tuning, step: Step, max_depth: int, digits: int = DRAW_DIGITS
    ) -> tuple[Run, State]:
        self.place.check()
        problem, extended = self.problem, self.problem.settings.model == EXTENDED
        folder = self.place.folder / "stan"  # of its own, since it is emptied
        shutil.rmtree(folder, ignore_errors=True)
        seed = int(self.rng.integers(2**31))
        run = run_chain(
            self.place.executable,
            problem.data | tuning.data | {"threads": self.place.threads, "sample_seed": seed},
            tuning.start,
            folder,
            seed=seed,
            warmup=step.warmup,
            draws=step.draws,
            thin=step.thin,
            metric=tuning.metric,
            step_size=self.step_size,
            acceptance=problem.nuts.acceptance,
            max_depth=max_depth,
            dynamics=step.kind == "pilot" and extended,
            digits=digits,
        )
        last = {name: values[-1] for name, values in run.draws.items() if values.size}
        return run, state_of(tuning, last) if extended else as_start(problem, last)
