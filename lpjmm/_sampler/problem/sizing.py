"""Choosing the extended model's dimension, components and sample of pairs from the ties."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh
from scipy.stats import entropy

from lpjmm._base.seeding import seeded
from lpjmm._communities.splits import Graph
from lpjmm._model.settings import MAX_DIMS, Settings
from lpjmm._model.terms import Terms
from lpjmm._network.layer import distinct
from lpjmm._network.limits import ALL_PAIRS, MAX_NODES
from lpjmm._network.network import first_side, layers_of, positive_layers
from lpjmm._sampler.problem.nuts import is_large_map

_FEWEST_DIMS, _MORE_DIMS = 4, 2
_MOST_COUNTED, _MOST_COUNTED_ROUGHLY = 60, 200
_DENSE_NODES = 1500
_CONTROLS, _FEWEST_CONTROLS = (16, 8), 2  # the first that saves time; and the least of a quick fit
_QUICK_TILES = 25  # for each node. They cost about as much as the rest of a gradient
_WORTH_IT = 0.5  # of the pairs. One of a sample costs more


def count_clusters(terms: Terms) -> int:
    """A rough count of the clusters that stand out from noise, which is at least 1."""
    if terms.by_site:  # enough for most sites
        return math.ceil(np.quantile([*map(count_clusters, terms.by_site)], 0.75))
    # Where nearly every pair is tied, only the stronger ties show them.
    layers, size = layers_of(terms.network), len(terms.network.nodes)
    positive = positive_layers(terms.network)
    cells = np.concatenate([layers[number].ties for number in positive])
    levels = np.concatenate([terms.levels[number] for number in positive]).clip(min=1)
    count = _count if size <= MAX_NODES else _count_roughly
    found = (distinct(cells[levels >= level]) for level in range(1, levels.max(initial=1) + 1))
    return max(
        count(sparse.csr_array((np.ones(len(own)), np.divmod(own, size)), (size, size)))
        for own in found
    )


def _count_roughly(tied: sparse.csr_array) -> int:
    """As many equal clusters as would have the entropy of Leiden's. Eigenvalues take too long."""
    upper = sparse.triu(tied + tied.T).tocoo()
    with seeded(np.random.default_rng(0)):
        labels = Graph(upper.shape[0], np.array(upper.coords), upper.data).leiden(1)
    count = round(np.exp(entropy(np.bincount(labels[upper.row], None, 1) + 1e-9)))
    return min(count, _MOST_COUNTED_ROUGHLY)


def _count(tied: sparse.csr_array) -> int:
    """The negative eigenvalues of the Bethe Hessian (Saade, Krzakala and Zdeborova, 2014)."""
    tied = 1.0 * (tied + tied.T > 0)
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
    wanted = round(2 + math.log2(min(clusters, _MOST_COUNTED)))
    return min(max(_FEWEST_DIMS, wanted), n_nodes - 1)


def sampled_pairs(n_nodes: int, n_ties: float, controls: float) -> float:
    """About how many a layer's sample has: see stan/functions/tiles.stan."""
    return 16 * (0.6 * (1 + controls) * n_ties + 4 * n_nodes)


def choose_controls(terms: Terms) -> float:
    """0 if all pairs are to count."""
    settings, size, layers = terms.settings, len(terms.network.nodes), layers_of(terms.network)
    if not (settings.approximate and is_large_map(size, settings.by_site)):
        return 0.0
    ties, first = sum(len(layer.edges) for layer in layers), first_side(terms.network)
    pairs = first * (size - first) or size**2 / 2
    most = max(_QUICK_TILES * size // max(ties, 1), _FEWEST_CONTROLS) if settings.quick else np.inf
    for controls in np.minimum(_CONTROLS[: 1 + (size > ALL_PAIRS)], float(most)).tolist():
        if sampled_pairs(size, ties / len(layers), controls) < _WORTH_IT * pairs:
            return controls
    return controls * (size > MAX_NODES)


def wider(settings: Settings, n_nodes: int) -> Settings | None:
    """With room for parts of the map to turn past each other, unless the user set the dimension."""
    dims = min(settings.dims + _MORE_DIMS, MAX_DIMS, n_nodes - 1)
    if "dims" not in settings.chosen or settings.widened or dims == settings.dims:
        return None
    return replace(settings, dims=dims, widened=True)


def choose_components(clusters: int, n_nodes: int, by_site: bool = False) -> int:
    """Generous, since a community that is not round needs several, and spare ones stay empty."""
    return min(math.ceil(1.5 * clusters) + 8, max(n_nodes // (8 if by_site else 2), 1))
