"""Figures of networks and fits. Each function takes optional axes and returns the figure."""

from lpjmm._report.check_plots import goodness_of_fit, traces
from lpjmm._report.effect_plots import effects
from lpjmm._report.heatmaps import heatmap, similarity
from lpjmm._report.maps import network, positions

__all__ = ["effects", "goodness_of_fit", "heatmap", "network", "positions", "similarity", "traces"]
