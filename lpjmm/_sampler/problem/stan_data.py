"""What Stan may see of a network: lists of pairs, and standardised covariates."""

from dataclasses import asdict
from typing import Any

import numpy as np

from lpjmm._base.types import Bools, Ints
from lpjmm._model.covariates import Covariate
from lpjmm._model.layer_terms import steps_to_layers
from lpjmm._model.priors import one_each
from lpjmm._model.settings import EXTENDED
from lpjmm._model.terms import PRIORS, Terms
from lpjmm._network.network import first_side, positive_layers
from lpjmm._sampler.problem.units import feature_units, standardised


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
        has_x = terms.network.attribute is not None
        return (
            data
            | PRIORS
            | _covariate_data(terms, len(x))
            | _layer_data(terms)
            | {
                "E": len(terms.effect_names),
                "R": len(terms.role_names),
                "M": len(terms.features),
                "node_features": np.reshape([f.values for f in terms.features], (-1, len(x))).T
                / feature_units(terms),
                "has_x": int(has_x),
                "x": data["x"][: has_x * len(x)],
                "has_process": int(terms.has_process),
                "learns_scales": int(settings.learn_scales),
            }
        )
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
    senders = (terms.effect_columns[0] + 1) * bool(terms.role_names)
    return {
        "L": len(adjacency),
        "layers": np.column_stack([directed, senders, terms.level_counts, terms.reciprocal]),
        "N_ties": len(ties),
        "ties": np.column_stack([ties + 1, terms.levels[*ties.T]]),
        "N_unobserved": len(unobserved),
        "unobserved": unobserved + 1,
    }


def _runs(cells: Bools) -> Ints:
    """Layer, row, first and last column of each stretch of marked cells."""
    steps = np.diff(cells.astype(np.int8), prepend=np.int8(0), append=np.int8(0))
    return np.column_stack([np.argwhere(steps == 1), np.argwhere(steps == -1)[:, 2] - 1])


def _layer_data(terms: Terms) -> dict[str, Any]:
    network, settings, n_spreads = terms.network, terms.settings, len(terms.spread_names)
    steps = steps_to_layers(len(network.layers) * settings.has_own_maps, settings.waves)
    return {
        "N_negative": sum(network.negative),
        "negative": np.flatnonzero(network.negative) + 1,
        "positive": positive_layers(network) + 1,
        "first_side": first_side(network),
        "has_waves": int(settings.waves),
        "D": max(len(steps) - 1, 0),
        "N_steps": steps.shape[1],
        "N_spreads": n_spreads,
        "steps": steps,
        "spread_of": np.minimum(np.arange(steps.shape[1]) + 1, n_spreads),
    }


def _covariate_data(terms: Terms, n_nodes: int) -> dict[str, Any]:
    covariates = terms.paired
    of_nodes = [covariate for covariate in covariates if covariate.kind != "pairs"]
    nodes = np.arange(n_nodes)
    of_pairs = [c.feature(nodes[:, None], nodes) / c.unit for c in covariates if c.kind == "pairs"]
    of_pairs += [*terms.earlier] if terms.settings.waves else []
    return {
        "N_node_covariates": len(of_nodes),
        "node_covariates": [(c.values - np.nanmedian(c.values)) / c.unit for c in of_nodes],
        "is_category": [int(c.kind == "category") for c in of_nodes],
        "typical": [c.average / c.unit for c in of_nodes],
        "N_pair_covariates": len(of_pairs),
        "pair_covariates_file": of_pairs,
    }
