"""The rows that `effects` and `associations` share: which two values of a term are compared."""

from collections.abc import Iterable
from dataclasses import dataclass

from lpjmm._model.covariates import Covariate
from lpjmm._model.main_effects import NodeFeature

MAIN_KINDS = ("sender", "receiver", "activity")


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
        return Contrast(column.name, column.kind, 0, column.scale.step)
    return Contrast(column.name, column.kind, *column.scale.from_the_middle, column.average)


def of_main_effect(feature: NodeFeature, role: str) -> Contrast:
    start, end = feature.column.scale.from_the_middle if feature.reference is None else (0, 1)
    return Contrast(main_name(feature, role), role, start, end, feature.centre, feature.reference)


def main_name(feature: NodeFeature, role: str) -> str:
    return f"{feature.name} ({role})"


def settings_of(features: list[NodeFeature], place: int) -> dict[int, tuple[float, float]]:
    """The two values of each feature that a main effect's contrast sets. A node that is given one
    level of a category loses any other."""
    feature = features[place]
    siblings = {n: (-f.centre,) * 2 for n, f in enumerate(features) if f.column is feature.column}
    return siblings | {place: of_main_effect(feature, "").ends}
