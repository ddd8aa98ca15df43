"""A fit's network and draws under pseudonyms, in an order that gives nobody away."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lpjmm._base.notes import Notes
from lpjmm._base.types import Ints
from lpjmm._model.covariates import with_its_side
from lpjmm._model.terms import Terms
from lpjmm._network.network import Network, layers_of
from lpjmm._posterior.draws import DIMENSIONS, Posterior

_NODE_AXES_OF_TRUTH = {"groups": 0, "positions": 0}
_NODE_AXES_OF_TRUTH |= dict.fromkeys(("sender", "receiver", "layer_positions", "layer_groups"), 1)


def neutral_order(posterior: Posterior) -> Ints:
    """By a hash of each node's own draws, which tells nothing that the draws do not.

    A secret order would do as well, but then the same seed would not give the same results.
    """
    by_node = posterior.draws["z"][0].swapaxes(0, 1)
    order = np.argsort([hashlib.sha256(draws.tobytes()).hexdigest() for draws in by_node])
    modes = posterior.network.modes
    return order if modes is None else order[modes[order].argsort(kind="stable")]


def shuffled(posterior: Posterior, order: Ints, names: Sequence[str]) -> Posterior:
    """With the nodes in `order`. `names` follow the present one. It has no node table or notes."""
    network = _shuffled_network(posterior.network, order, [names[node] for node in order])
    orders = {"node": order}
    if (x := posterior.network.attribute) is not None:
        orders["missing_node"] = (np.isnan(x).cumsum() - 1)[order][np.isnan(x)[order]]
    draws = dict(posterior.draws)
    for name in draws:
        for axis, dimension in enumerate(DIMENSIONS[name], start=2):
            if dimension in orders:
                draws[name] = draws[name].take(orders[dimension], axis)
    covariates = tuple(
        with_its_side(replace(one, values=one.values[np.ix_(*[order] * one.values.ndim)]), network)
        for one in posterior.terms.covariates
    )
    terms = Terms(network, posterior.terms.settings, covariates)
    return Posterior(network, draws, posterior.sampler, terms)


def _shuffled_network(source: Network, order: Ints, nodes: list[str]) -> Network:
    layers = [layer.reordered(order) for layer in layers_of(source)]
    network = Network._of_lists(dict(zip(source.layers, layers, strict=True)), nodes, None, Notes())
    network.attribute = None if source.attribute is None else source.attribute[order]
    network.modes = None if source.modes is None else source.modes[order]
    network.attribute_name, network.negative = source.attribute_name, source.negative
    network._taken_literally = source._taken_literally
    if (truth := source.truth) is not None:
        moved: dict[str, Any] = {
            name: np.take(values, order, axis)
            for name, axis in _NODE_AXES_OF_TRUTH.items()
            if (values := getattr(truth, name)) is not None
        }
        network.truth = replace(truth, **moved)
    return network
