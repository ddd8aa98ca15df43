"""Estimates of a partition, made again from resampled draws, which shows their Monte Carlo error.

Draws are resampled in blocks, since neighbours in a chain are alike.
"""

import numpy as np

from lpjmm._base.types import Ints
from lpjmm._summaries import partitions, variation

_BLOCKS = 40


def estimates(draws: Ints, method: str, resamples: int, rng: np.random.Generator) -> Ints:
    """A row from all the draws, and one for each resample."""
    blocks = np.array_split(np.arange(len(draws)), min(_BLOCKS, len(draws)))
    picks = [np.arange(len(blocks)), *rng.integers(len(blocks), size=(resamples, len(blocks)))]
    rows = [np.concatenate([blocks[number] for number in pick]) for pick in picks]
    if method == "greedy_epl":
        return np.array([variation.greedy_epl(draws[one], rng) for one in rows])
    cut = partitions.max_pear if method == "maxpear" else partitions.min_binder
    return np.array([cut(partitions.similarity(draws[one]), draws.max() + 1) for one in rows])
