"""Dividing a community that is only what was left when the more closed ones were taken out."""

from collections.abc import Callable, Sequence

import numpy as np

from lpjmm._base.types import Floats, Ints
from lpjmm._communities.splits import RESOLUTIONS, Graph, clearest, merge, without_singletons
from lpjmm._summaries.partitions import by_size

_OUTSIZED = 2.5  # times the mean community's share of the ties
_DOMINANT_NODES = 100  # a smaller community can be taken in as a whole
_FINE = 0.4  # the exponent of clarity inside a dominant community


def split_lumps(
    graph: Graph,
    labels: Ints,
    exponent: float,
    most: int | None = None,
    fewest: int = 0,
    resolutions: Sequence[float] = RESOLUTIONS,
) -> Ints:
    """Open groups cost little clarity when lumped together, even if they have nothing in common.
    Only communities with the `fewest` members or more are tried."""
    labels = labels.copy()
    sizes = graph.shares(labels).sum(axis=1)
    for community in np.flatnonzero(
        (sizes > _OUTSIZED * sizes.mean()) & (np.bincount(labels) >= fewest)
    ):
        members = np.flatnonzero(labels == community)
        room = None if most is None else most - labels.max()
        parts = np.zeros_like(labels)
        parts[members] = 1 + clearest(graph.among(members), exponent, room, resolutions)
        if _are_strangers(graph.shares(parts)):
            labels = np.where(parts > 1, labels.max() + parts - 1, labels)
    return by_size(labels)


def _are_strangers(shares: Floats) -> bool:
    """Whether the parts are tied to each other more as to outsiders, who come first in `shares`,
    than as to themselves. Each is measured against chance, on a log scale."""
    chance = np.outer(shares.sum(axis=1), shares.sum(axis=1))
    own = np.eye(len(shares) - 1, dtype=bool)
    with np.errstate(divide="ignore", invalid="ignore"):
        within, between = (
            np.log(shares[1:, 1:][cells].sum() / chance[1:, 1:][cells].sum())
            for cells in (own, ~own)
        )
        outside = np.log(shares[0, 1:].sum() / chance[0, 1:].sum())
        return bool(within - between > between - outside)


def split_dominant(
    graph: Graph, labels: Ints, has_structure: Callable[[Ints], bool], most: int | None = None
) -> Ints:
    """One sharp border is so clear that it hides all that lies behind it. So a large community
    with most of the ties is divided, if its members `has_structure` of their own."""
    sizes = graph.shares(labels).sum(axis=1)
    members = np.flatnonzero(labels == sizes.argmax())
    *_, second, first = 0, *np.sort(sizes)
    room = len(members) if most is None else most - labels.max()
    if (
        first <= max(0.5, 2 * second)
        or len(members) < _DOMINANT_NODES
        or not has_structure(members)
    ):
        return labels
    inner = graph.among(members)
    parts = inner.leiden(1)
    parts = without_singletons(inner, merge(inner.shares(parts), _FINE, room)[0][parts])
    labels = labels.copy()
    labels[members[parts > 0]] = labels.max() + parts[parts > 0]
    return by_size(labels)
