"""Sections of `make benchmark`: the default fit, beside that of the release that took all pairs."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Row
from benchmarks.speed.large import planted

_ROOT, _RELEASE = Path(__file__).parents[2], "c2734a8"
_TIMED = """
import json, time, numpy as np, lpjmm
given = np.load("network.npz")
ties, attribute = given["ties"], given["attribute"]
lpjmm.analyze(lpjmm.Network(ties[:, :200, :200]), quick=True, seed=1, progress=False)  # compiles
began = time.perf_counter()
fit = lpjmm.analyze(lpjmm.Network(ties, attribute), seed=1, progress=False)
found, checks = fit.communities().to_numpy(), fit.diagnostics()
print(json.dumps({
    "seconds": time.perf_counter() - began,
    "iterations": fit.settings.warmup + fit.settings.draws * fit.settings.thin,
    "may be reported": bool(checks.ok or checks.answers["steady"].all()),
    "R-hat": checks.max_r_hat,
    "ARI": lpjmm.ari(found, given["groups"]),
}))
"""


def _beside_release(nodes: int) -> Iterator[Row]:
    network, groups = planted(nodes, 1)
    assert network.attribute is not None
    with tempfile.TemporaryDirectory() as scratch:
        path, old = Path(scratch, "network.npz"), Path(scratch, _RELEASE)
        np.savez(path, ties=network.adjacency, attribute=network.attribute, groups=groups)
        files = subprocess.check_output(["git", "archive", _RELEASE, "lpjmm", "stan"], cwd=_ROOT)
        with tarfile.open(fileobj=io.BytesIO(files)) as archive:
            archive.extractall(old, filter="data")
        for name, source in (("this one", _ROOT), (_RELEASE, old)):
            printed = subprocess.check_output(
                [sys.executable, "-W", "ignore", "-c", _TIMED],
                cwd=scratch,
                env=os.environ | {"PYTHONPATH": str(source)},
            )
            yield {"nodes": nodes, "version": name} | json.loads(printed)


def beside_release() -> Iterator[Row]:
    return _beside_release(1000)


def beside_release_large() -> Iterator[Row]:
    """Allow over an hour."""
    return _beside_release(5000)
