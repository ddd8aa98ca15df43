"""The blocks of the attribute's approximate process, against the exact one."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from lpjmm._sampler.problem.neighbours import process_sets


def signed_sets(z):
    data = process_sets([slice(0, len(z))], z, np.random.default_rng(0))
    return [(data["members"][first - 1 : last] - 1, sign) for first, last, sign in data["sets"]]


@pytest.mark.parametrize("nodes", [5, 104, 105, 169, 400])
@pytest.mark.parametrize("spread", [0, 1])
def test_every_node_counts_once(nodes, spread):
    z = spread * np.random.default_rng(nodes).standard_normal((nodes, 3))
    counts = sum(sign * np.bincount(members, minlength=nodes) for members, sign in signed_sets(z))
    assert (counts == 1).all()


@pytest.mark.parametrize("seed", range(3))
def test_blocks_from_a_rough_layout_lose_little(seed):
    rng = np.random.default_rng(seed)
    z = 1.6 * rng.standard_normal((12, 4))[rng.integers(12, size=600)]
    z += 0.35 * rng.standard_normal(z.shape)
    covariance = np.exp(-0.3 * cdist(z, z)) + 0.3 * np.eye(600)
    sets = signed_sets(z + 0.25 * rng.standard_normal(z.shape))
    blocked = sum(sign * np.linalg.slogdet(covariance[np.ix_(m, m)])[1] for m, sign in sets)
    divergence = (blocked - np.linalg.slogdet(covariance)[1]) / 2  # Kullback and Leibler's
    assert 0 < divergence < 3
