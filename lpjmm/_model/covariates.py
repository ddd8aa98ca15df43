"""Covariates: what users say about nodes or pairs, as a feature of each pair."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lpjmm._base.types import Bools, Floats, Ints

_ROUND_NUMBERS = np.array([1, 2, 5, 10])


@dataclass(frozen=True, eq=False)
class Covariate:
    """`values` has a number or a category's code for each node, or a number for each pair."""

    name: str
    kind: str  # "number", "category" or "pairs"
    values: Floats
    levels: tuple[str, ...] = ()  # by code. Formats 1 and 2 did not save them
    other_side: Bools | None = None  # in a two-mode network, the nodes that the column is not for
    from_table: bool = False
    by_layer: "tuple[Covariate, ...]" = ()  # if it changes by wave. `values` then sum those up
    sources: tuple[str, ...] = ()  # the node table's columns for those waves
    whole: "Covariate | None" = None  # all its values, if these are one site's or one wave's

    @property
    def scale(self) -> "Covariate":
        """What sets its units, levels and contrasts, which all sites and waves share."""
        return self.whole or self

    def in_layer(self, layer: int) -> "Covariate":
        return self.by_layer[layer] if self.by_layer else self

    def among(self, nodes: Ints) -> "Covariate":
        values = self.values[np.ix_(*[nodes] * self.values.ndim)]
        by_layer = tuple(one.among(nodes) for one in self.by_layer)
        return replace(self, values=values, by_layer=by_layer, whole=self.scale)

    @property
    def is_paired(self) -> bool:
        """Whether it can compare the two nodes of a pair."""
        return self.other_side is None

    @property
    def gaps(self) -> Bools:
        return np.isnan(self.values) & (True if self.other_side is None else ~self.other_side)

    def label(self, code: int) -> str:
        return self.levels[code] if self.levels else f"level {code + 1}"

    def feature(self, sources: Ints, targets: Ints) -> Floats:
        """The difference, the agreement or the centred value; the average where it is unknown."""
        if self.kind == "pairs":
            return np.nan_to_num(self.values[sources, targets] - self.average)
        gap = np.abs(self.values[sources] - self.values[targets])
        known = gap if self.kind == "number" else 1.0 * (gap == 0)
        return np.where(np.isnan(gap), self.average, known) if self._has_gaps else known

    @cached_property
    def _has_gaps(self) -> bool:
        return bool(np.isnan(self.values).any())

    @property
    def typical(self) -> float:
        """The feature of an average pair."""
        return 0.0 if self.kind == "pairs" else self.average

    @cached_property
    def average(self) -> float:
        """Over the pairs for which it is known."""
        known = np.sort(self.values[~np.isnan(self.values)])
        if self.whole and len(known) < 2:
            return self.whole.average
        if self.kind == "pairs":
            return float(known.mean())
        count = len(known)
        if self.kind == "number":
            total = 2 * (known - known.mean()) @ (2 * np.arange(count) - count + 1)
        else:
            sizes = np.unique(known, return_counts=True)[1]
            total = sizes @ (sizes - 1)
        return float(total / (count * (count - 1)))

    @cached_property
    def unit(self) -> float:
        """The change of the feature to which the prior of its effect refers."""
        return 1.0 if self.kind == "category" else self.scale._spread

    @cached_property
    def _spread(self) -> float:
        return float(np.nanstd(self.values, ddof=1))

    @cached_property
    def step(self) -> float:
        """1, 2 or 5 times a power of ten, near the standard deviation. It is no less than the gap
        between the two nearest values, and with only two values it is that gap."""
        levels = np.unique(self.values[~np.isnan(self.values)])
        least = float(np.diff(levels).min())
        steps = _ROUND_NUMBERS * 10.0 ** np.floor(np.log10(self._spread))
        step = float(steps[np.abs(np.log(steps / self._spread)).argmin()])
        return least if len(levels) == 2 else max(step, least)

    @cached_property
    def from_the_middle(self) -> tuple[float, float]:
        """A step from the median, unless that would leave the range of the values."""
        low, middle, high = np.nanquantile(self.values, [0, 0.5, 1])
        start = float(max(min(middle, high - self.step), low))
        return start, start + self.step


def over_waves(waves: Sequence[Covariate], sources: Sequence[str]) -> Covariate:
    """One for each layer, as one. A node's own value is its mean, or its first category."""
    table = pd.DataFrame(np.transpose([one.values for one in waves]))
    first, whole = waves[0], replace(waves[0], values=table.to_numpy().ravel(), whole=None)
    values = table.mean(axis=1) if first.kind == "number" else table.bfill(axis=1)[0]
    by_layer = tuple(replace(one, whole=whole) for one in waves)
    return replace(
        first, values=values.to_numpy(), by_layer=by_layer, sources=tuple(sources), whole=whole
    )


def as_series(covariate: Covariate) -> pd.Series:
    """A covariate of nodes as a column: numbers, or labels."""
    if covariate.kind == "number":
        return pd.Series(covariate.values)
    codes = np.nan_to_num(covariate.values, nan=-1).astype(int)
    labels = [*map(covariate.label, range(codes.max() + 1))]
    return pd.Series(pd.Categorical.from_codes(codes, labels))
