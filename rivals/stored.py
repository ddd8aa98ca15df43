"""Results that are kept in the repository, so that reading them needs no R."""

import hashlib
import json
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from threading import Lock
from typing import Any

import lpjmm
from rivals.calling import Arrays, Call, StoppedError, versions

RESULTS = Path(__file__).with_name("results")
Record = dict[str, Any]
_writing = Lock()


@dataclass(frozen=True, eq=False)
class Job:
    """Calls of one script. `reduce` takes their arrays to the numbers that are stored."""

    name: str
    calls: Sequence[Call]
    reduce: Callable[[list[Arrays]], Record]
    most_seconds: float | None = None  # for each call

    @property
    def script(self) -> str:
        return self.calls[0].script

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256("".join(c.fingerprint() for c in self.calls).encode()).hexdigest()

    def is_stored(self) -> bool:
        return _records(self._file).get(self.name, {}).get("inputs") == self.fingerprint

    def result(self) -> Record:
        """It has `stopped`, with the reason, if the package gave nothing."""
        if not self.is_stored():
            raise lpjmm.InputError(
                f"{self._file} has no run of {self.name} on these data, settings and script. If "
                "you meant to change them, run 'make rivals', which needs R."
            )
        return _records(self._file)[self.name]

    def run(self) -> None:
        record: Record = {"inputs": self.fingerprint, "versions": versions(self.script)}
        try:
            results = [call.persist(self.most_seconds) for call in self.calls]
            record |= {"seeds": [int(one["seed"]) for one in results]} | self.reduce(results)
        except StoppedError as error:
            record["stopped"] = str(error)
        except subprocess.TimeoutExpired:
            record["stopped"] = f"It took over {self.most_seconds} seconds."
        with _writing:
            _write(self._file, _records(self._file) | {self.name: record})

    @property
    def _file(self) -> Path:
        return RESULTS / f"{self.script}.jsonl"


@cache
def _records(file: Path) -> dict[str, Record]:
    lines = file.read_text(encoding="utf-8").splitlines() if file.exists() else []
    return {record.pop("name"): record for record in map(json.loads, lines)}


def _write(file: Path, records: dict[str, Record]) -> None:
    lines = (json.dumps({"name": n} | records[n], separators=(",", ":")) for n in sorted(records))
    partial = file.with_suffix(".partial")
    partial.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    partial.replace(file)
    _records.cache_clear()
