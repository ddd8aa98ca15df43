"""Two-mode tables: a row for each node of one side, and a column for each of the other."""

from dataclasses import replace
from itertools import chain

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._readers.formats.matrices import are_names
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.layers.sides import incidence_layer
from lpjmm._readers.layers.tie_values import tie_values
from lpjmm._readers.options import Options
from lpjmm._readers.tables.answers import described, scale_of
from lpjmm._readers.tables.edge_header import named_header, with_uncommented_header
from lpjmm._readers.tables.numbers import is_value
from lpjmm._readers.tables.table import Table


def fits(table: Table, options: Options) -> bool:
    """An edge list has ids in its second column, where this has values."""
    if options.format or options.columns is not None:
        return options.format == "matrix"
    table = _with_names_first(table, options)
    body = table.rows[table.title_length() + 1 :]
    if table.width < 3 or not body:
        return False
    if table.width < 6 and named_header(with_uncommented_header(table, options), options):
        return False
    second = {cell for row in body for cell in row[1:2]}
    if scale_of(second, options) or second <= {"0", "1", "", "NA", *options.codes}:
        return True
    firsts = [row[0] for row in body]
    once = len(set(firsts)) == len(firsts) or table.width > 4
    return once and all(is_value(cell, options.codes) for row in body for cell in row[1:])


def read(table: Table, options: Options, notes: Notes) -> list[RawLayer]:
    table = _with_names_first(table.skip_title(table.title_length(), notes), options)
    header = None
    if options.header or (options.header is None and _are_ids(table.rows[0][1:], options)):
        header, table = table.rows[0], table.after(1)
    width = max(table.width, len(header or ()))
    table.require_width(width)
    names = table.column(0) if _are_ids(table.column(0), options) else None
    size = width - bool(names)
    if header and len(header) < size:
        raise InputError(
            f"{table.name} names {len(header)} columns but has {size}. Fix the header."
        )
    cells = list(chain.from_iterable(row[width - size : width] for row in table.rows))
    blank = np.array([not cell for cell in cells])
    if scale := scale_of(cells, options):
        notes.say(f"{table.name}: the answers were read as {described(scale)}.")
        cells = [str(scale.get(cell, cell)) for cell in cells]
    values = tie_values(cells, options, lambda n: table.where(n // size), table.separator)
    if blank.any() and "" not in options.codes:
        has_zeros = (values == 0).any()
        values[blank] = np.nan if has_zeros else 0
        fate = "missing pairs" if has_zeros else "non-ties, unless '' is in the option missing"
        notes.warn(f"{table.name}: its {blank.sum()} empty cell(s) were read as {fate}.")
    layer = incidence_layer(values.reshape(-1, size), names, header and header[-size:], table.name)
    layer.weighted = max((scale or {}).values(), default=0) > 1
    notes.say(
        f"{table.name}: its {len(table.rows)} rows are the first side, and its columns the second: "
        f"{some(layer.ids[-size:], 20)}."
    )
    return [layer]


def _with_names_first(table: Table, options: Options) -> Table:
    """If one later column holds words that differ in every row, and all the others values."""
    body = table.after(1)
    wordy = [
        index
        for index, cells in enumerate({*body.column(n)} for n in range(table.width))
        if not scale_of(cells, options) and not all(is_value(c, options.codes) for c in cells)
    ]
    if len(wordy) != 1 or len({*body.column(at := wordy[0])}) < len(body.rows):
        return table
    if len({*map(len, table.rows)}) > 1:
        return table
    return replace(table, rows=[[row[at], *row[:at], *row[at + 1 :]] for row in table.rows])


def _are_ids(cells: list[str], options: Options) -> bool:
    return are_names(cells, options) and not scale_of(cells, options)
