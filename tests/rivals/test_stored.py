"""The stored runs of other people's packages: current, refused when stale, and made through R."""

import shutil
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

import lpjmm
from replication.__main__ import main as replicate
from replication.run import store
from replication.run.rival_records import job_of
from replication.run.studies import Spec, simulation
from rivals import __main__ as command
from rivals import calling, estimators, stored
from rivals.calling import Call

CALL = Call("sbm", {"ties": np.eye(3), "attribute": np.arange(3.0)}, {"seed": 1})
# Stands in for R. It has every package but amen, fails with seed 1, and returns the input's sum.
RSCRIPT = """
import pathlib, struct, sys
if sys.argv[1] == "-e":
    print(*(f"{name} 1.0" for name in ("base", *sys.argv[3:]) if name != "amen"), sep="\\n")
elif "seed=1" in sys.argv:
    sys.exit("Error in start: no luck")
else:
    folder = pathlib.Path(sys.argv[2])
    total = sum(map(float, (folder / "attribute.csv").read_text().split()))
    (folder / "grid.bin").write_bytes(struct.pack("9d", 2, 2, 3, total, 1, 2, 3, 4, 5))
"""


@pytest.fixture
def without_r(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    calling.versions.cache_clear()
    yield tmp_path
    calling.versions.cache_clear()


@pytest.fixture
def mock_r(without_r, monkeypatch):
    (without_r / "Rscript").write_text(f"#!{sys.executable} -S\n{RSCRIPT}")
    (without_r / "Rscript").chmod(0o755)
    monkeypatch.setattr(stored, "RESULTS", without_r)


def test_every_run_is_stored_and_current_and_none_is_left_over(public_data):
    jobs = command.all_jobs()
    assert [job.name for job in jobs if not job.is_stored()] == []
    lines = sum(len(file.read_text().splitlines()) for file in stored.RESULTS.glob("*.jsonl"))
    assert lines == len(jobs)


def test_the_fingerprint_follows_data_settings_and_script_but_not_comments(tmp_path, monkeypatch):
    usual = CALL.fingerprint()
    shifted = [replace(CALL, inputs=CALL.inputs | {"ties": np.eye(3) + d}) for d in (1e-13, 1e-6)]
    assert [one.fingerprint() == usual for one in shifted] == [True, False]
    assert replace(CALL, settings={"seed": 2}).fingerprint() != usual
    monkeypatch.setattr(calling, "SCRIPTS", shutil.copytree(calling.SCRIPTS, tmp_path / "copy"))
    for line, is_same in (("# A remark\n", True), ("x <- 1\n", False)):
        with (calling.SCRIPTS / "sbm.R").open("a") as script:
            script.write(line)
        assert (CALL.fingerprint() == usual) == is_same


def test_the_replication_refuses_a_run_on_other_data(tmp_path, monkeypatch, capsys):
    store._stored.cache_clear()
    monkeypatch.setattr(Spec, "complete_network", lambda _: lpjmm.datasets.simulation(3))
    assert replicate(["table-1", "--cache", str(tmp_path), "--output", str(tmp_path)]) == 1
    assert "make rivals" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_call_is_that_of_the_authors_script():
    first, *_ = job_of(simulation(1, "latentnet")).calls
    wanted = {"directed": True, "dims": 2, "groups": 5, "covariate": "edgecov", "seed": 246}
    assert first.settings.items() >= wanted.items()
    assert first.inputs.keys() == {"ties", "attribute"}


def test_without_r_the_command_says_so(without_r, monkeypatch, capsys):
    monkeypatch.setattr(command, "all_jobs", estimators.jobs)
    assert command.main(["--only", "estimators"]) == 1
    assert "Rscript is not on PATH" in capsys.readouterr().err


def test_an_absent_package_is_named(mock_r):
    with pytest.raises(lpjmm.InputError, match="lacks the package amen"):
        calling.versions("amen")


def test_a_run_is_stored_with_the_seed_that_worked(mock_r):
    job = stored.Job("one", [CALL], lambda results: {"grid": results[0]["grid"].tolist()})
    assert not job.is_stored()
    job.run()
    assert job.result() == {
        "inputs": job.fingerprint,
        "versions": {"R": "1.0", "sbm": "1.0", "blockmodels": "1.0"},
        "seeds": [1001],
        "grid": [[3, 2, 4], [1, 3, 5]],  # R fills columns first
    }


def test_a_package_that_never_starts_is_stored_as_such(mock_r, monkeypatch):
    monkeypatch.setattr(calling, "SEED_STEP", 0)
    job = stored.Job("one", [CALL], lambda _: {})
    job.run()
    assert job.result()["stopped"].endswith("Error in start: no luck")


@pytest.mark.parametrize("number", range(3))
def test_our_estimators_match_mcclust_and_greedyepl(number):
    theirs, draws = estimators.jobs()[number].result(), [*estimators.draws().values()][number]
    for method in ("maxpear", "minbinder"):
        assert max(estimators.agreement(draws, method, theirs[method])) == 1
    # Both searches start at random, so only their ends can be compared.
    ours = [lpjmm.estimate_groups(draws, "greedy_epl", seed=seed).labels for seed in range(10)]
    losses = [
        [estimators.expected_loss(draws, labels) for labels in ends]
        for ends in (ours, theirs["greedy_epl"])
    ]
    assert mannwhitneyu(*losses).pvalue > 0.01
    assert np.median(losses[0]) == pytest.approx(np.median(losses[1]), rel=0.01)
