"""Each site's layers as the regressions over sites see them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lpjmm._network.network import Network, layers_of
from lpjmm._network.sites import Site
from lpjmm._observed.ties import Ties, known_pairs, middle_cut


class SiteLayer(NamedTuple):
    """By site, the ties; and among those the stronger, if they have weights that are not used."""

    ties: list[Ties]
    stronger: list[Ties] | None


def site_layers(network: Network, sites: Sequence[Site]) -> Iterator[SiteLayer]:
    """As `observed_layers` and `stronger_half`, but all sites share one cut of the weights."""
    for number, layer in enumerate(layers_of(network)):
        plain = [_ties(site.network, number) for site in sites]
        if layer.weights is None:
            yield SiteLayer(plain, None)
            continue
        weights = layer.weights[~np.isnan(layer.weights)]
        non_ties = sum(int((one.seen & ~one.tied).sum()) for one in plain)
        is_dense = len(layer.ties) > non_ties
        cut = middle_cut(np.r_[weights, np.full(non_ties, -np.inf)]) if is_dense else None
        if cut is not None:
            yield SiteLayer([_ties(site.network, number, cut) for site in sites], None)
            continue
        cut = middle_cut(weights)
        stronger = [_ties(site.network, number, cut, among_ties=True) for site in sites]
        yield SiteLayer(plain, None if cut is None else stronger)


def _ties(site: Network, layer: int, cut: float | None = None, among_ties: bool = False) -> Ties:
    tied, seen = site.adjacency[layer] == 1, known_pairs(site.adjacency[layer])
    if cut is not None and site.weights is not None:
        seen &= ~np.isnan(site.weights[layer]) & (tied | (not among_ties))
        tied = tied & (site.weights[layer] > cut)
    parts = np.zeros(len(tied), int)
    return Ties(site.layers[layer], site.directed[layer], tied, seen, parts, cut)
