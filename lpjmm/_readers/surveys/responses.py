"""From a plan to a layer for each question and wave."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._network.limits import check_layers, check_room
from lpjmm._readers import vocabulary
from lpjmm._readers.gate.order import in_natural_order
from lpjmm._readers.raw import RawLayer, index_ends
from lpjmm._readers.surveys.name_generators import NameGenerator
from lpjmm._readers.surveys.plan import Plan
from lpjmm._readers.surveys.respondents import Respondents
from lpjmm._readers.surveys.rosters import Roster
from lpjmm._readers.surveys.tools import finished, own_columns
from lpjmm._readers.tables.cells import is_blank, is_no_answer, is_value, says_no, scale_of
from lpjmm._readers.tables.grids import text_grid

_TICK = "1"
_Waves = dict[str, list[int]]  # the rows of each


def layers_of(plan: Plan) -> list[RawLayer]:
    who, layers = plan.who, list[RawLayer]()
    rows = _rows_with_respondents(plan)
    waves: _Waves = {wave: [] for wave in in_natural_order([*dict.fromkeys(who.waves)])}
    for row in rows:
        waves[who.waves[row]].append(row)
    waves = {wave: members for wave, members in waves.items() if members}
    check_layers(len(waves) * len(plan.questions), who.sheet.name)
    if fillers := sorted({entry for question in plan.generators for entry in question.fillers}):
        who.sheet.body.source.skip(f"{some(fillers)}, which name nobody")
    for roster in plan.rosters:  # so that every question spells the absent alike
        who.directory.add(name for name in roster.people.values() if not who.directory.find(name))
    for question in plan.questions:
        read: Any = _roster_layers if isinstance(question, Roster) else _named_layers
        layers += read(replace(question), waves)  # afresh, since the directory has grown
    about, tables = _about_respondents(plan, rows), dict[int, pd.DataFrame]()
    used = some([who.sheet.names[index] for index in plan.used], 10)
    groups = f", within {who.shown(who.within)}" if who.within else ""
    for layer in layers:
        layer.layout = f"nominations by {who.shown()} in {used}{groups}"
        if len(about.columns) and id(layer.ids) not in tables:
            layer.node_table = tables[id(layer.ids)] = about.reindex(layer.ids)
    return layers


def _rows_with_respondents(plan: Plan) -> list[int]:
    who, sheet = plan.who, plan.who.sheet
    nameless = [row for row, name in enumerate(who.ids) if not name]
    done = finished(sheet.names, sheet.body, plan.used[0])
    for row in (row for row in nameless if done[row] is not False):
        if not all(is_blank(c) or says_no(c) for c in (sheet.columns[n][row] for n in plan.used)):
            raise InputError(f"{sheet.body.where(row)} has no respondent. Complete or remove it.")
    rows = [row for row in who.kept_rows if who.ids[row]]
    if count := len(who.ids) - len(rows):
        sheet.body.source.skip(f"{count} row(s) without a respondent, or broken off and redone")
    for index in who.within + who.wave:
        for row in (row for row in rows if not sheet.columns[index][row]):
            raise InputError(f"{sheet.body.where(row)} has no {sheet.names[index]!r}. Fill it in.")
    return rows


def _in_wave(
    layer: RawLayer, who: Respondents, name: str, wave: str, states: dict[int, bool | None]
) -> RawLayer:
    """`states` say by row whether the question was answered; None if the row is just empty."""
    check_room(len(layer.ids))
    layer.label = ":".join(filter(None, (name, wave))) or None
    layer.wave = wave if wave and vocabulary.is_round(who.sheet.names[who.wave[0]]) else None
    layer.ordered, layer.directed = False, True
    layer.present = {who.nodes[row] for row, state in states.items() if state}
    layer.blank = {who.nodes[n] for n, state in states.items() if state is None}
    return layer


def _named_layers(question: NameGenerator, waves: _Waves) -> Iterator[RawLayer]:
    who, rows = question.who, list(chain(*waves.values()))
    alters = {row: [who.node(row, name) for name in question.named[row]] for row in rows}
    groups = {name: who.groups[row] for row in rows for name in alters[row]}
    groups |= {who.nodes[row]: who.groups[row] for row in rows}
    sources = [who.nodes[row] for row in rows for _ in alters[row]]
    ids, ends = index_ends(sources, [*chain(*alters.values())], groups)
    states, surveyed, start = _answering(question), {who.nodes[row] for row in rows}, 0
    for wave, members in waves.items():
        own = ends[start : (start := start + sum(len(alters[row]) for row in members))]
        layer = RawLayer(who.sheet.name, ids, own, surveyed=surveyed)
        layer.groups = groups if who.within else None
        yield _in_wave(layer, who, question.name, wave, {row: states[row] for row in members})


def _answering(question: NameGenerator) -> list[bool | None]:
    """A row without names is no answer if it holds a mark with which the others do not pad."""
    sheet = question.who.sheet
    rows = [set(row) for row in zip(*(sheet.columns[n] for n in question.columns), strict=True)]
    padding = {""}.union(*(row for row, names in zip(rows, question.named, strict=True) if names))
    states, usual = list[bool | None](), np.median([sum(map(bool, r)) for r in sheet.body.rows])
    done = finished(sheet.names, sheet.body, question.columns[0])
    for row, names, is_done, cells in zip(rows, question.named, done, sheet.body.rows, strict=True):
        if names or any(map(vocabulary.is_nobodys, row)) or row - padding == {"0"}:
            states.append(True)
        else:
            only_id = usual > len(question.columns) + 3 and sum(map(bool, cells)) < 3
            is_marked = row - padding or any(map(is_no_answer, row))
            states.append(False if is_marked or only_id else is_done)
    return states


def _roster_layers(roster: Roster, waves: _Waves) -> Iterator[RawLayer]:
    who, sheet, rows = roster.who, roster.who.sheet, list(chain(*waves.values()))
    people = list(roster.found.values())
    if twice := [name for name, count in Counter(people).items() if count > 1]:
        raise InputError(f"{sheet.name}: {some(twice)} have two columns in one question.")
    column_of = {name: column for column, name in enumerate(people)}
    own = np.array([column_of.get(who.ids[row], -1) for row in rows])
    done, body = finished(sheet.names, sheet.body, roster.columns[0]), sheet.body.only(rows)
    groups = {who.nodes[row]: who.groups[row] for row in rows}
    # By row, the node of each column. Where ids restart, it depends on the row's group.
    a_row = {who.groups[row]: row for row in rows}
    of_group = {group: [who.node(row, name) for name in people] for group, row in a_row.items()}
    columns = [of_group[who.groups[row]] for row in rows]
    for name, cells in _answers_by_layer(roster).items():
        answers = [cells[row] for row in rows]
        grid = text_grid(sheet.name, answers, who.options, body.where, body.separator, own.tolist())
        grid = grid.only(np.flatnonzero(own[grid.ends[:, 0]] != grid.ends[:, 1]))
        assert grid.cells is not None
        noes = {cell for cell in set(grid.cells.texts) if is_blank(cell) or says_no(cell)}
        ticks = grid.ends[np.array([cell not in noes for cell in grid.cells.texts], bool)].tolist()
        everyone = groups | {columns[n][c]: who.groups[rows[n]] for n, c in ticks} | groups
        ids = list(dict.fromkeys([*everyone, *(() if who.qualifies else people)]))
        place, of_row = {node: number for number, node in enumerate(ids)}, grid.ends[:, 0]
        named = np.array([place.get(columns[n][c], -1) for n, c in grid.ends.tolist()], int)
        ends = np.column_stack([np.array([place[who.nodes[row]] for row in rows])[of_row], named])
        explicit, ticking = any(map(says_no, grid.cells.others)), {rows[n] for n, _ in ticks}
        states = {n: n in ticking or (explicit and done[n] is None) or done[n] for n in rows}
        declined = (n for n in set(rows) - ticking if any(map(is_no_answer, set(cells[n]))))
        states |= dict.fromkeys(() if explicit else declined, False)
        grid = replace(grid, ids=ids, ends=ends, surveyed=set(ids))
        grid.unseen = set(ids).difference(*of_group.values())
        grid.groups = everyone if who.within else None
        start = 0
        for wave, members in waves.items():
            inside = (start <= of_row) & (of_row < (start := start + len(members)))
            layer = grid.only(np.flatnonzero(inside & (named >= 0)))
            layer = _in_wave(layer, who, name, wave, {row: states[row] for row in members})
            if roster.is_bare and len(members) == len(ids):
                layer.directed = None  # as for any other square matrix
            yield layer


def _answers_by_layer(roster: Roster) -> dict[str, list[list[str]]]:
    """By layer, row and person. A ticked box may hold its own text, and a cell several ticks."""
    sheet, options = roster.who.sheet, roster.who.options
    columns = [
        [_TICK if cell == name and not roster.by_number else cell for cell in sheet.columns[index]]
        for index, name in roster.people.items()
    ]
    rows = [list(row) for row in zip(*columns, strict=True)]
    distinct = set(chain(*columns))
    words = {cell for cell in distinct if not is_value(cell, options.codes)}
    beside_yes = any(cell.lower() in {"yes", "true"} for cell in distinct)
    if not words or beside_yes or scale_of(distinct, options) or len(words) > 2**8:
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


def _about_respondents(plan: Plan, rows: list[int]) -> pd.DataFrame:
    """The other columns, as far as they are the same in all the rows of a person."""
    who, sheet = plan.who, plan.who.sheet
    own = {*who.columns, *who.wave, *plan.used}
    nodes, columns, varying = [who.nodes[row] for row in rows], {}, []
    tools = set(own_columns(sheet.names))
    for index in (index for index, name in enumerate(sheet.names) if name and index not in own):
        cells = (sheet.columns[index][row] for row in rows)
        pairs = {pair: None for pair in zip(nodes, cells, strict=True) if pair[1]}
        if len(by_node := dict(pairs.keys())) < len(pairs) and index not in tools:
            varying.append(sheet.names[index])
        else:
            columns[sheet.names[index]] = by_node
    if varying:
        sheet.body.source.skip(f"the column(s) {some(varying)}, which differ in a person's rows")
    return pd.DataFrame(columns, dtype=object)
