"""Waves: the effect of a pair's tie in the wave before."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from lpjmm._base.types import Floats, Ints
from lpjmm._model.contrasts import Contrast
from lpjmm._model.layer_times import Step
from lpjmm._model.term import Adds, Draw, Guess, Row, Start, Term, Words


class Persistence(Term):
    parameters = {"persistence": ("later_wave",)}
    is_symmetric = False

    @property
    def is_present(self) -> bool:
        return self.settings.waves

    @cached_property
    def _earlier(self) -> Floats:
        return earlier_ties(self.network.adjacency, self.times.steps)

    @cached_property
    def _untied(self) -> Floats:
        return self._earlier.min(axis=(1, 2))[:, None]

    @cached_property
    def _later(self) -> Ints:
        return np.array([later for _, later in self.times.steps], int)

    @property
    def name(self) -> str:
        return self.row_name("earlier tie", "of the pair")

    def data(self) -> dict[str, Any]:
        earlier = []
        if len(self._later):
            earlier = [
                *np.hstack([one._earlier.reshape(len(one._earlier), -1) for one in self.parts])
            ]
        return {"N_later": len(self._later), "later": self._later + 1, "earlier_ties_file": earlier}

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        later = guess.by_layer[guess.data["later"] - 1]
        return {"persistence": Start(0 * later, 2 * later)}

    def labels(self) -> dict[str, Any]:
        return {"later_wave": [self.network.layers[layer] for layer in self._later]}

    def adds_to_pairs(self, ends: Ints, typical: bool) -> Adds:
        earlier = 0 if typical else self._earlier[:, *ends]
        return lambda draw: [(self._by_layer(draw, 0)[:, None], earlier)]

    def rows(self, draws: Draw) -> Iterator[Row]:
        yield Contrast(self.name, "persistence", 0, 1), self._by_layer(draws, np.nan)

    def _by_layer(self, draws: Draw, others: float) -> Floats:
        found = np.full(draws["a"].shape, others, float)
        found[..., self._later] = draws["persistence"]
        return found

    def shifts(self, draw: Draw, ends: Ints, width: int) -> Iterator[list[Floats]]:
        ((lasting, earlier),) = self.adds_to_pairs(ends[:, :width], False)(draw)
        yield [lasting * (value - earlier) for value in (self._untied, self._untied + 1)]

    def additions(self, words: Words) -> Iterator[str]:
        yield "an effect of a tie in the wave before (average where that is missing)"


def earlier_ties(adjacency: Floats, steps: list[Step]) -> Floats:
    """For each wave, the ties of the one before, less their mean. Unknown ones are 0."""
    earlier, apart = np.zeros(adjacency.shape, np.float32), ~np.eye(adjacency.shape[1], dtype=bool)
    for before, later in steps:
        if not np.isnan(known := adjacency[before][apart]).all():
            earlier[later] = np.nan_to_num(adjacency[before] - np.nanmean(known)) * apart
    return earlier
