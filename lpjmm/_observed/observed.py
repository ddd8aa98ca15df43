"""What a fit's ties show, each part worked out once."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from lpjmm._base.types import Bools
from lpjmm._network.network import Network, first_side, positive_layers
from lpjmm._observed import patterns
from lpjmm._observed.check import Check
from lpjmm._observed.ties import Ties, observed_layers, stronger_half

ENOUGH_MODULARITY = 3  # standard deviations above rewired networks
_ENOUGH_CHANGE = 3.5


class OtherTie(NamedTuple):
    """For the `cells` of a layer, whether the `other` tie exists."""

    kind: str
    ties: Ties
    cells: Bools
    other: Bools


class Observed:
    def __init__(self, network: Network) -> None:
        self.layers = observed_layers(network)
        self.stronger = [*map(stronger_half, self.layers)]
        self.parts, self._first_side = self.layers[0].parts, first_side(network)
        self._positive: list[int] = positive_layers(network).tolist()
        self._modularity: dict[tuple[int, ...], float] = {}
        self._change: dict[tuple[int, int], float] = {}

    @cached_property
    def opposed(self) -> list[int]:
        """Layers that are not marked as negative, and behave as dislike does."""
        if len(self._positive) < 2 or self._first_side:
            return []
        return [*map(self.layers.index, patterns.opposed([self.layers[n] for n in self._positive]))]

    @property
    def cohesive(self) -> list[int]:
        """The layers whose ties draw nodes together."""
        return [number for number in self._positive if number not in self.opposed]

    def excess_modularity(self, layers: Sequence[int]) -> float:
        """Of their ties, or of their stronger ties if those cluster more."""
        if (key := tuple(layers)) not in self._modularity:
            views = [[self.layers[n] for n in key]]
            views += [[self.stronger[n] or self.layers[n] for n in key]] * any(self.stronger)
            self._modularity[key] = max(
                patterns.excess_modularity(v, self._first_side) for v in views
            )
        return self._modularity[key]

    def other_ties(self, steps: Sequence[tuple[int, int]]) -> Iterator[OtherTie]:
        """Each directed layer's ties back, and each later wave's ties in the wave before."""
        for number, ties in enumerate(self.layers):
            kinds = [("reciprocity", *ties.backs())] if ties.directed else []
            earlier = (self.layers[first] for first, later in steps if later == number)
            kinds += [("persistence", one.tied, one.seen) for one in earlier]
            for kind, other, known in kinds:
                cells = ties.once(ties.inside & known)
                if all(0 < marks[cells].sum() < cells.sum() for marks in (other, ties.tied)):
                    yield OtherTie(kind, ties, cells, other)

    def change(self, first: int, second: int) -> Check:
        if (key := (min(first, second), max(first, second))) not in self._change:
            self._change[key] = patterns.excess_change(*(self.layers[n] for n in key))
        return Check(
            self._change[key] > _ENOUGH_CHANGE,
            "The pairs that are tied in only one of the two form a pattern "
            f"{self._change[key]:z.1f} standard deviations above chance.",
        )


_KNOWN: WeakKeyDictionary[Network, Observed] = WeakKeyDictionary()


def observed(network: Network) -> Observed:
    """Only for a network that no longer changes, such as a fit's."""
    if network not in _KNOWN:
        _KNOWN[network] = Observed(network)
    return _KNOWN[network]
