"""What the figures share: axes, colours, and the reading of their arguments."""

import copy
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.optimize import linear_sum_assignment

from lpjmm._base.errors import InputError
from lpjmm._base.labels import categories, group_codes
from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._findings.checks.predictive import Predictive
from lpjmm._findings.findings import Findings
from lpjmm._network.columns import labels_of
from lpjmm._network.network import Network, require_network

# Okabe and Ito's colour-blind safe palette, and then others. Markers tell those apart too.
COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#F0E442"),
    *("#6A3D9A", "#8C564B", "#999933", "#882255", "#7FDBCA", "#808080", "#FF9896", "#1B2A6B"),
    *("#A6D854", "#E7298A", "#C5B0D5", "#115522"),
)
_MARKERS = "os^DvPX"
LABELLED_NODES, MOST_ARROWS = 45, 3000
ROWS = "rows"  # the label of axes that hold a line of text for each row
NOT_PLACED, NOT_PLACED_COLOUR = "not placed", "#c8c8c8"
_off_screen = ContextVar("off_screen", default=False)


@dataclass(frozen=True)
class Groups:
    """Each node's group as an index into `names`, and each group's place in the palette."""

    codes: Ints
    names: list[str]
    slots: Ints
    title: str | None
    unplaced: int | None = None  # the group of nodes that have no community

    def colour(self, group: int) -> str:
        if group == self.unplaced:
            return NOT_PLACED_COLOUR
        return COLOURS[self.slots[group] % len(COLOURS)]

    def marker(self, group: int) -> str:
        return _MARKERS[self.slots[group] % len(_MARKERS)]


def network_of(source: Any) -> Network:
    return source.network if isinstance(source, Predictive) else require_network(source)


def labelled(source: Any) -> tuple[Network, Ints]:
    """The network with the names that a plot may show, and each node's rank among equals."""
    network = network_of(source)
    if not isinstance(source, Findings) or (key := source.disclosure.key) is None:
        return network, np.arange(len(network.nodes))
    network = copy.copy(network)
    network.nodes = key.pseudonyms
    return network, source.order.argsort()


def require_fit(source: Any) -> Findings:
    if not isinstance(source, Findings):
        raise InputError(
            f"This plot needs the result of analyze or fit; got {type(source).__name__}."
        )
    return source


def groups_of(source: Any, groups: Any, match: Any = None) -> Groups:
    """The given groups, or else the fit's own, coloured like those of `match` that they overlap."""
    network = network_of(source)
    nodes, title = network.nodes, groups if isinstance(groups, str) else None
    groups, match = labels_of("groups", groups, network), labels_of("match", match, network)
    if groups is None and isinstance(source, Predictive):
        groups = source._own_groups()
    labels = categories("groups", [1] * len(nodes) if groups is None else groups, nodes)
    codes, count = labels.codes.astype(int), len(labels.categories)
    slots = np.arange(count)
    if match is not None:
        others = group_codes("match", match, nodes)
        overlap = np.zeros((count, others.max() + 1 + count))
        overlap[:, : others.max() + 1] = -0.5  # a new colour is better than an unrelated group's
        np.add.at(overlap, (codes, others), 1)
        slots = linear_sum_assignment(overlap - 1e-6 * np.arange(overlap.shape[1]), True)[1]
    names = [str(name) for name in labels.categories]
    if title is None and all(name.isdecimal() for name in names):
        title = "Community" if getattr(groups, "name", None) == "community" else "Group"
    if title == "Community" and match is None and all(map(str.isdecimal, names)):
        # A layer's own communities may skip numbers.
        numbers = [int(name) - 1 for name in names if name != "0"]
        slots[: len(numbers)] = numbers
    if title == "Community" and names[0] == "0":  # last, so that the others keep their colours
        last = count - 1
        slots = np.roll(slots, -1) if match is not None else slots
        return Groups((codes - 1) % count, [*names[1:], NOT_PLACED], slots, title, last)
    return Groups(codes, names, slots, title)


def set_apart(points: Floats, unplaced: Bools) -> Floats:
    """With the unplaced nodes in rows below the others, since their positions say nothing."""
    if unplaced.all() or not unplaced.any():
        return points
    low, size = points[~unplaced].min(axis=0), np.ptp(points[~unplaced], axis=0)
    across = max(min(int(unplaced.sum()), 40), 8, round(3 * unplaced.sum() ** 0.5))
    row, column = np.divmod(np.arange(unplaced.sum()), across)
    moved = points.copy()
    moved[unplaced] = (
        low
        + np.c_[size[0] * column / (across - 1), -size[1] * (0.15 + min(0.04, 1.6 / across) * row)]
    )
    return moved


@contextmanager
def off_screen() -> Iterator[None]:
    """New figures are unknown to pyplot, so they open no window and show in no notebook."""
    token = _off_screen.set(True)
    try:
        yield
    finally:
        _off_screen.reset(token)


def new_figure(width: float, height: float) -> Figure:
    make: Any = Figure if _off_screen.get() else plt.figure
    figure = make(figsize=(width, height), layout="constrained")
    if make is not Figure and "inline" in plt.get_backend():
        # A notebook shows a cell's value, and then every open figure. Once shown, this one closes.
        figure._repr_mimebundle_ = partial(_close, figure)
    return figure


def _close(figure: Figure, **_: object) -> dict[str, object]:
    plt.close(figure)
    return {}


def one_axes(ax: Axes | None) -> Axes:
    return new_figure(6.4, 5.6).add_subplot() if ax is None else ax


def several_axes(axes: Any, count: int, columns: int, size: tuple[float, float]) -> Sequence[Axes]:
    if axes is None:
        rows = -(-count // columns)
        figure = new_figure(size[0] * columns, size[1] * rows)
        return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    if np.size(axes) < count:
        raise InputError(f"This plot needs {count} axes; got {np.size(axes)}.")
    return list(np.ravel(axes))[:count]


def mark_if_rough(ax: Axes, *fits: Any) -> None:
    if any(isinstance(fit, Findings) and fit.settings.quick for fit in fits):
        ax.set_xlabel(f"{ax.get_xlabel()}\nQuick fit: intervals are rough".lstrip())


def figure_of(ax: Axes) -> Figure:
    return ax.figure.figure  # type: ignore[return-value]  # the root, also from a subfigure
