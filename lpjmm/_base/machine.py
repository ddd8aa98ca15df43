"""What this machine offers."""

import os
import sys
from contextlib import suppress
from pathlib import Path

import psutil

# A container's limit under cgroups 2 and 1. psutil sees only the whole machine.
_MEMORY_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def available_memory() -> int:
    amounts = [psutil.virtual_memory().available]
    for file in _MEMORY_LIMITS:
        with suppress(OSError, ValueError):  # there is no container, or it has no limit
            amounts.append(int(Path(file).read_text()) - psutil.Process().memory_info().rss)
    return min(amounts)


def import_path() -> str:
    """The PYTHONPATH with which a child process finds the libraries that this one does."""
    return os.pathsep.join(os.path.abspath(entry) for entry in sys.path if entry)
