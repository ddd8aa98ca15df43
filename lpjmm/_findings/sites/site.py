"""One site's findings, which are those of an ordinary network."""

import copy
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from lpjmm._base.types import Ints
from lpjmm._communities.communities import Communities
from lpjmm._communities.rule import Finder
from lpjmm._findings.effects.effects import effects
from lpjmm._findings.findings import Findings
from lpjmm._findings.groups import profile
from lpjmm._findings.groups.mixture import MixtureGroups
from lpjmm._posterior.draws import Posterior
from lpjmm._summaries.partitions import by_size

_NETWORKS = 100  # that are predicted. Their mean over sites needs fewer than one network does
_EFFECT_DRAWS = 100  # for the chances of a tie. The coefficients come from all draws


class SiteFindings(Findings):
    """Under pseudonyms, `twin` is the same site as the files have it, and its order of nodes."""

    def __init__(
        self, posterior: Posterior, study: Findings, twin: tuple[Findings, Ints] | None = None
    ) -> None:
        super().__init__(posterior, posterior.terms.settings, study.seconds, study.versions)
        self._written = twin
        self.columns = {}
        self.unseen = None  # a site that was not asked is predicted from the others

    def _new_finder(self, adjusted: bool, layer: int | None) -> Finder:
        if self._written is None:
            return super()._new_finder(adjusted, layer)
        return self._written[0].finder(adjusted, layer).renumbered(self._written[1])

    @cached_property
    def _effects(self) -> pd.DataFrame:
        return effects(self.posterior.uncapped(), self._seed, _EFFECT_DRAWS)

    def possible(self, count: int | None) -> int | None:
        return count and min(count, max(len(self.adjusted.placed) // 2, 1))

    def with_columns(self, columns: dict[str, pd.Series], nodes: Ints) -> Self:
        described = copy.copy(self)
        described.columns = profile.of_nodes(columns, nodes)
        return described

    def profile_of(self, found: Communities) -> pd.DataFrame:
        return profile.profile(self.network, profile.of_nodes(self.columns, found.placed), found)

    def _network_draws(self) -> Ints:
        return self.posterior.picks(_NETWORKS)


class SiteMixtures(MixtureGroups):
    """No group spans two sites."""

    def __init__(self, study: Posterior, parts: dict[int, SiteFindings]) -> None:
        settings = study.terms.settings
        super().__init__(study, replace(settings, groups=study.draws["omega"].shape[-1]))
        self._sites = [study.terms.sites[number] for number in parts]

    def _estimate(self, method: str, part: slice | None) -> Ints:
        draws = self.draws() if part is None else self.draws(part)
        labels = np.arange(draws.shape[1])
        for site in self._sites:
            own = draws[:, site.nodes] - draws[:, site.nodes].min()
            rivals = [self.partition(other, part)[site.nodes] for other in self.rivals(method)]
            labels[site.nodes] = site.nodes[self._best(method, own, [*map(by_size, rivals)])]
        return by_size(labels)
