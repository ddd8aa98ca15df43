"""Codes for "no answer" among numbers: found, and never used as values."""

import shlex

import numpy as np
import pandas as pd
import pytest

import lpjmm
from lpjmm._cli import main
from lpjmm._network.codes import suspect_codes
from lpjmm._network.columns import column_lines, described_columns
from lpjmm._sampler.run import sampling

HONEST = {
    "ages": lambda rng, n: rng.integers(18, 70, n),
    "pupils": lambda rng, n: rng.integers(11, 15, n),
    "scale": lambda rng, n: rng.integers(1, 6, n),
    "marks to ten": lambda rng, n: rng.binomial(10, 0.7, n),
    "percentages": lambda rng, n: rng.integers(0, 101, n),
    "counts": lambda rng, n: rng.poisson(3, n),
    "long tail": lambda rng, n: rng.lognormal(2, 1, n).round(),
    "signed": lambda rng, n: rng.integers(-3, 4, n),
    "scores": lambda rng, n: rng.normal(size=n).round(2),
}


@pytest.mark.parametrize("kind", HONEST)
def test_honest_columns_are_seldom_doubted(kind):
    rng = np.random.default_rng(0)
    columns = (HONEST[kind](rng, n).astype(float) for n in rng.integers(20, 300, 200))
    assert sum(bool(suspect_codes(column, zero=True)) for column in columns) <= 4


@pytest.mark.parametrize(
    ("kind", "code"),
    [
        *(("ages", code) for code in (999, 998, -9, -99, -1)),
        *(("pupils", code) for code in (99, 0, 88, -8)),
        *(("scale", code) for code in (9, 99, -9, 77)),
        ("percentages", 999),
        ("counts", 99),
        ("scores", -99),
    ],
)
def test_two_codes_are_found(kind, code):
    rng = np.random.default_rng(1)
    columns = (np.r_[HONEST[kind](rng, size), code, code] for size in rng.integers(40, 300, 100))
    found = [suspect_codes(column.astype(float), zero=True) for column in columns]
    assert all(str(code) in codes for codes in found)
    assert sum(len(codes) > 1 for codes in found) <= 2  # as seldom as in an honest column


class Sampled(Exception):
    """The input was accepted."""


@pytest.fixture
def study(tmp_path, monkeypatch):
    def stop(terms, *others):
        raise Sampled(terms)

    monkeypatch.setattr(sampling, "sample", stop)
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(2)
    ties = np.argwhere((rng.random((30, 30)) < 0.2) & ~np.eye(30, dtype=bool)) + 1
    pd.DataFrame(ties, columns=["from", "to"]).to_csv("ties.csv", index=False)
    people = pd.DataFrame({"id": range(1, 31), "age": rng.integers(11, 16, 30)})
    people["pay"] = [999, 999, *rng.integers(5, 30, 28)]
    people.to_csv("people.csv", index=False)
    return lpjmm.read_network("ties.csv", "people.csv", "age")


@pytest.mark.parametrize(
    "words",
    [
        "analyze --covariates pay",
        "analyze --categories pay",
        "analyze --describe all",
        "fit --groups 2 --describe pay",
    ],
)
def test_a_named_column_is_asked_about_before_sampling(study, capsys, words):
    command, *flags = words.split()
    given = ["ties.csv", "--nodes", "people.csv", "--attribute", "age", "--out", "results"]
    assert main([command, *given, *flags]) == 1
    lines = capsys.readouterr().err.splitlines()
    pasted = [shlex.split(line)[1:] for line in lines if line.startswith("  lpjmm ")]
    for again, gaps in zip(pasted, (2, 0), strict=True):
        with pytest.raises(Sampled) as reached:
            main(again)
        assert reached.value.args[0].network.node_data["pay"].isna().sum() == gaps


@pytest.mark.may_warn("code for no answer")
def test_a_column_that_is_not_named_stops_nothing_and_misleads_nobody(study):
    with pytest.raises(Sampled):
        lpjmm.analyze(study)
    with pytest.warns(lpjmm.InputWarning, match="'999' is taken for a code"):
        assert described_columns(study, {})["pay"].max() < 30
    assert column_lines(study)[-1].endswith("2 missing if '999' means no answer")


def test_values_from_python_are_examined_too(study):
    pay = study.node_data["pay"].to_numpy()
    for literal, outcome in (((), lpjmm.InputError), ([999], Sampled)):
        with pytest.raises(outcome):
            lpjmm.fit(lpjmm.Network(study.adjacency, pay, literal=literal), groups=2)
        with pytest.raises(outcome):
            lpjmm.analyze(lpjmm.Network(study.adjacency, literal=literal), {"pay": pay})
