"""The outcome of a check, and the test by shuffling that many checks use."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lpjmm._base.types import Ints

LEVEL = 0.025  # one-sided, for all claims of a kind together
_FIRST, _BEYOND_DOUBT = 50, 7  # shuffles, and the standard deviations that end the test after them
_RIVALS, _MOST_SHUFFLES = 6, 5000


class Check(NamedTuple):
    passed: bool
    evidence: str


def beats_shuffles(statistic: Callable[[Ints], float], strata: Ints, level: float) -> bool:
    """Whether it is higher for the nodes as they are than for all but the share `level` of their
    shuffles within `strata`. It stops as soon as that is settled."""
    rng, by_stratum = np.random.default_rng(0), np.argsort(strata, kind="stable")
    actual, rivals = statistic(np.arange(len(strata))), 0
    found: list[float] = []
    shuffles = min(round(_RIVALS / level), _MOST_SHUFFLES)
    while len(found) < shuffles and rivals < max(1, level * shuffles):
        order = np.empty_like(by_stratum)
        order[by_stratum] = np.argsort(strata + rng.random(len(strata)))
        found.append(statistic(order))
        rivals += found[-1] >= actual - 1e-6 * (1 + abs(actual))
        if (
            len(found) == _FIRST
            and not rivals
            and actual > np.mean(found) + _BEYOND_DOUBT * np.std(found)
        ):
            break
    return bool(rivals < max(1, level * shuffles))
