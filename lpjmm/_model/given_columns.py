"""From the columns and values that a user names to validated covariates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.advice import as_category, option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import by_node, some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats
from lpjmm._model.covariates import Covariate, over_waves
from lpjmm._model.site_columns import is_of_sites
from lpjmm._network.codes import require_no_codes
from lpjmm._network.columns import as_text, coded_columns, held_columns
from lpjmm._network.limits import check_size
from lpjmm._network.network import Network
from lpjmm._network.pair_arrays import by_layer
from lpjmm._network.sites import has_sites, site_codes

_NODE_KINDS = ("number", "category")
_MOST_CODES = 9  # whole numbers with no more distinct values than this may be codes
_ADVICE = "takes names of node-table columns, or a dict from names to values"


def make_covariates(
    given: Any, network: Network, notes: Notes, wave_of: Sequence[int] = ()
) -> tuple[Covariate, ...]:
    named = named_columns(given, "covariates")
    made = [make_column(name, values, network, notes, wave_of) for name, values in named]
    require_distinct(made, "covariates")
    for covariate in made:
        if covariate.kind == "number" and _is_attribute(covariate.values, network.attribute):
            raise InputError(
                f"The covariate {covariate.name!r} is the network's attribute, which has an effect "
                "already. Leave it out of covariates."
            )
        if has_sites(network) and is_of_sites(covariate, site_codes(network)[1]):
            continue
        if gaps := count_gaps(covariate, network):
            notes.warn(
                f"The covariate {covariate.name!r} is not known for {gaps} "
                f"{'ordered pair(s)' if covariate.kind == 'pairs' else 'node(s)'}"
                f"{' in some wave' * bool(covariate.by_layer)}. The pairs "
                "concerned count as average in it."
            )
    return tuple(made)


def count_gaps(column: Covariate, network: Network) -> int:
    """The nodes, or the ordered pairs inside a site, for which it is not known."""
    if column.kind != "pairs":
        return int(np.any([one.gaps for one in column.by_layer or [column]], axis=0).sum())
    return int((column.gaps & _inside_sites(network)).sum()) - len(network.nodes)


def _inside_sites(network: Network) -> Any:
    codes = site_codes(network)[1] if has_sites(network) else np.zeros(1)
    return codes[:, None] == codes


def require_uncoded(network: Network, columns: Sequence[Covariate], describe: Any = ()) -> None:
    """Refuse a code for no answer in whatever a fit or its report would draw conclusions from."""
    named = {*(describe or ()), *(one.name for one in columns if one.from_table)}
    named |= {source for one in columns for source in one.sources}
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


def make_column(
    name: str,
    values: Any,
    network: Network,
    notes: Notes,
    wave_of: Sequence[int] = (),
    role: str = "covariate",
) -> Covariate:
    """`wave_of` has each layer's wave, if layers share waves. Messages call it by its `role`."""
    if sources := wave_columns(values, network):
        column = _by_wave(
            name, sources, network, notes, wave_of or range(len(network.layers)), role
        )
    else:
        column = _make(name, values, network, notes, role)
    _require_variation(column.scale, role)
    return with_its_side(column, network)


def wave_columns(values: Any, network: Network) -> list[str]:
    """The names in a list of columns. A list as long as the nodes holds their values instead."""
    if not isinstance(values, list | tuple) or len(values) == len(network.nodes):
        return []
    names = [value for value in values if isinstance(value, str)]
    return names if len(names) == len(values) <= 2 * len(network.layers) else []


def _by_wave(
    name: str, sources: list[str], network: Network, notes: Notes, wave_of: Sequence[int], role: str
) -> Covariate:
    columns = [table_column(source, network, role) for source in sources]
    if len(sources) != max(wave_of) + 1:
        raise InputError(
            f"The {role} {name!r} lists {len(sources)} column(s), and there are "
            f"{max(wave_of) + 1} wave(s). Give one for each; a column may be given twice."
        )
    whole = _of_nodes(name, pd.concat(columns, ignore_index=True), None, notes, role, by_wave=True)
    rows = whole.values.reshape(len(sources), -1)
    return over_waves([replace(whole, values=rows[wave]) for wave in wave_of], sources)


def with_its_side(column: Covariate, network: Network) -> Covariate:
    if network.modes is None or column.kind == "pairs":
        return column
    sides = np.unique(network.modes[~np.isnan(column.values)])
    return replace(column, other_side=network.modes != sides[0]) if len(sides) == 1 else column


def _make(name: str, values: Any, network: Network, notes: Notes, role: str) -> Covariate:
    if values is None or isinstance(values, str):
        if values not in (None, *_NODE_KINDS):
            raise InputError(
                f"The {role} {name!r} must be a 'number' or a 'category'; got {values!r}."
            )
        if name == "size" and has_sites(network) and name not in held_columns(network):
            codes = site_codes(network)[1]
            return Covariate(name, "number", np.bincount(codes)[codes].astype(float))
        column = table_column(name, network, role)
        return replace(_of_nodes(name, column, values, notes, role), from_table=True)
    try:
        is_matrix = np.ndim(values) > 1 and np.shape(values)[-1] > 1
    except ValueError:
        raise InputError(f"The rows of the {role} {name!r} must have one length.") from None
    if is_matrix:
        return _of_pairs(name, values, network)
    column = by_node(f"the {role} {name!r}", values, network.nodes).iloc[:, 0]
    is_labelled = isinstance(getattr(values, "dtype", None), pd.CategoricalDtype)
    if is_labelled:
        return _of_nodes(name, column.astype(values.dtype), "category", notes, role)
    return _of_nodes(name, column, None, notes, role)


def table_column(name: str, network: Network, role: str) -> pd.Series:
    table = network.node_data
    if table is None:
        raise InputError(
            f"The {role} {name!r} needs a node table. Read the network with the option "
            f"{option('nodes')}, or give a dict from the name to its values."
        )
    names = [str(column) for column in table.columns]
    if names.count(name) != 1:
        raise InputError(
            f"The node table has {'several columns' if name in names else 'no column'} {name!r}; "
            f"it has {some(names, 12)}. Fix the {role}'s name."
        )
    return by_node("the node table", table.iloc[:, names.index(name)], network.nodes).iloc[:, 0]


def _of_nodes(
    name: str, column: pd.Series, kind: str | None, notes: Notes, role: str, by_wave: bool = False
) -> Covariate:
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
                f"The {role} {name!r} was taken as a number. If its {len(levels)} values are "
                f"codes, {'write them as words' if by_wave else as_category(name, role)}."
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
            f"The {role} {name!r} holds numbers, but also {some(column[words].tolist(), 3)}. "
            f"Leave unknown values empty, or {as_category(name, role)}."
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
    check_size(len(network.nodes), 1, f"the covariate {name!r}", "Use columns of nodes only.")
    (matrix := np.zeros((len(network.nodes),) * 2)).put(cells, entries)
    np.fill_diagonal(matrix, np.nan)
    np.copyto(matrix, np.nan, where=~_inside_sites(network))
    if np.isinf(matrix).any():
        raise InputError(f"The covariate {name!r} is not finite. Use NaN where it is not known.")
    if not all(network.directed) and not np.allclose(matrix, matrix.T, atol=0, equal_nan=True):
        raise InputError(
            f"The covariate {name!r} differs between a pair's two directions, but the layer "
            f"{network.layers[network.directed.index(False)]!r} is undirected. Make it symmetric."
        )
    return Covariate(name, "pairs", matrix)


def _require_variation(covariate: Covariate, role: str) -> None:
    known = covariate.values[~np.isnan(covariate.values)]
    if len(known) < 3 or np.ptp(known) <= 1e-13 * np.abs(known).max():
        cause = "has fewer than 3 known values" if len(known) < 3 else "is constant"
        raise InputError(f"The {role} {covariate.name!r} {cause}. Leave it out.")
    if covariate.kind == "category" and covariate.average == 0:
        raise InputError(
            f"No two nodes share a value of the {role} {covariate.name!r}. Leave it out, or "
            "merge its categories."
        )


def _is_attribute(values: Floats, attribute: Floats | None) -> bool:
    if attribute is None:
        return False
    both = ~np.isnan(values + attribute)
    if both.sum() < 3 or not np.ptp(values[both]) or not np.ptp(attribute[both]):
        return False
    return bool(abs(np.corrcoef(values[both], attribute[both])[0, 1]) > 1 - 1e-12)
