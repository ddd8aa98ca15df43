"""CSV files in which users' text stays text."""

import re

import pandas as pd

# A spreadsheet may split a cell at these separators, and runs what starts with these signs.
_FORMULA = re.compile(r"(^\s*|[;\t\r\n]\s*)(?=[=+\-@])")


def inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    if not isinstance(cell, str) or re.fullmatch(r"-\d+(\.\d+)?", cell):
        return cell
    return _FORMULA.sub(r"\1'", cell)


def as_csv(table: pd.DataFrame) -> bytes:
    safe = table.rename(columns=inert)
    for place, kind in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(place, safe.iloc[:, place].map(inert))
    return safe.to_csv(index=False, float_format="%.8g").encode()
