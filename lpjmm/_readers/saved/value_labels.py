"""The labels that Stata, SPSS and R give to codes."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from lpjmm._readers.options import Options
from lpjmm._readers.tables.cells import is_no_answer, scale_of


def without_codes(column: pd.Series, labels: Mapping[Any, str]) -> pd.Series:
    """Codes stay, but for those of no answer, and those of answers whose no is not 0."""
    gaps = [code for code, label in labels.items() if is_no_answer(label)]
    column = column.mask(column.isin(gaps))
    answers = {code: label for code, label in labels.items() if code not in gaps}
    scale = scale_of(answers.values(), Options()) or {}
    denials = [code for code, label in answers.items() if scale.get(label) == 0]
    if any(denials) and column.dropna().isin(list(answers)).all():
        return column.map(answers)
    nobody = [code for code, label in answers.items() if label.lower() in {"nobody", "no one"}]
    return column.astype(object).mask(column.isin(nobody), "nobody") if nobody else column
