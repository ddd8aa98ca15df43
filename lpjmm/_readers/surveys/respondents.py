"""Who is who in a survey: the columns that could name the respondents, and how people are spelt."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations, compress, groupby

from lpjmm._readers import vocabulary
from lpjmm._readers.node_tables.matching import loosely
from lpjmm._readers.options import Options, plain
from lpjmm._readers.raw import do_restart, qualified
from lpjmm._readers.surveys.sheet import Sheet
from lpjmm._readers.surveys.tools import finished
from lpjmm._readers.tables.cells import count_measures, is_nobody, is_number

_MOST_TRIED = 30  # columns
_MOST_NAMED = 4  # columns named like a wave or a place
_LIST_MARK = re.compile(r"\s*[;|\n]\s*")
_LESSER_MARK = re.compile(r"\s+(?:and|&)\s+|\s*/\s*")
_WORD = re.compile(r"[^\W_]+")


@lru_cache(maxsize=2**16)
def spelling(name: str) -> str:
    """One for "Lee, Zoë" and "zoe lee", and for "p 1" and R's "p.1"."""
    if is_number(name):
        return loosely(name)
    letters = unicodedata.normalize("NFKD", name.casefold())
    words = _WORD.findall("".join(c for c in letters if not "\u0300" <= c <= "\u036f"))
    return " ".join(words if any(map(str.isdigit, name)) else sorted(words)) or name


class Directory:
    """The people who are known. Another spelling finds a person only if it fits no other."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names: set[str] = set()
        self._by_spelling: dict[str, str | None] = {}
        self._listed: dict[str, list[str]] = {}
        self.add(names)

    def add(self, names: Iterable[str]) -> None:
        for name in set(names) - self.names - {""}:
            self.names.add(name)
            key = spelling(name)
            self._by_spelling[key] = None if key in self._by_spelling else name
        self._listed.clear()
        commas = [name.count(",") for name in self.names]
        self._surname_first = 2 * commas.count(1) > len(commas)
        self._single_words = not any(" " in name for name in self.names)

    def find(self, name: str) -> str | None:
        return name if name in self.names else self._by_spelling.get(spelling(name))

    def listed(self, cell: str) -> list[str]:
        """The names in a cell, as they are written there."""
        if cell not in self._listed:
            parts = [cell] if cell in self.names else _LIST_MARK.split(cell)
            self._listed[cell] = [name for part in parts if part for name in self._split(part)]
        return self._listed[cell]

    def _split(self, text: str) -> list[str]:
        """At commas, but for those within a name; and at other marks if that finds people."""
        if text in self.names:
            return [text]
        pieces, found = [piece.strip() for piece in text.split(",") if piece.strip()], []
        while pieces:
            pair = ", ".join(pieces[:2])
            apart = all(map(self.find, pieces[:2]))
            is_name = pair in self.names or (not apart and (self._surname_first or self.find(pair)))
            found.append(pair if is_name else pieces[0])
            del pieces[: 2 if is_name else 1]
        return [name for piece in found for name in self._split_loosely(piece)]

    def _split_loosely(self, text: str) -> list[str]:
        if self.find(text):
            return [text]
        if len(parts := _LESSER_MARK.split(text)) > 1 and any(map(self.find, parts)):
            return list(filter(None, parts))
        words = text.split()
        are_ids = all(self.find(word) or word[-1].isdigit() for word in words)
        return words if self._single_words and are_ids and any(map(self.find, words)) else [text]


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
        near = index < _MOST_TRIED / 2
        if filled and (likely or near) and 2 * count_measures(cells) <= len(cells):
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
    if not who.repeated or ("layer" in (who.options.columns or {}) and not who.wave):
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
