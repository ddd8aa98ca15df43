"""A last row or column that adds up the others."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from lpjmm._base.errors import InputError
from lpjmm._readers.node_tables.matching import match_ids
from lpjmm._readers.options import plain
from lpjmm._readers.tables.cells import is_value
from lpjmm._readers.tables.table import Table

SUMMARY_NAMES = {"total", "totals", "sum", "mean", "average", "grandtotal"}

_NARROWEST = 5


def without_totals(table: Table) -> Table:
    """It goes by their values, since "Total" may be a firm and a sum may have any name."""
    start, width = table.title_length(), table.width
    label = next(filter(None, table.rows[-1]))
    is_summary = plain(label) in SUMMARY_NAMES and width > 2 and len(table.rows) > 4
    if is_summary and _is_alone(table, label):
        table.source.skip(f"the summary row {label!r}")
        table = table.only(range(len(table.rows) - 1))
    if width < _NARROWEST or len(table.rows) - start < _NARROWEST:
        return table
    header, *body = table.rows[start:]
    if len(header) != width or any(len(row) != width for row in body):
        return table
    if 2 * match_ids(header, [row[0] for row in body])[0].count(None) > width + 1:
        return table  # only a matrix has the same names along both sides
    name, *last = body[-1]
    if _adds_up(name, ([row[index] for row in body] for index in range(1, width))):
        table.source.skip(f"the row of totals {name!r}")
        table, body = table.only(range(len(table.rows) - 1)), body[:-1]
    elif plain(name) in SUMMARY_NAMES and all(map(is_value, last)):
        usual = {cell for row in body[:-1] for cell in row[1:-1]}
        if 2 * sum(cell not in usual for cell in last) > len(last):
            raise InputError(f"{table.where(-1)} looks like a summary row. Remove or rename it.")
    if _adds_up(name := header[-1], (row[1:] for row in body)):
        table.source.skip(f"the column of totals {name!r}")
        table = replace(table, rows=[row[: width - 1] for row in table.rows])
    return table


def _is_alone(table: Table, label: str) -> bool:
    """Whether the last row holds no other words, and no other row its label, as a node's would."""
    others = [cell for cell in table.rows[-1] if cell != label]
    if not all(map(is_value, others)) or any(label in row for row in table.rows[:-1]):
        return False
    return len(table.rows) - table.title_length() != table.width - 1  # a matrix with no header


def _adds_up(name: str, lines: Iterable[Sequence[str]]) -> bool:
    """Whether each line's last cell is the sum of its others. Some must have several to add."""
    if is_value(name):
        return False
    several = 0
    for *cells, last in (line for line in lines if line[-1]):
        parts = list(filter(None, map(_number, cells)))
        if abs(sum(parts) - _number(last)) > 0.001 * len(parts):
            return False
        several += len(parts) > 1
    return several >= (1 if plain(name) in SUMMARY_NAMES else 3)


def _number(cell: str) -> float:
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        return cell in ("x", "X")
    return number if math.isfinite(number) else 0
