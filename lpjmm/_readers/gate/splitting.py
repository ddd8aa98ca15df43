"""From a list of pairs with further columns to a layer for each of their labels."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Ints
from lpjmm._network.limits import check_layers
from lpjmm._readers.gate.ids import without_nobody
from lpjmm._readers.gate.order import in_natural_order
from lpjmm._readers.gate.tie_columns import Roles, TieColumn, shown
from lpjmm._readers.gate.values import with_numbers
from lpjmm._readers.node_tables.matching import loosely
from lpjmm._readers.options import Options
from lpjmm._readers.raw import UNWEIGHED, RawLayer, do_restart, index_ends, qualified
from lpjmm._readers.tables.cells import says_no
from lpjmm._readers.tables.table import GAP
from lpjmm._readers.vocabulary import DIRECTIONS, SIGNS

_Parts = dict[tuple[str, str], Ints]  # rows, by their layer's label and wave
_SIGN_WORDS = {word: sign for pair in SIGNS for word, sign in zip(pair, ("-1", "1"), strict=True)}


def split(whole: RawLayer, options: Options, notes: Notes) -> list[RawLayer]:
    """Its layers, whose values are numbers."""
    if (columns := whole.columns) is None:
        return [_part(with_numbers(whole, options, notes), np.arange(len(whole.ends)))]
    roles = Roles(whole, columns, options)
    used = {"layers": roles.layers, "values": roles.values}
    said = "".join(f", with {role} by {shown(used[role])}" for role in used if used[role])
    if not whole.layout and (roles.ends or said):
        notes.say(f"{whole.origin} was read as pairs{roles.ends}{said}.")
    if roles.free:
        tell = notes.say if options.columns else notes.warn
        tell(f"{whole.origin}: the column(s) {shown(roles.free)} were not used.")
    whole = replace(whole, columns=None, contacts=whole.contacts or roles.contacts)
    whole.weighted |= roles.weighted
    if roles.within:
        whole = _in_groups(whole, roles, options)
    if roles.direction and whole.one_way is None:  # Gephi takes an empty cell as directed
        stated = [DIRECTIONS.get(word.lower(), True) for word in roles.direction[0].cells.texts]
        whole.one_way, whole.assumed = np.array(stated), True
    parts = _rows_by_label(whole, roles)
    denials = [label for label, _ in parts if len(label) > 1 and says_no(label)]
    if 0 < len(denials) < len(parts) and not options.named("layer"):  # "none" is no relation
        notes.warn(f"The rows marked {some(denials)} were read as non-ties.")
        parts = {key: rows for key, rows in parts.items() if key[0] not in denials}
    whole.shuffled = any(np.ptp(rows) >= len(rows) for rows in parts.values() if len(rows))

    def numbers(column: TieColumn | None, meaning: Callable[[str], str]) -> RawLayer:
        cells = column.cells if column and any(column.distinct) else None
        cells = cells and replace(cells, texts=list(map(meaning, cells.texts)))
        return with_numbers(replace(whole, cells=cells), options, notes)

    layers = []
    for value in roles.values if roles.values else (None,):
        valued = numbers(value, lambda cell: cell or columns.default_weight)
        for column in roles.sign:
            signs = numbers(column, lambda cell: _SIGN_WORDS.get(cell.casefold(), cell)).values
            valued.values = signs * np.where(valued.values == UNWEIGHED, 1, abs(valued.values))
        own = value.name or f"column {value.index + 1}" if value and roles.values[1:] else ""
        for (label, wave), rows in parts.items():
            layer = _part(valued, rows)
            layer.label = ":".join(filter(None, (columns.labels.get(label) or label, own))) or None
            layer.other_name, layer.wave = layer.other_name or label or None, wave or None
            layers.append(layer)
    return layers


def _rows_by_label(whole: RawLayer, roles: Roles) -> _Parts:
    """Kinds of tie come in the order of their first rows."""
    if not roles.layers:
        return {("", ""): np.arange(len(whole.ends))}
    keys = {}
    for number, column in enumerate(roles.layers):
        cells = _filled(column, "layer") if roles.is_table else column.cells.texts
        spellings: dict[str, str] = {}
        usual = {c: spellings.setdefault(loosely(c), c) for c, _ in Counter(cells).most_common()}
        order = in_natural_order(list(dict.fromkeys(map(usual.__getitem__, cells))))
        keys[number] = pd.Categorical(list(map(usual.__getitem__, cells)), order)
    groups = pd.DataFrame(keys).groupby(list(keys), observed=True)
    check_layers(groups.ngroups, whole.origin)
    timed = [column.is_time for column in roles.layers]
    return {(":".join(k), ":".join(compress(k, timed))): r.index.to_numpy() for k, r in groups}


def _filled(column: TieColumn, what: str) -> Sequence[str]:
    for gap in column.distinct & {"", GAP}:
        where = column.cells.where(column.cells.texts.index(gap))
        raise InputError(f"{where} has no {what}. Complete or remove the line.")
    return column.cells.texts


def _part(whole: RawLayer, rows: Ints) -> RawLayer:
    layer = without_nobody(whole.only(rows))
    if (layer.values == UNWEIGHED).all():
        layer.values, layer.weighted = np.ones(len(layer.ends)), False
    if layer.one_way is not None and len(layer.ends):
        layer.directed = bool(layer.one_way.any())
        if layer.directed:
            layer.ends = np.vstack([layer.ends, layer.ends[~layer.one_way, ::-1]])
            layer.values = np.concatenate([layer.values, layer.values[~layer.one_way]])
    return replace(layer, one_way=None, unknown=None, declined=None)


def _in_groups(whole: RawLayer, roles: Roles, options: Options) -> RawLayer:
    """With each node's group, which also becomes a prefix of ids that restart."""
    groups = list(map(":".join, zip(*(_filled(c, "group") for c in roles.within), strict=True)))
    sides = [[whole.ids[place] for place in side] for side in whole.ends.T.tolist()]
    members = (pair for side in sides for pair in zip(groups, side, strict=True) if pair[1])
    if options.ids_restart or do_restart(members):
        sides = [list(map(qualified, groups, side)) for side in sides]
        ids, ends = index_ends(*sides)
        whole = replace(whole, ids=ids, ends=ends, node_table=None, integer_ids=False)
    whole.groups = {node: g for side in sides for g, node in zip(groups, side, strict=True)}
    return whole
