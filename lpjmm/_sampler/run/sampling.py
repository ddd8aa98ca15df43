"""Running a model's chains until they are a `Fit`."""

import platform
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from importlib import metadata

from lpjmm._base.checks import whole_number
from lpjmm._base.errors import ConvergenceWarning, InputError, InputWarning
from lpjmm._base.notes import warn
from lpjmm._base.version import __version__
from lpjmm._model.terms import Terms
from lpjmm._result.fit import Fit
from lpjmm._sampler.problem.length import Length
from lpjmm._sampler.problem.units import collect
from lpjmm._sampler.run.checkpoint import Checkpoint, until_safe
from lpjmm._sampler.run.going_on import next_steps, reason
from lpjmm._sampler.run.pool import Chains
from lpjmm._sampler.run.preparation import prepare
from lpjmm._sampler.run.progress import Progress
from lpjmm._sampler.run.steps import Step, first_run, kept, work
from lpjmm._stan.build import executables
from lpjmm._stan.run import stan_version
from lpjmm._stan.sources import program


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


def sample(terms: Terms, length: Length, machine: Machine, seed_was_given: bool) -> Fit:
    """Run the chains, and go on while a check fails, more time can help and `length` allows."""
    (executable,) = executables([program(terms.settings.model)], progress=machine.progress)
    versions = {"lpjmm": __version__, "stan": stan_version(executable)}
    versions |= {name: metadata.version(name) for name in ("cmdstanpy", "numpy", "scipy", "arviz")}
    versions["python"] = platform.python_version()
    problem = prepare(terms)
    with until_safe() as held, Progress(machine.progress) as progress:
        software = f"{versions} {executable}"
        checkpoint = held.enter_context(Checkpoint(problem, seed_was_given, software))
        if checkpoint.resumed:
            progress.say("Resuming an interrupted run of this fit.")
        with Chains(problem, checkpoint, executable, machine.cores, machine.executor) as running:
            steps: list[Step] = []
            first = work(problem, more := first_run(problem))
            progress.begin(f"Sampling {terms.settings.model}", first, running.resume(more))
            while more:
                steps += more
                running.advance(steps, progress.reach)
                draws, thin = kept(steps)
                settings = replace(
                    terms.settings,
                    seed=checkpoint.seed,
                    draws=draws,
                    thin=thin,
                    tempered=steps[-1].move is not None,
                )
                posterior = collect(terms.with_run(settings), running.draws)
                result = Fit(posterior, settings, checkpoint.seconds, versions)
                if more := next_steps(problem, result, running.draws, steps, length):
                    done = work(problem, steps)
                    most = length.most_work(first, done, result.seconds)
                    progress.go_on(reason(result, more), done, most, result.seconds)
        for caveat in filter(None, (result._disagreement, *result._silent)):
            warn(caveat, InputWarning)
        if not result._checks.ok:
            # A run of fixed length is often a trial, which should stay quick.
            report = result.diagnostics() if length.may_grow else result._checks
            warn(str(report), ConvergenceWarning)
    return result
