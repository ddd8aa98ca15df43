"""Which column of an edge list has which role."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._readers.content.text import as_number
from lpjmm._readers.layers.splitting import (
    DIRECTIONS,
    LESSER_WEIGHT_NAMES,
    WEIGHT_NAMES,
    holds_layers,
)
from lpjmm._readers.options import ROLES, Column, Options, plain
from lpjmm._readers.tables import column_kinds as kinds
from lpjmm._readers.tables.answers import scale_of
from lpjmm._readers.tables.edge_header import roles_of
from lpjmm._readers.tables.numbers import is_blank, is_number, is_value
from lpjmm._readers.tables.table import Table, find_column
from lpjmm._readers.tables.unused_columns import check_unused, holds_signs

_ROW_NAMES = {"id", "edgeid", "index", "key", "no", "row", "label"}
_WEIGHTED_SUFFIXES = {".edgelist", ".ncol"}  # whose third column is a weight by definition


@dataclass
class Roles:
    source: int
    target: int
    layer: int | None = None
    values: dict[str, int] = field(default_factory=dict)  # by name; several give a layer each
    weighted: bool = False
    direction: int | None = None
    contacts: bool = False  # each row is an event
    within: Sequence[int] = ()
    sign: int | None = None


def assign_roles(table: Table, header: list[str] | None, options: Options, notes: Notes) -> Roles:
    return _Assignment(table, header, options, notes).roles()


def _spelling(cell: str) -> str:
    """One for 1, 1.0, 1,0 and 1E+00."""
    return as_number(cell.lower().replace(",", "."))


class _Assignment:
    """A role goes by the option columns, else by the header, else by the cells."""

    def __init__(
        self, table: Table, header: list[str] | None, options: Options, notes: Notes
    ) -> None:
        self.table, self.header, self.options, self.notes = table, header, options, notes
        self.width = len(header) if header else table.width
        self.names = [plain(name) for name in header or [""] * self.width]
        self.taken = {
            role: [find_column(c, header, self.width, table.name) for c in options.named(role)]
            for role in options.columns or ()
        }
        self.weighted = False
        self.direction = next(filter(self._states_direction, range(self.width)), None)
        # A nameless first column holds the row numbers that R and pandas write.
        self.skipped = {self.direction, 0 if header and not header[0] and self.width > 2 else None}
        wanted = [column for column in options.within_ties if self._has(column)]
        self.within = [find_column(column, header, self.width, table.name) for column in wanted]
        signs = (i for i in self._free()[::-1] if holds_signs(self.names[i], {*table.column(i)}))
        self.sign = next(signs, None) if options.signed else None
        self.skipped |= {*self.within, self.sign}

    def roles(self) -> Roles:
        explicit = {"source", "target"} <= self.taken.keys()
        if not explicit:
            self._by_header()
            guessed = not {"source", "target"} & self.taken.keys()
            self._find_ends()
            if self.header:
                self._find_values()
                check_unused(
                    self.table, self.header, self.taken, self._free(), guessed, self.options
                )
            else:
                self._by_position()
        if unused := self._free():
            (self.notes.say if explicit else self.notes.warn)(
                f"{self.table.name}: the column(s) {self._shown(unused)} were not used. The "
                "option columns can make one the layer, the value or a further target."
            )
        (source, *others), (target, *further) = self.taken["source"], self.taken["target"]
        if others or further:
            raise InputError(
                "Several sources or targets need the format 'nominations'. Set it, or name one."
            )
        if source == target:
            raise InputError(f"{self.table.name}: source and target are one column. Change one.")
        values = self.taken.get("value", [])
        return Roles(
            source,
            target,
            next(iter(self.taken.get("layer", [])), None),
            {self.header[i] if self.header else f"column {i + 1}": i for i in values},
            self.weighted or any(self.names[i] in WEIGHT_NAMES for i in values),
            self.direction,
            contacts=not values and any(map(self._is_time, unused)),
            within=self.within,
            sign=self.sign,
        )

    def _has(self, column: Column) -> bool:
        return str(column).isdecimal() or plain(str(column)) in self.names

    def _free(self) -> list[int]:
        used = self.skipped.union(*self.taken.values())
        return [index for index in range(self.width) if index not in used]

    def _shown(self, columns: list[int]) -> str:
        return some([self.header[i] if self.header else i + 1 for i in columns], 10)

    def _assume(self, role: str, columns: list[int]) -> None:
        if columns and role not in self.taken:
            self.taken[role] = columns
            what = "was taken as the" if len(columns) == 1 else "each give a layer its"
            self.notes.warn(
                f"{self.table.name}: column {self._shown(columns)} {what} {role}; see the option "
                "columns."
            )

    def _states_direction(self, index: int) -> bool:
        """As Gephi's column Type does."""
        if self.names[index] not in {"type", "direction"}:
            return False
        words = {cell.lower() for cell in self.table.column(index)} - {""}
        return bool(words) and words <= DIRECTIONS.keys()

    def _is_time(self, index: int) -> bool:
        return self.names[index] in kinds.TIME_NAMES or kinds.are_moments(self.table.column(index))

    def _is_numeric(self, index: int) -> bool:
        return all(is_value(cell, self.options.codes) for cell in set(self.table.column(index)))

    def _holds_layers(self, index: int) -> bool:
        name = self.header[index] if self.header else f"column {index + 1}"
        return holds_layers(self.table.name, name, self.table.column(index), self.notes)

    def _by_header(self) -> None:
        meanings = roles_of(self.header or [""] * self.width)
        for role in (role for role in ROLES if role not in self.taken):
            found = [index for index in self._free() if meanings[index] == role]
            if role in {"layer", "value"}:
                usual = "layer" if role == "layer" else "weight"
                found = [i for i in found if not self.names[i].startswith("edgeid")]
                found = [i for i in found if self.names[i] == usual == role] or found
            if len(found) > 1:
                raise InputError(
                    f"{self.table.name}: each of {self._shown(found)} could be the {role}. Choose "
                    "with the option columns."
                )
            if found and (role != "layer" or self._holds_layers(found[0])):
                self.taken[role] = found

    def _find_ends(self) -> None:
        open_roles, free = [r for r in ("source", "target") if r not in self.taken], self._free()
        if len(free) < len(open_roles):
            raise InputError(
                f"{self.table.name} has no {open_roles[-1]} column. Set the option columns."
            )
        if len(open_roles) == 2 < len(free):
            free = self._likeliest_ends(free)
        self.taken |= {role: [index] for role, index in zip(open_roles, free, strict=False)}

    def _likeliest_ends(self, free: list[int]) -> list[int]:
        """The first two columns, unless they hold no nodes and two others do."""
        cells = {index: self.table.column(index) for index in free}
        measures = {
            index
            for index, column in cells.items()
            if self.names[index] in kinds.TIME_NAMES
            or kinds.are_measures(column)
            or (self.names[index] in _ROW_NAMES and kinds.are_row_numbers(column))
        }
        first, second = usual = free[:2]
        if not measures & {*usual} and kinds.overlap(cells[first], cells[second]):
            return usual
        has_verb = not self._is_numeric(second) and 2 * len(set(cells[second])) < len(cells[second])
        others = [
            [one, other]
            for one, other in (*pairwise(free[1:]), *[(first, free[2])] * has_verb)
            if not measures & {one, other}
            and len(set(cells[one])) > 2 < len(set(cells[other]))
            and kinds.overlap(cells[one], cells[other]) >= (0.5 if self._is_numeric(one) else 0.1)
        ]
        if not others:
            return usual
        numbered = self._is_numeric(others[0][0]) and others[0][0] != first
        if len(others) > 1 or (numbered and not measures & {*usual}):
            raise InputError(
                f"{self.table.name}: the nodes may be in the columns {self._shown(usual)} or in "
                f"{self._shown(others[0])}. Name the source and target with the option columns."
            )
        self._assume("source", others[0][:1])
        self._assume("target", others[0][1:])
        return others[0]

    def _by_position(self) -> None:
        free = self._free()
        numeric = [index for index in free if self._is_numeric(index)]
        worded = [index for index in free if index not in numeric and not self._is_time(index)]
        if len(numeric) == 2 and kinds.are_times(self.table.column(numeric[1])):
            numeric, self.weighted = numeric[:1], True
        elif self.options.threshold is None:
            numeric = [index for index in numeric if not self._is_time(index)]
        if len(numeric) > 1 or len(worded) > 1:
            raise InputError(
                f"{self.table.name} has {self.width} columns and no header. Say which is which "
                "with the option columns, or set the option format: 'multiplex' if the layer "
                "comes first, 'adjlist' if a node is followed by its neighbours, or 'matrix'."
            )
        self.weighted |= bool(self.table.file and self.table.file.suffix in _WEIGHTED_SUFFIXES)
        answers = [index for index in worded if self._says_no(index)]
        worded = [index for index in worded if index not in answers]
        self._assume("value", numeric or answers)
        if "layer" not in self.taken:
            self._assume("layer", list(filter(self._holds_layers, worded)))

    def _find_values(self) -> None:
        """Among columns whose name says nothing. Ignoring zeros could turn non-ties into ties."""
        if "value" in self.taken:
            return
        options = self.options
        numeric = [i for i in self._free() if self._is_numeric(i) and not self._counts_rows(i)]
        telling = {"0", "false", "no", *map(_spelling, options.codes)} - {""}
        binary = {"1", "true", "yes", *telling}
        cells = {i: set(map(_spelling, set(self.table.column(i)))) for i in numeric}
        numeric = [i for i in numeric if any(map(is_number, cells[i])) or cells[i] & telling]
        doubtful = [i for i in numeric if cells[i] & telling or options.threshold is not None]
        certain = [i for i in numeric if all(c in binary or is_blank(c) for c in cells[i])]
        if set(doubtful) - set(certain) and (certain or len(doubtful) > 1 or not options.threshold):
            raise InputError(
                f"{self.table.name}: {self._shown(sorted({*doubtful, *certain}))} may say whether "
                "a row is a tie. Name the source, target and any value columns with the option "
                "columns."
            )
        lesser = [i for i in numeric if self.names[i] in LESSER_WEIGHT_NAMES]
        lesser = [i for i in lesser if kinds.are_positive(cells[i])][:1]
        self.weighted = bool(lesser) and not (certain or doubtful)
        worded = [index for index in self._free() if index not in certain and self._says_no(index)]
        worded = worded if options.answers or self._lists_most_pairs() else []
        self._assume("value", sorted(certain + worded) or doubtful or lesser)

    def _says_no(self, index: int) -> bool:
        """Whether a column holds answers, of which some deny a tie and some do not."""
        ranks = set((scale_of(self.table.column(index), self.options) or {}).values())
        return 0 in ranks and len(ranks) > 1

    def _lists_most_pairs(self) -> bool:
        """As a list does that has a row for every pair that was asked about."""
        sources, targets = (self.table.column(self.taken[role][0]) for role in ROLES[:2])
        return len(sources) >= 0.45 * len(set(sources)) * (len({*sources, *targets}) - 1)

    def _counts_rows(self, index: int) -> bool:
        """Whether a column says which row this is, or when it happened."""
        if self.names[index] in kinds.TIME_NAMES - {"time", "year", "day"}:
            return True
        if self.names[index] not in kinds.TIME_NAMES:
            return self.names[index] in _ROW_NAMES
        # After the nodes, it may also be how long a pair met, unless pairs recur.
        source, target = self.taken["source"][0], self.taken["target"][0]
        pairs = set(zip(self.table.column(source), self.table.column(target), strict=True))
        recur = len(pairs) < len(self.table.rows) and not self.taken.get("layer")
        return index < source or (recur and self.options.threshold is None)
