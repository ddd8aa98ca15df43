"""How nodes flow between the communities of successive waves or layers."""

from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure

from lpjmm._claims.wording import shorten
from lpjmm._findings.findings import Findings
from lpjmm._report.figures import style
from lpjmm._report.figures.lettering import literal_text

_HALF_BAR, _GAP = 0.06, 0.03


@literal_text
def flows(fit: Findings) -> Figure:
    """Draw each wave's or layer's communities as bars, joined by bands of their shared nodes."""
    names = [fit.network.layers[layer] for layer in fit.posterior.terms.times.leads]
    labels = np.array([fit.communities(layer=name) for name in names])
    count, n_nodes = labels.max() + 1, labels.shape[1]
    colours = [style.COLOURS[n % len(style.COLOURS)] for n in range(count - 1)]
    colours.append(style.NOT_PLACED_COLOUR)
    labels = (labels - 1) % count  # those who are not placed come last
    sizes = np.array([np.bincount(own, minlength=count) for own in labels])
    heights = sizes + _GAP * n_nodes * (sizes > 0)
    tops = heights.cumsum(axis=1) - heights
    ax = style.new_figure(min(2 + 2.2 * len(names), 12), 4.5).subplots()
    along = np.linspace(0, 1, 30)
    eased, across = (1 - np.cos(np.pi * along)) / 2, _HALF_BAR + along * (1 - 2 * _HALF_BAR)
    for step, (before, after) in enumerate(pairwise(labels)):
        table = np.bincount(before * count + after, minlength=count**2).reshape(count, count)
        starts = tops[step, :, None] + table.cumsum(axis=1) - table
        ends = tops[step + 1] + table.cumsum(axis=0) - table
        for cell in map(tuple, np.argwhere(table)):
            path = starts[cell] + eased * (ends[cell] - starts[cell])
            colour = colours[cell[0]]
            ax.fill_between(step + across, path, path + table[cell], fc=colour, alpha=0.35, lw=0)
    box = {"fc": "white", "ec": "none", "alpha": 0.8, "pad": 1}
    for step, group in np.argwhere(sizes):
        size, top = sizes[step, group], tops[step, group]
        ax.bar(step, size, 2 * _HALF_BAR, top, color=colours[group])
        text = f"{group + 1 if group < count - 1 else style.NOT_PLACED} ({size:,})"
        ax.text(step + 1.4 * _HALF_BAR, top + size / 2, text, va="center", fontsize=8, bbox=box)
    ax.set(xlim=(-0.15, len(names) - 0.6), yticks=[], ylabel="Community (number of nodes)")
    ax.set_xticks(range(len(names)), [shorten(name, 16) for name in names])
    ax.invert_yaxis()
    ax.spines[:].set_visible(False)
    return style.figure_of(ax)
