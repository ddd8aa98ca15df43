"""Writing to a disk that may fill up."""

import errno
import os
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path

from lpjmm._base.advice import either
from lpjmm._base.errors import InputError

_PROBE_BYTES = 1 << 20


def require_free(target: Path, overwrite: bool) -> None:
    if target.is_dir() or not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: give a file name in a folder that exists.")
    if os.path.lexists(target) and not overwrite:
        raise InputError(
            f"{target} exists. Choose another name, or "
            f"{either('pass overwrite=True', 'add --overwrite')}."
        )


def same_file(first: Path, second: Path) -> bool:
    with suppress(OSError):
        return first.samefile(second)
    return False


def write_new(path: Path, content: bytes, mode: int = 0o666) -> None:
    """Write a file that does not exist yet, and wait until the disk has it."""
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # a network disk may admit only now that it is full


def write_whole(path: Path, content: bytes) -> None:
    """Replace `path` with all of `content`, or leave it as it was. A link is not followed."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        write_new(partial, content)
        os.replace(partial, path)
    finally:
        with suppress(OSError):
            partial.unlink()


def is_full(folder: Path) -> bool:
    """Found by writing, since the free space that a disk reports ignores quotas."""
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(os.urandom(_PROBE_BYTES))  # zeros take no room on a compressing disk
            probe.flush()
            os.fsync(probe.fileno())
    except OSError as error:
        return means_full(error)
    return False


def means_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
