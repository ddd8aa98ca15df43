"""Layers whose ties hold a pattern that the shared map leaves unexplained."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.linalg import eigsh
from scipy.spatial.distance import cdist

from lpjmm._base.advice import either, option
from lpjmm._base.labels import some
from lpjmm._base.types import Floats
from lpjmm._model.settings import EXTENDED
from lpjmm._network.network import first_side, positive_layers
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.pairwise import predictors
from lpjmm._summaries import pairs
from lpjmm._summaries.chunks import chunks

_DRAWS, _REPLICATES = 30, 3
_FEWEST_TIES, _LONGER, _SURELY = 10, 0.1, 3.5  # standard deviations, and standard errors
_ABOVE_NOISE = 1.1
_LEFT_OVER = 0.5  # of the layer's strongest pattern


def disagreement(posterior: Posterior) -> str | None:
    """A warning, or None. Each chain is judged alone, as they may follow different layers."""
    network, settings = posterior.network, posterior.terms.settings
    if settings.model != EXTENDED or settings.has_own_maps or len(positive_layers(network)) < 2:
        return None
    chains = [posterior.of_chain(number) for number in range(len(posterior.draws["a"]))]
    if found := {layer for chain in chains for layer in _far_reaching(chain)}:
        return (
            f"The layers disagree: ties in {some([network.layers[n] for n in sorted(found)])} join "
            "nodes that other layers keep apart, which blurs the communities. If they are ties of "
            f"dislike, name them in the option {option('negative')}. If not, fit again with "
            f"{either('layer_maps=True', '--layer-maps')}."
        )
    rng = np.random.default_rng(settings.seed)
    if found := {layer for chain in chains for layer in _unexplained(chain, rng)}:
        return (
            "The layers disagree: the shared map misses a strong pattern of ties in "
            f"{some([network.layers[n] for n in sorted(found)])}, so its communities do not "
            f"describe every layer. Fit again with {either('layer_maps=True', '--layer-maps')}, or "
            f"with {either('waves=True', '--waves')} if the layers are in time order."
        )
    return None


def _far_reaching(chain: Posterior) -> Iterator[int]:
    """Layers whose ties are longer than those of the same nodes would be with random partners."""
    z = chain.draws["z"][0].mean(axis=0)
    distances = cdist(z, z)
    for layer in positive_layers(chain.network).tolist():
        ties = chain.network.adjacency[layer]
        tied, seen = (ties == 1) | (ties.T == 1), ~np.isnan(ties) | ~np.isnan(ties.T)
        np.fill_diagonal(seen, False)
        if (count := tied.sum() / 2) < _FEWEST_TIES:
            continue
        chance = np.outer(*[tied.sum(axis=0, dtype=float)] * 2) * seen
        mean = np.average(distances, weights=chance)
        spread = np.average((distances - mean) ** 2, weights=chance) ** 0.5
        if distances[tied].mean() - mean > spread * max(_LONGER, _SURELY / count**0.5):
            yield layer


def _unexplained(chain: Posterior, rng: np.random.Generator) -> Iterator[int]:
    network, layers = chain.network, positive_layers(chain.network)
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
