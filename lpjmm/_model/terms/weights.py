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
from lpjmm._network.network import layers_of

MOST_LEVELS = 5
_FEWEST_WEIGHTS = 10


class Weights(Term):
    parameters = {"weight_slope": ("weighted_layer",), "weight_cut": ("cut",)}
    priors = {"weight_slope_sd": 2.0, "cuts_sd": 5.0}

    @cached_property
    def tops(self) -> list[Floats]:
        """For each layer, the highest weight of each level. All sites share them."""
        if isinstance(self.whole, Weights):
            return self.whole.tops
        layers = layers_of(self.network)
        return [level_tops(one.weights if self.settings.weights else None) for one in layers]

    @cached_property
    def levels(self) -> list[Ints]:
        """For each layer, each tie's level from 1; 0 where it has none."""
        return [
            np.where(np.isnan(layer.weights), 0, tops.searchsorted(layer.weights) + 1)
            if len(tops) and layer.weights is not None
            else np.zeros(len(layer.ties), int)
            for layer, tops in zip(layers_of(self.network), self.tops, strict=True)
        ]

    @cached_property
    def counts(self) -> Ints:
        """Of each layer's levels."""
        return np.array([*map(len, self.tops)])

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


def level_tops(weights: Floats | None) -> Floats:
    """Equal weights share a level, and levels hold about equal numbers of ties where that allows.
    Weights that are all equal, or very few, have no levels."""
    values = pd.Series(weights, dtype=float).dropna()
    if len(values) < _FEWEST_WEIGHTS or values.nunique() < 2:
        return np.zeros(0)
    levels = values
    if values.nunique() > MOST_LEVELS:
        levels = np.floor(MOST_LEVELS * (values.rank() - 0.5) / len(values))
    return values.groupby(levels).max().to_numpy()


def draw_weights(eta: Floats, slope: Floats, rng: np.random.Generator) -> Floats:
    """Positive weights whose levels, wherever they are cut, are an ordered logit in `eta`."""
    return np.exp(slope * eta + rng.logistic(size=eta.shape))
