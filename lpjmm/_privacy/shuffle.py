"""A fit's network and draws under pseudonyms, in an order that gives nobody away."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.notes import Notes
from lpjmm._base.types import Ints
from lpjmm._model.covariates import Covariate, over_waves
from lpjmm._model.given_columns import with_its_side
from lpjmm._model.terms import Terms
from lpjmm._model.terms.nomination_cap import NominationCap
from lpjmm._model.terms.sites import Sites
from lpjmm._network.network import Network, layers_of
from lpjmm._posterior.draws import Posterior, reordered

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
    covariates = tuple(
        with_its_side(_moved(one, order), network) for one in posterior.terms.covariates
    )
    terms, draws = Terms(network, posterior.terms.settings, covariates), dict(posterior.draws)
    layers, senders = posterior.terms[NominationCap].senders
    orders["capped"] = np.lexsort((layers, order.argsort()[senders]))
    if terms.sites:
        sites = posterior.terms[Sites].site_of[order[[site.nodes[0] for site in terms.sites]]]
        components = (terms.settings.groups * sites[:, None] + range(terms.settings.groups)).ravel()
        orders |= {"site": sites, "component": components}
        draws["group"] = np.r_[0, components.argsort() + 1].astype(np.int16)[draws["group"]]
    return Posterior(network, reordered(draws, orders, 2), posterior.sampler, terms)


def _moved(column: Covariate, order: Ints) -> Covariate:
    """With nothing left of the old order."""
    own = replace(column.among(order), whole=None)
    return over_waves(own.by_layer, own.sources) if own.by_layer else own


def _shuffled_network(source: Network, order: Ints, nodes: list[str]) -> Network:
    layers = [layer.reordered(order) for layer in layers_of(source)]
    network = Network._of_lists(dict(zip(source.layers, layers, strict=True)), nodes, None, Notes())
    network._take_after(source, order)
    if network.sites is not None:  # a site's name may give its members away
        network.sites = np.array([f"site {n + 1}" for n in pd.factorize(network.sites)[0]], object)
    if (truth := source.truth) is not None:
        moved: dict[str, Any] = {
            name: np.take(values, order, axis)
            for name, axis in _NODE_AXES_OF_TRUTH.items()
            if (values := getattr(truth, name)) is not None
        }
        network.truth = replace(truth, **moved)
    return network
