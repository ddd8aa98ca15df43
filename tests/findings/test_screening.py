"""The pairs that pass their random thresholds, against the chance of each by brute force."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

from lpjmm._posterior import screening
from lpjmm._posterior.screening import PREDICTORS, Bound, screened

LOG_RATES = np.log(-2 * stats.norm.logsf(PREDICTORS))


def clustered(n_nodes, n_groups, theta, spread=1.0):
    rng = np.random.default_rng(n_nodes)
    centres = rng.normal(0, spread, (n_groups, 6))
    z = centres[rng.integers(n_groups, size=n_nodes)] + rng.normal(7, 0.3, (n_nodes, 6))
    levels = np.where(np.array(theta) < 0, -1.5, 0)[:, None]
    return Bound(z, np.array(theta), rng.normal(levels, 0.3, (len(theta), n_nodes)))


@pytest.mark.parametrize("worth", [0, 0.1, np.inf], ids=["visited", "both", "drawn"])
@pytest.mark.parametrize(
    ("theta", "side"), [([1.0], 0), ([1.0, 0.7], 0), ([1.0, -0.2], 0), ([1.0], 90), ([1.0], 3)]
)
def test_each_pair_passes_as_often_as_it_should(monkeypatch, worth, theta, side):
    monkeypatch.setattr(screening, "_SMALLEST_BLOCK", 30)
    monkeypatch.setattr(screening, "_WORTH_DRAWING", worth)
    monkeypatch.setattr(screening, "_BATCH", 500)
    size, repeats, rng = 240, 20, np.random.default_rng(1)
    bound = clustered(size, 6, theta)
    distances = bound.theta[:, None, None] * cdist(bound.z, bound.z)
    highest = (bound.halves[:, None] + bound.halves[:, :, None] - distances).max(axis=0)
    counts = np.triu(np.ones((size, size), bool), 1)
    if side:
        counts[side:] = counts[:, :side] = False

    passes = np.zeros((2, size, size))
    for _ in range(repeats):
        ends, own = map(np.hstack, zip(*screened(bound, LOG_RATES, side, rng), strict=True))
        assert len(np.unique(ends, axis=1).T) == len(own) and counts[*ends].all()
        passes[:, *ends] += own < highest[*ends] - [[0], [0.5]]

    for found, lower in zip(passes, (0, 0.5), strict=True):
        chance = counts * (1 - stats.norm.sf(highest - lower) ** 2)
        excess, variance = found - repeats * chance, repeats * chance * (1 - chance)
        by_chance = np.digitize(chance, [0.001, 0.01, 0.1, 0.5])
        for labels in (0 * by_chance, by_chance, *np.indices(chance.shape)):
            errors, spreads = (
                np.bincount(labels.ravel(), one.ravel()) for one in (excess, variance)
            )
            assert (abs(errors) < 4.5 * np.sqrt(spreads + 1)).all()


def test_few_pairs_are_visited_where_few_are_near(monkeypatch):
    visit, visited = screening._NearPairs.visit, []

    def counting(self, block, others):
        visited.append(len(block) * len(others))
        return visit(self, block, others)

    monkeypatch.setattr(screening._NearPairs, "visit", counting)
    list(screened(clustered(10_000, 25, [1.0], 1.5), LOG_RATES, 0, np.random.default_rng(1)))
    assert 0 < sum(visited) < 0.2 * 10_000**2 / 2


def test_nodes_may_all_be_in_one_place():
    bound = Bound(np.zeros((500, 4)), np.ones(1), np.full((1, 500), -1.5))
    passed = sum(len(own) for _, own in screened(bound, LOG_RATES, 0, np.random.default_rng(1)))
    assert passed == pytest.approx(500 * 499 / 2 * (1 - stats.norm.sf(-3) ** 2), rel=0.2)
