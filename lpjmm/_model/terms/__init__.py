"""The terms of the extended model, and which of them a network gets.

Each has a module here, and a file of the same name in stan/terms/.
"""

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from lpjmm._base.advice import either
from lpjmm._base.types import Bools, Ints
from lpjmm._model.covariates import Covariate
from lpjmm._model.layer_times import LayerTimes
from lpjmm._model.settings import EXTENDED, Settings
from lpjmm._model.site_columns import by_site, is_of_sites
from lpjmm._model.term import Term
from lpjmm._model.terms.attribute import Attribute
from lpjmm._model.terms.baseline import Baseline
from lpjmm._model.terms.distance import Distance
from lpjmm._model.terms.layer_maps import LayerMaps
from lpjmm._model.terms.main_effects import MainEffects
from lpjmm._model.terms.mixture import Mixture
from lpjmm._model.terms.negative import Negative
from lpjmm._model.terms.node_effects import NodeEffects, role_columns
from lpjmm._model.terms.nomination_cap import NominationCap
from lpjmm._model.terms.persistence import Persistence
from lpjmm._model.terms.reciprocity import Reciprocity
from lpjmm._model.terms.similarity import Similarity
from lpjmm._model.terms.sites import Sites
from lpjmm._model.terms.two_modes import TwoModes
from lpjmm._model.terms.weights import Weights
from lpjmm._network.limits import ALL_PAIRS, MAX_NODES
from lpjmm._network.network import Network
from lpjmm._network.sites import Site, site_codes, split

# In the order of the packed vector. A seed's draws depend on it, so a new term goes last.
TERMS: tuple[type[Term], ...] = (
    *(Distance, Negative, Baseline, Similarity, MainEffects, Reciprocity, Weights),
    *(NodeEffects, Mixture, Persistence, LayerMaps, TwoModes, Attribute, NominationCap, Sites),
)
_Kind = TypeVar("_Kind", bound=Term)


@dataclass(frozen=True, eq=False)
class Terms:
    """A term is present where its switch is on and the network gives it a meaning."""

    network: Network
    settings: Settings
    covariates: tuple[Covariate, ...] = ()
    within: "tuple[Terms, Site] | None" = None  # the study, if these are the terms of one site

    def with_run(self, settings: Settings) -> "Terms":
        """Under other sizes or another run. These change no term, so what is known is kept."""
        other = copy.copy(self)
        object.__setattr__(other, "settings", settings)
        vars(other).pop("by_site", None)
        return other

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        return tuple(split(self.network)) if self.settings.by_site else ()

    @cached_property
    def by_site(self) -> "list[Terms]":
        """Each site's, as those of one network."""
        settings = replace(self.settings, by_site=False)
        return [Terms(site.network, settings, within=(self, site)) for site in self.sites]

    @cached_property
    def site_columns(self) -> tuple[Covariate, ...]:
        """The covariates that describe whole sites, with a value for each of those."""
        if not self.sites:
            return ()
        codes = site_codes(self.network)[1]
        return tuple(by_site(one, codes) for one in self.covariates if is_of_sites(one, codes))

    @cached_property
    def columns(self) -> tuple[Covariate, ...]:
        """The attribute, if there is one, and the other covariates."""
        if self.within:
            return tuple(column.among(self.within[1].nodes) for column in self.within[0].columns)
        of_sites = {one.name for one in self.site_columns}
        covariates = tuple(one for one in self.covariates if one.name not in of_sites)
        if (x := self.network.attribute) is None:
            return covariates
        name = self.network.attribute_name
        name += " (attribute)" * any(covariate.name == name for covariate in self.covariates)
        return Covariate(name, "number", x), *covariates

    @property
    def own(self) -> tuple[Covariate, ...]:
        """The `columns` and those of the sites, all by node."""
        of_sites = {one.name for one in self.site_columns}
        return *self.columns, *(one for one in self.covariates if one.name in of_sites)

    @cached_property
    def all(self) -> list[Term]:
        if self.within:
            study, site = self.within
            return [type(t)(site.network, t.settings, self.columns, whole=t) for t in study.all]
        parts = self.network, self.settings, self.columns, self.sites, self.site_columns
        return [kind(*parts) for kind in TERMS]

    @property
    def times(self) -> LayerTimes:
        return self.all[0].times

    @cached_property
    def present(self) -> list[Term]:
        return [term for term in self.all if term.is_present]

    def __getitem__(self, kind: type[_Kind]) -> _Kind:
        return next(term for term in self.all if isinstance(term, kind))

    @property
    def reciprocal(self) -> Bools:
        return self[Reciprocity].layers

    @property
    def levels(self) -> list[Ints]:
        return self[Weights].levels

    @property
    def level_counts(self) -> Ints:
        return self[Weights].counts

    @property
    def spread_names(self) -> list[str]:
        return self[LayerMaps].spreads

    @property
    def effect_columns(self) -> tuple[Ints, Ints]:
        return role_columns(self.network)

    @property
    def is_sampled(self) -> bool:
        """Whether its summaries take a sample of the pairs. See `likely_pairs`."""
        size, settings = len(self.network.nodes), self.settings
        has_matrices = settings.has_own_maps or any(one.kind == "pairs" for one in self.columns)
        is_large = size > MAX_NODES or (size > ALL_PAIRS and settings.controls > 0)
        return is_large and not has_matrices and not settings.by_site

    @property
    def has_process(self) -> bool:
        return self[Attribute].has_process


def describe_methods(terms: Terms) -> list[str]:
    """The approximations and the moves between modes that a fit used, a sentence each."""
    settings, found = terms.settings, []
    if settings.approximate and terms.has_process:
        found.append("the attribute's process conditions each node on near nodes only")
    if settings.controls:
        found.append("the likelihood takes every tie, and a weighted sample of the other pairs")
    if settings.approximate and settings.model != EXTENDED and settings.gradient == "kernel":
        found.append("ties are evaluated in single precision")
    undo = f" {either('approximate=False', '--no-approximate')} turns it off."
    sentences = [
        f"Approximation: {one}.{undo * (settings.by_site or len(terms.network.nodes) <= MAX_NODES)}"
        for one in found
    ]
    if settings.widened:
        sentences.append(
            "The chains first settled on different maps, so the fit began again in "
            f"{settings.dims} dimensions."
        )
    if settings.tempered:
        sentences.append("The chains first disagreed, so they were tempered to move between modes.")
    return sentences
