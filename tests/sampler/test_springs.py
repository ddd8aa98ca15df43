"""A large network's first layout."""

import numpy as np
import pytest
from scipy import optimize
from scipy.spatial.distance import cdist
from scipy.special import log_ndtr

import lpjmm
from benchmarks.harness import extended_terms
from benchmarks.networks.simulated import blocks
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.springs import sharp_map, spring_layout


@pytest.fixture(scope="module")
def planted():
    network, groups = blocks(1, 400, 4, 8, 0.1, degree_spread=0.5)
    problem = Problem.of(extended_terms(network, dims=3))
    return problem, groups, spring_layout(problem, np.random.default_rng(1))


def test_springs_put_groups_apart(planted):
    problem, groups, _ = planted
    z = sharp_map(problem, np.random.default_rng(1))
    centres = [z[groups == group].mean(axis=0) for group in np.unique(groups)]
    assert lpjmm.ari(cdist(z, centres).argmin(axis=1), groups) > 0.9


def test_the_blurred_map_has_the_scale_that_fits_all_pairs_best(planted):
    problem, _, layout = planted
    activity = problem.activity(problem.degrees()[0])
    signs, upper = -np.ones((problem.n_nodes,) * 2), np.triu_indices(problem.n_nodes, 1)
    signs[*problem.ties[:0:-1]] = 1

    def cost(point):
        eta = point[0] + activity[:, None] + activity - point[1] * cdist(layout.z, layout.z)
        return -log_ndtr((signs * eta)[upper]).sum()

    best = optimize.minimize(cost, [0, 1], method="Nelder-Mead", tol=0.005).x
    np.testing.assert_allclose([*layout.a, *layout.theta], best, atol=0.05)
