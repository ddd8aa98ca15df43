"""All that a chain knows: Stan's data and the settings, and never a network's truth."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import ndtri

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._model.settings import Settings
from lpjmm._model.terms import Terms
from lpjmm._network.network import Network, connected_parts
from lpjmm._sampler.problem.nuts import NutsSettings, choose_nuts
from lpjmm._sampler.problem.stan_data import stan_data

_LARGE_PART = 10
_PER_LOG_DEGREE = 0.5  # where ties are rare, about this much on the probit scale multiplies by e


@dataclass(frozen=True, eq=False)
class Problem:
    data: dict[str, Any]
    settings: Settings
    nuts: NutsSettings
    anchor: Bools  # the nodes that the frame holds still

    @classmethod
    def of(cls, terms: Terms) -> "Problem":
        return cls(stan_data(terms), terms.settings, choose_nuts(terms), _anchor(terms.network))

    @property
    def n_nodes(self) -> int:
        return self.data["N"]

    @property
    def n_layers(self) -> int:
        return self.data["L"]

    @property
    def directed(self) -> Ints:
        return self.data["directed"]

    @property
    def x(self) -> Floats:
        return self.data["x"] if len(self.data["x"]) else np.zeros(self.n_nodes)

    @property
    def missing(self) -> Ints:
        return self.data["missing"] - 1

    @property
    def ties(self) -> Ints:
        """Three rows: the layer, source and target of each tie."""
        return self.data["ties"][:, :3].T - 1

    @property
    def site_starts(self) -> Ints:
        """Each site's first node, and then their number. One network is a single site."""
        return self.data.get("site_starts", np.array([1, self.n_nodes + 1])) - 1

    @property
    def sites(self) -> list[slice]:
        return [slice(*ends) for ends in pairwise(self.site_starts.tolist())]

    @property
    def site_of(self) -> Ints:
        return np.repeat(range(len(sizes := np.diff(self.site_starts))), sizes)

    def among(self, layers: Ints) -> "Problem":
        """For a search on these layers only, which are in rising order."""
        data = self.data | {"L": len(layers), "directed": self.directed[layers]}
        for name in ("ties", "unobserved"):
            data[name] = self.data[name][np.isin(self.data[name][:, 0] - 1, layers)]
            data[name][:, 0] = np.searchsorted(layers, data[name][:, 0] - 1) + 1
        return replace(self, data=data)

    @property
    def positive(self) -> Ints:
        return self.data["positive"] - 1 if "positive" in self.data else np.arange(self.n_layers)

    def degrees(self) -> Ints:
        """Each node's ties in and out, by layer."""
        counts = np.zeros((self.n_layers, self.n_nodes), int)
        layer, *ends = self.ties
        np.add.at(counts, (layer, np.array(ends)), 1)
        return counts

    def activity(self, degrees: Ints) -> Floats:
        """A guess at the nodes' own effects, from their numbers of ties."""
        sides = np.split(degrees, [self.data["first_side"], *self.site_starts[1:]])
        logs = [np.log(side + 1 + 0.1 * side.mean()) for side in sides if len(side)]
        return _PER_LOG_DEGREE * np.concatenate([side - side.mean() for side in logs])

    def totals(self) -> tuple[Ints, Ints]:
        """Each layer's number of ties, and of observed non-ties."""
        ties, pairs = self._by_site().sum(axis=2)
        return ties, pairs - ties

    def site_levels(self) -> Floats:
        """By (layer, site), a guess at what its density adds to the predictor."""
        ties, pairs = self._by_site()
        usual = (ties.sum(axis=1, keepdims=True) + 0.5) / (pairs.sum(axis=1, keepdims=True) + 1)
        levels = ndtri((ties + 5 * usual) / (pairs + 5))
        return levels - levels.mean(axis=1, keepdims=True)

    def _by_site(self) -> Ints:
        """The ties and the observed pairs, by (layer, site)."""
        sizes, site_of = np.diff(self.site_starts), self.site_of
        counts = np.zeros((2, self.n_layers, len(sizes)), int)
        counts[1] = np.outer(1 + self.directed, sizes * (sizes - 1) // 2)
        layer, source, first, last = self.data["unobserved"].T - 1
        np.add.at(counts[1], (layer, site_of[source]), first - last - 1)
        np.add.at(counts[0], (self.ties[0], site_of[self.ties[1]]), 1)
        return counts

    def counts(self) -> tuple[Ints, Ints]:
        """Each pair's ties and observed non-ties, as symmetric (L, N, N) arrays."""
        shape = self.n_layers, self.n_nodes, self.n_nodes
        ties, edges = np.zeros(shape, np.int8), np.zeros((*shape[:2], shape[2] + 1), np.int8)
        ties[*self.ties] = 1
        layer, source, first, last = self.data["unobserved"].T - 1
        edges[layer, source, first], edges[layer, source, last + 1] = 1, -1
        seen = 1 - ties - edges.cumsum(axis=2, dtype=np.int8)[..., :-1]
        below = np.tri(self.n_nodes, k=-1, dtype=bool)
        seen *= below | (below.T & (self.directed == 1)[:, None, None])
        return ties + ties.swapaxes(1, 2), seen + seen.swapaxes(1, 2)


def _anchor(network: Network) -> Bools:
    """All nodes; or the largest part, where several large ones drift around each other."""
    parts = connected_parts(network)
    sizes = np.bincount(parts)
    return (parts == sizes.argmax()) | ((sizes >= _LARGE_PART).sum() < 2)
