"""A saved fit: one netCDF file in ArviZ's layout. docs/reference/api.md describes it."""

import hashlib
import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from lpjmm._base.advice import either
from lpjmm._base.cache import cache_dir
from lpjmm._base.disk import write_whole
from lpjmm._base.errors import InputError
from lpjmm._export import integrity, netcdf

# Raise it with any change to the layout, and keep `read` able to open every earlier one.
FORMAT_VERSION = 9
_HASHED_AT_ONCE = 1_000_000


def encode(about: str, groups: dict[str, Any]) -> bytes:
    netcdf.require_libraries()
    attrs = {"format_version": FORMAT_VERSION, "lpjmm": about, "sha256": _digest(about, groups)}
    compressed = {"posterior/group", *(f"observed_data/{name}" for name in groups["observed_data"])}
    return integrity.seal(netcdf.encode(attrs, groups, compressed))


def write(target: Path, content: bytes) -> None:
    """If the disk refuses the file, it is kept elsewhere, and the OSError says where."""
    with kept_on_failure(target, content):
        write_whole(target, content)


@contextmanager
def kept_on_failure(target: Path, content: bytes) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"Could not write {target}: {error.strerror or error}."
        failure = type(error)(f"{problem} {_keep_elsewhere(content)}")
        failure.errno = error.errno
        raise failure from error
    except InputError as error:
        raise InputError(f"{error} {_keep_elsewhere(content)}") from error


def _spare_paths() -> Iterator[Path]:
    """New names for a fit that cannot go where it should, in the most lasting folders first."""
    for folder in (Path.home, Path.cwd, cache_dir, tempfile.gettempdir):
        with suppress(OSError, RuntimeError):  # an account may have no home
            if os.access(folder(), os.W_OK):
                yield Path(folder(), f"lpjmm-fit-{uuid.uuid4().hex[:12]}.nc")


def kept_at(path: Path) -> str:
    return f"The fit is kept in {path}, which {either('lpjmm.load', 'lpjmm report')} opens."


def _keep_elsewhere(content: bytes) -> str:
    for path in _spare_paths():
        with suppress(OSError):
            write_whole(path, content)
            return kept_at(path)
    return (
        f"The fit is not saved: no other folder took its {len(content) / 1e6:.1f} MB. Free some "
        "space, or choose another disk."
    )


def read(path: str | os.PathLike[str]) -> tuple[str, dict[str, Any]]:
    if not Path(path).is_file():
        raise InputError(f"There is no file {path}. Check the name.")
    damaged = InputError(
        f"{path} is damaged, or is not a saved lpjmm fit. Restore it or fit again."
    )
    try:
        with open(path, "rb") as file:
            if file.read(len(netcdf.SIGNATURE)) != netcdf.SIGNATURE:
                raise damaged
            file.seek(0)
            content = file.read()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    netcdf.require_libraries()
    attrs, groups = integrity.decode_if_intact(content) or ({}, {})
    try:
        version = int(attrs["format_version"])
        # All that guards the numbers of a file with no seal.
        intact = version > FORMAT_VERSION or _digest(attrs["lpjmm"], groups) == attrs["sha256"]
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise damaged from error
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} was saved by a newer lpjmm (format version {version}; this one reads up to "
            f"{FORMAT_VERSION}). Upgrade lpjmm."
        )
    if not intact:
        raise damaged
    return attrs["lpjmm"], groups


def arrays(dataset: Any) -> dict[str, Any]:
    return {name: variable.to_numpy() for name, variable in dataset.data_vars.items()}


def _digest(about: str, groups: dict[str, Any]) -> str:
    digest = hashlib.sha256(about.encode())
    for group in sorted(groups):
        for name, values in sorted(arrays(groups[group]).items()):
            digest.update(f"{group}/{name}".encode())
            flat = values.reshape(-1)
            for start in range(0, len(flat), _HASHED_AT_ONCE):
                part = flat[start : start + _HASHED_AT_ONCE]
                digest.update(np.where(np.isnan(part), np.inf, part).astype("<f8").tobytes())
    return digest.hexdigest()
