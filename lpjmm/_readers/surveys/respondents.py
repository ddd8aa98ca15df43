"""The columns that could say who answered a row, and what tells their repeats apart."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, compress, groupby

from lpjmm._readers import vocabulary
from lpjmm._readers.node_tables.matching import loosely
from lpjmm._readers.options import Options, plain
from lpjmm._readers.raw import do_restart, qualified
from lpjmm._readers.surveys.directory import Directory
from lpjmm._readers.surveys.sheet import Sheet
from lpjmm._readers.surveys.tools import finished
from lpjmm._readers.tables.cells import count_measures, is_nobody, is_number

_MOST_TRIED = 30  # columns
_MOST_NAMED = 4  # columns named like a wave or a place


@dataclass(frozen=True)
class Respondents:
    """`within` and `wave` were asked for, or else are what makes the ids unique."""

    sheet: Sheet
    options: Options
    columns: tuple[int, ...]
    within: tuple[int, ...] = ()
    wave: tuple[int, ...] = ()

    @cached_property
    def written(self) -> list[str]:
        """Empty where a row has no respondent. NA may be initials, unless it fills the row."""
        names = self.sheet.joined(self.columns, " ")
        rows = zip(names, self.sheet.body.rows, strict=True)
        return ["" if is_nobody(name) and row.count(name) > 1 else name for name, row in rows]

    @cached_property
    def ids(self) -> list[str]:
        """By row, as the node table spells them."""
        listed = Directory(self.options.known_ids or ())
        return [name and (listed.find(name) or name) for name in self.written]

    @cached_property
    def groups(self) -> list[str]:
        return _spelt_alike(self.sheet.joined(self.within, ":"))

    @cached_property
    def waves(self) -> list[str]:
        return _spelt_alike(self.sheet.joined(self.wave, ":"))

    @cached_property
    def directory(self) -> Directory:
        return Directory([*self.ids, *(self.options.known_ids or ())])

    @cached_property
    def _answered(self) -> set[tuple[str, str]]:
        return {pair for pair in zip(self.groups, self.ids, strict=True) if pair[1]}

    @cached_property
    def restart(self) -> bool:
        """Whether an id means another person in another group."""
        return do_restart(self._answered)

    @property
    def qualifies(self) -> bool:
        return bool(self.within) and (self.restart or self.options.ids_restart)

    def node(self, row: int, name: str) -> str:
        """The node that a name means in this row."""
        return qualified(self.groups[row], name) if self.qualifies else name

    @cached_property
    def nodes(self) -> list[str]:
        return [self.node(row, name) for row, name in enumerate(self.ids)]

    def knows(self, name: str, row: int) -> bool:
        if self.restart and not self.options.known_ids:
            return (self.groups[row], name) in self._answered
        return name in self.directory.names

    @cached_property
    def are_codes(self) -> bool:
        """Numbers and single letters also turn up in other columns, by chance."""
        return 2 * sum(is_number(name) or len(name) == 1 for name in self.ids) > len(self.ids)

    @cached_property
    def _keys(self) -> list[tuple[str, str, str]]:
        return list(zip(self.groups, self.waves, self.ids, strict=True))

    @cached_property
    def kept_rows(self) -> list[int]:
        """Without the tries that were broken off, of those who also finished one."""
        done = finished(self.sheet.names, self.sheet.body, -1)
        complete = set(compress(self._keys, done))
        return [n for n, key in enumerate(self._keys) if done[n] or key not in complete]

    @cached_property
    def repeated(self) -> list[str]:
        """The id of each row that is not its person's first, in its group and wave."""
        counts = Counter(map(self._keys.__getitem__, self.kept_rows))
        return [key[2] for key, count in counts.items() if key[2] for _ in range(count - 1)]

    @property
    def mostly_repeat(self) -> bool:
        return 4 * len(self.repeated) > len(self.ids)

    @property
    def hint(self) -> int:
        return vocabulary.hint_of_respondents(self.sheet.header.labels[self.columns[0]])

    def shown(self, columns: Sequence[int] | None = None) -> str:
        return " and ".join(repr(self.sheet.names[index]) for index in columns or self.columns)


def _spelt_alike(labels: list[str]) -> list[str]:
    first: dict[str, str] = {}
    usual = {label: first.setdefault(loosely(label), label) for label in dict.fromkeys(labels)}
    return [usual[label] for label in labels]


def possible_respondents(sheet: Sheet, options: Options, taken: set[int]) -> list[Respondents]:
    """Those of the option columns, or else all that are worth a try. `taken` hold ties."""
    within, wave = tuple(sheet.find(options.within_ties)), tuple(sheet.find(options.named("layer")))
    found = [tuple(sheet.find(options.named("source")))]
    if not found[0]:
        found = list(_id_columns(sheet, {*taken, *within, *wave}))
    return [_told_apart(Respondents(sheet, options, one, within, wave), taken) for one in found]


def _id_columns(sheet: Sheet, taken: set[int]) -> Iterator[tuple[int, ...]]:
    n_rows, labels, tried = len(sheet.body.rows), sheet.header.labels, 0
    for index, cells in enumerate(sheet.distinct):
        if index in taken or len(cells) < min(3, n_rows) or tried == _MOST_TRIED:
            continue
        likely = 4 * len(cells) > 3 * n_rows or vocabulary.hint_of_respondents(labels[index])
        filled = 2 * sheet.columns[index].count("") < n_rows
        if (
            filled
            and (likely or index < _MOST_TRIED / 2)
            and 2 * count_measures(cells) <= len(cells)
        ):
            tried += 1
            yield (index,)
    ends = [plain(label) for label in labels]
    for first in (index for index, end in enumerate(ends) if end.endswith("firstname")):
        stem = ends[first].removesuffix("firstname")
        for last in (i for i, end in enumerate(ends) if end in (f"{stem}lastname", "surname")):
            if sheet.distinct[first] and sheet.distinct[last] and taken.isdisjoint((first, last)):
                yield first, last


def _told_apart(who: Respondents, taken: set[int]) -> Respondents:
    """With the fewest columns of waves and groups that leave hardly any id twice."""
    if not who.repeated or who.options.has_no("layer"):
        return who
    sheet, used = who.sheet, {*taken, *who.columns, *who.within, *who.wave}
    free = [i for i, cells in enumerate(sheet.distinct) if i not in used and len(cells) > 1]
    free.sort(key=lambda index: len(sheet.distinct[index]))
    waves = [i for i in free if vocabulary.is_wave(sheet.names[i]) and not who.wave]
    named = [*waves[:1], *(i for i in free if vocabulary.is_place(sheet.names[i]))][:_MOST_NAMED]
    choices = [chosen for count in (1, 2, 3) for chosen in combinations(named, count)]
    few = [i for i in free if i < _MOST_TRIED and 3 * len(sheet.distinct[i]) <= len(who.ids)]
    if not who.mostly_repeat:  # any column may tell a few repeats apart
        few = [i for i in few if len(who.repeated) > 2 and _is_sorted_by(sheet, i)]
    choices += [(index,) for index in few if index not in named]
    for chosen in choices:
        keys = set(zip(who.groups, who.waves, who.ids, sheet.joined(chosen, "\n"), strict=True))
        if 10 * (sum(map(bool, who.ids)) - sum(bool(key[2]) for key in keys)) < len(who.repeated):
            wave = tuple(index for index in chosen if index in waves)
            within = tuple(sorted({*who.within, *chosen} - {*wave}))
            return replace(who, within=within, wave=who.wave or wave)
    return who


def _is_sorted_by(sheet: Sheet, index: int) -> bool:
    return len(list(groupby(sheet.columns[index]))) == len(sheet.distinct[index])
