"""Draws of the memberships, from any sampler, reduced to scored partitions."""

from collections.abc import Iterable
from typing import Any

import numpy as np

import lpjmm

Record = dict[str, Any]
METHODS = {"MaxPEAR": "maxpear", "MinBinder": "minbinder", "GreedyEPL": "greedy_epl"}
STRETCH = 50  # draws: stands in for a chain that has few effective draws of the mixture
_STRETCHES = 20
_PARTS = 8
_MORE_IF_DECISIVE = 10


def scored(labels: Any, groups: np.ndarray) -> Record:
    labels = np.asarray(labels, int)
    return {"ari": lpjmm.ari(labels, groups), "groups": len({*labels}), "labels": labels.tolist()}


def estimated(
    draws: np.ndarray,
    methods: Iterable[str],
    groups: np.ndarray,
    resamples: int,
    seed: int,
    is_decisive: bool = False,
) -> dict[str, Record]:
    """Each method's estimate from all the draws, and what else it can give. GreedyEPL's depends
    most on its random start, so it is started many times on each part of the draws."""
    found = {}
    for name in methods:
        is_searched = name == "GreedyEPL"
        count = 0 if is_searched else resamples * (_MORE_IF_DECISIVE if is_decisive else 1)
        estimate = lpjmm.estimate_groups(draws, METHODS[name], resamples=count, seed=seed)
        found[name] = scored(estimate.labels, groups)
        if is_searched:
            parts = np.array_split(draws, min(_PARTS, resamples))
            starts = max(1, resamples // 4)
            aris = by_part((part for part in parts for _ in range(starts)), name, groups, seed)
            found[name]["by_start"] = np.reshape(aris, (len(parts), starts)).tolist()
        else:
            aris = _aris(estimate.resampled, groups)
            found[name] |= {"resampled": aris, "error": estimate.error(aris)}
    return found


def spread(found: Record) -> float | None:
    """The standard deviation of one estimate's ARI between runs, if it is sampled."""
    others = found.get("resampled", found.get("by_start"))
    return None if others is None else float(np.std(others, ddof=1))


def by_part(parts: Iterable[np.ndarray], method: str, groups: np.ndarray, seed: int) -> list[float]:
    """The ARI from each set of draws alone."""
    estimates = (
        lpjmm.estimate_groups(part, METHODS[method], seed=1000 * seed + number)
        for number, part in enumerate(parts)
    )
    return _aris((estimate.labels for estimate in estimates), groups)


def by_stretch(draws: np.ndarray, method: str, groups: np.ndarray, seed: int) -> list[float]:
    starts = range(0, len(draws), STRETCH)
    stretches = (draws[n : n + STRETCH] for n in starts[:: max(1, len(starts) // _STRETCHES)])
    return by_part(stretches, method, groups, seed)


def _aris(partitions: Iterable[np.ndarray], groups: np.ndarray) -> list[float]:
    return [round(lpjmm.ari(labels, groups), 4) for labels in partitions]
