"""From a list of pairs with further columns to a layer for each of their labels."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Ints
from lpjmm._readers.gate.ids import without_nobody
from lpjmm._readers.gate.order import in_natural_order
from lpjmm._readers.gate.tie_columns import Roles
from lpjmm._readers.gate.values import with_numbers
from lpjmm._readers.limits import check_layers
from lpjmm._readers.node_tables.matching import loosely
from lpjmm._readers.options import Options
from lpjmm._readers.raw import UNWEIGHED, RawLayer, do_restart, index_ends, qualified
from lpjmm._readers.tables.answers import says_no
from lpjmm._readers.tables.table import GAP
from lpjmm._readers.vocabulary import DIRECTIONS, SIGNS

_Parts = dict[tuple[str, str], Ints]  # rows, by their layer's label and wave

_SIGN_WORDS = {word: sign for pair in SIGNS for word, sign in zip(pair, ("-1", "1"), strict=True)}


def split(whole: RawLayer, options: Options, notes: Notes) -> list[RawLayer]:
    """Its layers, whose values are numbers."""
    if (columns := whole.columns) is None:
        return [_part(with_numbers(whole, options, notes), np.arange(len(whole.ends)))]
    roles = Roles(whole, options)
    roles.settle()
    if not whole.layout and (columns.ends or roles.layers or roles.values):
        notes.say(f"{whole.origin} was read as {roles.in_words}.")
    if unused := list(roles.free):
        (notes.say if options.columns else notes.warn)(
            f"{whole.origin}: the column(s) {roles.shown(unused)} were not used."
        )
    whole = replace(whole, columns=None, contacts=whole.contacts or roles.contacts)
    whole.weighted |= roles.weighted and len(roles.values) == 1
    if roles.within:
        whole = _in_groups(whole, roles, options)
    for index in roles.direction if whole.one_way is None else ():
        # Gephi takes an empty cell as directed.
        said = [DIRECTIONS.get(word.lower(), True) for word in roles.cells(index)]
        whole.one_way, whole.assumed = np.array(said), True
    parts = _rows_by_label(whole, roles)
    if not options.named("layer"):
        parts = _without_denials(parts, notes)
    whole.shuffled = any(np.ptp(rows) >= len(rows) for rows in parts.values() if len(rows))
    layers = []
    for value in roles.values if roles.values else (None,):
        cells = None if value is None else columns.cells[value]
        if cells and columns.default_weight:
            cells = replace(cells, texts=[c or columns.default_weight for c in cells.texts])
        valued = with_numbers(
            replace(whole, cells=cells if cells and any(cells.texts) else None), options, notes
        )
        for index in roles.sign:
            cells = columns.cells[index]
            cells = replace(cells, texts=[_SIGN_WORDS.get(c.casefold(), c) for c in cells.texts])
            signs = with_numbers(replace(whole, cells=cells), options, notes).values
            valued.values = signs * np.where(valued.values == UNWEIGHED, 1, abs(valued.values))
        for (label, wave), rows in parts.items():
            own = roles.name(value) if value is not None and len(roles.values) > 1 else ""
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
    for index in roles.layers:
        cells, spellings = roles.cells(index), dict[str, str]()
        for gap in {"", GAP}.intersection(cells if roles.columns.ends else ()):
            where = roles.columns.cells[index].where(cells.index(gap))
            raise InputError(f"{where} has no layer. Complete or remove the line.")
        usual = {c: spellings.setdefault(loosely(c), c) for c, _ in Counter(cells).most_common()}
        check_layers(len(spellings), whole.origin)
        labels = [usual[cell] for cell in cells]
        keys[index] = pd.Categorical(labels, in_natural_order(list(dict.fromkeys(labels))))
    groups = pd.DataFrame(keys).groupby(roles.layers, observed=True)
    check_layers(groups.ngroups, whole.origin)
    parts = {}
    for labels, rows in groups:
        waves = (label for n, label in zip(roles.layers, labels, strict=True) if n in roles.waves)
        parts[":".join(labels), ":".join(waves)] = rows.index.to_numpy()
    return parts


def _without_denials(parts: _Parts, notes: Notes) -> _Parts:
    """A relation called "none" is no layer."""
    denials = [label for label, _ in parts if len(label) > 1 and says_no(label)]
    if len(denials) in (0, len(parts)):
        return parts
    notes.warn(f"The rows marked {some(denials)} were read as non-ties.")
    return {key: rows for key, rows in parts.items() if key[0] not in denials}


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
    cells = list(zip(*map(roles.cells, roles.within), strict=True))
    for number in (number for number, row in enumerate(cells) if {"", GAP} & {*row}):
        where = roles.columns.cells[roles.within[0]].where(number)
        raise InputError(f"{where} has no group for the option within. Add it.")
    groups = list(map(":".join, cells))
    sides = [[whole.ids[place] for place in side] for side in whole.ends.T.tolist()]
    members = (pair for side in sides for pair in zip(groups, side, strict=True) if pair[1])
    if options.ids_restart or do_restart(members):
        sides = [list(map(qualified, groups, side)) for side in sides]
        ids, ends = index_ends(*sides)
        whole = replace(whole, ids=ids, ends=ends, node_table=None, integer_ids=False)
    whole.groups = {node: g for side in sides for g, node in zip(groups, side, strict=True)}
    return whole
