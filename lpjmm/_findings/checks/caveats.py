"""Reasons to read a fit with care that no run of the chains would remove."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lpjmm._base.advice import either, option
from lpjmm._base.labels import some
from lpjmm._base.types import Bools, Ints
from lpjmm._model.terms import Terms
from lpjmm._network.layer import among, reversed_cells
from lpjmm._network.network import Network, connected_parts, count_missing, layers_of
from lpjmm._network.unobserved import Tallies, if_all_were_asked
from lpjmm._summaries.partitions import by_size

_FEWEST_MUTUAL_TIES = 5  # fewer may all be returned by chance
_MOST_PARTS = 2000  # smaller ones are taken together


def counted_twice(terms: Terms) -> str | None:
    """A sentence, if the likelihood takes a pair's one outcome for two."""
    network, effect = terms.network, "so intervals are too narrow and certainties too high"
    if terms.settings.double_count and not all(network.directed):
        return (
            f"This fit counts each undirected pair twice, {effect}. "
            f"{either('Use double_count=True', 'Do that')} only to replicate the paper."
        )
    layers = zip(network.layers, layers_of(network), terms.reciprocal, strict=True)
    symmetric = [
        name
        for name, layer, reciprocal in layers
        if layer.directed and not reciprocal and len(layer.ties) >= 2 * _FEWEST_MUTUAL_TIES
        for back in [reversed_cells(layer.ties, len(network.nodes))]
        if not (layer.is_observed(back) & ~among(back, layer.ties)).any()
    ]
    if not symmetric:
        return None
    return (
        f"Every tie in {some(symmetric)} is returned, yet it is taken as directed. This counts "
        f"each pair twice, {effect}. Read it with {either('directed=False', '--undirected')}."
    )


@dataclass(frozen=True, eq=False)
class UnseenParts:
    """`apart` marks, among the `parts` that ties hold together, each two between which no pair
    was observed in any layer. `count` is the number of missing pairs that lie between such."""

    parts: Ints
    apart: Bools
    count: int

    def separate(self, sources: Ints, targets: Ints) -> Bools:
        return self.apart[self.parts[sources], self.parts[targets]]

    def __str__(self) -> str:
        return (
            f"{self.count:,} missing pairs lie between parts of the network between which no pair "
            "was observed. Their predictions rest on the model's assumptions, not on ties. If "
            f"these pairs cannot be tied, mark them with the option {option('impossible')}."
        )


def unseen_parts(network: Network) -> UnseenParts | None:
    if not count_missing(network):
        return None
    parts = np.minimum(by_size(connected_parts(network)), _MOST_PARTS - 1)
    sizes, seen, missing = np.bincount(parts), np.zeros((1, 1), bool), np.zeros((1, 1))
    for layer in layers_of(network):
        own, possible = (
            Tallies.of(one, parts).table() for one in (layer, if_all_were_asked(layer))
        )
        seen, missing = seen | (own + own.T > 0), missing + (possible - own) / (2 - layer.directed)
    np.fill_diagonal(seen, True)
    # A node without ties misses some other part by chance. It counts only if nothing links the two.
    linked = connected_components(sparse.csr_array(seen), False)[1]
    apart = ~seen & (np.outer(sizes > 1, sizes > 1) | (linked[:, None] != linked))
    count = round(missing[apart].sum())
    return UnseenParts(parts, apart, count) if count else None
