"""Lists and counts of a layer's pairs, against its matrix."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lpjmm
from lpjmm._network import unobserved
from lpjmm._network.layer import Layer, PairSet
from lpjmm._network.unobserved import Tallies, blocks_of, missing_cells, most_stretches, stretches

SEEDS, SIZE = st.integers(0, 10**6), 14
APART = ~np.eye(SIZE, dtype=bool)


def random_layer(rng, listed=0.1):
    kind, cells = rng.integers(3), np.arange(SIZE**2)
    groups = [None, rng.permutation(SIZE) % 3, np.sort(rng.permutation(SIZE) % 2)][kind]
    allowed = cells[PairSet(SIZE, groups, kind == 2).holds(cells)]
    roles = rng.choice(4, len(allowed), p=[0.8 - 2 * listed, 0.2, listed, listed])
    ties, missing, excluded = (allowed[roles == role] for role in (1, 2, 3))
    silent, unseen = (np.flatnonzero(rng.random(SIZE) < 0.2) for _ in range(2))
    return Layer(
        True, PairSet(SIZE, groups, kind == 2, excluded), ties, None, missing, silent, unseen
    )


@given(SEEDS, st.booleans())
def test_stretches_cover_the_unobserved_pairs_and_do_not_touch(seed, both_ways):
    layer, covered = random_layer(np.random.default_rng(seed)), np.zeros((SIZE, SIZE), int)
    for row, first, last in (found := stretches(layer, both_ways)):
        covered[row, first : last + 1] += 1
    expected = np.isnan(layer.adjacency()) & (both_ways | np.tri(SIZE, k=-1, dtype=bool))
    np.testing.assert_array_equal(covered, expected)
    assert len(found) == (np.diff(covered, prepend=0) == 1).sum()
    assert len(found) <= most_stretches(layer) + len(layer.ties) + 2 * SIZE


@given(SEEDS)
def test_missing_cells_and_outcomes_are_those_of_the_matrix(seed):
    layer = random_layer(np.random.default_rng(seed))
    ties = layer.adjacency()
    assert [*missing_cells(layer)] == [
        *np.flatnonzero(np.isnan(ties) & ~layer.possible.ruled_out())
    ]
    np.testing.assert_array_equal(layer.outcomes(np.flatnonzero(APART)), ties[APART])


@given(SEEDS, st.integers(1, 3))
def test_tallies_count_the_observed_pairs(seed, n_parts):
    layer = random_layer(rng := np.random.default_rng(seed))
    labels, parts = rng.permutation(SIZE) % 5 - 1, rng.integers(n_parts, size=SIZE)
    members = 1 * (labels[:, None] == range(4))
    expected = (
        members.T @ (~np.isnan(layer.adjacency()) & APART & (parts[:, None] == parts)) @ members
    )
    found = Tallies.of(layer, labels, parts)
    np.testing.assert_array_equal(found.table(), expected)
    np.testing.assert_array_equal(found.within(), expected.diagonal())
    np.testing.assert_array_equal([*map(found.sums, (0, 1))], [*map(expected.sum, (0, 1))])


@pytest.mark.parametrize("across", [False, True])
def test_blocks_need_no_matrix(monkeypatch, across):
    absent, groups = np.array([3, 9]), np.arange(SIZE) // 7
    layer = Layer(
        False, PairSet(SIZE, groups, across), absent[:0], None, absent[:0], absent, absent
    )
    exact = blocks_of([layer], np.arange(SIZE))
    monkeypatch.setattr(unobserved, "MAX_NODES", 0)
    assert lpjmm.ari(blocks_of([layer], np.arange(SIZE)), exact) == 1
    assert exact.max() == 3 - across
