"""Choosing the extended model's dimension and number of components from the observed ties."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh

from lpjmm._base.types import Bools
from lpjmm._model.settings import MAX_DIMS, Settings
from lpjmm._model.terms import Terms
from lpjmm._network.network import positive_layers

_FEWEST_DIMS, _MORE_DIMS = 4, 2
_MOST_COUNTED = 60
_DENSE_NODES = 1500


def count_clusters(terms: Terms) -> int:
    """A rough count of the clusters that stand out from noise, which is at least 1."""
    if terms.by_site:  # enough for most sites
        return math.ceil(np.quantile([*map(count_clusters, terms.by_site)], 0.75))
    # Where nearly every pair is tied, only the stronger ties show them.
    by_layer = np.maximum(terms.levels, terms.network.adjacency == 1)
    strengths = by_layer[positive_layers(terms.network)].max(axis=0)
    return max(_count(strengths >= level) for level in range(1, max(strengths.max(), 1) + 1))


def _count(cells: Bools) -> int:
    """The negative eigenvalues of the Bethe Hessian (Saade, Krzakala and Zdeborova, 2014)."""
    tied = sparse.csr_array(cells)
    tied = (tied + tied.T).astype(float)
    degree = tied.sum(axis=1)
    if not degree.any():
        return 1
    radius = math.sqrt(max(degree @ degree / degree.sum() - 1, 1.1))
    hessian = sparse.diags_array(radius**2 - 1 + degree) - radius * tied
    if len(degree) <= _DENSE_NODES:
        values = np.linalg.eigvalsh(hessian.toarray())
    else:
        start = np.cos(np.arange(len(degree)))
        values = eigsh(hessian, _MOST_COUNTED, which="SA", v0=start, tol=1e-3)[0]
    return int(np.clip((values < 0).sum(), 1, _MOST_COUNTED))


def choose_dims(clusters: int, n_nodes: int) -> int:
    """One more dimension makes room for about twice as many clusters around any one of them."""
    return min(max(_FEWEST_DIMS, round(2 + math.log2(clusters))), n_nodes - 1)


def wider(settings: Settings, n_nodes: int) -> Settings | None:
    """With room for parts of the map to turn past each other, unless the user set the dimension."""
    dims = min(settings.dims + _MORE_DIMS, MAX_DIMS, n_nodes - 1)
    if "dims" not in settings.chosen or settings.widened or dims == settings.dims:
        return None
    return replace(settings, dims=dims, widened=True)


def choose_components(clusters: int, n_nodes: int, by_site: bool = False) -> int:
    """Generous, since a community that is not round needs several, and spare ones stay empty."""
    return min(math.ceil(1.5 * clusters) + 8, max(n_nodes // (8 if by_site else 2), 1))
