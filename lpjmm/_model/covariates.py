"""Covariates: what users say about nodes or pairs, as a feature of each pair."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.advice import as_category, option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import by_node, some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._network.codes import require_no_codes
from lpjmm._network.columns import as_text, coded_columns, held_columns
from lpjmm._network.limits import check_size
from lpjmm._network.network import Network
from lpjmm._network.pair_arrays import by_layer

_NODE_KINDS = ("number", "category")
_MOST_CODES = 9  # whole numbers with no more distinct values than this may be codes
_ADVICE = "takes names of node-table columns, or a dict from names to values"


@dataclass(frozen=True, eq=False)
class Covariate:
    """`values` has a number or a category's code for each node, or a number for each pair."""

    name: str
    kind: str  # "number", "category" or "pairs"
    values: Floats
    levels: tuple[str, ...] = ()  # by code. Formats 1 and 2 did not save them
    other_side: Bools | None = None  # in a two-mode network, the nodes that the column is not for
    from_table: bool = False

    @property
    def is_paired(self) -> bool:
        """Whether it can compare the two nodes of a pair."""
        return self.other_side is None

    @property
    def gaps(self) -> Bools:
        return np.isnan(self.values) & (True if self.other_side is None else ~self.other_side)

    def label(self, code: int) -> str:
        return self.levels[code] if self.levels else f"level {code + 1}"

    def feature(self, sources: Ints, targets: Ints) -> Floats:
        """The difference, the agreement or the centred value; the average where it is unknown."""
        if self.kind == "pairs":
            return np.nan_to_num(self.values[sources, targets] - self.average)
        gap = np.abs(self.values[sources] - self.values[targets])
        known = gap if self.kind == "number" else 1.0 * (gap == 0)
        return np.where(np.isnan(gap), self.average, known) if self._has_gaps else known

    @cached_property
    def _has_gaps(self) -> bool:
        return bool(np.isnan(self.values).any())

    @property
    def typical(self) -> float:
        """The feature of an average pair."""
        return 0.0 if self.kind == "pairs" else self.average

    @cached_property
    def average(self) -> float:
        """Over the pairs for which it is known."""
        known = np.sort(self.values[~np.isnan(self.values)])
        if self.kind == "pairs":
            return float(known.mean())
        count = len(known)
        if self.kind == "number":
            total = 2 * (known - known.mean()) @ (2 * np.arange(count) - count + 1)
        else:
            sizes = np.unique(known, return_counts=True)[1]
            total = sizes @ (sizes - 1)
        return float(total / (count * (count - 1)))

    @cached_property
    def unit(self) -> float:
        """The change of the feature to which the prior of its effect refers."""
        return 1.0 if self.kind == "category" else float(np.nanstd(self.values, ddof=1))


def as_series(covariate: Covariate) -> pd.Series:
    """A covariate of nodes as a column: numbers, or labels."""
    if covariate.kind == "number":
        return pd.Series(covariate.values)
    codes = np.nan_to_num(covariate.values, nan=-1).astype(int)
    labels = [*map(covariate.label, range(codes.max() + 1))]
    return pd.Series(pd.Categorical.from_codes(codes, labels))


def make_covariates(given: Any, network: Network, notes: Notes) -> tuple[Covariate, ...]:
    named = named_columns(given, "covariates")
    made = [make_column(name, values, network, notes) for name, values in named]
    require_distinct(made, "covariates")
    for covariate in made:
        if covariate.kind == "number" and _is_attribute(covariate.values, network.attribute):
            raise InputError(
                f"The covariate {covariate.name!r} is the network's attribute, which has an effect "
                "already. Leave it out of covariates."
            )
        gaps = int(covariate.gaps.sum())
        if covariate.kind == "pairs":
            gaps -= len(covariate.values)
        if gaps:
            notes.warn(
                f"The covariate {covariate.name!r} is not known for {gaps} "
                f"{'ordered pair(s)' if covariate.kind == 'pairs' else 'node(s)'}. The pairs "
                "concerned count as average in it."
            )
    return tuple(made)


def require_uncoded(network: Network, columns: Sequence[Covariate], describe: Any = ()) -> None:
    """Refuse a code for no answer in whatever a fit or its report would draw conclusions from."""
    named = {*(describe or ()), *(one.name for one in columns if one.from_table)}
    table = {name: cells for name, cells in held_columns(network).items() if named & {name, "all"}}
    require_no_codes(coded_columns(network, table), were_read=network._was_read)
    numbers = {one.name: one.values for one in columns if one.kind == "number"}
    values = {network.attribute_name: network.attribute} | numbers
    given = {name: pd.Series(own) for name, own in values.items() if own is not None}
    require_no_codes(coded_columns(network, given), were_read=False)


def require_distinct(columns: Sequence[Covariate], argument: str) -> None:
    names = [column.name for column in columns]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(f"{argument} names {some(repeated)} twice. Give each once.")


def named_columns(given: Any, argument: str) -> Iterator[tuple[str, Any]]:
    """Each name with its values, its kind, or None."""
    if isinstance(given, Mapping | pd.DataFrame):
        yield from ((str(name), values) for name, values in given.items())
    elif isinstance(given, str):
        yield given, None
    elif isinstance(given, Sequence | pd.Index):
        for item in given:
            if not isinstance(item, str | Mapping):
                raise InputError(f"{argument} {_ADVICE}; got a list with a {type(item).__name__}.")
            yield from named_columns(item, argument)
    elif given is not None:
        raise InputError(f"{argument} {_ADVICE}; got a {type(given).__name__}.")


def make_column(name: str, values: Any, network: Network, notes: Notes) -> Covariate:
    column = _make(name, values, network, notes)
    _require_variation(column)
    return with_its_side(column, network)


def with_its_side(column: Covariate, network: Network) -> Covariate:
    if network.modes is None or column.kind == "pairs":
        return column
    sides = np.unique(network.modes[~np.isnan(column.values)])
    return replace(column, other_side=network.modes != sides[0]) if len(sides) == 1 else column


def _make(name: str, values: Any, network: Network, notes: Notes) -> Covariate:
    if values is None or isinstance(values, str):
        if values not in (None, *_NODE_KINDS):
            raise InputError(
                f"The covariate {name!r} must be a 'number' or a 'category'; got {values!r}."
            )
        return replace(_of_nodes(name, _column(name, network), values, notes), from_table=True)
    try:
        is_matrix = np.ndim(values) > 1 and np.shape(values)[-1] > 1
    except ValueError:
        raise InputError(f"The rows of the covariate {name!r} must have one length.") from None
    if is_matrix:
        return _of_pairs(name, values, network)
    column = by_node(f"the covariate {name!r}", values, network.nodes).iloc[:, 0]
    is_labelled = isinstance(getattr(values, "dtype", None), pd.CategoricalDtype)
    if is_labelled:
        return _of_nodes(name, column.astype(values.dtype), "category", notes)
    return _of_nodes(name, column, None, notes)


def _column(name: str, network: Network) -> pd.Series:
    table = network.node_data
    if table is None:
        raise InputError(
            f"The covariate {name!r} needs a node table. Read the network with the option "
            f"{option('nodes')}, or give a dict from the name to its values."
        )
    names = [str(column) for column in table.columns]
    if names.count(name) != 1:
        raise InputError(
            f"The node table has {'several columns' if name in names else 'no column'} {name!r}; "
            f"it has {some(names, 12)}. Fix the covariate's name."
        )
    return by_node("the node table", table.iloc[:, names.index(name)], network.nodes).iloc[:, 0]


def _of_nodes(name: str, column: pd.Series, kind: str | None, notes: Notes) -> Covariate:
    column = column.mask(column.astype(str) == "").infer_objects()
    known = column.notna().to_numpy()
    numbers = pd.to_numeric(column.astype(object), errors="coerce").to_numpy(float, na_value=np.nan)
    words = known & ~np.isfinite(numbers)
    if kind is None:
        is_flag = all(isinstance(value, bool | np.bool_) for value in column[known])
        is_labelled = isinstance(column.dtype, pd.CategoricalDtype) or is_flag
        kind = "category" if is_labelled or words.sum() > known.sum() / 2 else "number"
        levels = np.unique(numbers[known])
        if kind == "number" and 2 < len(levels) <= _MOST_CODES and not (levels % 1).any():
            notes.warn(
                f"The covariate {name!r} was taken as a number. If its {len(levels)} values are "
                f"codes, {as_category(name)}."
            )
    if kind == "category":
        texts = as_text(column)
        if isinstance(column.dtype, pd.CategoricalDtype):  # in its own order
            order = dict.fromkeys(texts.iloc[np.argsort(column.cat.codes.to_numpy())].dropna())
            texts = texts.cat.set_categories([*order])
        codes = np.where(known, texts.cat.codes, np.nan)
        return Covariate(name, kind, codes, tuple(texts.cat.categories))
    if words.any():
        raise InputError(
            f"The covariate {name!r} holds numbers, but also {some(column[words].tolist(), 3)}. "
            f"Leave unknown values empty, or {as_category(name)}."
        )
    return Covariate(name, kind, numbers)


def _of_pairs(name: str, values: Any, network: Network) -> Covariate:
    if np.ndim(values) > 2 and len(values) > 1:
        raise InputError(
            f"The covariate {name!r} has shape {np.shape(values)}, but a covariate has one value "
            "for each pair, the same in all layers. Give one (N, N) matrix, which gets an effect "
            "in each layer, or give each matrix a name of its own."
        )
    ((cells, entries),) = by_layer(f"The covariate {name!r}", values, network.nodes, 1)
    check_size(len(network.nodes))
    (matrix := np.zeros((len(network.nodes),) * 2)).put(cells, entries)
    np.fill_diagonal(matrix, np.nan)
    if np.isinf(matrix).any():
        raise InputError(f"The covariate {name!r} is not finite. Use NaN where it is not known.")
    if not all(network.directed) and not np.allclose(matrix, matrix.T, atol=0, equal_nan=True):
        raise InputError(
            f"The covariate {name!r} differs between a pair's two directions, but the layer "
            f"{network.layers[network.directed.index(False)]!r} is undirected. Make it symmetric."
        )
    return Covariate(name, "pairs", matrix)


def _require_variation(covariate: Covariate) -> None:
    known = covariate.values[~np.isnan(covariate.values)]
    if len(known) < 3 or np.ptp(known) <= 1e-13 * np.abs(known).max():
        cause = "has fewer than 3 known values" if len(known) < 3 else "is constant"
        raise InputError(f"The covariate {covariate.name!r} {cause}. Leave it out.")
    if covariate.kind == "category" and covariate.average == 0:
        raise InputError(
            f"No two nodes share a value of the covariate {covariate.name!r}. Leave it out, or "
            "merge its categories."
        )


def _is_attribute(values: Floats, attribute: Floats | None) -> bool:
    if attribute is None:
        return False
    both = ~np.isnan(values + attribute)
    if both.sum() < 3 or not np.ptp(values[both]) or not np.ptp(attribute[both]):
        return False
    return bool(abs(np.corrcoef(values[both], attribute[both])[0, 1]) > 1 - 1e-12)
