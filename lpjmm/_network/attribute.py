"""Validating the attribute, and reducing several columns to one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.advice import as_category, either
from lpjmm._base.errors import InputError
from lpjmm._base.labels import by_node
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats, NodeId

_FEWEST_KNOWN = 3
_HIGHEST_CODE = 12


def count_codes(values: Floats) -> int:
    """The number of distinct values if they look like a category coded 1, 2, 3..., or else 0."""
    known = values[~np.isnan(values)]
    levels = np.unique(known)
    numbered = len(levels) and levels[0] in (0, 1) and levels[-1] <= _HIGHEST_CODE
    repeated = len(known) >= 2 * len(levels)
    return len(levels) if numbered and repeated and not (levels % 1).any() else 0


def make_attribute(values: Any, nodes: Sequence[NodeId], notes: Notes) -> tuple[Floats, str]:
    """Return one number a node, with NaN where it is missing, and the attribute's name."""
    table = by_node("attribute", values, nodes)
    if table.shape[1] == 0:
        raise InputError("attribute has no columns. Give at least one, or None.")
    unnamed = "attribute" if table.shape[1] == 1 else "column {}"
    names = [
        name if isinstance(name, str) else unnamed.format(place + 1)
        for place, name in enumerate(table.columns)
    ]
    columns = np.column_stack(
        [_numbers(name, table.iloc[:, place], nodes) for place, name in enumerate(names)]
    )
    if len(names) == 1:
        _require_variation(names[0], columns[:, 0])
        if (count := count_codes(columns[:, 0])) > 2:  # two codes give the right distances
            notes.warn(
                f"The attribute {names[0]!r} has only {count} whole values, and is taken as a "
                "quantity, so that 1 is nearer to 2 than to 3. If they are codes of a category, "
                f"use analyze, and {as_category(names[0])}."
            )
        return columns[:, 0], names[0]
    return _first_component(columns, names, notes)


def _numbers(name: str, column: pd.Series, nodes: Sequence[NodeId]) -> Floats:
    numbers = pd.to_numeric(column.astype(object), errors="coerce").to_numpy(float, na_value=np.nan)
    bad = np.flatnonzero(column.notna().to_numpy() & ~np.isfinite(numbers))
    if len(bad):
        raise InputError(
            f"The attribute must be numeric, but {name!r} is {column.tolist()[bad[0]]!r} for node "
            f"{nodes[bad[0]]!r}. Use finite numbers, and NaN for a missing value."
        )
    return numbers


def _require_variation(name: str, values: Floats) -> None:
    known = values[~np.isnan(values)]
    if len(known) < _FEWEST_KNOWN:
        raise InputError(
            f"{name!r} is known for {len(known)} nodes, and at least {_FEWEST_KNOWN} are needed. "
            "Choose another attribute."
        )
    if np.ptp(known) <= 1e-13 * np.abs(known).max():
        raise InputError(
            f"{name!r} is constant ({known[0]:g}), so it says nothing about the nodes. Choose "
            f"another attribute, or none with {either('the model', '--model')} 'lpcm'."
        )


def _first_component(columns: Floats, names: list[str], notes: Notes) -> tuple[Floats, str]:
    complete = ~np.isnan(columns).any(axis=1)
    for name, column in zip(names, columns[complete].T, strict=True):
        _require_variation(name, column)
    scores = (columns - columns[complete].mean(axis=0)) / columns[complete].std(axis=0, ddof=1)
    variances, directions = np.linalg.eigh(np.cov(scores[complete], rowvar=False))
    loadings = directions[:, -1] * (-1 if directions[0, -1] < 0 else 1)
    share = variances[-1] / variances.sum()
    weights = ", ".join(f"{name} {w:+.2f}" for name, w in zip(names, loadings, strict=True))
    notes.say(
        f"The attribute is the first principal component of the standardised columns ({weights}); "
        f"it holds {share:.0%} of their variance."
    )
    if partial := int((~complete & ~np.isnan(columns).all(axis=1)).sum()):
        notes.warn(f"{partial} node(s) lack some attribute columns, so their attribute is missing.")
    return scores @ loadings, f"first component of {', '.join(names)} ({share:.0%} of variance)"
