"""What a fit by site says of all its sites together."""

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError, InputWarning
from lpjmm._base.notes import Notes, warn
from lpjmm._export import graphs
from lpjmm._findings.checks.agreement import compare_by_site
from lpjmm._findings.effects.asked_columns import asked_columns
from lpjmm._findings.effects.layer_differences import Compared
from lpjmm._findings.findings import Findings
from lpjmm._findings.sites import effects
from lpjmm._findings.sites.by_site import BySite
from lpjmm._findings.sites.pooled import Associations, difference
from lpjmm._model.covariates import Covariate, as_series
from lpjmm._model.settings import Settings
from lpjmm._model.site_columns import by_site, check_site_columns, is_of_sites
from lpjmm._network.columns import free_name
from lpjmm._network.network import layers_of, positive_layers
from lpjmm._network.sites import FEWEST_FOR_VARIATION
from lpjmm._posterior.draws import Posterior
from lpjmm._summaries.thinning import spread_out

_COMPARED_SITES = 12  # in which the chains' communities and predictions are compared


class Study(BySite):
    """`lpjmm.Fit` has the manual of the questions that it passes on."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.disagreeing, self.silent, self.unseen = [], [], None

    @property
    def opposition(self) -> None:
        return None

    @cached_property
    def caveats(self) -> list[str]:
        return [self.too_few] if self.too_few else []

    @property
    def too_few(self) -> str | None:
        if (count := len(self.posterior.terms.sites)) >= FEWEST_FOR_VARIATION:
            return None
        return (
            f"With {count} sites, the variation between sites cannot be learned. The intervals of "
            "their means rest on its prior, and are wide."
        )

    def sites(self) -> pd.DataFrame:
        terms, rows = self.posterior.terms, []
        structures = self.each(Findings.structure)
        for number, site in enumerate(terms.sites):
            layers = layers_of(site.network)
            ways = np.array([2 - layer.directed for layer in layers])
            ties = np.array([len(layer.edges) for layer in layers])
            pairs = np.array([one.possible.count() - one.count_missing() for one in layers]) // ways
            positive = positive_layers(self.network)
            with np.errstate(invalid="ignore"):
                density, by_layer = ties[positive].sum() / pairs[positive].sum(), ties / pairs
            found = self.parts[number].adjusted if number in self.parts else None
            rows.append(
                {"nodes": len(site.nodes), "ties": ties[positive].sum(), "density": density}
                | {"structure": structures.get(number, "none")}
                | {"communities": found.count if found else 0}
                | {"evidence": found.evidence if found else 0.0}
                | {f"density[{n}]": by_layer[k] for k, n in enumerate(self.network.layers)}
            )
        table = pd.DataFrame(rows, pd.Index([site.name for site in terms.sites], name="site"))
        table = table.iloc[:, :-1] if len(self.network.layers) == 1 else table
        for column in terms.site_columns:
            table[free_name(column.name, ["site", *table])] = as_series(column).array
        return table

    def variation(self) -> pd.DataFrame:
        if self.too_few:
            warn(self.too_few, UserWarning)
        return self._marked(self.spreads.copy())

    @cached_property
    def spreads(self) -> pd.DataFrame:
        return effects.variation(self.posterior, self.pooled)

    @cached_property
    def _effects(self) -> pd.DataFrame:
        sites = [self.parts[number].posterior.uncapped() for number in sorted(self.parts)]
        return effects.mean_effects(self.posterior, sites, self._seed)

    @cached_property
    def site_coefficients(self) -> pd.DataFrame:
        return effects.site_coefficients(self.posterior)

    def site_effects(self) -> pd.DataFrame:
        tables, sites = self.each(lambda part: part._effects), self.posterior.terms.sites
        table = pd.concat({sites[n].name: tables[n] for n in sorted(tables)}, names=["site"])
        table[[*self.site_coefficients]] = self.site_coefficients.reindex(table.index)
        return self._marked(table)

    @cached_property
    def pooled(self) -> Associations:
        """Of the fit's own columns."""
        terms = self.posterior.terms
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return self._associated(asked_columns(None, terms, Notes()) if terms.own else [])

    @property
    def overall_table(self) -> pd.DataFrame:
        return self.pooled.table

    @property
    def has_communities(self) -> bool:
        return any(part.adjusted.count > 1 for part in self.parts.values())

    def associations(self, columns: Any = None, by_site: bool = False) -> pd.DataFrame:
        found = self._associated(asked_columns(columns, self.posterior.terms, Notes()))
        return found.by_site() if by_site else found.table

    def _associated(self, asked: Sequence[Covariate]) -> Associations:
        terms = self.posterior.terms
        codes = terms.all[0].site_of
        check_site_columns(asked, [site.name for site in terms.sites], codes, Notes())
        of_sites = [one for one in asked if is_of_sites(one, codes)]
        others = [one for one in asked if one not in of_sites]
        return Associations(terms, others, [by_site(one, codes) for one in of_sites])

    def compared(self, first: str, second: str) -> tuple[list[Compared], list[str]]:
        found = [*self.pooled.of_columns, *self.pooled.of_other_ties]
        ones, others = (
            {(one.contrast.name, one.contrast.kind): one for one in found if one.layer == layer}
            for layer in (first, second)
        )
        rows = []
        for key in (key for key in ones if key in others):
            change = difference(ones[key], others[key]).figures[:3]
            rows.append((*key, ones[key].figures[0], others[key].figures[0], change))
        return rows, [name for name, _ in ones.keys() ^ others.keys()]

    @cached_property
    def answers(self) -> pd.DataFrame:
        parts = [*self.parts.values()]
        chosen = [parts[number] for number in spread_out(len(parts), _COMPARED_SITES)]
        sites = [(part.posterior, part.finder(True)) for part in chosen]
        return compare_by_site(self.posterior, self.checks.table, sites)

    def graph_tables(self, layer: int | str | None = None) -> graphs.GraphTables:
        return graphs.graph_tables(self.network, self.members(), self.positions(), layer)


def findings_of(posterior: Posterior, settings: Settings, *others: Any) -> Findings:
    return (Study if settings.by_site else Findings)(posterior, settings, *others)


def require_study(fit: Findings) -> Study:
    if isinstance(fit, Study):
        return fit
    raise InputError(
        "This is no fit by site. Read the network with within or separate, so that it has two or "
        "more sites, and fit it with lpjmm.analyze."
    )
