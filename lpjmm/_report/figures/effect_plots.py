"""What each term does to the probability of a tie."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lpjmm._base.errors import InputError
from lpjmm._claims.claims import borne_out
from lpjmm._claims.wording import contrast, in_order, percent, shorten
from lpjmm._findings.findings import Findings
from lpjmm._model.contrasts import MAIN_KINDS
from lpjmm._report.figures import style
from lpjmm._report.figures.lettering import literal_text

OVERALL, OWN = "overall", "adjusted"
_LABEL = "Change in the chance of a tie (points)"
_MOST_ROWS = 12  # beyond this, main effects are drawn only where they are clear


def compared(fit: Findings) -> pd.DataFrame:
    """The overall associations and the model's effects together, by term, layer and source."""
    tables = {OVERALL: fit.overall_table, OWN: fit.effects()}
    tables = {name: table.assign(clear=borne_out(fit, table)) for name, table in tables.items()}
    filled = {source: table for source, table in tables.items() if len(table)} or tables
    both = pd.concat(filled, names=["source"]).reorder_levels(["term", "layer", "source"])
    terms, layers = (pd.factorize(both.index.get_level_values(n))[0] for n in ("term", "layer"))
    return both.iloc[np.lexsort((layers, terms))]


@literal_text
def effects(fit: Findings, *, ax: Axes | None = None) -> Figure:
    """Draw the change in a tie's probability for each term, with its 95% interval: overall, as in
    `Fit.associations`, and adjusted for the map, as in `Fit.effects`. Grey ones are no findings."""
    table = compared(style.require_fit(fit)).dropna(subset="change")
    if table.empty:
        raise InputError(
            "This fit has no effects to draw. Give it an attribute, or give analyze covariates."
        )
    table, label = table[table["kind"] != "weight"], _LABEL
    if len(table.index.droplevel("source").unique()) > _MOST_ROWS:
        is_clear = table.groupby(level=["term", "layer"])["clear"].transform("any")
        table = table[is_clear | ~table["kind"].isin(MAIN_KINDS)]
        label += "\nUnclear main effects are left out"
    terms, count = table.groupby(level="term", sort=False), len(table.index.droplevel(2).unique())
    if ax is None:
        ax = style.new_figure(7.5, 1.3 + 0.32 * (count + 1.2 * len(terms))).add_subplot(
            label=style.ROWS
        )
    place, ticks = 0.0, {}
    backed: dict[str, Any] = {"fontsize": 9, "va": "center", "bbox": {"fc": "w", "lw": 0, "pad": 1}}
    for term, rows in terms:
        heading = textwrap.shorten(f"{shorten(term, 40)}: {contrast(rows.iloc[0])}", 85)
        ax.text(
            0.01,
            place,
            in_order(heading),
            transform=ax.get_yaxis_transform(),
            in_layout=False,
            wrap=True,
            **backed,
        )
        for layer, pair in rows.groupby(level="layer", sort=False):
            place += 1
            for number, ((*_, source), row) in enumerate(pair.iterrows()):
                _draw_row(ax, row, place + 0.36 * (number - (len(pair) - 1) / 2), source)
            ends = (percent(pair[f"probability_{end}"].iloc[0]) for end in ("from", "to"))
            ticks[place] = in_order(f"{shorten(layer)}: {' to '.join(ends)}")
        place += 1.2
    ax.axvline(0, color="0.3", lw=0.8, zorder=1)
    ax.set_yticks(np.array([*ticks]), ticks.values(), fontsize=9)
    ax.set(ylim=(place - 0.5, -0.7), xlabel=label)
    style.mark_if_rough(ax, fit)
    keys = [Line2D([], [], color="0.2", marker="o", ms=5, mfc=fill) for fill in ("0.2", "w")]
    where: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
    ax.legend(keys, [OVERALL, OWN], ncols=2, frameon=False, fontsize=9, **where)
    return style.figure_of(ax)


def _draw_row(ax: Axes, row: pd.Series, place: float, source: str) -> None:
    low, middle, high = 100 * row[["change_q2.5", "change", "change_q97.5"]].to_numpy(float)
    colour = style.COLOURS[0] if row["clear"] else "0.55"
    ax.plot([low, high], [place] * 2, color=colour, lw=2 if source == OVERALL else 1)
    ax.plot(middle, place, "o", ms=5, color=colour, mfc=colour if source == OVERALL else "w")
