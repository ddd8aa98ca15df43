"""Figures of networks and fits. Each function takes optional axes and returns the figure."""

from lpjmm._plot.checks import goodness_of_fit, traces
from lpjmm._plot.maps import network, positions
from lpjmm._plot.matrices import heatmap, similarity

__all__ = ["goodness_of_fit", "heatmap", "network", "positions", "similarity", "traces"]
