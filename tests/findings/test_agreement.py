"""What is said when chains disagree, on chains that are made to."""

from dataclasses import replace

import numpy as np
import pytest

import lpjmm
from lpjmm._findings.checks.diagnostics import diagnose
from lpjmm._findings.findings import Findings


def with_second_chain(fit, **changes):
    draws = {name: values.copy() for name, values in fit._findings.posterior.draws.items()}
    for name, change in changes.items():
        draws[name][1] = change(draws[name][1])
    return lpjmm.Fit(
        Findings(replace(fit._findings.posterior, draws=draws), fit.settings, 0, {})
    ).diagnostics()


def test_a_harmless_disagreement_leaves_every_answer(rich_fit):
    report = with_second_chain(rich_fit, tau2=lambda values: 3 * values)
    assert not report.ok
    assert report.agreement["agree"].all()
    assert "communities" in report.agreement.index


def test_a_flipped_sign_is_named(rich_fit):
    report = with_second_chain(rich_fit, weight_slope=lambda values: values * [-1, 1])
    assert report.agreement.query("not agree").index.tolist() == ["sign of weight_slope[layer1]"]
    assert "weight_slope[layer1]" in str(report)


def test_another_layout_changes_the_predictions(rich_fit):
    order = np.random.default_rng(0).permutation(36)
    report = with_second_chain(rich_fit, z=lambda values: values[:, order])
    assert report.separate_modes
    assert not report.agreement.loc["tie probabilities", "agree"]
    assert report.agreement.loc["sign of b[layer1]", "agree"]


@pytest.mark.slow
@pytest.mark.parametrize("approximate", [False, True])
def test_approximations_are_named(quick_fit, small_network, approximate):
    text = str(quick_fit(small_network, approximate=approximate, chains=1).diagnostics())
    assert ("single precision" in text) == ("near nodes" in text) == approximate


def test_the_headline_owns_up_to_a_worse_r_hat_beyond_the_parameters(small_fit):
    posterior = small_fit._findings.posterior
    assert "map as a whole" not in str(diagnose(posterior))
    apart = posterior.draws["log_likelihood"] + np.c_[[0, 30]]
    report = diagnose(replace(posterior, draws=posterior.draws | {"log_likelihood": apart}))
    worst = report.table["r_hat"].max()
    assert worst > report.max_r_hat + 0.3
    assert f"R-hat is up to {worst:.3f}" in str(report).splitlines()[0]


def test_an_answer_is_steady_only_while_the_chains_give_it_alike(rich_fit):
    name = "weight_slope[layer1]"
    spread = rich_fit.summary().loc[name, "sd"]
    calm = with_second_chain(rich_fit, tau2=lambda values: 3 * values)
    shifted = with_second_chain(rich_fit, weight_slope=lambda values: values + np.r_[spread, 0])
    assert calm.answers.loc[[name, "communities", "tie probabilities"], "steady"].all()
    # Two means one deviation apart, with the pooled deviation that they give.
    assert shifted.answers.loc[name, "mc_error"] == pytest.approx(0.5 / 1.25**0.5, abs=0.08)
    assert shifted.agreement.loc[f"sign of {name}", "agree"]
    assert not shifted.answers.loc[name, "steady"]


def test_chains_on_other_maps_have_no_steady_predictions(rich_fit):
    order = np.random.default_rng(0).permutation(36)
    answers = with_second_chain(rich_fit, z=lambda values: values[:, order]).answers
    assert not answers.loc["tie probabilities", "steady"]
    assert answers.loc["tie probabilities", "mc_error"] > 0.3


def test_chains_that_see_other_groups_have_no_steady_communities(quick_analysis):
    """Half the pairs are hidden, so that a chain's own map has a say in its communities."""
    network = lpjmm.simulate(60, groups=3, kappa2=0.05, b=0, seed=1).mask(0.7, seed=1)
    fit, order = quick_analysis(network), np.random.default_rng(0).permutation(60)
    calm = with_second_chain(fit, tau2=lambda values: 3 * values).answers
    torn = with_second_chain(fit, z=lambda values: values[:, order]).answers
    assert calm.loc["communities", "steady"]
    assert not torn.loc["communities", "steady"]


def test_one_community_is_steady_only_if_each_chain_finds_it(quick_analysis):
    """Chains that each see other groups give no evidence of any when they are pooled."""
    network = lpjmm.simulate(60, groups=3, kappa2=0.05, b=0, seed=1).mask(0.7, seed=1)
    fit, rng = quick_analysis(network), np.random.default_rng(0)
    draws = {name: values[[0] * 8] for name, values in fit._findings.posterior.draws.items()}
    sampler = {name: values[[0] * 8] for name, values in fit._findings.posterior.sampler.items()}

    def with_maps(z):
        posterior = replace(fit._findings.posterior, draws=draws | {"z": z}, sampler=sampler)
        return lpjmm.Fit(Findings(posterior, replace(fit.settings, chains=8), 0, {}))

    torn = with_maps(np.array([z[:, rng.permutation(60)] for z in draws["z"]]))
    blank = with_maps(rng.normal(size=draws["z"].shape))
    assert torn.communities().max() == blank.communities().max() == 1
    assert not torn._findings.answers.loc["communities", "steady"]
    assert blank._findings.answers.loc["communities", "steady"]
