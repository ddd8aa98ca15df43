"""Choosing which draws a costly summary uses."""

from typing import Any

import numpy as np
from scipy import stats

from lpjmm._base.types import Floats, Ints

LARGE = 1000  # above this many nodes, summaries save on draws and on pairs
ENOUGH_FOR_QUANTILES = 40


def spread_out(available: int, wanted: int) -> Ints:
    """The indices of at most `wanted` evenly spaced draws."""
    return np.linspace(0, available - 1, min(available, wanted)).round().astype(int)


def interval(draws: Any) -> Floats:
    """Where 95% lie, along the first axis. Few draws do not show that, and are taken as normal."""
    if not 2 < len(draws) < ENOUGH_FOR_QUANTILES:
        return np.nanquantile(draws, [0.025, 0.975], axis=0)
    margin = stats.t.ppf(0.975, len(draws) - 1) * (1 + 1 / len(draws)) ** 0.5
    return np.nanmean(draws, axis=0) + np.multiply.outer(
        [-margin, margin], np.nanstd(draws, 0, ddof=1)
    )


def pair_draws(n_nodes: int) -> int:
    """How many draws a summary that visits every pair uses: 1,000, or fewer above 1,000 nodes."""
    return min(1000, max(40, 10**9 // n_nodes**2))
