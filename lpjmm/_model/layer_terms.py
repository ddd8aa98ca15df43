"""Checks on a network before it gets waves, maps of its own, negative layers or two modes."""

from itertools import compress

import numpy as np

from lpjmm._base.advice import either, option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._model.layer_times import LayerTimes
from lpjmm._model.settings import Settings
from lpjmm._model.terms import Terms
from lpjmm._network.network import Network, possible_pairs, require_matrices
from lpjmm._network.sites import Site

_FEWEST_VALUES = 3


def warn_of_absence(terms: Terms, notes: Notes) -> None:
    """An edge list cannot show who had not yet joined, or had left."""
    network = terms.network
    by_wave = np.zeros((len(network.layers), len(network.nodes)), bool)
    for site in terms.sites or [Site("", np.arange(len(network.nodes)), network)]:
        ties, wave_of = site.network.adjacency, terms.times.wave_of
        tied, seen = ties == 1, possible_pairs(site.network) & ~np.isnan(ties)
        has_tie, is_seen = (cells.any(axis=1) | cells.any(axis=2) for cells in (tied, seen))
        in_wave = (wave_of[:, None] == wave_of) @ has_tie
        by_wave[:, site.nodes] = is_seen & ~in_wave & has_tie.any(axis=0)
    for name, idle in zip(network.layers, by_wave, strict=True):
        if idle.any() and network.layers.index(name) in terms.times.leads:
            notes.warn(
                f"{some([*compress(network.nodes, idle)])} had no tie in wave {name!r}, and were "
                "taken as present. If they were absent, set their rows and columns of "
                "network.adjacency to NaN in Python."
            )


def check_combination(network: Network, settings: Settings) -> None:
    asked = option("waves" if settings.waves else "layer_maps")
    if not settings.by_site:
        for name, needs_all_pairs in (
            (asked, settings.has_own_maps),
            (either("approximate=False", "--no-approximate"), not settings.approximate),
            ('gradient="stan"', settings.gradient == "stan"),
        ):
            if needs_all_pairs:
                require_matrices(network, name, "Leave it out, or fit a subnetwork.")
    if settings.waves and settings.layer_maps:
        raise InputError("waves and layer_maps do not combine, since waves have maps of their own.")
    if settings.has_own_maps and len(network.layers) < 2:
        raise InputError(f"{asked} needs two or more layers, and this network has one.")
    times = LayerTimes(network, settings)
    if settings.layer_kinds and not times.leads:
        raise InputError(
            "waves needs a kind of positive tie that every wave has. Leave out the other waves "
            f"with the option {option('layers')}."
        )
    if settings.has_own_maps and any(network.negative) and not settings.layer_kinds:
        raise InputError(f"{asked} and negative do not combine. Leave the negative layers out.")
    if any(network.directed[first] != network.directed[second] for first, second in times.steps):
        raise InputError(
            "waves needs each kind of tie to be all directed or all undirected. Set the option "
            f"{option('directed')}."
        )
    if all(network.negative):
        raise InputError("Every layer is negative. Communities need a layer of positive ties.")
    if network.modes is not None and network.attribute is not None:
        known = np.bincount(network.modes[~np.isnan(network.attribute)], minlength=2)
        if known.min() < _FEWEST_VALUES:
            raise InputError(
                "two_mode and an attribute that only one side has do not combine. Name "
                f"{network.attribute_name!r} in the option {option('covariates')} instead."
            )
