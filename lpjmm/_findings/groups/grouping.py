"""The part of `Findings` that says where nodes lie, and which belong together."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.advice import either
from lpjmm._base.checks import finite_number, one_of, whole_number
from lpjmm._base.errors import InputError
from lpjmm._base.labels import by_node
from lpjmm._base.notes import warn
from lpjmm._base.types import Floats
from lpjmm._communities.across_layers import chance_of_moving, matched, numbered_like
from lpjmm._communities.communities import SURE, Communities
from lpjmm._communities.mixture_doubt import doubt_borders
from lpjmm._communities.rule import Finder
from lpjmm._communities.structure import Structure, judge
from lpjmm._findings.checks.predictive import Predictive
from lpjmm._findings.groups import profile
from lpjmm._findings.groups.mixture import METHODS, CredibleBall, MixtureGroups
from lpjmm._model.settings import EXTENDED, Settings
from lpjmm._network.network import layer_index
from lpjmm._observed.moves import Turnover
from lpjmm._observed.observed import observed
from lpjmm._posterior.draws import Posterior
from lpjmm._summaries import partitions, procrustes, variation
from lpjmm._summaries.label_matching import Shares
from lpjmm._summaries.thinning import spread_out


class Grouping(Predictive):
    settings: Settings
    posterior: Posterior
    _finders: dict[tuple[bool, int | None], Finder]

    def communities(
        self, count: int | None = None, adjusted: bool = True, layer: int | str | None = None
    ) -> pd.Series:
        labels = self._found(count, adjusted, layer).labels(len(self.network.nodes))
        return pd.Series(labels, self._by_node(), name="community")

    def members(
        self, count: int | None = None, adjusted: bool = True, layer: int | str | None = None
    ) -> pd.DataFrame:
        """`membership` without a column for each community."""
        table = self.membership("communities", count=count, adjusted=adjusted, layer=layer)
        return table[["group", "certainty"]]

    def changes(self) -> pd.DataFrame:
        if not self.settings.waves:
            raise InputError(
                f"This fit has no waves. Fit again with {either('waves=True', '--waves')}."
            )
        nodes, names, own = self.network.nodes, self.network.layers, self.by_layer()
        parts = [
            {"node": nodes, "earlier": names[first], "later": names[second]}
            | {"from": own[first].labels(len(nodes)), "to": own[second].labels(len(nodes))}
            | {"probability": chance_of_moving(own[first], own[second], self.turnover(step))}
            for step, (first, second) in enumerate(pairwise(self.posterior.terms.times.leads))
        ]
        return pd.concat(map(pd.DataFrame, parts), ignore_index=True)

    def turnover(self, step: int) -> Turnover:
        layers, leads = observed(self.network).layers, self.posterior.terms.times.leads
        return Turnover(layers[leads[step]], layers[leads[step + 1]])

    def structure(self) -> str:
        return self._structure.kind

    @cached_property
    def _structure(self) -> Structure:
        return self._judged(self.adjusted, None)

    def community_count(self) -> pd.Series:
        found = self.adjusted
        shares = found.evidence * np.bincount(found.counts, minlength=2) / len(found.counts)
        shares[1] += 1 - found.evidence
        numbers = pd.Index(np.flatnonzero(shares), name="communities")
        return pd.Series(shares[numbers], numbers, name="probability")

    def profile(
        self, count: int | None = None, adjusted: bool = True, layer: int | str | None = None
    ) -> pd.DataFrame:
        found = self._found(count, adjusted, layer)
        columns = {name: self.columns[name] for name in self._distinctions_of(found).index}
        return profile.profile(self.network, profile.of_nodes(columns, found.placed), found)

    @cached_property
    def columns(self) -> dict[str, pd.Series]:
        return profile.columns_of(self.posterior.terms)

    def clusters(self, method: str = "maxpear", *, draws: slice | None = None) -> pd.Series:
        return pd.Series(self.mixture.partition(method, draws) + 1, self._by_node(), name="group")

    def similarity(self) -> pd.DataFrame:
        shares = partitions.similarity(self.mixture.draws())
        return pd.DataFrame(shares, self._by_node(), self._by_node())

    def membership(
        self,
        method: str | None = None,
        *,
        count: int | None = None,
        adjusted: bool = True,
        layer: int | str | None = None,
    ) -> pd.DataFrame:
        is_of_communities = count is not None or not adjusted or layer is not None
        if method is None:  # the extended model's mixture is only a density
            is_papers = self.settings.model != EXTENDED
            method = "maxpear" if is_papers and not is_of_communities else "communities"
        one_of("method", method, ("communities", *METHODS))
        if method == "communities":
            found, n_nodes = self._found(count, adjusted, layer), len(self.network.nodes)
            groups, numbers = found.labels(n_nodes), found.numbers
            certainty = found.for_all(found.certainty, n_nodes, np.nan)
            shares = found.for_all(found.shares, n_nodes, np.nan)
        elif is_of_communities:
            raise InputError(
                f"count, adjusted and layer apply to the method 'communities', not {method!r}."
            )
        else:
            partition, shares = self.mixture.membership(method)
            groups, certainty = partition + 1, shares[range(len(shares)), partition]
            numbers = np.arange(shares.shape[1]) + 1
            if partition.any() and shares.max() >= SURE and not self.has_evidence:
                warn(
                    "There is no evidence of communities in this network, so read these groups as "
                    "parts of the model only. They may merely tell busy nodes from quiet ones.",
                    UserWarning,
                )
        columns = {"group": groups, "certainty": certainty}
        places = numbers.argsort()[: shares.shape[1]]
        columns |= {f"p_group{numbers[place]}": shares[:, place] for place in places}
        return pd.DataFrame(columns, self._by_node())

    def credible_ball(self, level: float = 0.95) -> CredibleBall:
        if not 0 < finite_number("level", level) < 1:
            raise InputError(f"level must be between 0 and 1; got {level!r}.")
        centre = self.mixture.partition("refined")
        radius, *bounds = variation.credible_ball(self.mixture.draws(), centre, level)
        table = pd.DataFrame(
            np.column_stack(bounds) + 1, self._by_node(), ["farthest", "coarsest", "finest"]
        )
        return CredibleBall(self.clusters("refined"), radius, level, table)

    def positions(self, reference: Any = None, *, layer: int | str | None = None) -> pd.DataFrame:
        columns = [f"dim{number + 1}" for number in range(self.settings.dims)]
        means = self._positions if reference is None else self.aligned(reference).mean(axis=(0, 1))
        if layer is not None:
            means = means + self._departures(means)[self._own_layer(layer)]
        return pd.DataFrame(means, self._by_node(), columns, copy=True)

    def _departures(self, shared: Floats) -> Floats:
        """Their means by (layer, node, dim), turned as the `shared` positions are."""
        z = self.posterior.draws["z"].mean(axis=(0, 1))
        turn = procrustes.rotations(z - z.mean(axis=0), shared - shared.mean(axis=0))
        return self.posterior.draws["departure"].mean(axis=(0, 1)) @ turn

    def _own_layer(self, layer: int | str) -> int:
        if not self.settings.has_own_maps:
            raise InputError(
                "All layers of this fit share one map, so they have no communities or positions of "
                f"their own. Fit again with {either('layer_maps=True', '--layer-maps')} or "
                f"{either('waves=True', '--waves')}."
            )
        return layer_index(self.network, layer)

    def by_layer(self, adjusted: bool = True) -> list[Communities]:
        return self._adjusted_by_layer if adjusted else self._by_layer(False)

    @cached_property
    def _adjusted_by_layer(self) -> list[Communities]:
        return self._by_layer(True)

    def _by_layer(self, adjusted: bool) -> list[Communities]:
        """Waves whose ties show no change have as many communities as all have together."""
        times, pooled = self.posterior.terms.times, self.finder(adjusted)
        layers = times.leads
        changes = (pooled.observed.change(*step).passed for step in pairwise(layers))
        is_steady = self.settings.waves and not any(changes)
        found = []
        for finder in (self.finder(adjusted, layer) for layer in layers):
            found.append(finder.default)
            if is_steady and 0 < pooled.default.count <= len(finder.placed) // 2:
                own = finder.with_count(pooled.default.count)
                found[-1] = replace(own, evidence=pooled.default.evidence)
        by_map = matched(found, pooled.default, len(self.network.nodes))
        return [by_map[number] for number in times.map_of]

    def _found(
        self, count: int | None, adjusted: bool, layer: int | str | None = None
    ) -> Communities:
        one_of("adjusted", adjusted, (True, False))
        if (number := None if layer is None else self._own_layer(layer)) is not None:
            default = self.by_layer(adjusted)[number]
        else:
            default = self.adjusted if adjusted else self.unadjusted
        if count is None or count == default.count:
            return default
        finder = self.finder(adjusted, number)
        found = finder.with_count(whole_number("count", count, 1, max(len(default.placed), 1)))
        if found.count > 1 and not default.has_evidence:
            warn("There is no evidence of communities, so these may be mere noise.", UserWarning)
        elif found.count > 1 and finder.joins_parts(found):
            warn(f"With count={count}, some community holds parts that no tie joins.", UserWarning)
        if number is not None:
            return numbered_like(found, [default.labels(len(self.network.nodes))])
        return self._doubted(found)

    def finder(self, adjusted: bool, layer: int | None = None) -> Finder:
        adjusted = bool(adjusted) or not self.posterior.terms.columns  # nothing to leave in
        layer = None if layer is None else self.posterior.terms.times.lead_of(layer)
        if (adjusted, layer) not in self._finders:
            self._finders[adjusted, layer] = self._new_finder(adjusted, layer)
        return self._finders[adjusted, layer]

    def _new_finder(self, adjusted: bool, layer: int | None) -> Finder:
        return Finder(self.posterior, adjusted, layer=layer)

    @cached_property
    def adjusted(self) -> Communities:
        return self._doubted(self.finder(True).default)

    @cached_property
    def unadjusted(self) -> Communities:
        return self._doubted(self.finder(False).default)

    @property
    def has_evidence(self) -> bool:
        return self.adjusted.has_evidence

    @property
    def shows_adjusted(self) -> bool:
        """Reports leave the columns in, if there is evidence of communities only then."""
        return self.adjusted.has_evidence or not self.unadjusted.has_evidence

    @property
    def shown(self) -> Communities:
        return self.adjusted if self.shows_adjusted else self.unadjusted

    def _doubted(self, found: Communities) -> Communities:
        # The extended model's mixture is only a density, and does not stand for groups.
        if self.settings.model == EXTENDED or not self.settings.has_groups or found.count < 2:
            return found
        components = self.mixture.draws()
        components = components[spread_out(len(components), 400)][:, found.placed]
        positions = self._positions[found.placed]
        shares = doubt_borders(found.shares, found.partition, positions, components)
        return replace(found, chances=Shares.of_table(shares))

    def structure_of(self, found: Communities, layer: int | None = None) -> Structure:
        return (
            self._structure
            if layer is None and found is self.adjusted
            else self._judged(found, layer)
        )

    def _judged(self, found: Communities, layer: int | None) -> Structure:
        finder, layers = self.finder(True, layer), observed(self.network).layers
        positions = self._positions if layer is None else self.positions(layer=layer).to_numpy()
        partners = layers[0].pairs.matrix(
            np.any([layers[n].either_way for n in finder.layers], axis=0)
        )
        among = partners[found.placed][:, found.placed].sorted_indices()
        return judge(found.partition, positions[found.placed], finder.parts.labels, among)

    @cached_property
    def _positions(self) -> Floats:
        return self.aligned().mean(axis=(0, 1))

    @cached_property
    def distinctions(self) -> pd.DataFrame:
        return self._distinctions_of(self.shown)

    def _distinctions_of(self, found: Communities) -> pd.DataFrame:
        return profile.distinctions(self.posterior.terms, found, self._positions)

    @cached_property
    def mixture(self) -> MixtureGroups:
        return MixtureGroups(self.posterior, self.settings)

    def _own_groups(self) -> pd.Series | None:
        if self.settings.model == EXTENDED:
            return self.communities()
        return self.clusters() if self.settings.has_groups else None

    def aligned(self, reference: Any = None) -> Floats:
        if reference is None:
            target = procrustes.consensus(self.posterior.pooled("z"))
        else:
            table = by_node("reference", reference, self.network.nodes)
            target = table.apply(pd.to_numeric, errors="coerce").to_numpy(float)
            if target.shape[1] != self.settings.dims or not np.isfinite(target).all():
                raise InputError(
                    f"reference must hold {self.settings.dims} finite numbers for each node; got "
                    f"shape {target.shape}."
                )
        return procrustes.align(self.posterior.position_draws(), target)
