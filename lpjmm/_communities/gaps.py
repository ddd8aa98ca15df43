"""Dividing a community whose members lie, in the latent space, on two sides of a gap."""

from itertools import combinations

import numpy as np

from lpjmm._base.types import Floats, Ints
from lpjmm._communities.splits import Graph
from lpjmm._summaries.partitions import by_size

# The separation of the halves of an even spread, which is the most that a cut shows without a gap.
EVEN_SPREAD = 12**0.5
FEWEST_MEMBERS = 4


def split_at_gaps(
    graph: Graph, z: Floats, labels: Ints, most: int | None = None, fewest: int = 0
) -> Ints:
    labels = labels.copy()
    for community in np.flatnonzero(np.bincount(labels) >= max(2 * FEWEST_MEMBERS, fewest)):
        members = np.flatnonzero(labels == community)
        inner = graph.among(members).leiden(1)
        room = len(members) if most is None else most - labels.max()
        parts = _join_touching(z, [members[inner == n] for n in range(inner.max() + 1)], room)
        for part in parts[1:]:
            labels[part] = labels.max() + 1
    return by_size(labels)


def line_between(first: Floats, second: Floats) -> Floats:
    """In double precision: in single, OpenBLAS can report an invalid value that is not there."""
    return np.asarray(first.mean(axis=0, dtype=float) - second.mean(axis=0, dtype=float))


def separation(first: Floats, second: Floats) -> float:
    """The distance between two sets' means, in standard deviations along the line that joins them.

    The deviation is at least that of an average direction, since a few points often lie flat.
    """
    if min(len(first), len(second)) < FEWEST_MEMBERS:
        return 0.0
    line = line_between(first, second)
    residuals = np.vstack([first - first.mean(axis=0), second - second.mean(axis=0)])
    squares = max(((residuals @ line) ** 2).sum() / (line @ line), (residuals**2).sum() / len(line))
    freedom = max(len(residuals) - 1 - len(line), 0)  # the line was fitted too
    return float(np.sqrt(line @ line * freedom / squares))


def _join_touching(z: Floats, parts: list[Ints], room: int) -> list[Ints]:
    def closeness(pair: tuple[int, int]) -> tuple[float, float]:
        first, second = (z[parts[number]] for number in pair)
        return separation(first, second), float(np.linalg.norm(first.mean(0) - second.mean(0)))

    scores = {pair: closeness(pair) for pair in combinations(range(len(parts)), 2)}
    left = set(range(len(parts)))
    while scores:
        kept, joined = min(scores, key=scores.__getitem__)
        if scores[kept, joined][0] >= EVEN_SPREAD and len(left) <= room:
            break
        parts[kept] = np.r_[parts[kept], parts[joined]]
        left.remove(joined)
        scores = {
            pair: closeness(pair) if kept in pair else score
            for pair, score in scores.items()
            if joined not in pair
        }
    return [parts[number] for number in sorted(left)]
