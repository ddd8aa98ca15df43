"""Compiling Stan programs into the cache."""

import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Lock

from filelock import FileLock

from lpjmm._base.cache import cache_dir
from lpjmm._base.errors import StanError
from lpjmm._base.machine import available_memory, import_path
from lpjmm._base.scratch import Scratch
from lpjmm._stan import prebuilt, windows
from lpjmm._stan.compiler_flags import local_makefiles, require_exact_arithmetic
from lpjmm._stan.quiet import quiet_cmdstanpy
from lpjmm._stan.sources import digest, files_in, ingredients
from lpjmm._stan.toolchain import (
    Announce,
    Toolchain,
    find_toolchain,
    make_program,
    require_build_tools,
)

_INCLUDES = ("functions", "terms", "data", "kernel")
# make and its shell give a meaning to spaces and most signs. Windows' short names have a tilde.
_PLAIN_PATH = re.compile(r"[\w/.+@:~-]+" if os.name == "nt" else r"[\w/.+@-]+")
_COMPILE = (
    "import sys, cmdstanpy; "
    "cmdstanpy.compile_stan_file(sys.argv[1], user_header='kernel/kernel.hpp')"
)
_BUILD_BYTES = 4_400_000_000  # at its peak, with a whole CmdStan release
_environment_lock = Lock()


def executables(programs: Sequence[Path], *, progress: bool = True) -> list[Path]:
    """Return the executable of each Stan program, getting Stan and compiling where needed."""

    def announce(message: str) -> None:
        if progress:
            print(message, file=sys.stderr, flush=True)

    found = {source: ready for source in programs if (ready := prebuilt.find(source))}
    if others := [source for source in programs if source not in found]:
        try:
            with _environment_lock, quiet_cmdstanpy():
                built = compiled(others, find_toolchain(announce), announce)
        except OSError as error:
            raise StanError(
                f"Could not set up Stan in {cache_dir()}: {error}. Set LPJMM_CACHE_DIR to a folder "
                "that you can write to."
            ) from error
        found |= zip(others, built, strict=True)
    return [found[source] for source in programs]


def compiled(programs: Sequence[Path], toolchain: Toolchain, announce: Announce) -> list[Path]:
    require_exact_arithmetic(toolchain.path)
    targets = [_cached_path(source, toolchain) for source in programs]
    if todo := [job for job in zip(programs, targets, strict=True) if not job[1].exists()]:
        _build_all(todo, toolchain, announce)
    if platform.system() == "Windows":
        windows.activate_tbb(toolchain.path)
    return targets


def _cached_path(source: Path, toolchain: Toolchain) -> Path:
    flags = [os.environ.get(name, "") for name in ("CXX", "CXXFLAGS", "LDFLAGS")]
    flags += local_makefiles(toolchain.path).values()
    # CPU features are no part of the key: the kernel picks its instructions when it runs.
    machine = [platform.system(), platform.machine(), *platform.libc_ver()]
    key = digest(ingredients(source), str(toolchain.path), toolchain.version, *flags, *machine)
    suffix = ".exe" if platform.system() == "Windows" else ""
    return cache_dir() / "models" / key / f"{source.stem}{suffix}"


def _build_all(todo: list[tuple[Path, Path]], toolchain: Toolchain, announce: Announce) -> None:
    require_build_tools()
    if platform.system() == "Windows":
        windows.activate_rtools(toolchain.path)
    names = ", ".join(source.name for source, _ in todo)
    announce(f"Compiling {names} (once only, a minute or two each).")
    shortest, *others = sorted(todo, key=lambda job: job[0].stat().st_size)
    _build(*shortest, toolchain)  # alone, since it also builds the objects that all programs share
    at_once = 2 if available_memory() >= 2 * _BUILD_BYTES else 1
    with ThreadPoolExecutor(at_once) as pool:  # the longest first, so that both cores end together
        list(pool.map(lambda job: _build(job[0], job[1], toolchain), reversed(others)))


def _build(source: Path, target: Path, toolchain: Toolchain) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{target}.lock"), Scratch(_plain_folder()) as scratch:
        if target.exists():
            return
        folder = Path(scratch)
        for name in _INCLUDES:
            (folder / name).mkdir()
            for file in files_in(name):
                shutil.copyfile(file, folder / name / file.name)
        shutil.copyfile(source, folder / source.name)
        built = folder / target.name
        # In a process of its own, since CmdStanPy changes the working directory of every thread.
        made = subprocess.run(
            [sys.executable, "-P", "-c", _COMPILE, source.name],
            cwd=folder,
            env=os.environ
            | {"CMDSTAN": str(toolchain.path), "MAKE": make_program(), "TMPDIR": str(folder)}
            | {"PYTHONPATH": import_path()},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            check=False,
        )
        if made.returncode:
            log = target.with_suffix(".log")
            log.write_bytes(made.stdout)
            raise StanError(f"{source.name} did not compile. The reason is in {log}")
        os.replace(shutil.copy(built, f"{target}.partial"), target)


def _plain_folder() -> Path:
    """Somewhere to build, since make cannot handle every path of the package or the cache."""
    # CmdStanPy follows links. On Windows that would also spell out a short name, with its spaces.
    whole = Path.absolute if os.name == "nt" else Path.resolve
    usual = whole(Path(tempfile.gettempdir()))
    for folder in (usual, whole(Path("/tmp")), cache_dir()):
        if _PLAIN_PATH.fullmatch(folder.as_posix()) and os.access(folder, os.W_OK):
            return folder
    raise StanError(
        f"make cannot build in {usual}. Set TMPDIR to a folder whose path has only letters, "
        "digits, dots, hyphens and underscores."
    )
