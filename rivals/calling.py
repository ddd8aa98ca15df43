"""Running one of our scripts on an installed R."""

import hashlib
import io
import json
import os
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import lpjmm

SCRIPTS = Path(__file__).with_name("scripts")
PACKAGES = {
    "latentnet": ("latentnet", "ergm"),
    "sbm": ("sbm", "blockmodels"),
    "amen": ("amen",),
    "ergm_multi": ("ergm.multi", "ergm"),
    "rsiena": ("RSiena",),
    "estimators": ("mcclust", "GreedyEPL"),
}
_TRIES, SEED_STEP = 5, 1000
Arrays = dict[str, np.ndarray]


class StoppedError(RuntimeError):
    """The package gave an error, and no result."""


@dataclass(frozen=True, eq=False)
class Call:
    """A script of `SCRIPTS`, with all that it reads."""

    script: str
    inputs: Arrays
    settings: dict[str, Any]

    def fingerprint(self) -> str:
        """Changes with the inputs, the settings and the script, but not with its comments."""
        code = [re.sub(r"#.*|\s", "", file.read_text()) for file in self._files()]
        whole = json.dumps([code, self._tables(), self.settings], sort_keys=True)
        return hashlib.sha256(whole.encode()).hexdigest()

    def run(self, most_seconds: float | None = None) -> Arrays:
        """Raises `subprocess.TimeoutExpired` if it takes longer."""
        versions(self.script)
        words = (f"{name}={_in_r(value)}" for name, value in self.settings.items())
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            for name, text in self._tables().items():
                (folder / f"{name}.csv").write_text(text)
            (folder / "whole.R").write_text("".join(file.read_text() for file in self._files()))
            done = _rscript(str(folder / "whole.R"), scratch, *words, most_seconds=most_seconds)
            if done.returncode and "Error" not in done.stderr:  # such as by Ctrl-C
                raise OSError(f"R was stopped, with status {done.returncode}.")
            if done.returncode:
                raise StoppedError(f"{self.script}.R stopped: {_first_error(done.stderr)}")
            return {file.stem: _read(file) for file in folder.glob("*.bin")}

    def persist(self, most_seconds: float | None = None) -> Arrays:
        """As a user would, try other seeds after an error: latentnet's start often fails. The
        results then have the `seed` that worked."""
        for tried in range(_TRIES):
            seed = int(self.settings["seed"]) + SEED_STEP * tried
            again = replace(self, settings=self.settings | {"seed": seed})
            try:
                return again.run(most_seconds) | {"seed": np.array(seed)}
            except StoppedError as error:
                last = error
        raise last

    def _files(self) -> tuple[Path, Path]:
        return SCRIPTS / "exchange.R", SCRIPTS / f"{self.script}.R"

    def _tables(self) -> dict[str, str]:
        return {name: _as_csv(values) for name, values in self.inputs.items()}


@cache
def versions(script: str) -> dict[str, str]:
    """Of R and of the packages that a script needs. Raises an error that names what is absent."""
    names = PACKAGES[script]
    if not shutil.which("Rscript"):
        raise lpjmm.InputError(
            f"Running {names[0]} needs R, and Rscript is not on PATH. Install R from "
            "https://www.r-project.org. 'make replicate' needs no R: it reads the stored runs."
        )
    asking = (
        "for (p in c('base', commandArgs(TRUE))) "
        "if (nzchar(system.file(package = p))) cat(p, format(packageVersion(p)), '\\n')"
    )
    lines = _rscript("-e", asking, *names).stdout.splitlines()
    found = dict(map(str.split, lines))
    if absent := [name for name in names if name not in found]:
        raise lpjmm.InputError(
            f"R lacks the package {' and '.join(absent)}. Install it in R, and run again."
        )
    return {"R": found.pop("base"), **found}


def _rscript(*words: str, most_seconds: float | None = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        ["Rscript", *words],
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=most_seconds,
        check=False,
    )


def _first_error(printed: str) -> str:
    return " ".join(printed[max(printed.find("Error"), 0) :].split())[:300]


def _in_r(value: str | float) -> str:
    return str(value).upper() if isinstance(value, bool) else str(value)


def _as_csv(values: np.ndarray) -> str:
    """Rounded, since the last digits of a simulated attribute depend on the machine."""
    text = io.StringIO()
    np.savetxt(text, np.round(values, 8) + 0.0, "%.12g", ",")
    return text.getvalue()


def _read(file: Path) -> np.ndarray:
    numbers = np.fromfile(file)
    shape, values = np.split(numbers[1:], [int(numbers[0])])
    return values.reshape(shape.astype(int), order="F")
