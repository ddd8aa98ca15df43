"""Layouts and panels that several figures share."""

from collections.abc import Iterable, Sequence
from string import ascii_lowercase
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.figure import Figure
from scipy.optimize import linear_sum_assignment

from lpjmm import plot
from replication.run.store import Store
from replication.run.studies import Spec, simulation

_ABOVE: dict[str, Any] = {"loc": "outside upper center", "frameon": False}
_BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17), "frameon": False}


def panels(
    titles: Iterable[str], columns: int, size: tuple[float, float] = (4.0, 3.9)
) -> tuple[Figure, np.ndarray]:
    titles = list(titles)
    rows = -(-len(titles) // columns)
    figure = plt.figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    axes = np.array([figure.add_subplot(rows, columns, n + 1) for n in range(len(titles))])
    for ax, letter, title in zip(axes, ascii_lowercase, titles, strict=False):
        ax.set_title(f"({letter}) {title}", loc="left", fontsize=11)
    return figure, axes


def one_legend(figure: Figure, axes: np.ndarray, columns: int) -> None:
    handles = {
        label: handle
        for ax in axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    figure.legend(handles.values(), handles.keys(), ncols=columns, fontsize=9, **_ABOVE)


def one_legend_of_groups(figure: Figure, axes: np.ndarray) -> None:
    """In place of the panels' own, whose groups are numbered alike."""
    handles: dict[str, PathCollection] = {}
    for ax in axes:
        points = [one for one in ax.collections if isinstance(one, PathCollection)]
        handles |= {
            str(n + 1): one for n, one in enumerate(points) if len(np.ravel(one.get_offsets()))
        }
        if legend := ax.get_legend():
            legend.remove()
    names = sorted(handles, key=int)
    figure.legend(
        [handles[n] for n in names], names, title="Group", ncols=min(len(names), 10), **_ABOVE
    )


def numbered_like(labels: Any, truth: np.ndarray, nodes: Sequence[object]) -> pd.Series:
    """Each group takes the number of the true group that it overlaps most, or else a new one.
    Numbers that are not used stay as categories, so that a number always has one colour."""
    overlap = pd.crosstab(np.asarray(labels), truth)
    spare = np.tile(0.5 - 1e-3 * np.arange(len(overlap)), (len(overlap), 1))
    numbers = 1 + linear_sum_assignment(np.hstack([overlap, spare]), maximize=True)[1]
    numbered = numbers[overlap.index.get_indexer(np.asarray(labels))]
    return pd.Series(pd.Categorical(numbered, range(1, numbers.max() + 1)), list(nodes))


def marked(figure: Figure) -> Figure:
    figure.suptitle(
        "On the spliced copy of the data. The splice predates the authors.", fontsize=10
    )
    return figure


def with_truth(spec: Spec) -> tuple[Any, Any]:
    network = spec.complete_network()
    return network, network.truth


def network_and_matrix(number: int) -> Figure:
    network, truth = with_truth(simulation(number))
    figure, (left, right) = panels(["Network", "Adjacency matrix"], 2)
    plot.network(network, truth.groups, positions=truth.positions, ax=left)
    plot.heatmap(network, truth.groups, ax=right)
    return figure


def true_and_estimated(store: Store, spec: Spec) -> Figure:
    network, truth = with_truth(spec)
    figure, axes = panels(["Truth", "LPJMM, MaxPEAR"], 2, (5.4, 6.2))
    groups = numbered_like(store.partition(spec)["labels"], truth.groups, network.nodes)
    plot.network(network, truth.groups, positions=truth.positions, layer=None, ax=axes[0])
    plot.positions(store.fit(spec), groups, reference=truth.positions, ax=axes[1])
    corners = np.concatenate([ax.dataLim.get_points() for ax in axes])
    for ax in axes:
        ax.set_aspect("equal", adjustable="box")
        ax.update_datalim(corners)
        ax.autoscale()
        for drawn in ax.collections:  # the ellipses are small, and would hide behind the points
            if isinstance(drawn, PolyCollection):
                drawn.set(alpha=0.4, edgecolor="0.2", linewidth=0.5)
            else:
                drawn.set(sizes=[12], linewidth=0)
    one_legend_of_groups(figure, axes)
    return figure


def positions_by_method(store: Store, spec: Spec, methods: list[str]) -> Figure:
    fit, truth = store.fit(spec), with_truth(spec)[1]
    found = [store.partition(spec, method) for method in methods]
    titles = [
        f"{method}, {row['groups']} groups" for method, row in zip(methods, found, strict=True)
    ]
    figure, axes = panels(titles, len(methods))
    reference, match = (truth.positions, truth.groups) if truth else (None, found[0]["labels"])
    options = {"reference": reference, "match": match, "uncertainty": False, "legend": False}
    for ax, row in zip(axes, found, strict=True):
        plot.positions(fit, row["labels"], ax=ax, **options)
    return figure


def lawyers_by_category(store: Store, spec: Spec) -> Figure:
    columns = ["gender", "office", "practice", "school", "status"]
    figure, axes = panels([column.capitalize() for column in columns], 3)
    fit, people = store.fit(spec), spec.complete_network().node_data
    assert people is not None
    for ax, column in zip(axes, columns, strict=True):
        plot.positions(fit, people[column], uncertainty=False, ax=ax)
        if inside := ax.get_legend():  # where it would hide lawyers: the map has no free corner
            names = [text.get_text() for text in inside.get_texts()]
            ax.legend(inside.legend_handles, names, ncols=2, fontsize=8, **_BELOW)
    return figure


def lawyers_by_layer(store: Store, spec: Spec) -> Figure:
    fit = store.fit(spec)
    figure, axes = panels([layer.capitalize() for layer in 2 * fit.network.layers], 3)
    for layer in range(3):
        plot.heatmap(fit, layer=layer, ax=axes[layer])
        plot.network(fit, layer=layer, legend=layer == 0, ax=axes[3 + layer])
    return figure
