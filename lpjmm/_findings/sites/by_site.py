"""The part of a study's findings that are each site's own, put together."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from lpjmm._base.checks import whole_number
from lpjmm._base.labels import by_node
from lpjmm._base.notes import warn
from lpjmm._base.types import Floats, Ints
from lpjmm._communities.communities import Communities
from lpjmm._findings import predictions
from lpjmm._findings.checks.predictive import Predicted
from lpjmm._findings.findings import Findings
from lpjmm._findings.groups.mixture import MixtureGroups
from lpjmm._findings.sites.site import SiteFindings, SiteMixtures
from lpjmm._network.columns import free_name, labels_of
from lpjmm._network.network import layer_index, require_matrices
from lpjmm._posterior.sites import site_posterior

_Answer = TypeVar("_Answer")
_GAP = 1.3  # the distance between two sites' centres, in widths of the widest map


class BySite(Findings):
    """Communities are numbered on from site to site. Each site's map has a place in a grid."""

    @cached_property
    def parts(self) -> dict[int, SiteFindings]:
        """By their number among the sites, in the order of the files. A site of one has none."""
        sites, ranks = self.posterior.terms.sites, self.order.argsort()
        numbers = [number for number, site in enumerate(sites) if len(site.nodes) > 1]
        if self.disclosure.key is None:
            return {n: SiteFindings(site_posterior(self.posterior, n), self) for n in numbers}
        written = self._twin.posterior.terms.all[0].site_of
        twins = {n: int(written[ranks[sites[n].nodes[0]]]) for n in numbers}
        return {
            n: SiteFindings(
                site_posterior(self.posterior, n),
                self,
                (self._twin.parts[twins[n]], ranks[sites[n].nodes].argsort()),
            )
            for n in sorted(numbers, key=twins.__getitem__)
        }

    def each(self, ask: Callable[[SiteFindings], _Answer]) -> dict[int, _Answer]:
        with _warning_once():
            return {number: ask(part) for number, part in self.parts.items()}

    def nodes_in(self, site: int) -> Ints:
        return self.posterior.terms.sites[site].nodes

    def communities(
        self, count: int | None = None, adjusted: bool = True, layer: int | str | None = None
    ) -> pd.Series:
        return self.members(count, adjusted, layer)["group"].rename("community")

    def members(
        self, count: int | None = None, adjusted: bool = True, layer: int | str | None = None
    ) -> pd.DataFrame:
        size = len(self.network.nodes)
        groups, certainty = np.zeros(size, int), np.full(size, np.nan)
        for site, found in self.numbered(count, adjusted, layer).items():
            nodes = self.nodes_in(site)[found.placed]
            groups[nodes], certainty[nodes] = found.numbers[found.partition], found.certainty
        return pd.DataFrame({"group": groups, "certainty": certainty}, self._by_node())

    def numbered(
        self, count: int | None = None, adjusted: bool = True, layer: int | str | None = None
    ) -> dict[int, Communities]:
        """A site with too few nodes for the `count` keeps two in each community."""
        count = None if count is None else whole_number("count", count, 1)
        found = self.each(lambda part: part._found(part.possible(count), adjusted, layer))
        starts = self.starts(found, adjusted)
        return {n: replace(one, numbering=one.numbers + starts[n]) for n, one in found.items()}

    def starts(self, found: dict[int, Communities], adjusted: bool = True) -> dict[int, int]:
        """A site keeps room for the numbers of all its layers, so that none changes meaning."""
        spans = []
        for number, part in self.parts.items():
            own = [found[number]]
            if self.settings.has_own_maps:
                own += [part._found(None, adjusted), *part.by_layer(adjusted)]
            spans.append(max(one.numbers.max(initial=0) for one in own))
        return dict(zip(self.parts, np.cumsum([0, *spans]).tolist(), strict=False))

    @property
    def has_evidence(self) -> bool:
        return any(part.has_evidence for part in self.parts.values())

    @property
    def shows_adjusted(self) -> bool:
        return True

    def membership(
        self,
        method: str | None = None,
        *,
        count: int | None = None,
        adjusted: bool = True,
        layer: int | str | None = None,
    ) -> pd.DataFrame:
        if method not in (None, "communities"):
            return super().membership(method, count=count, adjusted=adjusted, layer=layer)
        found, table = self.numbered(count, adjusted, layer), self.members(count, adjusted, layer)
        numbers = np.sort(np.concatenate([one.numbers for one in found.values()]))
        shares = np.where(table[["group"]] > 0, np.zeros(len(numbers)), np.nan)
        for site, one in found.items():
            cells = np.ix_(self.nodes_in(site)[one.placed], numbers.searchsorted(one.numbers))
            shares[cells] = one.shares
        return table.join(pd.DataFrame(shares, table.index, [f"p_group{n}" for n in numbers]))

    def changes(self) -> pd.DataFrame:
        tables, starts = self.each(Findings.changes), self.starts(self.each(lambda p: p.adjusted))
        for site, table in tables.items():
            table[["from", "to"]] += starts[site] * (table[["from", "to"]] > 0)
        return self._stacked(tables).reset_index(drop=True)

    def structure(self) -> str:
        return str(pd.Series(self.each(Findings.structure)).mode()[0])

    def community_count(self) -> pd.Series:
        table = pd.concat(self.each(Findings.community_count), axis=1).fillna(0).sort_index()
        return table.mean(axis=1).rename("probability")

    def profile(
        self, count: int | None = None, adjusted: bool = True, layer: int | str | None = None
    ) -> pd.DataFrame:
        found = self.numbered(count, adjusted, layer)
        tables = {n: self.described(n).profile_of(one) for n, one in found.items() if one.count}
        return self._stacked(tables)

    def described(self, site: int) -> SiteFindings:
        """With the columns that this fit holds now, which no site keeps."""
        return self.parts[site].with_columns(self.columns, self.nodes_in(site))

    def centrality(self, layer: int | str | None = None) -> pd.DataFrame:
        number = None if layer is None else layer_index(self.network, layer)
        found = self.each(lambda one: one.central if number is None else one._central_in([number]))
        for lack in set.intersection(*({*one.lacks} for one in found.values())):
            warn(lack, UserWarning)
        tables = {n: pd.DataFrame(one.table(), self.nodes_in(n)) for n, one in found.items()}
        table = pd.concat(tables.values()).reindex(range(len(self.network.nodes)))
        return self._marked(table.set_axis(self._by_node()))

    @cached_property
    def mixture(self) -> MixtureGroups:
        return SiteMixtures(self.posterior, self.parts)

    def positions(self, reference: Any = None, *, layer: int | str | None = None) -> pd.DataFrame:
        columns = [f"dim{number + 1}" for number in range(self.settings.dims)]
        places = self._placed(reference, lambda part, own: part.positions(own, layer=layer))
        return pd.DataFrame(places, self._by_node(), columns)

    def aligned(self, reference: Any = None) -> Floats:
        return self._placed(reference, Findings.aligned)

    def _placed(self, reference: Any, ask: Callable[[SiteFindings, Any], Any]) -> Floats:
        """On the `reference`, or else in a grid."""
        anchors = self._grid
        if reference is not None:
            anchors = by_node("reference", reference, self.network.nodes).to_numpy()
        found = {}
        for number, part in self.parts.items():
            own = anchors[self.nodes_in(number)]
            found[number] = ask(part, None) + own if reference is None else ask(part, own)
        places = np.zeros((*np.shape(next(iter(found.values())))[:-2], 1, 1)) + anchors
        for number, values in found.items():
            places[..., self.nodes_in(number), :] = values
        return places

    @cached_property
    def _grid(self) -> Floats:
        """Each node's site's centre."""
        width = _GAP * max(np.ptp(part._positions, axis=0).max() for part in self.parts.values())
        written, dims = self._as_written.posterior.terms, self.settings.dims
        across = math.ceil(len(written.sites) ** (1 / min(dims, 2)))
        rows, columns = np.divmod(written.all[0].site_of[self.order.argsort()], across)
        return np.pad(width * np.c_[columns, -rows], ((0, 0), (0, dims)))[:, :dims]

    @cached_property
    def probabilities(self) -> Floats:
        require_matrices(self.network)
        whole = np.zeros((len(self.network.layers), *[len(self.network.nodes)] * 2))
        for site, part in self.parts.items():
            nodes = self.nodes_in(site)
            whole[:, nodes[:, None], nodes] = part.probabilities
        return whole

    def pair_probabilities(self, ends: Ints) -> Floats:
        sites, found = (
            self.posterior.terms.all[0].site_of[ends],
            np.zeros((len(self.network.layers), ends.shape[1])),
        )
        for site, part in self.parts.items():
            own = (sites == site).all(axis=0)
            found[:, own] = part.pair_probabilities(self.nodes_in(site).searchsorted(ends[:, own]))
        return found

    def missing_ties(self, top: int | None = None, *, include_zeros: bool = False) -> pd.DataFrame:
        tables = self.each(lambda part: part.missing_ties(top, include_zeros=include_zeros))
        return predictions.likeliest([*tables.values()], top)

    def _predict(self, groups: Any, complete: bool) -> Predicted:
        """Each statistic is its mean over the sites that have it."""
        labels = by_node("groups", labels_of("groups", groups, self.network), self.network.nodes)
        found = [
            part._predict(labels.iloc[self.nodes_in(site), 0].to_numpy(), complete)
            for site, part in self.parts.items()
        ]
        observed = pd.concat([one.observed for one in found], axis=1)
        drawn = pd.concat([one.drawn.loc[:, one.observed.notna()] for one in found])
        shares = {}
        for key in found[0].distributions:
            width = max(one.distributions[key].shape[1] for one in found)
            own = (one.distributions[key] for one in found if one.distributions[key][0].any())
            padded = [np.pad(rows, ((0, 0), (0, width - rows.shape[1]))) for rows in own]
            shares[key] = np.mean(padded, axis=0) if padded else found[0].distributions[key]
        drawn = drawn.groupby(level=0).mean().reindex(columns=observed.index)
        return Predicted(observed.mean(axis=1), drawn, shares)

    def _stacked(self, tables: dict[int, pd.DataFrame]) -> pd.DataFrame:
        whole, sites = pd.concat(tables.values()), self.posterior.terms.sites
        names = [sites[site].name for site, table in tables.items() for _ in range(len(table))]
        whole = whole.rename(columns={"site": free_name("site", whole.columns)})
        whole.insert(0, "site", names)
        return whole


@contextmanager
def _warning_once() -> Iterator[None]:
    """And not once for each site."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    for text, category in {str(one.message): one.category for one in caught}.items():
        warn(f"In some sites: {text}", category)
