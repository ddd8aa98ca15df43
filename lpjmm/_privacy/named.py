"""Which columns of the node table the user named."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import by_node, some
from lpjmm._base.notes import Notes
from lpjmm._model.covariates import Covariate
from lpjmm._model.given_columns import make_column, named_columns, wave_columns
from lpjmm._model.terms import Terms
from lpjmm._network.columns import attribute_column
from lpjmm._network.network import Network

ALL = "all"


def names_in(describe: Any) -> list[str]:
    if describe is None or isinstance(describe, str):
        return [] if describe is None else [describe]
    if isinstance(describe, Mapping | pd.DataFrame) or not isinstance(describe, Iterable):
        raise InputError(
            f"describe takes a list of node-table columns, or {ALL!r}; got {describe!r}."
        )
    return [*map(str, describe)]


def admit_tool_columns(network: Network, names: Iterable[str], covariates: Any = None) -> None:
    """Those of a survey tool's own columns that are named join the node table. The rest go."""
    if (own := network._tool_columns) is None:
        return
    given = [*named_columns(covariates, "covariates")]
    wanted = {*names, *(name for name, how in given if how is None or isinstance(how, str))}
    wanted |= {source for _, how in given for source in wave_columns(how, network)}
    tables = [] if network.node_data is None else [network.node_data]
    wanted -= {str(name) for table in tables for name in table.columns}
    if (named := own.loc[:, [str(name) in wanted for name in own.columns]]).shape[1]:
        index = pd.Index(network.nodes, name="node")
        parts = (by_node("the node table", table, network.nodes) for table in (*tables, named))
        network.node_data = pd.concat([part.set_axis(index) for part in parts], axis=1)
    network._tool_columns = None


def modelled_columns(terms: Terms, held: Mapping[str, pd.Series]) -> set[str]:
    """A covariate may be given as values, such as a coarser income, under a column's name. So a
    column counts only if it holds what the model was given."""
    found = {attribute_column(terms.network, held)}
    found |= {one.name for one in terms.covariates if _is_its_column(one, terms.network)}
    found |= {source for one in terms.covariates for source in one.sources}
    return {name for name in held if name in found}


def _is_its_column(covariate: Covariate, network: Network) -> bool:
    with suppress(InputError):  # there is no such column, or it is of another kind
        made = make_column(covariate.name, covariate.kind, network, Notes(quiet=True))
        if covariate.kind == "number":
            return np.array_equal(made.values, covariate.values, equal_nan=True)
        codes = (pd.factorize(one.values)[0] for one in (made, covariate))
        return np.array_equal(*codes) and covariate.levels in ((), made.levels)
    return False


def require_held(names: Iterable[str], known: list[str], withheld: int) -> None:
    if unknown := [name for name in names if name not in (*known, ALL)]:
        advice = "Fix the name."
        if withheld:
            advice = (
                f"It was saved without {withheld} other column(s). Fix the name, or fit again with "
                f"the option {option('describe')}."
            )
        raise InputError(
            f"You named {some(unknown)} in the option {option('describe')}, but "
            f"{'this fit' if withheld else 'the node table'} has "
            f"{'only ' + some(known, 30) if known else 'no columns'}. {advice}"
        )
