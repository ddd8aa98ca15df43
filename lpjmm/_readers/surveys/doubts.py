"""The checks that the plan of a survey must pass. What the options say is not doubted."""

from dataclasses import replace

from lpjmm._base.doubt import Doubt, Reading
from lpjmm._base.labels import some
from lpjmm._readers import vocabulary
from lpjmm._readers.options import plain
from lpjmm._readers.surveys.plan import Plan, Question
from lpjmm._readers.surveys.rosters import Roster


def check_plan(plan: Plan) -> None:
    _check_respondents(plan)
    if not plan.who.options.lists_questions:
        _check_questions(plan)
        for roster in plan.rosters:
            _check_roster(roster, plan)
    for question in plan.generators:
        if question.possible_codes or question.unlike_names or question.zero_may_be_a_person:
            found = (q.possible_codes or q.unlike_names for q in plan.generators)
            odd = list(dict.fromkeys(entry for entries in found for entry in entries)) or ["0"]
            raise _doubt(
                plan,
                f"{some(odd)} may be a code for nobody, or a person without a row.",
                {"it names nobody": {"missing": odd}, "it is a person": {"literal": odd}},
            )


def _doubt(plan: Plan, cause: str, choices: dict[str, Reading]) -> Doubt:
    return Doubt(
        f"{plan.who.sheet.name} looks like a survey, but is open to doubt. {cause}", choices
    )


def _check_respondents(plan: Plan) -> None:
    who, options, sheet = plan.who, plan.who.options, plan.who.sheet
    if plan.rivals:
        choices: dict[str, Reading] = {
            f"they are in {one.shown()}": {
                "columns": {"source": [*map(sheet.reference, one.columns)]}
            }
            for one in (who, *plan.rivals)
        }
        cause = f"The respondents may be in {who.shown()} or in {plan.rivals[0].shown()}."
        raise _doubt(plan, cause, choices)
    if len(who.within) > len(options.within):
        places = all(vocabulary.is_place(sheet.names[index]) for index in who.within)
        repeats = len(replace(who, within=()).repeated)
        numbered = who.are_codes and repeats >= max(3, len(who.ids) / 10)
        if not (places and numbered and not options.known_ids):
            found = [n for n in who.within if n not in sheet.find(options.within_ties)]
            columns = list(map(sheet.reference, found))
            choices = {"they are different people": {"within": columns}}
            if not who.wave:
                choices["the same people were asked again"] = {"columns": {"layer": columns}}
            raise _doubt(
                plan, f"The ids in {who.shown()} repeat across {who.shown(found)}.", choices
            )
    if who.repeated and not options.lists_questions:
        raise _doubt(
            plan,
            f"{some(sorted(set(who.repeated)))} have more than one row in {who.shown()}. If they "
            "are different people, or only one row counts, correct the sheet.",
            {"all the rows of a person count": plan.as_options()},
        )


def _check_questions(plan: Plan) -> None:
    who = plan.who
    if plan.doubtful:
        sure = [q for q in plan.questions if not any(q is other for other in plan.doubtful)]
        both = sorted([*sure, *plan.doubtful], key=lambda question: question.columns[0])
        choices = {"they name people": replace(plan, questions=both).as_options()}
        if sure:
            choices["they do not"] = replace(plan, questions=sure).as_options()
        if len(sure) == len(plan.questions):
            choices = dict(reversed(choices.items()))
        raise _doubt(plan, " ".join(map(_doubt_of, plan.doubtful)), choices)
    if plan.reach < 0.3 and len(who.ids) >= 20:
        cause = f"Only a narrow range of the ids in {who.shown()} is ever named."
        raise _doubt(plan, cause, {"those are people all the same": plan.as_options()})


def _doubt_of(question: Question) -> str:
    columns = some([question.who.sheet.names[index] for index in question.columns], 3)
    if isinstance(question, Roster):
        return f"{columns} may be a column a person, or else items, or two-mode data."
    if question.known_share < 0.5:
        share, ids = question.known_share, question.who.shown()
        return f"Only {share:.0%} of those named in {columns} are found in {ids}."
    return f"{columns} may be the choices of one question, of several, or no people at all."


def _check_roster(roster: Roster, plan: Plan) -> None:
    who = roster.who
    ids, listed = set(who.ids) - {""}, set(roster.found.values())
    if roster.unsure:
        names = some([roster.people[index] for index in roster.unsure])
        people = {n: name for n, name in roster.people.items() if n not in roster.unsure}
        fewer = [replace(roster, people=people) if q is roster else q for q in plan.questions]
        raise _doubt(
            plan,
            f"The column(s) {names} may be people who have no row.",
            {
                "they are": plan.as_options(),
                "they are not": replace(plan, questions=fewer).as_options(),
            },
        )
    if roster.by_number and not roster.is_bare and _are_other_numbers(roster):
        raise _doubt(
            plan,
            f"The codes of the choices in {roster.name!r} may not be the numbers in {who.shown()}. "
            "If they are not, export the answers as text, so that people are matched by name.",
            {"each person has one number in both": plan.as_options()},
        )
    if ids - listed and (absent := listed - who.directory.names) and not roster.by_number:
        raise _doubt(
            plan,
            f"{some(sorted(ids - listed))} have a row and no column, and {some(sorted(absent))} a "
            "column and no row. If some are the same people, spell them alike.",
            {"they are different people": plan.as_options()},
        )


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
