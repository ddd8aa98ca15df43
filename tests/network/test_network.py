import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats

import lpjmm

RING = np.roll(np.eye(5), 1, axis=1)
AGE = [30, 41, 52, 25, 60]


def test_direction_follows_symmetry():
    network = lpjmm.Network([RING, sparse.csr_array(RING + RING.T)], AGE)
    assert network.directed == (True, False)
    assert network.layers == ("layer1", "layer2")


def test_a_sparse_matrix_is_checked_without_a_full_one():
    chain = sparse.eye_array(100_000, k=1)
    network = lpjmm.Network(
        chain + chain.T, weights=3 * (chain + chain.T), impossible=chain @ chain
    )
    assert "undirected, 99999 ties, density 0.000, 0 missing pairs, 99998 impossible" in str(
        network
    )
    with pytest.raises(lpjmm.InputError, match=r"limit is 5,000.*give lists"):
        _ = network.adjacency


def test_labelled_input_is_matched_by_id():
    frame = pd.DataFrame(RING, list("abcde"), list("abcde"))
    network = lpjmm.Network(frame[list("edcba")], pd.Series(AGE, list("abcde"))[::-1])
    np.testing.assert_array_equal(network.adjacency[0], RING)
    assert network.attribute.tolist() == AGE


def test_self_loops_are_reported_and_the_input_is_untouched():
    looped = RING + np.eye(5)
    with pytest.warns(lpjmm.InputWarning, match="5 self-loop"):
        assert lpjmm.Network(looped).adjacency.sum() == 5
    assert looped.sum() == 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"adjacency": np.zeros((4, 5))}, "square"),
        ({"adjacency": [[0, 1], [1]]}, "square"),
        ({"adjacency": np.eye(3)}, "at least 4"),
        ({"adjacency": sparse.eye_array(10**6)}, "limit is 500,000"),
        ({"adjacency": np.broadcast_to(0.0, (5, 5000, 5000))}, "fewer layers"),
        ({"adjacency": 2 * RING}, "threshold"),
        ({"adjacency": np.full((5, 5), "x")}, "numbers"),
        ({"adjacency": np.full((5, 5), np.nan)}, "nothing observed"),
        ({"directed": False}, "none back"),
        ({"directed": "yes"}, "directed must be"),
        ({"nodes": list("abcda")}, "duplicate"),
        ({"layers": ["a", "b"]}, "1 names"),
        ({"attribute": [1] * 5}, "constant"),
        ({"attribute": list("abcde")}, "numeric"),
        ({"attribute": [1, 2, 3, 4, np.inf]}, "finite"),
        ({"attribute": [1, 2]}, "each of 5 nodes"),
        ({"attribute": pd.Series(AGE, list("abcde"))}, "index of attribute"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(lpjmm.InputError, match=message):
        lpjmm.Network(**{"adjacency": RING} | arguments)


def test_several_columns_become_their_first_component():
    columns = np.random.default_rng(0).normal(size=(5, 3)) * [1, 10, 100]
    left, sizes, _ = np.linalg.svd(stats.zscore(columns, ddof=1))
    network = lpjmm.Network(RING, columns)
    np.testing.assert_allclose(abs(network.attribute), abs(left[:, 0] * sizes[0]))
    assert f"{sizes[0] ** 2 / (sizes**2).sum():.0%}" in network.notes[0]


@given(st.integers(8, 30), st.floats(0, 0.9), st.integers(0, 99))
def test_mask_hides_the_share_and_nothing_else(nodes, share, seed):
    network = lpjmm.simulate(nodes, a=8, directed=[False, True], seed=seed)
    masked = network.mask(share, seed=seed)
    hidden, pairs = np.isnan(masked.adjacency), nodes * (nodes - 1)
    assert hidden.sum(axis=(1, 2)).tolist() == [2 * round(share * pairs / 2), round(share * pairs)]
    assert (hidden[0] == hidden[0].T).all()
    assert (masked.adjacency == network.adjacency)[~hidden].all()
    np.testing.assert_array_equal(masked.adjacency, network.mask(share, seed=seed).adjacency)


def test_simulated_ties_follow_the_probit():
    network = lpjmm.simulate(300, a=1, b=-0.5, theta=0.7, directed=True, seed=1)
    z, x, off = network.truth.positions, network.attribute, ~np.eye(300, dtype=bool)
    p = stats.norm.cdf(1 - 0.5 * abs(x[:, None] - x) - 0.7 * np.linalg.norm(z[:, None] - z, axis=2))
    for cells in (off & (p < 0.2), off & (p >= 0.2)):
        assert network.adjacency[0][cells].mean() == pytest.approx(p[cells].mean(), abs=0.015)


@pytest.mark.parametrize(
    "options", [{"a_variance": 0}, {"phi_lower": 1}, {"mu_mean": "x"}, {"theta_rate": np.nan}]
)
def test_impossible_priors_are_refused(options):
    with pytest.raises(lpjmm.InputError, match=next(iter(options))):
        lpjmm.Priors(**options)
