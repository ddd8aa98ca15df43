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

from lpjmm._base.types import Floats, Ints
from lpjmm._claims.wording import shorten
from lpjmm._findings.findings import Findings
from lpjmm._network.layer import Layer
from lpjmm._network.limits import MAX_NODES
from lpjmm._network.network import Network, layer_index, layers_of
from lpjmm._network.unobserved import Tallies, tie_tallies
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
    ties, ax = layers_of(net)[layer_index(net, layer)], style.one_axes(ax)
    order = np.lexsort((ranks, members.slots[members.codes]))
    if net.modes is not None:
        _draw_two_modes(ax, net, ties, members, [order[net.modes[order] == n] for n in (0, 1)])
        return style.figure_of(ax)
    edges = (-0.5, len(order) - 0.5, len(order) - 0.5, -0.5)
    draw = partial(ax.imshow, vmin=0, interpolation="none", extent=edges)
    if len(order) <= LARGE:
        cells, gaps = ties.adjacency()[np.ix_(order, order)], "grey"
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
    ax: Axes, net: Network, ties: Layer, groups: style.Groups, sides: list[Ints]
) -> None:
    """The first side in rows and the second in columns, with a frame round each group's block."""
    shades = ListedColormap(["white", "0.15"]).with_extremes(bad="0.78")
    if len(net.nodes) <= MAX_NODES:
        ax.imshow(cells := ties.adjacency()[np.ix_(*sides)], shades, vmin=0, vmax=1, aspect="auto")
    else:
        cells = _densities(ties, *sides)
        extent = -0.5, len(sides[1]) - 0.5, len(sides[0]) - 0.5, -0.5
        greys = matplotlib.colormaps["Greys"].with_extremes(bad="0.78")
        ax.imshow(
            cells,
            greys,
            vmin=0,
            vmax=float(np.nanquantile(cells, 0.995)) or 1,
            aspect="auto",
            extent=extent,
        )
    for group in _framed(groups):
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


def _densities(ties: Layer, *sides: Ints) -> Floats:
    """The share of ties among the observed pairs of each two runs of nodes."""
    runs, counts = np.zeros(ties.possible.size, int), [min(len(side), _BLOCKS) for side in sides]
    for first, side, count in zip((0, counts[0]), sides, counts, strict=False):
        runs[side] = first + np.arange(len(side)) * count // len(side)
    with np.errstate(invalid="ignore"):
        shares = tie_tallies(ties, runs).toarray() / Tallies.of(ties, runs).table()
    return shares[: counts[0], -counts[-1] :]


def _framed(groups: style.Groups) -> Ints:
    """Those that are large enough to see."""
    sizes = np.bincount(groups.codes)
    return np.flatnonzero((sizes > sizes.sum() / 2000) & (len(groups.names) > 1))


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
    for group in _framed(groups):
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
