"""What a posterior says of every pair."""

from collections.abc import Callable, Iterator

import numpy as np

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._model.predictor import predictor
from lpjmm._network.limits import ALL_PAIRS
from lpjmm._network.network import (
    Network,
    first_side,
    possible_at,
    possible_pairs,
    require_matrices,
    ties_at,
    without_impossible,
)
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.sites import site_posterior
from lpjmm._summaries import pairs
from lpjmm._summaries.chunks import Chunk, Sample, chunks

_AT_ONCE = 100_000

# From a chunk's draws, its ties and the cells that count, to rows with a column for each of those.
Summary = Callable[[pairs.Draws, Floats, Bools], Floats]


def predictors(
    posterior: Posterior, chunk: Chunk | Sample, picks: Ints, *, typical: bool = False
) -> Iterator[tuple[Floats, Floats]]:
    """For each picked draw, the predictor in the form of `chunks`, and each layer's reciprocity.

    With `typical`, every pair is average in the attribute, each covariate and the earlier tie.
    """
    terms = posterior.terms
    assert not terms.sites, "each site has its own predictor"
    both_ways = any(posterior.network.directed) and not all(t.is_symmetric for t in terms.present)
    ends = chunk.ends[:, : (1 + both_ways) * chunk.size]
    by_term = [term.adds_to_pairs(ends, typical) for term in terms.present]
    for number in picks:
        draw = posterior.draw(number)
        parts = [part for adds in by_term for part in adds(draw)]
        if (by_role := posterior.role_effects(draw).T).ndim:
            for columns, nodes in zip(terms.effect_columns, ends, strict=True):
                parts.append((1, by_role[columns].take(nodes, axis=1)))
        maps = draw["z"] + draw["departure"] if "departure" in draw else [draw["z"]]
        distance = np.tile([chunk.distances(z) for z in maps], 1 + both_ways)
        reciprocities = np.zeros(len(draw["a"]))
        reciprocities[terms.reciprocal] = draw.get("reciprocity", 0)
        yield predictor(draw["a"][:, None], draw["theta"][:, None], distance, *parts), reciprocities


def edge_probabilities(posterior: Posterior) -> Floats:
    network = posterior.network
    means = np.zeros(network.adjacency.shape)
    for chunk in chunks(len(network.nodes), first_side(network)):
        draws = predictors(posterior, chunk, posterior.picks())
        means[:, *chunk.ends] = pairs.mean_probabilities(draws, chunk.of(network.adjacency))
    return without_impossible(means, network)


def pair_probabilities(posterior: Posterior, ends: Ints) -> Floats:
    """The same by (layer, pair), for the sources and targets in the rows of `ends`."""
    network, parts = posterior.network, []
    for own in (
        np.split(ends, range(_AT_ONCE, ends.shape[1], _AT_ONCE), axis=1) if ends.size else ()
    ):
        sample = Sample.of_pairs(own)
        draws = predictors(posterior, sample, posterior.picks())
        means = pairs.mean_probabilities(draws, ties_at(network, sample.ends))
        parts.append(means[:, : sample.size] * possible_at(network, own))
    return np.hstack([np.zeros((len(network.layers), 0)), *parts])


def random_pairs(network: Network, most: int, rng: np.random.Generator) -> Sample:
    """Of those that can be tied in some layer and direction."""
    if (size := len(network.nodes)) <= ALL_PAIRS:
        possible = possible_pairs(network)
        return Sample.among(
            np.triu((possible | possible.transpose(0, 2, 1)).any(axis=0)), most, rng
        )
    drawn = Sample.of_pairs(np.sort(rng.integers(size, size=(2, 10 * most)), axis=0))
    is_possible = possible_at(network, drawn.ends).reshape(-1, drawn.size).any(axis=0)
    return Sample.of_pairs(drawn.ends[:, np.flatnonzero(is_possible)[:most]])


def by_observed_pair(posterior: Posterior, picks: Ints, summarise: Summary) -> Floats:
    """Reduce the picked draws to rows with a column for each observed pair.

    Columns go layer by layer: pairs i < j in order, then in a directed layer their reverses.
    """
    if posterior.terms.sites:
        return _by_site(posterior, picks, summarise)
    network, parts = posterior.network, []
    require_matrices(
        network, "WAIC", "Compare fits by how they predict pairs that you marked as missing."
    )
    for chunk in chunks(len(network.nodes), first_side(network)):
        ties = chunk.of(network.adjacency)
        seen = counted_once(~np.isnan(ties), network.directed)
        rows = summarise(predictors(posterior, chunk, picks), ties, seen)
        parts.append(np.split(rows, seen.reshape(-1, chunk.size).sum(axis=1).cumsum()[:-1], axis=1))
    return np.hstack([piece for direction in zip(*parts, strict=True) for piece in direction])


def _by_site(study: Posterior, picks: Ints, summarise: Summary) -> Floats:
    rows, cells = [], []
    for number, site in enumerate(study.terms.sites):
        if len(site.nodes) > 1:
            own = site_posterior(study, number, slice(None))
            rows.append(by_observed_pair(own, picks, summarise))
            layers, *ends = observed_pairs(site.network)
            cells.append([layers, *site.nodes[ends]])
    layers, sources, targets = np.hstack(cells)
    low, high = np.sort([sources, targets], axis=0)
    return np.hstack(rows)[:, np.lexsort((high, low, sources > targets, layers))]


def observed_pairs(network: Network) -> Ints:
    """The layer, source and target of each column of `by_observed_pair`, as three rows."""
    parts = []
    for number, seen in enumerate(_observed(network)):
        for ends in (np.argwhere(np.triu(seen)), np.argwhere(np.triu(seen.T))[:, ::-1]):
            parts.append(np.column_stack([np.full(len(ends), number), ends]))
    return np.vstack(parts).T


def count_observed(network: Network) -> int:
    return int(_observed(network).sum())


def _observed(network: Network) -> Bools:
    return possible_pairs(network) & ~np.isnan(network.adjacency)


def counted_once(cells: Bools, directed: tuple[bool, ...]) -> Bools:
    """A chunk's cells without the reversed pairs of undirected layers."""
    return cells & (np.arange(cells.shape[1]) < cells.shape[1] // 2 * (1 + np.c_[list(directed)]))
