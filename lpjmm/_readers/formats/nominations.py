"""Survey sheets: one respondent a row, and the people whom they named or ticked."""

from dataclasses import replace
from typing import Any

from lpjmm._base.errors import InputError
from lpjmm._readers.formats import matrices
from lpjmm._readers.node_tables.matching import match_ids
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.surveys.doubts import check_plan
from lpjmm._readers.surveys.numbered import is_code
from lpjmm._readers.surveys.plan import Plan, given_plan, guessed_plan
from lpjmm._readers.surveys.respondents import Directory
from lpjmm._readers.surveys.responses import layers_of
from lpjmm._readers.surveys.sheet import Header, Sheet, header_of
from lpjmm._readers.surveys.tools import real_responses
from lpjmm._readers.tables.cells import is_number, is_value
from lpjmm._readers.tables.edge_header import named_header, roles_of, split_header
from lpjmm._readers.tables.table import Table

_MOST_ROWS = 50_000  # a longer table is an edge list
_SMALL = 30  # columns; a larger square of numbers needs no closer look


def fits(table: Table, options: Options) -> bool:
    if options.questions or len(options.named("target")) > 1:
        return True
    if options.named("value") or len(table.rows) > _MOST_ROWS:
        return False
    if _is_pairs(table, options):
        return _lists_targets(table, options)
    square = 0 <= len(table.rows) - table.title_length() - table.width <= 1
    top = table.rows[table.title_length()]
    if square and (table.width > _SMALL or is_code(top[-1])) and _is_matrix(table, options):
        return False
    plan = _guess(table, options)
    return plan is not None and not (_is_square(plan) and _is_matrix(table, options))


def read(table: Table, options: Options) -> list[RawLayer]:
    if options.named("value"):
        raise InputError(f"{table.name} is a nomination sheet, which has no value. Leave that out.")
    if not options.lists_questions and _is_pairs(table, options):
        options = replace(options, columns=_ends(table, options))
    plan = None if options.lists_questions else _guess(table, options)
    if plan:
        table.skip_title(table.title_length())
    else:
        plan = given_plan(_given_sheet(table, options), options)
    sheet = plan.who.sheet
    sheet.body.require_width(len(sheet.names), shortest=1 if table.separator == " " else 2)
    check_plan(plan)
    return layers_of(plan)


def _is_pairs(table: Table, options: Options) -> bool:
    """Whether the options or the header name one source and one target."""
    unset = replace(options, columns=None)
    return bool(options.named("target")) or named_header(table, unset) is not None


def _ends(table: Table, options: Options) -> dict[str, Any]:
    """The option columns, with a source and a target from the header where it has none."""
    roles = roles_of(table.rows[named_header(table, replace(options, columns=None)) or 0])
    usual = {"source": 0, "target": 1}
    ends = {role: 1 + (roles.index(role) if role in roles else usual[role]) for role in usual}
    return ends | dict(options.columns or {})


def _lists_targets(table: Table, options: Options) -> bool:
    """Whether some target is no node, but a list of them; or else, a range of columns."""
    try:
        sheet = _given_sheet(table, options)
        ends = replace(options, columns=_ends(table, options))
        sources, targets = sheet.find(ends.named("source")), sheet.find(ends.named("target"))
    except InputError:
        return False  # the reader of edge lists says what is wrong
    if targets[1:] or sources[1:] or (sheet.header.length > 1 and options.named("target")):
        return True
    people = Directory([*sheet.distinct[sources[0]], *(options.known_ids or ())])
    cells = sheet.distinct[targets[0]]
    lists = [names for names in map(people.listed, cells) if len(names) > 1]
    known = [sum(bool(people.find(name)) for name in names) for names in lists]
    return max(known, default=0) > 1 or 10 * sum(map(bool, known)) > max(len(cells), 10)


def _guess(table: Table, options: Options) -> Plan | None:
    table = table.after(table.title_length())
    top = table.rows[0]
    numbers = [cell for cell in top if is_number(cell)]
    if options.header is False or len(table.rows) < 3 or is_number(top[0]) or len(top) < 2:
        return None
    if len(set(numbers)) < len(numbers) or 0 < len(numbers) < 3:  # only a roster's are numbers
        return None
    header = header_of(table)
    if len(top) == table.width - 1 and header.length == 1:  # R does not name its row names
        header = Header(1, ["", *top], ["", *top])
    plan = guessed_plan(_sheet(header, table.after(header.length)), options)
    return None if plan is None or (numbers and not plan.rosters) else plan


def _given_sheet(table: Table, options: Options) -> Sheet:
    start = table.after(table.title_length())
    below_captions = named_header(start, replace(options, columns=None, questions={}))
    may_be_tall = options.header is not False and not below_captions
    if may_be_tall and (header := header_of(start)).length > 1:
        return _sheet(header, table.skip_title(table.title_length()).after(header.length))
    ranges = any(":" in str(column) for column in options.asked_columns)
    if options.header is None and ranges:
        options = replace(options, header=not all(map(is_number, filter(None, start.rows[0]))))
    names, body = split_header(table, options)
    names = names or [f"column {index + 1}" for index in range(max(map(len, body.rows)))]
    return _sheet(Header(1, names, names), body)


def _sheet(header: Header, body: Table) -> Sheet:
    return Sheet(header, real_responses(header.names, body))


def _is_matrix(table: Table, options: Options) -> bool:
    """Whether it holds numbers, under no other names than its rows have."""
    body = table.after(table.title_length())
    rows = body.column(0)[1:]
    columns = body.rows[0][-(table.width - 1) :][: len(rows)]
    sample = enumerate(body.rows[1 : _SMALL + 1], 1)
    cells = {cell for number, row in sample for cell in row[1:number] + row[number + 1 : -1]}
    if not all(is_value(cell, options.codes) for cell in cells):
        return False
    named_alike = None not in match_ids(columns, rows)[0]
    return (named_alike or len(set(rows)) < len(rows) / 2) and matrices.fits(table, options)


def _is_square(plan: Plan) -> bool:
    """Whether the sheet is just an adjacency matrix, perhaps with a column of remarks."""
    (roster, *others), sheet = plan.questions, plan.who.sheet
    spare = len(sheet.names) - len(plan.used) - 1
    remarks = spare == 1 and plan.used[-1] < len(sheet.names) - 1 > plan.who.columns[0]
    remarks = remarks and not any(map(is_number, sheet.distinct[-1]))
    square = len(roster.columns) == len(sheet.body.rows) and (not spare or remarks)
    return square and not others and bool(plan.rosters) and sheet.header.length == 1
