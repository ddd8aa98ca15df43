"""The ways to arrange ties in a table."""

from typing import Any

from lpjmm._readers.formats import (
    contacts,
    edges,
    konect,
    matrices,
    multiplex,
    nominations,
    stacked,
)
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.table import Table
from lpjmm._readers.tables.totals import without_totals

# Each has `read`, and all but the last have `fits`. The first that fits is taken.
LAYOUTS: dict[str, Any] = {"konect": konect, "multiplex": multiplex, "stacked": stacked}
LAYOUTS |= {"nominations": nominations, "contacts": contacts, "matrix": matrices, "edges": edges}


def read_layout(table: Table, options: Options) -> list[RawLayer]:
    if options.two_mode and not (options.format == "konect" or konect.fits(table, options)):
        is_matrix = matrices.fits_two_modes(table := without_totals(table), options)
        return (matrices.read_two_modes if is_matrix else edges.read)(table, options)
    table = without_totals(matrices.with_row_names_first(table))
    fitting = (one for one in LAYOUTS.values() if one is edges or one.fits(table, options))
    return (LAYOUTS.get(options.format or "") or next(fitting)).read(table, options)
