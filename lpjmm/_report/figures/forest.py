"""Each site's own coefficients, beside their means."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lpjmm._claims.wording import in_layer, in_order, shorten
from lpjmm._findings.sites.study import Study, require_study
from lpjmm._model.terms.sites import Sites
from lpjmm._report.figures import style
from lpjmm._report.figures.lettering import literal_text

_MOST_PANELS, _MOST_NAMED = 12, 40
_SHOWN = ("b", "g", "reciprocity", "persistence")  # by their variables, the first first


@literal_text
def sites(fit: Study, *, axes: Any = None) -> Figure:
    """Draw each site's coefficient of similarity, reciprocity and the earlier tie with its 95%
    interval, as in ``Fit.effects(by_site=True)``. The band is the interval of their mean."""
    fit = require_study(style.require_fit(fit))
    varying = fit.posterior.terms[Sites].varying
    chosen = [one for kind in _SHOWN for one in varying if one.variable == kind]
    chosen = chosen[:_MOST_PANELS] or [one for one in varying if one.variable == "a"][:_MOST_PANELS]
    shown = fit._as_written.site_coefficients
    count, layers = len(fit.posterior.terms.sites), fit.network.layers
    columns = min(len(chosen), len(layers) if 1 < len(layers) < 5 else 3)
    size = (
        10 / max(columns, 2),
        1.1 + 0.17 * min(count, _MOST_NAMED if count <= _MOST_NAMED else 16),
    )
    for ax, one in zip(style.several_axes(axes, len(chosen), columns, size), chosen, strict=True):
        _panel(ax, shown.xs((layers[one.layer], one.term), level=("layer", "term")))
        mean = one.among(fit.posterior.draws)
        ax.axvspan(*np.quantile(mean, [0.025, 0.975]), color=style.COLOURS[1], alpha=0.3, lw=0)
        ax.axvline(mean.mean(), color=style.COLOURS[1], lw=1)
        title = shorten(one.term + in_layer(fit.network, layers[one.layer]), 34)
        ax.set_title(in_order(title), fontsize=10)
        ax.set_xlabel("Log odds ratio" if one.variable == "reciprocity" else "Probit coefficient")
        style.mark_if_rough(ax, fit)
    return style.figure_of(ax)


def _panel(ax: Axes, table: pd.DataFrame) -> None:
    is_named = len(table) <= _MOST_NAMED
    table = table if is_named else table.sort_values("coefficient", ascending=False)
    places, (middle, low, high) = np.arange(len(table)), table.to_numpy().T
    ax.hlines(places, low, high, color=style.COLOURS[0], lw=1.2 if is_named else 0.5, alpha=0.7)
    ax.plot(middle, places, "o", color=style.COLOURS[0], ms=4 if is_named else 1.5)
    ax.axvline(0, color="0.3", lw=0.8)
    ax.set_ylim(len(table) - 0.4, -0.6)
    if is_named:
        ax.set_yticks(places, [in_order(shorten(name, 16)) for name in table.index], fontsize=8)
    else:
        ax.set(yticks=[], ylabel=f"{len(table):,} sites, highest first")
