"""The table that `effects` and `associations` share, with a row for each layer and contrast."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from lpjmm._model.contrasts import MAIN_KINDS, main_name
from lpjmm._model.covariates import Covariate
from lpjmm._model.main_effects import node_features

_COLUMNS = [
    *("layer", "term", "kind", "from", "to"),
    *("coefficient", "coefficient_q2.5", "coefficient_q97.5"),
    *("probability_from", "probability_to", "change", "change_q2.5", "change_q97.5"),
    "reference",
]


def column_of(term: str, columns: Iterable[Covariate]) -> Covariate | None:
    """The one to which a row belongs."""
    for column in columns:
        mains = (main_name(f, role) for f in node_features(column) for role in MAIN_KINDS)
        if term == column.name or term in mains:
            return column
    return None


def as_table(rows: list[list[object]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=_COLUMNS).set_index(["layer", "term"])


def direction(table: pd.DataFrame) -> np.ndarray:
    """1 or -1 for each row whose 95% interval leaves out zero, and otherwise 0."""
    return (1 * (table["coefficient_q2.5"] > 0) - (table["coefficient_q97.5"] < 0)).to_numpy(int)
