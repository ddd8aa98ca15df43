"""Getting Stan and building, with stand-ins for pip, the installer and the compiler."""

import hashlib
import os
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest

import lpjmm
from lpjmm._stan import build, toolchain

# It records each call, stalls while the file `stall` exists, and writes its target in two steps.
MAKEFILE = """CMDSTAN_VERSION := {version}
%: %.stan
\techo built >> calls; echo half > $@
\twhile [ -e stall ]; do sleep 0.1; done; sleep 0.5; echo whole > $@
"""
BUILD = "from lpjmm._stan.build import *; print(executables([program('lpcm')])[0].read_text())"


def fake_cmdstan(folder, version="2.38.0"):
    folder.mkdir(parents=True)
    (folder / "makefile").write_text(MAKEFILE.format(version=version))
    return folder


@pytest.fixture(autouse=True)
def empty_machine(tmp_path, monkeypatch):
    monkeypatch.setenv("LPJMM_CACHE_DIR", str(tmp_path / "a caché"))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("CMDSTAN", "")
    monkeypatch.setattr(toolchain.platform, "system", lambda: "Linux")
    monkeypatch.setattr(toolchain.platform, "machine", lambda: "x86_64")


@pytest.fixture
def wheel(tmp_path, monkeypatch):
    path = tmp_path / "fake.whl"
    with zipfile.ZipFile(path, "w") as archive:
        for name in ("stanc", "include/stan.hpp", "lib/libtbb.so", "views.py"):
            archive.writestr(f"httpstan/{name}", name)
    sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
    monkeypatch.setattr(toolchain, "_WHEELS", {("Linux", "x86_64"): ("tag", sha256)})
    monkeypatch.setattr(toolchain, "_download_wheel", lambda folder, tag: path)
    return path


def test_an_installed_cmdstan_comes_first(tmp_path):
    installed = fake_cmdstan(tmp_path / ".cmdstan" / "cmdstan-2.38.0")
    assert toolchain.find_toolchain(print) == toolchain.Toolchain(installed.resolve(), "2.38")


def test_the_wheel_is_laid_out_once_when_cmdstan_is_too_old(tmp_path, wheel):
    fake_cmdstan(tmp_path / ".cmdstan" / "cmdstan-2.35.0", "2.35.0")
    messages = []
    found = toolchain.find_toolchain(messages.append)
    assert toolchain.find_toolchain(messages.append) == found
    assert len(messages) == 1
    assert os.access(found.path / "bin" / "stanc", os.X_OK)
    assert (found.path / "makefile").exists()
    assert not (found.path / "views.py").exists()


def test_a_wheel_with_the_wrong_hash_is_refused_and_a_retry_works(wheel):
    good = wheel.read_bytes()
    wheel.write_bytes(good + b"x")
    with pytest.raises(lpjmm.StanError, match="checksum"):
        toolchain.find_toolchain(print)
    wheel.write_bytes(good)
    assert (toolchain.find_toolchain(print).path / "include" / "stan.hpp").exists()


def test_other_platforms_use_cmdstans_installer(monkeypatch):
    monkeypatch.setattr(toolchain.platform, "machine", lambda: "ppc64le")
    monkeypatch.setattr(
        toolchain.cmdstanpy,
        "install_cmdstan",
        lambda version, dir, **_: fake_cmdstan(Path(dir, f"cmdstan-{version}")),
    )
    assert (toolchain.find_toolchain(print).path / "makefile").exists()


@pytest.mark.parametrize(
    ("variable", "message"), [("CMDSTAN", "no CmdStan"), ("CXX", "build-essential")]
)
def test_missing_tools_are_named(monkeypatch, variable, message):
    monkeypatch.setenv(variable, "/no/such/thing")
    with pytest.raises(lpjmm.StanError, match=message):
        lpjmm.setup()


def start_build():
    return subprocess.Popen(
        [sys.executable, "-c", BUILD], stdout=subprocess.PIPE, text=True, start_new_session=True
    )


def test_a_killed_build_and_two_at_once_leave_a_working_cache(tmp_path, monkeypatch):
    cmdstan = fake_cmdstan(tmp_path / "cmdstan")
    monkeypatch.setenv("CMDSTAN", str(cmdstan))
    (cmdstan / "stall").touch()
    with start_build() as victim:
        while not (cmdstan / "calls").exists() and victim.poll() is None:
            time.sleep(0.05)
        os.killpg(victim.pid, signal.SIGKILL)
    (cmdstan / "stall").unlink()
    rivals = [start_build(), start_build()]
    assert [rival.communicate()[0].strip() for rival in rivals] == ["whole", "whole"]
    assert (cmdstan / "calls").read_text().count("built") == 2


def test_an_edited_program_gets_its_own_executable(tmp_path, monkeypatch):
    monkeypatch.setenv("CMDSTAN", str(fake_cmdstan(tmp_path / "cmdstan")))
    source = tmp_path / "mine.stan"
    source.write_text("// one")
    first = build.executables([source])
    source.write_text("// two")
    assert build.executables([source]) != first
