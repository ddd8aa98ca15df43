"""One site's pairs in one layer, laid out for each of the regressions over sites."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lpjmm._base.types import Bools, Floats
from lpjmm._findings.effects.regressions import means_by_node, remoteness, sampled_pairs
from lpjmm._model import contrasts
from lpjmm._model.contrasts import Contrast
from lpjmm._model.covariates import Covariate
from lpjmm._model.main_effects import NodeFeature, node_features, roles_of
from lpjmm._observed.ties import Ties
from lpjmm._summaries.site_regressions import Pairs


@dataclass(frozen=True, eq=False)
class Asked:
    """A term whose coefficient is wanted: column `place` of the design, which is in `unit`s."""

    contrast: Contrast
    column: Covariate
    place: int
    unit: float
    values: Floats  # by pair. Without direction, a main effect's are those of one of the two nodes
    to_start: dict[int, Floats]  # what some columns gain if every pair is at the contrast's start
    feature: NodeFeature | None = None


@dataclass(eq=False)
class Design:
    """Every site gets the same columns, even where one of them is constant."""

    ties: Ties
    cells: Bools
    most: int  # of the ties, and of the other pairs
    asked: list[Asked] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._places, self.weights = sampled_pairs(self.ties, self.cells, self.most)
        self.ends, self.tied = self.ties.pairs.ends[:, self._places], self.ties.tied[self._places]
        self._columns: list[Floats] = []

    @property
    def is_telling(self) -> bool:
        return bool(self.tied.any() and not self.tied.all())

    def pairs(self) -> Pairs:
        return Pairs(np.column_stack(self._columns), self.tied, self.weights, self.ends)

    def shares(self, asked: Asked) -> Floats:
        """Of tied pairs, where the term is above its mean in this site and where it is not."""
        is_high = asked.values > np.average(asked.values, weights=self.weights) + 1e-9
        if is_high.all() or not is_high.any():
            return np.full(2, np.nan)
        sides = (is_high, ~is_high)
        return np.array([np.average(self.tied[s], weights=self.weights[s]) for s in sides])

    def with_similarities(self, columns: Sequence[Covariate], kind: str = "") -> "Design":
        """As in `regressions.similarities`."""
        for feature in (one for column in columns for one in node_features(column)):
            self._add_roles(feature.values[self.ends] / feature.column.unit)
        for column in columns:
            values, contrast = column.feature(*self.ends), contrasts.of_similarity(column)
            if kind:
                contrast = replace(contrast, name=f"{contrast.name} ({kind})", kind=kind)
            self._ask(contrast, column, values, column.unit)
            if column.kind != "category":
                means = means_by_node(values, self.ends, self.weights, self.ties.directed)
                self._add_roles(means / column.unit)
        return self

    def with_main_effects(self, columns: Sequence[Covariate]) -> "Design":
        """As in `regressions.main_effects`."""
        features = [one for column in columns for one in node_features(column)]
        places = [self._add_roles(f.values[self.ends] / f.column.unit) for f in features]
        for feature in (one for one in features if one.reference is None):
            self._add_roles(remoteness(feature.column.values)[self.ends])
        pairs = np.arange(len(self.weights))
        for number, feature in enumerate(features):
            for side, role in enumerate(roles_of(self.ties.directed)):
                nodes = self.ends[side if self.ties.directed else pairs % 2, pairs]
                unit, contrast = feature.column.unit, contrasts.of_main_effect(feature, role)
                to_start = {
                    places[n] + side: (start - features[n].values[nodes]) / unit
                    for n, (start, _) in contrasts.settings_of(features, number).items()
                }
                about = places[number] + side, unit, feature.values[nodes], to_start, feature
                self.asked.append(Asked(contrast, feature.column, *about))
        return self

    def with_other_tie(self, name: str, kind: str, other: Bools) -> "Design":
        values = other[self._places].astype(float)
        self._ask(Contrast(name, kind, 0, 1), Covariate(name, "pairs", values[:0]), values, 1)
        return self

    def _ask(self, contrast: Contrast, column: Covariate, values: Floats, unit: float) -> None:
        to_start = {(place := len(self._columns)): (contrast.ends[0] - values) / unit}
        self._columns.append(values / unit)
        self.asked.append(Asked(contrast, column, place, unit, values, to_start))

    def _add_roles(self, at_ends: Floats) -> int:
        """Returns the place of the first."""
        place = len(self._columns)
        self._columns += [*at_ends] if self.ties.directed else [at_ends.sum(axis=0)]
        return place
