"""What an edge list's further columns, or a graph's edge attributes, say of the ties."""

import re
from collections import Counter
from functools import cached_property
from typing import NoReturn

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lpjmm._base.doubt import Doubt, Reading
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.types import Ints
from lpjmm._network.layer import among, reversed_cells
from lpjmm._readers import vocabulary as words
from lpjmm._readers.options import Column, Options, plain
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables import column_kinds as kinds
from lpjmm._readers.tables.answers import says_no, scale_of
from lpjmm._readers.tables.numbers import is_blank, is_number, is_value
from lpjmm._readers.tables.table import find_column, reference

_NEGATIVE = re.compile(r"[-\u2212]\d[\d.,]*([eE][+-]?\d+)?")
_FLAG = re.compile(r"[01]([.,]0*)?(e\+0+)?", re.I)
_CODE = re.compile(r"-?9+|-[2-8]")
_MOST_ANSWERS = 9
_MOST_WAVES = 12  # unless the column is called a wave, or a year


class Roles:
    """A role goes by the option columns, else by the column's name, else by its cells."""

    def __init__(self, layer: RawLayer, options: Options) -> None:
        assert layer.columns is not None
        self.layer, self.options, self.columns = layer, options, layer.columns
        self.names = [plain(name) for name in self.columns.names]
        self.free = dict.fromkeys(self.columns.cells)
        self.given = options.columns or {}
        self.within = self._find([c for c in options.within_ties if self._has(c)])
        self.layers, self.values = self._find(options.named("layer")), []
        self.values += self._find(options.named("value"))
        self.direction = self._take([n for n in self.free if self._states_direction(n)][:1])
        self.sign: list[int] = []
        self.waves: list[int] = []

    def settle(self) -> None:
        """Beside a source and a target that the options name, no other role is sought."""
        options, signs = self.options, [n for n in self.free if self._holds_signs(n)][-1:]
        if options.negative is True:
            self.sign = self._take(signs)
        if not (options.named("source") and options.named("target")):
            if signs and not self.sign and "value" not in self.given:
                raise self._doubt(
                    f"the column {self.shown(signs)} holds negative ties.",
                    {"those are ties of dislike": {"negative": True}},
                    unless="value",
                )
            if "layer" not in self.given:
                self.layers = self._take(self._named_layers())
            if "value" not in self.given:
                self.values = self._take(self._named_values())
            self._check_groups()
            if "layer" not in self.given:
                self.layers += self._take(self._hidden_layers())
            if "value" not in self.given and not self.values and self.columns.ends:
                self.values = self._take(self._hidden_values())
        self.waves = [n for n in self.layers if words.is_time(self.names[n])]

    @property
    def weighted(self) -> bool:
        names = [self.names[n] for n in self.values]
        return any(name in words.WEIGHTS for name in names) or (
            names == ["value"] and not self.columns.ends and not self._is_flag(self.values[0])
        )

    @property
    def contacts(self) -> bool:
        """Whether each row is an event."""
        if not self.columns.ends or self.values or not any(map(self._is_time, self.free)):
            return False
        pairs = np.sort(self.layer.ends) @ [len(self.layer.ids), 1]
        mutual = len(pd.unique(self._pairs)) - len(pd.unique(pairs))
        repeats = self._repeats()
        return repeats > 0 and repeats + mutual > len(pairs) / 10

    @property
    def in_words(self) -> str:
        roles = {"layers": self.layers, "values": self.values}
        parts = [f"{role} by {self.shown(found)}" for role, found in roles.items() if found]
        return ", with ".join([f"pairs{self._ends}", *parts])

    @property
    def _ends(self) -> str:
        ends = self.columns.ends
        return f" from {self.shown([ends[0]])} to {self.shown([ends[1]])}" if ends else ""

    def name(self, index: int) -> str:
        return self.columns.names[index] or f"column {index + 1}"

    def shown(self, columns: list[int]) -> str:
        return some([self.columns.names[n] or n + 1 for n in columns], 10)

    def cells(self, index: int) -> list[str]:
        return list(self.columns.cells[index].texts)

    def _distinct(self, index: int) -> set[str]:
        return set(self.columns.cells[index].texts)

    def _has(self, column: Column) -> bool:
        return str(column).isdecimal() or plain(str(column)) in self.names

    def _find(self, wanted: list[Column]) -> list[int]:
        names, origin = self.columns.names, self.layer.origin
        found = [find_column(c, names if any(names) else None, len(names), origin) for c in wanted]
        if not self.columns.cells.keys() >= {*found}:
            raise InputError(f"{origin}: {self.shown(found)} holds nodes. Give it no other role.")
        return self._take(found)

    def _take(self, columns: list[int]) -> list[int]:
        for index in columns:
            self.free.pop(index, None)
        return columns

    def _as(self, role: str, columns: list[int]) -> Reading:
        return {"columns": {role: [reference(self.columns.names, n) for n in columns] or None}}

    def _doubt(self, cause: str, choices: dict[str, Reading], unless: str) -> Doubt:
        """With the further choice that no column has the role `unless`."""
        kept = self._as(unless, self.layers if unless == "layer" else [])
        ignored = "all rows are one layer" if unless == "layer" else "every row is a tie"
        return Doubt(
            f"{self.layer.origin} lists pairs{self._ends}, and {cause}", choices | {ignored: kept}
        )

    def _states_direction(self, index: int) -> bool:
        """As Gephi's column Type does."""
        if self.names[index] not in {"type", "direction"}:
            return False
        said = {cell.lower() for cell in self._distinct(index)} - {""}
        return bool(said) and said <= words.DIRECTIONS.keys()

    def _holds_signs(self, index: int) -> bool:
        if self.names[index] in (*words.WEIGHTS, *words.VALUES, ""):
            return False
        cells = self._distinct(index)
        if any(map(_NEGATIVE.fullmatch, cells)):
            return self.names[index] in words.SIGN_NAMES or cells <= {
                "-1",
                "1",
                "+1",
                "-1.0",
                "1.0",
            }
        return any({cell.casefold() for cell in cells} == {*pair} for pair in words.SIGNS)

    def _is_time(self, index: int) -> bool:
        return words.is_time(self.names[index]) or kinds.are_moments(self._distinct(index))

    def _is_numeric(self, index: int) -> bool:
        return all(is_value(cell, self.options.codes) for cell in self._distinct(index))

    def _is_flag(self, index: int) -> bool:
        """Whether it holds answers of which some deny a tie, or else ticks and gaps."""
        cells = self._distinct(index) - {*self.options.codes}
        if scale := scale_of(cells, self.options):
            ranks = set(scale.values())
            return (0 in ranks and len(ranks) > 1) or (ranks == {1} and "" in cells)
        said = [cell for cell in cells if not is_blank(cell) and not _CODE.fullmatch(cell)]
        return len(self._distinct(index)) > 1 and bool(said) and all(map(_FLAG.fullmatch, said))

    def _named_layers(self) -> list[int]:
        found: list[int] = []
        for index in sorted(self.free, key=lambda n: words.is_time(self.names[n])):
            name, labels = self.names[index], self._distinct(index) - {""}
            if name:
                named = name in words.LAYERS or (
                    name in words.GRAPH_LAYERS and not self.columns.ends
                )
            else:
                named = not (
                    self._is_numeric(index) or self._is_flag(index) or self._is_time(index)
                )
            remarks = len(labels) >= 5 and len(labels) > len(self.layer.ends) / 2
            if name != "layer" and (remarks or any(label[0] == "{" for label in labels)):
                continue
            # A column that tells no rows apart gives a name only if nothing else does.
            adds = self._count(*found, index) > self._count(*found)
            if (
                named
                and labels
                and (adds or (not found and (name == "layer" or self.columns.ends)))
            ):
                found = [*found, index] if self._count(*found) > 1 else [index]
        return found

    def _named_values(self) -> list[int]:
        def holds_values(index: int) -> bool:
            if self.names[index] in words.LESSER_WEIGHTS:
                return not self.columns.ends and kinds.are_positive(self._distinct(index))
            return self.names[index] in {"weight", "value"} or bool(
                self.columns.ends or self._is_numeric(index)
            )

        found = [n for n in self.free if self.names[n] in (*words.VALUES, *words.WEIGHTS)]
        found = list(filter(holds_values, found))
        found = [n for n in found if self.names[n] == "weight"][:1] or found
        if len(found) > 1:
            choices = {f"it is {self.shown([n])}": self._as("value", [n]) for n in found}
            raise self._doubt(f"each of {self.shown(found)} could be the value.", choices, "value")
        return found

    def _codes(self, *columns: int) -> Ints:
        codes = np.zeros(len(self.layer.ends), int)
        for index in columns:
            own, labels = pd.factorize(np.array(self.columns.cells[index].texts, dtype=object))
            codes = pd.factorize(codes * len(labels) + own)[0]
        return codes

    def _count(self, *columns: int) -> int:
        return int(self._codes(*columns).max(initial=0)) + 1

    @cached_property
    def _pairs(self) -> Ints:
        return pd.factorize(self.layer.flat)[0]

    def _repeats(self, *columns: int) -> int:
        """The rows whose pair has an earlier row with the same cells in these columns."""
        codes = self._codes(*self.within, *self.layers, *columns)
        return len(codes) - len(pd.unique(codes * len(codes) + self._pairs))

    def _check_groups(self) -> None:
        ids, sources = self.layer.ids, self.layer.ends[:, 0]
        for index in (n for n in self.free if words.is_school(self.names[n]) and not self.within):
            members = pd.unique(self._codes(index) * len(ids) + sources)
            if len(members) > 1.4 * len(set(sources)) and "layer" not in self.given:
                own = {"within": [reference(self.columns.names, index)]}
                raise self._doubt(
                    f"the ids repeat across {self.shown([index])}.",
                    {"they are different people": own},
                    unless="layer",
                )

    def _hidden_layers(self) -> list[int]:
        """A column of few values across which pairs recur, or one that is named like a time."""
        repeats, rows = self._repeats(), len(self.layer.ends)
        for index in sorted(self.free, key=lambda n: not self._is_time(n)):
            name, count = self.names[index], len(self._distinct(index))
            is_round = words.is_round(name)
            if not (repeats or is_round) or "" in self._distinct(index):
                continue
            if not 1 < count <= min(rows / 3, rows if is_round else _MOST_WAVES):
                continue
            left = self._repeats(index)
            if is_round and repeats > 10 * left:
                return [index]
            if (is_round and count <= _MOST_WAVES) or repeats > max(10 * left, rows / 20):
                own = self._as("layer", [*self.layers, index])
                cause = f"the column {self.shown([index])} may tell layers or waves apart."
                raise self._doubt(cause, {"each of its values is a layer": own}, unless="layer")
        return []

    def _hidden_values(self) -> list[int]:
        """Among columns whose names are not known. Ignoring zeros could turn non-ties into ties."""
        free = [n for n in self.free if not words.describes_ties(self.name(n))]
        free = [n for n in free if not self._counts_rows(n)]
        numeric = [n for n in free if self._is_numeric(n)]
        numeric = [n for n in numeric if any(map(is_number, self._distinct(n)))]
        flags = list(filter(self._is_flag, free))
        if not any(self.names):
            return self._by_position(sorted({*numeric, *flags}))
        if flags and (self._is_complete or self.options.answers or self._cover_rows(flags)):
            return flags
        if len(flags) == 1 and words.names_a_tie(self.name(flags[0])):
            return flags
        others = [n for n in numeric if n not in flags]
        if self.options.threshold is not None and len(others) == 1:
            return others
        unsure = flags + [n for n in others if self._may_deny(n, alone=len(self.free) == 1)]
        unsure += [n for n in free if n not in unsure and self._are_answers(n)]
        if unsure:
            self._ask(unsure)
        lesser = [n for n in others if self.names[n] in words.LESSER_WEIGHTS]
        return [n for n in lesser if kinds.are_positive(self._distinct(n))][:1]

    def _ask(self, columns: list[int]) -> NoReturn:
        choices: dict[str, Reading] = {}
        first = columns[0]
        if self._is_numeric(first) and not (
            self._is_complete or words.hints_at_ties(self.name(first))
        ):
            choices["every row is a tie"] = {}  # the likeliest, which `_doubt` fills in
        for chosen in ([first], columns, *([n] for n in columns[1:3])):
            choices[f"{self.shown(chosen)} says so"] = self._as("value", chosen)
        cause = f"{self.shown(columns)} may say whether a row is a tie."
        raise self._doubt(cause, choices, unless="value")

    def _by_position(self, numeric: list[int]) -> list[int]:
        if len(numeric) == 2 and kinds.are_times(self._distinct(numeric[1])):
            self.names[numeric[0]] = "weight"
            return numeric[:1]
        if self.options.threshold is None:
            numeric = [index for index in numeric if not self._is_time(index)]
        if len(numeric) > 1:
            self._ask(numeric)
        return numeric

    def _cover_rows(self, flags: list[int]) -> bool:
        """Whether every row says yes in one of several columns, as a list of layers does."""
        rows = zip(*(self.columns.cells[n].texts for n in flags), strict=True)
        denies = {c for n in flags for c in self._distinct(n) if is_blank(c) or _is_no(c)}
        return len(flags) > 1 and not any(denies.issuperset(row) for row in rows)

    def _may_deny(self, index: int, alone: bool) -> bool:
        if self.options.threshold is not None:
            return True
        counts = Counter(self.columns.cells[index].texts)
        zeros = sum(n for cell, n in counts.items() if _is_no(cell) or cell in self.options.codes)
        return zeros > 0 and (alone or self._is_complete or zeros >= counts.total() / 4)

    def _are_answers(self, index: int) -> bool:
        """Words of no known scale, if some say no or the network would be complete without them."""
        said = self._distinct(index) - {""}
        if not 1 < len(said) <= _MOST_ANSWERS or any(map(is_number, said)):
            return False
        return self._is_complete or any(len(word) > 1 and says_no(word) for word in said)

    @cached_property
    def _is_complete(self) -> bool:
        """Whether there is a row for nearly every pair that was asked about."""
        size = len(self.layer.ids)
        sources, targets = np.divmod(cells := np.unique(self.layer.flat), size)
        if self.layer.sides is not None:
            return len(cells) >= 0.9 * len(set(sources)) * len(set(targets))
        listed = sparse.coo_array((np.ones(len(cells)), (sources, targets)), (size, size))
        parts = connected_components(listed, directed=False)[1]  # as classes are
        members = np.bincount(parts)
        pairs = (members[parts[np.unique(sources)]] - 1).sum()
        if not among(reversed_cells(cells, size), cells).any():
            pairs = members @ (members - 1) / 2
        return bool(members.max() > 3 and len(cells) >= 0.9 * pairs)

    def _counts_rows(self, index: int) -> bool:
        """Whether a column says which row this is, or when it happened."""
        name = self.names[index]
        if name not in {"time", "day"}:
            return words.is_time(name) or name in words.ROW_NAMES
        # After the nodes, it may also be how long a pair met, unless pairs recur.
        recur = self._repeats() and self.options.threshold is None
        return bool(recur) or index < min(self.columns.ends or (0,))


def _is_no(cell: str) -> bool:
    return says_no(cell) or (cell[:1] == "0" and bool(_FLAG.fullmatch(cell)))
