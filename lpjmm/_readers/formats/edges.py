"""Edge lists: one pair a row."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats
from lpjmm._readers.layers.direction import keep_one_way, share_direction
from lpjmm._readers.layers.groups import do_restart, qualified
from lpjmm._readers.layers.layer import RawLayer, index_ends
from lpjmm._readers.layers.sides import index_sides
from lpjmm._readers.layers.splitting import DIRECTIONS, WEIGHT_NAMES, split
from lpjmm._readers.layers.tie_values import listed_values, tie_values
from lpjmm._readers.limits import check_room
from lpjmm._readers.node_tables.matching import loosely, natural_order
from lpjmm._readers.options import Options, plain
from lpjmm._readers.tables.answers import described, says_no, scale_of
from lpjmm._readers.tables.column_kinds import is_nobody
from lpjmm._readers.tables.edge_columns import Roles, assign_roles
from lpjmm._readers.tables.edge_header import split_header, with_uncommented_header
from lpjmm._readers.tables.table import Table
from lpjmm._readers.tables.unused_columns import SIGN_WORDS

_FEWEST_FOR_TWO_MODES = 5  # rows


def read(table: Table, options: Options, notes: Notes) -> list[RawLayer]:
    headed = with_uncommented_header(table, options)
    header, body = split_header(headed, options, notes)
    width = len(header) if header else body.width
    body.require_width(
        width,
        shortest=width - bool(header and width > 2 and plain(header[-1]) in WEIGHT_NAMES),
        advice=" If a line lists a node's neighbours, set the option format to 'adjlist'.",
    )
    if width < 2:
        raise InputError(
            f"{table.name} has one column, but an edge list needs a source and a target. Set the "
            "option separator."
        )
    layers = listed_layers(body, assign_roles(body, header, options, notes), options, notes)
    if headed is not table and all(str(layer.name).isdecimal() for layer in layers):
        share_direction(layers, notes)  # in Netzschleuder, they are one graph
    _apply_snap_header(table, layers, notes)
    return layers


def listed_layers(
    table: Table,
    roles: Roles,
    options: Options,
    notes: Notes,
    *,
    more_ids: Sequence[str] = (),
    more_seconds: Sequence[str] = (),
) -> list[RawLayer]:
    """The layers of rows whose columns are known. `more_ids` are nodes, with or without ties."""
    groups = None
    if roles.within:
        table, groups = _in_groups(table, roles, options)
    table, loners = _without_loners(table, roles, options, notes)
    for role in ("source", "target", "layer"):
        if (index := getattr(roles, role)) is not None and "" in (cells := table.column(index)):
            raise InputError(
                f"{table.where(cells.index(''))} has no {role}. Complete or remove the line. If "
                "an empty target means that nobody was named, put '' in the option missing."
            )
    sources, targets = table.column(roles.source), table.column(roles.target)
    sides = None
    if options.two_mode:
        ids, ends, sides = index_sides(sources, targets, ([*loners, *more_ids], more_seconds))
    else:
        ids, ends = index_ends(sources, targets, [*loners, *more_ids])
        if len(sources) >= _FEWEST_FOR_TWO_MODES and set(sources).isdisjoint(targets):
            notes.warn(
                f"{table.name}: no id is both a source and a target, as in two-mode data. They "
                "were read as one set of nodes; the option two_mode reads them as two."
            )
    check_room(len(ids))
    whole = RawLayer(table.name, None, ids, ends=ends, ordered=False, contacts=roles.contacts)
    whole.groups, whole.sides = groups, sides
    whole.directed = False if options.two_mode else None
    labels = None if roles.layer is None else _labels(table, roles.layer, notes)
    one_way = None
    if roles.direction is not None:  # Gephi takes an empty cell as directed
        words, whole.assumed = table.column(roles.direction), True
        one_way = np.array([DIRECTIONS.get(word.lower(), True) for word in words])
    layers = []
    for name in roles.values or [""]:
        whole.values, whole.weighted = _values(table, roles, name, options, notes)
        if roles.sign is not None:
            whole.values = _with_signs(whole.values, table, roles.sign, options)
        parts = _without_denials(split(whole, labels, one_way), options, notes)
        if all(str(part.name).isdecimal() for part in parts):
            order = {n: place for place, n in enumerate(natural_order(str(p.name) for p in parts))}
            parts.sort(key=lambda part: order[str(part.name)])
        for part in parts if len(roles.values) > 1 else ():
            part.name = f"{part.name}:{name}" if part.name else name
        layers += parts
    keep_one_way(layers, notes)
    return layers


def _in_groups(table: Table, roles: Roles, options: Options) -> tuple[Table, dict[str, str]]:
    """With each node's group, which also becomes a prefix of ids that restart."""
    cells = list(zip(*map(table.column, roles.within), strict=True))
    for number in (number for number, row in enumerate(cells) if not all(row)):
        raise InputError(f"{table.where(number)} has no group for the option within. Add it.")
    groups, ends = list(map(":".join, cells)), (roles.source, roles.target)
    places = [(n, i) for i in ends for n, row in enumerate(table.rows) if not is_nobody(row[i])]
    rows = [list(row) for row in table.rows]
    if options.ids_restart or do_restart((groups[n], rows[n][i]) for n, i in places):
        for number, index in places:
            rows[number][index] = qualified(groups[number], rows[number][index])
    return replace(table, rows=rows), {rows[n][i]: groups[n] for n, i in places}


def _without_denials(layers: list[RawLayer], options: Options, notes: Notes) -> list[RawLayer]:
    """A relation called "none" is no layer."""
    denials = [layer for layer in layers if len(layer.name or "") > 1 and says_no(str(layer.name))]
    if options.named("layer") or len(denials) in (0, len(layers)):
        return layers
    notes.warn(f"{layers[0].origin}: the rows marked {denials[0].name!r} were read as non-ties.")
    return [layer for layer in layers if layer not in denials]


def _without_loners(
    table: Table, roles: Roles, options: Options, notes: Notes
) -> tuple[Table, list[str]]:
    """Set apart the rows whose target is NA or the like, and return their sources."""
    sources, targets = table.column(roles.source), table.column(roles.target)
    marks = {cell for cell in set(targets) if is_nobody(cell) and (cell or "" in options.missing)}
    if options.known_ids is not None:
        marks -= {*options.known_ids} - {""}
    elif named := sorted(filter(is_nobody, set(sources) - {""})):
        notes.warn(f"{table.name}: {some(named)} is a source, and so was read as a node.")
        marks -= {*named}
    kept = [n for n, target in enumerate(targets) if target not in marks or not sources[n]]
    if len(kept) == len(targets) or not kept:
        return table, []
    notes.warn(
        f"{table.name}: in {len(targets) - len(kept)} row(s) the target is {some(sorted(marks))}, "
        "read as naming nobody. If that is a node, list it in a node table."
    )
    return table.only(kept), list(filter(None, sources))


def _values(
    table: Table, roles: Roles, name: str, options: Options, notes: Notes
) -> tuple[Floats, bool]:
    """And whether they are weights."""
    if not roles.values:
        return np.ones(len(table.rows)), roles.weighted
    cells = table.column(roles.values[name])
    if scale := scale_of(cells, options):
        notes.say(f"{table.name}: {name!r} was read as values: {described(scale)}.")
        cells = [str(scale.get(cell, cell)) for cell in cells]
    if not any(cells) and not roles.weighted:
        raise InputError(f"{table.name} has an empty value column. Fill it in or remove it.")
    several = len(roles.values) > 1
    parse = listed_values if roles.weighted and not several else tie_values
    values = parse(cells, options, table.where, table.separator)
    if (several or scale) and "" in cells and "" not in options.codes and not (values == 0).any():
        values[[not cell for cell in cells]] = 0
        notes.warn(
            f"{table.name}: {name!r} has no zeros, so its empty cells were read as non-ties. If "
            "they are missing, put '' in the option missing."
        )
    zero_is_a_tie = options.threshold is not None and options.threshold <= 0
    if ((values == 0).any() or np.isnan(values).any()) and not zero_is_a_tie:
        notes.say(f"{table.name}: 0 is a non-tie, as is a pair that is not listed; NA is missing.")
    return values, roles.weighted or max((scale or {}).values(), default=0) > 1


def _with_signs(values: Floats, table: Table, column: int, options: Options) -> Floats:
    cells = [SIGN_WORDS.get(cell.casefold(), cell) for cell in table.column(column)]
    signs = tie_values(cells, options, table.where, table.separator)
    return np.where(np.isfinite(values), abs(values), np.where(values > 0, 1, values)) * signs


def _labels(table: Table, index: int, notes: Notes) -> list[str]:
    """Each row's layer, in the commonest of its spellings."""
    cells, spellings, usual = table.column(index), dict[str, str](), {}
    for name, _ in Counter(cells).most_common():
        usual[name] = spellings.setdefault(loosely(name), name)
        if usual[name] != name:
            notes.warn(f"{table.name}: the layer {name!r} was taken to be {usual[name]!r}.")
    return [usual[name] for name in cells]


def _apply_snap_header(table: Table, layers: list[RawLayer], notes: Notes) -> None:
    comments = "\n".join(table.comments)
    if stated := re.search(r"(?im)^(un)?directed\b.{0,20}\b(graph|network)\b", comments):
        notes.say(f"{table.name}: its header says {stated[0].lower()!r}.")
        for layer in (layer for layer in layers if layer.directed is None):
            # SNAP also calls a graph directed if it lists each undirected tie both ways.
            layer.directed, layer.assumed = (False, True) if stated[1] else (None, False)
            layer.arcs = not stated[1]
    if counts := re.search(r"(?i)nodes:\s*(\d{1,12})\s+edges:\s*(\d{1,12})", comments):
        n_nodes, n_rows = len(layers[0].ids), sum(len(layer.rows) for layer in layers)
        if int(counts[1]) != n_nodes or int(counts[2]) > n_rows:
            notes.warn(
                f"{table.name} announces {counts[1]} nodes and {counts[2]} edges, but lists "
                f"{n_nodes} and {n_rows}. Check that it is whole; a node table adds lone nodes."
            )
