"""What Stan may see of a network: lists of pairs, and what each term asks for."""

from dataclasses import asdict
from typing import Any

import numpy as np

from lpjmm._base.types import Bools, Ints
from lpjmm._model.covariates import Covariate
from lpjmm._model.priors import one_each
from lpjmm._model.settings import EXTENDED
from lpjmm._model.terms import Terms
from lpjmm._sampler.problem.units import standardised


def in_stan_order(covariates: tuple[Covariate, ...]) -> tuple[Covariate, ...]:
    return tuple(sorted(covariates, key=lambda covariate: covariate.kind == "pairs"))


def stan_data(terms: Terms) -> dict[str, Any]:
    """All of a program's data but its tuning. A gap in the attribute holds the mean."""
    settings, priors = terms.settings, terms.settings.priors
    x = standardised(terms.network, settings)
    missing = np.flatnonzero(np.isnan(x))
    data = (
        asdict(priors)
        | _tie_data(terms)
        | {
            "N": len(x),
            "K": settings.dims,
            "H": settings.groups,
            "x": np.where(np.isnan(x), np.nanmean(x), x),
            "N_missing": len(missing),
            "missing": missing + 1,
            "single_precision": int(settings.approximate),
            "use_kernel": int(settings.gradient == "kernel"),
        }
    )
    if settings.model == EXTENDED:
        for term in terms.all:
            data |= term.priors | term.data()
        return data
    if settings.has_groups:
        data["omega_concentration"] = one_each(
            "omega_concentration", priors.omega_concentration, settings.groups, "group"
        )
        data["mu_mean"] = one_each("mu_mean", priors.mu_mean, settings.dims, "dimension")
    return data


def _tie_data(terms: Terms) -> dict[str, Any]:
    """See stan/data/network.stan. A layer that is counted twice is a symmetric, directed one."""
    adjacency, settings = terms.network.adjacency, terms.settings
    directed = np.array(terms.network.directed) | settings.double_count
    listed = np.tri(adjacency.shape[1], k=-1, dtype=bool) | directed[:, None, None]
    ties = np.argwhere((adjacency == 1) & listed)
    unobserved = _runs(np.isnan(adjacency) & listed)
    return {
        "L": len(adjacency),
        "directed": directed.astype(int),
        "N_ties": len(ties),
        "ties": np.column_stack([ties + 1, terms.levels[*ties.T]]),
        "N_unobserved": len(unobserved),
        "unobserved": unobserved + 1,
    }


def _runs(cells: Bools) -> Ints:
    """Layer, row, first and last column of each stretch of marked cells."""
    steps = np.diff(cells.astype(np.int8), prepend=np.int8(0), append=np.int8(0))
    return np.column_stack([np.argwhere(steps == 1), np.argwhere(steps == -1)[:, 2] - 1])
