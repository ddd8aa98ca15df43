"""Each site's layers as the regressions over sites see them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lpjmm._network.network import Network, layers_of
from lpjmm._network.sites import Site
from lpjmm._observed.pair_list import PairList
from lpjmm._observed.ties import Ties, cut_among_ties, dense_cut


class SiteLayer(NamedTuple):
    """By site, the ties; and among those the stronger, if they have weights that are not used."""

    ties: list[Ties]
    stronger: list[Ties] | None


def site_layers(network: Network, sites: Sequence[Site]) -> Iterator[SiteLayer]:
    """As `observed_layers` and `stronger_half`, but all sites share one cut of the weights."""
    by_site = [(layers_of(site.network), PairList.of_all(len(site.nodes))) for site in sites]
    for number, layer in enumerate(layers_of(network)):
        name = network.layers[number]
        plain = [
            Ties.of(name, own[number], pairs, np.zeros(pairs.size, int)) for own, pairs in by_site
        ]
        if (cut := dense_cut(layer)) is not None:
            yield SiteLayer([one.above(cut) for one in plain], None)
        else:
            cut = cut_among_ties(layer)
            yield SiteLayer(plain, None if cut is None else [one.above(cut, True) for one in plain])
