"""The model's effects in a study: their means over sites, each site's own, and their spread."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lpjmm._base.types import Floats
from lpjmm._findings.effects.effects import chances, coefficient_draws, effect_rows
from lpjmm._findings.effects.table import as_table
from lpjmm._findings.sites.pooled import Associations, Pooled
from lpjmm._model.terms.sites import Sites, Varying
from lpjmm._network.sites import FEWEST_FOR_VARIATION
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.sites import draws_of_a_site
from lpjmm._summaries.thinning import spread_out

_SITES, _DRAWS, _PAIRS = 40, 200, 40_000  # at most, over which the chances are averaged
_UNEVEN = 0.05  # the level of the check on a spread


def mean_effects(study: Posterior, sites: Sequence[Posterior], seed: int) -> pd.DataFrame:
    """The chances are those that the mean coefficients give on the sites' own maps."""
    of_sites, rows = study.terms[Sites], []
    if terms := coefficient_draws(study):
        kept, (chains, length) = draws_of_a_site(study), study.draws["a"].shape[:2]
        names = {one.variable for one in of_sites.varying} - {"a", "theta"}
        means = {name: study.draws[name][:, kept] for name in names}
        chosen, picks = spread_out(len(sites), _SITES), sites[0].picks(_DRAWS)
        found = [
            chances(replace(one, draws=one.draws | means), picks, _PAIRS // len(chosen), seed)
            for one in (sites[number] for number in chosen)
        ]
        numbers = np.arange(chains * length).reshape(chains, -1)[:, kept].ravel()[picks]
        rows += effect_rows(study.network.layers, terms, numbers, np.mean(found, axis=0))
    draws = {name: study.pooled(name) for name in study.draws.keys() & Sites.parameters}
    for contrast, layer, slopes in of_sites.explained_rows(draws):
        figures = np.r_[_summary(slopes), [np.nan] * 5]
        rows.append(contrast.row(study.network.layers[layer], figures))
    return as_table(sorted(rows, key=lambda row: study.network.layers.index(str(row[0]))))


def site_coefficients(study: Posterior) -> pd.DataFrame:
    """By site, layer and term, from all the draws."""
    names = [site.name for site in study.terms.sites]
    cells = [(study.network.layers[one.layer], one.term) for one in study.terms[Sites].varying]
    index = pd.MultiIndex.from_tuples(
        [(site, *cell) for site in names for cell in cells], names=["site", "layer", "term"]
    )
    figures = np.reshape(_summary(study.pooled("site_coefficient")), (3, -1)).T
    return pd.DataFrame(figures, index, ["coefficient", "coefficient_q2.5", "coefficient_q97.5"])


def variation(study: Posterior, overall: Associations) -> pd.DataFrame:
    """An interval starts at 0 unless the term `varies`: an interval from 0 would be the longer,
    and the sites' own ties differ by more than chance, where they can show that."""
    rows, can_learn = {}, len(study.terms.sites) >= FEWEST_FOR_VARIATION
    varying, draws = study.terms[Sites].varying, study.pooled("site_sd").T
    for one, spreads in sorted(zip(varying, draws, strict=True), key=lambda pair: pair[0].layer):
        low, high, from_zero = np.quantile(spreads, [0.025, 0.975, 0.95])
        seen = counterpart(one, study.network.layers[one.layer], overall)
        is_seen = seen is None or seen.unevenness[1] < _UNEVEN
        varies = bool(can_learn and high - low < from_zero and is_seen)
        row = np.median(spreads), low * varies, high, varies
        rows[study.network.layers[one.layer], one.term] = row
    index = pd.MultiIndex.from_tuples([*rows], names=["layer", "term"])
    return pd.DataFrame([*rows.values()], index, ["sd", "sd_q2.5", "sd_q97.5", "varies"])


def counterpart(one: Varying, layer: str, overall: Associations) -> Pooled | None:
    """The same term in the observed ties. Distance has none."""
    if one.variable in ("reciprocity", "persistence"):
        rows = [row for row in overall.of_other_ties if row.contrast.kind == one.variable]
    elif one.variable == "a":
        rows = overall.densities
    else:
        rows = [row for row in overall.of_columns if row.contrast.name == one.term]
    return next((row for row in rows if row.layer == layer), None)


def _summary(draws: Floats) -> list[Floats]:
    return [draws.mean(axis=0), *np.quantile(draws, [0.025, 0.975], axis=0)]
