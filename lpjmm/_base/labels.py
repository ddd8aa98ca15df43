"""Values that users give by node."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._base.types import Ints


def some(items: Sequence[object], most: int = 5) -> str:
    """A short list for a message."""
    shown = ", ".join(repr(item) for item in items[:most])
    return shown + (f" and {len(items) - most} more" if len(items) > most else "")


def natural_order(names: Iterable[str]) -> list[str]:
    def key(name: str) -> tuple[list[str | int], str]:
        parts = re.split(r"(\d{1,18})", name)
        return [int(part) if n % 2 else part for n, part in enumerate(parts)], name

    return sorted(names, key=key)


def by_node(name: str, values: Any, nodes: Sequence[object]) -> pd.DataFrame:
    """One row a node. Labelled values are matched by id; arrays and lists by position."""
    if isinstance(values, Mapping):
        values = pd.Series(values)
    if isinstance(values, pd.Series | pd.DataFrame):
        table = pd.DataFrame(values)
        if table.index.is_unique and set(table.index) == set(nodes):
            return table.loc[list(nodes)]
        if not isinstance(table.index, pd.RangeIndex) or table.index.start != 0:
            odd = [*(node for node in nodes if node not in table.index)]
            odd += table.index[~table.index.isin(nodes) | table.index.duplicated()].tolist()
            raise InputError(
                f"The index of {name} must hold each node once, but differs at {some(odd)}. "
                "Fix it, or pass an array in the order of the nodes."
            )
    else:
        try:
            table = pd.DataFrame(values if isinstance(values, np.ndarray) else list(values))
        except (TypeError, ValueError):
            raise InputError(f"{name} needs one value for each node; got {values!r}.") from None
    if len(table) != len(nodes):
        raise InputError(
            f"{name} needs one value for each of {len(nodes)} nodes; got {len(table)}."
        )
    return table


def pair_places(pairs: Any, nodes: Sequence[object]) -> Ints:
    """From pairs of ids to the places of their sources and targets, as two rows."""
    rows = pairs.to_numpy(object) if isinstance(pairs, pd.DataFrame) else pairs
    ids = np.array([*rows] if isinstance(rows, Iterable) else rows, object)
    if ids.size and ids.shape[1:] != (2,):
        raise InputError(
            "pairs must be a list of (source, target), or a table of two such columns."
        )
    places = pd.Index(nodes, dtype=object).get_indexer(pd.Index(ids.ravel(), dtype=object))
    if (places < 0).any():
        unknown = pd.unique(ids.ravel()[places < 0]).tolist()
        raise InputError(
            f"pairs names {some(unknown)}, but the nodes are {some(nodes)}. Use their ids."
        )
    return places.reshape(-1, 2).T


def categories(name: str, labels: Any, nodes: Sequence[object]) -> pd.Categorical:
    table = by_node(name, labels, nodes)
    if table.shape[1] != 1 or table.isna().to_numpy().any():
        raise InputError(f"{name} needs exactly one label for each node, with none missing.")
    return pd.Categorical(table.iloc[:, 0])


def group_codes(name: str, labels: Any, nodes: Sequence[object]) -> Ints:
    return categories(name, labels, nodes).codes.astype(int)
