"""The rows that `effects` and `associations` share: which two values of a term are compared."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lpjmm._base.types import Floats
from lpjmm._model.covariates import Covariate
from lpjmm._model.main_effects import NodeFeature

MAIN_KINDS = ("sender", "receiver", "activity")
_ROUND_NUMBERS = np.array([1, 2, 5, 10])


@dataclass(frozen=True)
class Contrast:
    """`start` and `end` are in the user's units, and the term's feature is less `centre`."""

    name: str
    kind: str
    start: float
    end: float
    centre: float = 0.0
    reference: str | None = None

    @property
    def ends(self) -> tuple[float, float]:
        return self.start - self.centre, self.end - self.centre

    def row(self, layer: str, figures: Iterable[float]) -> list[object]:
        return [layer, self.name, self.kind, self.start, self.end, *figures, self.reference]


def of_similarity(column: Covariate) -> Contrast:
    if column.kind == "category":
        return Contrast(column.name, column.kind, 0, 1)
    if column.kind == "number":
        return Contrast(column.name, column.kind, 0, round_step(column.values))
    return Contrast(column.name, column.kind, *_from_the_middle(column.values), column.average)


def of_main_effect(feature: NodeFeature, role: str) -> Contrast:
    start, end = _from_the_middle(feature.column.values) if feature.reference is None else (0, 1)
    return Contrast(main_name(feature, role), role, start, end, feature.centre, feature.reference)


def main_name(feature: NodeFeature, role: str) -> str:
    return f"{feature.name} ({role})"


def settings_of(features: list[NodeFeature], place: int) -> dict[int, tuple[float, float]]:
    """The two values of each feature that a main effect's contrast sets. A node that is given one
    level of a category loses any other."""
    feature = features[place]
    siblings = {n: (-f.centre,) * 2 for n, f in enumerate(features) if f.column is feature.column}
    return siblings | {place: of_main_effect(feature, "").ends}


def round_step(values: Floats) -> float:
    """1, 2 or 5 times a power of ten, near the standard deviation. It is no less than the gap
    between the two nearest values, and with only two values it is that gap."""
    levels, spread = np.unique(values[~np.isnan(values)]), float(np.nanstd(values, ddof=1))
    least = float(np.diff(levels).min())
    steps = _ROUND_NUMBERS * 10.0 ** np.floor(np.log10(spread))
    step = float(steps[np.abs(np.log(steps / spread)).argmin()])
    return least if len(levels) == 2 else max(step, least)


def _from_the_middle(values: Floats) -> tuple[float, float]:
    """A round step from the median, unless that would leave the range of the values."""
    step = round_step(values)
    start = max(min(np.nanmedian(values), np.nanmax(values) - step), np.nanmin(values))
    return float(start), float(start + step)
