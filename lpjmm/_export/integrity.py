"""Keeping damaged bytes from HDF5, which can loop on them forever, deaf to Ctrl-C."""

import hashlib
import os
import pickle
import subprocess
import sys

from lpjmm._base.machine import import_path
from lpjmm._export import netcdf

# A file ends with this mark and the hash of what precedes the mark. HDF5 ignores both.
_MARK = b"\nlpjmm sha256 "
_SEAL_BYTES = len(_MARK) + 64
_SECONDS, _SECONDS_PER_BYTE = 5, 1e-6


def seal(content: bytes) -> bytes:
    return content + _seal_of(content)


def decode_if_intact(content: bytes) -> netcdf.Contents | None:
    """None if the bytes are damaged."""
    if not content[-_SEAL_BYTES:].startswith(_MARK):
        return _decode_apart(content)
    if content[-_SEAL_BYTES:] != _seal_of(memoryview(content)[:-_SEAL_BYTES]):
        return None
    return netcdf.decode(content)


def _seal_of(content: bytes | memoryview) -> bytes:
    return _MARK + hashlib.sha256(content).hexdigest().encode()


def _decode_apart(content: bytes) -> netcdf.Contents | None:
    """Without a seal, parse in a process that can hang or crash at no cost to this one."""
    seconds = _SECONDS + _SECONDS_PER_BYTE * len(content)
    child = subprocess.run(
        [sys.executable, "-P", netcdf.__file__, str(seconds)],
        input=content,
        capture_output=True,
        env=os.environ | {"PYTHONPATH": import_path()},
        check=False,
    )
    _, ready, answer = child.stdout.partition(netcdf.READY)
    if not ready:
        last_words = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ImportError(
            f"Opening this fit needs a second Python process, and {sys.executable} stopped before "
            f"it read the file ({last_words or f'status {child.returncode}'}). Repair that Python."
        )
    # The pickle is made by the child. The file itself holds none.
    return None if child.returncode else pickle.loads(answer)
