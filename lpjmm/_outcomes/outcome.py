"""An outcome's values, and the scale on which its kind is modelled."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lpjmm._base.types import Floats
from lpjmm._findings.predictions import within_range

KINDS = ("number", "positive", "binary", "ordered")


@dataclass(frozen=True, eq=False)
class Outcome:
    """`values` are by (wave, node), or one row if it was measured once. `columns` name the rows."""

    name: str
    kind: str
    columns: tuple[str, ...]
    values: Floats

    @property
    def has_waves(self) -> bool:
        return len(self.values) > 1

    @property
    def asked(self) -> list[int]:
        """The waves in which anyone has a value."""
        return np.flatnonzero(~np.isnan(self.values).all(axis=1)).tolist()

    @cached_property
    def distinct(self) -> Floats:
        return np.unique(self.values[~np.isnan(self.values)])

    @property
    def levels(self) -> int:
        """Of an ordered answer, and 0 for an amount."""
        return len(self.distinct) if self.kind in ("binary", "ordered") else 0

    @property
    def shift(self) -> float:
        """What lets an amount of zero have a logarithm: the smallest other one."""
        return float(self.distinct[1]) if self.distinct[0] == 0 else 0.0

    @cached_property
    def scores(self) -> Floats:
        """The number, the amount's logarithm, or the answer's place from 1."""
        if self.levels:
            places = np.searchsorted(self.distinct, self.values) + 1
            return np.where(np.isnan(self.values), np.nan, places)
        return np.log(self.values + self.shift) if self.kind == "positive" else self.values

    @cached_property
    def spread(self) -> float:
        return float(np.nanstd(self.scores))

    @cached_property
    def standard(self) -> Floats:
        return (self.scores - np.nanmean(self.scores)) / self.spread

    @property
    def response(self) -> Floats:
        """As outcomes.stan takes it."""
        return self.scores if self.levels else self.standard

    @property
    def unit(self) -> float:
        """Of the response, on the scale in which coefficients are given."""
        return 1.0 if self.levels else self.spread

    @property
    def scale(self) -> str:
        return "probit" if self.levels else "log" if self.kind == "positive" else "own units"

    def restored(self, responses: Floats, wave: int) -> Floats:
        """Predicted responses as values that it can have."""
        if self.levels:
            return self.distinct[responses.astype(int) - 1]
        values = responses * self.spread + np.nanmean(self.scores)
        if self.kind == "positive":
            return np.maximum(np.exp(values) - self.shift, 0)
        return within_range(values, self.values[wave][~np.isnan(self.values[wave])])
