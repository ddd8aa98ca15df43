"""A network's layers as the checks see them, and what the nodes' numbers of ties alone predict."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._network.network import Network

_FEWEST_IN_A_PART = 6
_MOST_SWEEPS, _CLOSE_ENOUGH = 40, 0.02  # ties, by which a fitted degree may miss


@dataclass(frozen=True, eq=False)
class Ties:
    """Both matrices are symmetric if it is undirected. Only a weight above `cut` is a tie."""

    name: str
    directed: bool
    tied: Bools
    seen: Bools
    parts: Ints
    cut: float | None = None

    @cached_property
    def inside(self) -> Bools:
        """The observed pairs within a part."""
        return self.seen & (self.parts[:, None] == self.parts) if self.parts.any() else self.seen

    @cached_property
    def chances(self) -> Floats:
        return by_degree(self.tied, self.inside)

    @cached_property
    def partners(self) -> Bools:
        return self.tied | self.tied.T

    def once(self, cells: Bools) -> Bools:
        return cells if self.directed else np.triu(cells)


def observed_layers(network: Network) -> list[Ties]:
    """Where most pairs are tied, only the weights tell them apart, so the stronger half counts."""
    parts, found = separate_parts(network), []
    for number, (name, directed) in enumerate(zip(network.layers, network.directed, strict=True)):
        tied, seen, cut = (
            network.adjacency[number] == 1,
            known_pairs(network.adjacency[number]),
            None,
        )
        if network.weights is not None and tied.sum() > seen.sum() / 2:
            weights = np.where(tied, network.weights[number], -np.inf)
            weighed = seen & ~np.isnan(weights)
            if (cut := middle_cut(weights[weighed])) is not None:
                tied, seen = weights > cut, weighed
        found.append(Ties(name, directed, tied, seen, parts, cut))
    return found


def stronger_half(network: Network, number: int, layer: Ties) -> Ties | None:
    """Among a layer's ties, the stronger. None if `layer` is that already, or has no weights."""
    if network.weights is None or layer.cut is not None:
        return None
    weights = network.weights[number]
    weighed = layer.tied & ~np.isnan(weights)
    if (cut := middle_cut(weights[weighed])) is None:
        return None
    return Ties(layer.name, layer.directed, weighed & (weights > cut), weighed, layer.parts, cut)


def middle_cut(weights: Floats) -> float | None:
    """The weight that nearest to half of them exceed, unless that only parts ties from non-ties."""
    levels, counts = np.unique(weights, return_counts=True)
    if len(levels) < 2:
        return None
    cut = float(levels[abs(counts.cumsum()[:-1] - len(weights) / 2).argmin()])
    return cut if np.isfinite(cut) else None


def known_pairs(adjacency: Floats) -> Bools:
    known = ~np.isnan(adjacency)
    np.fill_diagonal(known, False)
    return known


def blocks_of(cells: Bools) -> Ints:
    """The sets of nodes that these cells, of any layer, hold together."""
    return connected_components(sparse.csr_array(cells.any(axis=0)), directed=False)[1]


def separate_parts(network: Network) -> Ints:
    """A label from 0 for each node, shared by those whom the design or the ties hold together."""
    blocks, pieces = blocks_of(~np.isnan(network.adjacency)), blocks_of(network.adjacency == 1)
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
    return before | before.T, after | after.T


def by_degree(values: Floats | Bools, cells: Bools) -> Floats:
    """Chances for the `cells` whose odds are a sender's factor times a receiver's, and whose rows
    and columns add up to those of the `values`. It is the beta model."""
    totals = [(values * cells).sum(axis=axis, dtype=np.float32) for axis in (1, 0)]
    factors = [(total + 1e-3) / (total.sum() + 1e-3) ** 0.5 for total in totals]
    for step in range(2 * _MOST_SWEEPS):
        chances, side = np.outer(*factors), step % 2
        chances /= 1 + chances
        chances *= cells
        fitted = chances.sum(axis=1 - side)
        if step and abs(totals[side] - fitted).max() < _CLOSE_ENOUGH:
            break
        spread = fitted - np.einsum("ij,ij->" + "ij"[side], chances, chances)
        factors[side] *= np.exp(np.clip((totals[side] - fitted) / (spread + 0.01), -1, 1))
    return chances
