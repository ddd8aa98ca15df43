"""make wheel: a Linux wheel with the compiled models, which needs no compiler."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from lpjmm._api.fit_paper import PROGRAMS
from lpjmm._stan import prebuilt
from lpjmm._stan.build import compiled
from lpjmm._stan.sources import program
from lpjmm._stan.toolchain import own_toolchain

ROOT = Path(__file__).parents[1]
_LICENCES = sorted(Path(__file__).with_name("licences").glob("*.txt"))
_THEIR_TERMS = "Apache-2.0 AND BSL-1.0 AND MIT AND MPL-2.0"  # and BSD-3-Clause, like ours
_BUNDLED = {"libtbb"}  # the shared libraries whose licences are here


def main() -> None:
    if sys.platform != "linux":
        sys.exit("make wheel needs Linux, for auditwheel. Elsewhere, install with: pip install .")
    # An installed CmdStan or the builder's flags, such as -march=native, may suit no other machine.
    for name in ("CXXFLAGS", "LDFLAGS"):
        os.environ.pop(name, None)
    sources = [program(model) for model in PROGRAMS]
    built = dict(zip(sources, compiled(sources, own_toolchain(print), print), strict=True))
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        _run("pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", scratch / "pure", ROOT)
        _run("wheel", "unpack", "--dest", scratch / "files", *scratch.glob("pure/*.whl"))
        add_executables(next(scratch.glob("files/*")), built)
        _run("wheel", "pack", "--dest-dir", scratch, *scratch.glob("files/*"))
        _run("auditwheel", "repair", "--strip", "-w", scratch / "done", *scratch.glob("*.whl"))
        (wheel,) = scratch.glob("done/*.whl")
        _require_licences(wheel, scratch / "repaired")
        (ROOT / "dist").mkdir(exist_ok=True)
        kept = Path(shutil.copy(wheel, ROOT / "dist"))
    print(f"Wrote {kept} ({kept.stat().st_size / 1e6:.1f} MB).")


def add_executables(files: Path, built: dict[Path, Path]) -> None:
    """Turn the unpacked `files` of a pure wheel into those of one for this platform."""
    prebuilt.lay_out(files / prebuilt.FOLDER.relative_to(ROOT), built)
    (about,) = files.glob("*.dist-info")
    for licence in _LICENCES:
        shutil.copy(licence, about / "licenses")
    listed = "".join(f"\nLicense-File: {licence.name}" for licence in _LICENCES)
    _edit(about / "METADATA", "^(License-Expression: .*)", rf"\1 AND {_THEIR_TERMS}{listed}")
    _edit(about / "WHEEL", "^Root-Is-Purelib: .*", "Root-Is-Purelib: false")
    _edit(about / "WHEEL", "-any$", "-" + sysconfig.get_platform().replace("-", "_"))


def _require_licences(wheel: Path, folder: Path) -> None:
    shutil.unpack_archive(wheel, folder, "zip")
    found = {re.split("[-.]", library.name)[0] for library in folder.glob("*.libs/*")}
    if unknown := sorted(found - _BUNDLED):
        sys.exit(f"auditwheel added {unknown}. Put their licences in release/licences first.")


def _edit(file: Path, pattern: str, replacement: str) -> None:
    text, count = re.subn(pattern, replacement, file.read_text("utf-8"), count=1, flags=re.M)
    if not count:
        sys.exit(f"The wheel's {file.name} has no line like {pattern!r}.")
    file.write_text(text, "utf-8")


def _run(module: str, *words: object) -> None:
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])  # for patchelf
    command = [sys.executable, "-P", "-m", module, *map(str, words)]
    subprocess.run(command, env=os.environ | {"PATH": path}, check=True)


if __name__ == "__main__":
    main()
