"""The extended model's first layout. From one map for all, a chain may never find a layer's own
groups: it lets that layer's weight of distance shrink instead."""

import numpy as np
from scipy.special import ndtri

from lpjmm._base.types import Ints
from lpjmm._model.settings import EXTENDED
from lpjmm._network.limits import ALL_PAIRS
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.objective import Layout, objective_of
from lpjmm._sampler.start.search import unfold
from lpjmm._sampler.start.springs import spring_layout
from lpjmm._summaries.procrustes import centred_by_site, rotations

_FEWEST_TIES = 1.5  # a node, in a layer that is to give a map by itself


def first_layout(problem: Problem, chain: int, rng: np.random.Generator) -> Layout:
    """The first chain starts from all positive layers, and the next from the densest in turn."""
    positive, (ties, non_ties) = problem.positive, problem.totals()
    by_density = positive[np.argsort(-ties[positive], kind="stable")].tolist()
    leading = [layer for layer in by_density if ties[layer] >= _FEWEST_TIES * problem.n_nodes]
    own_maps = problem.settings.has_own_maps
    is_large = problem.n_nodes > ALL_PAIRS and not problem.settings.by_site
    if is_large and problem.settings.model == EXTENDED and not own_maps:
        found = spring_layout(problem.among(positive), rng)
    elif len(positive) > 1 and not own_maps and (turn := chain % (len(leading) + 1)):
        objective = objective_of(problem.among(positive), rng)
        own = _alone(problem, np.array([leading[turn - 1]]), rng)
        alike = np.repeat([own.a, own.b, own.theta], len(positive), axis=1)
        found = objective.descend(Layout(own.z, *alike), 15, forgiving=True)
    else:
        found = _alone(problem, positive, rng)
    # A negative layer starts with no regard to distance.
    a, b, theta = np.zeros((3, problem.n_layers))
    a[:] = ndtri((ties + 0.5) / (ties + non_ties + 1))
    a[positive], b[positive], theta[positive] = found.a, found.b, found.theta
    shared = Layout(found.z, a, b, theta)
    return _with_own_maps(problem, shared, leading, rng) if own_maps else shared


def _alone(problem: Problem, layers: Ints, rng: np.random.Generator) -> Layout:
    return unfold(objective_of(problem.among(layers), rng), rng)


def _with_own_maps(
    problem: Problem, shared: Layout, leading: list[int], rng: np.random.Generator
) -> Layout:
    centred, map_of = centred_by_site(shared.z, problem.sites), problem.data["map_of"] - 1
    a, b, theta = shared.a.copy(), shared.b.copy(), shared.theta.copy()
    on_map = [problem.positive[map_of[problem.positive] == n] for n in range(map_of.max() + 1)]
    scales = np.array([theta[layers].mean() for layers in on_map])
    maps, theta = scales[:, None, None] * centred, theta / scales[map_of]
    for number in dict.fromkeys(map_of[leading]):
        layers = on_map[number]
        own, has_tie = _alone(problem, layers, rng), problem.degrees()[layers].any(axis=0)
        for site in problem.sites:
            if len(tied := site.start + np.flatnonzero(has_tie[site])):
                z = own.z[tied] - own.z[tied].mean(axis=0)
                maps[number, tied] = z @ rotations(z, centred[tied])
        a[layers], b[layers], theta[layers] = own.a, own.b, own.theta
    z = maps.mean(axis=0)
    return Layout(z, a, b, theta, departures=(maps - z)[map_of])
