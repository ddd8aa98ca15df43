"""Estimates of a partition, made again from resampled draws, which shows their Monte Carlo error.

Draws are resampled in blocks, since neighbours in a chain are alike.
"""

import numpy as np

from lpjmm._base.types import Ints
from lpjmm._summaries import partitions, variation

_BLOCKS = 40
_STARTS, _START_DRAWS = 16, 400


def estimates(draws: Ints, method: str, resamples: int, rng: np.random.Generator) -> Ints:
    """A row from all the draws, and one for each resample."""
    blocks = np.array_split(np.arange(len(draws)), min(_BLOCKS, len(draws)))
    picks = [np.arange(len(blocks)), *rng.integers(len(blocks), size=(resamples, len(blocks)))]
    rows = [np.concatenate([blocks[number] for number in pick]) for pick in picks]
    if method == "greedy_epl":
        return np.array([variation.greedy_epl(draws[one], rng) for one in rows])
    if method == "refined":
        return _least_variation(draws, rows, rng)
    cut = partitions.max_pear if method == "maxpear" else partitions.min_binder
    return np.array([cut(partitions.similarity(draws[one]), draws.max() + 1) for one in rows])


def _least_variation(draws: Ints, samples: list[Ints], rng: np.random.Generator) -> Ints:
    """One search often ends in a local optimum. So many run on a few draws each, and every sample
    goes on from whichever of their ends suits it best."""
    found = []
    for _ in range(_STARTS):
        few = draws[rng.permutation(len(draws))[:_START_DRAWS]]
        found += [end := variation.greedy_epl(few, rng), variation.improved(few, end, rng)]
    ends = np.unique(found, axis=0)
    losses = np.array([variation.distances(draws, end) for end in ends])
    best = (ends[losses[:, rows].sum(axis=1).argmin()] for rows in samples)
    return np.array(
        [
            variation.greedy_epl(draws[rows], rng, start)
            for rows, start in zip(samples, best, strict=True)
        ]
    )
