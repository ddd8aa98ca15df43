"""Getting Stan and building, with stand-ins for pip, the installer and the compiler."""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import cmdstanpy
import pytest

import lpjmm
from lpjmm._base import machine
from lpjmm._stan import build, prebuilt, sources, toolchain
from lpjmm._stan.sources import program

# It records each call, stalls while the file `stall` exists, and writes its target in two steps.
MAKEFILE = """CMDSTAN_VERSION := {version}
%: %.stan
\techo built >> calls; echo half > $@
\twhile [ -e stall ]; do sleep 0.1; done; sleep {pause}; echo whole > $@
"""
BUILD = """from lpjmm._stan import build, sources
print(build.executables([sources.program("lpcm")])[0].read_text())"""
# Stands in for CmdStanPy. Like the real one, it moves about and records where it built.
INSTALLER = """import os, pathlib, sys
def install_cmdstan(version, dir, **options):
    os.chdir(dir)
    os.makedirs("RTools", exist_ok=True)
    os.makedirs(f"cmdstan-{version}", exist_ok=True)
    os.chdir(f"cmdstan-{version}")
    pathlib.Path("makefile").write_text(os.getcwd(), "utf-8")
    print(os.environ.get("FAULT", ""), file=sys.stderr)
    return "FAULT" not in os.environ
"""
PIP = """import sys
sys.exit('''WARNING: Retrying after connection broken by 'ProxyError'
ERROR: No matching distribution found for httpstan

[notice] A new release of pip is available
[notice] To update, run: pip install --upgrade pip''')
"""


def fake_cmdstan(folder, version="2.38.0", pause=0):
    folder.mkdir(parents=True)
    (folder / "makefile").write_text(MAKEFILE.format(version=version, pause=pause))
    return folder


@pytest.fixture(autouse=True)
def empty_machine(tmp_path, monkeypatch):
    monkeypatch.setenv("LPJMM_CACHE_DIR", str(tmp_path / "a caché"))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("CMDSTAN", "")
    monkeypatch.setattr(toolchain.platform, "system", lambda: "Linux")
    monkeypatch.setattr(toolchain.platform, "machine", lambda: "x86_64")


@pytest.fixture
def cmdstan(tmp_path, monkeypatch):
    monkeypatch.setenv("CMDSTAN", str(tmp_path / "cmdstan"))
    return fake_cmdstan(tmp_path / "cmdstan")


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Replaces a module in the Python processes that are started later."""
    (tmp_path / "modules").mkdir()
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "modules"))
    return lambda name, code: (tmp_path / "modules" / f"{name}.py").write_text(code)


@pytest.fixture
def installer(stand_in, monkeypatch):
    monkeypatch.setattr(toolchain.platform, "machine", lambda: "ppc64le")
    monkeypatch.setattr(cmdstanpy, "install_cmdstan", lambda **_: pytest.fail("in our process"))
    stand_in("cmdstanpy", INSTALLER)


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


def test_a_half_installed_cmdstan_is_named_and_passed_over(tmp_path):
    fake_cmdstan(tmp_path / ".cmdstan" / "cmdstan-2.37.0", "2.37.0")
    whole = fake_cmdstan(tmp_path / ".cmdstan" / "cmdstan-2.38.0")
    (tmp_path / ".cmdstan" / "cmdstan-2.39.0").mkdir()
    for _ in range(2):
        with pytest.warns(UserWarning, match=r"cmdstan-2\.39\.0 is an incomplete"):
            assert toolchain.find_toolchain(print).path == whole.resolve()
    assert os.environ["CMDSTAN"] == ""


def test_a_chosen_cmdstan_that_is_too_old_is_named(tmp_path, monkeypatch, wheel):
    monkeypatch.setenv("CMDSTAN", str(fake_cmdstan(tmp_path / "old", "2.35.0")))
    with pytest.warns(UserWarning, match=r"CMDSTAN.*2\.35\.0.*needs 2\.37"):
        assert toolchain.find_toolchain(print).version == "2.39.0"


def test_a_failed_download_gives_pips_error_and_not_its_notice(stand_in):
    stand_in("pip", PIP)
    with pytest.raises(lpjmm.StanError, match=r"ProxyError.*No matching distribution") as raised:
        toolchain.find_toolchain(print)
    assert "notice" not in str(raised.value)


def test_other_platforms_install_cmdstan_in_place_and_keep_its_compiler(installer):
    messages = []
    found = toolchain.find_toolchain(messages.append)
    assert toolchain.find_toolchain(messages.append) == found
    assert len(messages) == 1
    assert (found.path / "makefile").read_text("utf-8") == str(found.path)
    assert (found.path.parent / "RTools").is_dir()


def test_a_failed_installer_says_why_and_its_remains_are_not_used(installer, monkeypatch):
    monkeypatch.setenv("FAULT", "Connection to GitHub failed")
    for _ in range(2):
        with pytest.raises(lpjmm.StanError, match="Connection to GitHub failed"):
            toolchain.find_toolchain(print)
    monkeypatch.delenv("FAULT")
    assert toolchain.find_toolchain(print).path.is_dir()


def test_windows_finds_rtools_to_build_and_tbb_to_run(cmdstan, monkeypatch):
    tbb = cmdstan / "stan" / "lib" / "stan_math" / "lib" / "tbb"
    tbb.mkdir(parents=True)
    (tbb / "tbb.dll").touch()
    # The process that compiles is not fooled about its system, so it asks for no .exe.
    (cmdstan / "makefile").write_text("CMDSTAN_VERSION := 2.38.0\n%: %.stan\n\ttouch $@.exe\n")
    searched, path = [], os.environ["PATH"]
    monkeypatch.setattr(toolchain.platform, "system", lambda: "Windows")
    monkeypatch.setattr(
        cmdstanpy.utils, "cxx_toolchain_path", lambda install_dir: searched.append(install_dir)
    )
    for _ in ("built", "cached"):
        monkeypatch.setenv("PATH", path)
        lpjmm.setup("lpcm")
        assert os.environ["PATH"] == f"{tbb.resolve()}{os.pathsep}{path}"
    assert searched == [str(cmdstan.parent.resolve())]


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


@pytest.mark.slow
def test_a_killed_build_and_two_at_once_leave_a_working_cache(tmp_path, monkeypatch):
    cmdstan = fake_cmdstan(tmp_path / "cmdstan", pause=0.5)
    monkeypatch.setenv("CMDSTAN", str(cmdstan))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    (cmdstan / "stall").touch()
    with start_build() as victim:
        while not list(tmp_path.glob("*/lpcm")) and victim.poll() is None:
            time.sleep(0.05)
        os.killpg(victim.pid, signal.SIGKILL)
    (cmdstan / "stall").unlink()
    rivals = [start_build(), start_build()]
    assert [rival.communicate()[0].strip() for rival in rivals] == ["whole", "whole"]
    assert (cmdstan / "calls").read_text().count("built") == 2
    assert not list(tmp_path.glob("*/lpcm.stan"))


def test_an_edited_program_gets_its_own_executable(tmp_path, cmdstan):
    source = tmp_path / "mine.stan"
    source.write_text("// one")
    first = build.executables([source])
    source.write_text("// two")
    assert build.executables([source]) != first


def test_building_never_changes_the_working_directory(cmdstan, monkeypatch):
    moves = []
    with monkeypatch.context() as watched:
        watched.setattr(os, "chdir", moves.append)
        lpjmm.setup()
    assert moves == []
    assert (cmdstan / "calls").read_text().count("built") == 5


def test_a_failed_build_keeps_its_output(cmdstan):
    (cmdstan / "makefile").write_text("CMDSTAN_VERSION := 2.38.0\n%: %.stan\n\t$(error no luck)\n")
    with pytest.raises(lpjmm.StanError, match="did not compile") as raised:
        lpjmm.setup("lpcm")
    assert "no luck" in Path(str(raised.value).partition("reason is in ")[2]).read_text()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a~b", "a b", "a$b", "a(b)", "a,b", "a%b", "a:b", "a'b", "a=b"])
def test_any_temporary_path_builds(cmdstan, tmp_path, monkeypatch, name):
    (tmp_path / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / name))
    assert build.executables([program("lpcm")])[0].read_text() == "whole\n"


def write_make_local(cmdstan, text):
    (cmdstan / "make").mkdir(exist_ok=True)
    (cmdstan / "make" / "local").write_text(text, "latin-1")


def test_make_local_is_part_of_the_key(cmdstan):
    paths = build.executables([program("lpcm")])
    for text in ("O = 2 # pas de -ffast-math, déjà vu", "CXXFLAGS += -fno-fast-math"):
        write_make_local(cmdstan, text)
        paths += build.executables([program("lpcm")])
    assert len(set(paths)) == 3


@pytest.mark.parametrize(
    ("place", "setting"),
    [
        ("local", "CXXFLAGS += -O3 -ffast-math"),
        ("local", "CXXFLAGS_OPTIM=-Ofast"),
        ("local", "CXXFLAGS += -g \\\n\t-ffinite-math-only"),
        ("local", "CXX = g++\nO = fast"),
        ("make.local", "CXXFLAGS += -fassociative-math"),
        ("CXXFLAGS", "-O2 -funsafe-math-optimizations"),
        ("CXX", "g++ -ffp-model=fast"),
    ],
)
def test_inexact_arithmetic_is_refused_before_a_build(cmdstan, monkeypatch, place, setting):
    if place == "local":
        write_make_local(cmdstan, setting)
    elif place == "make.local":
        with (cmdstan / "makefile").open("a") as makefile:
            makefile.write("-include $(HOME)/.config/stan/make.local\n")
        (Path.home() / ".config" / "stan").mkdir(parents=True)
        (Path.home() / ".config" / "stan" / place).write_text(setting)
    else:
        monkeypatch.setenv(place, setting)
    with pytest.raises(lpjmm.StanError, match=f"{place} has .*{setting[-4:]}, .*Remove"):
        lpjmm.setup("lpcm")
    assert not (cmdstan / "calls").exists()


def test_the_shortest_program_compiles_alone_and_the_longest_next(cmdstan, monkeypatch):
    begun = []
    monkeypatch.setattr(build, "_build", lambda source, *_: begun.append(source.stem))
    monkeypatch.setattr(build, "ThreadPoolExecutor", lambda _: ThreadPoolExecutor(1))
    lpjmm.setup(["extended", "snsm", "lpcm", "lpjmm"])
    assert begun == ["lpcm", "extended", "lpjmm", "snsm"]


@pytest.mark.parametrize(
    ("free", "limit", "at_once"),
    [(10e9, "max", 2), (8e9, "max", 1), (64e9, "6000000000", 1), (64e9, "16000000000", 2)],
)
def test_two_programs_compile_at_once_only_where_memory_allows(
    cmdstan, monkeypatch, tmp_path, free, limit, at_once
):
    pools = []
    (tmp_path / "memory.max").write_text(f"{limit}\n")
    monkeypatch.setattr(machine, "_MEMORY_LIMITS", [tmp_path / "absent", tmp_path / "memory.max"])
    monkeypatch.setattr(machine.psutil, "virtual_memory", lambda: SimpleNamespace(available=free))
    monkeypatch.setattr(build, "_build", lambda *_: None)
    monkeypatch.setattr(
        build, "ThreadPoolExecutor", lambda n: pools.append(n) or ThreadPoolExecutor(n)
    )
    lpjmm.setup()
    assert pools == [at_once]


def test_cmdstanpy_does_the_compiling(cmdstan, stand_in, tmp_path, monkeypatch):
    stand_in("cmdstanpy", "def compile_stan_file(name, **_): open(name[:-5], 'w').write('theirs')")
    monkeypatch.syspath_prepend(tmp_path / "modules")
    assert build.executables([program("lpcm")])[0].read_text() == "theirs"


@pytest.fixture
def own_sources(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "SOURCES", shutil.copytree(sources.SOURCES, tmp_path / "stan"))
    return sources.SOURCES


def test_a_file_managers_litter_changes_nothing(cmdstan, own_sources, wheel, monkeypatch):
    before = build.executables([program("lpcm")]), toolchain.own_toolchain(print)
    for folder in ("kernel", "launcher"):
        for name in (".DS_Store", "._kernel.hpp", "kernel.hpp~"):
            (own_sources / folder / name).write_bytes(b"\0\0\0\1Bud1\xff\x80")
    assert (build.executables([program("lpcm")]), toolchain.own_toolchain(print)) == before


@pytest.fixture
def ready_made(own_sources, tmp_path, monkeypatch):
    script = tmp_path / "script"
    script.write_text("#!/bin/sh\necho stan_version_major = 2\n")
    script.chmod(0o755)
    monkeypatch.setattr(prebuilt, "FOLDER", tmp_path / "executables")
    prebuilt.lay_out(prebuilt.FOLDER, {program("lpcm"): script})
    return prebuilt.FOLDER / "lpcm"


def test_a_ready_made_program_needs_no_tool_and_no_cache(ready_made, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert build.executables([program("lpcm")]) == [ready_made]
    assert not os.path.exists(os.environ["LPJMM_CACHE_DIR"])


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("functions/ties.stan", "sources were edited"),
        ("kernel/probit.hpp", "sources were edited"),
        ("platform", "is for Linux on x86_64, and this machine is Linux on riscv64"),
        ("permission", r"does not start here \(Permission denied"),
        ("library", r"does not start here \(GLIBC_9 not found"),
    ],
)
def test_an_unfit_ready_made_program_gives_way_to_compiling(
    ready_made, cmdstan, own_sources, monkeypatch, fault, reason
):
    if fault == "platform":
        monkeypatch.setattr(toolchain.platform, "machine", lambda: "riscv64")
    elif fault == "permission":
        ready_made.chmod(0o644)
    elif fault == "library":
        ready_made.write_text("#!/bin/sh\necho GLIBC_9 not found >&2; exit 1\n")
    else:
        (own_sources / fault).write_text("// mine")
    with pytest.warns(UserWarning, match=f"{reason}.*compiles its own"):
        assert build.executables([program("lpcm")])[0].read_text() == "whole\n"
