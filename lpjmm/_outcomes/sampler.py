"""Running the chains of outcomes.stan until they converge."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from lpjmm._base.scratch import Scratch
from lpjmm._base.types import Floats
from lpjmm._export.arviz_bridge import summarise
from lpjmm._findings.checks.diagnostics import DIVERGENT_SHARE, failing
from lpjmm._outcomes.regression import Regression
from lpjmm._stan.run import Run, run_chain, stop_chains

Draws = dict[str, Floats]  # by (chain, draw, ...)
_KEPT = (
    *("intercept", "slopes", "gaps", "rest_sd", "rest_root", "map_sd", "site_sd", "map_root"),
    *("weights", "site_levels", "filled", "divergent__"),
)
_ACCEPTANCE, _SHORTER = 0.85, 0.5
_MAX_DEPTH = 7  # deeper trees come before the metric is tuned, where they gain nothing
_MOST_ROUNDS = 3  # after the first
_MANY_CELLS = 2000


@dataclass(frozen=True, eq=False)
class Sampled:
    """`table` summarises the quantities that will be reported."""

    draws: Draws
    table: pd.DataFrame
    divergences: int

    def pooled(self, name: str) -> Floats:
        values = self.draws[name]
        return values.reshape(values.shape[0] * values.shape[1], *values.shape[2:])


class _Chain:
    """It tunes itself in its first run, and then goes on from where it stopped."""

    def __init__(self, regression: Regression, rng: np.random.Generator, warmup: int) -> None:
        self._rng, self._start = rng, regression.start(rng)
        self._tuning: dict[str, Any] = {"warmup": warmup, "acceptance": _ACCEPTANCE}

    def draw(self, run_stan: Callable[..., Run]) -> Draws:
        run = run_stan(self._start, seed=int(self._rng.integers(2**31)), **self._tuning)
        self._start = {name: run.draws[name][-1] for name in self._start}
        for name in ("map_root", "shared_root"):  # rounded, their rows would not be of length 1
            self._start[name] /= np.linalg.norm(self._start[name], axis=1, keepdims=True)
        if self._tuning["warmup"]:
            step_size = run.draws["stepsize__"][-1]
            self._tuning = {"warmup": 0, "metric": run.metric, "step_size": float(step_size)}
        return {name: np.array(run.draws[name]) for name in _KEPT if name in run.draws}

    def shorten(self) -> None:
        self._tuning["step_size"] *= _SHORTER


@dataclass(frozen=True)
class Sampler:
    executable: Path
    seed: int
    cores: int = 1
    chains: int = 4
    warmup: int = 200
    draws: int = 500
    thin: int = 1

    @classmethod
    def for_cells(cls, cells: int, executable: Path, seed: int, cores: int) -> Self:
        return cls(executable, seed, cores, draws=cls.draws // (1 + (cells > _MANY_CELLS)))

    def sample(self, regression: Regression, reported: Callable[[Draws], Draws]) -> Sampled:
        """If they diverge, the draws start afresh with shorter steps. While what is `reported`
        fails a check, the chains go on for as long again, and keep every second draw."""
        rngs = (np.random.default_rng([self.seed, number]) for number in range(self.chains))
        chains, thin = [_Chain(regression, rng, self.warmup) for rng in rngs], self.thin
        draws = self._run(data := regression.data(), chains, thin)
        table = summarise(reported(draws))
        for _ in range(_MOST_ROUNDS * (self.chains > 1)):
            if draws["divergent__"].mean() > DIVERGENT_SHARE:
                for chain in chains:
                    chain.shorten()
                draws = self._run(data, chains, thin)
            elif failing(table, self.chains):
                more, thin = self._run(data, chains, thin), 2 * thin
                draws = {name: np.hstack([draws[name], more[name]])[:, 1::2] for name in draws}
            else:
                break
            table = summarise(reported(draws))
        return Sampled(draws, table, int(draws["divergent__"].sum()))

    def _run(self, data: dict[str, Any], chains: list[_Chain], thin: int) -> Draws:
        def draw(number: int) -> Draws:
            folder = Path(scratch, str(number))
            return chains[number].draw(
                lambda start, **tuning: run_chain(
                    *(self.executable, data, start, folder),
                    draws=self.draws,
                    thin=thin,
                    max_depth=_MAX_DEPTH,
                    **tuning,
                )
            )

        with Scratch() as scratch, ThreadPoolExecutor(self.cores) as pool:
            try:
                found = [*pool.map(draw, range(len(chains)))]
            except BaseException:
                pool.shutdown(wait=False, cancel_futures=True)
                stop_chains(Path(scratch))
                raise
        return {name: np.stack([one[name] for one in found]) for name in found[0]}
