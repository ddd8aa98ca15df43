"""A step on an executor's worker. No executor can stop a running task, so it stops itself."""

import sys
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread

from threadpoolctl import threadpool_limits

from lpjmm._base.scratch import Scratch
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.run.chain import Chain, Workplace, take_step
from lpjmm._sampler.run.steps import Step
from lpjmm._stan.build import executables
from lpjmm._stan.run import Run, stop_chains
from lpjmm._stan.sources import program

_LOOK_SECONDS = 0.2


def on_a_worker(
    problem: Problem, chain: Chain, step: Step, threads: int, callers_folder: Path
) -> tuple[Chain, Run | None]:
    """`callers_folder` lasts as long as its fit. Only a worker on the same disk sees it."""
    was_there, dask_cancelled, finished = callers_folder.exists(), _dask_cancellation(), Event()

    def is_unwanted() -> bool:
        return (was_there and not callers_folder.exists()) or dask_cancelled()

    def check() -> None:
        if is_unwanted():
            raise CancelledError

    def watch(folder: Path) -> None:
        while not finished.wait(_LOOK_SECONDS):
            if is_unwanted():
                stop_chains(folder)

    (executable,) = executables([program(problem.settings.model)], progress=False)
    with Scratch() as scratch, threadpool_limits(1):
        place = Workplace(executable, Path(scratch), threads, check)
        Thread(target=watch, args=[place.folder], daemon=True).start()
        try:
            return take_step(problem, chain, step, place)
        finally:
            finished.set()


def _dask_cancellation() -> Callable[[], bool]:
    """Whether the Dask task of this thread was cancelled, or has lost its client."""
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError, AttributeError, KeyError):  # the thread runs no such task
            worker = distributed.get_worker()
            task = worker.state.tasks[worker.get_current_task()]
            return lambda: bool(task.state == "cancelled")
    return lambda: False
