"""Flips: annealed mirroring of missing attributes, for LPJMM and SNSM.

Ties depend on differences, so a clique with no known attribute can fit as well far above its
neighbours as far below. The density is blended into its own mirror image while all else adapts. The
Metropolis rule for the whole way leaves the posterior exactly invariant, wherever the mirror is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from lpjmm._base.types import Bools, Floats
from lpjmm._sampler.initial import State
from lpjmm._sampler.problem import Problem
from lpjmm._sampler.tempering import Runner, on_schedule
from lpjmm._sampler.tuning import Tuning

_SURE, _ALONG = 4.0, 2.0  # standard deviations between two chains: of one node, and of its clique
_MOST_FLIPS = 4


@dataclass(frozen=True)
class Flip:
    """Takes the missing attributes at `places` from x to `sums` - x, in `slope` iterations."""

    places: tuple[int, ...]
    sums: tuple[float, ...]
    slope: int = 150
    max_depth: int = 4

    @property
    def leaps(self) -> int:
        return 2 * self.slope * 2**self.max_depth  # each evaluates both images

    def data(self, shares: Floats) -> dict[str, Any]:
        return {
            "N_flip_shares": len(shares),
            "flip_shares": shares,
            "N_flipped": len(self.places),
            "flipped": np.array(self.places, int) + 1,
            "flip_sums": np.array(self.sums),
        }


NO_FLIP = Flip((), ()).data(np.zeros(0))


def plan_flips(problem: Problem, samples: Sequence[State]) -> list[Flip]:
    """One for each clique on which two of the samples differ, the smallest first."""
    if not len(problem.missing):
        return []
    tied = np.zeros((problem.n_nodes, problem.n_nodes), bool)
    tied[*problem.ties[1:]] = True
    tied = tied[np.ix_(problem.missing, problem.missing)]
    pairs = combinations([sample["x_missing"] for sample in samples], 2)
    found = [flip for pair in pairs for flip in _between(*pair, tied)]
    flips: list[Flip] = []
    for flip in sorted(found, key=lambda flip: len(flip.places)):
        own = set(flip.places)
        if all(len(own & set(other.places)) <= len(own) / 2 for other in flips):
            flips.append(flip)
    return flips[:_MOST_FLIPS]


def _between(first: Floats, second: Floats, tied: Bools) -> Iterator[Flip]:
    spread = np.sqrt((first.var(axis=0) + second.var(axis=0)) / 2)
    gaps = abs(first.mean(axis=0) - second.mean(axis=0)) / (spread + 1e-12)
    sums, moved = first.mean(axis=0) + second.mean(axis=0), np.flatnonzero(gaps > _ALONG)
    count, cliques = connected_components(tied[np.ix_(moved, moved)], directed=False)
    for places in (moved[cliques == number] for number in range(count)):
        if gaps[places].max() > _SURE:
            yield Flip(tuple(places.tolist()), tuple(sums[places].tolist()))


def take_flip(tuning: Tuning, flip: Flip, run: Runner, rng: np.random.Generator) -> Tuning:
    """With the state after the flip as its start."""
    blended = replace(tuning, data=tuning.data | flip.data(np.linspace(1, 0, flip.slope)))
    draws, state = on_schedule(run, blended, flip.slope, flip.max_depth)
    x, places = state["x_missing"].copy(), list(flip.places)
    x[places] = flip.sums - x[places]
    is_accepted = draws["flip_gain"][:-1].mean() > -rng.exponential()
    return replace(tuning, start=state | {"x_missing": x}) if is_accepted else tuning
