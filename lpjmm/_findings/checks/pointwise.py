"""A fit's draws for ArviZ, on request with a log-likelihood and a predicted tie for each pair."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.notes import warn
from lpjmm._base.types import Bools, Floats
from lpjmm._findings.checks.caveats import counted_twice
from lpjmm._posterior import pairwise
from lpjmm._posterior.draws import Posterior
from lpjmm._summaries import pairs

if TYPE_CHECKING:
    import xarray as xr

_MOST_NUMBERS = 60_000_000
_FEWEST_DRAWS = 100


def datasets(
    posterior: Posterior, seed: int, log_likelihood: bool, posterior_predictive: bool
) -> "dict[str, xr.Dataset]":
    """Both new groups and `observed_data` have the variable ``tie``, along ``pair``."""
    import xarray as xr

    if not (log_likelihood or posterior_predictive):
        return posterior.datasets()
    network, rng = posterior.network, np.random.default_rng(seed)
    posterior = _with_room(posterior, pairwise.count_observed(network))
    groups, shape = posterior.datasets(), posterior.draws["a"].shape[:2]
    layer, source, target = pairwise.observed_pairs(network)
    along = {"pair": np.arange(len(layer))}

    def by_draw(summarise: pairwise.Summary) -> "xr.Dataset":
        rows = pairwise.by_observed_pair(posterior, np.arange(np.prod(shape)), summarise)
        coords = {name: groups["posterior"][name] for name in ("chain", "draw")} | along
        return xr.Dataset({"tie": (("chain", "draw", "pair"), rows.reshape(*shape, -1))}, coords)

    def predicted(draws: pairs.Draws, ties: Floats, seen: Bools) -> Floats:
        return np.array([*pairs.predicted_ties(draws, seen, rng)], np.int8)

    if log_likelihood:
        if twice := counted_twice(posterior.terms):
            warn(f"Scores from this log-likelihood are too hopeful. {twice}", UserWarning)
        groups["log_likelihood"] = by_draw(
            lambda *chunk: np.array([*pairs.log_likelihoods(*chunk)])
        )
    if posterior_predictive:
        groups["posterior_predictive"] = by_draw(predicted)

    # ArviZ looks for a prediction of everything in observed_data, so the rest moves out.
    nodes = groups["posterior"]["node"].to_numpy()
    names = {"pair_layer": np.array(network.layers)[layer], "pair_source": nodes[source]}
    names["pair_target"] = nodes[target]
    labelled = xr.Dataset({name: ("pair", values) for name, values in names.items()}, along)
    constant = [groups["observed_data"], groups.get("constant_data", xr.Dataset()), labelled]
    ties = network.adjacency[layer, source, target].astype(np.int8)
    return groups | {
        "constant_data": xr.merge(constant, join="exact"),
        "observed_data": xr.Dataset({"tie": ("pair", ties)}, along),
    }


def _with_room(posterior: Posterior, n_pairs: int) -> Posterior:
    """With as many evenly spaced draws as a number for each pair leaves room for."""
    chains, draws = posterior.draws["a"].shape[:2]
    room = _MOST_NUMBERS // (n_pairs * chains)
    if room >= draws:
        return posterior
    if room * chains < _FEWEST_DRAWS:
        raise InputError(
            f"A number for each of {n_pairs:,} pairs in each draw would not fit in memory. Use "
            "waic() and goodness_of_fit(), which take one draw at a time."
        )
    step = -(-draws // room)
    warn(f"Kept one draw in {step}, to have room for all {n_pairs:,} pairs.", UserWarning)
    kept, sampler = (
        {name: values[:, ::step] for name, values in arrays.items()}
        for arrays in (posterior.draws, posterior.sampler)
    )
    return replace(posterior, draws=kept, sampler=sampler, likely={})
