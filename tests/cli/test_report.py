"""`lpjmm report`, which needs no Stan."""

import shutil
from itertools import islice
from pathlib import Path

import pandas as pd
import pytest

import lpjmm
from lpjmm._cli import main, results
from lpjmm._report import exhibits

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(autouse=True)
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("results").mkdir()
    shutil.copy(DATA / "fit-v1.nc", "results/fit.nc")


def names(folder):
    return {path.relative_to(folder).as_posix() for path in Path(folder).rglob("[!.]*.*")}


@pytest.mark.slow
@pytest.mark.usefixtures("unrendered")
def test_the_page_goes_beside_the_fit_and_the_verdict_to_the_terminal(capsys):
    assert main(["report", "results/fit.nc", "--quiet"]) == 0
    printed, page = capsys.readouterr(), Path("results/report.html").read_text(encoding="utf-8")
    assert names("results") == {"fit.nc", "report.html"}
    assert printed.err == ""
    assert (
        "leave out the column(s) 'team'. To add some, name them in the option --describe"
        in printed.out
    )
    for text in (printed.out, page):
        assert "north" not in text
        assert "3, of 16, 13 and 11 nodes" in text
        assert "--max-minutes" in text
        assert "max_minutes" not in text
    assert main(["report", "results/fit.nc"]) == 1
    assert "add --overwrite" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.usefixtures("unrendered")
def test_a_folder_gets_the_tables_too_and_keeps_its_fit(monkeypatch):
    monkeypatch.setattr(results, "figures_of", lambda fit: [])
    monkeypatch.setattr(results, "render", lambda *parts: b"")
    assert main(["report", "results/fit.nc", "--out", "results"]) == 0
    tables = {
        f"tables/{name}.csv" for name in exhibits.tables_of(lpjmm.load("results/fit.nc")._findings)
    }
    tables -= {"tables/communities.csv"}
    tables |= {f"paper/regression_table.{ending}" for ending in ("tex", "docx", "md", "html")}
    others = {"fit.nc", "report.html", "communities.csv", "tables/network.gexf"}
    others |= {"paper/methods.txt", "paper/methods.bib"}
    assert names("results") == others | tables
    assert Path("results/fit.nc").read_bytes() == (DATA / "fit-v1.nc").read_bytes()
    assert main(["report", "results/fit.nc", "--out", "results"]) == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["other.html", "--out", "results"], "another fit"),
        (["other.html", "--out", "other.html"], "would replace the fit"),
        (["other.html", "--out", "x.pdf"], "print it from a browser"),
        (["other.html", "--figures", "pdf"], "give a folder"),
        (["results/fit.nc", "--describe", "pay"], "'pay' in the option --describe"),
        (["absent.nc"], "no file absent.nc"),
        ([__file__], "not a saved lpjmm fit"),
    ],
)
def test_refusals_name_the_cause_and_change_nothing(words, message, capsys):
    shutil.copy(DATA / "fit-v2.nc", "other.html")
    assert main(["report", *words, "--overwrite"]) == 1
    assert message in capsys.readouterr().err
    assert names("results") == {"fit.nc"}


@pytest.mark.slow
def test_figures_come_in_the_formats_asked_for_and_stale_ones_go(monkeypatch):
    monkeypatch.setattr(results, "figures_of", lambda fit: islice(exhibits.figures_of(fit), 1))
    monkeypatch.setattr(results, "render", lambda *parts: b"")
    for formats in ("pdf,svg", "png"):
        words = ["report", "results/fit.nc", "--out", "out", "--overwrite", "--figures", formats]
        assert main(words) == 0
        assert names("out") & {f"figures/traces.{kind}" for kind in ("png", "pdf", "svg")} == {
            f"figures/traces.{kind}" for kind in formats.split(",")
        }
    members = lpjmm.load("results/fit.nc").membership("communities")
    members = members.rename(columns={"group": "community"})
    written = pd.read_csv("out/communities.csv", index_col="node")
    pd.testing.assert_frame_equal(written, members, check_dtype=False)
