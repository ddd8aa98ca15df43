"""Quick fits: rough, and never passed off as more."""

import re
from pathlib import Path

import pandas as pd
import pytest

import lpjmm
from lpjmm._cli import main
from lpjmm._communities.rule import _quick_draws


@pytest.fixture(scope="module")
def quick(compiled, rich_network):
    with pytest.warns(lpjmm.ConvergenceWarning, match="(?s)quick fit.*adjusted Rand index"):
        return lpjmm.analyze(rich_network, ["team"], quick=True, seed=1, progress=False)


def test_it_gives_the_long_fits_answers(quick, rich_fit):
    assert (quick.settings.chains, quick.settings.draws) == (2, 30)
    assert lpjmm.ari(quick.communities(), rich_fit.communities()) > 0.8
    short, long = (pd.Series(fit.edge_probabilities().ravel()) for fit in (quick, rich_fit))
    assert short.corr(long) > 0.95


def test_its_communities_take_fewer_draws_at_both_ends_of_the_range(quick):
    assert len(quick._findings.finder(True, None)._splits) == 12
    assert [*map(_quick_draws, (500, 1200, 2000, 3000, 5000))] == [25, 60, 60, 40, 24]


def test_it_never_counts_as_converged_however_long(quick_analysis):
    network = lpjmm.Network(lpjmm.simulate(15, seed=1).adjacency)
    report = quick_analysis(network, quick=True, warmup=200, draws=2500).diagnostics()
    assert report.max_r_hat < 1.01 and report.min_ess_bulk > 200
    assert not report.ok and not report.answers["steady"].any()
    assert report.agreement["agree"].all()


@pytest.mark.may_warn("files leave out")
def test_every_table_of_intervals_is_marked_also_after_saving(quick, rich_fit, tmp_path):
    quick.save(tmp_path / "fit.nc")
    for fit in (lpjmm.load(tmp_path / "fit.nc"), rich_fit):
        tables = [fit.summary(), fit.effects(), fit.centrality(), fit.attributes()]
        tables += [fit.goodness_of_fit()]
        assert {"rough" in table for table in tables} == {fit is not rich_fit}


@pytest.mark.parametrize("plot", ["effects", "positions", "goodness_of_fit"])
def test_every_figure_of_intervals_is_marked(quick, rich_fit, plot):
    for fit in (quick, rich_fit):
        labels = [ax.get_xlabel() for ax in getattr(lpjmm.plot, plot)(fit).axes]
        assert any("rough" in label for label in labels) == (fit is quick)


@pytest.mark.parametrize("options", [{"max_minutes": 5}, {"draws": "enough"}, {"chains": 1}])
def test_what_it_cannot_honour_is_refused(rich_network, options):
    with pytest.raises(lpjmm.InputError, match="quick fit"):
        lpjmm.analyze(rich_network, quick=True, **options)


@pytest.mark.slow
@pytest.mark.usefixtures("unrendered")
def test_the_command_marks_all_that_it_writes(compiled, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["example"])
    files = ["example/ties.csv", "--nodes", "example/people.csv", "--attribute", "age"]
    assert main(["analyze", *files, "--quick", "--seed", "1"]) == 0
    printed = capsys.readouterr().out
    assert "--quick" in printed
    assert "Who stands out" not in printed
    for name in (
        "report.html",
        "paper/methods.txt",
        "paper/regression_table.md",
        "tables/effects.csv",
    ):
        text = Path("results", name).read_text()
        assert "rough" in re.findall(r"\w+", text)
        assert not re.search("chains converged|passed the software|fit to report", text)
