"""A study's sites, such as classes, each as a network of its own."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import natural_order, some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Ints
from lpjmm._network.layer import Layer, PairSet, runs_of
from lpjmm._network.limits import MAX_NODES, check_large, check_sites, check_size
from lpjmm._network.network import Network, layers_of
from lpjmm._network.unobserved import most_stretches

FEWEST_FOR_VARIATION = 4  # sites


@dataclass(frozen=True, eq=False)
class Site:
    """`nodes` are places in the whole network. Its own `network` has no node table or notes."""

    name: str
    nodes: Ints
    network: Network


def site_codes(network: Network) -> tuple[list[str], Ints]:
    """The sites' names in their order, and each node's place among those."""
    labels = pd.Series(network.sites, dtype=object)
    if len(labels) != len(network.nodes) or labels.isna().any():
        raise InputError("network.sites must name a site for each node, or be None.")
    names = natural_order(set(labels := labels.map(str)))
    return names, pd.Categorical(labels, names).codes.astype(int)


def has_sites(network: Network) -> bool:
    return network.sites is not None and len(site_codes(network)[0]) > 1


def check_size_for_analyze(network: Network) -> None:
    if has_sites(network):
        check_sites(np.bincount(site_codes(network)[1]), len(network.layers))
    elif len(network.nodes) <= MAX_NODES:
        check_size(len(network.nodes), len(network.layers))
    else:
        layers = layers_of(network)
        ties = sum(len(layer.ties) // (2 - layer.directed) for layer in layers)
        check_large(len(network.nodes), len(layers), ties, sum(map(most_stretches, layers)))


def split(network: Network) -> list[Site]:
    names, codes = site_codes(network)
    members, layers = runs_of(codes, len(names)), layers_of(network)
    for name, layer in zip(network.layers, layers, strict=True):
        sources, targets = layer.ends
        if len(across := np.flatnonzero(codes[sources] != codes[targets])):
            ends = [network.nodes[side[across[0]]] for side in (sources, targets)]
            raise InputError(
                f"Layer {name!r} has a tie between {some(ends)}, which are in different sites. "
                f"Correct it, or leave out the option {option('within')}."
            )
    by_site = zip(*(_by_site(layer, codes, members) for layer in layers), strict=True)
    return [
        Site(name, nodes, _among(network, nodes, own))
        for name, nodes, own in zip(names, members, by_site, strict=True)
    ]


def _by_site(layer: Layer, codes: Ints, members: list[Ints]) -> Iterator[Layer]:
    size, places = len(codes), np.zeros(len(codes), int)
    for nodes in members:
        places[nodes] = range(len(nodes))
    sizes = np.bincount(codes)

    def of_cells(cells: Ints) -> list[Ints]:
        sources, targets = np.divmod(cells, size)
        own = places[sources] * sizes[codes[sources]] + places[targets]
        inside = np.where(codes[sources] == codes[targets], codes[sources], len(members))
        return [own[run] for run in runs_of(inside, len(members) + 1)]

    def of_nodes(nodes: Ints) -> list[Ints]:
        return [places[nodes[run]] for run in runs_of(codes[nodes], len(members))]

    ties, missing, excluded = map(of_cells, (layer.ties, layer.missing, layer.possible.excluded))
    silent, unseen = of_nodes(layer.silent), of_nodes(layer.unseen)
    for n, run in enumerate(runs_of(codes[layer.ends[0]], len(members))):
        possible = PairSet(len(members[n]), excluded=excluded[n])
        weights = None if layer.weights is None else layer.weights[run]
        yield Layer(layer.directed, possible, ties[n], weights, missing[n], silent[n], unseen[n])


def _among(network: Network, nodes: Ints, layers: tuple[Layer, ...]) -> Network:
    named = dict(zip(network.layers, layers, strict=True))
    own = Network._of_lists(named, [network.nodes[node] for node in nodes], None, Notes())
    own._take_after(network, nodes)
    own.sites = None
    return own
