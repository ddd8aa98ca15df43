"""Which terms of the extended model a network gets, and their priors."""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._model.covariates import Covariate
from lpjmm._model.layer_terms import earlier_ties
from lpjmm._model.main_effects import NodeFeature, node_features
from lpjmm._model.settings import EXTENDED, Settings
from lpjmm._model.weights import weight_levels
from lpjmm._network.network import Network

# The data of stan/extended.stan with these names. docs/model.md gives the reasons.
PRIORS = {
    "log_theta_sd": 0.7,
    "negative_theta_sd": 1.0,
    "departure_shape": 1.5,
    "departure_rate": 2.0,
    "main_effect_sd": 1.0,
    "reciprocity_sd": 3.0,
    "weight_slope_sd": 2.0,
    "cuts_sd": 5.0,
    "effect_sd_shape": 2.0,
    "effect_sd_rate": 4.0,
    "correlation_shape": 2.0,
    "concentration": 1.0,
    "within_floor": 0.45,
    "within_shape": 2.0,
    "within_rate": 5.0,
    "between_shape": 2.0,
    "between_scale": 1.0,
    "fixed_scale_ratio": 0.5**0.5,  # that of the paper's prior means
}


@dataclass(frozen=True, eq=False)
class Terms:
    """A term is present where its switch is on and the network gives it a meaning."""

    network: Network
    settings: Settings
    covariates: tuple[Covariate, ...] = ()

    def with_run(self, settings: Settings) -> "Terms":
        """Under other sizes or another run. These change no term, so what is known is kept."""
        other = copy.copy(self)
        object.__setattr__(other, "settings", settings)
        return other

    @cached_property
    def reciprocal(self) -> Bools:
        return np.array(self.network.directed) & self.settings.reciprocity

    @cached_property
    def levels(self) -> Ints:
        if self.settings.weights:
            return weight_levels(self.network)
        return np.zeros(self.network.adjacency.shape, np.int8)

    @cached_property
    def level_counts(self) -> Ints:
        return self.levels.max(axis=(1, 2)).astype(int)

    @cached_property
    def columns(self) -> tuple[Covariate, ...]:
        """The attribute, if there is one, and the covariates."""
        if (x := self.network.attribute) is None:
            return self.covariates
        name = self.network.attribute_name
        name += " (attribute)" * any(covariate.name == name for covariate in self.covariates)
        return Covariate(name, "number", x), *self.covariates

    @property
    def paired(self) -> tuple[Covariate, ...]:
        """The covariates that have an effect of similarity. One side's own columns have none."""
        return tuple(covariate for covariate in self.covariates if covariate.is_paired)

    @cached_property
    def earlier(self) -> Floats:
        """For each wave, the ties of the one before, less their mean. Unknown ones are 0."""
        return earlier_ties(self.network.adjacency)

    @cached_property
    def earlier_ends(self) -> Floats:
        """Its value without an earlier tie and with one, by (those two, wave, 1)."""
        untied = self.earlier.min(axis=(1, 2))[:, None]
        return np.array([untied, untied + 1])

    @property
    def spread_names(self) -> list[str]:
        """Of the amounts by which maps depart. Two layers show only how far they are apart."""
        if self.settings.layer_maps and len(self.network.layers) > 2:
            return [*self.network.layers]
        return [
            "between waves" if self.settings.waves else "both layers"
        ] * self.settings.has_own_maps

    @cached_property
    def features(self) -> list[NodeFeature]:
        """Those with main effects."""
        columns = self.columns if self.settings.main_effects else ()
        return [feature for column in columns for feature in node_features(column)]

    @property
    def effect_names(self) -> list[str]:
        """The roles in which each node has an effect of its own."""
        return self.role_names if self.settings.node_effects else []

    @cached_property
    def role_names(self) -> list[str]:
        """One for an undirected layer and two for a directed one, if any term needs them."""
        layers = zip(self.network.layers, self.network.directed, strict=True)
        return [
            f"{layer}, {role}" if role else layer
            for layer, directed in layers
            for role in (("sender", "receiver") if directed else ("",))
            if self.settings.node_effects or self.features
        ]

    @cached_property
    def effect_columns(self) -> tuple[Ints, Ints]:
        """Each layer's column of sender effects, and of receiver effects."""
        receivers = np.cumsum(1 + np.array(self.network.directed)) - 1
        return receivers - self.network.directed, receivers

    @property
    def has_process(self) -> bool:
        return self.settings.has_process and self.network.attribute is not None


def describe_methods(terms: Terms) -> list[str]:
    """The approximations and the moves between modes that a fit used, a sentence each."""
    settings, found = terms.settings, []
    if settings.approximate and terms.has_process:
        found.append("the attribute's process conditions each node on near nodes only")
    if settings.approximate and settings.model != EXTENDED and settings.gradient == "kernel":
        found.append("ties are evaluated in single precision")
    sentences = [f"Approximation: {one}. approximate=False turns it off." for one in found]
    if settings.widened:
        sentences.append(
            "The chains first settled on different maps, so the fit began again in "
            f"{settings.dims} dimensions."
        )
    if settings.tempered:
        sentences.append("The chains first disagreed, so they were tempered to move between modes.")
    return sentences
