"""How a sheet is to be read: as the options say, or by a guess that passes every check."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._readers.options import Options
from lpjmm._readers.surveys.name_generators import Fit, NameGenerator, name_generators
from lpjmm._readers.surveys.numbered import families, is_code
from lpjmm._readers.surveys.respondents import Respondents, possible_respondents, spelling
from lpjmm._readers.surveys.rosters import Roster, rosters
from lpjmm._readers.surveys.sheet import Sheet

Question = NameGenerator | Roster

_AS_GOOD = 0.5  # of the best support


@dataclass(frozen=True)
class Plan:
    """`doubtful` questions and `rivals` for the respondents fit too well to be ignored."""

    who: Respondents
    questions: list[Question]
    doubtful: tuple[Question, ...] = ()
    rivals: tuple[Respondents, ...] = ()

    @property
    def generators(self) -> list[NameGenerator]:
        return [question for question in self.questions if isinstance(question, NameGenerator)]

    @property
    def rosters(self) -> list[Roster]:
        return [question for question in self.questions if isinstance(question, Roster)]

    @property
    def used(self) -> list[int]:
        return sorted(chain(*(question.columns for question in self.questions)))

    @property
    def reach(self) -> float:
        if self.rosters or not self.who.are_codes:
            return 1
        return max((question.reach for question in self.generators), default=0)

    @cached_property
    def support(self) -> float:
        return self.reach * sum(question.evidence for question in self.questions)

    @property
    def self_hits(self) -> int:
        return sum(question.self_hits for question in self.questions)

    def as_options(self) -> dict[str, Any]:
        """What must be added to the call's options for this reading."""
        who, sheet, options = self.who, self.who.sheet, self.who.options
        roles: dict[str, Any] = {"source": [*map(sheet.reference, who.columns)]}
        if who.wave:
            roles["layer"] = sheet.reference(who.wave[0])
        roles = {role: roles[role] for role in roles if role not in (options.columns or {})}
        proposed: dict[str, Any] = {"columns": roles}
        if not options.lists_questions:
            names = [re.sub(r"[\s,=]+", " ", q.name).strip() or "layer" for q in self.questions]
            proposed["questions"] = {
                name if names.count(name) == 1 else f"{name}{number}": sheet.references(q.columns)
                for number, (name, q) in enumerate(zip(names, self.questions, strict=True), 1)
            }
        if len(who.within) > len(options.within):
            proposed["within"] = [sheet.reference(i) for i in who.within][len(options.within) :]
        return {name: value for name, value in proposed.items() if value}


def given_plan(sheet: Sheet, options: Options) -> Plan:
    """From the options questions and columns, or else with every other column as a choice."""
    wanted = {name: sheet.find(columns) for name, columns in options.questions.items()}
    if options.named("target"):
        wanted[""] = sheet.find(options.named("target"))
    taken = set(chain(*wanted.values()))
    plans = []
    for who in possible_respondents(sheet, options, taken):
        if taken.intersection(who.columns):
            raise InputError(f"{sheet.name}: source and target are one column. Change one.")
        rest = [i for i in range(len(sheet.names)) if i not in who.columns + who.within + who.wave]
        if asked := wanted or ({"": rest} if rest else {}):
            plans.append(Plan(who, [_as_asked(who, name, asked[name]) for name in asked]))
    if not plans:
        raise InputError(
            f"{sheet.name} has no column of respondents. Set the option {option('columns')}."
        )
    return _best(plans) if wanted else plans[0]


def _as_asked(who: Respondents, name: str, columns: list[int]) -> Question:
    found = [roster for roster in rosters(who, _and_alike(who, columns)) if roster.holds_answers]
    for roster in found:
        people = {index: roster.people[index] for index in columns if index in roster.people}
        if len(people) > len(columns) / 2:
            if roster.is_bare:
                people = {index: who.sheet.header.labels[index] for index in columns}
            return replace(roster, name=name, people=people, unsure=())
    return NameGenerator(who, name, columns)


def _and_alike(who: Respondents, columns: list[int]) -> list[int]:
    """Other questions may supply names that these columns lack."""
    everything = [index for index in range(len(who.sheet.names)) if index not in who.columns]
    return everything if who.sheet.header.coded else columns


def guessed_plan(sheet: Sheet, options: Options) -> Plan | None:
    """The reading that fits best, or None if the table does not look like a survey."""
    everything = range(len(sheet.names))
    ranked = {
        index
        for _, members in families(sheet, everything)
        if len(members) > 1 and not is_code(sheet.header.labels[members[0]])
        for index in members
    }
    candidates = possible_respondents(sheet, options, ranked)
    plans = [plan for plan in map(_plan_for, candidates) if _is_survey(plan)]
    if plans:
        return _best(plans)
    # Nobody who is named has a row. As an edge list, it would lose all but the first choice.
    unique = sorted((who for who in candidates if not who.repeated), key=lambda who: -who.hint)
    for who in unique[:1]:
        found = (NameGenerator(who, *family) for family in families(sheet, sorted(ranked)))
        if hinted := [q for q in found if q.hinted and len(set(chain(*q.named))) > 2]:
            plan = Plan(who, [*hinted], tuple(hinted))
            two_ends = all(len(names) == 2 for names in hinted[0].named)
            return None if two_ends or any(q.repeats for q in hinted) else plan
    return None


def _plan_for(who: Respondents) -> Plan:
    own = {*who.columns, *who.within, *who.wave}
    free = [index for index in range(len(who.sheet.names)) if index not in own]
    found: list[Question] = [roster for roster in rosters(who, free) if roster.fit is not Fit.NO]
    taken = set(chain(*(roster.columns for roster in found)))
    found += name_generators(who, [index for index in free if index not in taken])
    found.sort(key=lambda question: question.columns[0])
    sure = [question for question in found if question.fit is Fit.YES]
    if not sure and [question.fit for question in found] == [Fit.UNOPPOSED]:
        sure = found
    doubtful = tuple(question for question in found if not any(question is q for q in sure))
    # A proposal takes in the doubtful ones that are names, or that are all there is.
    kept = [q for q in found if not sure or q.fit is Fit.YES or not who.are_codes or _is_hinted(q)]
    return Plan(who, kept or sure, doubtful)


def _is_hinted(question: Question) -> bool:
    return isinstance(question, NameGenerator) and question.hinted


def _is_survey(plan: Plan) -> bool:
    """One column that names one person a row is an edge list, and a header has no people in it."""
    who, generators = plan.who, plan.generators
    if any(who.directory.find(who.sheet.names[q.columns[0]]) for q in generators):
        return False
    lists = any(question.lists for question in generators)
    if who.mostly_repeat:  # as the sources of an edge list do
        ranks = [q for q in generators if len(q.columns) > 1 and q.fit is Fit.YES]
        wide = any(len(names) != 2 for q in ranks for names in q.named) or not who.are_codes
        return lists or (bool(ranks) and wide) or any(q.fit is Fit.YES for q in plan.rosters)
    ranked = len(plan.used) > len(plan.questions)
    several = ranked or (len(plan.used) > 1 and not who.repeated and not who.are_codes)
    return lists or several or (bool(plan.used) and who.sheet.header.length > 1)


def _best(plans: list[Plan]) -> Plan:
    """Those that fit as well, and would give another network, become its rivals."""
    plans = [plan for plan in plans if any(q.fit is not Fit.MAYBE for q in plan.questions)] or plans
    plans = [plan for plan in plans if any(not r.by_number for r in plan.rosters)] or plans
    most = max(plan.support for plan in plans)
    plans = [plan for plan in plans if plan.support >= _AS_GOOD * most]
    plans = [plan for plan in plans if not plan.who.mostly_repeat] or plans
    # People seldom name themselves, but they seem to when the rows are given to others.
    best, *others = sorted(plans, key=lambda p: (p.self_hits, -p.who.hint, len(p.doubtful)))
    rivals = [other.who for other in others if _is_rival(other, best)]
    return replace(best, rivals=tuple(rivals))


def _is_rival(other: Plan, best: Plan) -> bool:
    if list(map(spelling, other.who.ids)) == list(map(spelling, best.who.ids)):
        return False
    if not best.who.are_codes and set(other.who.columns) <= set(best.used):
        return False
    if other.who.within and other.reach > best.reach + 0.1:
        return True
    if other.who.hint > best.who.hint:
        return other.self_hits < best.self_hits + 3
    return other.who.hint == best.who.hint and other.self_hits < best.self_hits + 2
