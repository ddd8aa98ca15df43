"""Which columns a user means in `Fit.associations`."""

from contextlib import suppress
from typing import Any

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._model.copies import copies_warning, near_copies
from lpjmm._model.covariates import Covariate
from lpjmm._model.given_columns import make_column, named_columns, require_distinct, require_uncoded
from lpjmm._model.site_columns import is_of_sites
from lpjmm._model.terms import Terms
from lpjmm._network.columns import described_columns


def asked_columns(given: Any, terms: Terms, notes: Notes) -> list[Covariate]:
    if given is None:
        columns = _own_columns(terms) or _all_columns(terms)
    else:
        own = {column.name: column for column in _own_columns(terms)}
        columns = [
            own[name]
            if values is None and name in own
            else make_column(name, values, terms.network, notes, terms.settings.layer_waves)
            for name, values in named_columns(given, "columns")
        ]
        require_distinct(columns, "columns")
        require_uncoded(terms.network, columns)
    of_sites = [one for one in columns if terms.sites and is_of_sites(one, terms.all[0].site_of)]
    for names in near_copies([one for one in columns if one not in of_sites]):
        notes.warn(copies_warning(names) + f" Only {names[0]!r} was used." * (given is None))
        if given is None:
            columns = [column for column in columns if column.name not in names[1:]]
    of_nodes = [column for column in columns if column.kind != "pairs" and column not in of_sites]
    of_nodes = [one for column in of_nodes for one in column.by_layer or [column]]
    if gaps := [*dict.fromkeys(column.name for column in of_nodes if column.gaps.any())]:
        count = np.any([column.gaps for column in of_nodes], axis=0).sum()
        notes.warn(f"The associations leave out {count} node(s) with no value of {some(gaps)}.")
    return columns


def _own_columns(terms: Terms) -> list[Covariate]:
    """The fit's. An early format kept no labels of categories, which the node table may have."""
    columns = [*terms.own]
    for place, column in enumerate(columns):
        if column.kind == "category" and not column.levels:
            with suppress(InputError):
                labelled = make_column(column.name, "category", terms.network, Notes())
                agree = (one.values[:, None] == one.values for one in (column, labelled))
                columns[place] = labelled if np.array_equal(*agree) else column
    return columns


def _all_columns(terms: Terms) -> list[Covariate]:
    """Without those that are constant, that tell every node apart, or that describe whole sites."""
    columns = []
    for name, values in described_columns(terms.network, {}).items():
        with suppress(InputError):
            labelled = values.set_axis(terms.network.nodes)
            columns.append(make_column(name, labelled, terms.network, Notes()))
    return [one for one in columns if not (terms.sites and is_of_sites(one, terms.all[0].site_of))]
