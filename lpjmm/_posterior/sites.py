"""One site's part of a study's posterior, which is then that of an ordinary network."""

import math
from typing import Any

import numpy as np

from lpjmm._base.types import Floats
from lpjmm._model.terms.nomination_cap import NominationCap
from lpjmm._model.terms.sites import Sites
from lpjmm._posterior.draws import DIMENSIONS, Posterior
from lpjmm._summaries.procrustes import consensus, rotations

_SITE_DRAWS, _FEWEST_DRAWS = 20_000, 120  # for all sites together, and for one


def draws_of_a_site(study: Posterior) -> slice:
    """Of each chain. The more sites there are, the fewer draws go into each one's summaries."""
    wanted = max(_SITE_DRAWS // len(study.terms.sites), _FEWEST_DRAWS)
    return slice(None, None, math.ceil(len(study.pooled("a")) / wanted))


def site_posterior(study: Posterior, number: int, kept: slice | None = None) -> Posterior:
    site, of_sites = study.terms.sites[number], study.terms[Sites]
    kept, count = kept or draws_of_a_site(study), study.terms.settings.groups
    own: dict[str, Any] = {
        "node": site.nodes,
        "component": np.arange(count) + number * count,
        "capped": of_sites.site_of[study.terms[NominationCap].senders[1]] == number,
    }
    if (x := study.network.attribute) is not None:
        own["missing_node"] = of_sites.site_of[np.isnan(x)] == number
    draws = {}
    for name, values in study.draws.items():
        cells: Any = slice(None), kept, *(own.get(one, slice(None)) for one in DIMENSIONS[name])
        if name not in Sites.parameters and (part := values[cells]).size:
            draws[name] = np.array(part, order="C")
    coefficients = np.moveaxis(study.draws["site_coefficient"][:, kept, number], -1, 0)
    for one, values in zip(of_sites.varying, coefficients, strict=True):
        one.among(draws)[:] = values
    draws["group"] -= number * count
    _turn_alike(draws)
    sampler = {name: values[:, kept] for name, values in study.sampler.items()}
    return Posterior(site.network, draws, sampler, study.terms.by_site[number])


def _turn_alike(draws: dict[str, Floats]) -> None:
    """Each draw has its own centre and orientation, on which no distance depends."""
    centres = draws["z"].mean(axis=2, keepdims=True)
    if (shapes := draws["z"] - centres).shape[2] > 1:
        turns = rotations(shapes, consensus(np.concatenate(shapes)))
        draws["z"], draws["mu"] = shapes @ turns, (draws["mu"] - centres) @ turns
        if "departure" in draws:
            draws["departure"] = draws["departure"] @ turns[:, :, None]
