"""From a plan to a layer for each question and wave."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats
from lpjmm._readers.layers.groups import qualified
from lpjmm._readers.layers.layer import RawLayer, index_ends
from lpjmm._readers.layers.tie_values import tie_values
from lpjmm._readers.limits import check_layers, check_room
from lpjmm._readers.options import plain
from lpjmm._readers.proposal import UnsureError
from lpjmm._readers.surveys import vocabulary
from lpjmm._readers.surveys.name_generators import NameGenerator
from lpjmm._readers.surveys.plan import Plan
from lpjmm._readers.surveys.respondents import Respondents
from lpjmm._readers.surveys.rosters import Roster
from lpjmm._readers.tables.answers import described, says_no, scale_of
from lpjmm._readers.tables.numbers import is_blank, is_value

_TICK = "1"
_MOST_ANSWERS = 20


def layers_of(plan: Plan, notes: Notes) -> list[RawLayer]:
    who, layers = plan.who, []
    rows = _rows_with_respondents(plan, notes)
    by_wave: dict[str, list[int]] = {}
    for row in rows:
        by_wave.setdefault(who.waves[row], []).append(row)
    check_layers(len(by_wave) * len(plan.questions), who.sheet.name)
    if fillers := sorted({entry for question in plan.generators for entry in question.fillers}):
        notes.warn(f"{who.sheet.name}: {some(fillers)} was read as naming nobody.")
    for roster in plan.rosters:  # so that every question spells the absent alike
        who.directory.add(name for name in roster.people.values() if not who.directory.find(name))
    for question in plan.questions:
        if isinstance(question, Roster):
            found = _roster_layers(replace(question), by_wave, plan, notes)
        else:
            found = _named_layers(replace(question), by_wave, notes)
        for name, wave, layer in found:
            layer.name = ":".join(filter(None, (name, wave))) or None
            layers.append(layer)
    about = _about_respondents(plan, rows, notes)
    for layer in layers if len(about.columns) else ():
        layer.node_table = about.reindex(layer.ids)
    return layers


def _node(who: Respondents, row: int, name: str) -> str:
    return qualified(who.groups[row], name) if _qualifies(who) else name


def _qualifies(who: Respondents) -> bool:
    return bool(who.within) and (who.restart or who.options.ids_restart)


def _rows_with_respondents(plan: Plan, notes: Notes) -> list[int]:
    who, sheet = plan.who, plan.who.sheet
    nameless = [row for row, name in enumerate(who.ids) if not name]
    for row in nameless:
        cells = (sheet.columns[index][row] for index in plan.used)
        if not all(is_blank(cell) or says_no(cell) for cell in cells):
            raise InputError(f"{sheet.body.where(row)} has no respondent. Complete or remove it.")
    if nameless:
        notes.warn(f"{sheet.name}: {len(nameless)} row(s) with no respondent or tie were left out.")
    rows = [row for row, name in enumerate(who.ids) if name]
    for index in who.within + who.wave:
        for row in (row for row in rows if not sheet.columns[index][row]):
            raise InputError(f"{sheet.body.where(row)} has no {sheet.names[index]!r}. Fill it in.")
    return rows


def _answering(who: Respondents, columns: Sequence[int], rows: list[int]) -> list[int]:
    """Without those who broke the survey off before this question."""
    sheet = who.sheet
    ends = [index for index, name in enumerate(sheet.names) if plain(name) == "finished"]
    if not ends or not sheet.header.coded:
        return rows
    return [
        row
        for row in rows
        if not says_no(sheet.columns[ends[0]][row]) or any(sheet.columns[i][row] for i in columns)
    ]


def _blank_layer(who: Respondents, ids: list[str], groups: dict[str, str]) -> RawLayer:
    check_room(len(ids))
    layer = RawLayer(who.sheet.name, None, ids, directed=True, ordered=False)
    layer.groups = groups if who.within else None
    return layer


def _named_layers(
    question: NameGenerator, by_wave: dict[str, list[int]], notes: Notes
) -> Iterator[tuple[str, str, RawLayer]]:
    who = question.who
    _report_spellings(who, set(chain(*question.written)) - question.fillers, notes)
    rows = list(chain(*by_wave.values()))
    egos = {row: _node(who, row, who.ids[row]) for row in rows}
    alters = {row: [_node(who, row, name) for name in question.named[row]] for row in rows}
    groups = {name: who.groups[row] for row in rows for name in alters[row]}
    groups |= {egos[row]: who.groups[row] for row in rows}
    for wave, members in by_wave.items():
        sources = [egos[row] for row in members for _ in alters[row]]
        targets = [name for row in members for name in alters[row]]
        ids, ends = index_ends(sources, targets, list(groups))
        layer = _blank_layer(who, ids, groups)
        layer.ends, layer.values = ends.reshape(-1, 2), np.ones(len(sources))
        layer.surveyed = set(egos.values())
        layer.answered = {egos[row] for row in _answering(who, question.columns, members)}
        yield question.name, wave, layer


def _report_spellings(who: Respondents, written: set[str], notes: Notes) -> None:
    pairs = {(name, who.directory.find(name) or name) for name in written}
    pairs |= set(zip(who.written, who.ids, strict=True))
    if other := sorted(pair for pair in pairs if pair[0] != pair[1]):
        notes.warn(
            f"{who.sheet.name}: ids such as {other[0][0]!r} were matched to {other[0][1]!r}."
        )


def _roster_layers(
    roster: Roster, by_wave: dict[str, list[int]], plan: Plan, notes: Notes
) -> Iterator[tuple[str, str, RawLayer]]:
    who = roster.who
    _report_spellings(who, set(roster.people.values()), notes)
    if who.sheet.header.coded:
        text = " ... ".join(filter(None, (part.strip(" -") for part in roster.frame)))
        notes.say(f"{who.sheet.name}: {roster.name!r} is the question {text!r}.")
    if len(set(roster.found.values())) < len(roster.found):
        twice = [name for name, count in Counter(roster.found.values()).items() if count > 1]
        raise InputError(f"{who.sheet.name}: {some(twice)} have two columns in one question.")
    rows = list(chain(*by_wave.values()))
    for name, cells in _answers_by_layer(roster).items():
        values, weighted = _values(roster, name, cells, plan, notes)
        groups = {_node(who, row, who.ids[row]): who.groups[row] for row in rows}
        for row, place in np.argwhere(values > 0).tolist():
            person = _node(who, row, roster.found[roster.columns[place]])
            groups.setdefault(person, who.groups[row])
        ids = list(dict.fromkeys([*groups, *(() if _qualifies(who) else roster.found.values())]))
        for wave, members in by_wave.items():
            layer = _blank_layer(who, ids, groups)
            layer.matrix = _square(roster, values, _answering(who, roster.columns, members), ids)
            layer.weighted, layer.surveyed = weighted, set(ids)
            layer.answered = {_node(who, row, who.ids[row]) for row in members}
            if roster.is_bare and len(layer.answered) == len(ids):
                layer.directed = None  # as for any other square matrix
            yield name, wave, layer


def _answers_by_layer(roster: Roster) -> dict[str, list[list[str]]]:
    """By layer, row and person. A ticked box may hold its own text, and a cell several ticks."""
    sheet, options = roster.who.sheet, roster.who.options
    columns = [
        [_TICK if cell == name and not roster.by_number else cell for cell in sheet.columns[index]]
        for index, name in roster.people.items()
    ]
    rows = [list(row) for row in zip(*columns, strict=True)]
    words = {cell for cell in set(chain(*columns)) if not is_value(cell, options.codes)}
    if not words or scale_of(chain(*columns), options) or len(words) > 2**8:
        return {roster.name: rows}
    ticks = {cell: cell.replace("; ", ",").replace(", ", ",").replace(";", ",") for cell in words}
    boxes = sorted({box for cell in words for box in ticks[cell].split(",")})
    if len(words) > 1 and not any("," in t and words & {*t.split(",")} for t in ticks.values()):
        return {roster.name: rows}
    return {
        roster.name if len(words) == 1 else f"{roster.name}:{box}".lstrip(":"): [
            [_TICK * (box in ticks[c].split(",")) if c in words else c for c in row] for row in rows
        ]
        for box in (boxes[:1] if len(words) == 1 else boxes)
        if not (says_no(box) or vocabulary.is_nobodys(box))
    }


def _values(
    roster: Roster, name: str, cells: list[list[str]], plan: Plan, notes: Notes
) -> tuple[Floats, bool]:
    """By row and person, and whether they are ranks on a scale."""
    who, options, origin = roster.who, roster.who.options, roster.who.sheet.name
    people = list(roster.found.values())
    for row, me in zip(cells, who.ids, strict=True):
        if me in people:  # a person's own cell may hold any mark
            row[people.index(me)] = "0"
    counts = Counter(chain(*cells))
    counts["0"] -= sum(me in people for me in who.ids)
    counts = +counts
    scale, what = scale_of(counts, options), f"{origin}: in {name!r}," if name else f"{origin}:"
    if scale:
        notes.say(f"{what} answers were read as values: {described(scale)}.")
    elif not all(is_value(cell, options.codes) for cell in counts):
        raise _unknown_answers(plan, what, counts)
    distinct = [*counts.keys() - {"0"}, "0"]
    parsed = tie_values(
        [str((scale or {}).get(cell, cell)) for cell in distinct],
        options,
        lambda _: origin,
        who.sheet.body.separator,
    )
    value_of = dict(zip(distinct, parsed.tolist(), strict=True))
    if not any(value_of[cell] == 0 for cell in counts):  # boxes to tick
        gaps = [cell for cell in counts if is_blank(cell) and cell not in options.codes]
        value_of |= dict.fromkeys([""] if "" in gaps else gaps, 0.0)
        if gaps:
            notes.say(f"{what} no cell says no, so the unmarked ones were read as non-ties.")
    elif counts[""] and "" not in options.codes:
        notes.warn(f"{what} {counts['']} empty cell(s) were read as missing pairs.")
    values = np.fromiter(map(value_of.__getitem__, chain(*cells)), float)
    return values.reshape(len(cells), -1), bool(scale) and max(parsed[~np.isnan(parsed)]) > 1


def _unknown_answers(plan: Plan, what: str, counts: Counter[str]) -> InputError:
    options = plan.who.options
    answers = [c for c, _ in counts.most_common() if not is_blank(c) and c not in options.codes]
    answers.sort(key=lambda answer: not says_no(answer))
    if len(answers) > _MOST_ANSWERS or options.answers:
        return InputError(
            f"{what} the cells hold {some(answers, 8)}, which are no known scale. List them all in "
            "the option answers or missing, or choose other columns with the option questions."
        )
    ticked = counts[""] > counts.total() / 2 and not says_no(answers[0])
    return UnsureError(
        f"{what} the answers {some(answers, _MOST_ANSWERS)} are no known scale. The option answers "
        "lists them from no tie to the strongest tie. Check the order that is proposed, which is "
        "by how common each is.",
        {"answers": ["0"] * ticked + answers},
    )


def _square(roster: Roster, values: Floats, rows: list[int], ids: list[str]) -> Floats:
    """Pairs that nobody was asked about are missing."""
    who, places = roster.who, {node: place for place, node in enumerate(ids)}
    matrix, targets = np.full((len(ids), len(ids)), np.nan), {}
    for row in rows:
        if (group := who.groups[row]) not in targets:
            nodes = (_node(who, row, name) for name in roster.found.values())
            targets[group] = np.array([places.get(node, -1) for node in nodes])
        present = targets[group] >= 0
        cells = places[_node(who, row, who.ids[row])], targets[group][present]
        matrix[cells] = np.fmax(matrix[cells], values[row, present])
    return matrix


def _about_respondents(plan: Plan, rows: list[int], notes: Notes) -> pd.DataFrame:
    """The other columns, as far as they are the same in all the rows of a person."""
    who, sheet = plan.who, plan.who.sheet
    own = {*who.columns, *who.wave, *plan.used}
    rest = [index for index, name in enumerate(sheet.names) if name and index not in own]
    if sheet.header.length > 1:
        tool = {index for index in rest if vocabulary.is_bookkeeping(sheet.names[index])}
        if names := [sheet.names[index] for index in sorted(tool)]:
            notes.say(f"{sheet.name}: the survey tool's own {some(names)} were left out.")
        rest = [index for index in rest if index not in tool]
    nodes, columns, varying = [_node(who, row, who.ids[row]) for row in rows], {}, []
    for index in rest:
        cells = (sheet.columns[index][row] for row in rows)
        pairs = {pair for pair in zip(nodes, cells, strict=True) if pair[1]}
        if len(by_node := dict(pairs)) < len(pairs):
            varying.append(sheet.names[index])
        else:
            columns[sheet.names[index]] = by_node
    if varying:
        notes.warn(f"{sheet.name}: the column(s) {some(varying)} were not used.")
    return pd.DataFrame(columns, dtype=object)
