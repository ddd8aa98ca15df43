"""What Stan may see of a network: lists of pairs, and what each term asks for."""

from dataclasses import asdict
from typing import Any

import numpy as np

from lpjmm._base.types import Floats
from lpjmm._model.covariates import Covariate
from lpjmm._model.priors import one_each
from lpjmm._model.settings import EXTENDED
from lpjmm._model.terms import Terms
from lpjmm._network.network import layers_of
from lpjmm._network.unobserved import stretches
from lpjmm._sampler.problem.units import standardised


def in_stan_order(covariates: tuple[Covariate, ...]) -> tuple[Covariate, ...]:
    return tuple(sorted(covariates, key=lambda covariate: covariate.kind == "pairs"))


def stan_data(terms: Terms) -> dict[str, Any]:
    """All of a program's data but its tuning. The nodes come site by site."""
    settings, priors = terms.settings, terms.settings.priors
    x, filled = _attribute(terms)
    missing = np.flatnonzero(np.isnan(x))
    data = (
        asdict(priors)
        | _tie_data(terms)
        | {
            "N": len(x),
            "K": settings.dims,
            "H": settings.groups,
            "x": filled,
            "N_missing": len(missing),
            "missing": missing + 1,
            "single_precision": int(settings.approximate),
            "use_kernel": int(settings.gradient == "kernel"),
        }
    )
    if settings.model == EXTENDED:
        data |= {"controls": settings.controls, "sample_seed": 0}
        for term in terms.all:
            data |= term.priors | term.data()
        return data
    if settings.has_groups:
        data["omega_concentration"] = one_each(
            "omega_concentration", priors.omega_concentration, settings.groups, "group"
        )
        data["mu_mean"] = one_each("mu_mean", priors.mu_mean, settings.dims, "dimension")
    return data


def _attribute(terms: Terms) -> tuple[Floats, Floats]:
    """As it is, and with each gap holding the mean of its site."""
    x = standardised(terms.network, terms.settings)
    parts = [x[site.nodes] for site in terms.sites] or [x]
    means = (np.nanmean(x if np.isnan(part).all() else part) for part in parts)
    filled = [np.where(np.isnan(part), mean, part) for part, mean in zip(parts, means, strict=True)]
    return np.concatenate(parts), np.concatenate(filled)


def _tie_data(terms: Terms) -> dict[str, Any]:
    """See stan/data/network.stan. A layer that is counted twice is a symmetric, directed one."""
    directed = np.array(terms.network.directed) | terms.settings.double_count
    ties, unobserved, first = [], [], 1
    for part in terms.by_site or [terms]:
        for number, layer in enumerate(layers_of(part.network)):
            rows = np.column_stack([*np.add(layer.ends, first), part.levels[number]])
            rows = rows[directed[number] | (rows[:, 0] > rows[:, 1])]
            ties.append(np.insert(rows, 0, number + 1, axis=1))
            unobserved.append(
                np.insert(stretches(layer, directed[number]) + first, 0, number + 1, axis=1)
            )
        first += len(part.network.nodes)
    data: dict[str, Any] = {"L": len(directed), "directed": directed.astype(int)}
    for name, rows in (("ties", np.vstack(ties)), ("unobserved", np.vstack(unobserved))):
        data |= {f"N_{name}": len(rows), name: rows[rows[:, 0].argsort(kind="stable")]}
    return data
