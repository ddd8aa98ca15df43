"""Giving a node table's columns their types."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._readers.tables.numbers import is_blank, is_number, parse_numbers
from lpjmm._readers.tables.table import Table

_CODE = re.compile(r"0\d+|\d{16,}")  # as a number it would lose a leading zero or its last digits
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_CATEGORIES = {"none", "-"}  # gaps among numbers, but answers among words


def id_series(cells: Sequence[str]) -> pd.Series:
    """Ids become numbers only where that keeps their spelling."""
    return pd.Series([int(cell) for cell in cells] if all(map(_WHOLE.fullmatch, cells)) else cells)


def typed_series(table: Table, index: int, codes: Sequence[str], decimal: str | None) -> pd.Series:
    """Numbers if all cells are, else text; gaps and `codes` are NaN in both."""
    cells = table.column(index)
    filled = [cell for cell in cells if not is_blank(cell) and cell not in codes]
    are_numbers = all(is_number(cell) and not _CODE.fullmatch(cell) for cell in set(filled))
    if are_numbers and not (filled and all(map(str.isalpha, filled))):
        with suppress(InputError):  # one whose decimal mark is open stays text
            numbers = parse_numbers(
                cells, codes=codes, decimal=decimal, separator=table.separator, where=table.where
            )
            whole = (np.abs(numbers) < 2**53).all() and (numbers % 1 == 0).all()
            return pd.Series(numbers.astype(int) if whole else numbers)
    gaps = {c for c in set(cells) if c in codes or (is_blank(c) and c.lower() not in _CATEGORIES)}
    return pd.Series([np.nan if cell in gaps else cell for cell in cells])


def as_declared(typed: pd.Series, given: pd.Series) -> pd.Series:
    """Categories whose labels are numbers, such as rooms, stay categories."""
    if pd.api.types.is_numeric_dtype(typed):
        return given.reset_index(drop=True).where(typed.notna())
    return typed
