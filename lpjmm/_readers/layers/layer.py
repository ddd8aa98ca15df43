"""A layer as a reader found it, before its nodes are matched with the other layers'."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lpjmm._base.types import Floats, Ints


@dataclass(eq=False)
class RawLayer:
    """Either `matrix`, or `ends` (rows of two indices into `ids`) with their `values`."""

    origin: str
    name: str | None
    ids: list[str]
    matrix: Floats | None = None
    ends: Ints | None = None
    values: Floats | None = None
    directed: bool | None = None  # if the source says
    assumed: bool = False  # though it is undirected, its rows may be one-way if the caller says so
    arcs: bool = False  # the source has no way to mark a layer as undirected but by symmetry
    anonymous: bool = False  # the ids are only positions
    numbered: bool = False  # but the file refers to its nodes by them
    ordered: bool = True  # the ids come in an order that their source chose
    integer_ids: bool = False  # they came from Python integers
    weighted: bool = False  # the values are declared to be weights
    contacts: bool = False  # rows are events, which add up before they are judged
    one_of_several: bool = False  # its file holds other networks, each with its own nodes
    own_name: str | None = None  # in its file, where `name` came from the call
    node_table: Any = None  # a graph's own vertex attributes, as a DataFrame
    groups: dict[str, str] | None = None  # by id, for the option within
    sides: Ints | None = None  # by place in `ids`, for the option two_mode
    negative: bool = False
    surveyed: set[str] | None = None  # in a survey, those who were to answer
    answered: set[str] | None = None  # and those who did

    @property
    def rows(self) -> Ints:
        assert self.ends is not None
        return self.ends


def index_ends(
    sources: Sequence[str], targets: Sequence[str], others: Sequence[str] = ()
) -> tuple[list[str], Ints]:
    """All ids, and each pair as two places among them."""
    ids = list(dict.fromkeys([*sources, *targets, *others]))
    places = {node: place for place, node in enumerate(ids)}
    ends = np.array([[places[node] for node in side] for side in (sources, targets)], dtype=int)
    return ids, ends.T
