"""Questions with a column for each person."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

from lpjmm._base.labels import natural_order
from lpjmm._readers import vocabulary
from lpjmm._readers.options import plain
from lpjmm._readers.surveys.name_generators import Fit, NameGenerator
from lpjmm._readers.surveys.numbered import shared_name
from lpjmm._readers.surveys.respondents import Directory, Respondents
from lpjmm._readers.surveys.tools import TOOK_PART
from lpjmm._readers.tables.cells import is_blank, is_number, says_no

Frame = tuple[str, str]  # what stands before and after the person in a label

_TOKEN = re.compile(r"[^\W\d_]+|\d+")
_OWN_CODE = re.compile(r"\S*_\d+(_[A-Z]+)? - ")  # which Qualtrics may put before the question
_LAST_NUMBER = re.compile(r"\d*(?=\D*$)")
_MARKS = " \n-_.:,[]()"
_MOST_CHOICES = 50
_MOST_TOKENS = 6  # of a name
_END_TOKENS = 40  # a name stands this near to one end of a long label


@dataclass(frozen=True)
class Roster:
    """`people` gives each column's person, as the header spells them."""

    who: Respondents
    name: str
    people: dict[int, str]
    frame: Frame
    by_number: bool = False
    unsure: tuple[int, ...] = ()  # columns that may be no person's

    @property
    def columns(self) -> list[int]:
        return list(self.people)

    @property
    def is_bare(self) -> bool:
        return not any(self.frame)

    @cached_property
    def found(self) -> dict[int, str]:
        """Each column's person, spelt as the respondents are."""
        return {i: self.who.directory.find(name) or name for i, name in self.people.items()}

    @cached_property
    def _own_cells(self) -> list[str]:
        place, columns = {name: i for i, name in self.found.items()}, self.who.sheet.columns
        return [columns[place[me]][row] for row, me in enumerate(self.who.ids) if me in place]

    @property
    def evidence(self) -> int:
        return len(self._own_cells) * len(self.people)

    @cached_property
    def _answers(self) -> Counter[str]:
        return Counter(chain(*(self.who.sheet.columns[index] for index in self.people)))

    @cached_property
    def _usual_own_cell(self) -> tuple[str, int]:
        cells = ["" if is_blank(cell) or says_no(cell) else cell for cell in self._own_cells]
        return Counter(cells).most_common(1)[0]

    @property
    def self_hits(self) -> int:
        """The respondents who say of themselves something else than the others do."""
        return len(self._own_cells) - self._usual_own_cell[1]

    @cached_property
    def holds_answers(self) -> bool:
        """Numbered columns may rather hold the ids of a first, second and third choice."""
        if not self.by_number:
            return True
        rows = NameGenerator(self.who, self.name, self.columns[:_MOST_CHOICES]).named
        repeats = [len(set(row)) < len(row) for row in rows if len(row) > 1]
        return len(set(chain(*rows))) < 3 or 3 * sum(repeats) > len(repeats)

    def _names_others(self) -> bool:
        """Whether its cells are people, as in a list of neighbours that has no header."""
        find, distinct = self.who.directory.find, self.who.sheet.distinct
        cells = {cell for index, name in self.people.items() for cell in distinct[index] - {name}}
        return not self.who.are_codes and 2 * sum(bool(find(c)) for c in cells) > max(4, len(cells))

    @cached_property
    def fit(self) -> Fit:
        """Any numbered items match numbered people, so numbers need more to go by."""
        ids, labels = set(self.who.ids) - {""}, self.who.sheet.header.labels
        covered = len(ids.intersection(self.found.values())) / len(ids)
        if not self.by_number:
            return Fit.YES if covered and not self._names_others() else Fit.NO
        if covered < 0.8 or self.who.mostly_repeat or not self.holds_answers:
            return Fit.NO
        if vocabulary.hints_at_measures(self.name):
            return Fit.NO
        if self.is_bare or vocabulary.hints_at_ties(labels[self.columns[0]]):
            return Fit.YES
        usual, count = self._usual_own_cell
        alike = sum(
            n
            for cell, n in self._answers.items()
            if cell == usual or (not usual and (is_blank(cell) or says_no(cell)))
        )
        if self.self_hits > count / 10:
            return Fit.MAYBE if self.self_hits <= count and covered == 1 else Fit.NO
        by_chance = (alike / self._answers.total()) ** count
        in_order = list(self.found.values())[: len(ids)] == list(dict.fromkeys(self.who.ids))
        # Rows 1 to 10 beside columns 1 to 15 are as likely to be people by events.
        fitting = covered == 1 and (len(ids) == len(self.people) or not in_order)
        return Fit.YES if fitting or by_chance < 0.01 else Fit.MAYBE


def rosters(who: Respondents, columns: Sequence[int]) -> list[Roster]:
    """Among `columns`: those whose labels are alike but for the name of a respondent."""
    sheet = who.sheet
    labels = {index: _label(sheet.header.labels[index], sheet.header.coded) for index in columns}
    found = list(_framed(who, labels, who.directory))
    framed = [roster.found.values() for roster in found if not roster.is_bare]
    if framed and not who.are_codes:  # another question may list mostly people who have no row
        listed = Directory([*who.directory.names, *chain(*framed)])
        found = _with_lost_names(list(_framed(who, labels, listed)))
    if not found and sheet.header.coded and who.are_codes:
        found = list(_framed(who, {i: sheet.names[i] for i in columns}, who.directory))
    return sorted(found, key=lambda roster: roster.columns[0])


def _label(text: str, coded: bool) -> str:
    match = _OWN_CODE.match(text) if coded else None
    return text[match.end() :] if match else text


def _frames_of(label: str, directory: Directory, longest: int) -> Iterator[Frame]:
    if directory.find(label):
        yield "", ""
        return
    tokens = list(_TOKEN.finditer(label))
    for start, first in enumerate(tokens):
        if min(start, len(tokens) - start) < _END_TOKENS:
            for last in tokens[start : start + longest]:
                end = last.end()
                closes = label[end : end + 1] in (".", ")")
                end += closes and label[first.start() : end + 1] in directory.names
                if directory.find(label[first.start() : end]):
                    yield label[: first.start()], label[end:]


def _framed(who: Respondents, labels: dict[int, str], directory: Directory) -> Iterator[Roster]:
    longest = min(_MOST_TOKENS, max(map(len, map(_TOKEN.findall, directory.names)), default=0))
    matches: dict[Frame, list[int]] = defaultdict(list)
    for index, label in labels.items():
        for frame in _frames_of(label, directory, longest):
            matches[frame].append(index)
    free = dict(labels)
    frames = sorted(matches, key=lambda frame: (-len(matches[frame]), -len("".join(frame))))
    spoken_for: dict[int, Frame] = {}
    for frame in frames:
        if len(known := [index for index in matches[frame] if index not in spoken_for]) >= 3:
            spoken_for |= dict.fromkeys(known, frame)
    for frame in sorted(set(spoken_for.values()), key=lambda f: (-len("".join(f)), f)):
        known = [index for index in matches[frame] if spoken_for.get(index) == frame]
        others = {i: label for i, label in free.items() if spoken_for.get(i, frame) == frame}
        roster = _roster(who, frame, known, others)
        free = {index: label for index, label in free.items() if index not in roster.people}
        answer = frame[1].strip(_MARKS)
        if not (vocabulary.is_nobodys(answer) or (says_no(answer) and not is_number(answer))):
            yield from _apart(roster)


def _roster(who: Respondents, frame: Frame, known: list[int], labels: dict[int, str]) -> Roster:
    """With the columns of people who have no row."""
    (before, after), sheet, sure = frame, who.sheet, set(known)
    people = {
        index: label[len(before) : len(label) - len(after)]
        for index, label in labels.items()
        if f"{label} ".startswith(before) and label.endswith(after)
    }
    by_number = all(people[index].isdecimal() for index in known)
    answers = {cell.casefold() for index in known for cell in sheet.distinct[index]}
    is_numeric = len(answers) > 2 and all(map(is_number, answers))

    def is_person(index: int) -> bool:
        name, cells = people[index], sheet.distinct[index] - {people[index]}
        is_no_name = vocabulary.is_nobodys(name) or TOOK_PART.fullmatch(plain(name))
        if is_no_name or (by_number and not name.isdecimal()):
            return False
        if any(frame) or known[0] < index < known[-1]:
            return True
        alike = all(c.casefold() in answers or (is_numeric and is_number(c)) for c in cells)
        return bool(name) and alike and not vocabulary.hints_at_measures(name)

    chosen = [index for index in people if index in sure or is_person(index)]
    unsure = []
    if not any(frame):  # only its place and its shape tell a name from a column such as Smoker
        runs = _runs(chosen)
        chosen = [index for run in runs if sure.intersection(run) for index in run]
        outer = [index for index in chosen if not known[0] <= index <= known[-1]]
        others = [label for i, label in enumerate(sheet.names) if label and i not in chosen]
        unsure = _unlike_names(outer, [people[i] for i in chosen], people, others)
    name = re.sub(r"\(choice=$", "", before).strip(_MARKS) + " " + after.strip(_MARKS)
    if sheet.header.coded:
        name = shared_name([sheet.names[index] for index in chosen]) or name
    people = {index: people[index] for index in chosen}
    return Roster(who, name.strip(), people, frame, by_number, tuple(unsure))


def _unlike_names(
    outer: list[int], names: list[str], people: dict[int, str], others: list[str]
) -> list[int]:
    """Those of the `outer` columns that neither keep the names' order nor have only their shape."""

    def shape(name: str) -> str:
        if any(map(str.isdigit, name)):
            return re.sub(r"\d+", "0", name)
        return "".join("A" if word[0].isupper() else "a" for word in name.split())

    if len(names) > 5 and natural_order(names) == names:
        return []
    inner = set(names) - {people[index] for index in outer}
    shapes = set(map(shape, inner)) - {"a", "aa"} - ({"A"} & {shape(o)[:1] for o in others or "A"})
    return [index for index in outer if shape(people[index]) not in shapes]


def _runs(columns: list[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for index in columns:
        if runs and runs[-1][-1] == index - 1:
            runs[-1].append(index)
        else:
            runs.append([index])
    return runs


def _apart(roster: Roster) -> Iterator[Roster]:
    """Where the same people are listed again under the same words, another question begins."""
    parts: list[dict[int, str]] = [{}]
    seen: set[str] = set()
    for index, person in roster.people.items():
        if person and person in seen:
            parts.append({})
            seen.clear()
        parts[-1][index] = person
        seen.add(person)
    sheet = roster.who.sheet
    for part in (part for part in parts if any(map(roster.who.directory.find, part.values()))):
        name = shared_name([sheet.names[i] for i in part]) if sheet.header.coded else roster.name
        yield replace(roster, name=name, people=part)


def _with_lost_names(found: list[Roster]) -> list[Roster]:
    """A choice keeps its number from question to question, also where its text is gone."""
    if not found:
        return []
    names = found[0].who.sheet.names

    def number(index: int) -> str:
        return _LAST_NUMBER.findall(names[index])[0]

    bearers: dict[str, set[str]] = defaultdict(set)
    for index, person in chain(*(roster.people.items() for roster in found)):
        bearers[number(index)] |= {person} - {""}
    only = {key: min(people) for key, people in bearers.items() if key and len(people) == 1}
    filled = ({i: p or only.get(number(i), "") for i, p in one.people.items()} for one in found)
    return [
        replace(roster, people={index: person for index, person in people.items() if person})
        for roster, people in zip(found, filled, strict=True)
    ]
