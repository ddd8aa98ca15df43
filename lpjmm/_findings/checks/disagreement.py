"""Layers whose ties hold a pattern that the shared map leaves unexplained."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from lpjmm._base.advice import either, option
from lpjmm._base.labels import some
from lpjmm._base.types import Floats, Ints
from lpjmm._model.settings import EXTENDED
from lpjmm._network.network import Network, layers_of, positive_layers, ties_at
from lpjmm._observed.observed import observed
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.likely_pairs import picks_of, visits
from lpjmm._posterior.pairwise import predictors
from lpjmm._summaries import pairs

_DRAWS, _REPLICATES = 30, 3
_ABOVE_NOISE = 1.1
_LEFT_OVER = 0.5  # of the layer's strongest pattern


def disagreeing(posterior: Posterior) -> list[tuple[int, int]]:
    """Pairs of layers. Each chain is judged alone, as they may follow different layers."""
    network, settings = posterior.network, posterior.terms.settings
    if settings.model != EXTENDED or settings.has_own_maps or len(positive_layers(network)) < 2:
        return []
    ties, rng = observed(network), np.random.default_rng(settings.seed)
    count, length = posterior.draws["a"].shape[:2]
    picks = picks_of(posterior, count * _DRAWS)
    by_chain = (picks[picks // length == chain] for chain in np.unique(picks // length))
    missed = {
        n for own in by_chain for n in _unexplained(posterior, own, np.array(ties.cohesive), rng)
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


def _mean_chances(posterior: Posterior, picks: Ints) -> list[sparse.csr_array]:
    """Of each layer's observed pairs."""
    network, parts = posterior.network, []
    for chunk, own in visits(posterior, picks):
        ties = ties_at(network, chunk.ends)
        means = pairs.mean_probabilities(predictors(posterior, chunk, own), ties) * ~np.isnan(ties)
        means *= np.tile(chunk.weights * np.full(chunk.size, len(own) / len(picks)), 2)
        parts.append((means.astype(np.float32), chunk.ends.astype(np.int32)))
    values, ends = map(np.hstack, zip(*parts, strict=True))
    return [sparse.csr_array((row, tuple(ends)), (len(network.nodes),) * 2) for row in values]


def _unexplained(
    posterior: Posterior, picks: Ints, layers: Ints, rng: np.random.Generator
) -> Iterator[int]:
    network = posterior.network
    if len(layers) < 2:
        return
    chances = _mean_chances(posterior, picks)
    tied = [
        sparse.csr_array((np.ones(len(one.ties)), one.ends), chances[0].shape)
        for one in layers_of(network)
    ]
    for layer in layers.tolist():
        p, degrees = chances[layer], chances[layer].sum(axis=0) + chances[layer].sum(axis=1)
        if not tied[layer].nnz:
            continue
        scale = (degrees + degrees.mean() / 4) ** -0.5
        left, pattern = _strongest(tied[layer] - p, scale)
        # What is left in the other layers too is a misfit, and no disagreement.
        left -= max(
            0,
            *(
                2
                * pattern
                @ (tied[n] - chances[n])
                @ pattern
                * (tied[layer].nnz + 1)
                / (tied[n].nnz + 1)
                for n in layers[layers != layer]
            ),
        )
        if left > _LEFT_OVER * _strongest(tied[layer], scale, degrees / degrees.sum() ** 0.5)[0]:
            drawn = (_drawn(p, network.directed[layer], rng) for _ in range(_REPLICATES))
            if left > _ABOVE_NOISE * max(_strongest(ties - p, scale)[0] for ties in drawn):
                yield layer


def _drawn(p: sparse.csr_array, directed: bool, rng: np.random.Generator) -> sparse.csr_array:
    ties = p.copy()
    ties.data = (rng.random(p.nnz, np.float32) < p.data).astype(np.float32)
    return ties if directed else sparse.triu(ties) + sparse.triu(ties).T


def _strongest(
    ties: sparse.csr_array, scale: Floats, usual: Floats | None = None
) -> tuple[float, Floats]:
    """The leading eigenvalue of ties beyond the products of `usual`, with busy nodes scaled down,
    and its pattern."""
    both, less = ties + ties.T, 0 * scale if usual is None else usual
    matrix = LinearOperator(
        ties.shape,
        lambda x: scale * (both @ (scale * x) - less * (less @ (scale * x))),
        dtype=float,
    )
    values, vectors = eigsh(matrix, 1, which="LA", v0=np.cos(np.arange(len(scale))), tol=1e-3)
    return float(values[0]), vectors[:, 0] * scale
