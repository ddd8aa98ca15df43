"""The parts of the rule for communities."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from lpjmm._base.seeding import seeded
from lpjmm._communities.gaps import line_between, split_at_gaps
from lpjmm._communities.lumps import split_lumps
from lpjmm._communities.splits import Graph, clarity, clearest
from lpjmm._summaries.label_matching import consensus_partition, membership_shares
from lpjmm._summaries.partitions import adjusted_rand


def planted(groups, size, outside):
    labels = np.repeat(range(groups), size)
    ends = np.array(np.triu_indices(len(labels), 1))
    weights = np.where(labels[ends[0]] == labels[ends[1]], 1, outside / groups)
    return Graph(len(labels), ends, weights), labels


def test_clarity_is_a_divergence_over_a_power_of_the_entropy():
    shares = np.array([[0.3, 0.05, 0.02], [0.05, 0.2, 0.03], [0.02, 0.03, 0.3]])
    sizes = shares.sum(axis=1)
    seen, chance = ([*inside, 1 - inside.sum()] for inside in (shares.diagonal(), sizes**2))
    expected = stats.entropy(seen, chance) / stats.entropy(sizes) ** 0.6
    assert clarity(shares, 0.6) == pytest.approx(expected)


@pytest.mark.parametrize("groups", [2, 7, 40])
@pytest.mark.parametrize("exponent", [0.4, 0.7])
def test_two_groups_or_forty_are_found(groups, exponent):
    graph, labels = planted(groups, 6, 0.2)
    with seeded(np.random.default_rng(0)):
        assert adjusted_rand(clearest(graph, exponent), labels) == 1
        assert clearest(graph, exponent, most=2).max() == 1


def test_the_search_finds_the_best_of_all_partitions_in_three():
    graph, _ = planted(3, 3, 0.5)
    noise = np.random.default_rng(0).uniform(0.5, 1.5, len(graph.weights))
    graph = Graph(9, graph.ends, graph.weights * noise)
    every = (np.array([0, *rest]) for rest in product(range(3), repeat=8))
    best = max(every, key=lambda labels: clarity(graph.shares(labels), 0.5))
    with seeded(np.random.default_rng(0)):
        assert adjusted_rand(clearest(graph, 0.5), best) == 1


@pytest.mark.parametrize(("distance", "count"), [(1, 1), (8, 2)])
def test_a_community_is_divided_only_at_a_gap(distance, count):
    (graph, halves), rng = planted(2, 20, 0.5), np.random.default_rng(0)
    z = rng.standard_normal((40, 4)) + np.outer(halves, [distance, 0, 0, 0])
    with seeded(rng):
        assert split_at_gaps(graph, z, np.zeros(40, int)).max() + 1 == count


def test_the_line_between_two_large_sets_in_single_precision_keeps_its_digits():
    first, second = (np.full((50_000, 5), place, np.float32) for place in (7.3, 7.2))
    assert line_between(first, second) == pytest.approx([0.1] * 5, abs=1e-6)


def test_random_draws_make_no_node_sure():
    draws = np.random.default_rng(0).integers(6, size=(200, 90))
    assert membership_shares(draws, np.repeat([0, 1, 2], [60, 20, 10])).table().max() < 0.55


def test_the_consensus_outvotes_each_draws_mistakes():
    rng, labels = np.random.default_rng(0), np.repeat(range(3), [20, 15, 10])
    wrong = rng.random((100, 45)) < 0.15
    draws = [rng.permutation(3)[(labels + mistakes) % 3] for mistakes in wrong]
    partition, shares = consensus_partition(np.array(draws))
    assert partition.tolist() == labels.tolist()
    np.testing.assert_allclose(shares.of(labels), 1 - wrong.mean(axis=0))


@pytest.mark.parametrize(
    ("between", "most", "count"), [(0.02, None, 10), (0.02, 8, 8), (0.5, None, 6)]
)
def test_an_outsized_community_is_divided_if_its_parts_are_strangers(between, most, count):
    graph, groups = planted(10, 6, 0.1)
    lumped = np.minimum(groups, 5)
    in_lump = (lumped[graph.ends] == 5).all(axis=0) & (graph.weights < 1)
    graph = Graph(60, graph.ends, np.where(in_lump, between, graph.weights))
    with seeded(np.random.default_rng(0)):
        found = split_lumps(graph, lumped, 0.5, most)
    assert found.max() + 1 == count
    assert all(len(set(found[groups == group])) == 1 for group in range(10))


def test_a_community_of_ordinary_size_is_no_remainder():
    graph, groups = planted(6, 6, 0.1)
    with seeded(np.random.default_rng(0)):
        assert adjusted_rand(split_lumps(graph, groups // 2, 0.5), groups // 2) == 1
