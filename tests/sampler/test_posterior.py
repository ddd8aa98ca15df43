"""The sampler against independent posteriors: JAGS, a direct transcription, and the paper."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lpjmm
from benchmarks.speed.direct_reference import (
    FITS,
    LONG,
    REFERENCE,
    compared,
    reference_network,
    scale_dependent,
)
from lpjmm._export.arviz_bridge import summarise
from lpjmm._model.terms import Terms
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.objective import Layout, objective_of
from lpjmm._sampler.start.search import find_start
from lpjmm._summaries.partitions import pairs_together

pytestmark = pytest.mark.slow


def assert_same_means(ours, theirs):
    errors = (ours["mean"] - theirs["mean"]) / np.hypot(ours["mcse"], theirs["mcse"])
    assert (errors[theirs.index].abs() < 4).all(), errors


@pytest.mark.parametrize(("name", "model"), [("directed", "lpjmm"), ("undirected", "snsm")])
def test_agrees_with_jags(quick_fit, name, model):
    fit = quick_fit(reference_network(name), model, **LONG)
    draws = fit._findings.posterior.draws
    extra = scale_dependent(draws["z"], draws["theta"])
    if model == "lpjmm":
        extra["share_of_pairs_together"] = pairs_together(draws["group"])
    jags = pd.read_csv(REFERENCE / f"{name}_{model}_posterior.csv", index_col="quantity")
    ours = pd.concat(
        [fit.summary(), summarise({k: v for k, v in extra.items() if k in jags.index})]
    )
    assert_same_means(ours, jags)
    np.testing.assert_allclose(ours.loc["a[layer1]", "sd"], jags.loc["a[layer1]", "sd"], rtol=0.1)


@pytest.mark.parametrize("case", FITS)
def test_agrees_with_a_direct_transcription(compiled, case):
    fit = FITS[case]()
    ours = compared(fit.settings.model, fit._findings.posterior.draws)
    theirs = pd.read_csv(REFERENCE / f"direct_{case}.csv", index_col="quantity")
    assert list(ours.index) == list(theirs.index)
    assert_same_means(ours, theirs)
    np.testing.assert_allclose(ours["sd"], theirs["sd"], rtol=0.3)


@pytest.mark.parametrize("number", [2, 3])
def test_the_search_finds_a_mode_as_good_as_the_truths(small_fit, number):
    network = lpjmm.datasets.simulation(number)
    problem = Problem.of(Terms(network, replace(small_fit.settings, standardize=False)))
    objective, truth = objective_of(problem, np.random.default_rng(0)), network.truth
    start = Layout(truth.theta * truth.positions, truth.a, truth.b, np.ones(1))
    found = find_start(objective, np.random.default_rng(0), lambda: None)
    assert found.cost < objective.descend(start, 500).cost + 2


def test_units_and_node_order_change_nothing_but_noise(quick_fit, small_network, small_fit):
    order = np.random.default_rng(0).permutation(24)
    other = lpjmm.Network(
        small_network.adjacency[:, order][:, :, order],
        1000 + 12 * small_network.attribute[order],
        [small_network.nodes[i] for i in order],
        small_network.layers,
    )
    fit = quick_fit(other, warmup=300, draws=400, thin=2)
    back = fit.summary()
    back.loc["beta", "mean"] -= 1000
    factors = {"beta": 1 / 12, "sigma2": 1 / 144, "tau2": 1 / 144}
    for row, factor in (factors | {f"b[{layer}]": 12 for layer in other.layers}).items():
        back.loc[row, ["mean", "mcse"]] *= factor
    assert_same_means(back, small_fit.summary())
    assert (fit.similarity() - small_fit.similarity()).abs().mean(axis=None) < 0.04


def test_hidden_ties_and_attributes_are_predicted(quick_fit):
    complete = lpjmm.datasets.simulation(1)
    x = complete.attribute.copy()
    x[::5] = np.nan
    network = lpjmm.Network(complete.mask(0.2, seed=1).adjacency, x)
    fit = quick_fit(network, groups=5, warmup=200, draws=200)
    hidden = np.isnan(network.adjacency)
    scores, ties = fit.edge_probabilities()[hidden], complete.adjacency[hidden] == 1
    assert (scores[ties, None] > scores[~ties]).mean() > 0.95
    predicted, truth = fit.attributes()[::5], complete.attribute[::5]
    assert ((predicted["q2.5"] < truth) & (truth < predicted["q97.5"])).sum() >= 16
    # The median, since short chains can leave one node's value in the wrong one of two modes.
    assert (predicted["mean"] - truth).abs().median() < 0.6 * np.median(abs(truth - truth.mean()))


@pytest.mark.may_warn("WAIC may be unreliable")
def test_waic_prefers_the_true_dimension(quick_fit):
    network = lpjmm.datasets.simulation(1)
    table = lpjmm.compare([quick_fit(network, dims=dims, chains=1) for dims in (1, 2)])
    assert table.index[0] == "lpjmm, dims=2"
    assert table["difference"].iloc[1] > 4 * table["difference_se"].iloc[1]
