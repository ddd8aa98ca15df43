"""The part of `Fit` that says where nodes lie, and which belong together."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.checks import finite_number, one_of, whole_number
from lpjmm._base.errors import InputError
from lpjmm._base.labels import by_node
from lpjmm._base.notes import warn
from lpjmm._base.types import Floats
from lpjmm._communities.across_layers import chance_of_moving, matched, numbered_like
from lpjmm._communities.mixture_doubt import doubt_borders
from lpjmm._communities.rule import SURE, Communities, Finder
from lpjmm._communities.structure import Structure, judge
from lpjmm._model.settings import EXTENDED, Settings
from lpjmm._network.network import layer_index
from lpjmm._posterior.draws import Posterior
from lpjmm._result import profile
from lpjmm._result.mixture_groups import METHODS, CredibleBall, MixtureGroups
from lpjmm._result.predictive import Predictive
from lpjmm._summaries import partitions, procrustes, variation
from lpjmm._summaries.thinning import spread_out


class Grouping(Predictive):
    settings: Settings
    _posterior: Posterior
    _finders: dict[tuple[bool, int | None], Finder]

    def communities(
        self, count: int | None = None, adjusted: bool = True, layer: int | str | None = None
    ) -> pd.Series:
        """Each node's community, numbered from 1 by size, or 0 for a node with no observed tie.

        All others get 1 if there is no evidence of communities. `structure` says whether they are
        separate groups, and ``membership("communities")`` how sure each node is.

        It uses igraph, and leaves igraph's random generator at its default, Python's `random`. If
        you gave igraph another with ``set_random_number_generator``, set it again afterwards.

        Parameters
        ----------
        count
            Exactly this many, for a coarser or finer view. The report lists the counts that the
            data support.
        adjusted
            By default communities are the structure that the attribute and the covariates leave
            unexplained. False leaves those in.
        layer
            With ``layer_maps`` or ``waves``: that layer's own communities. One that is like a
            community of an earlier layer has its number. A node with no tie in it gets 0.
        """
        labels = self._found(count, adjusted, layer).labels(len(self.network.nodes))
        return pd.Series(labels, self._by_node(), name="community")

    def changes(self) -> pd.DataFrame:
        """Who moved: a row for each ``node`` and pair of waves, the ``earlier`` and the ``later``.

        ``from`` and ``to`` are its communities in the two, as in ``communities(layer=)``, and
        ``probability`` is the chance that they differ. It is NaN if the node has no tie in one.
        """
        if not self.settings.waves:
            raise InputError("This fit has no waves. Fit again with waves=True.")
        nodes, waves = self.network.nodes, zip(self.network.layers, self._by_layer(), strict=True)
        parts = [
            {"node": nodes, "earlier": earlier, "later": later}
            | {"from": before.labels(len(nodes)), "to": after.labels(len(nodes))}
            | {"probability": chance_of_moving(before, after, len(nodes))}
            for (earlier, before), (later, after) in pairwise(waves)
        ]
        return pd.concat(map(pd.DataFrame, parts), ignore_index=True)

    def structure(self) -> str:
        """Whether the communities are "groups", some of which clear gaps set apart; regions of a
        "continuum", which run into each other; or "none", since there is only one."""
        return self._structure(self._communities).kind

    def community_count(self) -> pd.Series:
        """How the evidence is shared among the numbers of communities.

        1 less the share of one community is the evidence that there are any. It is divided among
        the other numbers by how often the model's draws give each. That shows how stable a number
        is, and not how likely it is to be the true one.
        """
        found = self._communities
        shares = found.evidence * np.bincount(found.counts, minlength=2) / len(found.counts)
        shares[1] += 1 - found.evidence
        numbers = pd.Index(np.flatnonzero(shares), name="communities")
        return pd.Series(shares[numbers], numbers, name="probability")

    def profile(
        self, count: int | None = None, adjusted: bool = True, layer: int | str | None = None
    ) -> pd.DataFrame:
        """A row a community: its ``size``, its members' mean ``certainty``, and what it is like.

        ``density_within[layer]`` and ``density_between[layer]`` are the shares of observed pairs
        that are tied, among its members and between them and the rest. The node table's columns
        follow, most distinctive first: a number's mean, or a category's commonest value with that
        value's ``share[column]``. Nodes that are not placed do not count. The arguments are those
        of `communities`.
        """
        found = self._found(count, adjusted, layer)
        return profile.profile(self._posterior.terms, found, self._distinctions_of(found).index)

    def clusters(self, method: str = "maxpear", *, draws: slice | None = None) -> pd.Series:
        """The mixture's groups, numbered from 1 by size. See also `communities`.

        Parameters
        ----------
        method
            "maxpear", "minbinder" and "greedy_epl" are the paper's estimators. "refined" searches
            harder than the last for the same loss, varies less between runs, and keeps to the
            limit on groups.
        draws
            Use only this slice of the draws, which are numbered chain after chain.
        """
        return pd.Series(self._mixture.partition(method, draws) + 1, self._by_node(), name="group")

    def similarity(self) -> pd.DataFrame:
        """The probability that each pair of nodes is in one group."""
        shares = partitions.similarity(self._mixture.draws())
        return pd.DataFrame(shares, self._by_node(), self._by_node())

    def membership(
        self,
        method: str | None = None,
        *,
        count: int | None = None,
        adjusted: bool = True,
        layer: int | str | None = None,
    ) -> pd.DataFrame:
        """Each node's most probable ``group``, its ``certainty``, and every group's probability.

        `method` is "communities", or one of those of `clusters`. With the latter, a doubtful node's
        most probable group may differ from the one that `clusters` gives it. By default it is
        "communities", but "maxpear" for a fit of `lpjmm.fit` with no argument of `communities`.

        A certainty holds at one level: it says nothing of coarser or finer communities. A node that
        is not placed has group 0 and no certainty.
        """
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
            partition, shares = self._mixture.membership(method)
            groups, certainty = partition + 1, shares[range(len(shares)), partition]
            numbers = np.arange(shares.shape[1]) + 1
            if partition.any() and shares.max() >= SURE and not self._communities.has_evidence:
                warn(
                    "There is no evidence of communities in this network, so read these groups as "
                    "parts of the model only. They may merely tell busy nodes from quiet ones.",
                    UserWarning,
                )
        columns = {"group": groups, "certainty": certainty}
        columns |= {f"p_group{numbers[place]}": shares[:, place] for place in numbers.argsort()}
        return pd.DataFrame(columns, self._by_node())

    def credible_ball(self, level: float = 0.95) -> CredibleBall:
        """How far the posterior's partitions reach from the refined estimate."""
        if not 0 < finite_number("level", level) < 1:
            raise InputError(f"level must be between 0 and 1; got {level!r}.")
        centre = self._mixture.partition("refined")
        radius, *bounds = variation.credible_ball(self._mixture.draws(), centre, level)
        table = pd.DataFrame(
            np.column_stack(bounds) + 1, self._by_node(), ["farthest", "coarsest", "finest"]
        )
        return CredibleBall(self.clusters("refined"), radius, level, table)

    def positions(self, reference: Any = None, *, layer: int | str | None = None) -> pd.DataFrame:
        """The mean positions after Procrustes alignment, for display.

        `reference` is a (nodes, dims) array or DataFrame to align to; by default the draws' own
        common shape. `layer` gives that layer's own map, as in `communities`.
        """
        columns = [f"dim{number + 1}" for number in range(self.settings.dims)]
        means = self._positions if reference is None else self._aligned(reference).mean(axis=(0, 1))
        if layer is not None:
            means = means + self._departures(means)[self._own_layer(layer)]
        return pd.DataFrame(means, self._by_node(), columns, copy=True)

    def _departures(self, shared: Floats) -> Floats:
        """Their means by (layer, node, dim), turned as the `shared` positions are."""
        z = self._posterior.draws["z"].mean(axis=(0, 1))
        turn = procrustes.rotations(z - z.mean(axis=0), shared - shared.mean(axis=0))
        return self._posterior.draws["departure"].mean(axis=(0, 1)) @ turn

    def _own_layer(self, layer: int | str) -> int:
        if not self.settings.has_own_maps:
            raise InputError(
                "All layers of this fit share one map, so they have no communities or positions of "
                "their own. Fit again with layer_maps=True or waves=True."
            )
        return layer_index(self.network, layer)

    def _by_layer(self, adjusted: bool = True) -> list[Communities]:
        layers = range(len(self.network.layers))
        found = [self._finder(adjusted, layer).default for layer in layers]
        return matched(found, self._finder(adjusted).default, len(self.network.nodes))

    def _found(
        self, count: int | None, adjusted: bool, layer: int | str | None = None
    ) -> Communities:
        one_of("adjusted", adjusted, (True, False))
        if (number := None if layer is None else self._own_layer(layer)) is not None:
            default = self._by_layer(adjusted)[number]
        else:
            default = self._communities if adjusted else self._unadjusted
        if count is None or count == default.count:
            return default
        finder = self._finder(adjusted, number)
        found = finder.with_count(whole_number("count", count, 1, max(len(default.placed), 1)))
        if found.count > 1 and not default.has_evidence:
            warn("There is no evidence of communities, so these may be mere noise.", UserWarning)
        elif found.count > 1 and finder.joins_parts(found):
            warn(f"With count={count}, some community holds parts that no tie joins.", UserWarning)
        if number is not None:
            return numbered_like(
                found, default.labels(len(self.network.nodes)), default.numbers.max()
            )
        return self._doubted(found)

    def _finder(self, adjusted: bool, layer: int | None = None) -> Finder:
        adjusted = bool(adjusted) or not self._posterior.terms.columns  # nothing to leave in
        if (adjusted, layer) not in self._finders:
            self._finders[adjusted, layer] = self._new_finder(adjusted, layer)
        return self._finders[adjusted, layer]

    def _new_finder(self, adjusted: bool, layer: int | None) -> Finder:
        return Finder(self._posterior, adjusted, layer=layer)

    @cached_property
    def _communities(self) -> Communities:
        return self._doubted(self._finder(True).default)

    @cached_property
    def _unadjusted(self) -> Communities:
        return self._doubted(self._finder(False).default)

    @property
    def _shows_adjusted(self) -> bool:
        """Reports leave the columns in, if there is evidence of communities only then."""
        return self._communities.has_evidence or not self._unadjusted.has_evidence

    @property
    def _shown(self) -> Communities:
        return self._communities if self._shows_adjusted else self._unadjusted

    def _doubted(self, found: Communities) -> Communities:
        # The extended model's mixture is only a density, and does not stand for groups.
        if self.settings.model == EXTENDED or not self.settings.has_groups or found.count < 2:
            return found
        components = self._mixture.draws()
        components = components[spread_out(len(components), 400)][:, found.placed]
        positions = self._positions[found.placed]
        shares = doubt_borders(found.shares, found.partition, positions, components)
        return replace(found, shares=shares)

    def _structure(self, found: Communities) -> Structure:
        return judge(found.partition, self._positions[found.placed], self._finder(True).parts)

    @cached_property
    def _positions(self) -> Floats:
        return self._aligned().mean(axis=(0, 1))

    @cached_property
    def _distinctions(self) -> pd.DataFrame:
        return self._distinctions_of(self._shown)

    def _distinctions_of(self, found: Communities) -> pd.DataFrame:
        return profile.distinctions(self._posterior.terms, found, self._positions)

    @cached_property
    def _mixture(self) -> MixtureGroups:
        return MixtureGroups(self._posterior, self.settings)

    def _own_groups(self) -> pd.Series | None:
        if self.settings.model == EXTENDED:
            return self.communities()
        return self.clusters() if self.settings.has_groups else None

    def _aligned(self, reference: Any = None) -> Floats:
        if reference is None:
            target = procrustes.consensus(self._posterior.pooled("z"))
        else:
            table = by_node("reference", reference, self.network.nodes)
            target = table.apply(pd.to_numeric, errors="coerce").to_numpy(float)
            if target.shape[1] != self.settings.dims or not np.isfinite(target).all():
                raise InputError(
                    f"reference must hold {self.settings.dims} finite numbers for each node; got "
                    f"shape {target.shape}."
                )
        return procrustes.align(self._posterior.position_draws(), target)
