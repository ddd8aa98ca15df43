"""What goes with each outcome, with the map and without."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lpjmm._base.errors import InputError
from lpjmm._claims.wording import in_order, shorten
from lpjmm._findings.findings import Findings
from lpjmm._report.figures import style
from lpjmm._report.figures.lettering import literal_text

_ESTIMATES = {"coefficient": "with the map", "without_map": "without"}
_MOST_ROWS = 14


@literal_text
def outcomes(result: Findings, *, axes: Any = None) -> Figure:
    """Draw the coefficients of `Outcomes.effects` with their 95% intervals, a panel an outcome. The
    gap between the two estimates of ``peers`` is what likeness among partners may explain."""
    found = style.require_fit(result).outcomes
    if found is None or not found.rows["effects"]:
        raise InputError("This plot needs the result of fit.outcomes, with waves or predictors.")
    tables = [*found.table("effects").groupby(level=0, sort=False)]
    rows = min(max(len(table) for _, table in tables), _MOST_ROWS)
    panels = style.several_axes(axes, len(tables), min(len(tables), 2), (5.2, 1.3 + 0.42 * rows))
    for ax, (name, table) in zip(panels, tables, strict=True):
        _panel(ax, table.droplevel(0))
        ax.set_title(in_order(shorten(name, 20)), fontsize=11, loc="left")
    keys = [Line2D([], [], color=style.COLOURS[0], marker="o", ms=5)]
    keys.append(Line2D([], [], color="0.45", marker="o", ms=5, mfc="w", lw=1))
    where: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
    panels[0].legend(
        keys, _ESTIMATES.values(), ncols=2, frameon=False, fontsize=8, columnspacing=1, **where
    )
    return style.figure_of(ax)


def _panel(ax: Axes, whole: pd.DataFrame) -> None:
    table = whole.iloc[:_MOST_ROWS]
    places = np.arange(len(table))
    for name, shift in zip(_ESTIMATES, (-0.15, 0.15), strict=True):
        colour, fill, width = (
            (style.COLOURS[0], style.COLOURS[0], 2) if shift < 0 else ("0.45", "w", 1)
        )
        ax.hlines(
            places + shift, table[f"{name}_q2.5"], table[f"{name}_q97.5"], color=colour, lw=width
        )
        ax.plot(table[name], places + shift, "o", ms=5, color=colour, mfc=fill)
    ax.axvline(0, color="0.3", lw=0.8, zorder=1)
    ax.set_yticks(places, [in_order(shorten(term)) for term in table.index], fontsize=9)
    label = f"Coefficient ({table['scale'].iloc[0]})"
    label += f"\nThe first {_MOST_ROWS} of {len(whole)} terms" * (len(whole) > _MOST_ROWS)
    ax.set(ylim=(len(table) - 0.4, -0.6), xlabel=label)
