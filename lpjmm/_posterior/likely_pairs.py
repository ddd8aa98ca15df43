"""The pairs that a summary visits. In a large network those are, for each of a few draws, the ties
and a sample of the rest in which a pair's chance is at least that of a tie.

Weighted by the inverse of that chance, the sample gives unbiased sums and exact predicted
networks.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.special import ndtr
from threadpoolctl import threadpool_limits

from lpjmm._base.machine import available_cores
from lpjmm._base.types import Floats, Ints
from lpjmm._network.layer import among, both_ways, cells_of
from lpjmm._network.network import first_side, layers_of
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.pairwise import predictors
from lpjmm._posterior.screening import PREDICTORS, Bound, screened
from lpjmm._summaries.chunks import Chunk, Sample, chunks
from lpjmm._summaries.thinning import spread_out

FEWEST_DRAWS, _MOST_DRAWS, _NODE_DRAWS, _QUICK_NODE_DRAWS = 12, 60, 600_000, 120_000
_FOR_EACH_NODE, _MOST_PAIRS = 40, 1_000_000  # in a draw's sample, unless the ties are more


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
    p, q = ndtr(PREDICTORS), ndtr(-PREDICTORS)
    odds = p / q
    if any(network.directed):  # of a tie either way
        odds = 2 * odds + np.exp(max(np.max(draw.get("reciprocity", 0)), 0)) * odds**2
    # A pair is then taken as often as it would be tied in any of so many networks.
    networks = max(min(_FOR_EACH_NODE * size, _MOST_PAIRS) / max(len(tied), size), 1)
    logs = np.log(networks * np.log1p(odds))

    found = []
    for ends, own in screened(_bound(posterior, number), logs, first_side(network), rng):
        sample, pick = Sample.of_pairs(ends), np.array([number])
        ways = (False, True)[: 1 + any(column.is_paired for column in posterior.terms.columns)]
        etas = [next(predictors(posterior, sample, pick, typical=way))[0] for way in ways]
        highest = np.max([eta.reshape(-1, sample.size).max(axis=0) for eta in etas], axis=0)
        taken = (own < highest) & ~among(cells_of(ends, size), tied)
        chances = -np.expm1(-np.exp(np.interp(highest[taken], PREDICTORS, logs)))
        found.append((ends[:, taken].astype(np.int32), chances.astype(np.float32)))
    return (
        np.hstack([np.zeros((2, 0), np.int32), *(ends for ends, _ in found)]),
        np.concatenate([np.zeros(0, np.float32), *(chances for _, chances in found)]),
    )


def _bound(posterior: Posterior, number: int) -> Bound:
    draw, terms = posterior.draw(number), posterior.terms
    halves = np.zeros(len(draw["z"])) + draw["a"][:, None] / 2
    halves += sum(term.adds_at_most(draw) for term in terms.present)
    if (by_role := posterior.role_effects(draw).T).ndim:
        halves += np.maximum(*(by_role[columns] for columns in terms.effect_columns))
    return Bound(draw["z"].astype(float), draw["theta"], halves)
