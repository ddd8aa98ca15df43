"""Layers whose ties hold a pattern that the shared map leaves unexplained."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.sparse.linalg import eigsh

from lpjmm._base.advice import either, option
from lpjmm._base.labels import some
from lpjmm._base.types import Floats, Ints
from lpjmm._model.settings import EXTENDED
from lpjmm._network.network import Network, first_side, positive_layers
from lpjmm._observed.observed import observed
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.pairwise import predictors
from lpjmm._summaries import pairs
from lpjmm._summaries.chunks import chunks

_DRAWS, _REPLICATES = 30, 3
_ABOVE_NOISE = 1.1
_LEFT_OVER = 0.5  # of the layer's strongest pattern


def disagreeing(posterior: Posterior) -> list[tuple[int, int]]:
    """Pairs of layers. Each chain is judged alone, as they may follow different layers."""
    network, settings = posterior.network, posterior.terms.settings
    if settings.model != EXTENDED or settings.has_own_maps or len(positive_layers(network)) < 2:
        return []
    ties, rng = observed(network), np.random.default_rng(settings.seed)
    chains = map(posterior.of_chain, range(len(posterior.draws["a"])))
    missed = {
        layer for chain in chains for layer in _unexplained(chain, np.array(ties.cohesive), rng)
    }
    pairs = (pair for pair in combinations(ties.cohesive, 2) if missed & {*pair})
    return [pair for pair in pairs if ties.change(*pair).passed]


def disagreement_warning(network: Network, pairs: list[tuple[int, int]]) -> str | None:
    if not pairs:
        return None
    return (
        f"The layers disagree: the ties of {some([network.layers[n] for n in pairs[0]])} have "
        "different patterns, and one map misses one of them. Fit again with "
        f"{either('layer_maps=True', '--layer-maps')}, or with {either('waves=True', '--waves')} "
        "if the layers are in time order."
    )


def opposition_warning(network: Network) -> str | None:
    if not (opposed := observed(network).opposed):
        return None
    return (
        f"Ties in {some([network.layers[n] for n in opposed])} avoid the pairs that other layers "
        "bring together, so they do not count towards communities or centrality. If they are ties "
        f"of dislike, name them in the option {option('negative')}."
    )


def _unexplained(chain: Posterior, layers: Ints, rng: np.random.Generator) -> Iterator[int]:
    network = chain.network
    if len(layers) < 2:
        return
    chances = np.zeros(network.adjacency.shape, np.float32)
    for chunk in chunks(len(network.nodes), first_side(network)):
        draws = predictors(chain, chunk, chain.picks(_DRAWS))
        chances[:, *chunk.ends] = pairs.mean_probabilities(draws, chunk.of(network.adjacency))
    chances[np.isnan(network.adjacency)] = 0
    tied = network.adjacency == 1
    totals = tied.sum(axis=(1, 2)) + 1
    for layer in layers.tolist():
        p, degrees = chances[layer], chances[layer].sum(axis=0) + chances[layer].sum(axis=1)
        if not tied[layer].any():
            continue
        scale = (degrees + degrees.mean() / 4) ** -0.5
        left, pattern = _strongest(tied[layer] - p, scale)
        # What is left in the other layers too is a misfit, and no disagreement.
        left -= max(
            0,
            *(
                2 * pattern @ (tied[n] - chances[n]) @ pattern * totals[layer] / totals[n]
                for n in layers[layers != layer]
            ),
        )
        by_degree = np.outer(degrees, degrees / degrees.sum() / 2)
        if left > _LEFT_OVER * _strongest(tied[layer] - by_degree, scale)[0]:
            drawn = (_drawn(p, network.directed[layer], rng) for _ in range(_REPLICATES))
            if left > _ABOVE_NOISE * max(_strongest(ties - p, scale)[0] for ties in drawn):
                yield layer


def _drawn(p: Floats, directed: bool, rng: np.random.Generator) -> Floats:
    ties = (rng.random(p.shape, np.float32) < p).astype(np.float32)
    return ties if directed else np.triu(ties) + np.triu(ties).T


def _strongest(excess: Floats, scale: Floats) -> tuple[float, Floats]:
    """The leading eigenvalue of excess ties, with busy nodes scaled down, and its pattern."""
    matrix = (excess + excess.T) * np.outer(scale, scale)
    values, vectors = eigsh(matrix, 1, which="LA", v0=np.cos(np.arange(len(scale))), tol=1e-3)
    return float(values[0]), vectors[:, 0] * scale
