import re
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import lpjmm
from lpjmm._cli import main

FIT = ["fit", "example/ties.csv", "--nodes", "example/people.csv", "--attribute", "age"]
SHORT = ["--groups", "3", "--chains", "2", "--warmup", "60", "--draws", "40", "--seed", "1"]


@pytest.fixture(autouse=True)
def example(tmp_path, monkeypatch):
    folder = tmp_path / "mes données"
    folder.mkdir()
    monkeypatch.chdir(folder)
    assert main(["example"]) == 0


@pytest.mark.slow
def test_fit_writes_results_in_which_names_stay_text(compiled, capsys):
    for file in Path("example").iterdir():
        file.write_text(file.read_text().replace("m01", "<b>=1+1$x$").replace("m02", "=1+1"))
    assert main([*FIT, *SHORT]) == 0
    printed = capsys.readouterr()
    assert "40 nodes, 2 layer(s)" in printed.out
    assert "--max-minutes" in printed.out
    assert not re.search("max_minutes|directed=", printed.out)
    assert re.search(r"step (\d+) of \1", printed.err)
    clusters = pd.read_csv("results/tables/clusters.csv")
    assert clusters["node"][:2].tolist() == ["<b>=1+1$x$", "'=1+1"]
    assert clusters["group"].tolist() == lpjmm.load("results/fit.nc").clusters().tolist()
    assert "'=1+1" in pd.read_csv("results/tables/similarity.csv").columns
    page = Path("results/report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;=1+1$x$" in page
    assert "<b>" not in page
    assert "provisional" in re.search("<h1>(.*)</h1>", page)[1]
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )

    before = Path("results/fit.nc").read_bytes()
    assert main([*FIT, *SHORT, "--model", "snsm"]) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert Path("results/fit.nc").read_bytes() == before
    Path("results/mine.txt").touch()
    assert main([*FIT, *SHORT, "--model", "snsm", "--overwrite"]) == 0
    assert not Path("results/tables/clusters.csv").exists()
    assert Path("results/mine.txt").exists()


@pytest.mark.slow
@pytest.mark.usefixtures("unrendered")
def test_analyze_takes_covariates_of_each_kind(compiled, capsys):
    people = pd.read_csv("example/people.csv")
    ids = people.iloc[::-1, 0].to_numpy()
    pd.DataFrame(abs(np.arange(40)[:, None] - np.arange(40)), ids, ids).to_csv("desks.csv")
    covariates = ["--covariates", "team", "--pair-covariate", "desks=desks.csv"]
    assert main(["analyze", *FIT[1:], *SHORT[2:], *covariates, "--no-reciprocity"]) == 0
    fit = lpjmm.load("results/fit.nc")
    assert (fit.settings.covariates, fit.settings.reciprocity) == (("team", "desks"), False)
    desks = pd.DataFrame(
        fit._findings.posterior.terms.covariates[1].values, *[fit.network.nodes] * 2
    )
    assert desks.loc[ids[0], ids[7]] == 7
    assert f"Chose {fit.settings.dims} dimensions" in capsys.readouterr().err
    written = pd.read_csv("results/communities.csv")
    assert written["community"].tolist() == fit.communities().tolist()
    assert "group" not in written
    top = {path.name for path in Path("results").glob("[!.]*")}
    assert top == {"report.html", "fit.nc", "communities.csv", "tables", "figures", "paper"}
    assert not [*Path("results").rglob("clusters.*"), *Path("results").rglob("similarity.*")]
    guide = Path("results/report.html").read_text("utf-8").partition('id="files"')[2]
    files = {path.relative_to("results").as_posix() for path in Path("results").rglob("[!.]*.*")}
    assert set(re.findall("<code>(.*?)</code>", guide.partition("</table>")[0])) == files

    Path("desks.csv").write_text(Path("desks.csv").read_text().replace(ids[3], "nobody", 1))
    assert main(["analyze", *FIT[1:], *covariates, "--out", "other"]) == 1
    assert "'nobody'" in capsys.readouterr().err


def test_check_describes_without_fitting(capsys):
    assert main(["check", *FIT[1:]]) == 0
    assert re.search(
        "advice: directed.*friendship: undirected.*3 missing", capsys.readouterr().out, re.S
    )
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["fit", "absent.csv"], "Cannot read absent.csv"),
        (FIT[:2], "lpcm"),
        ([*FIT, "--groups", "0"], "groups"),
        ([*FIT, "--groups", "many"], "invalid int"),
        ([*FIT, "--priors", "a_sd=1"], "a_variance"),
        ([*FIT, "--describe", "taem"], "'taem' in the option --describe, but the node table has"),
        ([*FIT, "--out", "example/ties.csv"], "not a folder"),
        (["example"], "exists"),
    ],
)
def test_errors_are_short(words, message, capsys):
    with pytest.raises(SystemExit) as stopped:
        sys.exit(main(words))
    error = capsys.readouterr().err
    assert stopped.value.code != 0
    assert message in error
    assert len(error.splitlines()) <= 2
    assert not Path("results").exists()


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_stan_process(compiled, how):
    command = [sys.executable, "-m", "lpjmm", *FIT, "--warmup", "1000000"]
    # A background job inherits an ignored SIGINT, which a terminal's foreground job does not.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=listen) as process:
        chains = []
        while not chains and process.poll() is None:
            time.sleep(0.5)
            chains = [
                child for child in process.children() if time.time() - child.create_time() > 1
            ]
        process.send_signal(how)
        assert "interrupted" in process.communicate(timeout=120)[1]
    assert process.returncode == 130
    assert chains
    assert not any(chain.is_running() for chain in chains)
