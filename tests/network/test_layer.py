"""A layer's lists against matrices that are filled in cell by cell."""

from itertools import permutations

import numpy as np
import pytest

from lpjmm._network.layer import Layer, PairSet


@pytest.mark.parametrize("seed", range(60))
def test_lists_give_the_matrix_and_its_counts(seed):
    rng = np.random.default_rng(seed)
    size, kind = int(rng.integers(4, 10)), ("all", "within", "across")[seed % 3]
    groups = None if kind == "all" else rng.permutation(size) % (2 if kind == "across" else 3)
    silent, unseen = (np.flatnonzero(rng.random(size) < 0.2) for _ in range(2))
    expected, cells = np.zeros((size, size)), {state: [] for state in "tmxn"}
    ruled_out = np.zeros((size, size), bool)
    for i, j in permutations(range(size), 2):
        if groups is not None and (groups[i] == groups[j]) == (kind == "across"):
            state = "x"
        else:
            cells[state := rng.choice(list("tmxnn"))].append(i * size + j)
        ruled_out[i, j] = state == "x"
        unknown = state in "mx" or i in silent or j in unseen
        expected[i, j] = 1 if state == "t" else np.nan if unknown else 0
    ties, missing, excluded = (np.array(cells[state], int) for state in "tmx")
    possible = PairSet(size, groups, kind == "across", excluded)
    layer = Layer(True, possible, ties, ties + 1.0, missing, silent, unseen)

    np.testing.assert_array_equal(layer.adjacency(), expected)
    np.testing.assert_array_equal(possible.ruled_out(), ruled_out)
    weights = expected * (np.arange(size**2).reshape(size, size) + 1)
    np.testing.assert_array_equal(layer.weight_matrix(), weights)
    assert possible.count() == size * (size - 1) - ruled_out.sum()
    assert layer.count_missing() == (np.isnan(expected) & ~ruled_out).sum()
    observed = ~np.isnan(expected) & ~np.eye(size, dtype=bool)
    np.testing.assert_array_equal(layer.is_observed(np.arange(size**2)), observed.ravel())
    order = rng.permutation(size)
    np.testing.assert_array_equal(layer.reordered(order).weight_matrix(), weights[order][:, order])
    assert layer.with_arrays(expected, weights, ruled_out).possible is possible
    again = Layer(True, PairSet(size), ties[:0]).with_arrays(expected, weights, ruled_out)
    assert again.count_missing() == layer.count_missing()
    np.testing.assert_array_equal(again.weight_matrix(), weights)
