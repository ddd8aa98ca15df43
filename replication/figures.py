"""The paper's 18 figures."""

from collections.abc import Iterable
from itertools import chain
from string import ascii_lowercase
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from lpjmm import plot
from replication.compute import METHODS
from replication.curves import missingness_table, timing_curves
from replication.outputs import output
from replication.plates import draw_plates
from replication.scoring import published
from replication.store import Store
from replication.studies import (
    BY_GROUP_LIMIT,
    GROUP_LIMITS,
    LAZEGA,
    MISSING_PERCENT,
    Spec,
    clustering_rivals,
    missingness,
    rivals,
    simulation,
    timings,
)
from replication.tables import STATISTICS

# Colour and marker of each line, from Okabe and Ito's colour-blind safe palette
_LINES = (("#0072B2", "o"), ("#E69F00", "s"), ("#009E73", "^"), ("#CC79A7", "D"))
_OBSERVED: dict[str, Any] = {"color": "#D55E00", "linestyle": "dashed", "linewidth": 1.2}


@output("The model as a directed graph; shaded nodes are observed")
def figure_1(store: Store) -> Figure:
    return draw_plates()


@output("Simulation 1: the network on its true positions, and its adjacency matrix")
def figure_2(store: Store) -> Figure:
    return _network_and_matrix(1)


@output(
    "Simulation 1: true and estimated groups on the true positions", clustering_rivals(1).values()
)
def figure_3(store: Store) -> Figure:
    models = clustering_rivals(1)
    network, truth = _with_truth(simulation(1))
    figure, axes = _panels(["Truth", "LPJMM, MaxPEAR", "LPCM, MaxPEAR", "CSBM"], 2)
    partitions = [truth.groups, *(store.partition(spec)["labels"] for spec in models.values())]
    options = {"positions": truth.positions, "layer": None, "match": truth.groups}
    for ax, groups in zip(axes, partitions, strict=True):
        plot.network(network, groups, legend=ax is axes[0], ax=ax, **options)
    return figure


@output("Simulation 1: statistics of the networks that each model predicts", rivals(1).values())
def figure_4(store: Store) -> Figure:
    fits = {name: store.any_fit(spec) for name, spec in rivals(1).items()}
    return plot.goodness_of_fit(fits, simulation(1).reference_groups())


@output("Simulation 2: the network on its true positions, and its adjacency matrix")
def figure_5(store: Store) -> Figure:
    return _network_and_matrix(2)


@output(
    "Simulation 2 with pairs missing: means over the masks, and their range shaded",
    lambda profile: [simulation(2), *chain(*missingness(profile).values())],
)
def figure_6(store: Store) -> Figure:
    figure, axes = _panels(["Groups recovered", *map(str.capitalize, STATISTICS)], 2, (4.6, 3.5))
    results = missingness_table(store)
    for ax, column in zip(axes, ("ari", *STATISTICS), strict=True):
        for (model, rows), (colour, marker) in zip(
            results.groupby("model", sort=False), _LINES, strict=True
        ):
            values = rows.groupby("missing")[column]
            ax.plot(values.mean(), color=colour, marker=marker, markersize=4, label=model)
            ax.fill_between(
                MISSING_PERCENT, values.min(), values.max(), color=colour, alpha=0.15, lw=0
            )
        if column != "ari":
            ax.axhline(
                store.statistic(simulation(2), column)["observed"],
                **_OBSERVED,
                label="Complete network",
            )
        label = "ARI" if column == "ari" else f"Predicted {column}"
        ax.set(xlabel="Pairs missing (%)", ylabel=label, xticks=MISSING_PERCENT)
        ax.tick_params(labelsize=8)
    paper = [published("figure-6", percent, "LPJMM", "ari") for percent in MISSING_PERCENT]
    (line,) = axes[0].plot(
        MISSING_PERCENT, paper, ":", color=_LINES[0][0], label="LPJMM in the paper"
    )
    handles = [*axes[1].get_legend_handles_labels()[0], line]
    figure.legend(handles=handles, loc="outside upper center", ncols=3, frameon=False)
    return figure


@output("Simulation 3: the network on its true positions, and its adjacency matrix")
def figure_7(store: Store) -> Figure:
    return _network_and_matrix(3)


@output("Simulation 4: true and estimated positions, with 50% ellipses", [simulation(4)])
def figure_8(store: Store) -> Figure:
    return _true_and_estimated(store, simulation(4))


@output("Simulation 5: true and estimated positions, with 50% ellipses", [simulation(5)])
def figure_9(store: Store) -> Figure:
    return _true_and_estimated(store, simulation(5))


@output("Lazega lawyers: estimated positions by five categories", [LAZEGA])
def figure_10(store: Store) -> Figure:
    columns = ["gender", "office", "practice", "school", "status"]
    figure, axes = _panels([column.capitalize() for column in columns], 3)
    fit, people = store.fit(LAZEGA), LAZEGA.complete_network().node_data
    assert people is not None
    for ax, column in zip(axes, columns, strict=True):
        plot.positions(fit, people[column], uncertainty=False, ax=ax)
    return figure


@output("Lazega lawyers: estimated positions by estimated group", [LAZEGA])
def figure_11(store: Store) -> Figure:
    return _positions_by_method(store, LAZEGA, ["MaxPEAR", "GreedyEPL"])


@output("Lazega lawyers: each layer's matrix and network, by MaxPEAR group", [LAZEGA])
def figure_12(store: Store) -> Figure:
    fit = store.fit(LAZEGA)
    figure, axes = _panels([layer.capitalize() for layer in 2 * fit.network.layers], 3)
    for layer in range(3):
        plot.heatmap(fit, layer=layer, ax=axes[layer])
        plot.network(fit, layer=layer, legend=layer == 0, ax=axes[3 + layer])
    return figure


@output(
    "Simulation 1: ARI and number of groups against H; the paper's dotted", BY_GROUP_LIMIT.values()
)
def figure_13(store: Store) -> Figure:
    figure, axes = _panels(["Groups recovered", "Groups estimated"], 2, (4.6, 3.6))
    for ax, kind, label in zip(axes, ("ari", "groups"), ("ARI", "Number of groups"), strict=True):
        for method, (colour, marker) in zip(METHODS, _LINES, strict=False):
            ours = [store.partition(spec, method)[kind] for spec in BY_GROUP_LIMIT.values()]
            paper = [published("table-14", f"H = {limit}", method, kind) for limit in GROUP_LIMITS]
            ax.plot(GROUP_LIMITS, ours, color=colour, marker=marker, label=method)
            ax.plot(GROUP_LIMITS, paper, ":", color=colour)
        ax.set(xlabel="Mixture components H", ylabel=label)
    axes[0].plot([], [], ":", color="0.3", label="In the paper")
    axes[0].legend()
    return figure


@output("Simulation 1: predictive means and 95% intervals against H", BY_GROUP_LIMIT.values())
def figure_14(store: Store) -> Figure:
    figure, axes = _panels(map(str.capitalize, STATISTICS), 3, (3.4, 3.0))
    for ax, name in zip(axes, STATISTICS, strict=True):
        found = [store.statistic(spec, name) for spec in BY_GROUP_LIMIT.values()]
        low, mean, high = ([row[key] for row in found] for key in ("q2.5", "mean", "q97.5"))
        ax.vlines(GROUP_LIMITS, low, high, color=_LINES[0][0])
        ax.plot(GROUP_LIMITS, mean, "o", color=_LINES[0][0], label="Predicted")
        ax.axhline(found[0]["observed"], **_OBSERVED, label="Observed")
        ax.set(xlabel="Mixture components H", ylabel=name.capitalize(), xticks=GROUP_LIMITS)
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False
    )
    return figure


@output("Traces of the log-likelihood, one colour a chain", [simulation(1), simulation(4), LAZEGA])
def figure_15(store: Store) -> Figure:
    figure, axes = _panels(["Simulation 1", "Simulation 4", "Lazega lawyers"], 3, (3.6, 2.8))
    for ax, spec in zip(axes, (simulation(1), simulation(4), LAZEGA), strict=True):
        plot.traces(store.fit(spec), ["log_likelihood"], axes=ax)
    return figure


@output("Simulation 1: LPJMM's positions and its three partitions", [simulation(1)])
def figure_16(store: Store) -> Figure:
    return _positions_by_method(store, simulation(1), list(METHODS))


@output("Simulation 1: LPCM's positions and its three partitions", [simulation(1, "lpcm")])
def figure_17(store: Store) -> Figure:
    return _positions_by_method(store, simulation(1, "lpcm"), list(METHODS))


@output(
    "Running time of this toolkit, varying one of H = 5, K = 2, N = 100 and L = 1",
    lambda profile: [spec for specs in timings(profile).values() for spec in specs.values()],
)
def figure_18(store: Store) -> Figure:
    curves = timing_curves(store)
    titles = [name[:-2] for name in curves]
    figure, axes = _panels(titles, 4, (2.7, 2.8))
    for ax, (name, seconds) in zip(axes, curves.items(), strict=True):
        ax.plot(seconds, color=_LINES[0][0], marker="o")
        ax.set(xlabel=name, ylabel="Seconds", xticks=seconds.index, ylim=(0, 1.15 * seconds.max()))
    return figure


def _panels(
    titles: Iterable[str], columns: int, size: tuple[float, float] = (4.0, 3.9)
) -> tuple[Figure, np.ndarray]:
    titles = list(titles)
    rows = -(-len(titles) // columns)
    figure = plt.figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    axes = np.array([figure.add_subplot(rows, columns, n + 1) for n in range(len(titles))])
    for ax, letter, title in zip(axes, ascii_lowercase, titles, strict=False):
        ax.set_title(f"({letter}) {title}", loc="left", fontsize=11)
    return figure, axes


def _with_truth(spec: Spec) -> tuple[Any, Any]:
    network = spec.complete_network()
    return network, network.truth


def _network_and_matrix(number: int) -> Figure:
    network, truth = _with_truth(simulation(number))
    figure, (left, right) = _panels(["Network", "Adjacency matrix"], 2)
    plot.network(network, truth.groups, positions=truth.positions, ax=left)
    plot.heatmap(network, truth.groups, ax=right)
    return figure


def _true_and_estimated(store: Store, spec: Spec) -> Figure:
    network, truth = _with_truth(spec)
    figure, (left, right) = _panels(["Truth", "LPJMM, MaxPEAR"], 2)
    plot.network(network, truth.groups, positions=truth.positions, layer=None, ax=left)
    plot.positions(store.fit(spec), reference=truth.positions, match=truth.groups, ax=right)
    return figure


def _positions_by_method(store: Store, spec: Spec, methods: list[str]) -> Figure:
    fit, truth = store.fit(spec), _with_truth(spec)[1]
    found = [store.partition(spec, method) for method in methods]
    titles = [
        f"{method}, {row['groups']} groups" for method, row in zip(methods, found, strict=True)
    ]
    figure, axes = _panels(titles, len(methods))
    reference, match = (truth.positions, truth.groups) if truth else (None, found[0]["labels"])
    for ax, row in zip(axes, found, strict=True):
        plot.positions(
            fit,
            row["labels"],
            reference=reference,
            match=match,
            uncertainty=False,
            legend=False,
            ax=ax,
        )
    return figure
