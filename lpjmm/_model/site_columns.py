"""Columns that describe whole sites, such as a class's size or track."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats, Ints
from lpjmm._model.covariates import Covariate
from lpjmm._model.main_effects import NodeFeature, node_features

_FEWEST_SITES = 2  # with a level, and beyond those that the regression uses up
_FEW_SITES, _FEW_NODES = 0.25, 0.02  # shares, within which exceptions look like slips


def is_of_sites(column: Covariate, codes: Ints) -> bool:
    """Whether it varies inside no site."""
    if column.kind == "pairs":
        return False
    versions = (pd.Series(one.values) for one in column.by_layer or [column])
    return all(values.groupby(codes).nunique().max() <= 1 for values in versions)


def by_site(column: Covariate, codes: Ints) -> Covariate:
    """With a value for each site, which any of its nodes may give."""
    return replace(column, values=pd.Series(column.values).groupby(codes).first().to_numpy())


def site_features(columns: Sequence[Covariate]) -> list[NodeFeature]:
    return [feature for column in columns for feature in node_features(column, _FEWEST_SITES)]


def site_design(features: Sequence[NodeFeature], n_sites: int) -> Floats:
    """By site: 1, and then each feature in the unit to which its prior refers."""
    return np.column_stack([np.ones(n_sites), *(f.values / f.column.unit for f in features)])


def check_site_columns(
    columns: Sequence[Covariate], names: list[str], codes: Ints, notes: Notes
) -> None:
    own = []
    for column in columns:
        if not is_of_sites(column, codes):
            _warn_of_slips(column, names, codes, notes)
        elif column.by_layer:
            raise InputError(
                f"{column.name!r} describes whole sites, and such a column cannot change by wave. "
                "Give one of its columns: it gets an effect in each wave."
            )
        else:
            own.append(by_site(column, codes))
    for column in own:
        if not site_features([column]):
            raise InputError(
                f"{column.name!r} describes whole sites, and no two of its values have "
                f"{_FEWEST_SITES} sites each. Leave it out: each site has its own baseline."
            )
        if gaps := [names[site] for site in np.flatnonzero(column.gaps)]:
            notes.warn(f"The site(s) {some(gaps)} have no {column.name!r}, and count as average.")
    design = site_design(site_features(own), len(names))
    if own and np.linalg.matrix_rank(design) < design.shape[1]:
        raise InputError(
            f"The sites' columns {some([one.name for one in own])} say the same. Keep fewer."
        )
    if own and len(names) - design.shape[1] < _FEWEST_SITES:
        raise InputError(
            f"{len(names)} sites are too few to learn from {some([one.name for one in own])}, "
            f"which would need {design.shape[1] + _FEWEST_SITES}. Give fewer columns of the sites."
        )


def _warn_of_slips(column: Covariate, names: list[str], codes: Ints, notes: Notes) -> None:
    if column.kind == "pairs" or column.by_layer:
        return
    counts = pd.Series(column.values).groupby(codes).value_counts().groupby(level=0)
    odd = counts.sum() - counts.max()
    if (odd > 0).mean() <= _FEW_SITES and odd.sum() <= max(1, _FEW_NODES * len(codes)):
        notes.warn(
            f"{column.name!r} is the same throughout each site, but for {odd.sum()} node(s) in "
            f"{some([names[site] for site in odd.index[odd > 0]])}. So it was taken as a column of "
            "nodes. If it describes whole sites, correct those values."
        )
