"""Predictions for a chunk of pairs, streamed over draws.

`ties` has both directions, and each draw is a predictor with each layer's reciprocity.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.special import log_ndtr, ndtr

from lpjmm._base.types import Bools, Floats
from lpjmm._model.terms.reciprocity import boosted, odds_factor
from lpjmm._summaries.chunks import reverse
from lpjmm._summaries.statistics import draw_ties

Draws = Iterable[tuple[Floats, Floats]]


def probabilities(eta: Floats, reciprocities: Floats, backs: Floats) -> Floats:
    """Each tie's probability given the tie back, which is NaN where it is not known."""
    p = ndtr(eta)
    for layer in np.flatnonzero(reciprocities):
        factor = odds_factor(reverse(p[layer]), backs[layer], reciprocities[layer])
        p[layer] = boosted(p[layer], factor)
    return p


def mean_probabilities(draws: Draws, ties: Floats) -> Floats:
    backs, total, count = reverse(ties), np.zeros((1, 1)), 0
    for eta, reciprocities in draws:
        total, count = total + probabilities(eta, reciprocities, backs), count + 1
    return np.tile(total / count, ties.shape[1] // total.shape[-1])


def log_likelihoods(draws: Draws, ties: Floats, wanted: Bools) -> Iterator[Floats]:
    """For each draw, the log-likelihood of each wanted pair given all the others."""
    layers = [
        (np.flatnonzero(seen), 2 * values[seen] - 1, reverse(values)[seen])
        for values, seen in zip(ties, wanted, strict=True)
    ]
    for draw in draws:
        parts = []
        for eta, reciprocity, (seen, sign, back) in zip(*draw, layers, strict=True):
            signed = sign * eta.take(seen, mode="wrap")
            likelihood = ndtr(signed)
            part = np.log(likelihood) if (likelihood > 1e-300).all() else log_ndtr(signed)
            if reciprocity:
                factor = odds_factor(ndtr(reverse(eta)[seen]), back, reciprocity)
                factor = np.where(sign > 0, factor, 1 / factor)
                part += np.log(factor / (1 - likelihood + likelihood * factor))
            parts.append(part)
        yield np.concatenate(parts)


def predicted_ties(draws: Draws, wanted: Bools, rng: np.random.Generator) -> Iterator[Bools]:
    """For each draw, a new outcome for each wanted pair."""
    places = [np.flatnonzero(cells) for cells in wanted]
    for eta, reciprocities in draws:
        layers = zip(ndtr(eta), reciprocities, places, strict=True)
        yield np.concatenate([draw_ties(*layer, rng) for layer in layers])


def pointwise_waic(draws: Iterable[Floats]) -> Floats:
    """From `log_likelihoods`: each pair's log predictive density, and the variance of its log."""
    density = total = squares = np.zeros(())
    count = 0
    for log_likelihood in draws:
        density = density + np.exp(log_likelihood)
        total, squares, count = total + log_likelihood, squares + log_likelihood**2, count + 1
    mean = total / count
    # The mean is a lower bound, which stands in where every draw's likelihood underflows.
    log_density = np.where(density > 0, np.log(np.maximum(density, 1e-300) / count), mean)
    return np.array([log_density, np.maximum(squares - count * mean**2, 0) / (count - 1)])
