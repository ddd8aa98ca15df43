"""A large network's summaries, which visit a sample of the pairs, against those that visit all."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lpjmm
from benchmarks.networks.simulated import blocks, with_attribute
from lpjmm._communities.evidence import signal
from lpjmm._communities.strengths import strengths
from lpjmm._findings import predictions
from lpjmm._findings.findings import Findings
from lpjmm._model.terms import Terms
from lpjmm._observed import observed, ties
from lpjmm._posterior import likely_pairs
from lpjmm._posterior.pairwise import predictors
from lpjmm._summaries.pairs import probabilities

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=[None, 0.5], ids=["undirected", "directed"])
def exact(request, quick_analysis):
    network, groups = blocks(
        2, 240, 4, 9, 0.15, degree_spread=0.4, returned=request.param, layers=2
    )
    network = with_attribute(network, groups).mask(0.02, 1)
    columns = {"team": [f"team {n}" for n in (groups + np.arange(240) % 2) % 3]}
    return quick_analysis(network, columns, attribute_process=False, warmup=60, draws=30, dims=3)


@pytest.fixture(scope="module")
def sampled(exact):
    class Sampled(Terms):
        is_sampled = True

    posterior = exact._findings.posterior
    terms = Sampled(posterior.network, posterior.terms.settings, posterior.terms.covariates)
    posterior = replace(posterior, terms=terms, likely={})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(likely_pairs, "_FOR_EACH_NODE", 15)
        assert all(
            chunk.size < 240 * 120 / 2
            for chunk, _ in likely_pairs.visits(posterior, likely_pairs.picks_of(posterior))
        )
    return lpjmm.Fit(Findings(posterior, exact.settings, 0, {}))


def test_no_pair_is_likelier_to_be_tied_than_to_be_sampled(sampled):
    posterior = sampled._findings.posterior
    for sample, picks in likely_pairs.visits(posterior, likely_pairs.picks_of(posterior, 5)):
        eta, mutual = next(predictors(posterior, sample, picks))
        p = probabilities(eta, mutual, np.full(eta.shape, np.nan)).reshape(-1, sample.size)
        assert (p * sample.weights).max() <= 1.001


def test_the_communities_and_their_evidence_are_the_same(exact, sampled):
    assert lpjmm.ari(exact.communities(), sampled.communities()) > 0.9
    assert exact.structure() == sampled.structure() and sampled._findings.adjusted.evidence == 1


def test_the_signal_is_the_same(exact, sampled):
    posteriors, rng = (
        [fit._findings.posterior for fit in (exact, sampled)],
        np.random.default_rng(1),
    )
    means = [
        strengths(one, likely_pairs.picks_of(one, 60), True, np.arange(2), rng)[1]
        for one in posteriors
    ]
    for members in (np.arange(240), np.flatnonzero(exact.communities() <= 2)):
        assert signal(means[1], members) == pytest.approx(signal(means[0], members), rel=0.1)


def test_effects_are_the_same(exact, sampled):
    columns = ["probability_from", "probability_to"]
    np.testing.assert_allclose(sampled.effects()[columns], exact.effects()[columns], rtol=0.05)


def test_predicted_networks_are_alike(exact, sampled):
    one, other = (fit.goodness_of_fit(exact.communities()) for fit in (exact, sampled))
    assert ((one["mean"] - other["mean"]).abs() < 4 * one["sd"] * (2 / 60) ** 0.5).all()
    assert (other["sd"] / one["sd"]).between(0.6, 1.6).all()


def test_brokerage_is_the_same(exact, sampled):
    one, other = (fit.centrality()["brokerage"] for fit in (exact, sampled))
    assert one.corr(other) > 0.9 and abs(one.mean() - other.mean()) < 0.03


def test_listed_pairs_have_the_probabilities_of_the_matrix(exact):
    ends = np.random.default_rng(1).integers(240, size=(500, 2))
    expected = exact.edge_probabilities()[:, *ends.T]
    np.testing.assert_allclose(exact.edge_probabilities(ends.tolist()), expected, atol=1e-6)
    np.testing.assert_allclose(exact.edge_probabilities(pd.DataFrame(ends)), expected, atol=1e-6)
    assert exact.edge_probabilities([]).shape == (2, 0)
    with pytest.raises(lpjmm.InputError, match="names '3'"):
        exact.edge_probabilities([(1, "3")])
    with pytest.raises(lpjmm.InputError, match="source, target"):
        exact.edge_probabilities([1, 2])


def test_a_studys_listed_pairs_too(study_fit):
    nodes = np.array(study_fit.network.nodes, object)
    ends = np.random.default_rng(1).integers(len(nodes), size=(300, 2))
    expected = study_fit.edge_probabilities()[:, *ends.T]
    np.testing.assert_allclose(study_fit.edge_probabilities(nodes[ends]), expected, atol=1e-6)


def test_the_likeliest_ties_are_found_among_near_pairs(exact, sampled, monkeypatch):
    expected = exact.missing_ties(50, include_zeros=True)
    monkeypatch.setattr(predictions, "MAX_NODES", 0)
    monkeypatch.setattr(predictions, "_MOST_RANKED", 4000)
    found = sampled.missing_ties(50, include_zeros=True)
    pd.testing.assert_frame_equal(found, expected, atol=1e-6)
    with pytest.raises(lpjmm.InputError, match="Set top"):
        sampled.missing_ties(include_zeros=True)


def test_associations_and_their_claims_hold_on_a_sample_of_the_pairs(exact, monkeypatch):
    expected, said = exact.associations(), exact.claims()
    monkeypatch.setattr(ties, "ALL_PAIRS", 0)
    monkeypatch.setattr("lpjmm._observed.pair_list._FEWEST_DRAWN", 5000)
    monkeypatch.setattr(observed, "_KNOWN", {})
    again = lpjmm.Fit(Findings(exact._findings.posterior, exact.settings, 0, {}))
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        found, claims = again.associations(), again.claims()
    assert not observed.observed(again._findings.network).layers[0].pairs.is_all
    widths = found["coefficient_q97.5"] - found["coefficient_q2.5"]
    assert ((found["coefficient"] - expected["coefficient"]).abs() < widths / 2).all()
    kinds = "kind in ('similarity', 'reciprocity', 'groups') and direction != 0"
    assert {*claims.query(kinds)["kind"]} == {*said.query(kinds)["kind"]}
