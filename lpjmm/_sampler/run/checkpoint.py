"""Keeping a long fit's finished steps, so that the same call goes on from them after a kill."""

import hashlib
import pickle
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from threading import Lock
from typing import Any, Self

import numpy as np
from filelock import FileLock

from lpjmm._base.cache import cache_dir
from lpjmm._base.disk import write_whole
from lpjmm._base.notes import warn
from lpjmm._sampler.problem.problem import Problem

_WORTH_KEEPING_SECONDS = 10
_STALE_SECONDS = 30 * 24 * 3600
_PACKAGE = Path(__file__).parents[2]
_holder: ContextVar[ExitStack | None] = ContextVar("holder", default=None)


@contextmanager
def until_safe() -> Iterator[ExitStack]:
    """A checkpoint entered on this stack is deleted only if the outermost such block ends well."""
    if (outer := _holder.get()) is not None:
        yield outer
        return
    with ExitStack() as stack:
        stack.callback(_holder.reset, _holder.set(stack))
        yield stack


class Checkpoint:
    """Use it in a `with` block. Steps are deterministic, so a resumed run looks their results up.

    A fit without a given seed takes up that of an unfinished one.
    """

    def __init__(self, problem: Problem, seed_was_given: bool, software: str) -> None:
        settings = problem.settings if seed_was_given else replace(problem.settings, seed=0)
        key = hashlib.sha256(f"{settings} {seed_was_given} {software}".encode())
        for module in sorted(_PACKAGE.rglob("[!.]*.py")):  # other code may take other steps
            key.update(module.read_bytes())
        for name, value in sorted(problem.data.items()):
            key.update(f"{name}{np.shape(value)}".encode() + np.asarray(value, float).tobytes())
        self._folder = cache_dir() / "unfinished" / key.hexdigest()[:24]
        self._file_lock = FileLock(f"{self._folder}.lock", timeout=0, thread_local=False)
        self._waiting: dict[str, Any] = {}
        self._lock, self._began, self._usable = Lock(), time.perf_counter(), True
        self.seed, self.resumed = problem.settings.seed, False

    def __enter__(self) -> Self:
        for folder in self._folder.parent.glob("*/"):
            with suppress(OSError):
                if time.time() - folder.stat().st_mtime > _STALE_SECONDS:
                    shutil.rmtree(folder)
        if self._folder.is_dir() and self._claim() and (about := self._read("run")):
            self.seed, self.resumed = about["seed"], True
            self._began -= about["seconds"]
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, KeyboardInterrupt) and self._write():
            error.add_note("The finished steps are kept: the same call or command resumes the fit.")
        if self._file_lock.is_locked:
            if kind is None:
                shutil.rmtree(self._folder, ignore_errors=True)
                with suppress(OSError):
                    Path(self._file_lock.lock_file).unlink()
            self._file_lock.release(force=True)

    @property
    def seconds(self) -> float:
        """Of this run and those that it resumes."""
        return time.perf_counter() - self._began

    def find(self, name: str) -> Any:
        """None unless it came from this run's seed. Runs without a given one share a folder."""
        seed, result = self._read(name) or (None, None)
        return result if seed == self.seed else None

    def _read(self, name: str) -> Any:
        if self._file_lock.is_locked:
            with suppress(Exception):  # a step that cannot be read is taken again
                return pickle.loads((self._folder / name).read_bytes())
        return None

    def keep(self, name: str, result: Any) -> None:
        with self._lock:
            if self._usable:
                self._waiting[name] = self.seed, result
                if self.seconds >= _WORTH_KEEPING_SECONDS:
                    self._write()

    def _write(self) -> bool:
        """Whether the fit can now be resumed."""
        if not self._usable or not self._claim():
            return False
        about = {"run": {"seed": self.seed, "seconds": self.seconds}}
        try:
            self._folder.mkdir(0o700, exist_ok=True)
            for file, content in (about | self._waiting).items():
                write_whole(self._folder / file, pickle.dumps(content))
        except OSError as error:
            self._usable = False
            warn(f"This fit cannot be resumed if it is interrupted: {error}.", UserWarning)
        self._waiting.clear()
        return self._usable

    def _claim(self) -> bool:
        """False where the same fit is running elsewhere, or the cache cannot be written to."""
        try:
            if not self._file_lock.is_locked:
                self._folder.parent.mkdir(parents=True, exist_ok=True)
                self._file_lock.acquire()
        except (OSError, NotImplementedError):
            self._usable = False
        return self._usable
