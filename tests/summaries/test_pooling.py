"""Estimates by site and their mean, against brute force and SciPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats

from lpjmm._summaries.meta_analysis import heterogeneity, pool
from lpjmm._summaries.site_regressions import Pairs, regress_by_site


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.integers(2, 30))
def test_the_pooled_mean_is_that_of_a_grid_over_mean_and_spread(seed, sites):
    rng = np.random.default_rng(seed)
    variances = rng.uniform(0.01, 0.2, sites)
    estimates = rng.normal(0.4, np.sqrt(variances + rng.random() / 4))
    means, spreads = np.linspace(-4, 4, 1601), np.linspace(0.0025, 3, 600)
    logs = stats.norm.logpdf(means, 0, 3)[:, None] + stats.halfnorm.logpdf(spreads, 0, 0.5)
    for estimate, variance in zip(estimates, variances, strict=True):
        logs += stats.norm.logpdf(estimate, means[:, None], np.sqrt(variance + spreads**2))
    shares = special.softmax(logs).sum(axis=1)
    expected = [shares @ means, *means[shares.cumsum().searchsorted([0.025, 0.975])]]
    found = pool(np.r_[estimates, np.nan], np.r_[variances, np.inf], np.ones((sites + 1, 1)), 0.5)
    assert found.interval() == pytest.approx(expected, abs=0.01)


def test_sites_that_differ_by_chance_or_by_a_column_seldom_seem_uneven():
    rng = np.random.default_rng(0)
    variances, design = rng.uniform(0.01, 0.2, 12), np.c_[np.ones(12), rng.standard_normal(12)]
    studies = rng.normal(design @ [0.4, 1], variances**0.5, (500, 12))
    chances = [heterogeneity(one, variances, design)[1] for one in studies]
    assert stats.kstest(chances, "uniform").pvalue > 0.01
    assert heterogeneity(studies[0], variances, design[:, :1])[1] < 1e-6


def site(rng, size, slope):
    ends = np.array(np.triu_indices(size, 1))
    x = rng.standard_normal((ends.shape[1], 1))
    return Pairs(x, rng.standard_normal(len(x)) < slope * x[:, 0] - 1, np.ones(len(x)), ends)


def test_large_sites_get_their_own_probit_estimates():
    rng = np.random.default_rng(1)
    sites = [site(rng, 80, slope) for slope in (0, 0.3, 0.8, -0.4)]
    found = regress_by_site(sites, 0.5)
    for own, estimate, variance in zip(sites, found.estimates, found.variances, strict=True):
        best = optimize.minimize(
            lambda b, s=own: -special.log_ndtr((2 * s.tied - 1) * (b[0] + b[1] * s.design.T)).sum(),
            [0, 0],
        )
        assert estimate[0] == pytest.approx(best.x[1], abs=0.005)
        assert variance[0] == pytest.approx(best.hess_inv[1, 1], rel=0.35)


def test_tiny_sites_do_not_bias_the_mean():
    rng = np.random.default_rng(2)
    sites = [one for one in (site(rng, 7, 0.6) for _ in range(300)) if one.tied.any()]
    found = regress_by_site(sites, 0.5)
    pooled = pool(found.estimates[:, 0], found.variances[:, 0], np.ones((len(sites), 1)), 0.5)
    assert pooled.interval()[0] == pytest.approx(0.6, abs=0.06)
