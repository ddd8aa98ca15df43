"""The node table's columns as numbers or categories, for describing and colouring nodes."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import by_node, some
from lpjmm._base.notes import Notes
from lpjmm._network.attribute import count_codes
from lpjmm._network.codes import codes_by_column
from lpjmm._network.network import Network

MISSING = "(missing)"
_MOST_EXACT = 2**53


def node_table(network: Network) -> pd.DataFrame:
    """The node table, and the attribute if it is not among its columns. Names are unique text,
    rows follow the nodes, and an empty cell is missing."""
    columns: dict[str, pd.Series] = {}
    if network.node_data is not None:
        table = by_node("the node table", network.node_data, network.nodes)
        for name, column in table.reset_index(drop=True).items():
            columns[free_name(str(name), columns)] = _typed(column)
    if (x := network.attribute) is not None and attribute_column(network, columns) is None:
        columns[free_name(network.attribute_name, columns)] = pd.Series(x)
    return pd.DataFrame(columns, range(len(network.nodes)))


def held_columns(network: Network) -> dict[str, pd.Series]:
    """Those of `network.node_data`, in its order, by the names that users see."""
    width = 0 if network.node_data is None else network.node_data.shape[1]
    return dict(node_table(network).iloc[:, :width].items())


def attribute_column(network: Network, columns: Mapping[str, pd.Series]) -> str | None:
    """The first column that holds the attribute, with those of its name first."""
    if (x := network.attribute) is None:
        return None
    for name in sorted(columns, key=lambda name: name != network.attribute_name):
        if is_numeric(columns[name]) and np.array_equal(columns[name], x, equal_nan=True):
            return name
    return None


def coded_columns(network: Network, columns: Mapping[str, pd.Series]) -> dict[str, list[str]]:
    """What looks like a code for no answer in each, and was not declared to be a value."""
    if network._taken_literally is None:
        return {}
    numeric = {name: column for name, column in columns.items() if is_numeric(column)}
    found = codes_by_column(numeric, network._taken_literally)
    return {name: codes for name, codes in found.items() if not is_the_ids(columns[name], network)}


def described_columns(network: Network, kinds: Mapping[str, str]) -> dict[str, pd.Series]:
    """Floats for quantities and text categories for the rest, without a copy of the nodes' names.

    `kinds` says which columns are known to be a "number" or a "category". Other small whole
    numbers that count from 0 or 1 are codes.
    """
    columns = dict(node_table(network).items())
    if (attribute := attribute_column(network, columns)) is not None:
        kinds = {attribute: "number", **kinds}
    for name, codes in coded_columns(network, columns).items():
        columns[name] = columns[name].mask(columns[name].isin([*map(float, codes)]))
        Notes().warn(
            f"In {name!r}, {some(codes)} is taken for a code for no answer. If it is a real value, "
            f"set the option {option('literal')}."
        )
    described = {}
    for name, column in columns.items():
        kind = kinds.get(name)
        if kind is None and is_the_ids(column, network):
            continue
        if is_numeric(column) and kind != "category":
            numbers = column.astype(float).where(np.isfinite)
            if kind == "number" or not count_codes(numbers.to_numpy()):
                described[name] = numbers
                continue
        described[name] = as_text(column)
    return described


def column_lines(network: Network) -> list[str]:
    """Each column's kind and gaps, as a fit will take them."""
    lines, coded = [], coded_columns(network, dict(node_table(network).items()))
    for name, column in described_columns(network, {}).items():
        levels = [] if is_numeric(column) else column.cat.categories.tolist()
        if column.isna().all():
            kind = "empty"
        elif is_numeric(column):
            kind = f"numbers from {column.min():.4g} to {column.max():.4g}"
        else:
            kind = f"{len(levels)} categories ({some(levels, 3)})"
        doubt = f" if {some(coded[name])} means no answer" if name in coded else ""
        lines.append(f"{name!r}: {kind}, {column.isna().sum()} missing{doubt}")
    return lines


def labels_of(what: str, groups: Any, network: Network) -> Any:
    """`groups` itself, unless it is the name of a column. There a gap is a group of its own."""
    if not isinstance(groups, str):
        return groups
    table = node_table(network)
    if groups not in table:
        found = f"it has {some(table.columns.tolist(), 12)}" if table.size else "there is none"
        raise InputError(
            f"{what}={groups!r} must name a column of the node table, and {found}. Fix the name, "
            "or give a label for each node."
        )
    labels = as_text(table[groups])
    if labels.isna().any():
        labels = labels.cat.add_categories(free_name(MISSING, labels.cat.categories))
        labels = labels.fillna(labels.cat.categories[-1])
    return labels.set_axis(pd.Index(network.nodes))


def as_text(column: pd.Series) -> pd.Series:
    """Categories with text labels. Numbers keep their order, and 2.0 is written 2."""
    if not is_numeric(column):
        return column.astype(object).map(str, na_action="ignore").astype("category")
    labels = column.astype("category")
    texts = [str(value).removesuffix(".0") for value in labels.cat.categories]
    return labels.cat.rename_categories(texts)


def is_the_ids(column: pd.Series, network: Network) -> bool:
    return column.is_unique and as_text(column).tolist() == [*map(str, network.nodes)]


def is_numeric(column: pd.Series) -> bool:
    return isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu"


def free_name(name: str, taken: Collection[str]) -> str:
    """`name`, with a number after it if that is needed to keep it apart from those `taken`."""
    candidates = (f"{name}_{number}" if number > 1 else name for number in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)


def _typed(column: pd.Series) -> pd.Series:
    """Fits of format version 1 hold every cell as text. Codes such as 007 stay text."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column
    if is_numeric(column) and np.nanmax(np.abs(column.to_numpy()), initial=0) <= _MOST_EXACT:
        return column
    cells = column.astype(object)
    cells = cells.where(cells.notna() & (cells.map(str) != ""))
    texts = cells.dropna().map(str).astype(object)
    numbers = pd.to_numeric(texts, errors="coerce")
    if not len(texts) or numbers.isna().any() or texts.str.match(r"0\d").any():
        return cells.infer_objects()
    if numbers.dtype.kind != "f" and (numbers.abs() > _MOST_EXACT).any():
        return cells.map(str, na_action="ignore")
    return pd.Series([*map(float, texts)], texts.index).astype(numbers.dtype).reindex(cells.index)
