"""Tie weights, of which the model sees only a few ordered levels."""

from collections.abc import Iterator
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logit

from lpjmm._base.types import Floats, Ints
from lpjmm._model.term import Draw, Guess, Start, Term, Words
from lpjmm._network.network import Network

MOST_LEVELS = 5
_FEWEST_WEIGHTS = 10


class Weights(Term):
    parameters = {"weight_slope": ("weighted_layer",), "weight_cut": ("cut",)}
    priors = {"weight_slope_sd": 2.0, "cuts_sd": 5.0}

    @cached_property
    def levels(self) -> Ints:
        if self.settings.weights:
            return weight_levels(self.network)
        return np.zeros(self.network.adjacency.shape, np.int8)

    @cached_property
    def counts(self) -> Ints:
        """Of each layer's levels."""
        return self.levels.max(axis=(1, 2)).astype(int)

    @property
    def is_present(self) -> bool:
        return self.settings.weights and bool(self.counts.any())

    def data(self) -> dict[str, Any]:
        layers = np.flatnonzero(self.counts)
        return {"N_weighted": len(layers), "weighted": layers + 1, "levels": self.counts}

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        (layers, _, _, levels), values = guess.data["ties"].T, np.zeros(0)
        for layer in guess.data["weighted"]:
            ties = np.bincount(levels[layers == layer])[1:]
            cuts = logit(ties.cumsum()[:-1] / ties.sum())
            values = np.r_[values, 0.0, cuts[0], np.log(np.diff(cuts))]
        return {"weights": Start(values, np.repeat(2 * guess.by_layer, guess.data["levels"]))}

    def named(self, chain: Draw) -> Draw:
        used = np.arange(chain["cuts"].shape[2]) < self.counts[:, None] - 1
        slopes = chain["weight_slope"][:, self.counts > 0]
        return {"weight_slope": slopes, "weight_cut": chain["cuts"][:, used]}

    def labels(self) -> dict[str, Any]:
        counts = zip(self.network.layers, self.counts, strict=True)
        return {
            "weighted_layer": [*compress(self.network.layers, self.counts)],
            "cut": [f"{layer}, {level}" for layer, count in counts for level in range(1, count)],
        }

    def additions(self, words: Words) -> Iterator[str]:
        yield f"an ordered logit for the ranks of the weights (in {words.layers(self.counts)})"

    def prior_phrases(self, words: Words) -> Iterator[str]:
        yield f"{words.normal(self.priors['weight_slope_sd'])} for the weights' slopes"
        yield f"{words.normal(self.priors['cuts_sd'])} for their cut points"


def weight_levels(network: Network) -> Ints:
    """Each tie's level from 1, by (layer, source, target); 0 where there is none.

    Equal weights share a level, and levels hold about equal numbers of ties where that allows.
    A layer whose weights are all equal, or very few, has no levels.
    """
    levels = np.zeros(network.adjacency.shape, np.int8)
    if network.weights is None:
        return levels
    for found, ties, weights in zip(levels, network.adjacency, network.weights, strict=True):
        known = (ties == 1) & ~np.isnan(weights)
        values = weights[known]
        if len(values) < _FEWEST_WEIGHTS or not np.ptp(values):
            continue
        if len(np.unique(values)) > MOST_LEVELS:
            values = np.floor(
                MOST_LEVELS * (pd.Series(values).rank().to_numpy() - 0.5) / len(values)
            )
        found[known] = np.unique(values, return_inverse=True)[1] + 1
    return levels


def draw_weights(eta: Floats, slope: Floats, rng: np.random.Generator) -> Floats:
    """Positive weights whose levels, wherever they are cut, are an ordered logit in `eta`."""
    return np.exp(slope * eta + rng.logistic(size=eta.shape))
