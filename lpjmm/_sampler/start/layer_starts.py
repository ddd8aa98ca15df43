"""The extended model's first layout. From one map for all, a chain may never find a layer's own
groups: it lets that layer's weight of distance shrink instead."""

import numpy as np
from scipy.special import ndtri

from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.objective import Layout, objective_of
from lpjmm._sampler.start.search import unfold
from lpjmm._summaries.procrustes import rotations

_FEWEST_TIES = 1.5  # a node, in a layer that is to give a map by itself


def first_layout(problem: Problem, chain: int, rng: np.random.Generator) -> Layout:
    """The first chain starts from all positive layers, and the next from the densest in turn."""
    positive, (ties, non_ties) = problem.positive, problem.totals()
    objective = objective_of(problem.among(positive), rng)
    by_density = positive[np.argsort(-ties[positive], kind="stable")].tolist()
    leading = [layer for layer in by_density if ties[layer] >= _FEWEST_TIES * problem.n_nodes]
    if problem.settings.has_own_maps:
        return _with_own_maps(problem, unfold(objective, rng), leading, rng)
    if len(positive) > 1 and (turn := chain % (len(leading) + 1)):
        own = _alone(problem, leading[turn - 1], rng)
        alike = np.repeat([own.a, own.b, own.theta], len(positive), axis=1)
        found = objective.descend(Layout(own.z, *alike), 15, forgiving=True)
    else:
        found = unfold(objective, rng)
    # A negative layer starts with no regard to distance.
    a, b, theta = np.zeros((3, problem.n_layers))
    a[:] = ndtri((ties + 0.5) / (ties + non_ties + 1))
    a[positive], b[positive], theta[positive] = found.a, found.b, found.theta
    return Layout(found.z, a, b, theta)


def _alone(problem: Problem, layer: int, rng: np.random.Generator) -> Layout:
    return unfold(objective_of(problem.among(np.array([layer])), rng), rng)


def _with_own_maps(
    problem: Problem, shared: Layout, layers: list[int], rng: np.random.Generator
) -> Layout:
    centred = shared.z - shared.z.mean(axis=0)
    maps, a, b = shared.theta[:, None, None] * centred, shared.a.copy(), shared.b.copy()
    for layer in layers:
        own, tied = _alone(problem, layer, rng), problem.degrees()[layer] > 0
        z = own.theta * (own.z - own.z[tied].mean(axis=0))[tied]
        maps[layer, tied] = z @ rotations(z, centred[tied])
        a[layer], b[layer] = own.a[0], own.b[0]
    z = maps.mean(axis=0)
    return Layout(z, a, b, np.ones(len(maps)), departures=maps - z)
