"""How strongly the draws tie each pair, over all positive layers or in one."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, xlogy

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._communities.splits import Graph
from lpjmm._network.network import first_side, possible_pairs
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.pairwise import counted_once, predictors
from lpjmm._summaries.chunks import Chunk, chunks
from lpjmm._summaries.pairs import probabilities

_KEPT_PAIRS = 20  # for each node, about, of the expected strengths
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


def strengths(
    posterior: Posterior, picks: Ints, adjusted: bool, layers: Ints, rng: np.random.Generator
) -> tuple[list[Graph], MeanStrengths]:
    """For each picked draw a blend of the expected and the observed strengths; and their means.

    `adjusted` takes the attribute and the covariates out. A blend keeps weak pairs at random and
    weights them up, which leaves each sum unbiased.
    """
    network = posterior.network
    n_nodes, worths, possible = len(network.nodes), _worths(posterior), possible_pairs(network)
    used = np.isin(range(len(possible)), layers)[:, None]
    possible &= used[:, None]
    tied = (network.adjacency == 1) & possible
    seen_share = 1 - np.isnan(network.adjacency)[possible].mean()
    reach = _KEPT_PAIRS * seen_share / (tied.sum(axis=(0, 1)) + tied.sum(axis=(0, 2)) + 0.5)
    more = min(_MEAN_WORK // network.adjacency.size, _MOST_MEAN_DRAWS) - len(picks)
    every = np.union1d(picks, posterior.picks(more)) if more > 0 else picks
    kept: dict[int, list[Floats]] = {number: [] for number in picks}
    means = np.zeros((2, n_nodes, n_nodes), np.float32)
    for chunk in chunks(n_nodes, first_side(network)):
        ends, total = chunk.ends[:, : chunk.size], np.zeros((2, chunk.size))
        scale = reach[ends].sum(axis=0)
        drawn = _strengths(posterior, chunk, every, worths, adjusted, used)
        for number, (*both, raw) in zip(every, drawn, strict=True):
            total += both[0], raw
            shares = (_EXPECTED_SHARE, 1 - _EXPECTED_SHARE) if number in kept else ()
            for share, strength in zip(shares, both, strict=False):
                keep = np.flatnonzero(rng.random(chunk.size) < scale * strength)
                weights = share * np.maximum(strength[keep], 1 / scale[keep])
                kept[number].append(np.vstack([ends[:, keep], weights]))
        means[:, *chunk.ends] = np.tile(total / len(every), 2)
    if adjusted and _ADJUSTED & posterior.draws.keys():  # a typical pair's chance is not the mean
        means[0] *= means[1].sum() / max(means[0].sum(), 1e-30)
    edges = (np.hstack(kept.pop(number)) for number in picks)
    graphs = [Graph(n_nodes, rows[:2].astype(np.int32), rows[2].copy()) for rows in edges]
    most = max(
        float(means[0].max()),
        sum((1 + network.directed[n]) * float(worths[n].max()) for n in layers),
    )
    return graphs, MeanStrengths(means[0], means[1], float(seen_share), network.modes, most)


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
    chunk: Chunk,
    picks: Ints,
    worths: list[Floats],
    adjusted: bool,
    used: Bools,
) -> Iterator[list[Floats]]:
    """For each draw: the expected strengths, and the observed ones adjusted and as they are."""
    network, terms = posterior.network, posterior.terms
    ties, levels = chunk.of(network.adjacency), chunk.of(terms.levels)
    counted = counted_once(np.ones(ties.shape, bool), network.directed) & used
    possible = counted if network.impossible is None else counted & ~chunk.of(network.impossible)
    # Without a directed layer no reversed pair counts, and they would double the work.
    width = chunk.size * (1 + any(network.directed))
    ties, levels, possible = ties[:, :width], levels[:, :width], possible[:, :width]
    tied, unknown = np.nonzero(ties == 1), np.full(ties.shape, np.nan)
    seen = possible & ~np.isnan(ties)
    seen_worth = seen * np.array([worth[own] for worth, own in zip(worths, levels, strict=True)])
    raw, unseen = (ties == 1) * seen_worth, np.nonzero(possible & ~seen)
    adjusted &= bool(_ADJUSTED & posterior.draws.keys())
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
        yield [part.reshape(-1, chunk.size).sum(axis=0) for part in (expected, observed, raw)]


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
