import errno
import os
import re
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import arviz as az
import h5py
import numpy as np
import pandas as pd
import psutil
import pytest
import xarray as xr

import lpjmm
from lpjmm._export import integrity, storage

RELEASED = Path(__file__).parents[1] / "data" / "fit-v1.nc"
LOAD = """import sys, lpjmm
lpjmm._export.integrity._SECONDS = float(sys.argv[2])
lpjmm.load(sys.argv[1])"""


@pytest.fixture(scope="module")
def fit():
    return lpjmm.load(RELEASED)


@pytest.fixture
def saved(fit, tmp_path):
    fit.save(tmp_path / "saved.nc", "all")
    return tmp_path / "saved.nc"


def zeroed(content, offset):
    return content[:offset] + bytes(64) + content[offset + 64 :]


@pytest.fixture
def copy(tmp_path):
    path = tmp_path / "é copy.nc"
    path.write_bytes(RELEASED.read_bytes())
    return path


@pytest.mark.slow
@pytest.mark.parametrize("fixture", ["small_fit", "rich_fit"])
def test_a_loaded_fit_gives_the_same_answers(request, fixture, tmp_path):
    made = request.getfixturevalue(fixture)
    made.save(tmp_path / "fit.nc")
    loaded = lpjmm.load(tmp_path / "fit.nc")
    for name in (
        "summary",
        "similarity",
        "positions",
        "goodness_of_fit",
        "attributes",
        "membership",
        "missing_ties",
    ):
        pd.testing.assert_frame_equal(getattr(loaded, name)(), getattr(made, name)())
    assert loaded.settings == made.settings
    assert str(loaded.network) == str(made.network)
    np.testing.assert_array_equal(loaded.network.truth.positions, made.network.truth.positions)


def test_format_version_2_opens_whole():
    path = RELEASED.with_name("fit-v2.nc")
    fit = lpjmm.load(path)
    assert (fit.settings.model, fit.settings.covariates) == ("extended", ("team", "pay", "desks"))
    assert (fit.network.impossible.sum(), fit.network.directed) == (12, (False, True))
    with h5py.File(path) as file:
        np.testing.assert_array_equal(fit.network.weights, file["observed_data/weights"])
        assert set(fit.to_arviz().posterior.variables) == set(file["posterior"])
        mean = file["posterior/g"][:, :, 1, 2].mean()
    assert fit.summary().loc["g[layer2, desks]", "mean"] == pytest.approx(mean)
    assert fit.edge_probabilities()[1, 0, -1] == 0 < fit.edge_probabilities()[1, -1, 0]
    assert len(fit.communities()) == 20


@pytest.mark.slow
def test_format_version_1_opens_whole_without_stan(monkeypatch, tmp_path):
    monkeypatch.setenv("LPJMM_CACHE_DIR", str(tmp_path))
    fit = lpjmm.load(RELEASED)
    assert fit.network.layers == ("advice", "friendship")
    assert fit.network.node_data.loc["m01", "team"] in {"north", "east", "south"}
    assert (fit.settings.seed, fit.settings.priors.b_variance) == (7, 4)
    with h5py.File(RELEASED) as file:
        assert fit.summary().loc["tau2", "mean"] == pytest.approx(file["posterior/tau2"][:].mean())
    assert fit.attributes()["missing"].sum() == 3
    assert len(fit.credible_ball().bounds) == 40
    assert fit.to_arviz().posterior["z"].sel(node="m02").shape == (2, 20, 2)
    assert not list(tmp_path.iterdir())


def test_other_programs_open_a_saved_fit(fit, saved):
    with xr.open_datatree(saved) as tree:
        assert tree.attrs["format_version"] == storage.FORMAT_VERSION
        xr.testing.assert_equal(tree["posterior/z"], fit.to_arviz().posterior["z"])
        assert tree["observed_data/ties1"].encoding["zlib"]
        np.testing.assert_array_equal(
            tree["observed_data/ties2"], np.flatnonzero(fit.network.adjacency[1] == 1)
        )
    assert az.from_netcdf(saved).sample_stats["diverging"].dtype == bool


@pytest.mark.slow
@pytest.mark.parametrize("how", ["edited", "written"])
def test_a_newer_file_asks_for_an_upgrade(fit, saved, monkeypatch, how):
    if how == "edited":
        with h5py.File(saved, "r+") as file:
            file.attrs["format_version"] = 99
    else:
        with monkeypatch.context() as later:
            later.setattr(storage, "FORMAT_VERSION", 99)
            fit.save(saved, "all", overwrite=True)
    with pytest.raises(lpjmm.InputError, match="newer lpjmm"):
        lpjmm.load(saved)


@pytest.mark.slow
@pytest.mark.parametrize("damage", ["truncated", "altered", "text", "foreign"])
def test_damage_is_reported(copy, damage):
    if damage == "altered":
        with h5py.File(copy, "r+") as file:
            file["posterior/a"][0, 0, 0] += 1
    elif damage == "foreign":
        xr.Dataset({"x": 1}).to_netcdf(copy, engine="h5netcdf")
    else:
        copy.write_bytes(copy.read_bytes()[:9000] if damage == "truncated" else b"a,b")
    with pytest.raises(lpjmm.InputError, match="damaged"):
        lpjmm.load(copy)


def test_damage_is_found_before_hdf5_parses(saved, monkeypatch):
    whole = saved.read_bytes()
    monkeypatch.setattr(integrity.netcdf, "require_libraries", lambda: None)
    monkeypatch.setattr(integrity.netcdf, "decode", lambda _: pytest.fail("parsed"))
    monkeypatch.setattr(integrity, "_decode_apart", lambda _: pytest.fail("parsed"))
    for offset in [*range(0, len(whole) - 200, 499), len(whole) - 64]:
        if (damaged := zeroed(whole, offset)) != whole:
            saved.write_bytes(damaged)
            with pytest.raises(lpjmm.InputError, match="damaged"):
                lpjmm.load(saved)


def start_endless_load(path, seconds):
    """HDF5 loops on these bytes. The load has its own process, so that a test cannot hang."""
    path.write_bytes(zeroed(RELEASED.read_bytes(), 5200))
    return psutil.Popen(
        [sys.executable, "-c", LOAD, path, str(seconds)],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
    )


def last_words(process):
    try:
        return process.communicate(timeout=120)[1].splitlines()[-1]
    finally:
        if process.poll() is None:
            process.kill()


@pytest.mark.slow
def test_a_file_with_no_seal_has_a_time_limit(copy):
    assert "is damaged" in last_words(start_endless_load(copy, 0.3))


@pytest.mark.slow
def test_a_file_with_no_seal_answers_an_interrupt(copy):
    process, parsers = start_endless_load(copy, 150), []
    while not parsers and process.poll() is None and process.cpu_times().user < 20:
        time.sleep(0.1)
        parsers = [child for child in process.children() if child.cpu_times().user > 1.5]
    process.send_signal(signal.SIGINT)
    assert last_words(process) == "KeyboardInterrupt"
    psutil.wait_procs(parsers, timeout=60)
    assert [parser.is_running() for parser in parsers] == [False]


@pytest.mark.parametrize("where", ["here", "in the second process"])
def test_a_broken_h5py_is_not_called_damage(tmp_path, monkeypatch, where):
    def fail(*arguments, **options):
        raise ValueError("numpy.dtype size changed")

    if where == "here":
        monkeypatch.setattr(h5py.File, "__init__", fail)
    else:
        (tmp_path / "h5py.py").write_text("raise ValueError('numpy.dtype size changed')")
        monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ImportError, match=r"size changed.*reinstall h5py"):
        lpjmm.load(RELEASED)


def test_saving_does_not_overwrite_unasked(fit, copy):
    with pytest.raises(lpjmm.InputError, match="overwrite=True"):
        fit.save(copy)
    assert copy.read_bytes() == RELEASED.read_bytes()


@pytest.mark.parametrize("full_folders", [1, 2, 99])
def test_a_fit_that_a_full_disk_refuses_is_kept_elsewhere(
    fit, copy, tmp_path_factory, monkeypatch, full_folders
):
    home, working = tmp_path_factory.mktemp("home"), tmp_path_factory.mktemp("working")
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("LPJMM_CACHE_DIR", str(home))
    monkeypatch.chdir(working)
    refusals = iter(range(full_folders))

    def flush(descriptor):
        if next(refusals, None) is not None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", flush)
    with pytest.raises(OSError, match=r"^Could not write .*No space left") as raised:
        fit.save(copy, overwrite=True)
    assert raised.value.errno == errno.ENOSPC
    assert list(copy.parent.iterdir()) == [copy]
    assert copy.read_bytes() == RELEASED.read_bytes()
    written = [*home.iterdir(), *working.iterdir()]
    if full_folders == 99:
        assert "not saved" in str(raised.value)
        assert written == []
    else:
        kept = Path(re.search("kept in (.*), which", str(raised.value))[1])
        assert written == [kept]
        assert kept.parent == (home if full_folders == 1 else working)
        assert lpjmm.load(kept).settings == fit.settings


@pytest.mark.slow
@pytest.mark.parametrize("labels", [[305, 101, 202], ["305", "101", "202"]])
@pytest.mark.may_warn("matched by position")
def test_categories_of_numbers_stay_categories_when_read_and_saved(
    quick_analysis, small_network, tmp_path, labels
):
    rooms = pd.Categorical([None, *(labels * 8)[1:]], labels, ordered=True)
    people = pd.DataFrame({"id": range(24), "room": rooms, "pay": np.arange(24) * 10.5})
    network = lpjmm.read_network(small_network.adjacency[0], nodes=people)
    made = quick_analysis(network, describe="room", draws=20)
    made.save(tmp_path / "fit.nc")
    for fit in (made, lpjmm.load(tmp_path / "fit.nc")):
        pd.testing.assert_extension_array_equal(fit.network.node_data["room"].array, rooms)
        assert set(fit.profile()["room"]) <= {"101", "202", "305"}
        assert "share[room]" in fit.profile()


def test_format_version_3_opens_whole():
    fit = lpjmm.load(path := RELEASED.with_name("fit-v3.nc"))
    assert fit.network.node_data["room"].dtype == pd.CategoricalDtype([305, 101], ordered=True)
    with h5py.File(path) as file:
        assert set(fit.to_arviz().posterior.variables) == set(file["posterior"])
        mean = file["posterior/main_effect"][:, :, 1, 2].mean()
    row = fit.effects().loc[("layer2", "room=101 (receiver)")]
    assert (row["coefficient"], row["reference"]) == (pytest.approx(mean), "305")


def test_format_version_4_opens_whole():
    fit = lpjmm.load(path := RELEASED.with_name("fit-v4.nc"))
    assert fit.network.modes.tolist() == [0] * 7 + [1] * 5
    with h5py.File(path) as file:
        assert set(fit.to_arviz().posterior.variables) == set(file["posterior"])
        mean = file["posterior/persistence"][:].mean()
    assert fit.effects().loc[("layer2", "earlier tie"), "coefficient"] == pytest.approx(mean)
    assert len(fit.changes()) == 12


def test_format_version_5_opens_whole():
    fit = lpjmm.load(path := RELEASED.with_name("fit-v5.nc"))
    with h5py.File(path) as file:
        assert set(fit.to_arviz().posterior.variables) == set(file["posterior"])
        mean = file["posterior/a"][:].mean()
    assert fit.summary().loc["a[layer1]", ["mean", "rough"]].tolist() == [pytest.approx(mean), True]
    assert not lpjmm.load(RELEASED.with_name("fit-v4.nc")).settings.quick


def test_format_version_9_opens_whole():
    found = lpjmm.load(RELEASED.with_name("fit-v9.nc")).outcomes()
    assert found.kinds == {"mood": "number", "smokes": "binary"}
    assert found.effects().loc["mood"].index.tolist() == ["earlier value", "peers", "sex=m"]
    assert found.selection().notna().all(axis=None) and len(found.correlations()) == 1
    predicted = found.predictions()
    assert predicted["observed"].unstack(0).equals(found.network.node_data[["m1", "m2", "smokes"]])
    assert predicted["observed"].isna().sum() == 5 and predicted["mean"].notna().all()
    assert found.diagnostics().ok and len(found.goodness_of_fit()) == 9
    assert len(found.claims()) == 3


def test_format_version_8_opens_whole():
    fit = lpjmm.load(path := RELEASED.with_name("fit-v8.nc"))
    with h5py.File(path) as file:
        assert set(fit.to_arviz().posterior.variables) == set(file["posterior"])
        assert "cap_threshold" in file["posterior"]
        spreads = file["posterior/site_sd"][:].reshape(-1, len(fit.variation()))
    assert sorted(fit.variation()["sd"]) == pytest.approx(sorted(np.median(spreads, axis=0)))
    assert fit.network.most_nominations == (3, 3)
    assert fit.sites()["track"].to_dict().keys() == {"c1", "c2", "c3", "c4"}
    assert [one.sources for one in fit._findings.posterior.terms.columns] == [(), ("m1", "m2")]


@pytest.mark.slow
def test_a_loaded_study_gives_the_same_answers(study_fit, tmp_path):
    study_fit.save(tmp_path / "fit.nc", [])
    loaded = lpjmm.load(tmp_path / "fit.nc")
    for name in ("summary", "sites", "variation", "associations", "membership", "positions"):
        pd.testing.assert_frame_equal(getattr(loaded, name)(), getattr(study_fit, name)())


def test_format_version_7_opens_whole():
    path, earlier = RELEASED.with_name("fit-v7.nc"), lpjmm.load(RELEASED.with_name("fit-v2.nc"))
    fit = lpjmm.load(path)
    for group in ("posterior", "observed_data", "constant_data"):
        xr.testing.assert_equal(fit.to_arviz()[group], earlier.to_arviz()[group])


@pytest.mark.parametrize("version", range(1, 7))
def test_an_earlier_format_keeps_its_matrices_when_saved_as_lists(version, tmp_path):
    lpjmm.load(path := RELEASED.with_name(f"fit-v{version}.nc")).save(tmp_path / "again.nc", "all")
    network = lpjmm.load(tmp_path / "again.nc").network
    with h5py.File(path) as file:
        for name in ("adjacency", "weights", "impossible"):
            saved = file["observed_data"].get(name)
            np.testing.assert_array_equal(getattr(network, name), saved and saved[:])


def test_format_version_6_opens_whole():
    fit = lpjmm.load(path := RELEASED.with_name("fit-v6.nc"))
    with h5py.File(path) as file:
        assert set(fit.to_arviz().posterior.variables) == set(file["posterior"])
        assert fit.network.nodes == tuple(file["posterior/node"].asstr())
    assert [*fit._findings.disclosed().network.node_data] == ["team"]
    assert (fit._findings.disclosure.pseudonymous, fit._findings.disclosure.withheld) == (True, 1)
