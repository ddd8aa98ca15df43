"""Which two columns of an edge list hold its nodes."""

import re
from collections.abc import Sequence
from itertools import pairwise

from lpjmm._base.advice import option
from lpjmm._base.errors import Doubt, InputError, Reading
from lpjmm._base.labels import some
from lpjmm._readers import vocabulary
from lpjmm._readers.node_tables.matching import loosely
from lpjmm._readers.options import Column, Options, plain
from lpjmm._readers.tables.cells import count_measures, counts_up, is_blank, is_value, overlap
from lpjmm._readers.tables.edge_header import roles_of
from lpjmm._readers.tables.table import Table, find_column, reference

_MOST_TRIED = 40  # columns


def find_ends(table: Table, header: list[str] | None, options: Options) -> tuple[int, int]:
    """By the option columns, else by the header, else by the cells."""
    names = header or [""] * table.width

    def find(columns: Sequence[Column]) -> list[int]:
        return [find_column(column, header, len(names), table.name) for column in columns]

    groups = [column for column in options.within if plain(str(column)) in map(plain, names)]
    # A nameless first column holds the row numbers that R and pandas write.
    taken = {*find([*options.asked_columns, *groups])}
    taken |= {0} if len(names) > 2 and any(names) and not names[0] else set()
    meanings = roles_of(names, options.two_mode or (len(names) > 2 and not _share_nodes(table)))
    ends: dict[str, int] = {}
    for role in ("source", "target"):
        if len(given := find(options.named(role))) > 1:
            raise InputError("Several sources or targets need the format 'nominations'. Name one.")
        found = given or [n for n, own in enumerate(meanings) if own == role and n not in taken]
        keys = set(zip(*map(table.column, found), strict=True)) if found[1:] else ()
        if any(len(keys) > len(set(table.column(n))) for n in found):  # not just ids and names
            each = {f"it is column {n + 1}": {"columns": {role: f"#{n + 1}"}} for n in found}
            cause = f"In {table.name}, {some([names[n] for n in found])} may be the {role}."
            raise Doubt(cause, each)
        ends |= {role: found[0]} if found else {}
    free = [n for n in range(len(names)) if n not in taken and n not in ends.values()]
    unknown = [n for n in free if not _has_role(names[n], "layer", "value")]
    free = unknown if len(unknown) + len(ends) > 1 else free
    if len(free) + len(ends) < 2 or len({*ends.values()}) < len(ends):
        raise InputError(
            f"{table.name} needs a source and a target. Set the option {option('columns')}."
        )
    if not ends and len(free) > 2:
        free = _likeliest(table, names, free, options)
    source, target = (ends[role] if role in ends else free.pop(0) for role in ("source", "target"))
    if not (ends or options.two_mode):
        _check(table, names, source, target, options)
    return source, target


def _has_role(name: str, *roles: str) -> bool:
    known = {"layer": vocabulary.LAYERS, "value": (*vocabulary.WEIGHTS, *vocabulary.VALUES)}
    return any(plain(name) in known[role] for role in roles)


def _likeliest(table: Table, names: list[str], free: list[int], options: Options) -> list[int]:
    """The first two columns, unless they hold no nodes and two others do."""
    cells, usual = {index: set(table.column(index)) for index in free[:_MOST_TRIED]}, free[:2]
    numeric = {n for n in cells if all(is_value(cell, options.codes) for cell in cells[n])}
    shared = overlap(*map(cells.__getitem__, usual))

    def holds_no_nodes(n: int) -> bool:
        numbers_rows = plain(names[n]) in vocabulary.ROW_NAMES or (n == free[0] and not shared)
        if numbers_rows and counts_up(table.column(n)):
            return True
        in_wide = len(free) > 3 and (len(cells[n]) < 3 or vocabulary.is_time(names[n]))
        return in_wide or count_measures(cells[n]) > 0

    possible = [index for index in cells if not holds_no_nodes(index)]
    if (is_possible := possible[:2] == usual) and shared:
        return usual
    has_verb = free[1] not in numeric and 2 * len(cells[free[1]]) < len(table.rows)
    others = [
        [one, other]
        for one, other in (*pairwise(list(cells)[1:]), *[(free[0], free[2])] * has_verb)
        if {one, other} <= {*possible}
        and len(cells[one]) > 2 < len(cells[other])
        and overlap(cells[one], cells[other]) >= (0.5 if one in numeric else 0.1)
    ]
    if not others:
        return possible[:2] if options.two_mode and len(possible) > 1 else usual
    if len(others) == 1 and not (is_possible and others[0][0] in numeric - {free[0]}):
        return others[0]
    # Naming both ends turns the search for other roles off, so those are named too.
    roles = {r: [n for n, one in enumerate(names) if _has_role(one, r)] for r in ("layer", "value")}
    choices = {}
    for pair in others[:4] + [usual] * is_possible:
        found = {"source": pair[:1], "target": pair[1:], **roles}
        columns = {r: [reference(names, n) for n in found[r]] for r in found if found[r]}
        choices[f"they are in {some([names[n] or n + 1 for n in pair])}"] = {"columns": columns}
    raise Doubt(f"{table.name} does not say which columns hold its nodes.", choices)


def _share_nodes(table: Table) -> bool:
    """Whether two neighbouring columns have many values in common, as the ends of ties do."""
    columns = [set(table.column(index)) for index in range(min(table.width, _MOST_TRIED))]
    return any(len(a & b) > max(3, len(a | b) / 2) for a, b in pairwise(columns))


def _check(table: Table, names: list[str], source: int, target: int, options: Options) -> None:
    """The ends of ties share nodes, or are two modes whose nodes recur. No other column does."""
    sources, targets = set(table.column(source)), set(table.column(target))
    others = [n for n in range(min(len(names), _MOST_TRIED)) if n not in (source, target)]
    nodes, a_row_each = set(map(loosely, sources | targets)), len(sources) == len(table.rows)

    def names_nodes(index: int) -> bool:
        cells = {loosely(cell) for cell in set(table.column(index)) if not is_blank(cell)}
        telling = a_row_each and len(sources) > 4 <= len(cells)
        coincidence = all(map(is_value, cells)) and not telling
        return len(cells) > 2 and 2 * len(cells & nodes) > len(cells) and not coincidence

    if source == 0 and not options.format and (more := list(filter(names_nodes, others))):
        wide = {"source": 1, "target": [reference(names, n) for n in (target, *more)]}
        choices: dict[str, Reading] = {"a line lists a node's neighbours": {"format": "adjlist"}}
        if any(names):
            choices = {"they are further choices": {"columns": wide}}
        choices["they are no ties"] = {"format": "edges"}
        raise Doubt(f"{table.name} has ids in more than two columns.", choices)
    stems = [re.sub(r"\d+", "#", plain(name)) for name in names]
    one_of_many = stems[source] != stems[target] and stems[target] in (stems[n] for n in others)
    measures = any(2 * count_measures(side) > len(side) for side in (sources, targets))
    measures |= a_row_each and vocabulary.hints_at_measures(names[target])
    apart = a_row_each and len(sources) > 4 and len(others) > 1 and not sources & targets
    if one_of_many or measures or apart or (any(names) and len(nodes) == 2 * len(table.rows) > 4):
        raise InputError(
            f"No ties were found in the columns of {table.name}: {some(names, 8)}. In an edge "
            f"list, name the source and target with the option {option('columns')}. In a survey, "
            "name the source there, and each layer's columns with the option "
            f"{option('questions')}. If rows and columns are different things, set the option "
            f"{option('two_mode')}."
        )
