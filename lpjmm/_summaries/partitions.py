"""Point estimates of the partition from the similarity matrix, and agreement between partitions.

Membership draws are (draws, nodes) arrays of labels from 0.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from lpjmm._base.types import Floats, Ints


def by_size(labels: Ints) -> Ints:
    """Relabel from 0, largest group first, and equal groups in order of appearance."""
    _, first, codes, sizes = np.unique(labels, True, True, True)
    return np.argsort(np.lexsort((first, -sizes)))[codes]


def similarity(draws: Ints) -> Floats:
    """The share of draws that put each pair together."""
    together = np.zeros((draws.shape[1],) * 2)
    for label in range(draws.max() + 1):
        members = (draws == label).astype(np.float32)
        together += members.T @ members
    return together / len(draws)


def pairs_together(draws: Ints) -> Floats:
    """The share of pairs that each draw puts together; the last axis runs over nodes."""
    n_nodes = draws.shape[-1]
    squares = np.apply_along_axis(lambda draw: (np.bincount(draw) ** 2).sum(), -1, draws)
    return (squares - n_nodes) / (n_nodes * (n_nodes - 1))


def overlaps(first: Ints, second: Ints) -> Ints:
    """How many nodes each group of `first` shares with each of `second`."""
    shape = int(first.max()) + 1, int(second.max()) + 1
    cells = first.astype(np.intp) * shape[1] + second
    return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)


def adjusted_rand(first: Ints, second: Ints) -> float:
    def together(labels: Ints) -> float:
        sizes = np.unique(labels, return_counts=True)[1]
        return float(sizes @ (sizes - 1) / 2)

    both = first.astype(np.intp) * (np.ptp(second) + 1) + second
    return _adjusted(together(first), together(second), together(both), len(first))


def max_pear(shares: Floats, n_groups: int) -> Ints:
    """The tree cut with the highest posterior expected adjusted Rand index, as in mcclust."""
    total = float(shares.sum() - len(shares)) / 2
    cuts = _tree_cuts(shares, max(math.ceil(len(shares) / 8), n_groups))
    return max(cuts, key=lambda cut: round(_adjusted(cut[1], total, cut[2], len(shares)), 12))[0]


def min_binder(shares: Floats, n_groups: int) -> Ints:
    """The tree cut with the lowest expected Binder loss, as in mcclust."""
    cuts = _tree_cuts(shares, max(math.ceil(len(shares) / 4), n_groups))
    return min(cuts, key=lambda cut: round(cut[1] - 2 * cut[2], 8))[0]


def _adjusted(first: float, second: float, both: float, n_nodes: int) -> float:
    """The adjusted Rand index, from the numbers of pairs that each side and both put together."""
    chance = first * second / math.comb(n_nodes, 2)
    most = (first + second) / 2
    return 1.0 if math.isclose(most, chance) else (both - chance) / (most - chance)


def _tree_cuts(shares: Floats, most_groups: int) -> Iterator[tuple[Ints, float, float]]:
    """Cuts of the average-linkage tree, fewest groups first.

    Each comes with the number of pairs that it puts together and the sum of their shares.
    mcclust's cap on the groups is too low for small networks, so callers raise it to the model's.
    """
    n_nodes = len(shares)
    labels, pairs, total = np.arange(n_nodes), 0.0, 0.0
    cuts = [(labels, pairs, total)]
    for step, row in enumerate(linkage(squareform(1 - shares, checks=False), "average")):
        left, right = labels == row[0], labels == row[1]
        pairs += left.sum() * right.sum()
        total += float(shares[np.ix_(left, right)].sum())
        labels = np.where(left | right, n_nodes + step, labels)
        cuts.append((labels, pairs, total))
    return ((by_size(cut[0]), cut[1], cut[2]) for cut in cuts[::-1][:most_groups])
