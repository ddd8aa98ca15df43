"""Figures that check a fit: predictive box plots and traces."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lpjmm._base.checks import one_of
from lpjmm._base.errors import InputError
from lpjmm._claims.wording import in_order, shorten
from lpjmm._findings.checks.predictive import Predictive
from lpjmm._findings.findings import Findings
from lpjmm._network.network import layer_index
from lpjmm._report.figures import style
from lpjmm._report.figures.lettering import literal_text
from lpjmm._summaries.statistics import DISTRIBUTIONS, PAPER_STATISTICS, TWO_MODE_STATISTICS

_BAND = (0.025, 0.975)
_DISTRIBUTION_AXES = {
    "degree": ("Ties of a node", "nodes"),
    "shared_partners": ("Shared partners", "tied pairs"),
    "path_length": ("Length of shortest path", "paths"),
}


@literal_text
def goodness_of_fit(
    fits: Any, groups: Any = None, *, layer: int | str | None = None, axes: Any = None
) -> Figure:
    """Box plots of each statistic over predicted networks, with the observed value dashed.

    `fits` is one fit, which gets a box for each layer, or a list or dict of fits of one network.
    Assortativity refers to `groups`, by default those of the first fit that has any.
    """
    members = [*fits.values()] if isinstance(fits, Mapping) else fits
    members = members if isinstance(members, Sequence) else [members]
    if not members or not all(isinstance(fit, Predictive) for fit in members):
        raise InputError("This plot needs a fit, or a list or dict of fits.")
    names = [*map(str, fits)] if isinstance(fits, Mapping) else [fit._name for fit in members]
    given = groups
    if groups is None:
        groups = next((own for fit in members if (own := fit._own_groups()) is not None), None)
    net = members[0].network
    layers = net.layers if layer is None else [net.layers[layer_index(net, layer)]]
    boxes = [
        (
            "\n".join(
                [shorten(name, 16)] * (len(members) > 1) + [shorten(part, 16)] * (len(layers) > 1)
            )
            or shorten(name),
            part,
            *results,
        )
        for name, fit in zip(names, members, strict=True)
        for results in [fit._predicted(groups if len(members) > 1 else given)[:2]]
        for part in layers
    ]
    statistics = (PAPER_STATISTICS if net.modes is None else TWO_MODE_STATISTICS[:3])[
        : 2 if groups is None else 3
    ]
    axes = style.several_axes(axes, len(statistics), len(statistics), (3.2, 3.2))
    for ax, statistic in zip(axes, statistics, strict=True):
        ax.boxplot(
            [drawn[part, statistic].dropna() for _, part, _, drawn in boxes],
            widths=0.55,
            patch_artist=True,
            boxprops={"facecolor": "#CFE6F5"},
            medianprops={"color": style.COLOURS[0]},
            flierprops={"markersize": 2, "markeredgecolor": "0.5"},
        )
        seen = [observed[part, statistic] for _, part, observed, _ in boxes]
        edges = [place + 0.5 for place in range(len(boxes) + 1)]
        ax.hlines(
            seen, edges[:-1], edges[1:], style.COLOURS[5], "dashed", label="observed", zorder=3
        )
        crowded = sum(len(box[0]) for box in boxes) > 28
        slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if crowded else {}
        ax.set_xticks(range(1, len(boxes) + 1), [box[0] for box in boxes], **slant)
        ax.set_ylabel(statistic.capitalize() + " by group" * (statistic == "assortativity"))
    style.mark_if_rough(axes[0], *members)
    axes[0].legend(fontsize=8, loc="lower left", bbox_to_anchor=(0, 1), frameon=False, borderpad=0)
    return style.figure_of(axes[0])


@literal_text
def distributions(fit: Findings) -> Figure:
    """Degrees, shared partners and path lengths: observed, and in 95% of predicted networks."""
    layers, shares = fit.network.layers, fit._predicted().distributions
    axes = style.several_axes(None, len(shares), len(DISTRIBUTIONS), (3.2, 2.3))
    for ax, ((layer, name), rows) in zip(axes, shares.items(), strict=True):
        edges, (low, high) = np.arange(rows.shape[1] + 1) - 0.5, np.quantile(rows[1:], _BAND, 0)
        ax.stairs(high, edges, baseline=low, fill=True, color="#A9D3EE", label="predicted")
        ax.stairs(rows[0], edges, baseline=None, color=style.COLOURS[5], lw=1.3, label="observed")
        reach = np.flatnonzero(np.r_[True, (rows[0] + high)[1:] > 0])[-1]
        value, unit = _DISTRIBUTION_AXES[name]
        if name == "shared_partners" and fit.network.modes is not None:
            unit = "linked pairs"
        ax.set(xlabel=value, ylabel=f"Share of {unit}", ylim=(0, None))
        ax.set_xlim((name == "path_length") - 0.5, reach + 1.5)
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        if len(layers) > 1:
            ax.set_title(shorten(layer), fontsize=10)
    style.mark_if_rough(axes[-len(DISTRIBUTIONS)], fit)
    axes[len(DISTRIBUTIONS) - 1].legend(fontsize=8, frameon=False)
    return style.figure_of(axes[0])


@literal_text
def traces(fit: Findings, quantities: Sequence[str] | None = None, *, axes: Any = None) -> Figure:
    """Draw each chain's path for rows of `Fit.summary`; by default all but the theta ratios, and
    of the main effects only the three with the highest R-hat."""
    draws = style.require_fit(fit).posterior.identified()
    if quantities is None:
        worst = fit.summary()["r_hat"].filter(regex=r"^main_effect\[").nlargest(3).index
        quantities = [n for n in draws if not n.startswith(("theta_ratio", "main_effect["))]
        quantities += [*worst]
    quantities = [quantities] if isinstance(quantities, str) else quantities
    for name in quantities:
        one_of("A quantity", name, draws)
    axes = style.several_axes(axes, len(quantities), min(3, len(quantities)), (3.6, 2.0))
    for ax, name in zip(axes, quantities, strict=True):
        for chain, path in enumerate(draws[name]):
            colour = style.COLOURS[chain % len(style.COLOURS)]
            ax.plot(path, color=colour, lw=0.4, alpha=0.7, label=f"chain {chain + 1}")
        label = shorten(name.replace("log_likelihood", "Log-likelihood"), 44)
        ax.set(xlabel="Draw", ylabel=in_order(textwrap.fill(label, 22)))
    return style.figure_of(axes[0])
