"""Users edit a results folder, and runs die at any moment, in any order.

Each run is a forked process that ends at once, with no clean-up, before some operation on the disk.
All that a fit would work out is replaced by the run's number.
"""

import io
import os
import re
import shlex
import sys
import tempfile
from contextlib import chdir, nullcontext, redirect_stderr
from itertools import count
from pathlib import Path
from unittest.mock import MagicMock

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lpjmm._cli import commands, main, results
from lpjmm._report.web import page

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork"),
    pytest.mark.may_warn("multi-threaded"),
]

KILLED, FOLDER = 137, Path("results")
FIT = ["fit", "ties.csv"]
REPORTS = [["report", "results/fit.nc"], ["report", "results/fit.nc", "--out", "results"]]
ALWAYS = ["report.html", "communities.csv", "tables/network.gexf", "paper/methods.txt"]
SOMETIMES = ["tables/changes.csv", "tables/clusters.csv"]
THEIRS = ["notes.txt", "summary.csv", "tables/mine.csv", "figures/map.png", "new-fit-1.nc"]


def stand_in(number):
    fit = MagicMock(number=number, seconds=1)
    fit._findings = fit.disclosed.return_value = fit
    fit.encoded.return_value = f"run {number}".encode()
    return fit


@pytest.fixture(autouse=True)
def nothing_to_work_out(monkeypatch):
    def text(fit, *_):
        return fit.encoded()

    def tables(fit):
        names = ["communities", Path(SOMETIMES[fit.number % 2]).stem]
        return dict.fromkeys(names, pd.DataFrame({text(fit).decode(): []}))

    monkeypatch.setattr(
        commands, "_check", lambda _: MagicMock(nodes=range(9), layers=["help"], sites=None)
    )
    for name in ("require_libraries", "_conclude", "_say"):
        monkeypatch.setattr(commands, name, MagicMock())
    monkeypatch.setattr(commands, "load", lambda path: stand_in(run_of(path)))
    monkeypatch.setattr(page, "whole_page", text)
    for name, value in {
        "expected_bytes": lambda *_: 0,
        "stages": lambda *_: nullcontext(str),
        "tables_of": tables,
        "figures_of": lambda fit: [],
        "_for_a_paper": lambda fit: {"paper/methods.txt": text(fit)},
        "gexf": lambda tables: b"",
        "render": text,
    }.items():
        monkeypatch.setattr(results, name, value)


def run_of(path):
    found = path.is_file() and re.fullmatch(r"run (\d+)\s*", path.read_text())
    return int(found[1]) if found else None


def fits():
    return {run_of(path) for path in FOLDER.glob("*.nc")} - {None}


def is_whole(number):
    names = {*ALWAYS, "fit.nc", SOMETIMES[number % 2]} - {"tables/network.gexf"}
    is_stale = run_of(FOLDER / SOMETIMES[1 - number % 2]) is not None
    return {run_of(FOLDER / name) for name in names} == {number} and not is_stale


def run(words, number=0, dies_at=-1):
    """The exit status, whether it sampled, and what it printed as errors."""
    Path("sampled").unlink(missing_ok=True)
    Path("errors").write_text("")
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        return status, Path("sampled").exists(), Path("errors").read_text()
    status, operations = 99, count()

    def watch(event, details):
        is_ours = event in ("open", "os.rename", "os.remove", "os.mkdir", "os.rmdir")
        is_write = is_ours and (event != "open" or details[1] != "r")
        if is_write and "results" in str(details[0]) and next(operations) == dies_at:
            os._exit(KILLED)

    try:
        commands.fit = lambda *_, **__: Path("sampled").touch() or stand_in(number)
        sys.addaudithook(watch)
        with redirect_stderr(io.StringIO()) as errors:
            status = main(words)
        Path("errors").write_text(errors.getvalue())
    finally:
        os._exit(status)


class Desk:
    """What must be in the folder, whatever happens."""

    def __init__(self):
        self.theirs, self.numbers = {}, count(1)

    def write(self, name):
        (path := FOLDER / name).parent.mkdir(parents=True, exist_ok=True)
        with path.open("a") as file:
            file.write("by the user")
        self.theirs[path] = path.read_bytes()

    def move_away(self):
        for path in self.theirs:
            path.unlink()
        self.theirs = {}

    def run(self, words, dies_at=-1):
        if words[0] == "report" and run_of(Path(words[1])) is None:
            return None, ""
        before, current, number = fits(), run_of(FOLDER / "fit.nc"), next(self.numbers)
        status, sampled, errors = run(words, number, dies_at)
        assert status in (0, 1, KILLED)
        assert {path: path.read_bytes() for path in self.theirs} == self.theirs
        if status == 1:
            assert not sampled
        if words[0] == "fit" and status == 0:
            assert is_whole(number) and fits() == {number}
        # A fit goes only for a newer one, and the one that the results are of only with them.
        assert max(fits(), default=0) >= max(before, default=0)
        if lost := before - fits():
            assert "--overwrite" in words and max(fits()) > max(lost)
            assert current not in lost or is_whole(max(fits()))
        return status, errors

    def follow_advice(self):
        """Whatever has happened, the folder can be finished or used again."""
        self.move_away()
        newest = max(fits(), default=None)
        if newest and not is_whole(newest):
            advice = re.search("^  lpjmm (report .*)", self.run(FIT)[1], re.M)
            if advice:
                assert self.run(shlex.split(advice[1]))[0] == 0
                assert is_whole(newest)
        assert self.run([*FIT, "--overwrite"])[0] == 0
        assert not [*FOLDER.glob("*.partial")]


KILLS = st.sampled_from([-1] * 8 + [*range(32)][::-1])
STEPS = st.one_of(
    st.tuples(st.just("write"), st.sampled_from([*ALWAYS, *SOMETIMES, "fit.nc"])),
    st.tuples(st.just("write"), st.sampled_from(THEIRS)),
    st.tuples(st.just("move_away")),
    st.tuples(st.just("run"), st.sampled_from([FIT, *REPORTS]), KILLS),
    st.tuples(st.just("run"), st.sampled_from([[*w, "--overwrite"] for w in REPORTS]), KILLS),
    *[st.tuples(st.just("run"), st.just([*FIT, "--overwrite"]), KILLS) for _ in range(3)],
)


@settings(max_examples=int(os.environ.get("LPJMM_EXAMPLES", 30)))
@given(st.booleans(), st.lists(STEPS, min_size=3, max_size=8))
def test_no_file_of_the_users_and_no_only_fit_is_ever_lost(is_used, steps):
    with tempfile.TemporaryDirectory() as place, chdir(place):
        desk = Desk()
        for action, *details in [("run", FIT)] * is_used + steps:
            getattr(desk, action)(*details)
        desk.follow_advice()


@pytest.mark.parametrize("is_used", [False, True])
def test_a_kill_at_each_point_leaves_whole_results_or_advice_that_gives_them(tmp_path, is_used):
    for point in count():
        (place := tmp_path / str(point)).mkdir()
        with chdir(place):
            desk = Desk()
            if is_used:
                desk.run(FIT)
            if desk.run([*FIT, "--overwrite"], point)[0] != KILLED:
                break
            saved = 1 + is_used in fits()
            assert not is_used or 1 in fits() or is_whole(2)
            assert not is_used or saved or is_whole(1)
            if saved and not is_whole(1 + is_used):
                advice = re.search("^  lpjmm (report .*)", desk.run(FIT)[1], re.M)[1]
                assert desk.run(shlex.split(advice))[0] == 0
                assert is_whole(1 + is_used)
    assert point > 20
