"""The paper's 18 figures, and three of them on the lawyers' original files."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lpjmm import plot
from replication.draw.panels import (
    lawyers_by_category,
    lawyers_by_layer,
    marked,
    network_and_matrix,
    numbered_like,
    one_legend,
    one_legend_of_groups,
    panels,
    positions_by_method,
    true_and_estimated,
    with_truth,
)
from replication.draw.plates import draw_plates
from replication.judge.curves import (
    KINDS_OF_MASK,
    PUBLISHED_CURVES,
    mask_fits,
    mask_results,
    published_curve,
    timing_curves,
)
from replication.judge.scoring import published
from replication.outputs import output
from replication.run.partitions import METHODS, spread
from replication.run.predictive import STATISTICS, describe
from replication.run.store import Store
from replication.run.studies import (
    BY_GROUP_LIMIT,
    GROUP_LIMITS,
    LATENTNET,
    LAZEGA,
    LAZEGA_ORIGINAL,
    MISSING_PERCENT,
    SBM,
    clustering_rivals,
    rivals,
    simulation,
    timings,
)
from replication.tables import SPLICED

# Colour and marker of each line, from Okabe and Ito's colour-blind safe palette
_LINES = (("#0072B2", "o"), ("#E69F00", "s"), ("#009E73", "^"))
_MODELS: dict[str, dict[str, Any]] = {
    "LPJMM": {"color": "#0072B2", "marker": "o", "markersize": 7},  # LPCM's line often lies on it
    "LPCM": {"color": "#56B4E9", "marker": "s"},
    LATENTNET: {"color": "#E69F00", "marker": "s", "markersize": 5},
    "CSBM": {"color": "0.55", "marker": "^"},
    SBM: {"color": "#009E73", "marker": "^", "markersize": 5},
    "CSBM, missing left out": {"color": "#CC79A7", "marker": "D"},
}
_OBSERVED: dict[str, Any] = {"color": "#D55E00", "linestyle": "dashed", "linewidth": 1.2}
_OURS = rivals(1, "lpjmm lpcm snsm csbm")
_SPLICED, _ORIGINAL = f"Lazega lawyers, {SPLICED}", "Lazega lawyers, original files, counted once"


@output("The model as a directed graph; shaded nodes are observed")
def figure_1(store: Store) -> Figure:
    return draw_plates()


@output("Simulation 1: the network on its true positions, and its adjacency matrix")
def figure_2(store: Store) -> Figure:
    return network_and_matrix(1)


@output(
    "Simulation 1: true and estimated groups on the true positions; MaxPEAR where there are draws",
    clustering_rivals(1).values(),
)
def figure_3(store: Store) -> Figure:
    models = clustering_rivals(1)
    network, truth = with_truth(simulation(1))
    figure, axes = panels(["Truth", *models], 3, (3.6, 3.5))
    partitions = [truth.groups, *(store.partition(spec)["labels"] for spec in models.values())]
    for ax, groups in zip(axes, partitions, strict=True):
        numbered = numbered_like(groups, truth.groups, network.nodes)
        plot.network(network, numbered, positions=truth.positions, layer=None, ax=ax)
    one_legend_of_groups(figure, axes)
    return figure


@output("Simulation 1: statistics of the networks that our four models predict", _OURS.values())
def figure_4(store: Store) -> Figure:
    fits = {name: store.any_fit(spec) for name, spec in _OURS.items()}
    return plot.goodness_of_fit(fits, simulation(1).reference_groups())


@output("Simulation 2: the network on its true positions, and its adjacency matrix")
def figure_5(store: Store) -> Figure:
    return network_and_matrix(2)


@output(
    "Simulation 2 with pairs missing: means over the masks, with two standard errors",
    lambda profile: [*mask_fits(profile, False), *mask_fits(profile, True)],
)
def figure_6(store: Store) -> Figure:
    columns = {"ari": "ARI"} | {name: name.capitalize() for name in STATISTICS}
    titles = [f"{name}, {kind}" for name in columns.values() for kind in KINDS_OF_MASK.values()]
    figure, axes = panels(titles, 2, (4.9, 2.7))
    complete = simulation(2)
    members = pd.get_dummies(complete.reference_groups()).to_numpy()
    observed = describe(complete.network().adjacency[0] == 1, members)
    results = [mask_results(store, kind) for kind in KINDS_OF_MASK]
    for row, (column, label), level in zip(
        axes.reshape(-1, 2), columns.items(), (None, *observed), strict=True
    ):
        for ax, table in zip(row, results, strict=True):
            _against_missingness(ax, table[column], column)
            if level is not None:
                ax.axhline(level, **_OBSERVED, label="Complete network")
        row[1].sharey(row[0])
        row[1].autoscale()
        row[0].set_ylabel(label)
    axes[2].plot([], [], ":", color="0.3", label="In the paper")
    for ax in axes[-2:]:
        ax.set_xlabel("Pairs said to be missing (%)")
    one_legend(figure, axes, 4)
    return figure


def _against_missingness(ax: Axes, results: pd.Series, column: str) -> None:
    for model, rows in results.groupby("model", sort=False):
        mean, error = rows.groupby("missing").mean(), 2 * rows.groupby("missing").sem()
        colour = _MODELS[str(model)]["color"]
        ax.plot(mean, **{"markersize": 3.5} | _MODELS[str(model)], label=model)
        ax.fill_between(mean.index, mean - error, mean + error, color=colour, alpha=0.15, lw=0)
        if (model, column) in PUBLISHED_CURVES:
            ax.plot(published_curve(str(model), column), ":", color=colour, linewidth=2)
    ax.set_xticks(MISSING_PERCENT)
    ax.tick_params(labelsize=8)


@output("Simulation 3: the network on its true positions, and its adjacency matrix")
def figure_7(store: Store) -> Figure:
    return network_and_matrix(3)


@output("Simulation 4: true and estimated positions, with 50% ellipses", [simulation(4)])
def figure_8(store: Store) -> Figure:
    return true_and_estimated(store, simulation(4))


@output("Simulation 5: true and estimated positions, with 50% ellipses", [simulation(5)])
def figure_9(store: Store) -> Figure:
    return true_and_estimated(store, simulation(5))


@output(f"{_SPLICED}: estimated positions by five categories", [LAZEGA])
def figure_10(store: Store) -> Figure:
    return marked(lawyers_by_category(store, LAZEGA))


@output(f"{_ORIGINAL}: estimated positions by five categories", [LAZEGA_ORIGINAL])
def figure_10_original(store: Store) -> Figure:
    return lawyers_by_category(store, LAZEGA_ORIGINAL)


@output(f"{_SPLICED}: estimated positions by estimated group", [LAZEGA])
def figure_11(store: Store) -> Figure:
    return marked(positions_by_method(store, LAZEGA, ["MaxPEAR", "GreedyEPL"]))


@output(f"{_ORIGINAL}: estimated positions by estimated group", [LAZEGA_ORIGINAL])
def figure_11_original(store: Store) -> Figure:
    return positions_by_method(store, LAZEGA_ORIGINAL, ["MaxPEAR", "GreedyEPL"])


@output(f"{_SPLICED}: each layer's matrix and network, by MaxPEAR group", [LAZEGA])
def figure_12(store: Store) -> Figure:
    return marked(lawyers_by_layer(store, LAZEGA))


@output(f"{_ORIGINAL}: each layer's matrix and network, by MaxPEAR group", [LAZEGA_ORIGINAL])
def figure_12_original(store: Store) -> Figure:
    return lawyers_by_layer(store, LAZEGA_ORIGINAL)


@output(
    "Simulation 1: ARI and number of groups against H, with two Monte Carlo errors shaded",
    BY_GROUP_LIMIT.values(),
)
def figure_13(store: Store) -> Figure:
    figure, axes = panels(["Groups recovered", "Groups estimated"], 2, (4.6, 3.6))
    for ax, kind, label in zip(axes, ("ari", "groups"), ("ARI", "Number of groups"), strict=True):
        for method, (colour, marker) in zip(METHODS, _LINES, strict=False):
            ours = [store.partition(spec, method)[kind] for spec in BY_GROUP_LIMIT.values()]
            paper = [published("table-14", f"H = {limit}", method, kind) for limit in GROUP_LIMITS]
            ax.plot(GROUP_LIMITS, ours, color=colour, marker=marker, label=method)
            ax.plot(GROUP_LIMITS, paper, ":", color=colour)
            if kind == "ari":
                found = [store.partition(spec, method) for spec in BY_GROUP_LIMIT.values()]
                error = 2 * np.array([*map(spread, found)])
                ax.fill_between(
                    GROUP_LIMITS, ours - error, ours + error, color=colour, alpha=0.15, lw=0
                )
        ax.set(xlabel="Mixture components H", ylabel=label)
    axes[0].plot([], [], ":", color="0.3", label="In the paper")
    axes[0].legend()
    return figure


@output("Simulation 1: predictive means and 95% intervals against H", BY_GROUP_LIMIT.values())
def figure_14(store: Store) -> Figure:
    figure, axes = panels(map(str.capitalize, STATISTICS), 3, (3.4, 3.0))
    for ax, name in zip(axes, STATISTICS, strict=True):
        found = [store.statistic(spec, name) for spec in BY_GROUP_LIMIT.values()]
        low, mean, high = ([row[key] for row in found] for key in ("q2.5", "mean", "q97.5"))
        ax.vlines(GROUP_LIMITS, low, high, color=_LINES[0][0])
        ax.plot(GROUP_LIMITS, mean, "o", color=_LINES[0][0], label="Predicted")
        ax.axhline(found[0]["observed"], **_OBSERVED, label="Observed")
        ax.set(xlabel="Mixture components H", ylabel=name.capitalize(), xticks=GROUP_LIMITS)
    one_legend(figure, axes, 2)
    return figure


@output(
    "Traces of the log-likelihood, one colour a chain. The lawyers' splice predates the authors",
    [simulation(1), simulation(4), LAZEGA],
)
def figure_15(store: Store) -> Figure:
    figure, axes = panels(["Simulation 1", "Simulation 4", "Lawyers, spliced copy"], 3, (3.6, 2.8))
    for ax, spec in zip(axes, (simulation(1), simulation(4), LAZEGA), strict=True):
        plot.traces(store.fit(spec), ["log_likelihood"], axes=ax)
    return figure


@output("Simulation 1: LPJMM's positions and its three partitions", [simulation(1)])
def figure_16(store: Store) -> Figure:
    return positions_by_method(store, simulation(1), list(METHODS))


@output("Simulation 1: our LPCM's positions and its three partitions", [simulation(1, "lpcm")])
def figure_17(store: Store) -> Figure:
    return positions_by_method(store, simulation(1, "lpcm"), list(METHODS))


@output(
    "Running time of this toolkit, varying one of H = 5, K = 2, N = 100 and L = 1",
    lambda profile: [spec for specs in timings(profile).values() for spec in specs.values()],
)
def figure_18(store: Store) -> Figure:
    curves = timing_curves(store)
    titles = [name[:-2] for name in curves]
    figure, axes = panels(titles, 4, (2.7, 2.8))
    for ax, (name, seconds) in zip(axes, curves.items(), strict=True):
        ax.plot(seconds, color=_LINES[0][0], marker="o")
        ax.set(xlabel=name, ylabel="Seconds", xticks=seconds.index, ylim=(0, 1.15 * seconds.max()))
    return figure
