"""Running outcomes.stan: its data, its chains, and whether they converged."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.scratch import Scratch
from lpjmm._base.types import Floats, Ints
from lpjmm._export.arviz_bridge import summarise
from lpjmm._findings.checks.diagnostics import DIVERGENT_SHARE, failing
from lpjmm._stan.run import run_chain, stop_chains

Draws = dict[str, Floats]  # by (chain, draw, ...)
_KEPT = (
    *("intercept", "slopes", "gaps", "rest_sd", "rest_root", "map_sd", "site_sd", "map_root"),
    *("weights", "site_levels", "filled", "divergent__"),
)
_SECOND_TRY = 4  # times as long


def stacked(patterns: list[Floats]) -> Floats:
    """Several maps' patterns, one below the other. Those that have fewer get zeros."""
    width = max(one.shape[1] for one in patterns)
    return np.concatenate([np.pad(one, ((0, 0), (0, width - one.shape[1]))) for one in patterns])


def of_unit_variance(patterns: Floats) -> Floats:
    return patterns / (float((patterns**2).sum(axis=1).mean()) ** 0.5 or 1.0)


@dataclass(frozen=True, eq=False)
class Regression:
    """`responses` are by (column, row), and NaN where missing. Rows come site by site."""

    responses: Floats
    levels: list[int]
    features: Floats
    site: Ints
    patterns: Floats
    map_of: Ints  # rising

    @property
    def n_sites(self) -> int:
        return int(self.site.max() + 1) if np.ptp(self.site) else 0

    @property
    def starts(self) -> Ints:
        return np.r_[0, np.flatnonzero(np.diff(self.map_of)) + 1, len(self.map_of)]

    def data(self) -> dict[str, Any]:
        gaps, is_answer = np.isnan(self.responses), np.array(self.levels)[:, None] > 0
        order = gaps.argsort(axis=1, kind="stable")
        ordered = np.nan_to_num(np.take_along_axis(self.responses, order, axis=1), nan=1)
        rows, count = self.features.shape
        information = self.features.T @ self.features + np.eye(count)
        return {
            **{"N": rows, "C": len(self.levels), "levels": self.levels},
            **{"N_known": rows - gaps.sum(axis=1), "known_first": order + 1},
            **{"numbers": ordered, "answers": np.where(is_answer, ordered, 1).astype(int)},
            **{"P": count, "X": self.features},
            "unmixing": np.linalg.inv(np.linalg.cholesky(information)).T * min(rows, 100) ** 0.5,
            **{"M": len(self.starts) - 1, "map_starts": self.starts + 1},
            **{"B": self.patterns.shape[1], "patterns": self.patterns},
            **{"S": self.n_sites, "site": self.site[: rows * bool(self.n_sites)] + 1},
            "scale": 1.0 + is_answer[:, 0],
        }

    def start(self, rng: np.random.Generator) -> dict[str, Any]:
        """Near zero, since Stan's own starts put answers too far into the normal's tails."""
        levels, gaps = np.array(self.levels), np.isnan(self.responses)
        hidden = gaps.sum() + (~gaps[:-1][levels[:-1] > 0]).sum()
        count, maps = len(levels), len(self.starts) - 1
        free = {"intercept": (count,), "slopes_free": (self.features.shape[1], count)}
        free |= {"weights_free": (maps * self.patterns.shape[1], count)}
        free |= {"sites_free": (self.n_sites, count), "luck": (hidden,)}
        found = {name: rng.normal(0, 0.1, shape) for name, shape in free.items()}
        found["gaps"] = rng.uniform(2, 3, (own := (levels - 2).clip(0)).sum()) / levels.repeat(own)
        found["number_sd"] = rng.uniform(0.5, 1.5, (levels == 0).sum())
        found |= {name: rng.uniform(0.1, 0.6, count) for name in ("map_sd", "site_sd")}
        found |= dict.fromkeys(("map_root", "rest_root"), np.eye(count))
        return {name: values for name, values in found.items() if values.size}


@dataclass(frozen=True, eq=False)
class Sampled:
    """`table` summarises the quantities that will be reported."""

    draws: Draws
    table: pd.DataFrame
    divergences: int

    def pooled(self, name: str) -> Floats:
        values = self.draws[name]
        return values.reshape(values.shape[0] * values.shape[1], *values.shape[2:])


@dataclass(frozen=True)
class Sampler:
    executable: Path
    seed: int
    cores: int = 1
    chains: int = 4
    warmup: int = 300
    draws: int = 500

    def sample(self, regression: Regression, reported: Callable[[Draws], Draws]) -> Sampled:
        """Once more with smaller steps if it diverges; or longer, if what is `reported` fails."""
        draws = self.run(regression, 1, 0.85)
        is_slow = bool(failing(table := summarise(reported(draws)), self.chains))
        if self.chains > 1 and (is_slow or draws["divergent__"].mean() > DIVERGENT_SHARE):
            draws = self.run(regression, *((_SECOND_TRY, 0.95) if is_slow else (1, 0.99)))
            table = summarise(reported(draws))
        return Sampled(draws, table, int(draws["divergent__"].sum()))

    def run(self, regression: Regression, thin: int, acceptance: float) -> Draws:
        data = regression.data()

        def chain(number: int) -> Draws:
            rng = np.random.default_rng([self.seed, number])
            run = run_chain(
                *(self.executable, data, regression.start(rng), Path(scratch, str(number))),
                seed=int(rng.integers(2**31)),
                warmup=self.warmup * min(thin, 2),
                draws=self.draws,
                thin=thin,
                acceptance=acceptance,
            )
            return {name: np.array(run.draws[name]) for name in _KEPT if name in run.draws}

        with Scratch() as scratch, ThreadPoolExecutor(self.cores) as pool:
            try:
                chains = [*pool.map(chain, range(self.chains))]
            except BaseException:
                pool.shutdown(wait=False, cancel_futures=True)
                stop_chains(Path(scratch))
                raise
        return {name: np.stack([one[name] for one in chains]) for name in chains[0]}
