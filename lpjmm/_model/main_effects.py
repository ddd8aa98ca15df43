"""A column as features of single nodes, whose slopes are main effects."""

from dataclasses import dataclass

import numpy as np

from lpjmm._base.types import Floats
from lpjmm._model.covariates import Covariate
from lpjmm._network.columns import free_name

_FEWEST_MEMBERS, _MOST_LEVELS = 3, 20  # rarer levels are pooled


@dataclass(frozen=True, eq=False)
class NodeFeature:
    """A number, or whether a category has one level. `values` are less their mean, the `centre`,
    and 0 where they are not known. A level is compared with the `reference`."""

    name: str
    column: Covariate
    values: Floats
    centre: float
    reference: str | None = None


def node_features(column: Covariate, fewest: int = _FEWEST_MEMBERS) -> list[NodeFeature]:
    if column.kind == "pairs":
        return []
    if column.kind == "number":
        return [_centred(column.name, column, column.values)]
    every = column.scale.values
    sizes = np.bincount(every[~np.isnan(every)].astype(int))
    largest = np.argsort(-sizes, kind="stable")[:_MOST_LEVELS]
    kept, known = np.sort(largest[sizes[largest] >= fewest]), ~np.isnan(column.values)
    levels = {column.label(code): column.values == code for code in kept}
    rest = known & ~np.isin(column.values, kept)
    if sizes.sum() - sizes[kept].sum() >= fewest:
        levels[free_name("(other)", levels)] = rest
    else:  # too few to say anything of, so they count as average
        known &= ~rest
    return [
        _centred(f"{column.name}={label}", column, np.where(known, has, np.nan), next(iter(levels)))
        for label, has in [*levels.items()][1:]
    ]


def roles_of(directed: bool) -> tuple[str, ...]:
    return ("sender", "receiver") if directed else ("activity",)


def _centred(
    name: str, column: Covariate, values: Floats, reference: str | None = None
) -> NodeFeature:
    if np.isnan(known := values).all():  # as in a site or a wave that was not asked
        known = column.scale.values * (reference is None)
    centre = float(np.nanmean(known))
    return NodeFeature(name, column, np.nan_to_num(values - centre), centre, reference)
