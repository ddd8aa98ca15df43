"""Nothing of the user's is lost in --out. A saved fit stands in for sampling."""

import errno
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from argparse import Namespace
from pathlib import Path
from types import SimpleNamespace

import h5py
import pytest

import lpjmm
from lpjmm._cli import commands, ledger, main, results
from lpjmm._cli.claiming import claim
from lpjmm._report.web import page

FIT = ["fit", "example/ties.csv", "--nodes", "example/people.csv", "--attribute", "age"]
STALLED_RUN = """import sys
from lpjmm._cli import commands, main
commands.fit = lambda *_, **__: input("sampling\\n")
main(sys.argv[1:])"""


@pytest.fixture(scope="module")
def saved_fit():
    fit = lpjmm.load(Path(__file__).parents[1] / "data" / "fit-v1.nc")
    results.tables_of(fit._findings)  # which every run then finds worked out
    return fit


@pytest.fixture(autouse=True)
def sampler(saved_fit, tmp_path, monkeypatch):
    """Counts its calls, and does `meanwhile` in each."""
    state = SimpleNamespace(calls=0, meanwhile=lambda: None)

    def sample(network, **options):
        state.calls += 1
        state.meanwhile()
        return saved_fit

    monkeypatch.setattr(commands, "fit", sample)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    Path("home").mkdir()
    main(["example"])
    return state


@pytest.fixture
def no_plots(monkeypatch):
    monkeypatch.setattr(results, "figures_of", lambda fit: [])
    monkeypatch.setattr(results, "render", lambda *parts: b"")
    monkeypatch.setattr(commands, "_conclude", lambda *parts: None)


@pytest.fixture
def refusal(capsys):
    def run(*words):
        assert main(words) == 1
        return capsys.readouterr().err

    return run


def hidden():
    return {path.name for path in Path("results").glob(".*")}


def contents():
    return {path: path.read_bytes() for path in Path("results").rglob("*") if path.is_file()}


def paste(printed):
    """Run the command that was advised last."""
    return main(shlex.split(re.findall("^  lpjmm (report .*)", printed, re.M)[-1]))


def kept_fit(message):
    return lpjmm.load(re.search("kept in (.*), which", message)[1])


@pytest.mark.parametrize("flags", [[], ["--overwrite"]])
@pytest.mark.parametrize(
    ("source", "name"),
    [("people", "tables/attributes"), ("people", "communities"), ("ties", "tables/missing_ties")],
)
@pytest.mark.parametrize("how", ["itself", "link to it", "link from it", "linked folder"])
def test_an_input_is_never_replaced(refusal, sampler, how, source, name, flags):
    given, result = Path(f"example/{source}.csv"), Path(f"results/{name}.csv")
    content = given.read_bytes()
    result.parent.mkdir(parents=True)
    words = [*FIT, *flags]
    if how == "link from it":
        result.symlink_to(given.absolute())
    elif how == "link to it":
        given.symlink_to(given.rename(result).absolute())
    else:
        words[words.index(str(given))] = str(given.rename(result))
    if how == "linked folder":
        Path("alias").symlink_to("results")
        words += ["--out", "alias"]
    message = refusal(*words)
    assert "the input" in message
    assert "--overwrite" not in message
    assert (sampler.calls, result.read_bytes()) == (0, content)


@pytest.mark.parametrize(
    "value",
    [{"a": [Path("results/communities.csv")]}, Path("results"), Path("x_multiplex.edges")],
    ids=["nested", "folder", "side file"],
)
def test_any_path_among_the_arguments_is_an_input(value):
    Path("results").mkdir()
    Path("results/communities.csv").touch()
    Path("x_nodes.txt").symlink_to("results/communities.csv")
    arguments = Namespace(out=Path("results"), overwrite=True, any_flag=value)
    with pytest.raises(lpjmm.InputError, match="the input"), claim(arguments) as folder:
        folder.require_nothing_to_lose()


@pytest.mark.slow
def test_results_may_stand_beside_the_inputs_and_fit_the_room_asked_for(saved_fit):
    inputs = {path: path.read_bytes() for path in Path("example").iterdir()}
    assert main([*FIT, "--out", "example"]) == 0
    assert {path: path.read_bytes() for path in inputs} == inputs
    written = set(Path("example").rglob("[!.]*.*")) - set(inputs)
    with claim(Namespace(out=Path("example"), overwrite=True)) as folder:
        assert {Path("example", name) for name in folder.require_nothing_to_lose()} == written
    room = results.expected_bytes(saved_fit.network, draws=40, groups=3, dims=2)
    assert room / 10 < sum(path.stat().st_size for path in written) < room


@pytest.mark.slow
def test_a_second_run_is_refused_and_a_killed_one_blocks_nobody(refusal, sampler, no_plots):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", STALLED_RUN, *FIT], text=True, **pipes) as first:
        assert "sampling\n" in first.stdout
        for _ in range(2):
            assert "Another lpjmm run" in refusal(*FIT, "--overwrite")
        assert sampler.calls == 0
        first.kill()
    assert main(FIT) == 0
    assert not hidden() - {ledger.NAME}


def test_a_refused_run_leaves_no_folder(refusal):
    assert "absent.csv" in refusal("fit", "absent.csv", "--out", "new/results")
    assert not Path("new").exists()


def test_too_little_room_is_refused_before_sampling(refusal, sampler, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=20_000_000))
    assert "has 20 MB free" in refusal(*FIT, "--draws", "10000")
    assert sampler.calls == 0


def test_a_broken_h5py_is_found_before_sampling(refusal, sampler, monkeypatch):
    monkeypatch.setattr(h5py.File, "__init__", None)
    assert "reinstall h5py" in refusal(*FIT)
    assert sampler.calls == 0


@pytest.mark.parametrize("name", ["fit.nc", "positions.csv"])
def test_a_disk_that_fills_up_meanwhile_loses_no_fit(
    refusal, saved_fit, monkeypatch, no_plots, name
):
    def replace(source, target, real=os.replace):
        if target.name == name:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    message = refusal(*FIT)
    assert "No space left" in message
    assert kept_fit(message).settings == saved_fit.settings
    assert not hidden() - {ledger.NAME}


def test_a_file_that_appears_meanwhile_is_left_and_the_fit_kept(
    refusal, sampler, saved_fit, no_plots
):
    sampler.meanwhile = lambda: Path("results/communities.csv").write_text("mine")
    assert kept_fit(refusal(*FIT)).settings == saved_fit.settings
    assert Path("results/communities.csv").read_text() == "mine"


def test_a_closed_output_loses_no_fit(refusal, sampler, monkeypatch):
    def write(text):
        raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE))

    sampler.meanwhile = lambda: monkeypatch.setattr(sys.stdout, "write", write)
    assert "Broken pipe" in refusal(*FIT)
    assert Path("results/fit.nc").exists()


@pytest.mark.filterwarnings("default:Cannot lock")
def test_a_disk_without_locks_gets_its_results_and_a_plain_warning(capsys, monkeypatch, no_plots):
    def flock(*arguments):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr("fcntl.flock", flock)
    assert main(FIT) == 0
    assert capsys.readouterr().err.startswith("lpjmm: warning: Cannot lock results")
    assert Path("results/fit.nc").exists()


@pytest.fixture
def finished(sampler, no_plots):
    assert main(FIT) == 0
    sampler.calls = 0


@pytest.mark.parametrize(
    "words",
    [FIT, ["report", "results/fit.nc"], ["report", "results/fit.nc", "--out", "results"]],
    ids=["fit", "page", "folder"],
)
def test_an_earlier_releases_folder_is_never_replaced(refusal, sampler, saved_fit, words):
    Path("results").mkdir()
    saved_fit.save("results/fit.nc", "all")
    for name in ("report.html", "communities.csv", "summary.csv"):
        Path("results", name).write_text("from before there was a list")
    before = contents()
    assert "an earlier release" in refusal(*words, "--overwrite")
    assert (sampler.calls, contents()) == (0, before)


@pytest.mark.parametrize("change", ["edit", "link", "linked folder", "broken list", "linked list"])
def test_what_the_user_changed_stops_the_run_before_sampling(refusal, sampler, finished, change):
    name = {"linked folder": "tables", "edit": "tables/profile.csv", "link": "tables/profile.csv"}
    path = Path("results", name.get(change, ledger.NAME))
    if "link" in change:
        path.symlink_to(path.rename("elsewhere").absolute())
    else:
        path.write_text(path.read_text() + "mine")
    before = contents()
    assert path.name in refusal(*FIT, "--overwrite")
    assert (sampler.calls, contents(), path.is_symlink()) == (0, before, "link" in change)


def test_a_list_that_names_other_files_deletes_none_of_them(finished):
    listed = json.loads(Path("results", ledger.NAME).read_text())
    names = ["../mine.txt", str(Path("ours.txt").absolute()), "notes.txt", "tables/../../a.txt"]
    names += ["tables/Profile.csv"] * (not Path("results/tables/Profile.csv").exists())
    for name in names:
        Path("results", name).write_bytes(b"mine")
        listed["files"][name] = [ledger.digest(b"mine")]
    Path("results", ledger.NAME).write_text(json.dumps(listed | {"unreported": names[0]}))
    assert main([*FIT, "--overwrite"]) == 0
    assert {Path("results", name).read_bytes() for name in names} == {b"mine"}


def interrupt(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("words", [FIT, ["report", "results/fit.nc", "--out", "results"]])
def test_old_results_stay_until_the_new_are_complete(finished, monkeypatch, words):
    before = contents()
    del before[Path("results", ledger.NAME)]
    monkeypatch.setattr(results, "render", interrupt)
    assert main([*words, "--overwrite"]) == 130
    assert before.items() <= contents().items()


@pytest.mark.parametrize("earlier", [False, True])
def test_after_a_stop_the_advice_is_a_report_and_it_works(
    sampler, no_plots, monkeypatch, capsys, earlier
):
    words = [*FIT, "--out=-Zoë's  $results", "--figures", "svg"]
    if earlier:
        main(words)
    with monkeypatch.context() as patch:
        patch.setattr(results, "render", interrupt)
        assert main([*words, "--overwrite"]) == 130
    advice = re.search("  lpjmm report .* --figures=svg", capsys.readouterr().err)[0]
    sampler.calls = 0
    assert main(words) == 1
    assert advice in capsys.readouterr().err
    assert (paste(advice), sampler.calls) == (0, 0)
    assert [path.name for path in Path("-Zoë's  $results").glob("*.nc")] == ["fit.nc"]
    assert main(words) == 1
    assert "lpjmm report" not in capsys.readouterr().err


def test_a_report_of_an_earlier_stopped_fit_leaves_a_later_one(refusal, finished, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(results, "render", interrupt)
        assert [main([*FIT, "--overwrite"]) for _ in range(2)] == [130, 130]
    assert paste(refusal(*FIT)) == 0
    words = ["report", "results/new-fit-1.nc", "--out", "results", "--overwrite"]
    assert "another fit" in refusal(*words)
    assert {path.name for path in Path("results").glob("*.nc")} == {"fit.nc", "new-fit-1.nc"}


def test_a_page_replaces_only_a_page_of_ours(refusal, finished, monkeypatch):
    monkeypatch.setattr(page, "whole_page", lambda *parts: os.urandom(8))
    words = ["report", "results/fit.nc", "--overwrite"]
    for more in ([], ["--out", "results/own.html"], ["--out", "results/own.html"]):
        assert main([*words, *more]) == 0
    assert main([*FIT, "--overwrite"]) == 0
    assert Path("results/own.html").exists()
    Path("mine.html").write_text("mine")
    assert "'mine.html'" in refusal(*words, "--out", "mine.html")
    assert Path("mine.html").read_text() == "mine"


def test_the_key_goes_beside_the_folder_but_not_among_other_results(finished):
    def place(out):
        with claim(Namespace(out=Path(out), overwrite=True)) as folder:
            return folder.place_for_key(["a"])

    assert place("results/../results") == Path("results-key.csv").resolve()
    Path("results-key.csv").write_text("of other people")
    assert place("results") == Path("results-key-2.csv").resolve()
    assert place("results/inner") is None
