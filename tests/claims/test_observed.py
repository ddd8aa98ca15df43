"""The checks in the observed ties, against SciPy, NetworkX and brute force."""

import warnings
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from scipy import optimize, sparse, special, stats
from scipy.linalg import block_diag

import lpjmm
from benchmarks.claims.table import drawn
from lpjmm._observed.check import beats_shuffles
from lpjmm._observed.observed import Observed
from lpjmm._observed.pair_list import PairList
from lpjmm._observed.patterns import excess_modularity
from lpjmm._observed.ties import by_degree, middle_cut, separate_parts


def excess(graph):
    with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
        network = lpjmm.Network(nx.to_scipy_sparse_array(graph))
    return excess_modularity(Observed(network).layers, 0)


@pytest.mark.parametrize("seed", range(3))
def test_only_planted_groups_beat_rewired_networks(seed):
    assert excess(nx.planted_partition_graph(3, 20, 0.4, 0.05, seed)) > 6
    assert excess(nx.expected_degree_graph(np.geomspace(2, 25, 60), seed, False)) < 3


def test_the_same_holds_where_ties_are_too_many_to_swap():
    assert excess(nx.planted_partition_graph(4, 600, 0.025, 0.003, 1)) > 6
    assert excess(nx.expected_degree_graph(np.geomspace(3, 90, 2000), 1, False)) < 3


@pytest.mark.parametrize("graph", [nx.empty_graph(5), nx.complete_graph(5), nx.star_graph(5)])
def test_a_network_that_cannot_be_rewired_has_no_excess(graph):
    assert excess(graph) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_chances_by_degree_are_those_of_a_logistic_regression(seed):
    rng = np.random.default_rng(seed)
    cells = (rng.random((20, 20)) < 0.8) & ~np.eye(20, dtype=bool)
    tied = rng.random((20, 20)) < special.expit(
        rng.normal(0, 0.6, (20, 1)) + rng.normal(0, 0.6, 20)
    )

    def cost(effects):
        eta = effects[:20, None] + effects[20:]
        return (np.logaddexp(0, eta) - tied * eta)[cells].sum()

    best = optimize.minimize(cost, np.zeros(40)).x
    expected = special.expit(best[:20, None] + best[20:]) * cells
    ends = (pairs := PairList.of_all(20)).ends
    found = by_degree(pairs, tied[*ends], cells[*ends])
    np.testing.assert_allclose(found, expected[*ends], atol=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_shuffles_agree_with_every_permutation_within_strata(seed):
    rng, strata = np.random.default_rng(seed), np.array([0, 1, 0, 1, 0, 0, 0, 1])
    x = rng.normal(size=8) + 5 * strata
    y = x + rng.normal(0, seed / 4, 8)
    orders = [
        order for order in map(list, permutations(range(8))) if (strata[order] == strata).all()
    ]
    p_value = np.mean(x[orders] @ y >= x @ y - 1e-9)
    assert beats_shuffles(lambda order: x[order] @ y, strata, min(4 * p_value + 0.01, 0.99))
    assert p_value < 0.02 or not beats_shuffles(lambda order: x[order] @ y, strata, p_value / 5)


def test_shuffles_keep_their_level():
    samples = np.random.default_rng(1).lognormal(size=(300, 2, 30))
    passed = sum(
        beats_shuffles(lambda o, x=x, y=y: x[o] @ y, np.zeros(30), 0.05) for x, y in samples
    )
    assert stats.binomtest(passed, 300, 0.05).pvalue > 0.01


def test_scraps_are_no_parts_unless_the_design_makes_them():
    ring = np.roll(np.eye(8), 1, axis=1)
    pieces = ring, 1 - np.eye(2), np.zeros((1, 1))
    assert not separate_parts(lpjmm.Network(block_diag(*pieces))).any()
    two = block_diag(ring, *pieces)
    assert lpjmm.ari(separate_parts(lpjmm.Network(two)), np.repeat([0, 1, 2], [8, 8, 3])) == 1
    room = np.arange(19) >= 8
    marked = lpjmm.Network(two, impossible=room[:, None] != room)
    assert lpjmm.ari(separate_parts(marked), room) == 1


def test_weights_are_cut_nearest_to_their_middle():
    cases = [1, 1, 1, 2, 3], [1, 2, 2, 3, 3], [4, 4], [-np.inf, -np.inf, 1, 2]
    assert [middle_cut(np.array(weights)) for weights in cases] == [1, 2, None, None]


@pytest.mark.parametrize("seed", range(3))
def test_only_a_new_pattern_is_a_change_and_only_dislike_is_opposed(seed):
    names = "waves: busier", "waves: a street", "waves: a merger", "unmarked dislike"
    seen = [Observed(drawn(name, seed).network) for name in names]
    assert [one.change(0, 1).passed for one in seen] == [False, False, True, True]
    assert [one.opposed for one in seen] == [[], [], [], [1]]


@pytest.mark.parametrize(("groups", "shuns"), [(3, True), (3, False), (25, False)])
def test_unmarked_dislike_is_noticed_in_a_large_network_too(groups, shuns):
    size, rng = 3000, np.random.default_rng(groups)
    sources = rng.integers(size, size=5 * size)
    friends = [sources, rng.integers(size // groups, size=5 * size) * groups + sources % groups]
    friends[1][::10] = rng.integers(size, size=size // 2)
    others = rng.integers(size, size=(2, size))
    others = others[:, (np.not_equal(*others % groups)) | (not shuns)]
    layers = []
    for ends in (np.array(friends), others):
        ends = ends[:, ends[0] != ends[1]]
        half = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), (size, size))
        layers.append((half + half.T).sign())
    assert Observed(lpjmm.Network(layers)).opposed == [1] * shuns
