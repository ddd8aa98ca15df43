"""Waves: the effect of a pair's tie in the wave before."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from lpjmm._base.types import Floats, Ints
from lpjmm._model.contrasts import Contrast
from lpjmm._model.term import Adds, Draw, Guess, Row, Start, Term, Words


class Persistence(Term):
    parameters = {"persistence": ("later_wave",)}
    is_symmetric = False

    @property
    def is_present(self) -> bool:
        return self.settings.waves

    @cached_property
    def _earlier(self) -> Floats:
        return earlier_ties(self.network.adjacency)

    @cached_property
    def _untied(self) -> Floats:
        return self._earlier.min(axis=(1, 2))[:, None]

    def data(self) -> dict[str, Any]:
        earlier = [*self._earlier] if self.is_present else []
        return {"has_waves": int(self.is_present), "earlier_ties_file": earlier}

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        later = guess.by_layer[1:] if guess.data["has_waves"] else np.zeros(0)
        return {"persistence": Start(0 * later, 2 * later)}

    def labels(self) -> dict[str, Any]:
        return {"later_wave": self.network.layers[1:]}

    def adds_to_pairs(self, ends: Ints, typical: bool) -> Adds:
        earlier = 0 if typical else self._earlier[:, *ends]
        return lambda draw: [(np.r_[0, draw["persistence"]][:, None], earlier)]

    def rows(self, draws: Draw) -> Iterator[Row]:
        lasting = np.pad(draws["persistence"], ((0, 0), (1, 0)), constant_values=np.nan)
        yield Contrast(self.row_name("earlier tie", "of the pair"), "persistence", 0, 1), lasting

    def shifts(self, draw: Draw, ends: Ints, width: int) -> Iterator[list[Floats]]:
        ((lasting, earlier),) = self.adds_to_pairs(ends[:, :width], False)(draw)
        yield [lasting * (value - earlier) for value in (self._untied, self._untied + 1)]

    def additions(self, words: Words) -> Iterator[str]:
        yield "an effect of a tie in the wave before (average where that is missing)"


def earlier_ties(adjacency: Floats) -> Floats:
    """For each wave, the ties of the one before, less their mean. Unknown ones are 0."""
    earlier, apart = np.zeros(adjacency.shape, np.float32), ~np.eye(adjacency.shape[1], dtype=bool)
    for feature, before in zip(earlier[1:], adjacency, strict=False):
        feature[:] = np.nan_to_num(before - np.nanmean(before[apart])) * apart
    return earlier
