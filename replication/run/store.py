"""The cache of finished fits."""

import json
import os
import re
import time
import uuid
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

import lpjmm
from replication.run.compute import cache_key
from replication.run.partitions import Record
from replication.run.profiles import PROFILES, Profile
from replication.run.rival_records import job_of
from replication.run.studies import Spec

_ENTRY = re.compile(r"(?P<key>(?P<name>.+?)(_seed=(?P<seed>\d+))?_[0-9a-f]{16})\.(json|nc)")
_PARTIAL = re.compile(r"\.[0-9a-f]{32}\.partial")
_ABANDONED_SECONDS = 24 * 3600


def write_atomically(path: Path, content: bytes | str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    partial.write_bytes(content.encode() if isinstance(content, str) else content)
    os.replace(partial, path)


class Store:
    """Results by specification. Figures and tables read these, and never sample."""

    def __init__(self, folder: Path, profile: Profile) -> None:
        self.folder, self.profile = folder, profile
        self._keys: dict[Spec, str] = {}

    def key(self, spec: Spec) -> str:
        """Raises an error if the data are absent, or are not those of a stored run."""
        if spec not in self._keys:
            self._keys[spec] = (
                json.dumps(_stored(spec)) if spec.is_stored else cache_key(spec, self.profile)
            )
        return self._keys[spec]

    def has(self, spec: Spec) -> bool:
        return spec.is_stored or self._path(spec, "json").exists()

    def put(self, spec: Spec, record: Record, saved_fit: bytes) -> None:
        if saved_fit:
            write_atomically(self._path(spec, "nc"), saved_fit)
        write_atomically(
            self._path(spec, "json"), json.dumps(record)
        )  # last: it marks the fit done

    def record(self, spec: Spec) -> Record:
        return json.loads(
            self.key(spec) if spec.is_stored else self._path(spec, "json").read_text()
        )

    def fit(self, spec: Spec) -> lpjmm.Fit:
        return lpjmm.load(self._path(spec, "nc"))

    def any_fit(self, spec: Spec) -> lpjmm.Fit | lpjmm.BlockFit:
        """A block model has no saved form, and takes a second to fit again."""
        if spec.model == "csbm":
            return lpjmm.csbm(spec.network(), seed=self.profile.seed)
        return self.fit(spec)

    def partition(self, spec: Spec, method: str = "MaxPEAR") -> Record:
        """`method` counts only where the model has several."""
        found = self.record(spec)["partitions"]
        return found[method] if len(found) > 1 else next(iter(found.values()))

    def statistic(self, spec: Spec, name: str, layer: str = "layer1") -> Record:
        return self.record(spec)["statistics"][layer][name]

    def _path(self, spec: Spec, suffix: str) -> Path:
        return self.folder / f"{self.key(spec)}.{suffix}"


@cache
def _stored(spec: Spec) -> Record:
    return job_of(spec).result()


def prune(folder: Path, fits: Callable[[Profile], Iterable[Spec]]) -> tuple[int, int]:
    """Delete what no profile would use with any masks and seed. Returns the files and bytes."""
    files = [path for path in folder.glob("*") if path.is_file()]
    entries = {path: found for path in files if (found := _ENTRY.fullmatch(path.name))}
    names = {entry["name"] for entry in entries.values()}
    masks = 1 + max(map(int, re.findall(r"_mask=(\d+)", " ".join(names))), default=0)
    seeds = {int(entry["seed"] or 1) for entry in entries.values()}
    keep = set()
    for profile in PROFILES.values():
        for spec in set(fits(replace(profile, masks=masks))):
            if spec.name in names:
                try:
                    keep |= {cache_key(spec, replace(profile, seed=seed)) for seed in seeds}
                except lpjmm.DataUnavailableError:  # without the data, its fits cannot be judged
                    keep.add(spec.name)
    old = [path for path, entry in entries.items() if not keep & {entry["key"], entry["name"]}]
    old += [
        path
        for path in files
        if _PARTIAL.fullmatch(path.name) and time.time() - path.stat().st_mtime > _ABANDONED_SECONDS
    ]
    size = sum(path.stat().st_size for path in old)
    for path in sorted(old):  # a record goes before its fit, since it marks the fit done
        path.unlink()
    return len(old), size
