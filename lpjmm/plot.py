"""Figures of networks and fits. Each function takes optional axes and returns the figure."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

from matplotlib.figure import Figure

from lpjmm._api.writing import Writing
from lpjmm._report.figures import check_plots, effect_plots, forest, heatmaps, maps, outcome_plots

__all__ = [
    "effects",
    "goodness_of_fit",
    "heatmap",
    "network",
    "outcomes",
    "positions",
    "similarity",
    "sites",
    "traces",
]


def _findings(value: Any) -> Any:
    """Of a fit, or of those in a list or dict. Any other value stays."""
    several = value.values() if isinstance(value, Mapping) else value
    if isinstance(value, Mapping | list | tuple) and any(
        isinstance(one, Writing) for one in several
    ):
        found = list(map(_findings, several))
        return dict(zip(value, found, strict=True)) if isinstance(value, Mapping) else found
    return value._findings if isinstance(value, Writing) else value


def _of_fits(draw: Callable[..., Figure]) -> Callable[..., Figure]:
    @wraps(draw)
    def public(*given: Any, **named: Any) -> Figure:
        return draw(*map(_findings, given), **{name: _findings(named[name]) for name in named})

    public.__module__ = __name__  # where pickle looks for it
    return public


effects = _of_fits(effect_plots.effects)
goodness_of_fit = _of_fits(check_plots.goodness_of_fit)
heatmap = _of_fits(heatmaps.heatmap)
network = _of_fits(maps.network)
outcomes = _of_fits(outcome_plots.outcomes)
positions = _of_fits(maps.positions)
similarity = _of_fits(heatmaps.similarity)
sites = _of_fits(forest.sites)
traces = _of_fits(check_plots.traces)
