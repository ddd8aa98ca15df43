"""The checks that the plan of a survey must pass. What the options say is not doubted."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from lpjmm._base.errors import Doubt, Reading
from lpjmm._base.labels import some
from lpjmm._readers import vocabulary
from lpjmm._readers.options import code_or_not, plain
from lpjmm._readers.surveys.plan import Plan, Question
from lpjmm._readers.surveys.rosters import Roster
from lpjmm._readers.tables.edge_header import roles_of

_Choices = dict[str, Plan | Reading]
_Doubts = Iterator[tuple[str, _Choices]]


def check_plan(plan: Plan) -> None:
    who, unasked = plan.who, not plan.who.options.lists_questions
    for cause, choices in chain(_of_respondents(plan), _of_questions(plan) if unasked else ()):
        named = {m: c.as_options() if isinstance(c, Plan) else c for m, c in choices.items()}
        if any(roles_of(who.sheet.names, two_mode=True)):  # as person and event
            named["ties join two kinds of node"] = {"two_mode": True}
        raise Doubt(f"{who.sheet.name} looks like a survey, but is open to doubt. {cause}", named)
    codes = (question.possible_codes or question.unlike_names for question in plan.generators)
    zero = ["0"] * any(question.zero_may_be_a_person for question in plan.generators)
    if odd := list(dict.fromkeys(chain(*codes, zero))):
        raise code_or_not(f"In {who.sheet.name}, {some(odd)} may be a code or a person.", odd)


def _of_respondents(plan: Plan) -> _Doubts:
    who, options, sheet = plan.who, plan.who.options, plan.who.sheet
    if plan.rivals:
        ids = {one.shown(): [*map(sheet.reference, one.columns)] for one in (who, *plan.rivals)}
        choices: _Choices = {f"they are in {n}": {"columns": {"source": ids[n]}} for n in ids}
        yield f"The respondents may be in {' or in '.join(ids)}.", choices
    if found := [n for n in who.within if n not in sheet.find(options.within_ties)]:
        places = all(vocabulary.is_place(sheet.names[index]) for index in found)
        repeats = len(replace(who, within=()).repeated) >= max(3, len(who.ids) / 10)
        if options.known_ids or not (places and who.are_codes and repeats):
            columns = list(map(sheet.reference, found))
            choices = {"they are different people": {"within": columns}}
            if not who.wave:
                choices["they were asked again"] = {"columns": {"layer": columns}}
            yield f"The ids in {who.shown()} repeat across {who.shown(found)}.", choices


def _of_questions(plan: Plan) -> _Doubts:
    who = plan.who
    if who.repeated:
        cause = f"{some(sorted(set(who.repeated)))} have more than one row in {who.shown()}."
        yield f"{cause} If only one counts, remove the others.", {"all of them count": plan}
    if plan.doubtful:
        sure = [q for q in plan.questions if not any(q is other for other in plan.doubtful)]
        both = sorted([*sure, *plan.doubtful], key=lambda question: question.columns[0])
        kept = [("they name people", both), *[("they do not", sure)] * bool(sure)]
        kept.sort(key=lambda choice: len(choice[1]) != len(plan.questions))
        causes = " ".join(map(_doubt_of, plan.doubtful))
        yield causes, {meaning: replace(plan, questions=questions) for meaning, questions in kept}
    if plan.reach < 0.3 and len(who.ids) >= 20:
        yield f"Only a narrow range of the ids in {who.shown()} is named.", {"that is so": plan}
    for roster in plan.rosters:
        ids, listed = set(who.ids) - {""}, set(roster.found.values())
        if roster.unsure:
            names = some([roster.people[index] for index in roster.unsure])
            people = {n: name for n, name in roster.people.items() if n not in roster.unsure}
            fewer = [replace(roster, people=people) if q is roster else q for q in plan.questions]
            choices: _Choices = {"they are": plan, "they are not": replace(plan, questions=fewer)}
            yield f"The column(s) {names} may be people who have no row.", choices
        if roster.by_number and not roster.is_bare and _are_other_numbers(roster):
            cause = f"The codes of the choices in {roster.name!r} may differ from {who.shown()}."
            advice = "If so, export the answers as text, so that people are matched by name."
            yield f"{cause} {advice}", {"each person has one number in both": plan}
        if ids - listed and (absent := listed - who.directory.names) and not roster.by_number:
            cause = f"{some(sorted(ids - listed))} have no column, {some(sorted(absent))} no row."
            yield f"{cause} If some are the same, spell them alike.", {"they all differ": plan}


def _doubt_of(question: Question) -> str:
    columns = some([question.who.sheet.names[index] for index in question.columns], 3)
    if isinstance(question, Roster):
        return f"{columns} may be a column a person, or else items, or two-mode data."
    if question.known_share < 0.5:
        share, ids = question.known_share, question.who.shown()
        return f"Only {share:.0%} of those named in {columns} are found in {ids}."
    return f"{columns} may be the choices of one question, of several, or no people at all."


def _are_other_numbers(roster: Roster) -> bool:
    """A tool numbers records as they come in. Matched wrongly, people seem to tick themselves."""
    who, sheet = roster.who, roster.who.sheet
    is_record = plain(sheet.names[who.columns[0]]) in {"recordid", "responseid"}
    gives_names = any(
        vocabulary.hint_of_respondents(label) == 2 and 4 * len(cells) > 3 * len(who.ids)
        for label, cells in zip(sheet.header.labels, sheet.distinct, strict=True)
    )
    skips_a_code = not set(who.ids) - {""} <= set(roster.found.values())
    return (is_record and gives_names) or skips_a_code or roster.self_hits > 1
