"""Reciprocity, weights and node effects, as the simulator draws them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lpjmm
from lpjmm._model.terms.reciprocity import draw_pairs
from tests.stan.cases import plain_terms


@pytest.mark.parametrize("reciprocity", [-1.5, 0, 2])
def test_pairs_are_drawn_from_their_four_outcomes(reciprocity):
    out, back = draw_pairs(
        *np.full((50_000, 2), [0.2, 0.6]).T, reciprocity, np.random.default_rng(0)
    )
    table = np.outer([0.8, 0.2], [0.4, 0.6]).ravel() * [1, 1, 1, np.exp(reciprocity)]
    assert stats.chisquare(np.bincount(2 * out + back), 50_000 * table / table.sum()).pvalue > 0.01


@given(st.lists(st.integers(1, 30), min_size=20, max_size=20))
def test_levels_keep_only_the_order_of_the_weights(values):
    weights = np.zeros((5, 5))
    weights[~np.eye(5, dtype=bool)] = values
    networks = (lpjmm.Network(weights > 0, directed=True, weights=w) for w in (weights, weights**3))
    plain, cubed = (plain_terms(one, weights=True).levels[0] for one in networks)
    assert plain.tolist() == cubed.tolist()
    assert (np.diff(plain[np.argsort(values)]) >= 0).all()
    assert len({*zip(values, plain, strict=True)}) == len(set(values))


def test_the_simulator_adds_each_term():
    def drawn(**terms):
        return lpjmm.simulate(80, a=1, theta=1, directed=True, seed=1, **terms)

    def returned(network):
        return (network.adjacency[0] * network.adjacency[0].T).sum() / network.adjacency.sum()

    active = drawn(node_effect_sd=0.8)
    assert np.corrcoef(active.truth.sender[0], active.adjacency[0].sum(axis=1))[0, 1] > 0.6
    assert returned(drawn(reciprocity=2)) > returned(drawn()) + 0.2
    weighted = drawn(weight_slope=1, impossible=np.tri(80))
    assert np.array_equal(weighted.weights > 0, weighted.adjacency == 1)
    assert weighted.impossible.sum() == 80 * 79 / 2
    assert not np.tril(weighted.adjacency[0] == 1).any()
