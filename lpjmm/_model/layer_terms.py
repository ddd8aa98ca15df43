"""Checks on a network before it gets waves, maps of its own, negative layers or two modes."""

from itertools import compress

import numpy as np

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._model.settings import Settings
from lpjmm._network.network import Network, possible_pairs

_FEWEST_VALUES = 3


def warn_of_absence(network: Network, notes: Notes) -> None:
    """An edge list cannot show who had not yet joined, or had left."""
    tied, seen = network.adjacency == 1, possible_pairs(network) & ~np.isnan(network.adjacency)
    has_tie, is_seen = (cells.any(axis=1) | cells.any(axis=2) for cells in (tied, seen))
    by_wave = np.asarray(is_seen & ~has_tie & has_tie.any(axis=0))
    for name, idle in zip(network.layers, by_wave, strict=True):
        if idle.any():
            notes.warn(
                f"{some([*compress(network.nodes, idle)])} had no tie in wave {name!r}, and were "
                "taken as present. If they were absent, set their rows and columns of "
                "network.adjacency to NaN in Python."
            )


def check_combination(network: Network, settings: Settings) -> None:
    asked = option("waves" if settings.waves else "layer_maps")
    if settings.waves and settings.layer_maps:
        raise InputError("waves and layer_maps do not combine, since waves have maps of their own.")
    if settings.has_own_maps and len(network.layers) < 2:
        raise InputError(f"{asked} needs two or more layers, and this network has one.")
    if settings.has_own_maps and any(network.negative):
        raise InputError(f"{asked} and negative do not combine. Leave the negative layers out.")
    if settings.waves and len(set(network.directed)) > 1:
        raise InputError(
            "waves needs layers that are all directed or all undirected. Set the option "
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
