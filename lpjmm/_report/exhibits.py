"""The tables and figures that a report shows, and what is left out of a large network's."""

import warnings
from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from lpjmm._claims.claims import as_table, claims_of
from lpjmm._claims.wording import shorten
from lpjmm._findings.findings import Findings
from lpjmm._findings.sites.study import Study
from lpjmm._model.settings import EXTENDED
from lpjmm._network.limits import MAX_NODES
from lpjmm._network.network import count_missing, layers_of
from lpjmm._report.figures import (
    check_plots,
    effect_plots,
    forest,
    heatmaps,
    maps,
    outcome_plots,
    style,
)
from lpjmm._report.figures.flows import flows
from lpjmm._report.figures.lettering import literal_text
from lpjmm._report.web.map_data import levels_of
from lpjmm._summaries.thinning import LARGE

MOST_PREDICTIONS = 1_000_000  # in a large network; a spreadsheet holds no more rows
_MOST_FOR_GEPHI = 300_000  # ties
_OUTCOME_TABLES = ("effects", "selection", "correlations", "check", "convergence")


def is_large(fit: Findings) -> bool:
    return len(fit.network.nodes) > LARGE


def suits_gephi(fit: Findings) -> bool:
    ties = sum(len(layer.edges) for layer in layers_of(fit.network))
    return fit.settings.by_site or len(fit.network.nodes) <= MAX_NODES or ties <= _MOST_FOR_GEPHI


def _has_clusters(fit: Findings) -> bool:
    """The paper's groups. The extended model's mixture is only a density."""
    return fit.settings.has_groups and fit.settings.model != EXTENDED


def tables_of(fit: Findings) -> dict[str, pd.DataFrame]:
    tables = {
        "summary": fit.summary().rename_axis("quantity"),
        "positions": fit.positions(),
        "goodness_of_fit": fit.goodness_of_fit(),
        "profile": fit.profile(),
        "effects": fit.effects(),
        "associations": fit.overall_table,
    }
    if fit.settings.has_own_maps:
        own = {name: fit.members(layer=name) for name in fit.network.layers}
        by_layer = pd.concat(own, names=["layer"])
        tables["layer_communities"] = by_layer.rename(columns={"group": "community"})
    if fit.settings.waves:
        tables["changes"] = fit.changes().set_index("node")
    if fit.network.attribute is not None:
        tables["attributes"] = fit.attributes()
    if found := fit.outcomes:
        of_outcomes = {f"outcome_{name}": found.table(name) for name in _OUTCOME_TABLES}
        tables |= {name: table for name, table in of_outcomes.items() if len(table)}
        tables["outcome_predictions"] = found.predictions(fit.network.nodes)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the report says it all
        tables |= _of_sites(fit) if isinstance(fit, Study) else _of_one_network(fit)
        tables["communities"] = tables["communities"].rename(columns={"group": "community"})
        tables["centrality"] = fit.centrality()
        predictions = fit.missing_ties(MOST_PREDICTIONS if is_large(fit) else None)
    tables = {name: table.reset_index(allow_duplicates=True) for name, table in tables.items()}
    return tables | {"missing_ties": predictions, "claims": as_table(claims_of(fit))}


def _of_one_network(fit: Findings) -> dict[str, pd.DataFrame]:
    tables = {
        "communities": fit.membership("communities"),
        "levels": pd.DataFrame({name: level["group"] for name, level in levels_of(fit).items()}),
    }
    if _has_clusters(fit) and not is_large(fit):
        others = {f"{method}_group": fit.clusters(method) for method in ("refined", "maxpear")}
        tables |= {"clusters": fit.membership().assign(**others), "similarity": fit.similarity()}
    return tables


def _of_sites(fit: Study) -> dict[str, pd.DataFrame]:
    return {
        "communities": fit.members().assign(site=fit.network.sites),
        "sites": fit.sites(),
        "variation": fit.variation(),
        "site_effects": fit.site_effects(),
        "site_associations": fit.pooled.by_site(),
    }


def left_out(fit: Findings) -> list[str]:
    """What `tables_of` and the page lack in a large network or a quick fit, and how to get it."""
    notes = ["A quick fit's report has no other levels of communities, and no WAIC."]
    notes *= fit.settings.quick
    if fit.settings.by_site:
        notes = ["A study's report has no other levels of communities, and no WAIC."]
    if not is_large(fit):
        return notes
    mixture = "the mixture's groups (clusters.csv), a table of every pair (similarity.csv) and "
    calls = "fit.membership(), fit.similarity() and fit.waic() give them"
    if not _has_clusters(fit):
        mixture, calls = "", "fit.waic() gives it"
    if len(fit.network.nodes) > MAX_NODES and not fit.settings.by_site:
        notes += [f"Above {MAX_NODES:,} nodes there is no WAIC."]
        if not suits_gephi(fit):
            notes += [
                f"Above {_MOST_FOR_GEPHI:,} ties there is no file for Gephi; see fit.to_igraph()."
            ]
    elif not fit.settings.by_site:
        notes += [f"Above {LARGE:,} nodes the results leave out {mixture}WAIC. In Python, {calls}."]
    if (missing := count_missing(fit.network)) > MOST_PREDICTIONS:
        notes.append(
            f"missing_ties.csv has the {MOST_PREDICTIONS:,} likeliest of {missing:,} missing "
            "pairs. In Python, fit.edge_probabilities(pairs=...) gives any others."
        )
    return notes


def figures_of(fit: Findings) -> Iterator[tuple[str, Figure]]:
    yield "traces", check_plots.traces(fit)
    if fit.effects()["change"].notna().any():
        yield "effects", effect_plots.effects(fit)
    if fit.outcomes and fit.outcomes.rows["effects"]:
        yield "outcomes", outcome_plots.outcomes(fit)
    yield "goodness_of_fit", check_plots.goodness_of_fit(fit)
    yield "distributions", check_plots.distributions(fit)
    if isinstance(fit, Study):
        yield "sites", forest.sites(fit)
        return
    communities = fit.communities(adjusted=fit.shows_adjusted)
    yield "positions", maps.positions(fit, communities)
    if _has_clusters(fit):
        yield "similarity", heatmaps.similarity(fit, communities)
    if fit.settings.has_own_maps:
        yield "flows", flows(fit)
    for number in range(len(fit.network.layers)):
        own = fit.communities(layer=number) if fit.settings.has_own_maps else communities
        yield f"layer-{number + 1}", _layer(fit, number, own)


@literal_text
def _layer(fit: Findings, number: int, communities: pd.Series) -> Figure:
    figure = style.new_figure(11, 5.2)
    left, right = figure.subplots(1, 2)
    maps.network(fit, communities, layer=number, legend=False, ax=left)
    heatmaps.heatmap(fit, communities, layer=number, ax=right)
    figure.suptitle(shorten(fit.network.layers[number], 80))
    return figure
