"""The paper's estimates of the partition, from the draws of the mixture's components."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lpjmm._base.advice import either
from lpjmm._base.checks import one_of
from lpjmm._base.errors import InputError
from lpjmm._base.types import Floats, Ints
from lpjmm._model.settings import Settings
from lpjmm._network.network import require_matrices
from lpjmm._posterior.draws import Posterior
from lpjmm._summaries import label_matching, partitions, variation
from lpjmm._summaries.thinning import LARGE, spread_out

METHODS = ("maxpear", "minbinder", "greedy_epl", "refined")
_DRAWS_WHEN_LARGE, _MEMBERSHIP_DRAWS = 200, 1000


@dataclass(frozen=True, eq=False)
class CredibleBall:
    """The partitions within ``radius`` bits of variation of information from ``centre`` hold
    ``level`` of the posterior. ``bounds`` has three on its edge: farthest, coarsest and finest."""

    centre: pd.Series = field(repr=False)
    radius: float
    level: float
    bounds: pd.DataFrame = field(repr=False)


class MixtureGroups:
    """Labels count from 0."""

    def __init__(self, posterior: Posterior, settings: Settings) -> None:
        if not settings.has_groups:
            raise InputError(
                f"SNSM has no groups. Fit {either('the model', '--model')} 'lpjmm' or 'lpcm' to "
                "get them."
            )
        if not settings.by_site:
            require_matrices(
                posterior.network, "an estimate of the mixture's groups", "Use communities()."
            )
        self._posterior, self._settings = posterior, settings
        self._found: dict[str, Ints] = {}

    def draws(self, part: slice = slice(None)) -> Ints:
        """By (draw, node): all of `part`, or in a large network evenly spaced ones."""
        every = self._posterior.pooled("group")
        if not isinstance(part, slice) or not len(chosen := every[part]):
            raise InputError(f"draws must be a slice within {len(every)} draws; got {part!r}.")
        if every.shape[1] > LARGE:
            chosen = chosen[spread_out(len(chosen), _DRAWS_WHEN_LARGE)]
        return chosen.astype(np.int16) - 1

    def partition(self, method: str, part: slice | None = None) -> Ints:
        one_of("method", method, METHODS)
        if part is not None:
            return self._estimate(method, part)
        if method not in self._found:
            self._found[method] = self._estimate(method, None)
        return self._found[method]

    def membership(self, method: str) -> tuple[Ints, Floats]:
        """Each node's most probable group, and every group's probability."""
        draws, partition = self.draws(), self.partition(method)
        draws = draws[spread_out(len(draws), _MEMBERSHIP_DRAWS)]
        shares = label_matching.membership_shares(draws, partition)
        return shares.most_probable(partition), shares.table()

    def _estimate(self, method: str, part: slice | None) -> Ints:
        draws = self.draws() if part is None else self.draws(part)
        return self._best(method, draws, [self.partition(one, part) for one in self.rivals(method)])

    @staticmethod
    def rivals(method: str) -> tuple[str, ...]:
        """The estimates from which a search starts."""
        return METHODS[:3] * (method == "refined")

    def _best(self, method: str, draws: Ints, rivals: list[Ints]) -> Ints:
        rng, most = np.random.default_rng(self._settings.seed), self._settings.groups
        if method == "refined":
            return variation.refined(draws, rivals, rng, most)
        if method == "greedy_epl":
            return variation.greedy_epl(draws, rng)
        cut = partitions.max_pear if method == "maxpear" else partitions.min_binder
        return cut(partitions.similarity(draws), most)
