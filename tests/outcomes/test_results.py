"""`fit.outcomes` from end to end: its tables, its files and the command."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lpjmm
from benchmarks.claims.panels import Panel, _linear, draw
from lpjmm._cli import main

pytestmark = [pytest.mark.slow, pytest.mark.may_warn("send none", "had no tie in wave")]
ODD, SECRET = "<i>=1+1$x_{", "qzsecret"
ASKED = {ODD: ["m1", "m2"], "pay": "pay", "smokes": "smokes"}
TABLES = ("effects", "selection", "predictions", "correlations", "goodness_of_fit", "claims")


@pytest.fixture(scope="module")
def study():
    """Strong influence on a mood in hundreds. Pay follows the mood, and a fifth of it is hidden."""
    rng = np.random.default_rng(4)
    ties, mood = draw(Panel(90, influence=1.0, trait=_linear), rng)
    ties[0, :3] = 0
    x = rng.normal(0, 10, 90)
    people = pd.DataFrame({"id": [f"qzperson{n}" for n in range(90)], "x": x, SECRET: 7 * x**2})
    people = people.assign(
        m1=100 * mood[0], m2=100 * mood[1] + 3 * x, smokes=rng.integers(0, 2, 90)
    )
    people["whole"] = np.exp(0.8 * mood[0] + rng.normal(0, 0.3, 90))
    people["pay"] = people["whole"].mask(people.index % 5 == 0)
    people.loc[[7, 8], ["m2", "smokes"]] = np.nan
    return ties, people


@pytest.fixture(scope="module")
def fit(quick_analysis, study, tmp_path_factory):
    network = lpjmm.Network(study[0], nodes=study[1]["id"].tolist(), directed=True)
    network.node_data = study[1].set_index("id")
    key = tmp_path_factory.mktemp("key") / "key.csv"
    return quick_analysis(network, waves=True, dims=2, chains=1, pseudonyms=key, describe=[])


@pytest.fixture(scope="module")
def result(fit):
    return fit.outcomes(ASKED, ["x"], progress=False)


def test_effects_are_in_own_units_and_need_waves_for_peers(result):
    effects = result.effects()
    assert result.kinds == {ODD: "number", "pay": "positive", "smokes": "binary"}
    assert effects.index.tolist() == [
        *((ODD, term) for term in ("earlier value", "peers", "x")),
        *(("pay", "x"), ("smokes", "x")),
    ]
    for term, truth in {"peers": 1.0, "x": 3}.items():
        low, high = effects.loc[(ODD, term), ["coefficient_q2.5", "coefficient_q97.5"]]
        assert 0 < low < truth < high
    assert result.selection().index.tolist() == [ODD]
    assert result.diagnostics().ok


def test_the_verdict_says_consistent_with_and_never_more(fit, result):
    said = result.claims().query("kind == 'influence'").set_index("subject")
    assert said["direction"].to_dict() == {ODD: 1, "pay": 0, "smokes": 0}
    assert "consistent with influence" in said["sentence"][ODD]
    assert "cannot be told from selection" in said["sentence"]["pay"]
    assert "one must assume" in result.methods()
    assert "influence" not in {*fit.claims()["kind"]}


def test_gaps_are_filled_within_range_and_better_together(fit, result, study):
    table, truth = result.predictions(), study[1].set_index("id")["whole"]
    known = table.dropna(subset="observed")
    assert known.eq(known["observed"], axis=0).all(axis=None)
    assert table.loc["smokes", ["mean", "q2.5", "q97.5"]].stack().between(0, 1).all()
    alone = fit.outcomes("pay", progress=False).predictions()
    errors = []
    for found in (table.loc["pay"], alone.loc["pay"]):
        gaps = found[found["observed"].isna()]
        assert (gaps["q2.5"] > 0).all()
        assert truth[gaps.index].between(gaps["q2.5"], gaps["q97.5"]).mean() > 0.8
        errors.append(np.log(gaps["mean"] / truth[gaps.index]).std())
    assert errors[0] < 0.8 * errors[1]


def test_a_correlation_is_the_sum_of_its_parts(result, study):
    table, people = result.correlations(), study[1]
    assert table["correlation"].to_numpy() == pytest.approx(
        (table["map"] + table["rest"]).to_numpy()
    )
    plain = np.corrcoef(
        [np.log(people["whole"]), people["m1"], (people["m2"] - 3 * people["x"]).fillna(0)]
    )
    row = table.loc[ODD, "pay"]
    assert row["correlation"] == pytest.approx(plain[0, 1:].mean(), abs=0.08)
    assert row["map_q2.5"] > 0 and row["rest_q2.5"] > 0
    assert (
        table.loc[(ODD, "smokes"), "correlation_q2.5"]
        < 0
        < table.loc[(ODD, "smokes"), "correlation_q97.5"]
    )


def test_the_check_sees_an_amount_that_was_taken_for_a_number(fit, result):
    wrong = fit.outcomes("pay", kinds={"pay": "number"}, progress=False)
    missed = [
        (t := one.goodness_of_fit().loc["pay", "skewness"])["observed"] > t["q97.5"]
        for one in (wrong, result)
    ]
    assert missed == [True, False]
    assert "the skewness of pay" in str(wrong)


def test_a_seed_fixes_the_result_whatever_the_cores(fit):
    found = [
        fit.outcomes("pay", "x", seed=s, cores=c, progress=False).effects()
        for s, c in ((1, 1), (1, 2), (2, 2))
    ]
    assert found[0].equals(found[1]) and not found[0].equals(found[2])


def test_saved_results_are_whole_under_pseudonyms_and_hold_only_what_was_named(
    fit, result, tmp_path
):
    result.save(tmp_path / "with.nc")
    fit.save(tmp_path / "without.nc")
    loaded = lpjmm.load(tmp_path / "with.nc")
    assert [*loaded.network.node_data] == ["x", "m1", "m2", "smokes", "pay"]
    assert lpjmm.load(tmp_path / "without.nc").network.node_data is None
    names = dict(pd.read_csv(fit.key_file).to_numpy()[:, ::-1])
    for name in TABLES:
        old, new = getattr(result, name)(), getattr(loaded.outcomes(), name)()
        new = new.rename(names, level="node").loc[old.index] if name == "predictions" else new
        pd.testing.assert_frame_equal(new, old)
    assert b"qzperson" not in (content := (tmp_path / "with.nc").read_bytes())
    assert SECRET.encode() not in content


def test_ids_cannot_come_back_as_a_predictor(fit):
    with pytest.raises(lpjmm.InputError, match="undo the pseudonyms"):
        fit.outcomes("pay", {"best friend": ["qzperson1", "qzperson2"] * 45})


def test_the_report_and_the_tables_keep_names_as_text(result, tmp_path):
    page = result.report(tmp_path / "report.html", progress=False).read_text()
    assert '<h2 id="outcomes">' in page and "consistent with influence" in page
    assert ODD not in page and SECRET not in page and "qzperson" not in page
    for ending in (".tex", ".md", ".html"):
        text = result.table(tmp_path / f"table{ending}").read_text()
        assert "Without the map" in text and ODD not in text
    assert result.table(tmp_path / "table.docx").stat().st_size
    assert len(lpjmm.plot.outcomes(result).axes) == 3


def test_sites_have_their_own_maps_and_may_be_compared(study_fit):
    network, rng = study_fit.network, np.random.default_rng(1)
    is_vocational = (network.node_data["track"] == "vocational").to_numpy()
    site = pd.factorize(network.sites)[0]
    values = (
        3 * is_vocational + rng.normal(0, 1, site.max() + 1)[site] + rng.normal(0, 0.3, len(site))
    )
    given = np.where(np.arange(len(site)) % 6, values, np.nan)
    found = study_fit.outcomes({"y": given}, "track", progress=False)
    low, high = found.effects().iloc[0][["coefficient_q2.5", "coefficient_q97.5"]]
    means = pd.DataFrame({"y": given, "track": is_vocational}).groupby(site).mean()
    between_sites = stats.ttest_ind(*(means["y"][means["track"] == n] for n in (1, 0)))
    plain_low, plain_high = between_sites.confidence_interval()
    assert high - low == pytest.approx(plain_high - plain_low, rel=0.25)  # it counts sites
    assert (high + low) / 2 == pytest.approx((plain_high + plain_low) / 2, rel=0.1)
    assert (found.predictions()["mean"] - values)[np.isnan(given)].std() < 0.45


@pytest.mark.may_warn("has its own 'x'")
@pytest.mark.usefixtures("unrendered")
def test_the_command_asks_before_it_fits_and_writes_every_file(
    compiled, study, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    ties, people = study
    wave, *ends = np.nonzero(ties)
    ids = people["id"].to_numpy()
    pd.DataFrame({"source": ids[ends[0]], "target": ids[ends[1]], "wave": wave + 1}).to_csv(
        "ties.csv", index=False
    )
    people.assign(smokes=people["smokes"].fillna(99)).to_csv("people.csv", index=False)
    command = (
        "analyze ties.csv --nodes people.csv --directed --waves --empty-rows nobody --chains 1 "
        "--warmup 40 --draws 20 --thin 1 --outcome mood=m1,m2 --outcome smokes --predictors x"
    )
    words = command.split()
    assert main(words) == 1
    assert "--attribute-missing smokes=99" in capsys.readouterr().err
    assert not Path("results/fit.nc").exists()
    assert main([*words, "--attribute-missing", "smokes=99"]) == 0
    assert "consistent with influence" in capsys.readouterr().out
    written = {path.stem for path in Path("results").glob("*/outcome*")}
    parts = "effects selection predictions correlations check convergence table methods"
    assert written == {"outcomes", *(f"outcome_{part}" for part in parts.split())}
    assert [p for p in Path("results").rglob("*.*") if SECRET.encode() in p.read_bytes()] == []
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        assert main(["report", "results/fit.nc", "--outcome", "x", "--out", "x.html"]) == 0
    assert "With one wave of x" in Path("x.html").read_text()
