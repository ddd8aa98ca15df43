"""The ties as outcomes see them: who named whom in each wave, and where that places each node."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from lpjmm._base.notes import Notes
from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._network.layer import Layer, runs_of
from lpjmm._network.network import Network, layers_of, positive_layers
from lpjmm._network.sites import has_sites, site_codes
from lpjmm._observed.ties import dense_cut

COARSE, FINE = 9, 3  # nodes for each pattern
_FADING = 0.5  # the weight of a wave's ties, against those of the next


@dataclass(frozen=True, eq=False)
class EarlyMap:
    """One site's nodes as placed by the ties so far: the leading eigenvectors of a random walk
    along them, smoothest first. No later tie has a part in it, since an outcome may cause those."""

    patterns: Floats
    smoothness: Floats  # the eigenvalues
    parts: int  # that ties hold together. Each takes up one pattern

    def count(self, size: int, nodes_each: int) -> int:
        return size // nodes_each + max(self.parts, 1)

    def basis(self, rows: Bools, nodes_each: int) -> Floats:
        """Orthonormal over these rows: a constant, and then the patterns in their order."""
        size = int(rows.sum())
        patterns = self.patterns[rows].T[: self.count(size, nodes_each)]
        basis, found = np.full((len(patterns) + 1, size), size**-0.5), 1
        for rest in patterns:
            for _ in range(2):  # again, for what rounding left
                rest = rest - basis[:found] @ rest @ basis[:found]
            if (length := np.linalg.norm(rest)) > 1e-6:
                basis[found], found = rest / length, found + 1
        return basis[:found].T


class Waves:
    """`named[wave]` is N by N, with a 1 for a tie in any of that wave's positive layers."""

    def __init__(self, network: Network, wave_of: Sequence[int], notes: Notes) -> None:
        self.size, self.count, self.wave_of = len(network.nodes), max(wave_of) + 1, [*wave_of]
        self.site_of = site_codes(network)[1] if has_sites(network) else np.zeros(self.size, int)
        self.sites = runs_of(self.site_of, self.site_of.max() + 1)
        self._layers: list[list[Layer]] = [[] for _ in range(self.count)]
        layers = layers_of(network)
        for number in positive_layers(network):
            own = _telling(layers[number], network.layers[number], notes)
            self._layers[wave_of[number]].append(own)
        self.directed = any(layer.directed for wave in self._layers for layer in wave)
        self._maps: dict[tuple[int, int], EarlyMap] = {}

    @cached_property
    def named(self) -> list[sparse.csr_array]:
        def matrix(layers: list[Layer]) -> sparse.csr_array:
            cells = np.unique(np.concatenate([np.zeros(0, int), *(one.ties for one in layers)]))
            return sparse.csr_array(
                (np.ones(len(cells)), np.divmod(cells, self.size)), (self.size,) * 2
            )

        return [*map(matrix, self._layers)]

    def is_observed(self, wave: int, cells: Ints) -> Bools:
        return np.any([one.is_observed(cells) for one in self._layers[wave]] or [cells < 0], axis=0)

    def peers(self, wave: int, values: Floats) -> tuple[Floats, Floats]:
        """The mean of the known `values` of those whom each node named, or NaN; and the share of
        those named whose value is known."""
        named = self.named[wave]
        known = named @ (1.0 * ~np.isnan(values))
        with np.errstate(invalid="ignore"):
            return named @ np.nan_to_num(values) / known, known / np.maximum(named.sum(axis=1), 1)

    def so_far(self, wave: int, site: int) -> sparse.csr_array:
        """A site's ties in either direction, up to this wave."""
        nodes = self.sites[site]
        ties = sum(_FADING ** (wave - n) * self.named[n][nodes][:, nodes] for n in range(wave + 1))
        return sparse.csr_array(ties + ties.T)  # type: ignore[union-attr]

    def early_map(self, wave: int, site: int) -> EarlyMap:
        if (wave, site) not in self._maps:
            self._maps[wave, site] = _early_map(self.so_far(wave, site))
        return self._maps[wave, site]


def _early_map(ties: sparse.csr_array) -> EarlyMap:
    degrees = ties.sum(axis=1)
    if not len(placed := np.flatnonzero(degrees)):
        return EarlyMap(np.zeros((len(degrees), 0)), np.zeros(0), 0)
    among, scale = ties[placed][:, placed], degrees[placed] ** -0.5
    parts = connected_components(among, directed=False)[0]
    count = min(len(degrees) // FINE + parts, len(placed))
    smoothness, vectors = linalg.eigh(
        scale[:, None] * among.toarray() * scale,
        subset_by_index=(len(placed) - count, len(placed) - 1),
    )
    patterns = np.zeros((len(degrees), count))
    patterns[placed] = scale[:, None] * vectors[:, ::-1]
    return EarlyMap(patterns, smoothness[::-1], parts)


def _telling(layer: Layer, name: str, notes: Notes) -> Layer:
    """Where most pairs are tied, all would have the same peers, so the stronger half counts."""
    if layer.weights is None or (cut := dense_cut(layer)) is None:
        return layer
    notes.say(f"Most pairs are tied in {name!r}, so only weights above {cut:g} make a peer.")
    return replace(layer, ties=layer.ties[layer.weights > cut], weights=None)
