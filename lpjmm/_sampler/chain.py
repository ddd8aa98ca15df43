"""One chain: its own search, two pilot runs that tune it, and the run that is kept."""

from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event

import numpy as np

from lpjmm._sampler.initial import State, initial_state
from lpjmm._sampler.pace import choose_pace
from lpjmm._sampler.search import find_start
from lpjmm._sampler.surface import Layout, Surface
from lpjmm._sampler.tuning import tune
from lpjmm._stan.run import Run, draws_written, run_chain

# Shares of the warm-up: each pilot adapts its step size and then draws.
_PILOTS = ((0.1, 0.15), (0.05, 0.4))
_FINAL_ADAPTATION = 0.3


@dataclass
class Chain:
    surface: Surface
    executable: Path
    folder: Path
    rng: np.random.Generator
    stop: Event = field(default_factory=Event)
    _finished: int = 0  # iterations

    def run(self, layout: Layout | None = None) -> Run:
        """Sample. Only the benchmarks pass a `layout`, to compare starts."""
        problem = self.surface.problem
        settings = problem.settings
        layout = layout or find_start(self.surface, self.rng, self._checkpoint)
        start = initial_state(problem, layout, self.rng)
        draws = {name: value[None] for name, value in start.items()}
        for number, shares in enumerate(_PILOTS):
            warmup, kept = (round(share * settings.warmup) for share in shares)
            draws = self._stage(f"pilot{number}", draws, warmup, kept, 1).draws
        warmup = round(_FINAL_ADAPTATION * settings.warmup)
        return self._stage("kept", draws, warmup, settings.draws, settings.thin)

    def iterations_done(self) -> int:
        settings = self.surface.problem.settings
        done = self._finished
        if written := draws_written(self.folder / "kept"):
            done = max(done, settings.warmup + min(written, settings.draws) * settings.thin)
        return done

    def _stage(self, name: str, before: State, warmup: int, draws: int, thin: int) -> Run:
        self._checkpoint()
        tuning, pace = tune(self.surface, before), choose_pace(self.surface.problem)
        run = run_chain(
            self.executable,
            self.surface.problem.stan_data() | tuning.data,
            tuning.start,
            self.folder / name,
            seed=int(self.rng.integers(2**31)),
            warmup=warmup,
            draws=draws,
            thin=thin,
            metric=tuning.metric,
            step_size=0.1,
            acceptance=pace.acceptance,
            max_depth=pace.max_depth,
        )
        self._finished += warmup + draws * thin
        return run

    def _checkpoint(self) -> None:
        if self.stop.is_set():
            raise CancelledError
