"""What a posterior says of every pair."""

from collections.abc import Callable, Iterator

import numpy as np

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._model.predictor import Term, predictor
from lpjmm._network.network import Network, first_side, possible_pairs, without_impossible
from lpjmm._posterior.draws import Posterior
from lpjmm._summaries import pairs
from lpjmm._summaries.chunks import Chunk, Sample, chunks

# From a chunk's draws, its ties and the cells that count, to rows with a column for each of those.
Summary = Callable[[pairs.Draws, Floats, Bools], Floats]


def predictors(
    posterior: Posterior, chunk: Chunk | Sample, picks: Ints, *, typical: bool = False
) -> Iterator[tuple[Floats, Floats]]:
    """For each picked draw, the predictor in the form of `chunks`, and each layer's reciprocity.

    With `typical`, every pair is average in the attribute, each covariate and the earlier tie.
    """
    terms, draws = posterior.terms, posterior.draws
    one_sided = (
        any(covariate.kind == "pairs" for covariate in terms.covariates) or terms.settings.waves
    )
    both_ways = any(posterior.network.directed) and (
        one_sided or bool(terms.role_names) or "reciprocity" in draws
    )
    sources, targets = chunk.ends[:, : (1 + both_ways) * chunk.size]
    features = [c.typical if typical else c.feature(sources, targets) for c in terms.paired]
    earlier = terms.earlier[:, sources, targets] if terms.settings.waves and not typical else None
    gaps = None
    for number in picks:
        draw = posterior.draw(number)
        parts: list[Term] = [(draw["g"][:, [c]], w) for c, w in enumerate(features)]
        if "b" in draw:
            if gaps is None or "x_missing" in draw:
                attribute = posterior.attribute_in(draw)
                gaps = attribute.typical if typical else attribute.feature(sources, targets)
            parts.append((draw["b"][:, None], gaps))
        if terms.role_names:
            by_role = posterior.role_effects(draw).T
            for columns, ends in zip(terms.effect_columns, (sources, targets), strict=True):
                parts.append((1, by_role[columns].take(ends, axis=1)))
        if earlier is not None:
            parts.append((np.r_[0, draw["persistence"]][:, None], earlier))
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


def by_observed_pair(posterior: Posterior, picks: Ints, summarise: Summary) -> Floats:
    """Reduce the picked draws to rows with a column for each observed pair.

    Columns go layer by layer: pairs i < j in order, then in a directed layer their reverses.
    """
    network, parts = posterior.network, []
    for chunk in chunks(len(network.nodes), first_side(network)):
        ties = chunk.of(network.adjacency)
        seen = counted_once(~np.isnan(ties), network.directed)
        rows = summarise(predictors(posterior, chunk, picks), ties, seen)
        parts.append(np.split(rows, seen.reshape(-1, chunk.size).sum(axis=1).cumsum()[:-1], axis=1))
    return np.hstack([piece for direction in zip(*parts, strict=True) for piece in direction])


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
