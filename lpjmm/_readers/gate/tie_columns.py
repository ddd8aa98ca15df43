"""What an edge list's further columns, or a graph's edge attributes, say of the ties."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lpjmm._base.errors import Doubt, InputError, Reading
from lpjmm._base.labels import some
from lpjmm._base.types import Ints
from lpjmm._network.layer import among, reversed_cells
from lpjmm._readers import vocabulary as words
from lpjmm._readers.options import Column, Options, plain
from lpjmm._readers.raw import RawLayer, TieColumns
from lpjmm._readers.tables import cells as texts
from lpjmm._readers.tables.table import find_column, reference

_SIGNED = re.compile(r"[-+\u2212]?1(\.0)?")
_ZERO, _FLAG = re.compile(r"0([.,]0*)?(e\+0+)?", re.I), re.compile(r"[01]([.,]0*)?(e\+0+)?", re.I)
_CODE = re.compile(r"-?9+|-[2-8]")
_MOST_ANSWERS, _MOST_WAVES = 9, 12  # unless the column is called a wave, or a year


class TieColumn:
    """What one column's name and cells suggest."""

    def __init__(self, columns: TieColumns, index: int, options: Options) -> None:
        self.cells, self.name, self.index = columns.cells[index], columns.names[index], index
        self.key, self.distinct = plain(self.name), set(self.cells.texts)
        self.is_numeric = all(texts.is_value(cell, options.codes) for cell in self.distinct)
        self.is_time = words.is_time(self.key) or texts.are_moments(self.distinct)
        cells = self.distinct.difference(options.codes)
        self.said = [
            cell for cell in cells if not texts.is_blank(cell) and not _CODE.fullmatch(cell)
        ]
        self.denials = self.distinct - {
            c for c in cells if not (texts.says_no(c) or _ZERO.fullmatch(c))
        }
        # A flag holds answers of which some deny a tie, or else ticks and gaps.
        ranks = set((texts.scale_of(cells, options) or {}).values())
        binary = len(self.distinct) > 1 and bool(self.said) and all(map(_FLAG.fullmatch, self.said))
        self.is_flag = binary or ranks > {0} or (ranks == {1} and "" in cells)

    @cached_property
    def codes(self) -> Ints:
        return pd.factorize(np.array(self.cells.texts, dtype=object))[0]

    def states_direction(self) -> bool:
        """As Gephi's column Type does."""
        said = {cell.lower() for cell in self.said}
        return self.key in {"type", "direction"} and set() < said <= words.DIRECTIONS.keys()

    def holds_signs(self) -> bool:
        if self.key in (*words.WEIGHTS, *words.VALUES, ""):
            return False
        if self.is_numeric and any(cell[:1] in "-\u2212" and cell[1:] for cell in self.distinct):
            return self.key in words.SIGN_NAMES or all(map(_SIGNED.fullmatch, self.distinct))
        return any({cell.casefold() for cell in self.distinct} == {*pair} for pair in words.SIGNS)


def shown(columns: Sequence[TieColumn]) -> str:
    return some([column.name or column.index + 1 for column in columns], 10)


class Roles:
    """A role goes by the option columns, else by a column's name, else by its cells."""

    def __init__(self, layer: RawLayer, columns: TieColumns, options: Options) -> None:
        self.layer, self.options, self.names, ends = layer, options, columns.names, columns.ends
        self.is_table, given = ends is not None, options.columns or {}
        named = [self.names[n] or n + 1 for n in ends or ()]
        self.ends = " from {!r} to {!r}".format(*named) if ends else ""
        self.free = [TieColumn(columns, index, options) for index in columns.cells]
        keys = {column.key for column in self.free}
        groups = [c for c in options.within_ties if str(c).isdecimal() or plain(str(c)) in keys]
        self.within, self.layers = self._find(groups), self._find(options.named("layer"))
        self.values = self._find(options.named("value"))
        self.direction = self._take(self._those(TieColumn.states_direction)[:1])
        signs = self._those(TieColumn.holds_signs)[-1:]
        self.sign = self._take(signs if options.negative is True else [])
        if options.named("source") and options.named("target"):
            return  # these columns, and no others
        if signs and not self.sign and "value" not in given:
            choice = {"those are ties of dislike": {"negative": True}}
            raise self._doubt(f"the column {shown(signs)} holds negative ties.", choice, "value")
        if "layer" not in given:
            self.layers = self._take(self._named_layers())
        if "value" not in given:
            self.values = self._take(self._named_values())
        if "layer" not in given:
            self.layers += self._take(self._hidden_layers())
        if "value" not in given and not self.values and self.is_table:
            self.values = self._take(self._hidden_values())

    @property
    def weighted(self) -> bool:
        key = self.values[0].key if len(self.values) == 1 else ""
        is_value = key == "value" and not self.is_table and not self.values[0].is_flag
        return key in words.WEIGHTS or is_value

    @property
    def contacts(self) -> bool:
        """Whether each row is an event: it has a time, and pairs recur."""
        timed = self.is_table and not self.values and any(column.is_time for column in self.free)
        return timed and self._repeats() > len(self.layer.ends) / 20

    def _those(self, test: Callable[[TieColumn], object]) -> list[TieColumn]:
        return list(filter(test, self.free))

    def _find(self, wanted: list[Column]) -> list[TieColumn]:
        names, by_index = self.names, {column.index: column for column in self.free}
        found = [find_column(one, names, len(names), self.layer.origin) for one in wanted]
        if not by_index.keys() >= {*found}:
            raise InputError(f"{self.layer.origin}: {some(wanted)} has two roles. Give it one.")
        return self._take([by_index[index] for index in found])

    def _take(self, columns: list[TieColumn]) -> list[TieColumn]:
        taken = set(columns)
        self.free = self._those(lambda column: column not in taken)
        return columns

    def _as(self, role: str, columns: list[TieColumn]) -> Reading:
        return {"columns": {role: [reference(self.names, one.index) for one in columns] or None}}

    def _doubt(self, cause: str, choices: dict[str, Reading], unless: str) -> Doubt:
        """With the further choice that no other column has the role `unless`."""
        ignored = "that column makes no layers" if unless == "layer" else "every row is a tie"
        choices[ignored] = self._as(unless, self.layers if unless == "layer" else [])
        return Doubt(f"{self.layer.origin} lists pairs{self.ends}, and {cause}", choices)

    def _rows_like(self, *columns: TieColumn, beside: Ints | int = 0) -> Ints:
        """Rows that agree in these columns get one number."""
        codes: Ints = np.full(len(self.layer.ends), beside, dtype=np.int64)
        for column in columns:
            codes = pd.factorize(codes * len(column.distinct) + column.codes)[0]
        return codes

    def _kinds(self, *columns: TieColumn, beside: Ints | int = 0) -> int:
        return len(pd.unique(self._rows_like(*columns, beside=beside)))

    def _repeats(self, *columns: TieColumn) -> int:
        """The rows whose pair has an earlier row with the same cells in these columns."""
        kinds = self._kinds(*self.within, *self.layers, *columns, beside=self.layer.flat)
        return len(self.layer.ends) - kinds

    def _named_layers(self) -> list[TieColumn]:
        found: list[TieColumn] = []
        names = (*words.LAYERS, *words.GRAPH_LAYERS * (not self.is_table))
        for one in sorted(self.free, key=lambda column: column.is_time):
            worded = not (one.name or one.is_numeric or one.is_flag or one.is_time)
            remarks = len(one.distinct) > max(4, len(self.layer.ends) / 2)
            remarks |= (dicts := any(cell[:1] == "{" for cell in one.distinct))
            if dicts and worded:  # NetworkX's attributes, which would be lost
                raise InputError(f"{self.layer.origin} must hold only lines of two ids and a dict.")
            fits = one.key == "layer" or ((worded or one.key in names) and not remarks)
            if fits and any(one.distinct):
                if self._kinds(*found, one) > (before := self._kinds(*found)):
                    found = [*found * (before > 1), one]
                elif not found and (self.is_table or one.key == "layer"):
                    found = [one]  # it only gives the one layer its name
        return found

    def _named_values(self) -> list[TieColumn]:
        def holds_values(one: TieColumn) -> bool:
            if one.key in words.LESSER_WEIGHTS:
                return not self.is_table and texts.are_positive(one.distinct)
            return one.key in (*words.VALUES, *words.WEIGHTS) and (self.is_table or one.is_numeric)

        found = self._those(lambda one: one.key == "weight")[:1] or self._those(holds_values)
        if len(found) > 1:
            choices = {f"it is {shown([one])}": self._as("value", [one]) for one in found}
            raise self._doubt(f"each of {shown(found)} could be the value.", choices, "value")
        return found

    def _hidden_layers(self) -> list[TieColumn]:
        """A column of few values across which pairs recur, or one that is named like a wave."""
        repeats, rows, sources = self._repeats(), len(self.layer.ends), self.layer.ends[:, 0]
        for one in self._those(lambda one: words.is_school(one.key) and not self.within):
            if self._kinds(one, beside=sources) > 1.4 * self._kinds(beside=sources):
                column = reference(self.names, one.index)
                within: dict[str, Reading] = {"they are different people": {"within": [column]}}
                within["it tells layers apart"] = self._as("layer", [*self.layers, one])
                raise self._doubt(f"the ids repeat across {shown([one])}.", within, "layer")
        for one in sorted(self.free, key=lambda column: not column.is_time):
            is_round, count = words.is_round(one.key), len(one.distinct)
            if "" in one.distinct or not (1 < count <= rows / 3 and (repeats or is_round)):
                continue
            explained = repeats > 10 * self._repeats(one)
            if is_round and explained:
                return [one]
            if count <= _MOST_WAVES and (is_round or (explained and repeats > rows / 20)):
                choice = {"each of its values is a layer": self._as("layer", [*self.layers, one])}
                raise self._doubt(f"{shown([one])} may tell layers apart.", choice, "layer")
        return []

    def _hidden_values(self) -> list[TieColumn]:
        """Among columns whose names are not known. Ignoring zeros could turn non-ties into ties."""
        free = self._those(lambda one: not words.describes_ties(one.name) and not self._counts(one))
        flags = [one for one in free if one.is_flag]
        numbers = [one for one in free if one.is_numeric and one.said and not one.is_flag]
        has_threshold = self.options.threshold is not None
        if not any(self.names):
            if len(numbers) == 2 and texts.are_times(numbers[1].distinct):  # a weight, and its time
                numbers[0].key, numbers = "weight", numbers[:1]
            unsure = flags + [one for one in numbers if has_threshold or not one.is_time]
            if len(unsure) < 2:
                return unsure
        elif flags and (self._is_complete or self.options.answers or _say_yes(flags)):
            return flags
        elif has_threshold and len(numbers) == 1:
            return numbers
        else:
            unsure = [one for one in free if one.is_flag or self._may_deny(one, one in numbers)]
        if not unsure:
            lesser = (one for one in numbers if one.key in words.LESSER_WEIGHTS)
            return [one for one in lesser if texts.are_positive(one.distinct)][:1]
        choices: dict[str, Reading] = {}
        if unsure[0].is_numeric and not (self._is_complete or words.hints_at_ties(unsure[0].name)):
            choices["every row is a tie"] = {}  # the likeliest, which `_doubt` fills in
        for chosen in (unsure[:1], unsure, *([one] for one in unsure[1:3])):
            choices[f"it goes by {shown(chosen)}"] = self._as("value", chosen)
        raise self._doubt(f"{shown(unsure)} may say whether a row is a tie.", choices, "value")

    def _may_deny(self, one: TieColumn, is_number: bool) -> bool:
        """Numbers with many zeros, or words without which the network would be complete."""
        if not is_number:
            few = 1 < len(one.said) <= _MOST_ANSWERS and not any(map(texts.is_value, one.said))
            return few and (any(len(word) > 1 for word in one.denials) or self._is_complete)
        if not one.denials or self.options.threshold is not None:
            return self.options.threshold is not None
        share = sum(map(one.denials.__contains__, one.cells.texts)) / len(one.cells.texts)
        return len(self.free) == 1 or share >= 0.25 or self._is_complete

    @cached_property
    def _is_complete(self) -> bool:
        """Whether there is a row for nearly every pair that was asked about."""
        ends = self.layer.ends + len(self.layer.ids) * self._rows_like(*self.within)[:, None]
        size = (ends := np.unique(ends, return_inverse=True)[1].reshape(-1, 2)).max() + 1
        sources, targets = np.divmod(cells := np.unique(ends @ [size, 1]), size)
        if self.layer.sides is not None:
            return len(cells) >= 0.9 * len(set(sources)) * len(set(targets))
        listed = sparse.coo_array((np.ones(len(cells)), (sources, targets)), (size, size))
        members = np.bincount(parts := connected_components(listed, directed=False)[1])  # classes
        pairs = (members[parts[np.unique(sources)]] - 1).sum()
        if not among(reversed_cells(cells, size), cells).any():
            pairs = members @ (members - 1) / 2
        return bool(members.max() > 3 and len(cells) >= 0.9 * pairs)

    def _counts(self, one: TieColumn) -> bool:
        """Whether it says which row this is, or when. A time may also be how long a pair met."""
        if one.key in {"time", "day"}:
            return one.index < 2 or (self.options.threshold is None and self._repeats() > 0)
        return words.is_time(one.key) or one.key in words.ROW_NAMES


def _say_yes(flags: list[TieColumn]) -> bool:
    """Whether one is named like a tie, or every row has a yes in one of several."""
    if len(flags) == 1:
        return words.names_a_tie(flags[0].name)
    noes = [
        [texts.is_blank(cell) or cell in one.denials for cell in one.cells.texts] for one in flags
    ]
    return not np.all(noes, axis=0).any()
