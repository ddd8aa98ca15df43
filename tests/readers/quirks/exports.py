"""What Qualtrics, REDCap, SurveyMonkey and Google Forms export."""

from tests.readers.quirks.case import Case
from tests.readers.quirks.edge_lists import disorder
from tests.readers.quirks.saving import save
from tests.readers.quirks.surveys import absentees, choices, ticks
from tests.readers.quirks.truth import AWAY, NO_TIE

QUESTIONS = ["Who are your friends?", "Whom do you ask for advice?", "With whom do you have lunch?"]
AGE = "How old are you?"


def _begin(case: Case, is_roster: bool, **fits: bool) -> list[int]:
    """Returns the respondents, in the order in which they answered."""
    t = case.truth
    case.needs(t.directed, not t.classes, not t.waves)
    t.drop_weights()
    typed = {"answer_as_person": True, "nobody_code": True, "spelling": t.style != "numbers"}
    case.mix(absent=True, age_code=True, **({} if is_roster else typed) | fits)
    absent = absentees(case)
    case.ambiguous |= bool(absent) and not is_roster  # they may never have been asked
    return case.shuffled(node for node in range(t.size) if node not in absent)


def _who(case: Case) -> str:
    return f"What is your {'name' if case.truth.style == 'names' else 'student number'}?"


def _time(row: int) -> str:
    return f"2025-03-01 {9 + row // 60:02}:{row % 60:02}:11"


def _words(case: Case) -> tuple:
    return case.pick(("Yes", "No"), *[(None, None)] * (case.truth.style != "numbers"))


def _answers(case: Case, is_roster: bool, yes, no) -> tuple[list, list[list[list]]]:
    """The parts of each question, and their cells. If `yes` is None, a tick shows the name."""
    t = case.truth
    if not is_roster:
        grid = choices(case, "csv")
        return list(range(1, len(grid[0][0]) + 1)), grid
    grid = ticks(case, "csv", yes or "name", no)
    return t.ids, [
        [[name if c == "name" else c for name, c in zip(t.ids, row, strict=True)] for row in layer]
        for layer in grid
    ]


def qualtrics(case: Case, is_roster: bool) -> None:
    t, numeric = case.truth, case.pick(True, False)
    yes, no = (1, case.pick(None, 0)) if numeric else _words(case)
    present = _begin(
        case,
        is_roster,
        choice_codes=is_roster,
        preview=True,
        second_try=True,
        spam=True,
        tie_code=is_roster and no is not None,
        unfinished=True,
    )
    unfinished = absentees(case, "unfinished")
    parts, grid = _answers(case, is_roster, yes, no)
    codes = range(1, len(parts) + 1)
    if "choice_codes" in case:  # choices keep their codes when others are deleted or moved
        codes = case.rng.sample(range(1, len(parts) + 3), len(parts))
    columns = {
        "StartDate": "Start Date",
        "Status": "Response Type",
        "IPAddress": "IP Address",
        "Progress": "Progress",
        "Duration (in seconds)": "Duration (in seconds)",
        "Finished": "Finished",
        "ResponseId": "Response ID",
        "DistributionChannel": "Distribution Channel",
        "Q1": _who(case),
        "Q2": AGE,
    }
    for layer in range(len(t.layers)):
        for code, part in zip(codes, parts, strict=True):
            columns[f"Q{layer + 3}_{code}"] = f"{QUESTIONS[layer]} - {part}"
    ages, rows = case.ages("csv", present), []

    def respond(who, age, like: int | None, status=("IP Address", 0)):
        """The answers are those of the node `like`, or none."""
        done, n = like is not None, len(rows)
        cells = [cell if done else None for layer in grid for cell in layer[like or 0]]
        preview = status[1] == 1
        progress = [100 if done else 30, case.rng.randint(60, 900), int(done) if numeric else done]
        head = [_time(n), status[numeric], None if preview else f"192.0.2.{n + 1}", *progress]
        channel = "preview" if preview else "anonymous"
        rows.append([*head, f"R_{n:03}xQz", channel, who, age, *cells])

    answered = [node for node in present if node not in unfinished]
    if "preview" in case:
        respond(case.pick("test", t.ids[answered[0]]), 99, answered[1], ("Survey Preview", 1))
    if case.asks("second_try"):
        respond(t.ids[answered[2]], ages[answered[2]], None)
    for node in present:
        respond(t.ids[node], ages[node], None if node in unfinished else node)
    if "spam" in case:
        respond(case.pick("asdf", t.ids[answered[3]]), 21, answered[4], ("Spam", 8))
    imports = [f'{{"ImportId":"{code}"}}' for code in columns]
    case.ties = save(case, "export", [list(columns), list(columns.values()), imports, *rows])
    case.options["attribute"] = "Q2"


def redcap(case: Case) -> None:
    """The raw export shows the choices' codes, so it serves for numbered people only."""
    t = case.truth
    raw, waves = t.style == "numbers", t.waves
    case.needs(t.directed, not t.classes)
    t.drop_weights()
    fits = {"choice_codes": raw, "leaver": waves, "waves_mixed": waves}
    case.mix(absent=not waves, age_code=True, unfinished=True, **fits)
    absent, gone = absentees(case), case.leavers(NO_TIE | AWAY)
    unfinished = case.people() if "unfinished" in case else []
    t.hide(0 if waves else slice(None), unfinished)
    present = [node for node in range(t.size) if node not in absent]
    # Records are numbered as they come in, unless the researcher made them beforehand.
    own_number = raw and not case.asks("choice_codes")
    present = present if own_number else case.shuffled(present)
    ages, grid = (
        case.ages("csv", present),
        ticks(case, "csv", *((1, 0) if raw else ("Checked", "Unchecked"))),
    )
    questions = ["friend"] if waves else t.layers
    if raw:
        header = ["record_id", "redcap_event_name", "network_timestamp", "your_name", "age"]
        header += [f"{q}___{name}" for q in questions for name in t.ids] + ["network_complete"]
    else:
        header = ["Record ID", "Event Name", "Survey Timestamp", "Name", "Age"]
        header += [f"{q.title()} (choice={name})" for q in questions for name in t.ids]
        header.append("Complete?")
    events = range(len(t.layers) if waves else 1)
    responses = [(e, node) for node in present for e in events if node not in gone.get(e, ())]
    rows = [header]
    for event, node in disorder(case, responses):
        done = event > 0 or node not in unfinished
        rows.append(
            [
                t.ids[node] if own_number else present.index(node) + 1,
                f"wave_{event + 1}_arm_1" if raw else f"Wave {event + 1}",
                _time(len(rows)) if done else "[not completed]",
                t.ids[node],
                ages[node],
                *(cell for layer in ([grid[event]] if waves else grid) for cell in layer[node]),
                2 * done if raw else "Complete" if done else "Incomplete",
            ]
        )
    unused = [1] * (not waves) + [3] * own_number
    case.ties = save(
        case, "export", [[c for n, c in enumerate(r) if n not in unused] for r in rows]
    )
    case.options["attribute"] = header[4]


def surveymonkey(case: Case, is_roster: bool) -> None:
    t = case.truth
    yes, no = _words(case)
    present = _begin(case, is_roster, tie_code=is_roster and no is not None)
    (parts, grid), ages = _answers(case, is_roster, yes, no), case.ages("csv", present)
    top = ["Respondent ID", "Collector ID", "Start Date", "IP Address", _who(case), AGE]
    below = [None] * 4 + ["Open-Ended Response"] * 2 + parts * len(grid)
    for question in QUESTIONS[: len(grid)]:
        top += [question] + [None] * (len(parts) - 1)
    rows = [
        [11800000000 + 7 * n, 4461, _time(n), f"192.0.2.{n + 1}", t.ids[node], ages[node]]
        + [cell for layer in grid for cell in layer[node]]
        for n, node in enumerate(present)
    ]
    case.ties = save(case, "export", [top, below, *rows], case.pick("csv", "xlsx"))
    case.options["attribute"] = AGE


def google_forms(case: Case, is_roster: bool) -> None:
    """A grid of Yes and No, or one cell that lists everyone named."""
    t = case.truth
    present = _begin(case, is_roster, nobody_code=False, sent_twice=True, tie_code=is_roster)
    (parts, grid), ages = _answers(case, is_roster, "Yes", "No"), case.ages("csv", present)
    questions = QUESTIONS[: len(grid)]
    if is_roster:
        questions = [f"{question} [{part}]" for question in questions for part in parts]
    else:
        mark = case.pick(", ", ";")
        grid = [[[mark.join(str(c) for c in row if c is not None)] for row in g] for g in grid]
    rows = [
        [_time(n), t.ids[node], ages[node], *(cell for layer in grid for cell in layer[node])]
        for n, node in enumerate(present + present[:1] * case.asks("sent_twice"))
    ]
    case.ties = save(case, "responses", [["Timestamp", _who(case), AGE, *questions], *rows])
    case.options["attribute"] = AGE
