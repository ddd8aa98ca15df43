"""Every verdict and finding follows from results: other results give another."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import lpjmm
from replication.judge import claims, collapse, lawyers, masks
from replication.judge.measured import ari, measured
from replication.judge.scoring import TOLERANCES
from replication.judge.verdicts import ONE_NODE, TOO_CLOSE, judged, met, order
from replication.run.studies import LAZEGA, LAZEGA_ORIGINAL, simulation
from replication.write import findings, remarks, standing
from replication.write.standing import CLAIMS
from tests.replication.made_up import MadeUp, where

REVERSED = {
    "theta_ratio[advice/friendship]": (1.1, 1.2),
    "theta_ratio[friendship/coworker]": (1.1, 1.2),
    "b[advice]": (0.1, 0.2),
    "b[friendship]": (-0.2, -0.1),
    "b[coworker]": (-0.2, -0.1),
}
FLIPS = [
    ("clusters better", "holds in part", {"ari": where(0.75, model="latentnet")}),
    ("clusters better", "inconclusive", {"ari": where(0.55, model="lpjmm")}),
    ("clusters better", "does not hold", {"ari": where(0.3, model="lpjmm")}),
    ("best fit", "holds in part", {"error": where(0.0, model="latentnet")}),
    ("best fit", "does not hold", {"error": where(0.1, model="lpjmm")}),
    ("stated share", "does not hold", {"ari": where(0.0, model="lpjmm", with_replacement=False)}),
    ("stated share", "holds in part", {"ari": where(0.0, model="lpjmm", missing=95)}),
    ("stated share", "holds in part", {"ari": where(0.8, model="latentnet", missing=95)}),
    ("with replacement", "does not hold", {"ari": where(0.0, model="lpjmm")}),
    ("with replacement", "does not hold", {"ari": where(0.5, with_replacement=True)}),
    ("with replacement", "inconclusive", {"ari": where(-1.0, model="lpjmm", mask=0)}),
    ("hardly depend", "holds in part", {"ari": where(0.5, groups=9)}),
    ("hardly depend", "holds in part", {"error": where(0.05, groups=9)}),
    ("worse below", "holds in part", {"ari": where(0.75, groups=4)}),
    ("worse below", "does not hold", {"ari": where(0.75, model="lpjmm")}),
    ("Two layers", "does not hold", {"ari": where(0.6, data="simulation4")}),
    ("declines", "inconclusive", {"ari": where(0.75, data="simulation5")}),
    ("declines", "does not hold", {"ari": where(0.9, data="simulation5")}),
    ("prior of theta", "does not hold", {"ari": where(0.6, one_scale_prior=True)}),
    ("prior of theta", "inconclusive", {"ari": where(0.75, data="simulation5")}),
    ("as analysed", "holds in part", {"ari": where(0.1, data="lazega-paper")}),
    ("original files", "holds in part", {"intervals": where(REVERSED, data="lazega-original")}),
    ("original files", "does not hold", {"intervals": where(REVERSED), "ari": where(0.1)}),
    ("clusters better", TOO_CLOSE, {"noise": where(0.1, model="latentnet")}),
    ("best fit", TOO_CLOSE, {"mcse": where(0.03, model="lpjmm")}),
    ("stated share", TOO_CLOSE, {"noise": where(0.5, missing=80)}),
    ("hardly depend", TOO_CLOSE, {"noise": where(0.06, groups=9)}),
    ("worse below", TOO_CLOSE, {"ari": where(0.69, groups=4)}),
    ("Two layers", TOO_CLOSE, {"ari": where(0.69, data="simulation4")}),
    ("declines", TOO_CLOSE, {"ari": where(0.724, data="simulation5")}),
    ("prior of theta", TOO_CLOSE, {"ari": where(0.651, one_scale_prior=True)}),
    ("as analysed", TOO_CLOSE, {"mcse": where(0.06)}),
]


def claim(words):
    (found,) = [one for one in CLAIMS if words in one.text]
    return found


@pytest.mark.parametrize(("words", "verdict", "changes"), FLIPS)
def test_other_results_flip_a_verdict(words, verdict, changes):
    assert claim(words).judge(MadeUp()).verdict == "holds"
    assert claim(words).judge(MadeUp(**changes)).verdict == verdict


def test_every_claim_has_a_flip():
    assert {claim(words) for words, *_ in FLIPS} | {claim("correlate")} == set(CLAIMS)


def test_the_correlations_are_judged_on_the_data(monkeypatch):
    assert claims.correlations(1)["Pearson's"] == pytest.approx(0.0555, abs=1e-4)
    for values, verdict, conclusion in [
        ((0.0555, 0.2295), "holds", "stands"),
        ((0.0555, 0.05), "holds in part", "stands"),
        ((0.6, 0.6), "does not hold", "does not stand"),
    ]:
        monkeypatch.setattr(claims, "correlations", lambda n, v=values: {"Pearson's": v[n - 1]})
        found = claims.stated_correlations(MadeUp())
        assert (found.verdict, f", {conclusion}." in found.evidence) == (verdict, True)


def test_a_verdict_reads_only_the_fits_that_it_declares():
    for one in CLAIMS:
        read = set()
        store = MadeUp(ari=read.add)
        one.judge(store)
        assert read == set(one.fits(store.profile))


@pytest.mark.parametrize("errors", [0.5, 2.0, 2.7, 4.0])
def test_a_verdict_is_called_if_a_normal_error_would_seldom_change_it(errors):
    lead = measured(0.01 * errors, 0.006, "ours") - measured(0, 0.008, "theirs")
    assert lead[1:].std() == pytest.approx(0.01, rel=0.05)
    assert judged([met(lead > 0)]).verdict == ("holds" if norm.cdf(errors) > 0.99 else TOO_CLOSE)


def test_a_doubtful_comparison_that_cannot_change_the_verdict_leaves_it():
    sure, doubtful = measured(1, 0.01, "sure") > 0, measured(0, 1, "doubtful") > 0
    assert judged([met(sure), met(~sure), met(doubtful)]).verdict == "holds in part"
    assert judged([met(sure), met(doubtful)]).verdict == TOO_CLOSE


def test_a_result_errs_alike_wherever_it_is_used():
    store = MadeUp(noise=where(0.05))
    one, again, other = (ari(store, simulation(n)) for n in (1, 1, 4))
    assert (one == again).all()
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.06


def test_a_run_names_the_verdicts_that_differ_from_the_published(tmp_path, monkeypatch):
    usual = {one.text: one.judge(MadeUp()) for one in CLAIMS}
    standing.verdict_table(usual).to_csv(tmp_path / standing.VERDICTS, index=False)
    monkeypatch.setattr(standing, "PUBLISHED_REPORT", tmp_path)
    assert "12 of this run's 12" in standing.beside_published(usual)
    changed = claim("Two layers")
    other = usual | {changed.text: changed.judge(MadeUp(ari=where(0.3, data="simulation4")))}
    assert standing.beside_published(other).endswith(
        f"11 of this run's 12 verdicts are those of the published report.\nDiffers: {changed.text}."
    )


def test_the_cause_of_the_collapse_follows_the_runs():
    def falling(spec):
        is_hit = spec.model == "latentnet" and spec.mask == 0 and spec.change != "wider"
        return 0.0 if is_hit else 0.8

    grown = where({"distance": 50.0, "neighbours": 0.9}, mask=0)
    cured = collapse.cures(MadeUp(ari=falling))
    assert [name for name in cured if cured[name]] == ["a wider prior on the groups' means"]
    assert "the map has grown" in collapse.explanation(MadeUp(ari=falling, map=grown))
    lost = where({"distance": 50.0, "neighbours": 0.3}, mask=0)
    for store in (MadeUp(ari=falling), MadeUp(ari=falling, map=lost)):
        assert "the map has grown" not in collapse.explanation(store)
    assert "is unknown" in collapse.explanation(MadeUp(ari=where(0.8)))
    assert "is not why" in collapse.explanation(MadeUp())
    assert "is why" in collapse.explanation(
        MadeUp(density=where(0.0, model="latentnet", change=""))
    )


def test_the_attribute_gets_the_credit_only_if_our_lpcm_falls_too():
    assert "in part from modelling" in collapse.robustness(MadeUp())
    assert "not in modelling" in collapse.robustness(MadeUp(ari=where(0.85, model="lpcm")))
    assert "do not see" in collapse.robustness(MadeUp(ari=where(0.85)))


def test_the_way_of_drawing_is_blamed_only_if_it_makes_the_difference():
    level = MadeUp(error=where(0.0, model="latentnet"), directed=where(0.55, model="latentnet"))
    assert "comes from how" in claims.best_statistics(level).evidence
    assert "comes from how" not in claims.best_statistics(MadeUp()).evidence
    assert "as well as LPCM" in findings.fit_beside_rivals(level)
    assert "directed" in findings.fit_beside_rivals(level)
    assert findings.fit_beside_rivals(MadeUp()) == "**LPJMM fits better than SNSM, CSBM and LPCM.**"


def test_another_experiment_is_inferred_only_if_its_masks_agree_better():
    other = MadeUp(ari=where(0.3, with_replacement=False))
    assert "Inferred" in masks.which_experiment(other)
    assert "fewer pairs" in findings.missing_edges(other)
    assert "Inferred" not in masks.which_experiment(MadeUp())
    assert "fewer pairs" not in findings.missing_edges(MadeUp())


def test_the_finding_counts_the_points_that_each_kind_of_mask_matches():
    assert "Of the 28 published points, the first kind of mask matches 28 and the second 28" in (
        findings.missing_edges(MadeUp())
    )
    one_curve_off = MadeUp(ari=where(0.3, model="lpjmm", with_replacement=True))
    assert "matches 28 and the second 21" in findings.missing_edges(one_curve_off)


def test_reversed_is_told_from_inconclusive_and_the_splice_from_the_counting():
    def intervals(spec):
        found = {"b[friendship]": (-0.2, -0.1)} if spec.data == "lazega-original" else {}
        return found | (
            {} if spec.double_count else {"b[coworker]": (-0.1, 0.1), "b[advice]": (-1, 1)}
        )

    store = MadeUp(intervals=intervals)
    assert lawyers.tally(lawyers.conclusions(store, LAZEGA)["state"]) == "all hold"
    corrected = lawyers.conclusions(store, LAZEGA_ORIGINAL)["state"]
    assert lawyers.tally(corrected) == "3 hold, 2 are inconclusive and 1 is reversed"
    assert (
        "changes 2 of the six by itself, the original files change 1, and the two together 3"
        in lawyers.effects(store)
    )


def test_the_evidence_for_the_splice_comes_from_the_data(public_data):
    text = lawyers.splice_evidence()
    assert "3 come out to four decimals on the copy that we rebuild that way, and 1 on" in text
    assert "| advice: ties | 609 | 892 |" in text


@pytest.mark.parametrize(("agree", "word"), [(10, "All"), (8, "Most"), (3, "Only some")])
def test_the_headline_follows_the_counts(agree, word):
    counts = pd.DataFrame({"published": 10, "agree": agree, "cause unknown": 0}, ["LPJMM: ARIs"])
    assert findings.own_numbers(counts).startswith(f"**{word} of")


def test_the_remarks_follow_the_results():
    assert "30% narrower" in findings.counting(MadeUp())
    assert "wider" in findings.counting(MadeUp(sd=where(2.0, double_count=True)))


@pytest.mark.parametrize(
    ("twice", "once", "words"),
    [(0.33, 0.27, "seems"), (0.27, 0.33, "nothing"), (0.29, 0.28, "nothing")],
)
def test_the_counting_is_read_from_the_numbers_that_it_moves(twice, once, words):
    row = {"model": "SNSM", "row": "transitivity", "paper": 0.28, "tolerance": 0.02}
    tables = {
        f"table-{n}{suffix}": pd.DataFrame([row | {"ours": ours}])
        for n in (3, 4)
        for suffix, ours in (("", twice), ("-once", once))
    }
    assert words in remarks.counting_of_simulation_2(tables)


def test_a_lead_needs_more_than_one_node():
    assert order(0.7 + np.array([0.05, 0.022, -0.05]), 0.7).tolist() == [1, 0, -1]


def test_the_stated_costs_of_misplaced_nodes():
    truth = np.arange(100) % 5
    costs = [1 - lpjmm.ari(np.r_[(truth[:n] + 1) % 5, truth[n:]], truth) for n in (1, 2, 3)]
    assert costs[0] == pytest.approx(ONE_NODE, abs=0.001)
    assert costs[1] < TOLERANCES["ari"] < costs[2]
