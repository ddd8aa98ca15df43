"""Temporary folders that do not pile up when their processes are killed."""

import os
import platform
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

_PREFIX = "lpjmm-"
_LOCK, _HOST = ".lpjmm-lock", ".lpjmm-host"


class Scratch(tempfile.TemporaryDirectory[str]):
    """Making one clears those of dead processes. After a kill, a plain `TemporaryDirectory`
    would keep the ties and covariates that Stan was reading for good.

    Its owner holds a lock, which the system frees when the owner dies. A process number would
    not do: numbers are reused, and each container has its own.
    """

    def __init__(self, parent: Path | None = None) -> None:
        parent = parent or Path(tempfile.gettempdir())
        for folder in parent.glob(f"{_PREFIX}*"):
            with suppress(OSError, NotImplementedError):  # in use, or not ours to judge
                _clear_if_abandoned(folder)
        super().__init__(prefix=_PREFIX, dir=parent, ignore_cleanup_errors=True)
        self._lock = FileLock(Path(self.name, _LOCK), timeout=0, thread_local=False)
        # Marked only once locked, so a folder that is new or cannot be locked is never cleared.
        with suppress(OSError, NotImplementedError):
            self._lock.acquire()
            Path(self.name, _HOST).write_bytes(_this_host())

    def cleanup(self) -> None:
        self._lock.release()  # first, since Windows cannot delete an open file
        super().cleanup()


def _this_host() -> bytes:
    return os.fsencode(platform.node())


def _clear_if_abandoned(folder: Path) -> None:
    if folder.is_symlink() or (hasattr(os, "getuid") and folder.stat().st_uid != os.getuid()):
        return
    # On a shared disk, another machine's lock may not show here.
    if (folder / _HOST).read_bytes() == _this_host():
        with FileLock(folder / _LOCK, timeout=0):
            pass  # its owner is dead
        shutil.rmtree(folder, ignore_errors=True)
