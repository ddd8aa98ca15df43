"""The data of outcomes.stan, and where its chains start."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from lpjmm._base.types import Floats, Ints

OWN_SHARE = 0.05  # of the variance of an answer's rest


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
        return {
            **{"N": rows, "C": len(self.levels), "levels": self.levels},
            **{"N_known": rows - gaps.sum(axis=1), "known_first": order + 1},
            **{"numbers": ordered, "answers": np.where(is_answer, ordered, 1).astype(int)},
            **{"P": count, "X": self.features},
            "unmixing": np.linalg.inv(np.linalg.cholesky(self._information())).T
            * min(rows, 100) ** 0.5,
            **{"M": len(self.starts) - 1, "map_starts": self.starts + 1},
            **{"B": self.patterns.shape[1], "patterns": self.patterns},
            **{"S": self.n_sites, "site": self.site[: rows * bool(self.n_sites)] + 1},
            **{"scale": 1.0 + is_answer[:, 0], "own_share": OWN_SHARE * is_answer[:, 0]},
        }

    def _information(self) -> Floats:
        """Roughly that on the intercept and the slopes. Of one yes or no, it is that at the mode:
        rows whose answer is certain, as after an earlier yes to "Have you ever?", tell nothing."""
        design = np.c_[np.ones(len(self.features)), self.features]
        prior, mode = np.eye(design.shape[1]) / 4, np.zeros(design.shape[1])
        information, signs = design.T @ design + prior, np.nan_to_num(2 * self.responses[0] - 3)
        for _ in range(20 * (self.levels == [2])):
            margins = signs * (design @ mode)
            pulls = signs * np.exp(stats.norm.logpdf(margins) - stats.norm.logcdf(margins))
            information = design.T * (pulls * (pulls + signs * margins)) @ design + prior
            mode += np.linalg.solve(information, pulls @ design - prior @ mode)
        return information

    def start(self, rng: np.random.Generator) -> dict[str, Any]:
        """Near zero, since Stan's own starts put answers too far into the normal's tails."""
        levels, gaps = np.array(self.levels), np.isnan(self.responses)
        hidden = gaps.sum() + (~gaps[:-1][levels[:-1] > 0]).sum()
        count, maps = len(levels), len(self.starts) - 1
        free = {"coefficients_free": (1 + self.features.shape[1], count), "luck": (hidden,)}
        free |= {"weights_free": (maps * self.patterns.shape[1], count)}
        free |= {"sites_free": (max(self.n_sites - 1, 0), count)}
        found = {name: rng.normal(0, 0.1, shape) for name, shape in free.items()}
        found["gaps"] = rng.uniform(2, 3, (own := (levels - 2).clip(0)).sum()) / levels.repeat(own)
        found["number_sd"] = rng.uniform(0.5, 1.5, (levels == 0).sum())
        found |= {name: rng.uniform(0.1, 0.6, count) for name in ("map_sd", "site_sd")}
        found |= dict.fromkeys(("map_root", "shared_root"), np.eye(count))
        return {name: values for name, values in found.items() if values.size}
