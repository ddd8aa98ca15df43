"""What a report says of a fit's own columns: their associations, and why to doubt their effects."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError, InputWarning
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats, Ints
from lpjmm._findings.effects.asked_columns import asked_columns
from lpjmm._findings.effects.associations import associations, estimates
from lpjmm._findings.effects.regressions import Estimate
from lpjmm._model.copies import near_copies
from lpjmm._model.covariates import Covariate
from lpjmm._observed.observed import observed
from lpjmm._posterior.draws import Posterior
from lpjmm._summaries.column_strength import association, indicators

_NOTABLE, _LEVEL = 0.15, 0.01  # a column follows the map if it does so this strongly and clearly
_PAIRS, _DRAWS = 20_000, 15


@dataclass(frozen=True, eq=False)
class Overall:
    """The `estimates` are those of `Fit.associations`, for the `columns` that it kept."""

    estimates: list[Estimate]
    columns: list[Covariate]
    notes: list[str]
    copies: list[str]
    following: list[str]  # the columns that follow the map

    @property
    def table(self) -> pd.DataFrame:
        return associations(self.estimates)


def overall(posterior: Posterior, placed: Ints) -> Overall:
    terms, notes = posterior.terms, Notes()
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # they go in the report
        columns = asked_columns(None, terms, notes) if terms.columns else []
    try:
        found = estimates(observed(terms.network), columns)
    except InputError as error:
        found = []
        notes.say(f"The overall associations could not be measured. {error}")
    copies = [name for names in near_copies(terms.columns) for name in names]
    # In single draws, since a mean makes much of a spare dimension that leans to the attribute.
    maps = [posterior.draw(number)["z"] for number in posterior.picks(_DRAWS)]
    following = [
        column.name
        for column in terms.columns
        if np.mean([_follows(column, z, placed) for z in maps]) > 0.5
    ]
    return Overall(found, columns, notes, copies, following)


def _follows(column: Covariate, positions: Floats, placed: Ints) -> bool:
    if column.kind == "pairs":
        if len(placed) < 2:
            return False
        ends = np.random.default_rng(0).choice(placed, (2, _PAIRS))
        ends = ends[:, ends[0] != ends[1]]
        distances = np.linalg.norm(positions[ends[0]] - positions[ends[1]], axis=1)
        return association(np.c_[column.feature(*ends)], np.c_[distances]).strength >= _NOTABLE
    known = placed[~np.isnan(column.values[placed])]
    values = column.values[known]
    design = np.c_[values] if column.kind == "number" else indicators(values.astype(int))
    found = association(design, positions[known])
    return found.strength >= _NOTABLE and found.p_value < _LEVEL
