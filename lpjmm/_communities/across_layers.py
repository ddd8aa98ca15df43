"""Giving each layer's communities the numbers that they have in the layers before."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from lpjmm._base.types import Floats, Ints
from lpjmm._communities.rule import Communities


def matched(layers: Sequence[Communities], pooled: Communities, n_nodes: int) -> list[Communities]:
    """The first layer's follow the `pooled` ones, if they are as many."""
    most, found = pooled.count * (pooled.count == layers[0].count), []
    latest = pooled.labels(n_nodes) * bool(most)
    for own in layers:
        found.append(numbered_like(own, latest, most))
        latest[own.placed] = found[-1].numbers[own.partition]
        most = max(most, found[-1].numbers.max(initial=0))
    return found


def numbered_like(found: Communities, labels: Ints, most: int) -> Communities:
    """One to one, so that most nodes keep their `labels`. New numbers follow the `most` so far."""
    table = np.zeros((found.count, most + 1))
    np.add.at(table, (found.partition, labels[found.placed]), 1)
    own, earlier = linear_sum_assignment(table[:, 1:], maximize=True)
    numbers = np.zeros(found.count, int)
    numbers[own] = (earlier + 1) * (table[own, earlier + 1] > 0)
    numbers[numbers == 0] = most + 1 + np.arange((numbers == 0).sum())
    return replace(found, numbering=numbers)


def chance_of_moving(before: Communities, after: Communities, n_nodes: int) -> Floats:
    """That a node's two communities differ, taking the waves' doubts as independent."""
    shares = [one.for_all(one.shares, n_nodes, np.nan) for one in (before, after)]
    same = (before.numbers[:, None] == after.numbers).astype(float)
    return 1 - ((shares[0] @ same) * shares[1]).sum(axis=1)
