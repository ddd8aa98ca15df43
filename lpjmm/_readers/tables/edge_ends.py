"""Which two columns of an edge list hold its nodes."""

import re
from collections.abc import Sequence
from itertools import pairwise

from lpjmm._base.errors import Doubt, InputError, Reading
from lpjmm._base.labels import some
from lpjmm._readers import vocabulary
from lpjmm._readers.node_tables.matching import loosely
from lpjmm._readers.options import Options, plain
from lpjmm._readers.tables import cells as kinds
from lpjmm._readers.tables.cells import is_blank, is_value
from lpjmm._readers.tables.edge_header import roles_of
from lpjmm._readers.tables.table import Table, find_column, reference

_MOST_TRIED = 40  # columns


def find_ends(table: Table, header: list[str] | None, options: Options) -> tuple[int, int]:
    """By the option columns, else by the header, else by the cells."""
    width = len(header) if header else table.width
    names, ends = header or [""] * width, dict[str, int]()
    given = {
        role: [find_column(column, header, width, table.name) for column in options.named(role)]
        for role in options.columns or ()
    }
    # A nameless first column holds the row numbers that R and pandas write.
    taken = {n for found in given.values() for n in found} | (
        {0} if width > 2 and header and not header[0] else set()
    )
    taken |= {
        n for n, name in enumerate(names) if plain(name) in map(plain, map(str, options.within))
    }
    meanings = roles_of(names, options.two_mode or (width > 2 and not _share_nodes(table)))
    for role in ("source", "target"):
        found = given.get(role) or [
            n for n in range(width) if meanings[n] == role and n not in taken
        ]
        if len(found) > 1 and role not in given:
            choices = {
                f"it is {names[n]!r}": {"columns": {role: reference(names, n)}} for n in found
            }
            raise Doubt(
                f"{table.name}: each of {some([names[n] for n in found])} could be the {role}.",
                choices,
            )
        if len(found) > 1:
            raise InputError("Several sources or targets need the format 'nominations'. Name one.")
        ends |= {role: found[0]} if found else {}
    free = [n for n in range(width) if n not in taken and n not in ends.values()]
    known = (*vocabulary.LAYERS, *vocabulary.WEIGHTS, *vocabulary.VALUES)
    unknown = [n for n in free if plain(names[n]) not in known]
    free = unknown if len(unknown) + len(ends) > 1 else free
    if len(free) + len(ends) < 2:
        raise InputError(f"{table.name} has no target column. Set the option columns.")
    if not ends and len(free) > 2:
        free = _likeliest(table, names, free, options)
    source, target = (ends[role] if role in ends else free.pop(0) for role in ("source", "target"))
    if source == target:
        raise InputError(f"{table.name}: source and target are one column. Change one.")
    if not given.keys() >= {"source", "target"}:
        _check(table, names, source, target, bool(ends), options)
    return source, target


def _likeliest(table: Table, names: list[str], free: list[int], options: Options) -> list[int]:
    """The first two columns, unless they hold no nodes and two others do."""
    cells = {index: table.column(index) for index in free[:_MOST_TRIED]}
    numeric = {n for n in cells if all(is_value(cell, options.codes) for cell in set(cells[n]))}
    measures = {
        index
        for index, column in cells.items()
        if (vocabulary.is_time(names[index]) and len(free) > 3)
        or kinds.are_measures(column)
        or (plain(names[index]) in vocabulary.ROW_NAMES and kinds.are_row_numbers(column))
    }
    first, second = usual = free[:2]
    if not kinds.overlap(cells[first], cells[second]) and _counts_up(cells[first]):
        measures.add(first)
    if len(free) > 3:
        measures |= {index for index in cells if len(set(cells[index])) < 3}
    if not measures & {*usual} and kinds.overlap(cells[first], cells[second]):
        return usual
    has_verb = second not in numeric and 2 * len(set(cells[second])) < len(cells[second])
    others = [
        [one, other]
        for one, other in (*pairwise(list(cells)[1:]), *[(first, free[2])] * has_verb)
        if not measures & {one, other}
        and len(set(cells[one])) > 2 < len(set(cells[other]))
        and kinds.overlap(cells[one], cells[other]) >= (0.5 if one in numeric else 0.1)
    ]
    if not others:
        return (
            [n for n in free if n not in measures][:2]
            if options.two_mode and len({*cells} - measures) > 1
            else usual
        )
    numbered = others[0][0] in numeric and others[0][0] != first
    if len(others) > 1 or (numbered and not measures & {*usual}):
        pairs = others[:4] + [usual] * (not measures & {*usual})
        choices = {
            f"they are in {some([names[n] or n + 1 for n in pair])}": _as_roles(names, pair)
            for pair in pairs
        }
        raise Doubt(f"{table.name} does not say which columns hold its nodes.", choices)
    return others[0]


def _share_nodes(table: Table) -> bool:
    """Whether two neighbouring columns have many values in common, as the ends of ties do."""
    columns = [set(table.column(index)) for index in range(min(table.width, _MOST_TRIED))]
    return any(len(a & b) > max(3, len(a | b) / 2) for a, b in pairwise(columns))


def _counts_up(cells: list[str]) -> bool:
    numbers = [int(cell[:18]) for cell in cells if cell.isdecimal()]
    return len(numbers) == len(cells) > 4 and all(b == a + 1 for a, b in pairwise(numbers))


def _as_roles(names: Sequence[str], ends: list[int]) -> Reading:
    """Naming both ends turns the search for other roles off, so these are named too."""
    roles = {"source": ends[:1], "target": ends[1:]}
    keys = list(map(plain, names))
    roles["layer"] = [n for n, key in enumerate(keys) if key in vocabulary.LAYERS]
    roles["value"] = [
        n for n, k in enumerate(keys) if k in (*vocabulary.WEIGHTS, *vocabulary.VALUES)
    ]
    return {"columns": {r: [reference(names, n) for n in roles[r]] for r in roles if roles[r]}}


def _check(
    table: Table, names: list[str], source: int, target: int, named: bool, options: Options
) -> None:
    """The ends of ties share nodes, or are two modes whose nodes recur. No other column does."""
    sources, targets = table.column(source), table.column(target)
    if named or options.two_mode:
        return
    others = [n for n in range(min(len(names), _MOST_TRIED)) if n not in (source, target)]
    nodes, a_row_each = (
        set(map(loosely, {*sources, *targets})),
        len(set(sources)) == len(sources) > 4,
    )

    def names_nodes(index: int) -> bool:
        cells = {loosely(cell) for cell in set(table.column(index)) if not is_blank(cell)}
        coincidence = all(map(is_value, cells)) and not (a_row_each and len(cells) > 3)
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
    apart = not kinds.overlap(sources, targets)
    measures = any(2 * kinds.count_measures(side) > len(set(side)) for side in (sources, targets))
    measures |= vocabulary.hints_at_measures(names[target]) and len(set(sources)) == len(sources)
    no_id_twice = any(names) and len(nodes) == 2 * len(sources) > 4
    if one_of_many or measures or no_id_twice or (a_row_each and len(others) > 1 and apart):
        raise InputError(
            f"No ties were found in the columns of {table.name}: {some(names, 8)}. In an edge "
            "list, name the source and target with the option columns. In a survey, name the "
            "source there, and each layer's columns with the option questions. If rows and "
            "columns are different things, set the option two_mode."
        )
