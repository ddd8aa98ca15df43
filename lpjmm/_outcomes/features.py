"""Predictors as the columns of a regression."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lpjmm._base.types import Floats, Ints
from lpjmm._model.covariates import Covariate
from lpjmm._model.main_effects import node_features

_SPREAD_OF_A_LEVEL = 0.5  # at its largest
_FEWEST_MARKED = 3  # rows, for a feature that only marks them


@dataclass(frozen=True, eq=False)
class Feature:
    """One of its `values` stands for `unit` of the user's. One without a `term` is not reported."""

    values: Floats
    term: str | None = None
    unit: float = 1.0
    reference: str | None = None


def marker(rows: np.ndarray) -> list[Feature]:
    """An intercept for these rows, unless they are nearly none or nearly all."""
    is_telling = _FEWEST_MARKED <= rows.sum() <= len(rows) - _FEWEST_MARKED
    return [Feature(rows - rows.mean())] * int(is_telling)


def features_of(
    predictors: Sequence[Covariate], nodes: Ints, layers: Ints | None = None
) -> list[Feature]:
    """For a row of each of the `nodes`. One that changes has its value in that row's layer."""
    found = []
    for predictor in predictors:
        values = predictor.values[nodes]
        if predictor.by_layer and layers is not None:
            values = np.array([one.values for one in predictor.by_layer])[layers, nodes]
        if np.isnan(values).all():
            continue
        unit = predictor.unit if predictor.kind == "number" else _SPREAD_OF_A_LEVEL
        for one in node_features(
            Covariate(predictor.name, predictor.kind, values, predictor.levels)
        ):
            if np.ptp(one.values) > 1e-9 * unit:
                found.append(Feature(one.values / unit, one.name, unit, one.reference))
        found += marker(np.isnan(values))
    return found


def as_matrix(features: Sequence[Feature], rows: int) -> Floats:
    return (
        np.array([one.values - one.values.mean() for one in features])
        .reshape(len(features), rows)
        .T
    )
