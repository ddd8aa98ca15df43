"""Nodes as points in the latent space."""

from typing import Any

import igraph
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from lpjmm._base.labels import by_node
from lpjmm._base.seeding import seeded
from lpjmm._base.types import Floats, Ints
from lpjmm._claims.wording import shorten
from lpjmm._findings.findings import Findings
from lpjmm._network.layer import Layer, both_ways
from lpjmm._network.network import Network, layer_index, layers_of, positive_layers
from lpjmm._report.figures import style
from lpjmm._report.figures.lettering import NodeLabels, literal_text
from lpjmm._summaries.thinning import LARGE, spread_out

_HALF_MASS_RADIUS = np.sqrt(2 * np.log(2))  # of a standard bivariate normal
_MOST_LINES, _MOST_ELLIPSES, _MOST_MARKED = 30_000, 5000, 200  # the last of groups
_LEGEND_INSIDE, _LEGEND_BESIDE = 12, 25  # the most groups that a legend lists


@literal_text
def network(
    source: Any,
    groups: Any = None,
    *,
    positions: Any = None,
    layer: int | str | None = 0,
    match: Any = None,
    labels: bool | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Figure:
    """Draw a layer's ties between nodes coloured by group, with arrows on up to 3,000.

    Of more than 30,000 ties, that many are drawn.

    Parameters
    ----------
    source
        A network or a fit.
    groups, match
        Labels by node, or the name of a node-table column; by default the communities of
        `lpjmm.analyze`, and the clusters of other fits. Groups take the colours of the groups in
        `match` that they overlap most, which keeps colours alike across panels.
    positions
        Coordinates by node; by default the fit's, or a graph layout.
    layer
        A name or index. None draws no ties.
    labels
        Whether to name the nodes; by default only in small networks.
    """
    net, members = style.network_of(source), style.groups_of(source, groups, match)
    beside, ax = ax is None, style.one_axes(ax)
    latent = positions is not None or isinstance(source, Findings)
    if positions is None:
        if isinstance(source, Findings):
            positions = source.positions(layer=layer if source.settings.has_own_maps else None)
        else:
            positions = _graph_layout(net)
    points = _in_plane(by_node("positions", positions, net.nodes).to_numpy(float), ax)
    points = style.set_apart(points, members.codes == members.unplaced)
    if layer is not None:
        ties = layers_of(net)[layer_index(net, layer)]
        ends = _either_way([ties])
        ends = ends[spread_out(len(ends), _MOST_LINES)]
        alpha = float(np.clip(150 / (len(ends) + 1), 0.15 if len(ends) < 10_000 else 0.03, 0.6))
        ax.add_collection(LineCollection(list(points[ends]), color="0.45", lw=0.5, alpha=alpha))
        if ties.directed and 0 < len(ties.ties) <= style.MOST_ARROWS:
            sources, targets = ties.ends
            _draw_arrows(ax, points[sources], points[targets], min(1, 2 * alpha))
    _draw_nodes(ax, points, source, members, labels, legend, beside)
    if not latent:
        ax.set(xlabel="", ylabel="", xticks=[], yticks=[])
    return style.figure_of(ax)


@literal_text
def positions(
    fit: Findings,
    groups: Any = None,
    *,
    reference: Any = None,
    uncertainty: bool = True,
    match: Any = None,
    labels: bool | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Figure:
    """Draw the first two dimensions of the mean positions, each in its 50% ellipse.

    At most 5,000 nodes get one. `reference` is as in `Fit.positions`, and the other arguments as
    in `network`.
    """
    draws = np.concatenate(style.require_fit(fit).aligned(reference))[..., :2]
    members = style.groups_of(fit, groups, match)
    beside, ax = ax is None, style.one_axes(ax)
    points = _in_plane(draws.mean(axis=0), ax)
    placed = members.codes != members.unplaced
    points, draws = style.set_apart(points, ~placed), draws[:, placed]
    shown = spread_out(placed.sum(), _MOST_ELLIPSES)
    draws, colours = draws[:, shown], [*map(members.colour, members.codes[placed][shown])]
    if uncertainty and draws.shape[2] == 1:
        quartiles = np.quantile(draws[..., 0], [0.25, 0.75], axis=0)
        ax.hlines(points[placed][shown, 1], *quartiles, color=colours, alpha=0.5)
    elif uncertainty and placed.any():
        _draw_ellipses(ax, draws, colours)
    _draw_nodes(ax, points, fit, members, labels, legend, beside)
    if uncertainty:
        style.mark_if_rough(ax, fit)
    return style.figure_of(ax)


def _draw_arrows(ax: Axes, sources: Floats, targets: Floats, alpha: float) -> None:
    """Heads of one size, short of the targets so that the nodes do not hide them."""
    lines = targets - sources
    steps = lines / np.maximum(np.linalg.norm(lines, axis=1, keepdims=True), 1e-12)
    size: dict[str, Any] = {"scale_units": "width", "scale": 55, "width": 0.002}
    head: dict[str, Any] = {"headwidth": 6, "headlength": 9, "headaxislength": 8, "pivot": "tip"}
    ax.quiver(
        *(sources + 0.8 * lines).T, *steps.T, angles="xy", color="0.35", alpha=alpha, **size, **head
    )


def _draw_ellipses(ax: Axes, draws: Floats, colours: list[str]) -> None:
    centres = draws.mean(axis=0)
    covariances = np.einsum("dni,dnj->nij", draws - centres, draws - centres) / (len(draws) - 1)
    variances, directions = np.linalg.eigh(covariances)
    axes = directions * _HALF_MASS_RADIUS * np.sqrt(np.maximum(variances, 0))[:, None]
    turn = np.linspace(0, 2 * np.pi, 48)
    outlines = centres[:, None] + (axes @ [np.cos(turn), np.sin(turn)]).transpose(0, 2, 1)
    alpha = float(np.clip(20 / len(centres), 0.02, 0.15))
    ax.add_collection(PolyCollection(outlines, facecolors=colours, edgecolors="none", alpha=alpha))


def _either_way(layers: list[Layer]) -> Ints:
    size = layers[0].possible.size
    ends = np.transpose(
        np.divmod(both_ways(np.concatenate([one.ties for one in layers]), size), size)
    )
    return ends[ends[:, 0] < ends[:, 1]]


def _graph_layout(net: Network) -> Floats:
    ends = _either_way([layers_of(net)[number] for number in positive_layers(net)])
    graph = igraph.Graph(len(net.nodes), ends.tolist())
    if len(net.nodes) <= LARGE:
        return np.array(graph.layout_kamada_kawai().coords)
    with seeded(np.random.default_rng(0)):  # the first costs time and memory for every pair
        return np.array(graph.layout_fruchterman_reingold().coords)


def _in_plane(points: Floats, ax: Axes) -> Floats:
    """The first two dimensions, or a single one against its rank; labels the axes to suit."""
    ax.set_xlabel("Latent dimension 1")
    if points.shape[1] == 1:
        ax.set_ylabel("Rank")
        return np.column_stack([points, points[:, 0].argsort().argsort() + 1])
    ax.set_ylabel("Latent dimension 2")
    ax.set_aspect("equal", adjustable="datalim")
    return points[:, :2]


def _draw_nodes(
    ax: Axes,
    points: Floats,
    source: Any,
    groups: style.Groups,
    labels: bool | None,
    legend: bool,
    beside: bool,
) -> None:
    """The legend goes `beside` axes that we made; in the caller's own there may be no room."""
    net, ranks = style.labelled(source)
    size = float(
        np.clip(
            3000 / len(points), 12 if len(points) <= LARGE else min(5, 40_000 / len(points)), 45
        )
    )
    second = np.zeros(len(points), bool) if net.modes is None else net.modes == 1
    if second.any():
        colours = [groups.colour(group) for group in groups.codes[second]]
        x, y = points[second].T
        ax.scatter(x, y, 1.4 * size, colours, marker="s", ec="white", zorder=3)
        ax.set_xlabel(f"{ax.get_xlabel()} (squares: the second side)")
    handles = [
        ax.scatter(
            points[(groups.codes == group) & ~second, 0],
            points[(groups.codes == group) & ~second, 1],
            s=size,
            color=groups.colour(group),
            marker=groups.marker(group) if net.modes is None else "o",
            edgecolors="white",
            linewidths=0.4 if len(points) <= LARGE else 0,
            zorder=3,
        )
        for group in range(min(len(groups.names), _MOST_MARKED))
    ]
    if (rest := (groups.codes >= _MOST_MARKED) & ~second).any():
        x, y = points[rest].T
        ax.scatter(x, y, size, [*map(groups.colour, groups.codes[rest])], lw=0, zorder=2.5)
    if labels or (labels is None and len(points) <= style.LABELLED_NODES):
        ax.margins(0.1)
        order = ranks.argsort()
        ax.add_artist(NodeLabels(ax, points[order], [net.nodes[node] for node in order]))
    if legend and 1 < len(handles) <= (_LEGEND_BESIDE if beside else _LEGEND_INSIDE):
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if beside else {}
        ax.legend(
            handles,
            [shorten(name, 20) for name in groups.names],
            title=groups.title and shorten(groups.title, 20),
            fontsize=8,
            title_fontsize=8,
            handletextpad=0.1,
            labelspacing=0.25,
            framealpha=0.7,
            markerscale=1 if len(points) <= LARGE else 2,
            **place,
        )
