"""Running a model's chains until they have findings."""

import platform
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial, reduce
from importlib import metadata
from pathlib import Path
from typing import Any

from lpjmm._base.checks import whole_number
from lpjmm._base.errors import ConvergenceWarning, InputError, InputWarning
from lpjmm._base.notes import warn
from lpjmm._base.version import __version__
from lpjmm._findings.findings import Findings
from lpjmm._findings.sites.study import findings_of
from lpjmm._model.terms import Terms
from lpjmm._privacy.disclosure import plan
from lpjmm._sampler.problem.length import Length
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.problem.sizing import wider
from lpjmm._sampler.problem.units import collect
from lpjmm._sampler.run.checkpoint import Checkpoint, until_safe
from lpjmm._sampler.run.going_on import distance_from_passing, lagging, next_steps, reason
from lpjmm._sampler.run.pool import Chains
from lpjmm._sampler.run.preparation import prepare
from lpjmm._sampler.run.progress import Progress
from lpjmm._sampler.run.steps import Step, first_run, kept, preparing, stops, summing_up, work
from lpjmm._sampler.start.initial import State
from lpjmm._stan.build import executables
from lpjmm._stan.run import stan_version
from lpjmm._stan.sources import program

_MOST_SEARCHES = 4


@dataclass(frozen=True)
class Machine:
    """Where a fit runs. Nothing here changes its draws."""

    cores: int | None
    executor: Executor | None
    progress: bool

    def __post_init__(self) -> None:
        if self.cores is not None:
            whole_number("cores", self.cores, 1)
        if self.executor is not None and not callable(getattr(self.executor, "submit", None)):
            raise InputError(
                "executor must be a Dask Client or a concurrent.futures.Executor; got "
                f"{type(self.executor).__name__}."
            )


def sample(
    terms: Terms,
    length: Length,
    machine: Machine,
    seed_was_given: bool,
    describe: Any = None,
    pseudonyms: Any = False,
) -> Findings:
    """Run the chains, and go on while a check fails, more time can help and `length` allows."""
    disclosure, choice = plan(terms, describe, pseudonyms)
    if machine.progress:
        for sentence in [*choice.advice(), *disclosure.advice()]:
            print(sentence, file=sys.stderr, flush=True)
    (executable,) = executables([program(terms.settings.model)], progress=machine.progress)
    versions = {"lpjmm": __version__, "stan": stan_version(executable)}
    versions |= {name: metadata.version(name) for name in ("cmdstanpy", "numpy", "scipy", "arviz")}
    versions["python"] = platform.python_version()
    with until_safe() as held, Progress(machine.progress) as progress:
        sampler = _Sampler(machine, executable, versions, held, progress)
        rounds = sampler.rounds(terms, length, seed_was_given)
        result = reduce(lambda best, later: min(later, best, key=distance_from_passing), rounds)
        result.seconds, result.disclosure = sampler.seconds, disclosure
        if disclosure.key:  # afresh, since its communities are sought in the files' order
            result = findings_of(
                result.posterior, result.settings, result.seconds, versions, disclosure
            )
        for caveat in filter(None, (result.disagreement, result.opposition, *result.silent)):
            warn(caveat, InputWarning)
        if not _is_enough(result, length):
            # A run of fixed length is often a trial, which should stay quick.
            is_trial = not length.may_grow and not terms.settings.quick
            with progress.summarising(sampler.summing_seconds):
                said = str(result.checks if is_trial else result.diagnostics())
            warn(said, ConvergenceWarning)
    return result


def _is_enough(fit: Findings, length: Length) -> bool:
    return fit.checks.ok or (length.until_steady and fit.is_steady)


@dataclass
class _Sampler:
    machine: Machine
    executable: Path
    versions: dict[str, str]
    held: ExitStack
    progress: Progress
    seconds: float = 0.0
    summing_seconds: float = 0.0  # as expected

    def rounds(self, terms: Terms, length: Length, seed_was_given: bool) -> Iterator[Findings]:
        """The fit as it stands each time that its draws are to start afresh, and at the end."""
        problem, machine, earlier = prepare(terms), self.machine, self.seconds
        software = f"{self.versions} {self.executable}"
        checkpoint = self.held.enter_context(Checkpoint(problem, seed_was_given, software))
        terms = terms.with_run(replace(terms.settings, seed=checkpoint.seed))
        if checkpoint.resumed:
            self.progress.say("Resuming an interrupted run of this fit.")
        reach = partial(self.progress.reach, length.spent)
        with Chains(problem, checkpoint, self.executable, machine.cores, machine.executor) as run:
            first = work(problem, more := first_run(problem))
            if not length.spent:
                self.progress.begin(terms.settings, first, run.resume(more), run.turns_each)
            steps, more = self._prepare(problem, run, more, reach)
            while more and more[0].kind != "widen":
                for so_far in stops(steps, more, terms.settings.draws):
                    steps = so_far
                    run.advance(steps, reach)
                    self.seconds = earlier + checkpoint.seconds
                    result = self._fit(terms, steps, run.draws)
                    self.summing_seconds = run.pace * summing_up(problem)
                    with self.progress.summarising(self.summing_seconds):
                        if _is_enough(result, length):
                            break
                with self.progress.summarising(self.summing_seconds):
                    more = next_steps(problem, result, run.draws, steps, length)
                if not more or more[0].kind in ("settle", "widen"):
                    yield result
                if more:
                    done = work(problem, steps)
                    most = length.spent + length.most_work(first, done, self.seconds)
                    why = reason(result, more, length)
                    self.progress.go_on(why, length.spent + done, most, self.seconds)
        if more and (settings := wider(terms.settings, problem.n_nodes)):
            yield from self.rounds(terms.with_run(settings), replace(length, spent=done), True)

    def _prepare(
        self, problem: Problem, run: Chains, planned: list[Step], reach: Callable[[float], None]
    ) -> tuple[list[Step], list[Step]]:
        """Search and tune, again where a chain lags. Returns the steps taken, and those left."""
        steps, once = preparing(planned), preparing(planned)
        run.advance(steps, reach)
        for _ in range(_MOST_SEARCHES - 1):
            if behind := lagging(problem, [chain.pilot_levels for chain in run.chains]):
                again = [replace(step, only=behind) for step in once]
                self.progress.search_again(len(behind), work(problem, again))
                steps += again
                run.advance(steps, reach)
        return steps, planned[len(once) :]

    def _fit(self, terms: Terms, steps: list[Step], chains: Sequence[State]) -> Findings:
        draws, thin = kept(steps)
        moved = steps[-1].move is not None
        settings = replace(terms.settings, draws=draws, thin=thin, tempered=moved)
        return findings_of(
            collect(terms.with_run(settings), chains), settings, self.seconds, self.versions
        )
