"""What a reader proposes: pairs as their source lists them, before the gate has judged them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress, repeat
from typing import Any

import numpy as np

from lpjmm._base.labels import natural_order
from lpjmm._base.types import Bools, Floats, Ints

# Values are finite or NaN (missing), which leaves the infinities for the two other states.
IMPOSSIBLE = -np.inf
UNWEIGHED = np.inf  # a tie whose weight is not given

NODE_SETS = ("surveyed", "present", "blank", "silent", "unseen")
_BY_ROW = ("ends", "values", "one_way", "unknown", "declined")


@dataclass(frozen=True)
class Cells:
    """What a source says of each listed pair. `where` names the place of one."""

    texts: Sequence[str]
    where: Callable[[int], str]
    separator: str | None = None
    others: Collection[str] = ()  # cells of the same question that are not listed, such as zeros

    def only(self, rows: Ints) -> Cells:
        texts = [self.texts[row] for row in rows.tolist()]
        return replace(self, texts=texts, where=lambda number: self.where(rows[number]))


@dataclass(frozen=True)
class TieColumns:
    """An edge list's further columns, or a graph's edge attributes, by their place in `names`."""

    names: Sequence[str]
    cells: dict[int, Cells]
    ends: tuple[int, int] | None = None  # those of a table whose columns may mean anything
    default_weight: str = ""
    labels: dict[str, str] = field(default_factory=dict)  # for layers that the rows only number


@dataclass(eq=False)
class RawLayer:
    """`ends` are rows of two places in `ids`. Their values are numbers, cells or columns."""

    origin: str
    ids: list[str]
    ends: Ints
    values: Floats = field(default_factory=lambda: np.zeros(0))
    cells: Cells | None = None
    columns: TieColumns | None = None
    one_way: Any = None  # by row, where each has a direction of its own
    unknown: Any = None  # by row, where the source marks pairs as not known
    declined: Any = None  # by row, where the target is a refusal to answer
    name: str | None = None  # of its file, sheet, object or graph
    label: str | None = None  # among the layers of that one
    other_name: str | None = None  # by which it can be selected too
    wave: str | None = None  # if a column says that it is one
    shuffled: bool = False  # its rows are mixed with those of other layers
    layout: str = ""  # what the source was taken for, in words
    part: tuple[int, int] = (0, -1)  # which source it came from, and which of several in that
    grid: bool = False  # it is a matrix, so a pair that is not listed was written as no tie
    triangular: bool = False  # of which one half was filled in
    directed: bool | None = None  # if the source says
    assumed: bool = False  # though it is undirected, its rows may be one-way if the caller says so
    arcs: bool = False  # the source has no way to mark a layer as undirected but by symmetry
    sends: bool = False  # its header speaks of senders and receivers
    one_graph: bool = False  # the layers of its file are all written in the same way
    anonymous: bool = False  # the ids are only positions
    numbered: bool = False  # but the file refers to its nodes by them
    ordered: bool = True  # the source lists its nodes, in an order of its own
    integer_ids: bool = False  # they came from Python integers
    weighted: bool = False  # the values are declared to be weights
    contacts: bool = False  # rows are events, which add up before they are judged
    one_of_several: bool = False  # its file holds other networks, each with its own nodes
    node_table: Any = None  # its own columns on nodes, as a DataFrame with a row for each id
    groups: dict[str, str] | None = None  # by id, for the option within
    places_used: dict[str, int] = field(default_factory=dict)  # by id, for most_nominations
    sides: Ints | None = None  # by place in `ids`, for the option two_mode
    negative: bool = False
    surveyed: set[str] | None = None  # in a survey, those who were to answer
    present: set[str] = field(default_factory=set)  # those who are known to have answered
    blank: set[str] = field(default_factory=set)  # those whose row is there, but empty
    silent: set[str] = field(default_factory=set)  # those who are known not to have answered
    unseen: set[str] = field(default_factory=set)  # those whom nobody was asked about

    @property
    def title(self) -> str | None:
        return ":".join(filter(None, (self.name, self.label))) or None

    def name_after(self, whole: str, is_alone: bool) -> None:
        self.name = whole if is_alone or not self.name else f"{whole}:{self.name}"

    @property
    def flat(self) -> Ints:
        """Each pair as its cell in a matrix of the ids."""
        return self.ends[:, 0] * len(self.ids) + self.ends[:, 1]

    def only(self, rows: Ints) -> RawLayer:
        """With some of its pairs."""
        if len(rows) == len(self.ends):
            return replace(self)
        columns = self.columns and replace(
            self.columns, cells={n: cells.only(rows) for n, cells in self.columns.cells.items()}
        )
        by_row = {name: getattr(self, name) for name in _BY_ROW}
        kept = {name: all_[rows] for name, all_ in by_row.items() if np.ndim(all_) and len(all_)}
        return replace(self, cells=self.cells and self.cells.only(rows), columns=columns, **kept)

    def renamed(self, name: Callable[[str], str]) -> RawLayer:
        """Nodes that get the same name become one."""
        sets: dict[str, Any] = {
            what: set(map(name, nodes)) for what in NODE_SETS if (nodes := getattr(self, what))
        }
        groups = self.groups and {name(node): group for node, group in self.groups.items()}
        sets["places_used"] = {name(node): count for node, count in self.places_used.items()}
        layer = replace(self, ids=list(map(name, self.ids)), groups=groups, **sets)
        keys = list(zip(layer.ids, repeat(0) if self.sides is None else self.sides, strict=False))
        firsts: dict[tuple[str, int], int] = {}
        same = np.array([firsts.setdefault(key, n) for n, key in enumerate(keys)], dtype=int)
        layer.ends = same[layer.ends]
        return layer.only_nodes(same == np.arange(len(same)))

    def only_nodes(self, kept: Bools) -> RawLayer:
        layer = self.only(np.flatnonzero(kept[self.ends].all(axis=1)))
        layer.ids, layer.ends = list(compress(layer.ids, kept)), (kept.cumsum() - 1)[layer.ends]
        layer.sides = None if layer.sides is None else layer.sides[kept]
        layer.node_table = None if layer.node_table is None else layer.node_table[kept]
        return layer


def index_ends(
    sources: Sequence[str], targets: Sequence[str], others: Iterable[str] = ()
) -> tuple[list[str], Ints]:
    """All ids, and each pair as two places among them."""
    ids = list(dict.fromkeys(chain(sources, targets, others)))
    place = {node: number for number, node in enumerate(ids)}.__getitem__
    ends = [np.fromiter(map(place, side), int, len(side)) for side in (sources, targets)]
    return ids, np.column_stack(ends)


def index_sides(
    firsts: Sequence[str], seconds: Sequence[str], loners: Sequence[Sequence[str]] = ((), ())
) -> tuple[list[str], Ints, Ints]:
    """All ids, each pair as two places among them, and their sides. An id may be on both."""
    ids: list[str] = []
    ends, counts = [], []
    for side, more in zip((firsts, seconds), loners, strict=True):
        own = natural_order({*side, *more})
        places = {node: len(ids) + place for place, node in enumerate(own)}
        ends.append([places[node] for node in side])
        counts.append(len(own))
        ids += own
    return ids, np.array(ends, dtype=int).T, np.repeat([0, 1], counts)


def qualified(group: str, node: str) -> str:
    return node and f"{group}:{node}"


def do_restart(members: Iterable[tuple[str, str]]) -> bool:
    """Whether an id is found in several groups, among pairs of a group and an id."""
    distinct = set(members)
    return len(distinct) > len({node for _, node in distinct})


def is_valued(values: Floats) -> bool:
    return bool((np.isfinite(values) & (values != 0) & (values != 1)).any())
