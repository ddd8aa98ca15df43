"""Running a fit's chains side by side, here or on an executor's workers."""

import shutil
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import (
    FIRST_EXCEPTION,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from threading import Event, Lock, Semaphore
from typing import Any, Self

import numpy as np
from threadpoolctl import threadpool_limits

from lpjmm._base.machine import available_cores
from lpjmm._base.scratch import Scratch
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.run.chain import Chain, Workplace, take_step
from lpjmm._sampler.run.checkpoint import Checkpoint
from lpjmm._sampler.run.progress import NEARLY
from lpjmm._sampler.run.steps import Step, work
from lpjmm._sampler.run.worker import on_a_worker
from lpjmm._sampler.start.initial import State
from lpjmm._stan.run import Run, stop_chains

# Up to this many nodes a search holds Python's lock, so it is better run beside other chains' Stan.
_SHORT_ARRAYS = 200


class Chains:
    """Use it in a `with` block. The draws depend on the seed, and not on where the chains run."""

    def __init__(
        self,
        problem: Problem,
        checkpoint: Checkpoint,
        executable: Path,
        cores: int | None,
        executor: Executor | None,
    ) -> None:
        count = problem.settings.chains
        self._problem, self._checkpoint, self._executable = problem, checkpoint, executable
        self._executor = executor
        # Dask then sends the network to each worker once, and not with every step.
        is_dask = executor is not None and hasattr(executor, "scatter")
        self._sent: Any = executor.submit(replace, problem) if executor and is_dask else problem
        cores = cores or (count if executor else available_cores())
        self._threads = max(1, cores // count)
        self.turns_each = count / cores  # how many chains share a core
        self._turns = Semaphore(count if executor else cores)
        self._search_lock = Lock() if problem.n_nodes <= _SHORT_ARRAYS and not executor else None
        self._scratch, self._stop = Scratch(), Event()
        generators = np.random.default_rng(checkpoint.seed).spawn(count)
        self.chains = [Chain(rng, number) for number, rng in enumerate(generators)]
        self.draws: list[State] = [{} for _ in range(count)]
        self._began: dict[str, float] = {}  # each step, by its name
        self._timed: list[tuple[float, float]] = []  # each finished one's seconds and work

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._scratch.cleanup()

    @property
    def pace(self) -> float:
        """Seconds for each unit of `work`, so far."""
        seconds, done = np.sum([(1, 1), *self._timed], axis=0)
        return float(seconds / done)

    def resume(self, steps: Sequence[Step]) -> float:
        """Take up the steps that the checkpoint has. Returns a chain's mean work so far."""
        for number in range(len(self.chains)):
            while self._look_up(number, steps):
                pass
        return self._done(steps)

    def advance(self, steps: Sequence[Step], reach: Callable[[float], None]) -> None:
        """Take every chain to the end of `steps`, which begin with those already taken."""
        self.resume(steps)
        count = len(self.chains)
        # CmdStanPy silences all warnings as it reads draws, and two threads can leave it so.
        with warnings.catch_warnings(), threadpool_limits(1), ThreadPoolExecutor(count) as pool:
            futures: list[Future[None]] = []
            try:
                for number in range(count):
                    futures.append(pool.submit(self._drive, number, steps))
                while True:
                    done, running = wait(futures, timeout=0.5, return_when=FIRST_EXCEPTION)
                    for future in done:
                        future.result()
                    reach(self._done(steps))
                    if not running:
                        return
            except BaseException:
                self._stop.set()
                # In a loop, since a chain may have been about to start Stan.
                while wait(futures, timeout=0.05).not_done:
                    stop_chains(Path(self._scratch.name))
                raise

    def _drive(self, number: int, steps: Sequence[Step]) -> None:
        for step in steps[self.chains[number].steps_taken :]:
            alone = self._search_lock if step.kind == "search" else None
            with alone or nullcontext(), self._turns:
                self._check()
                began = self._began[self._name(number)] = time.monotonic()
                result = self._take(number, step)
                if step.iterations:
                    self._timed.append((time.monotonic() - began, work(self._problem, [step])))
            self._checkpoint.keep(self._name(number), (step, *result))
            self._record(number, step, *result)

    def _take(self, number: int, step: Step) -> tuple[Chain, Run | None]:
        chain = self.chains[number]
        if self._executor is None:
            place = Workplace(self._executable, self._folder(number), self._threads, self._check)
            result = take_step(self._problem, chain, step, place)
            shutil.rmtree(place.folder, ignore_errors=True)
            return result
        job = self._sent, chain, step, self._threads, Path(self._scratch.name)
        future = self._executor.submit(on_a_worker, *job)
        while not future.done():
            if self._stop.wait(0.02):
                future.cancel()
                raise CancelledError
        return future.result()

    def _look_up(self, number: int, steps: Sequence[Step]) -> bool:
        left, found = (
            steps[self.chains[number].steps_taken :],
            self._checkpoint.find(self._name(number)),
        )
        if usable := bool(left and found and found[0] == left[0]):
            self._record(number, *found)
        return usable

    def _record(self, number: int, step: Step, chain: Chain, run: Run | None) -> None:
        before = self.draws[number]
        if step.kind == "halve":
            self.draws[number] = {name: values[::2].copy() for name, values in before.items()}
        elif step.kind == "settle":
            self.draws[number] = {}
        elif run is not None:
            self.draws[number] = {
                name: np.concatenate([before[name], values]) if before else values
                for name, values in run.draws.items()
            }
        self.chains[number] = chain

    def _done(self, steps: Sequence[Step]) -> float:
        done = 0.0
        for number, chain in enumerate(self.chains):
            done += work(self._problem, steps[: chain.steps_taken])
            if chain.steps_taken < len(steps):
                done += self._under_way(number, steps[chain.steps_taken])
        return done / len(self.chains)

    def _under_way(self, number: int, step: Step) -> float:
        """By the pace of the steps so far, since Stan may be far away, or silent in its warm-up."""
        passed = (now := time.monotonic()) - self._began.get(self._name(number), now)
        return min(passed / self.pace, NEARLY * work(self._problem, [step]))

    def _name(self, number: int) -> str:
        return f"chain{number}-step{self.chains[number].steps_taken}"

    def _folder(self, number: int) -> Path:
        return Path(self._scratch.name, self._name(number))

    def _check(self) -> None:
        if self._stop.is_set():
            raise CancelledError
