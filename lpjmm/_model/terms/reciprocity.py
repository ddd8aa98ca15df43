"""Reciprocity: a pair's mutual outcome is exp(reciprocity) times as likely as independence says.

`p` is always Phi of the predictor, a tie's probability if the tie back is absent.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from lpjmm._base.types import Bools, Floats
from lpjmm._model.contrasts import Contrast
from lpjmm._model.term import Draw, Guess, Row, Start, Term, Words


class Reciprocity(Term):
    parameters = {"reciprocity": ("directed_layer",)}
    priors = {"reciprocity_sd": 3.0}
    is_symmetric = False

    @cached_property
    def layers(self) -> Bools:
        return np.array(self.network.directed) & self.settings.reciprocity

    @property
    def is_present(self) -> bool:
        return bool(self.layers.any())

    @property
    def name(self) -> str:
        return self.row_name("reciprocity", "of ties")

    def data(self) -> dict[str, Any]:
        return {"N_reciprocal": self.layers.sum(), "reciprocal": np.flatnonzero(self.layers) + 1}

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        variances = 2 * guess.by_layer[guess.data["reciprocal"] - 1]
        return {"reciprocity": Start(0 * variances, variances)}

    def named(self, chain: Draw) -> Draw:
        return {"reciprocity": chain["reciprocity"][:, self.layers]}

    def labels(self) -> dict[str, Any]:
        return {"directed_layer": [*compress(self.network.layers, self.layers)]}

    def rows(self, draws: Draw) -> Iterator[Row]:
        mutual = np.full(draws["a"].shape, np.nan)
        mutual[:, self.layers] = draws["reciprocity"]
        yield Contrast(self.name, "reciprocity", 0, 1), mutual

    def additions(self, words: Words) -> Iterator[str]:
        yield f"reciprocity (in {words.layers(self.layers)})"

    def prior_phrases(self, words: Words) -> Iterator[str]:
        yield f"{words.normal(self.priors['reciprocity_sd'])} for reciprocity"


def odds_factor(p_back: Floats, back: Floats, reciprocity: Floats | float) -> Floats:
    """What the other direction multiplies a tie's odds by. `back` is 0, 1 or NaN for unknown."""
    return 1 + np.expm1(reciprocity) * np.where(np.isnan(back), p_back, back)


def boosted(p: Floats, factor: Floats) -> Floats:
    return p * factor / (1 - p + p * factor)


def draw_pairs(
    p_out: Floats, p_back: Floats, reciprocity: float, rng: np.random.Generator
) -> tuple[Bools, Bools]:
    """One direction from its margin, and then the other given it."""
    out = rng.random(len(p_out)) < boosted(p_out, 1 + np.expm1(reciprocity) * p_back)
    return out, rng.random(len(p_out)) < boosted(p_back, np.exp(reciprocity * out))
