"""Questions whose cells name people, and the checks that tell them from scores and ages."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import chain, pairwise

from lpjmm._base.labels import natural_order
from lpjmm._readers import vocabulary
from lpjmm._readers.node_tables.matching import loosely
from lpjmm._readers.surveys.numbered import families, is_code
from lpjmm._readers.surveys.respondents import Respondents
from lpjmm._readers.tables.cells import counts_up, is_nobody

_FILLER = re.compile(r"0|-\d+")
_CODE = re.compile(r"(\d)\1+|9*[789]|10{2,}")
_DECIMAL = re.compile(r"\d+,\d+")
_TELLING = 4.5  # log odds: scores would seem this unlike scores about once in a hundred


class Fit(Enum):
    NO = "no"
    MAYBE = "maybe"
    UNOPPOSED = "yes, if nothing else in the sheet names people"
    YES = "yes"


@dataclass(frozen=True)
class NameGenerator:
    who: Respondents
    name: str
    columns: list[int]

    @cached_property
    def written(self) -> list[list[str]]:
        """Each row's entries, as they are spelt."""
        rows = zip(*(self.who.sheet.columns[index] for index in self.columns), strict=True)
        directory = self.who.directory
        entries = (chain(*map(directory.listed, filter(None, row))) for row in rows)
        # pandas writes 14.0 in a column that has gaps, and 14 in one that has none.
        return [[e if directory.find(e) else e.removesuffix(".0") for e in row] for row in entries]

    @cached_property
    def _strangers(self) -> set[str]:
        return {entry for entry in set(chain(*self.written)) if not self.who.directory.find(entry)}

    @cached_property
    def fillers(self) -> set[str]:
        """Entries that name nobody. A code such as 99 must show it, by padding some row."""
        options, padding = self.who.options, self._twice_in_a_row()
        declared = set(chain(*self.written)).intersection(options.missing)
        return {
            entry
            for entry in (self._strangers | declared).difference(options.literal)
            if entry in declared
            or is_nobody(entry)
            or _FILLER.fullmatch(entry)
            or (entry in padding and self._is_far_out(entry))
        }

    @cached_property
    def possible_codes(self) -> list[str]:
        """Numbers that could be a code, or else a person without a row."""
        found = {
            entry
            for entry in self._strangers - self.fillers
            if entry.isdecimal() and _CODE.fullmatch(entry) and self._is_far_out(entry)
        }
        if self.who.are_codes:
            least, most = self._id_range
            padding = self._twice_in_a_row(rows=2) - self.fillers
            inside = {n for n in padding if n.isdecimal() and least < int(n[:18]) < most}
            found |= padding - {n for n in inside if not _CODE.fullmatch(n)}
        return natural_order(found.difference(self.who.options.literal))

    @cached_property
    def zero_may_be_a_person(self) -> bool:
        """A 0 that pads would not stand before a name, in a sheet that pads with empty cells."""
        if "0" not in self._strangers or "0" in self.who.options.missing + self.who.options.literal:
            return False
        padded = any(len(row) < len(self.columns) for row in self.written)
        before = any(a == "0" and b != "0" for row in self.written for a, b in pairwise(row))
        return padded and before and "0" not in self._twice_in_a_row()

    def _twice_in_a_row(self, rows: int = 1) -> set[str]:
        counts = (Counter(row) for row in self.written if len(set(row)) < len(row))
        twice = Counter(entry for count in counts for entry in count if count[entry] > 1)
        return {entry for entry in twice if twice[entry] >= rows} & self._strangers

    @cached_property
    def _id_range(self) -> tuple[int, int]:
        ids = [int(n) for n in self.who.directory.names if n.isdecimal() and len(n) <= 18]
        return min(ids, default=0), max(ids, default=0)

    @cached_property
    def unlike_names(self) -> list[str]:
        """Entries such as "my mum", which are not written as any respondent is."""
        shapes = set(map(_shape, self.who.directory.names))
        entries = self._strangers.difference(self.fillers, self.who.options.literal)
        return sorted(e for e in entries if _shape(e) not in shapes or vocabulary.is_nobodys(e))

    def _is_far_out(self, entry: str) -> bool:
        if not entry.isdecimal() or len(entry) > 18:
            return False
        (least, most), number = self._id_range, int(entry)
        if _CODE.fullmatch(entry):
            # 22 just past the last respondent is likelier an absent person than a code.
            margin = 1 + (entry[-1] in "123456") * (most - least) // 4
            outside = not least - margin <= number <= most + margin
            return outside and (number > most or len(entry) > 1)
        return number > 2 * most

    @cached_property
    def named(self) -> list[list[str]]:
        """Each row's people, spelt as the respondents are."""
        find, fillers = self.who.directory.find, self.fillers
        return [[find(n) or n for n in row if n not in fillers] for row in self.written]

    @cached_property
    def known(self) -> list[str]:
        knows = self.who.knows
        return [name for row, names in enumerate(self.named) for name in names if knows(name, row)]

    @property
    def evidence(self) -> int:
        return len(self.known)

    @cached_property
    def known_share(self) -> float:
        codes = set(self.possible_codes)
        return len(self.known) / max(1, sum(n not in codes for n in chain(*self.named)))

    @cached_property
    def self_hits(self) -> int:
        return sum(me in names for me, names in zip(self.who.ids, self.named, strict=True))

    @cached_property
    def repeats(self) -> int:
        """The rows that name someone twice."""
        known = (list(filter(self.who.directory.find, names)) for names in self.named)
        return sum(len(set(names)) < len(names) for names in known)

    @cached_property
    def reach(self) -> float:
        """The share of the ids that lie between the least and the greatest named."""
        order = natural_order(self.who.directory.names)
        places = [place for place, name in enumerate(order) if name in self._named_once]
        return (places[-1] - places[0] + 1) / len(order) if places else 0

    @cached_property
    def _named_once(self) -> Counter[str]:
        return Counter(self.known)

    @cached_property
    def lists(self) -> int:
        """The cells that list several people."""
        listed = self.who.directory.listed
        cells = chain(*(self.who.sheet.columns[index] for index in self.columns))
        return sum(len(listed(cell)) > 1 for cell in cells if cell)

    @property
    def hinted(self) -> bool:
        return vocabulary.hints_at_ties(self._label)

    @property
    def _label(self) -> str:
        return self.who.sheet.header.labels[self.columns[0]]

    @cached_property
    def fit(self) -> Fit:
        n_rows, n_people = len(self.named), len(self._named_once)
        if n_people < (3 if self.who.are_codes else 2) or self.self_hits > 0.8 * n_rows:
            return Fit.NO
        if self.who.are_codes and (found := self._fit_among_codes()) is not Fit.YES:
            return found
        if self.known_share < 0.5:
            return Fit.MAYBE if self.hinted or self.lists or self.known_share > 0.25 else Fit.NO
        several_questions = is_code(self._label) and self.repeats > n_rows / 10
        return Fit.MAYBE if several_questions else Fit.YES

    def _fit_among_codes(self) -> Fit:
        """Scores keep to a narrow range, and hit a row's own id or each other as chance has it."""
        sheet, n_rows = self.who.sheet, len(self.named)
        cells = set(chain(*(sheet.distinct[index] for index in self.columns)))
        decimals = all(cell.isdecimal() or _DECIMAL.fullmatch(cell) for cell in cells)
        lists = self.lists and (self.hinted or not decimals or len(sheet.names) == 2)
        if vocabulary.hints_at_measures(self._label):
            return Fit.NO
        clashes, expected = self.self_hits + self.repeats, self._clashes_by_chance()
        like_scores = clashes > max(n_rows / 10, expected / 2, self.hinted)
        if len(self.columns) == 1 and not lists:
            spread = len(self._named_once) > 0.3 * min(n_rows, len(self.known))
            clean = self.hinted and spread and self.reach > 0.7 and not like_scores
            return Fit.YES if clean and self.known_share >= 0.5 else Fit.NO
        if self._could_be_ends() and (self.reach < 0.75 or not self.hinted):
            return Fit.NO
        if self.hinted or lists:
            if self.repeats > max(n_rows / 10, expected / 3, 1):
                return Fit.MAYBE if self.reach > 0.8 else Fit.NO
            return Fit.YES
        if like_scores or self.reach <= 0.5 or self.known_share < 0.5:
            return Fit.NO
        if not self._tapers() and len(self.columns) >= n_rows - 1:  # a matrix's weights
            return Fit.NO
        telling = self._tapers() or 0.9 * expected - 2.3 * clashes > _TELLING
        return Fit.YES if telling and self.reach > 0.75 else Fit.UNOPPOSED

    def _clashes_by_chance(self) -> float:
        total = sum(map(len, self.named))
        shares = {name: count / total for name, count in self._named_once.items()}
        same = sum(share**2 for share in shares.values())
        return sum(
            1 - (1 - same) ** math.comb(len(names), 2) + min(1, len(names) * shares.get(me, 0))
            for me, names in zip(self.who.ids, self.named, strict=True)
        )

    def _tapers(self) -> bool:
        """Whether some name fewer than they could, and leave only their last columns unused."""
        rows = zip(*(self.who.sheet.columns[index] for index in self.columns), strict=True)
        used = [[bool(cell) and cell not in self.fillers for cell in row] for row in rows]
        short = [row for row in used if any(row) and not all(row)]
        unsorted = sum(row != sorted(row, reverse=True) for row in short)
        return bool(short) and unsorted <= len(short) / 10

    def _could_be_ends(self) -> bool:
        """Those of edges that are numbered or dated."""
        ids = self.who.ids
        two_each = len(self.columns) == 2 and all(len(row) == 2 for row in self.written)
        numbered = counts_up(ids, (0, 1)) or len(set(ids)) < len(ids)
        return two_each and numbered and not self._twice_in_a_row() and not self._tapers()


def _shape(name: str) -> str:
    if any(map(str.isdigit, name)):
        return "number" if loosely(name).isdecimal() else "code"
    return "phrase" if name.islower() else "name"


def name_generators(who: Respondents, columns: Sequence[int]) -> Iterator[NameGenerator]:
    """The families among `columns` that name people, or may."""
    sheet = who.sheet
    for name, members in families(sheet, columns):
        if len(set(chain(*(sheet.distinct[index] for index in members)))) < 2:
            continue
        questions = [NameGenerator(who, name, members)]
        if len(members) > 1 and is_code(sheet.header.labels[members[0]]):
            questions = _among_coded(questions[0])
        yield from (question for question in questions if question.fit is not Fit.NO)


def _among_coded(family: NameGenerator) -> list[NameGenerator]:
    """Q2, Q3 and Q4 may be one question's ranks, or have nothing to do with each other."""
    who, names = family.who, family.who.sheet.names
    singles = [NameGenerator(who, names[index], [index]) for index in family.columns]
    if any(5 * single.lists > len(single.named) for single in singles):
        return singles
    if who.are_codes and family.fit is not Fit.NO:
        return [family]
    naming = [
        single.columns[0]
        for single in singles
        if single.known_share > 0.25 and (single.reach > 0.5 or not who.are_codes)
    ]
    return [NameGenerator(who, family.name, naming)] if naming else []
