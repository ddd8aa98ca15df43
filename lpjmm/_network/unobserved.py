"""Listing and counting the pairs that a layer lacks or has, without a matrix of all pairs."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._network.layer import Layer, among, distinct, runs_of
from lpjmm._network.limits import MAX_NODES

_OVERRULES = 100  # more than all the reasons for which a pair can be unobserved


def _stretches(labels: Ints | Bools) -> tuple[Ints, Ints]:
    """The start and the end of each stretch of equal labels."""
    starts = np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])
    return starts, np.r_[starts[1:], len(labels)]


def most_stretches(layer: Layer) -> int:
    """A bound on the length of `stretches`, which costs nothing to find."""
    pairs, count = layer.possible, len(layer.missing) + len(layer.possible.excluded)
    if pairs.groups is not None:
        own = np.bincount(pairs.groups[_stretches(pairs.groups)[0]])
        count += int(np.bincount(pairs.groups) @ own)
    unseen = (np.diff(layer.unseen, prepend=-2) > 1).sum()
    return int(count + len(layer.silent) + unseen * pairs.size) // (2 - layer.directed)


def stretches(layer: Layer, both_ways: bool) -> Ints:
    """Row, first and last column of each stretch of unobserved pairs; unless `both_ways`, of those
    below the diagonal."""
    pairs, size = layer.possible, layer.possible.size
    nodes, width = np.arange(size), size + 1
    edges: list[tuple[Ints, int]] = []

    def mark(rows: Ints, starts: Ints | int, ends: Ints | int, weight: int = 1) -> None:
        edges.extend(
            [(np.ravel(rows * width + starts), weight), (np.ravel(rows * width + ends), -weight)]
        )

    mark(layer.silent, 0, size)
    starts, ends = _stretches(is_unseen := np.isin(nodes, layer.unseen))
    mark(nodes[:, None], starts[is_unseen[starts]], ends[is_unseen[starts]])
    if pairs.groups is not None:
        mark(nodes, 0, size, int(not pairs.across))
        (starts, ends), count = _stretches(pairs.groups), pairs.groups.max() + 1
        for rows, own in zip(
            runs_of(pairs.groups, count), runs_of(pairs.groups[starts], count), strict=True
        ):
            mark(rows[:, None], starts[own], ends[own], 1 if pairs.across else -1)
    for cells, weight in ((layer.missing, 1), (pairs.excluded, 1), (layer.ties, -_OVERRULES)):
        mark(cells // size, cells % size, cells % size + 1, weight)
    mark(nodes, nodes, nodes + 1 if both_ways else size, -_OVERRULES)
    places, which = np.unique(np.concatenate([own for own, _ in edges]), return_inverse=True)
    steps = np.concatenate([np.full(len(own), weight) for own, weight in edges])
    is_inside = np.bincount(which, steps).cumsum() > 0
    starts, ends = places[np.diff(is_inside, prepend=False)].reshape(-1, 2).T
    return np.c_[starts // width, starts % width, ends % width - 1]


def missing_cells(layer: Layer) -> Ints:
    size, nodes = layer.possible.size, np.arange(layer.possible.size)
    unasked = layer.silent[:, None] * size + nodes, nodes[:, None] * size + layer.unseen
    cells = distinct(np.concatenate([layer.missing, *unasked], axis=None))
    return cells[layer.possible.holds(cells) & ~among(cells, layer.ties)]


@dataclass(frozen=True)
class Tallies:
    """The observed pairs from each set of nodes to each: senders @ receivers.T + corrections."""

    senders: sparse.csr_array
    receivers: sparse.csr_array
    corrections: sparse.csr_array

    @classmethod
    def of(cls, layer: Layer, labels: Ints, parts: Ints | None = None) -> "Tallies":
        """A node with a negative label is left out. With `parts`, only pairs inside one count."""
        pairs, size, count = layer.possible, len(labels), max(labels.max() + 1, 1)
        heard, seen = np.tile(labels >= 0, (2, 1))
        heard[layer.silent] = seen[layer.unseen] = False
        groups = np.zeros(size, int) if pairs.groups is None else pairs.groups
        parts = np.zeros(size, int) if parts is None else parts
        keys = parts * (groups.max() + 1) + np.array(
            [groups, 1 - groups if pairs.across else groups]
        )
        keys = np.unique(keys, return_inverse=True)[1].reshape(2, size)
        sides = [
            sparse.csr_array((np.ones(own.sum()), (labels[own], key[own])), (count, keys.max() + 1))
            for own, key in zip((heard, seen), keys, strict=True)
        ]
        lacking = distinct(np.r_[layer.missing, pairs.excluded, np.arange(size) * (size + 1)])
        sources, targets = np.divmod(np.r_[lacking, layer.ties], size)
        is_tie, is_asked = np.arange(len(sources)) >= len(lacking), heard[sources] & seen[targets]
        own = (keys[0, sources] == keys[1, targets]) & (is_tie != is_asked)
        own &= (labels[sources] >= 0) & (labels[targets] >= 0)
        cells = labels[sources[own]], labels[targets[own]]
        return cls(
            sides[0], sides[1], sparse.csr_array((2.0 * is_tie[own] - 1, cells), (count, count))
        )

    def within(self) -> Floats:
        return self.senders.multiply(self.receivers).sum(axis=1) + self.corrections.diagonal()

    def sums(self, axis: int) -> Floats:
        own, other = (self.senders, self.receivers) if axis else (self.receivers, self.senders)
        return own @ other.sum(axis=0) + self.corrections.sum(axis=axis)

    def table(self) -> Floats:
        return (self.senders @ self.receivers.T + self.corrections).toarray()


def tie_tallies(layer: Layer, labels: Ints) -> sparse.csr_array:
    ends, count = labels[np.array(layer.ends)], max(labels.max() + 1, 1)
    ends = ends[:, (ends >= 0).all(axis=0)]
    return sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), (count, count))


def if_all_were_asked(layer: Layer) -> Layer:
    none = layer.ties[:0]
    return replace(layer, missing=none, silent=none, unseen=none)


def blocks_of(layers: list[Layer], nodes: Ints) -> Ints:
    """The sets of these nodes that observed pairs, of any layer, hold together."""
    if (size := layers[0].possible.size) <= MAX_NODES:
        seen = np.any([~np.isnan(layer.adjacency()) for layer in layers], axis=0)
        return connected_components(sparse.csr_array(seen[np.ix_(nodes, nodes)]), False)[1]
    # Listed gaps are then too few to part anything, so each asked node is linked to its group.
    links = []
    for number, layer in enumerate(layers, 1):
        pairs, own = layer.possible, Tallies.of(layer, np.arange(size))
        is_asked: Bools = (own.sums(0) + own.sums(1))[nodes] > 0
        groups = np.zeros(size, int) if pairs.groups is None or pairs.across else pairs.groups
        links.append([nodes[is_asked], number * size + groups[nodes[is_asked]]])
    ends, shape = np.hstack(links), ((len(layers) + 1) * size,) * 2
    found = connected_components(
        sparse.csr_array((np.ones(len(ends.T)), tuple(ends)), shape), False
    )[1]
    return np.unique(found[nodes], return_inverse=True)[1]
