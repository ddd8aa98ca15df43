"""The pairs that a summary visits. In a large network those are, for each of a few draws, the ties
and a sample of the rest in which a pair's chance is at least that of a tie.

Weighted by the inverse of that chance, the sample gives unbiased sums and exact predicted
networks. It is found by one screening of all pairs in single precision, at a few nanoseconds each.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import numpy as np
from scipy.special import ndtr
from threadpoolctl import threadpool_limits

from lpjmm._base.machine import available_cores
from lpjmm._base.types import Floats, Ints
from lpjmm._network.layer import among, both_ways, cells_of
from lpjmm._network.network import first_side, layers_of
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.pairwise import predictors
from lpjmm._summaries.chunks import Chunk, Sample, chunks
from lpjmm._summaries.thinning import spread_out

FEWEST_DRAWS, _MOST_DRAWS, _NODE_DRAWS, _QUICK_NODE_DRAWS = 12, 60, 600_000, 120_000
_FOR_EACH_NODE, _MOST_PAIRS = 40, 1_000_000  # in a draw's sample, unless the ties are more
_ROWS, _COLUMNS = 64, 1024  # screened at once, in the processor's cache
_THRESHOLDS = 2**22
_PREDICTORS = np.linspace(-9, 7, 3201)


def affordable_draws(n_nodes: int, quick: bool) -> int:
    work = _QUICK_NODE_DRAWS if quick else _NODE_DRAWS
    return min(max(work // n_nodes, FEWEST_DRAWS), _MOST_DRAWS)


def picks_of(posterior: Posterior, most: int | None = None) -> Ints:
    """As `Posterior.picks`; in a large network, from among the draws that have a sample."""
    if not posterior.terms.is_sampled:
        return posterior.picks(most)
    size, quick = len(posterior.network.nodes), posterior.terms.settings.quick
    every = posterior.picks(affordable_draws(size, quick))
    return every[spread_out(len(every), most or len(every))]


def visits(posterior: Posterior, picks: Ints) -> Iterator[tuple[Chunk | Sample, Ints]]:
    """Pairs, and the draws for which to visit them."""
    network = posterior.network
    if not posterior.terms.is_sampled:
        yield from ((chunk, picks) for chunk in chunks(len(network.nodes), first_side(network)))
        return
    size = len(network.nodes)
    tied = both_ways(np.concatenate([layer.ties for layer in layers_of(network)]), size)
    tied = tied[tied // size < tied % size]
    if new := [number for number in picks.tolist() if number not in posterior.likely]:
        with threadpool_limits(1), ThreadPoolExecutor(min(available_cores(), 4)) as pool:
            found = pool.map(lambda number: _sample(posterior.uncapped(), number, tied), new)
            posterior.likely.update(zip(new, found, strict=True))
    for number in picks.tolist():
        ends, chances = posterior.likely[number]
        weights = np.r_[np.ones(len(tied)), 1 / chances]
        yield Sample.of_pairs(np.hstack([np.divmod(tied, size), ends]), weights), np.array([number])


def _sample(posterior: Posterior, number: int, tied: Ints) -> tuple[Ints, Floats]:
    """The ends and the chances of pairs that are not `tied`. A pair is taken if its predictor in
    some layer and direction, or with average covariates, passes a threshold drawn for it."""
    network, draw = posterior.network, posterior.draw(number)
    size, rng = len(network.nodes), np.random.default_rng([posterior.terms.settings.seed, number])
    p = ndtr(_PREDICTORS)
    if any(network.directed):  # of a tie either way
        mutual = np.exp(max(np.max(draw.get("reciprocity", 0)), 0)) * p**2
        p = (2 * p * (1 - p) + mutual) / (1 - p**2 + mutual)
    logs = np.log(p * max(min(_FOR_EACH_NODE * size, _MOST_PAIRS) / max(len(tied), size), 1))
    count = int(np.clip(size**2 // 2, 2 * _ROWS * _COLUMNS, _THRESHOLDS))
    evenly = np.log((np.arange(count) + rng.random()) / count)
    thresholds = rng.permutation(np.interp(evenly, logs, _PREDICTORS).astype(np.float32))

    found = []
    for ends, own in _screened(posterior, number, thresholds, rng):
        sample, pick = Sample.of_pairs(ends), np.array([number])
        ways = (False, True)[: 1 + any(column.is_paired for column in posterior.terms.columns)]
        etas = [next(predictors(posterior, sample, pick, typical=way))[0] for way in ways]
        highest = np.max([eta.reshape(-1, sample.size).max(axis=0) for eta in etas], axis=0)
        taken = (own < highest) & ~among(cells_of(ends, size), tied)
        chances = np.exp(np.interp(highest[taken], _PREDICTORS, logs).clip(max=0))
        found.append((ends[:, taken].astype(np.int32), chances.astype(np.float32)))
    return (
        np.hstack([np.zeros((2, 0), np.int32), *(ends for ends, _ in found)]),
        np.concatenate([np.zeros(0, np.float32), *(chances for _, chances in found)]),
    )


def _screened(
    posterior: Posterior, number: int, thresholds: Floats, rng: np.random.Generator
) -> Iterator[tuple[Ints, Floats]]:
    """The pairs i < j for which a bound on the predictor passes the threshold, with that."""
    draw, terms = posterior.draw(number), posterior.terms
    z = (draw["z"] - draw["z"].mean(axis=0)).astype(np.float32)
    size, squares, ones = len(z), (z**2).sum(axis=1), np.ones(len(z), np.float32)
    rounding = 4e-6 * squares.max()
    left, right = np.c_[-2 * z, squares + rounding, ones], np.c_[z, ones, squares].T.copy()
    halves = np.zeros(size) + (draw["a"] + abs(draw["theta"]) * (2 * rounding) ** 0.5)[:, None] / 2
    halves += sum(term.adds_at_most(draw) for term in terms.present)
    if (by_role := posterior.role_effects(draw).T).ndim:
        halves += np.maximum(*(by_role[columns] for columns in terms.effect_columns))
    layers = [*zip(draw["theta"].astype(np.float32), halves.astype(np.float32), strict=True)]
    cyclic, side = np.r_[thresholds, thresholds[: _ROWS * _COLUMNS]], first_side(posterior.network)
    found: list[tuple[Ints, Ints, Floats]] = []
    firsts = range(0, side or size, _ROWS)
    for first in firsts:
        rows, starts = (
            slice(first, min(first + _ROWS, side or size)),
            range(side or first, size, _COLUMNS),
        )
        for start, shift in zip(
            starts, rng.integers(len(thresholds), size=len(starts)).tolist(), strict=True
        ):
            columns = slice(start, start + _COLUMNS)
            distances = left[rows] @ right[:, columns]
            np.sqrt(distances, out=distances)
            own, passes = cyclic[shift : shift + distances.size], []
            for theta, half in layers:
                needed = distances * theta if len(layers) > 1 or theta != 1 else distances
                needed += own.reshape(needed.shape)
                needed -= half[columns]
                passes.append(needed < half[rows, None])
            places = np.flatnonzero(reduce(np.logical_or, passes))
            found.append(
                (
                    first + places // distances.shape[1],
                    start + places % distances.shape[1],
                    own[places],
                )
            )
        if len(found) > 500 or first == firsts[-1]:
            sources, targets, drawn = map(np.concatenate, zip(*found, strict=True))
            if (is_upper := sources < targets).any():
                yield np.array([sources, targets])[:, is_upper], drawn[is_upper]
            found = []
