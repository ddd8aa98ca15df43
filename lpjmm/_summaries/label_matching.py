"""Matching the groups of drawn partitions, one to one, with those of an estimate."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from lpjmm._base.types import Floats, Ints
from lpjmm._summaries.partitions import adjusted_rand, by_size, overlaps

_ROUNDS, _PREVAILING = 30, 1 / 3


def membership_shares(draws: Ints, partition: Ints) -> Floats:
    """How often each node falls in each group of `partition`, as a (nodes, groups) array.

    A drawn group that is left without a counterpart counts equally for all.
    """
    count = partition.max() + 1
    shares = np.zeros((len(partition), count))
    for draw in draws:
        table = overlaps(draw, partition)
        drawn, ours = linear_sum_assignment(table, maximize=True)
        shared = table[drawn, ours] > 0
        meaning = np.full(table.shape, 1 / count)
        meaning[drawn[shared]] = np.eye(count)[ours[shared]]
        shares += meaning[draw]
    return shares / len(draws)


def consensus_partition(draws: Ints) -> tuple[Ints, Floats]:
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
        choice = most_probable(shares, partition)
        while len(emptied := np.setdiff1d(partition, choice)):
            choice = np.where(np.isin(partition, emptied), partition, choice)
        if (choice == partition).all():
            break
        partition = by_size(choice)
        shares = membership_shares(draws, partition)
    return partition, shares


def most_probable(shares: Floats, partition: Ints) -> Ints:
    """Each node's most probable group, which in a tie is its own."""
    own = shares[range(len(shares)), partition]
    return np.where(own >= shares.max(axis=1) - 1e-12, partition, shares.argmax(axis=1))
