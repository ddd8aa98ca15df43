"""How strongly the draws tie each pair, over all positive layers or in one."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit, xlogy

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._communities.splits import Graph
from lpjmm._network.layer import cells_of
from lpjmm._network.network import layers_of, possible_at, ties_at
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.likely_pairs import visits
from lpjmm._posterior.pairwise import counted_once, predictors
from lpjmm._summaries.chunks import Chunk, Sample
from lpjmm._summaries.pairs import probabilities

_KEPT_PAIRS = 20  # for each node, about, of the expected strengths
_MOST_EXPECTED = 400_000  # of those, in all
_EXPECTED_SHARE = 1 / 3
_ADJUSTED = {"b", "g", "persistence"}
_MEAN_WORK, _MOST_MEAN_DRAWS = 5_000_000, 600  # the work is cells times draws


@dataclass(frozen=True, eq=False)
class MeanStrengths:
    """What the model expects of each pair and what was observed, as symmetric matrices. The second
    is never adjusted, since that would smooth away the noise that it is there to measure."""

    expected: Floats
    observed: Floats
    seen_share: float
    modes: Ints | None = None
    ceiling: float = np.inf  # of a pair's strength


@dataclass(frozen=True, eq=False)
class SampledStrengths:
    """The same in a large network: what each draw's sample of pairs i < j adds to the mean."""

    expected: list[sparse.csr_array]
    observed: sparse.csr_array  # without the pairs that were not observed
    seen_share: float
    modes: Ints | None = None


Strengths = MeanStrengths | SampledStrengths


def strengths(
    posterior: Posterior, picks: Ints, adjusted: bool, layers: Ints, rng: np.random.Generator
) -> tuple[list[Graph], Strengths]:
    """For each picked draw a blend of the expected and the observed strengths; and their means.

    `adjusted` takes the attribute and the covariates out. A blend keeps weak pairs at random and
    weights them up, which leaves each sum unbiased.
    """
    network = posterior.network
    n_nodes, worths, lists = len(network.nodes), _worths(posterior), layers_of(network)
    used, chosen = np.isin(range(len(lists)), layers)[:, None], [lists[number] for number in layers]
    missing, possible = np.sum(
        [
            np.divide([one.count_missing(), one.possible.count()], 2 - one.directed)
            for one in chosen
        ],
        axis=0,
    )
    seen_share = float(1 - missing / possible)
    degrees = np.bincount(np.concatenate([one.edges for one in chosen], axis=None), None, n_nodes)
    reach, is_sampled = _KEPT_PAIRS * seen_share / (degrees + 0.5), posterior.terms.is_sampled
    more = min(_MEAN_WORK // (len(lists) * n_nodes**2), _MOST_MEAN_DRAWS) - len(picks)
    every = np.union1d(picks, posterior.picks(more)) if more > 0 and not is_sampled else picks
    kept: dict[int, list[tuple[Ints, Floats]]] = {number: [] for number in picks}
    thinning = min(_MOST_EXPECTED / (_KEPT_PAIRS * n_nodes), 1), 1
    means, sampled = np.zeros((2, *[0 if is_sampled else n_nodes] * 2), np.float32), []
    for chunk, own in visits(posterior, every):
        ends, total = chunk.ends[:, : chunk.size].astype(np.int32), np.zeros((2, chunk.size))
        scale = reach[ends].sum(axis=0)
        drawn = _strengths(posterior, chunk, own, worths, adjusted, used)
        for number, (*both, raw) in zip(own, drawn, strict=True):
            total += both[0], raw
            shares = (_EXPECTED_SHARE, 1 - _EXPECTED_SHARE) if number in kept else ()
            for share, strength, thin in zip(shares, both, thinning, strict=False):
                keep = np.flatnonzero(rng.random(chunk.size) < thin * scale * strength)
                kept[number].append(
                    (ends[:, keep], share * np.maximum(strength[keep], 1 / (thin * scale[keep])))
                )
        if is_sampled:
            values = (
                total[0]
                * (
                    total[1].sum() / max(total[0].sum(), 1e-30)
                    if _takes_out(posterior, adjusted)
                    else 1
                )
                / len(every)
            )
            sampled.append(
                sparse.csr_array((values.astype(np.float32), tuple(ends)), (n_nodes,) * 2)
            )
        else:
            means[:, *chunk.ends] = np.tile(total / len(every), 2)
    graphs = [
        Graph(n_nodes, *map(np.hstack, zip(*kept.pop(number), strict=True))) for number in picks
    ]
    if is_sampled:
        pairs = np.sort(np.vstack([one.edges for one in chosen]), axis=1).T
        counts = [
            worths[n][posterior.terms.levels[n][lists[n].directed | np.less(*lists[n].ends)]]
            for n in layers
        ]
        ties = sparse.csr_array((np.concatenate(counts), tuple(pairs)), (n_nodes,) * 2)
        return graphs, SampledStrengths(sampled, ties, seen_share, network.modes)
    if _takes_out(posterior, adjusted):  # a typical pair's chance is not the mean
        means[0] *= means[1].sum() / max(means[0].sum(), 1e-30)
    most = max(
        float(means[0].max()),
        sum((1 + network.directed[n]) * float(worths[n].max()) for n in layers),
    )
    return graphs, MeanStrengths(means[0], means[1], seen_share, network.modes, most)


def _takes_out(posterior: Posterior, adjusted: bool) -> bool:
    return adjusted and bool(_ADJUSTED & posterior.draws.keys())


def _worths(posterior: Posterior) -> list[Floats]:
    """For each layer, what a tie of each level counts for; level 0 is an average tie.

    Only the weights' order counts. A level gets the mean of its share of an exponential
    distribution (Savage's scores), since a few ties are usually far stronger than the rest.
    """
    worths: list[Floats] = []
    for levels in posterior.terms.levels:
        sizes = np.bincount(levels[levels > 0])[1:]
        above = np.r_[sizes[::-1].cumsum()[::-1], 0] / max(sizes.sum(), 1)
        worths.append(np.r_[1, np.diff(above - xlogy(above, above)) / np.diff(above)])
    return worths


def _strengths(
    posterior: Posterior,
    chunk: Chunk | Sample,
    picks: Ints,
    worths: list[Floats],
    adjusted: bool,
    used: Bools,
) -> Iterator[list[Floats]]:
    """For each draw: the expected strengths, and the observed ones adjusted and as they are."""
    network, terms = posterior.network, posterior.terms
    ties = ties_at(network, chunk.ends)
    levels = np.zeros(ties.shape, int)
    if terms.level_counts.any():
        cells = cells_of(chunk.ends, len(network.nodes))
        levels = np.array(
            [
                one.of_ties(own, cells)
                for one, own in zip(layers_of(network), terms.levels, strict=True)
            ]
        )
    possible = counted_once(possible_at(network, chunk.ends), network.directed) & used
    # Without a directed layer no reversed pair counts, and they would double the work.
    width = chunk.size * (1 + any(network.directed))
    ties, levels, possible = ties[:, :width], levels[:, :width], possible[:, :width]
    tied, unknown = np.nonzero(ties == 1), np.full(ties.shape, np.nan)
    seen = possible & ~np.isnan(ties)
    seen_worth = seen * np.array([worth[own] for worth, own in zip(worths, levels, strict=True)])
    raw, unseen = (ties == 1) * seen_worth, np.nonzero(possible & ~seen)
    adjusted = _takes_out(posterior, adjusted)
    actual = predictors(posterior, chunk, picks)

    def both_ways(values: Floats) -> Floats:
        return values if values.shape[1] == width else np.tile(values, 2)

    typical = predictors(posterior, chunk, picks, typical=adjusted)
    for number, (eta, reciprocities) in zip(picks, typical, strict=True):
        p = probabilities(eta, reciprocities, unknown)
        expected = both_ways(p * _expected_worth(posterior, number, eta, worths)) * possible
        observed = raw
        if adjusted:
            chance = both_ways(probabilities(*next(actual), unknown))
            observed = _had_they_been_typical(tied, chance, both_ways(p)) * seen_worth
        observed[unseen] = raw[unseen] = expected[unseen]
        yield [
            chunk.weights * part.reshape(-1, chunk.size).sum(axis=0)
            for part in (expected, observed, raw)
        ]


def _had_they_been_typical(tied: tuple[Ints, ...], actual: Floats, typical: Floats) -> Floats:
    """The chance of a tie had the pair's covariates been average, given what did happen."""
    chance = np.maximum(0, typical - actual) / (1 - actual + 1e-300)
    chance[tied] = np.minimum(1, (typical[tied] + 1e-300) / (actual[tied] + 1e-300))
    return chance


def _expected_worth(
    posterior: Posterior, number: int, eta: Floats, worths: list[Floats]
) -> Floats | float:
    draw, counts = posterior.draw(number), posterior.terms.level_counts
    if not counts.any():
        return 1.0
    result, layers = np.ones(eta.shape), np.flatnonzero(counts)
    cuts = np.split(draw["weight_cut"], np.cumsum(counts[layers] - 1)[:-1])
    for layer, slope, own_cuts in zip(layers, draw["weight_slope"], cuts, strict=True):
        above = expit(slope * eta[layer] - own_cuts[:, None])
        result[layer] = worths[layer][1] + np.diff(worths[layer][1:]) @ above
    return result
