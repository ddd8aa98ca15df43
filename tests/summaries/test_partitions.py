"""The partition estimators against brute force and igraph's measures."""

from itertools import combinations

import igraph
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.cluster.hierarchy import cut_tree, linkage

import lpjmm
from lpjmm._summaries import partitions, variation
from lpjmm._summaries.label_matching import membership_shares

SEEDS = st.integers(0, 10**6)


def noisy_draws(seed, nodes=6, count=15, noise=0.3):
    rng = np.random.default_rng(seed)
    flips = rng.random((count, nodes)) < noise
    return np.where(flips, rng.integers(4, size=flips.shape), rng.integers(3, size=nodes))


def every_partition(nodes):
    found = [[0]]
    for _ in range(nodes - 1):
        found = [[*labels, label] for labels in found for label in range(max(labels) + 2)]
    return np.array(found)


def together(labels):
    return np.array([first == second for first, second in combinations(labels, 2)], dtype=float)


def binder_loss(labels, draws):
    return np.mean([abs(together(labels) - together(draw)).sum() for draw in draws])


def pear_loss(labels, draws):
    own, shares = together(labels), np.mean([together(draw) for draw in draws], axis=0)
    chance = own.sum() * shares.mean()
    return -(own @ shares - chance) / ((own.sum() + shares.sum()) / 2 - chance)


def vi_loss(labels, draws):
    return np.mean([igraph.compare_communities(list(labels), list(d), "vi") for d in draws])


TREE_CUTS = [(partitions.max_pear, pear_loss, 3), (partitions.min_binder, binder_loss, 5)]


@pytest.mark.parametrize(("estimator", "loss", "cap"), TREE_CUTS)
@settings(max_examples=15)
@given(SEEDS)
def test_tree_estimators_pick_the_best_cut(estimator, loss, cap, seed):
    draws = noisy_draws(seed, nodes=20, noise=0.6)
    shares = np.mean([together(draw) for draw in draws], axis=0)
    tree = linkage(1 - shares, "average")
    tree[:, 2] = np.arange(len(tree))  # so that merges at equal heights are cut in order
    best = min(loss(cut, draws) for cut in cut_tree(tree, range(1, cap + 1)).T)
    assert loss(estimator(partitions.similarity(draws), 1), draws) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(4))
def test_all_three_find_the_global_optimum_of_a_clear_posterior(seed):
    draws = noisy_draws(seed, noise=0.15)
    shares = partitions.similarity(draws)
    for found, loss in [
        (partitions.max_pear(shares, 4), pear_loss),
        (partitions.min_binder(shares, 4), binder_loss),
        (variation.greedy_epl(draws, np.random.default_rng(seed)), vi_loss),
    ]:
        assert loss(found, draws) == pytest.approx(min(loss(p, draws) for p in every_partition(6)))


@settings(max_examples=15)
@given(SEEDS)
def test_greedy_ends_at_a_local_and_refined_at_the_global_optimum(seed):
    draws, rng = noisy_draws(seed, noise=0.6), np.random.default_rng(seed)
    greedy = variation.greedy_epl(draws, rng)
    moves = [
        np.where(np.arange(6) == node, label, greedy) for node in range(6) for label in range(6)
    ]
    assert vi_loss(greedy, draws) <= min(vi_loss(move, draws) for move in moves) + 1e-9
    best = min(vi_loss(labels, draws) for labels in every_partition(6))
    assert vi_loss(variation.refined(draws, [greedy], rng), draws) == pytest.approx(best)


@settings(max_examples=15)
@given(SEEDS)
def test_refined_is_the_best_partition_within_the_limit_on_groups(seed):
    rng = np.random.default_rng(seed)
    draws, most = rng.integers(5, size=(12, 6)), 1 + seed % 3
    found = variation.refined(draws, [np.arange(6)], rng, most)
    best = min(vi_loss(labels, draws) for labels in every_partition(6) if max(labels) < most)
    assert found.max() < most
    assert vi_loss(found, draws) == pytest.approx(best)


def test_maxpear_handles_a_certain_single_group():
    assert partitions.max_pear(np.ones((5, 5)), 3).tolist() == [0] * 5


@given(SEEDS)
def test_measures_match_igraph(seed):
    first, second = noisy_draws(seed, nodes=30, count=2).tolist()
    assert lpjmm.ari(first, second) == pytest.approx(
        igraph.compare_communities(first, second, "adjusted_rand")
    )
    bits = variation.distances(np.array([first]), np.array(second))[0]
    assert bits * np.log(2) == pytest.approx(igraph.compare_communities(first, second, "vi"))


@given(SEEDS)
def test_the_credible_ball_is_the_smallest_with_its_mass(seed):
    draws = noisy_draws(seed, nodes=12, count=40)
    radius, farthest, coarsest, finest = variation.credible_ball(draws, draws[0], 0.9)
    bits = np.array([vi_loss(draws[0], [draw]) for draw in draws]) / np.log(2)
    assert (bits < radius - 1e-9).mean() < 0.9 <= (bits <= radius + 1e-9).mean()
    assert vi_loss(draws[0], [farthest]) / np.log(2) == pytest.approx(radius)
    sizes = [len(set(draw)) for draw in draws[bits <= radius + 1e-9]]
    assert (coarsest.max() + 1, finest.max() + 1) == (min(sizes), max(sizes))


def test_membership_ignores_label_switching():
    draws = np.array(
        [[0, 0, 0, 1, 1, 1], [1, 1, 1, 0, 0, 0], [2, 2, 0, 0, 0, 0], [1, 1, 1, 2, 2, 2]]
    )
    assert membership_shares(draws, draws[0]).table()[:, 0].tolist() == [1, 1, 0.75, 0, 0, 0]
