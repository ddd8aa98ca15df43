"""Estimates of a partition, made again from resampled draws, which shows their Monte Carlo error.

Draws are resampled in blocks, since neighbours in a chain are alike.
"""

from itertools import chain

import numpy as np

from lpjmm._base.types import Floats, Ints
from lpjmm._summaries import partitions, variation

_BLOCKS = 40
_RESAMPLES_A_BLOCK = 8  # with fewer, the two parts of the variance cannot be told apart


def block_counts(draws: int, resamples: int, rng: np.random.Generator) -> Ints:
    """How often each resample takes each block."""
    blocks = min(_BLOCKS, draws)
    return rng.multinomial(blocks, np.full(blocks, 1 / blocks), resamples)


def estimates(draws: Ints, method: str, counts: Ints, rng: np.random.Generator) -> Ints:
    """A row from all the draws, and one for each resample."""
    blocks = np.array_split(np.arange(len(draws)), counts.shape[1])
    block_of = np.repeat(np.arange(len(blocks)), [*map(len, blocks)])
    taken = (np.repeat(draws, times[block_of], axis=0) for times in counts)
    samples = chain([draws], taken)
    if method == "greedy_epl":
        return np.array([variation.greedy_epl(one, rng) for one in samples])
    cut = partitions.max_pear if method == "maxpear" else partitions.min_binder
    return np.array([cut(partitions.similarity(one), draws.max() + 1) for one in samples])


def error_of_mean(values: Floats, counts: Ints) -> float:
    """How far another run would move the mean of a value that each resample gives.

    An estimate jumps between partitions that are nearly tied, and the mean smooths that away. What
    remains is the part that follows the blocks taken (the infinitesimal jackknife; Efron 2014).
    """
    resamples, blocks = counts.shape
    variance = values.var(ddof=1)
    if resamples < _RESAMPLES_A_BLOCK * blocks:
        return float(variance**0.5)
    unexplained = values - counts @ np.linalg.lstsq(counts, values, rcond=None)[0]
    jumps = unexplained @ unexplained / (resamples - blocks)
    return float((max(variance - jumps, 0) + variance / resamples) ** 0.5)
