"""Matching the groups of drawn partitions, one to one, with those of an estimate."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from lpjmm._base.types import Floats, Ints
from lpjmm._summaries.partitions import adjusted_rand, by_size, overlaps

_ROUNDS, _PREVAILING = 30, 1 / 3


@dataclass(frozen=True, eq=False)
class Shares:
    """By (node, group): `even` for each of a node's groups, and for a few of them `more`."""

    even: Floats
    more: sparse.csr_array

    @classmethod
    def of_table(cls, table: Floats) -> "Shares":
        return cls(np.zeros(len(table)), sparse.csr_array(table))

    def table(self) -> Floats:
        return self.even[:, None] + self.more.toarray()

    def of(self, partition: Ints) -> Floats:
        return self.even + self.more[np.arange(len(partition)), partition]

    def most_probable(self, partition: Ints) -> Ints:
        """Each node's, which in a tie is its own."""
        rest = np.flatnonzero(
            self.of(partition) < self.even + self.more.max(axis=1).toarray().ravel() - 1e-12
        )
        found = partition.copy()
        found[rest] = self.more[rest].argmax(axis=1) if len(rest) else []
        return found

    def softened(self, power: float, trust: float) -> "Shares":
        """Raised to a power, and then mixed with equal shares."""
        even, more, count = self.even**power, self.more.copy(), self.more.shape[1]
        rows = np.repeat(np.arange(len(even)), np.diff(more.indptr))
        more.data = (more.data + self.even[rows]) ** power - even[rows]
        scale = trust / (count * even + more.sum(axis=1))
        more.data *= scale[rows]
        return Shares(scale * even + (1 - trust) / count, more)


def membership_shares(draws: Ints, partition: Ints) -> Shares:
    """How often each node falls in each group of `partition`.

    A drawn group that is left without a counterpart counts equally for all.
    """
    count, matched = partition.max() + 1, np.zeros(draws.shape, int)
    for draw, own in zip(draws, matched, strict=True):
        table = overlaps(draw, partition)
        drawn, ours = linear_sum_assignment(table, maximize=True)
        meaning = np.full(len(table), -1)
        meaning[drawn] = np.where(table[drawn, ours] > 0, ours, -1)
        own[:] = meaning[draw]
    cells = np.nonzero(matched >= 0)[1], matched[matched >= 0]
    votes = sparse.csr_array((np.ones(len(cells[0])), cells), (len(partition), count))
    return Shares((matched < 0).mean(axis=0) / count, votes / len(draws))


def consensus_partition(draws: Ints) -> tuple[Ints, Shares]:
    """A partition with the draws' commonest number of groups, and its `membership_shares`. If no
    number prevails, it has their median.

    From the draw with that number that is most like the others, each node moves to its most
    probable group, until none moves or a group would be left empty.
    """
    likeness = np.zeros((len(draws),) * 2)
    for first, second in zip(*np.triu_indices(len(draws), 1), strict=True):
        likeness[first, second] = adjusted_rand(draws[first], draws[second])
    counts = draws.max(axis=1)
    usual = np.bincount(counts).argmax()
    if (counts == usual).mean() < _PREVAILING:  # it is then the commonest by chance
        usual = np.sort(counts)[len(counts) // 2]
    typical = np.flatnonzero(counts == usual)
    partition = by_size(draws[typical[(likeness + likeness.T)[typical].sum(axis=1).argmax()]])
    shares = membership_shares(draws, partition)
    for _ in range(_ROUNDS):
        choice = shares.most_probable(partition)
        while len(emptied := np.setdiff1d(partition, choice)):
            choice = np.where(np.isin(partition, emptied), partition, choice)
        if (choice == partition).all():
            break
        partition = by_size(choice)
        shares = membership_shares(draws, partition)
    return partition, shares
