import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lpjmm

METHODS = ("maxpear", "minbinder", "greedy_epl")
TRUTH = np.repeat([1, 2, 3], [9, 8, 7])


def noisy(rng, count=80):
    """With other labels in every draw, and a tenth of the nodes astray."""
    draws = np.array([rng.permutation(3)[TRUTH - 1] for _ in range(count)])
    return np.where(rng.random(draws.shape) < 0.1, rng.integers(3, size=draws.shape), draws)


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from(METHODS), st.integers(-5, 500))
def test_clear_groups_are_found_under_any_labels(seed, method, shift):
    draws = 7.0 * noisy(np.random.default_rng(seed)) + shift
    found = lpjmm.estimate_groups(draws, method, resamples=2, seed=seed)
    assert found.labels.tolist() == TRUTH.tolist()
    assert found.resampled.tolist() == [TRUTH.tolist()] * 2


@pytest.mark.parametrize("method", METHODS)
def test_resamples_doubt_a_node_that_changes_sides_once(method):
    """Draw by draw its lead would look sure: 55% of 1,200 is 3.5 standard errors."""
    draws = np.tile(TRUTH, (1200, 1))
    draws[660:, 0] = 2
    found = lpjmm.estimate_groups(draws, method, resamples=40, seed=1)
    stays = found.resampled[:, 0] == found.resampled[:, 1]
    assert found.labels[0] == found.labels[1]
    assert 0.5 < stays.mean() < 0.9


@pytest.mark.parametrize(
    ("draws", "words"),
    [
        ([1, 2, 3], "shape"),
        ([[1, 2], [1]], "whole numbers"),
        ([["a", "b"]], "whole numbers"),
        ([[1, np.nan]], "got nan"),
        ([[0.2, 0.8]], "got 0.2"),
        ([[1], [2]], "number of nodes"),
        ([np.arange(300)], "different labels"),
    ],
)
def test_what_is_no_draws_is_refused(draws, words):
    with pytest.raises(lpjmm.InputError, match=words):
        lpjmm.estimate_groups(draws)


def test_the_error_of_a_mean_over_resamples_is_its_spread_between_runs():
    """A node is on either side half of the time, so single estimates jump with it."""
    means, errors, spreads = [], [], []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        draws = np.tile([1, 1, 1, 1, 2, 2, 2], (80, 1))
        draws[:, 0] = rng.integers(1, 3, len(draws))
        found = lpjmm.estimate_groups(draws, "minbinder", resamples=320, seed=seed)
        values = (found.resampled[:, 0] == found.resampled[:, 1]) + rng.normal(0, 0.5, 320)
        means.append(values.mean())
        errors.append(found.error(values))
        spreads.append(values.std())
    assert np.mean(errors) == pytest.approx(np.std(means), rel=0.3)
    assert np.mean(spreads) > 1.8 * np.std(means)


def test_few_resamples_give_their_whole_spread_as_the_error():
    found = lpjmm.estimate_groups(noisy(np.random.default_rng(0)), resamples=3, seed=0)
    assert found.error([1, 2, 3]) == 1
    with pytest.raises(lpjmm.InputError, match="got 2 for 3"):
        found.error([1, 2])
