"""A network's layers as the checks see them, and what the nodes' numbers of ties alone predict."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._network.layer import Layer
from lpjmm._network.limits import ALL_PAIRS
from lpjmm._network.network import Network, connected_parts, layers_of
from lpjmm._network.unobserved import Tallies, blocks_of
from lpjmm._observed.pair_list import PairList

_FEWEST_IN_A_PART = 6
_MOST_SWEEPS, _CLOSE_ENOUGH = 40, 0.02  # ties, by which a fitted degree may miss


@dataclass(frozen=True, eq=False)
class Ties:
    """`tied` and `seen` mark some of the `pairs`, in both directions if it is undirected. Only a
    weight above `cut` is a tie."""

    name: str
    layer: Layer
    pairs: PairList
    tied: Bools
    seen: Bools
    parts: Ints
    cut: float | None = None

    @classmethod
    def of(cls, name: str, layer: Layer, pairs: PairList, parts: Ints) -> "Ties":
        outcomes = layer.outcomes(pairs.cells)
        return cls(name, layer, pairs, outcomes == 1, ~np.isnan(outcomes), parts)

    def above(self, cut: float, among_ties: bool = False) -> "Ties":
        """A tie whose weight is not known then counts as not observed."""
        assert self.layer.weights is not None
        weights = self.layer.of_ties(self.layer.weights, self.pairs.cells)
        seen = (self.tied if among_ties else self.seen) & ~np.isnan(weights)
        return replace(self, tied=self.tied & (weights > cut), seen=seen, cut=cut)

    @property
    def directed(self) -> bool:
        return self.layer.directed

    @cached_property
    def inside(self) -> Bools:
        """The observed pairs within a part."""
        return self.seen & np.equal(*self.parts[self.pairs.ends]) if self.parts.any() else self.seen

    @cached_property
    def chances(self) -> Floats:
        return by_degree(self.pairs, self.tied, self.inside)

    @cached_property
    def either_way(self) -> Bools:
        return self.tied | self.tied[self.pairs.reverse] if self.directed else self.tied

    @cached_property
    def partners(self) -> sparse.csr_array:
        return self.pairs.matrix(self.either_way)

    def backs(self) -> tuple[Bools, Bools]:
        """For each pair, whether its reverse is tied, and whether that was observed."""
        return self.tied[self.pairs.reverse], self.seen[self.pairs.reverse]

    def once(self, cells: Bools) -> Bools:
        return cells if self.directed else cells & self.pairs.upper

    def degrees(self, axis: int) -> Ints:
        """Sent for an axis of 1, and received for 0."""
        return np.bincount(self.pairs.ends[1 - axis, self.tied], None, self.pairs.size)

    def pairs_inside(self, axis: int, nodes: Bools | None = None) -> Ints:
        """Likewise each node's observed pairs within its part, or only with those `nodes`."""
        nodes = np.ones(self.pairs.size, bool) if nodes is None else nodes
        if self.pairs.is_all or self.cut is not None:
            return (
                self.pairs.sums(self.inside & nodes[self.pairs.ends].all(axis=0), axis)
                .round()
                .astype(int)
            )
        found = Tallies.of(self.layer, np.where(nodes, range(len(nodes)), -1), self.parts).sums(
            axis
        )
        return np.pad(found.astype(int), (0, len(nodes) - len(found)))


def observed_layers(network: Network) -> list[Ties]:
    """Where most pairs are tied, only the weights tell them apart, so the stronger half counts."""
    layers, parts, found = layers_of(network), separate_parts(network), []
    pairs = (
        PairList.of_all(len(parts)) if len(parts) <= ALL_PAIRS else PairList.sampled(layers, parts)
    )
    for name, layer in zip(network.layers, layers, strict=True):
        ties, cut = Ties.of(name, layer, pairs, parts), dense_cut(layer)
        found.append(ties if cut is None else ties.above(cut))
    return found


def dense_cut(layer: Layer) -> float | None:
    """The middle of the weights of all observed pairs, if most of them are tied."""
    untied = layer.possible.count() - layer.count_missing() - len(layer.ties)
    if layer.weights is None or len(layer.ties) <= untied:
        return None
    return middle_cut(np.r_[layer.weights[~np.isnan(layer.weights)], np.full(untied, -np.inf)])


def cut_among_ties(layer: Layer) -> float | None:
    return None if layer.weights is None else middle_cut(layer.weights[~np.isnan(layer.weights)])


def stronger_half(ties: Ties) -> Ties | None:
    """Among a layer's ties, the stronger. None if they are that already, or have no weights."""
    cut = cut_among_ties(ties.layer) if ties.cut is None else None
    return None if cut is None else ties.above(cut, among_ties=True)


def middle_cut(weights: Floats) -> float | None:
    """The weight that nearest to half of them exceed, unless that only parts ties from non-ties."""
    levels, counts = np.unique(weights, return_counts=True)
    if len(levels) < 2:
        return None
    cut = float(levels[abs(counts.cumsum()[:-1] - len(weights) / 2).argmin()])
    return cut if np.isfinite(cut) else None


def separate_parts(network: Network) -> Ints:
    """A label from 0 for each node, shared by those whom the design or the ties hold together."""
    blocks = blocks_of([*layers_of(network)], np.arange(len(network.nodes)))
    pieces = connected_parts(network, range(len(network.layers)))
    is_large = np.bincount(pieces)[pieces] >= _FEWEST_IN_A_PART
    large_in = np.bincount(blocks, is_large / np.bincount(pieces)[pieces]).round()
    # Scraps stay with a block's only large piece, since having few ties says something of a node.
    pieces = np.where(is_large & (large_in[blocks] > 1), pieces, -1)
    blocks = np.where(np.bincount(blocks)[blocks] > 1, blocks, np.bincount(blocks).argmax())
    return np.unique([blocks, pieces], axis=1, return_inverse=True)[1].ravel()


def comparable_partners(first: Ties, second: Ties) -> tuple[Bools, Bools]:
    """Who is tied either way in each of two layers, counting only what was observed in both."""
    seen = first.seen & second.seen
    before, after = first.tied & seen, second.tied & seen
    return before | before[first.pairs.reverse], after | after[first.pairs.reverse]


def by_degree(pairs: PairList, values: Floats | Bools, cells: Bools) -> Floats:
    """Chances for the `cells` whose odds are a sender's factor times a receiver's, and whose rows
    and columns add up to those of the `values`. It is the beta model."""
    own, found = (
        PairList(pairs.size, pairs.ends[:, cells], pairs.weights[cells]),
        np.zeros(len(cells)),
    )
    totals = [own.sums(values[cells], axis) for axis in (1, 0)]
    factors = [(total + 1e-3) / (total.sum() + 1e-3) ** 0.5 for total in totals]
    for step in range(2 * _MOST_SWEEPS):
        chances, side = factors[0].take(own.ends[0]) * factors[1].take(own.ends[1]), step % 2
        chances /= 1 + chances
        fitted = own.sums(chances, 1 - side)
        if step and abs(totals[side] - fitted).max() < _CLOSE_ENOUGH:
            break
        spread = fitted - own.sums(chances**2, 1 - side)
        factors[side] *= np.exp(np.clip((totals[side] - fitted) / (spread + 0.01), -1, 1))
    found[cells] = chances
    return found
