"""Holding the results folder for one run at a time, and knowing that run's inputs."""

import os
import re
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from filelock import FileLock, Timeout

from lpjmm._base.errors import InputError
from lpjmm._base.notes import warn
from lpjmm._cli.folder import PARTIAL, ResultsFolder

_LOCK = ".lpjmm-running"


@contextmanager
def claim(arguments: Namespace, page: Path | None = None) -> Iterator[ResultsFolder]:
    """Hold `arguments.out`, or the folder of `page`. Every other path in them is an input."""
    given = [*_paths_in([value for name, value in vars(arguments).items() if name != "out"])]
    inputs = (*given, *(link for path in given for link in _linked_side_files(path)))
    path, name = (page.parent, page.name) if page else (arguments.out, None)
    with _made(path), _locked(path):
        for left in filter(PARTIAL.fullmatch, os.listdir(path)):  # by a run that was killed
            (path / left).unlink()
        yield ResultsFolder(path, arguments.overwrite, inputs, vars(arguments).get("saved"), name)


def _paths_in(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, Mapping):
        yield from _paths_in([*value.values()])
    elif isinstance(value, list | tuple | set):
        for item in value:
            yield from _paths_in(item)


def _linked_side_files(path: Path) -> list[Path]:
    """Readers open x_nodes.txt beside x_ties.txt. Only as a link can that be one of our files."""
    start = re.split(r"[_.]", path.name)[0] + "_"
    with suppress(OSError):
        near = (side for side in path.parent.iterdir() if side.name.startswith(start))
        return [side for side in near if side.is_symlink()]
    return []


@contextmanager
def _made(folder: Path) -> Iterator[None]:
    """Make the folder, and take it back if nothing is written."""
    line = [folder.absolute(), *folder.absolute().parents]
    new = [*takewhile(lambda path: not os.path.lexists(path), line)]
    existing = line[len(new)]
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is not a folder that you can write to. Change --out.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    finally:
        for path in new:
            with suppress(OSError):
                path.rmdir()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system frees the lock when its process dies, so a file left behind blocks nobody."""
    path = folder / _LOCK
    busy = InputError(f"Another lpjmm run is writing to {folder}. Wait for it, or change --out.")
    with ExitStack() as held:
        try:
            held.enter_context(FileLock(path, timeout=1))
        except Timeout:
            raise busy from None
        except (OSError, NotImplementedError) as error:
            warn(
                f"Cannot lock {folder} ({error}). Start no other run that writes to it.",
                UserWarning,
            )
        else:
            if not path.exists():  # the run before deleted it between our opening and our locking
                raise busy
            held.callback(_delete_lock, path)
        yield


def _delete_lock(path: Path) -> None:
    with suppress(OSError):  # Windows refuses while the lock is held, and deletes it on release
        path.unlink()
