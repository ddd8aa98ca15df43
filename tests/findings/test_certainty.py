"""Noise must not pass for communities, whichever model is fitted."""

from pathlib import Path

import numpy as np
import pytest

import lpjmm
from benchmarks.networks.simulated import blocks
from lpjmm._communities.mixture_doubt import doubt_borders

CASES = Path(__file__).parents[1] / "data" / "cases"


@pytest.mark.slow
def test_coin_flips_have_one_community_and_no_sure_group(quick_fit):
    network = lpjmm.read_network(CASES / "coin_flips.csv", CASES / "coin_flips_people.csv", "score")
    fit = quick_fit(network, groups=5, warmup=200, draws=200)
    members = fit.membership()
    assert (fit.communities() == 1).all()
    assert members["certainty"].max() < 0.8
    np.testing.assert_allclose(members.filter(like="p_group").max(axis=1), members["certainty"])


@pytest.mark.slow
def test_busy_and_quiet_nodes_are_not_communities(quick_fit):
    fit = quick_fit(blocks(20, 100, 1, 25, degree_spread=0.7)[0], "lpcm", groups=2)
    assert (fit.communities() == 1).all()
    with pytest.warns(UserWarning, match="no evidence of communities"):
        fit.membership()


@pytest.mark.parametrize(
    ("apart", "backed", "sure"), [(0, False, False), (0, True, True), (9, False, True)]
)
def test_a_border_needs_a_gap_or_the_mixtures_backing(apart, backed, sure):
    rng = np.random.default_rng(1)
    cloud = rng.normal(size=(200, 2))
    halves = 1 * (cloud[:, 0] > np.median(cloud[:, 0]))
    cloud[:, 0] += apart * halves
    components = rng.integers(2, size=(50, 200)) + 2 * halves * backed
    shares = doubt_borders(np.eye(2)[halves], halves, cloud, components)
    assert (shares.argmax(axis=1) == halves).all()
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    assert (shares.max(axis=1) == 1).all() if sure else shares.max() < 0.85


@pytest.mark.slow
def test_blended_groups_leave_few_nodes_sure(quick_fit):
    fit = quick_fit(lpjmm.datasets.simulation(3), groups=5, warmup=200, draws=200)
    assert (fit.membership()["certainty"] > 0.9).sum() < 10
    assert (fit.membership("communities")["certainty"] > 0.9).sum() < 25
