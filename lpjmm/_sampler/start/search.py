"""The search for a start in the posterior's main mode. It sees only the observed data."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import linkage, to_tree
from scipy.special import ndtri

from lpjmm._base.types import Floats, Ints
from lpjmm._sampler.start.objective import Layout, Objective
from lpjmm._sampler.start.pair_lists import SampledPairs
from lpjmm._summaries.procrustes import principal_axes

_EXTRA_DIMS = 2
_SQUEEZES = (0.03, 0.1, 0.2, 0.4, 0.8, 2.0, 8.0)
_RESTARTS = 10
_AGREEING_RESTARTS = 4
_ROUNDS = 5
_MIRRORS = 24
_REFOLDS, _RIVAL = 6, 10  # log units within which another fold suggests that there are more
_GAIN = 0.3  # log units; less than this is the same mode found again
_ROUND_GAIN = 2.0  # about one node's place. After a round that gains less, the next seldom gains.
_LOOSE_DEGREE = 4  # with fewer ties a node, NUTS changes a fold by itself
_CHUNK = 40_000  # cells scored at once: enough to hide Python's overhead, few enough for the cache
_REMEMBERED = 64
_recent: dict[tuple[bytes, str], tuple[Layout, Mapping[str, Any]]] = {}


def find_start(
    objective: Objective, rng: np.random.Generator, checkpoint: Callable[[], None]
) -> Layout:
    """Unfold the network in extra dimensions, then move clusters and nodes while that helps.

    `checkpoint` is called often, and may raise to stop the search. Fits with one seed that differ
    only in their groups or the attribute's process would repeat it exactly, so it is remembered.
    """
    key = objective.identity(), repr(rng.bit_generator.state)
    if (known := _recent.get(key)) is None:
        known = _search(objective, rng, checkpoint), rng.bit_generator.state
        if len(_recent) >= _REMEMBERED:
            _recent.clear()
        _recent[key] = known
    layout, rng.bit_generator.state = known
    return layout


def _search(
    objective: Objective, rng: np.random.Generator, checkpoint: Callable[[], None]
) -> Layout:
    if isinstance(objective.pairs, SampledPairs):  # the moves below visit all pairs
        return min((unfold(objective, rng) for _ in range(2)), key=lambda layout: layout.cost)
    layouts = []
    for _ in range(_RESTARTS):
        checkpoint()
        layouts.append(unfold(objective, rng))
        best = min(layouts, key=lambda layout: layout.cost)
        if sum(layout.cost < best.cost + _GAIN for layout in layouts) == _AGREEING_RESTARTS:
            break
    for _ in range(_ROUNDS):
        before = best.cost
        best = _replace_nodes(objective, best, rng)
        for part in _parts(best.z, rng):
            checkpoint()
            best = _move_part(objective, best, part, rng)
            if max(layout.cost for layout in layouts) > best.cost + _GAIN:  # a rugged landscape
                best = _refold(objective, best, part, rng)
        if best.cost > before - _ROUND_GAIN:
            break
    return objective.descend(best, 200)


def unfold(objective: Objective, rng: np.random.Generator) -> Layout:
    """Lay out in extra dimensions, where clusters can pass round each other, and squeeze down."""
    problem, dims = objective.problem, objective.problem.settings.dims
    z = objective.pairs.sketch(rng.standard_normal((problem.n_nodes, dims + _EXTRA_DIMS)))
    z = 1.5 * z / (z.std() or 1) + 0.5 * rng.standard_normal(z.shape)
    ties, non_ties = (2 * counts + 1 for counts in problem.totals())
    flat = np.zeros(problem.n_layers)
    layout = Layout(z, ndtri(ties / (ties + non_ties)) + 3, flat, flat + 1)
    layout = objective.descend(layout, 30, forgiving=True)
    for squeeze in _SQUEEZES:
        layout = replace(layout, z=principal_axes(layout.z))
        layout = objective.descend(layout, 20, squeeze=squeeze, forgiving=True)
    return objective.descend(replace(layout, z=layout.z[:, :dims]), 80)


def _replace_nodes(objective: Objective, layout: Layout, rng: np.random.Generator) -> Layout:
    """Offer every node places all over the map, and move those that find a better one."""
    n_nodes, dims = layout.z.shape
    everyone = np.arange(n_nodes)
    places = layout.z[rng.integers(n_nodes, size=150)] + 1.5 * rng.standard_normal((150, dims))
    costs = _score(objective, layout, everyone, places[:, None], everyone)
    far = np.linalg.norm(places[:, None] - layout.z, axis=2) > 2
    costs = np.where(far, costs, np.inf)
    loss = costs.min(axis=0) - objective.cost_at(layout, everyone, layout.z[None], everyone)[0]
    targets = places[costs.argmin(axis=0)]
    # The rest of the layout has adapted to a misplaced node, so near misses are tried too.
    loss[objective.degree == 0] += 2
    for node in np.argsort(loss)[:6]:
        if loss[node] < 3:
            layout = _try(objective, layout, node[None], targets[node])
    return layout


def _parts(z: Floats, rng: np.random.Generator) -> list[Ints]:
    """The larger branches of a Ward tree and a few halves of the map, in random order."""
    _, branches = to_tree(linkage(z, "ward"), rd=True)
    parts = [np.array(branch.pre_order()) for branch in branches[-19:-1] if branch.count > 1]
    parts += [np.argsort(z @ way)[: len(z) // 2] for way in rng.standard_normal((4, z.shape[1]))]
    return [parts[index] for index in rng.permutation(len(parts))]


def _move_part(
    objective: Objective, layout: Layout, part: Ints, rng: np.random.Generator
) -> Layout:
    """Try a part's most promising mirror image where it is, and its most promising elsewhere."""
    n_nodes, dims = layout.z.shape
    others = np.setdiff1d(np.arange(n_nodes), part)
    for elsewhere in (False, True):
        points = layout.z[part]
        normals = rng.standard_normal((_MIRRORS, 1, dims))
        normals /= np.linalg.norm(normals, axis=2, keepdims=True)
        centre = points.mean(axis=0)
        pivots = layout.z[rng.choice(others, _MIRRORS)][:, None] if elsewhere else centre
        places = points - 2 * normals * ((points - pivots) * normals).sum(axis=2, keepdims=True)
        costs = _score(objective, layout, part, places, others).sum(axis=1)
        layout = _try(objective, layout, part, places[costs.argmin()])
    return layout


def _refold(objective: Objective, layout: Layout, part: Ints, rng: np.random.Generator) -> Layout:
    """Crumple a part and let it spread out again; several times, if it has rival folds."""
    if not 4 <= len(part) <= len(layout.z) / 3 or objective.degree[part].mean() < _LOOSE_DEGREE:
        return layout
    has_rivals = False
    for _ in range(_REFOLDS):
        z = layout.z.copy()
        z[part] = z[part].mean(axis=0) + 0.3 * rng.standard_normal(z[part].shape)
        trial = objective.descend(objective.descend(replace(layout, z=z), 25, forgiving=True), 20)
        if trial.cost < layout.cost + 2 * _RIVAL:
            trial = objective.descend(trial, 60)
        has_rivals |= _GAIN < abs(trial.cost - layout.cost) < _RIVAL
        layout = min(layout, trial, key=lambda one: one.cost)
        if not has_rivals:
            break
    return layout


def _score(
    objective: Objective, layout: Layout, nodes: Ints, places: Floats, others: Ints
) -> Floats:
    step = max(1, _CHUNK // (len(nodes) * len(others)))
    parts = [places[start : start + step] for start in range(0, len(places), step)]
    return np.concatenate([objective.cost_at(layout, nodes, part, others) for part in parts])


def _try(objective: Objective, layout: Layout, nodes: Ints, places: Floats) -> Layout:
    """Move nodes and let the layout settle. Give up early on a move that is far behind."""
    z = layout.z.copy()
    z[nodes] = places
    trial = objective.descend(replace(layout, z=z), 12)
    if trial.cost < layout.cost + 25:
        trial = objective.descend(trial, 60)
    return trial if trial.cost < layout.cost else layout
