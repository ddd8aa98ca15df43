"""Pairs as cells of a matrix, ordered by group."""

from dataclasses import replace
from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._claims.wording import shorten
from lpjmm._findings.findings import Findings
from lpjmm._network.network import Network, layer_index
from lpjmm._report.figures import style
from lpjmm._report.figures.lettering import literal_text
from lpjmm._summaries import partitions
from lpjmm._summaries.thinning import LARGE, spread_out

_BLOCKS = 250


@literal_text
def heatmap(
    source: Any,
    groups: Any = None,
    *,
    layer: int | str = 0,
    match: Any = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw a layer's adjacency matrix: ties dark, missing pairs grey. See `network`.

    Above 1,000 nodes each cell is the share of ties between two runs of nodes.
    """
    (net, ranks), members = style.labelled(source), style.groups_of(source, groups, match)
    ties, ax = net.adjacency[layer_index(net, layer)], style.one_axes(ax)
    order = np.lexsort((ranks, members.slots[members.codes]))
    if net.modes is not None:
        _draw_two_modes(ax, net, ties, members, [order[net.modes[order] == n] for n in (0, 1)])
        return style.figure_of(ax)
    edges = (-0.5, len(order) - 0.5, len(order) - 0.5, -0.5)
    draw = partial(ax.imshow, vmin=0, interpolation="none", extent=edges)
    if len(order) <= LARGE:
        cells, gaps = ties[np.ix_(order, order)], "grey"
        draw(cells, ListedColormap(["white", "0.15"]).with_extremes(bad="0.78"), vmax=1)
    else:
        cells, gaps = _densities(ties, order), "blue"
        greys = matplotlib.colormaps["Greys"].with_extremes(bad="#CFE6F5")
        image = draw(cells, greys, vmax=float(np.nanquantile(cells, 0.995)) or 1)
        ax.figure.colorbar(image, ax=ax, shrink=0.75, label="Share of pairs that are tied")
    _mark_groups(ax, net, members, order)
    if np.isnan(cells).any():
        ax.set_xlabel(f"{ax.get_xlabel()} ({gaps}: missing)")
    return style.figure_of(ax)


def _draw_two_modes(
    ax: Axes, net: Network, ties: Floats, groups: style.Groups, sides: list[Ints]
) -> None:
    """The first side in rows and the second in columns, with a frame round each group's block."""
    shades = ListedColormap(["white", "0.15"]).with_extremes(bad="0.78")
    ax.imshow(cells := ties[np.ix_(*sides)], shades, vmin=0, vmax=1, aspect="auto")
    for group in np.unique(groups.codes) if len(groups.names) > 1 else ():
        rows, columns = (np.flatnonzero(groups.codes[side] == group) for side in sides)
        if len(rows) and len(columns):
            corner, colour = (columns[0] - 0.5, rows[0] - 0.5), groups.colour(group)
            ax.add_patch(Rectangle(corner, len(columns), len(rows), fill=False, ec=colour, lw=2))
    gaps = " (grey: missing)" * bool(np.isnan(cells).any())
    ax.set(xlabel=f"Second side{gaps}", ylabel="First side", xticks=[], yticks=[])
    for axis, side, turn in zip((ax.yaxis, ax.xaxis), sides, (0, 90), strict=True):
        if len(side) <= style.LABELLED_NODES:
            names = [shorten(net.nodes[node], 16) for node in side]
            axis.set_ticks(range(len(side)), names, rotation=turn, fontsize=6)


def _densities(ties: Floats, order: Ints) -> Floats:
    """The share of ties among the observed pairs of each two runs of nodes."""
    starts = np.arange(_BLOCKS) * len(order) // _BLOCKS

    def totals(cells: Bools) -> Ints:
        rows = np.array([cells[run].sum(axis=0) for run in np.split(order, starts[1:])])
        return np.add.reduceat(rows[:, order], starts, axis=1)

    with np.errstate(invalid="ignore"):
        return totals(ties == 1) / totals(~np.isnan(ties))


@literal_text
def similarity(
    fit: Findings, groups: Any = None, *, match: Any = None, ax: Axes | None = None
) -> Figure:
    """Draw the probability that each pair is in one group, with the surest members first.

    A large network is shown by 1,000 of its nodes.
    """
    draws, members = style.require_fit(fit).mixture.draws(), style.groups_of(fit, groups, match)
    shown = np.sort(members.codes.argsort(kind="stable")[spread_out(len(members.codes), LARGE)])
    shares, members = (
        partitions.similarity(draws[:, shown]),
        replace(members, codes=members.codes[shown]),
    )
    ax = style.one_axes(ax)
    cohesion = (shares * (members.codes[:, None] == members.codes)).sum(axis=1)
    net, ranks = style.labelled(fit)
    order = np.lexsort((ranks[shown], -cohesion, members.slots[members.codes]))
    image = ax.imshow(shares[np.ix_(order, order)], "Greys", vmin=0, vmax=1, interpolation="none")
    ax.figure.colorbar(image, ax=ax, shrink=0.75, label="Probability of sharing a group")
    _mark_groups(ax, net, members, order)
    return style.figure_of(ax)


def _mark_groups(ax: Axes, net: Network, groups: style.Groups, order: Ints) -> None:
    """Strips in the groups' colours along two sides, and a frame round each group's block."""
    size, strip = len(order), len(order) / 40
    for group in np.unique(groups.codes) if len(groups.names) > 1 else ():
        places = np.flatnonzero(groups.codes[order] == group)
        start, length, colour = places[0] - 0.5, len(places), groups.colour(group)
        ax.add_patch(Rectangle((start, start), length, length, fill=False, ec=colour, lw=1.2))
        ax.add_patch(Rectangle((start, -0.5 - strip), length, strip, fc=colour))
        ax.add_patch(Rectangle((-0.5 - strip, start), strip, length, fc=colour))
    ax.set(xlim=(-0.5 - strip, size - 0.5), ylim=(size - 0.5, -0.5 - strip))
    label = f"Nodes, by {'community' if groups.title == 'Community' else 'group'}"
    ax.set(xlabel=label, ylabel=label, xticks=[], yticks=[])
    if size <= style.LABELLED_NODES:
        names = [shorten(net.nodes[node], 16) for node in order]
        ax.set_xticks(range(size), names, rotation=90, fontsize=6)
        ax.set_yticks(range(size), names, fontsize=6)
