"""The parts that ties hold together. A large, sparse network has thousands of tiny ones."""

import numpy as np
from scipy import sparse

from lpjmm._base.types import Ints
from lpjmm._communities.splits import Graph, merge
from lpjmm._summaries.label_matching import Shares, consensus_partition
from lpjmm._summaries.partitions import by_size

_MOST_SEARCHED = 50


class Parts:
    """The largest are `searched` for communities, and each of the small ones is one. If those would
    take over half of the `most` that the user allows, they share one."""

    def __init__(self, labels: Ints, most: int | None) -> None:
        self.labels = np.unique(labels, return_inverse=True)[1]
        is_searched = (by_size(self.labels) < _MOST_SEARCHED) | (most == 1)
        self.searched, self.unsearched = np.flatnonzero(is_searched), np.flatnonzero(~is_searched)
        small, own = np.unique(self.labels[self.unsearched], return_inverse=True)
        self.n_small, self.are_pooled = len(small), most is not None and 2 * len(small) > most
        self._scraps = 0 * own if self.are_pooled else own
        self.n_scraps = 1 if self.are_pooled else self.n_small  # the communities that they take
        self.room = most and most - self.n_scraps

    def kept_apart(self, graph: Graph, labels: Ints) -> Ints:
        """Labels of the searched nodes that join no two parts, as far as there is room."""
        if not self.labels.any():
            return labels
        both = labels * len(self.labels) + self.labels[self.searched]
        labels = by_size(np.unique(both, return_inverse=True)[1])
        if self.room and labels.max() >= self.room:
            return by_size(merge(graph.shares(labels), 0, self.room, self.room)[0][labels])
        return labels

    def consensus(self, draws: Ints) -> tuple[Ints, Shares]:
        """Of all nodes, from draws of those that are searched."""
        partition, shares = consensus_partition(draws)
        if not len(scraps := self._scraps):
            return partition, shares
        places = np.r_[self.searched, self.unsearched].argsort()
        labels = np.r_[partition, partition.max() + 1 + scraps][places]
        sure = sparse.csr_array((np.ones(len(scraps)), (np.arange(len(scraps)), scraps)))
        even = np.r_[shares.even * (partition.max() + 1) / (labels.max() + 1), 0 * scraps]
        more, ranked = sparse.block_diag([shares.more, sure], "csr"), by_size(labels)
        columns = labels[np.unique(ranked, return_index=True)[1]]
        return ranked, Shares(even[places], more[places][:, columns])
