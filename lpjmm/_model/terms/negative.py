"""Layers of dislike, whose theta may have either sign."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lpjmm._model.term import Guess, Start, Term, Words


class Negative(Term):
    priors = {"negative_theta_sd": 1.0}

    @property
    def is_present(self) -> bool:
        return any(self.network.negative)

    def data(self) -> dict[str, Any]:
        layers = np.flatnonzero(self.network.negative)
        return {"N_negative": len(layers), "negative": layers + 1}

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        layers = guess.data["negative"] - 1
        return {"negative_theta": Start(guess.theta[layers], 0.3 * guess.by_layer[layers])}

    def additions(self, words: Words) -> Iterator[str]:
        yield f"a weight of distance of either sign (in {words.layers(self.network.negative)})"

    def prior_phrases(self, words: Words) -> Iterator[str]:
        normal = words.normal(self.priors["negative_theta_sd"])
        yield f"{normal} for a negative layer's weight of distance"
