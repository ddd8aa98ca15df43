"""The search for a start in the posterior's main mode. It sees only the observed data."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.cluster.hierarchy import linkage, to_tree
from scipy.sparse.csgraph import shortest_path
from scipy.special import ndtri

from lpjmm._post.procrustes import principal_axes
from lpjmm._sampler.surface import Layout, Surface
from lpjmm._types import Floats, Ints

_EXTRA_DIMS = 2
_SQUEEZES = (0.1, 0.4, 1.5, 8.0)
_RESTARTS = 3
_ROUNDS = 6
_GAIN = 0.3  # log units; less than this is the same mode found again
_CHUNK = 40_000  # cells scored at once: enough to hide Python's overhead, few enough for the cache


def find_start(surface: Surface, rng: np.random.Generator, checkpoint: Callable[[], None]) -> Layout:
    """Unfold the network in extra dimensions, then move clusters and nodes while that helps.

    `checkpoint` is called often, and may raise to stop the search.
    """
    hops = _hop_distances(surface)
    layouts = []
    for _ in range(_RESTARTS):
        checkpoint()
        layouts.append(_replace_nodes(surface, _squeeze(surface, hops, rng), rng))
    best = min(layouts, key=lambda layout: layout.cost)
    for _ in range(_ROUNDS):
        before = best.cost
        for cluster in _clusters(best.z, rng):
            checkpoint()
            best = _move_cluster(surface, best, cluster, rng)
        best = _replace_nodes(surface, best, rng)
        if best.cost > before - _GAIN:
            break
    return surface.descend(best, 200)


def _hop_distances(surface: Surface) -> Floats:
    hops = shortest_path(surface.problem.ties.any(axis=0), directed=False, unweighted=True)
    reachable = np.isfinite(hops)
    return np.where(reachable, hops, hops[reachable].max() + 1)


def _squeeze(surface: Surface, hops: Floats, rng: np.random.Generator) -> Layout:
    """In extra dimensions, clusters can pass round each other instead of sticking."""
    problem, dims = surface.problem, surface.problem.settings.dims
    squares = hops**2 - (hops**2).mean(axis=0)
    sketch = rng.standard_normal((problem.n_nodes, dims + _EXTRA_DIMS))
    z = (squares - squares.mean(axis=1, keepdims=True)) @ sketch
    z = 1.5 * z / (z.std() or 1) + 0.5 * rng.standard_normal(z.shape)
    ties, non_ties = (counts.sum(axis=(1, 2)) + 1 for counts in (problem.ties, problem.non_ties))
    flat = np.zeros(problem.n_layers)
    layout = Layout(z, ndtri(ties / (ties + non_ties)) + 3, flat, flat + 1)
    layout = surface.descend(layout, 30, forgiving=True)
    for squeeze in _SQUEEZES:
        layout = replace(layout, z=principal_axes(layout.z))
        layout = surface.descend(layout, 20, squeeze=squeeze, forgiving=True)
    return surface.descend(replace(layout, z=layout.z[:, :dims]), 80)


def _replace_nodes(surface: Surface, layout: Layout, rng: np.random.Generator) -> Layout:
    """Offer every node places all over the map, and move those that find a better one."""
    n_nodes, dims = layout.z.shape
    everyone = np.arange(n_nodes)
    places = layout.z[rng.integers(n_nodes, size=150)] + 1.5 * rng.standard_normal((150, dims))
    costs = _score(surface, layout, everyone, places[:, None], everyone)
    far = np.linalg.norm(places[:, None] - layout.z, axis=2) > 2
    costs = np.where(far, costs, np.inf)
    loss = costs.min(axis=0) - surface.cost_at(layout, everyone, layout.z[None], everyone)[0]
    targets = places[costs.argmin(axis=0)]
    # The rest of the layout has adapted to a misplaced node, so near misses are tried too.
    loss[surface.degree == 0] += 2
    for node in np.argsort(loss)[:6]:
        if loss[node] < 3:
            layout = _try(surface, layout, node[None], targets[node])
    return layout


def _clusters(z: Floats, rng: np.random.Generator) -> Iterator[Ints]:
    """The larger branches of a Ward tree, in random order."""
    _, branches = to_tree(linkage(z, "ward"), rd=True)
    for index in rng.permutation(np.arange(max(0, len(branches) - 19), len(branches) - 1)):
        if branches[index].count > 1:
            yield np.array(branches[index].pre_order())


def _move_cluster(surface: Surface, layout: Layout, cluster: Ints, rng: np.random.Generator) -> Layout:
    """Try the most promising of many mirror images and displacements of a cluster."""
    n_nodes, dims = layout.z.shape
    others = np.setdiff1d(np.arange(n_nodes), cluster)
    count = 60
    points = layout.z[cluster]
    normals = rng.standard_normal((count, 1, dims))
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    # Half of the mirrors turn the cluster over where it is; the rest send it across other nodes.
    pivots = layout.z[rng.choice(others, count)][:, None]
    pivots[: count // 2] = points.mean(axis=0)
    places = points - 2 * normals * ((points - pivots) * normals).sum(axis=2, keepdims=True)
    costs = _score(surface, layout, cluster, places, others).sum(axis=1)
    return _try(surface, layout, cluster, places[costs.argmin()])


def _score(surface: Surface, layout: Layout, nodes: Ints, places: Floats, others: Ints) -> Floats:
    step = max(1, _CHUNK // (len(nodes) * len(others)))
    parts = [places[start : start + step] for start in range(0, len(places), step)]
    return np.concatenate([surface.cost_at(layout, nodes, part, others) for part in parts])


def _try(surface: Surface, layout: Layout, nodes: Ints, places: Floats) -> Layout:
    """Move nodes and let the layout settle. Give up early on a move that is far behind."""
    z = layout.z.copy()
    z[nodes] = places
    trial = surface.descend(replace(layout, z=z), 12)
    if trial.cost < layout.cost + 25:
        trial = surface.descend(trial, 60)
    return trial if trial.cost < layout.cost else layout
