"""Running one fit, and naming its place in the cache. Workers run this."""

import hashlib
import json
import tempfile
import time
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import lpjmm
from replication.run.partitions import Record
from replication.run.profiles import Profile
from replication.run.records import of_blocks, of_fit
from replication.run.studies import COMPARED_CLOSELY, DECISIVE, Spec

ROOT = Path(__file__).parents[2]
TIMED_DRAWS = 500
_MOST_MINUTES = 120  # far more than any fit needs, so that no result depends on the clock
_FITTING = ("compute.py", "floor.py", "partitions.py", "predictive.py", "records.py", "studies.py")
# Changing these cannot change a fit, so restyling a figure refits nothing.
_COSMETIC = {"_report", "plot.py", "_cli", "_readers"}


def digest(files: list[Path]) -> str:
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in sorted(files))).hexdigest()


@cache
def code_version() -> str:
    package = Path(lpjmm.__file__).parent
    files = [
        file
        for file in package.rglob("*.py")
        if file.relative_to(package).parts[0] not in _COSMETIC
    ]
    stan = [file for file in (ROOT / "stan").rglob("[!.]*") if file.is_file()]
    return digest([*files, *stan, *map(Path(__file__).with_name, _FITTING)])


def cache_key(spec: Spec, profile: Profile) -> str:
    """A name that changes with the data, the settings and the code."""
    network = spec.network()
    assert network.attribute is not None
    # Rounded, since the last digits of a simulated attribute depend on the machine.
    data = network.adjacency.tobytes() + network.attribute.round(8).tobytes()
    effort = [] if spec.model == "csbm" else [profile.sampler, profile.resamples]
    settings = json.dumps([repr(spec), effort, code_version()])
    version = hashlib.sha256(data + settings.encode()).hexdigest()[:16]
    return f"{spec.name}_seed={profile.seed}_{version}"


def compute(
    spec: Spec,
    network: lpjmm.Network,
    groups: np.ndarray,
    profile: Profile,
    cores: int,
    code: str,
) -> tuple[Record, bytes]:
    """The record, and the saved fit if figures may need it. Nothing is left on the worker.

    The caller sends the data, since a worker's BLAS could regenerate them with other last digits.
    `groups` only score the result.
    """
    if code != code_version():
        raise RuntimeError("This worker has other code. Give it the same checkout.")
    with threadpool_limits(1):
        if spec.model == "csbm":
            began = time.perf_counter()
            blocks = lpjmm.csbm(network, spec.blocks, profile.seed)
            about = {"seconds": time.perf_counter() - began, "seed": profile.seed, "versions": {}}
            return about | of_blocks(spec, blocks, groups), b""
        length = profile.sampler or _length(spec) | {"max_minutes": _MOST_MINUTES}
        # Fits with one seed can share their search for a start, which a timed fit must not.
        seed = profile.seed + spec.timed * spec.groups
        fit = _sample(spec, network, length | {"cores": cores, "seed": seed, "progress": False})
        record = of_fit(spec, fit, groups, profile)
    if "summary" not in record:
        return record, b""
    with tempfile.TemporaryDirectory() as folder:
        fit.save(Path(folder, "fit.nc"))
        return record, Path(folder, "fit.nc").read_bytes()


def _length(spec: Spec) -> dict[str, Any]:
    """Where a run starts. Each goes on until it passes the checks."""
    if spec.timed:
        return {"chains": 2, "draws": TIMED_DRAWS, "thin": 1}
    if spec.missing:  # with 100 nodes, that approximates nothing but the last digits
        return {"chains": 2, "warmup": 300, "draws": "enough", "approximate": True}
    if spec in COMPARED_CLOSELY:
        return {"thin": 6}
    return {} if spec in DECISIVE else {"chains": 2, "warmup": 300, "draws": 500}


def _sample(spec: Spec, network: lpjmm.Network, options: dict[str, Any]) -> lpjmm.Fit:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lpjmm.ConvergenceWarning)  # it goes into the record
        if spec.model == "analyze":
            return lpjmm.analyze(network, **options)
        # L priors Gamma(1 / L, 1 / L) hold the common scale of theta as one Gamma(1, 1) does.
        share = 1 / len(network.layers) if spec.one_scale_prior else 1
        return lpjmm.fit(
            network,
            spec.model,
            groups=spec.groups,
            dims=spec.dims,
            priors=lpjmm.Priors(theta_shape=share, theta_rate=share),
            standardize=False,
            double_count=spec.double_count,
            **options,
        )
