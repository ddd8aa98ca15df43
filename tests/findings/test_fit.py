import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from scipy.spatial.distance import cdist

import lpjmm
from lpjmm._findings.findings import Findings
from lpjmm._network.network import pair_cells
from lpjmm._stan import build


@pytest.fixture(scope="module")
def predictors(small_fit):
    """Every draw's linear predictor, from the public draws alone."""
    draws = small_fit.to_arviz().posterior
    z, a, b, theta, filled = (
        np.concatenate(draws[name].values) for name in ("z", "a", "b", "theta", "x_missing")
    )
    x = np.tile(small_fit.network.attribute, (len(z), 1))
    x[:, [4, 9]] = filled
    gap = np.abs(x[:, None, :, None] - x[:, None, None, :])
    distance = np.array([cdist(draw, draw) for draw in z])[:, None]
    return a[..., None, None] + b[..., None, None] * gap - theta[..., None, None] * distance


def pointwise(network, predictors):
    seen = np.array([pair_cells(24, d) for d in network.directed]) & ~np.isnan(network.adjacency)
    return stats.norm.logcdf(predictors[:, seen] * (2 * network.adjacency[seen] - 1))


def test_summary_has_the_documented_shape(small_fit):
    table = small_fit.summary()
    assert list(table) == ["mean", "sd", "q2.5", "q97.5", "mcse", "ess_bulk", "ess_tail", "r_hat"]
    layers = [f"{name}[{layer}]" for name in "ab" for layer in small_fit.network.layers]
    rest = ["theta_ratio[work/$\\play$]", "beta", "sigma2", "tau2", "phi", "log_likelihood"]
    assert list(table.index) == layers + rest
    assert 20 < table.loc["beta", "mean"] < 60


def test_reported_draws_give_stans_log_likelihood(small_fit, predictors):
    reported = small_fit.to_arviz().posterior["log_likelihood"].values.ravel()
    np.testing.assert_allclose(pointwise(small_fit.network, predictors).sum(1), reported, atol=0.01)


@pytest.mark.may_warn("WAIC may be unreliable")
def test_edge_probabilities_and_waic_match_brute_force(small_fit, predictors):
    expected = stats.norm.cdf(predictors).mean(axis=0) * (1 - np.eye(24))
    np.testing.assert_allclose(small_fit.edge_probabilities(), expected, atol=1e-9)
    terms = pointwise(small_fit.network, predictors)
    elpd = special.logsumexp(terms, axis=0, b=1 / len(terms)) - terms.var(axis=0, ddof=1)
    assert small_fit.waic().waic == pytest.approx(-2 * elpd.sum())
    assert small_fit.waic().se == pytest.approx(2 * np.sqrt(len(elpd)) * elpd.std(ddof=1))


@pytest.mark.parametrize("method", ["maxpear", "minbinder", "greedy_epl", "refined"])
def test_clear_groups_are_recovered(small_fit, method):
    assert lpjmm.ari(small_fit.clusters(method), small_fit.network.truth.groups) > 0.8
    shares = small_fit.membership(method)
    np.testing.assert_allclose(shares.filter(like="p_group").sum(axis=1), 1)
    assert shares["certainty"].median() > 0.7


def test_positions_align_to_a_reference_matched_by_id(small_fit):
    truth = pd.DataFrame(small_fit.network.truth.positions, small_fit.network.nodes)
    assert np.abs(small_fit.positions(truth[::-1]).to_numpy() - truth.to_numpy()).mean() < 0.4


def test_missing_ties_are_the_missing_pairs_in_order(small_fit):
    table, network = small_fit.missing_ties(), small_fit.network
    assert (
        len(table)
        == np.isnan(network.adjacency[0]).sum() / 2 + np.isnan(network.adjacency[1]).sum()
    )
    assert table["probability"].is_monotonic_decreasing
    for row in table.itertuples():
        cell = network.layers.index(row.layer), *map(network.nodes.index, (row.source, row.target))
        assert np.isnan(network.adjacency[cell])
        assert row.probability == small_fit.edge_probabilities()[cell]
    assert set(small_fit.missing_ties(include_zeros=True)["status"]) == {"missing", "no tie"}


def test_predicted_statistics_cover_the_observed(small_fit):
    table = small_fit.goodness_of_fit()
    assert ((table["observed"] - table["mean"]).abs() < 3 * table["sd"]).all()
    whole = small_fit.goodness_of_fit(complete=True)
    assert whole.loc[("work", "transitivity"), "mean"] > table.loc[("work", "transitivity"), "mean"]


@pytest.mark.slow
def test_a_seed_fixes_the_result_on_any_number_of_cores(quick_fit, small_network):
    one, two = (quick_fit(small_network, cores=cores, draws=20) for cores in (1, 2))
    pd.testing.assert_frame_equal(one.summary(), two.summary(), check_exact=True)
    assert not one.summary().equals(quick_fit(small_network, seed=2, draws=20).summary())


def test_double_counting_equals_a_symmetric_directed_layer(quick_fit):
    network = lpjmm.simulate(12, seed=1)
    twice = quick_fit(network, double_count=True, chains=1)
    directed = quick_fit(
        lpjmm.Network(network.adjacency, network.attribute, directed=True), chains=1
    )
    pd.testing.assert_frame_equal(twice.summary(), directed.summary())


@pytest.mark.slow
@pytest.mark.parametrize("model", ["lpjmm", "snsm", "lpcm"])
@pytest.mark.parametrize(("dims", "groups", "gradient"), [(1, 1, "kernel"), (4, 6, "stan")])
def test_awkward_networks_fit(quick_fit, model, dims, groups, gradient):
    ties = np.zeros((2, 8, 8))
    ties[0, [0, 1, 3, 4], [1, 2, 4, 5]] = 1  # two components, two isolates, and an empty layer
    ties[0, 6] = np.nan
    with pytest.warns(lpjmm.InputWarning, match="no ties"):
        network = lpjmm.Network(ties, np.arange(8) % 3 / 2)
    fit = quick_fit(
        network, model, dims=dims, groups=groups, gradient=gradient, chains=1, warmup=20
    )
    assert np.isfinite(fit.summary()["mean"]).all()
    assert fit.positions().shape == (8, dims)
    assert "no tie between them" in str(fit.diagnostics())


@pytest.mark.slow
def test_priors_reach_the_posterior(quick_fit, small_network):
    priors = lpjmm.Priors(a_mean=1, a_variance=1e-4, mu_mean=[50, -50], phi_lower=2, phi_upper=3)
    fit = quick_fit(small_network, priors=priors)
    assert fit.summary().loc["a[work]", "mean"] == pytest.approx(1, abs=0.05)
    assert 2 < fit.summary().loc["phi", "q2.5"] < 3
    np.testing.assert_allclose(
        fit._findings.posterior.draws["z"].mean(axis=(0, 1, 2)), [50, -50], atol=1
    )


@pytest.mark.slow
def test_lpcm_runs_without_an_attribute(quick_fit, small_network):
    fit = quick_fit(lpjmm.Network(small_network.adjacency), "lpcm")
    assert "b[layer1]" not in fit.summary().index
    assert lpjmm.ari(fit.clusters(), small_network.truth.groups) > 0.8


@pytest.mark.slow
def test_short_chains_warn_and_say_what_to_try(compiled, small_network):
    with pytest.warns(lpjmm.ConvergenceWarning, match="more draws"):
        fit = lpjmm.fit(small_network, chains=2, warmup=20, draws=10, seed=1, progress=False)
    assert fit.diagnostics().ok is False


def test_chains_in_different_modes_are_reported_with_their_nodes(small_fit):
    draws = {name: values.copy() for name, values in small_fit._findings.posterior.draws.items()}
    draws["z"][1, :, 5] *= -1
    draws["log_likelihood"][1] -= 20
    split = lpjmm.Fit(
        Findings(replace(small_fit._findings.posterior, draws=draws), small_fit.settings, 0, {})
    )
    assert "different modes" in split.diagnostics().problems[0]
    assert "n5" in split.diagnostics().ambiguous_nodes
    assert "different modes" not in str(small_fit.diagnostics())
    assert "n5" not in small_fit.diagnostics().ambiguous_nodes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "sbm"}, "'lpjmm', 'snsm', 'lpcm'"),
        ({"model": "lpcm"}, "missing attribute"),
        ({"groups": 0}, "groups"),
        ({"groups": 25}, "from 1 to 24"),
        ({"dims": 1.5}, "dims"),
        ({"chains": True}, "chains"),
        ({"seed": -1}, "seed"),
        ({"cores": 0}, "cores"),
        ({"draws": 10**7}, "raise thin"),
        ({"priors": {"a_mean": 1}}, "lpjmm.Priors"),
        ({"priors": lpjmm.Priors(omega_concentration=[1, 2])}, "each group"),
    ],
)
def test_bad_settings_are_refused_before_compiling(small_network, monkeypatch, options, message):
    monkeypatch.delattr(build, "executables")
    with pytest.raises(lpjmm.InputError, match=message):
        lpjmm.fit(small_network, **options)


def test_compare_refuses_fits_of_different_pairs(quick_fit, small_fit):
    other = quick_fit(small_fit.network.mask(0.3, seed=1), chains=1, draws=10)
    with pytest.raises(lpjmm.InputError, match="different pairs"):
        lpjmm.compare({"all": small_fit, "masked": other})


@pytest.mark.slow
def test_importing_loads_neither_matplotlib_nor_stan():
    code = "import sys, lpjmm; print({'matplotlib', 'cmdstanpy', 'arviz'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
