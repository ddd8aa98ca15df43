"""The folder given as --out: one run at a time, room for its files, and no input among them."""

import os
import re
import shutil
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from filelock import FileLock, Timeout

from lpjmm._base.disk import is_full
from lpjmm._base.errors import InputError
from lpjmm._base.notes import warn

_OURS = re.compile(
    r"fit\.nc|report\.html|network\.gexf"
    r"|(positions|similarity|effects|goodness_of_fit|distributions|traces|flows|layer-\d+)\.(png|pdf|svg)"
    r"|methods\.(txt|bib)|regression_table\.(tex|docx|md|html)"
    r"|(summary|clusters|communities|profile|effects|positions|similarity|goodness_of_fit"
    r"|missing_ties|attributes|associations|levels|centrality|changes|layer_communities)\.csv"
)
_LOCK = ".lpjmm-running"


@dataclass(frozen=True)
class ResultsFolder:
    """Made by `claim`. `saved_fit` is the source of results that are not those of a run."""

    path: Path
    overwrite: bool
    inputs: tuple[Path, ...]
    saved_fit: Path | None = None

    def earlier_results(self) -> list[Path]:
        # Some disks take Attributes.csv and attributes.csv for one name.
        names = {path.name.lower() for path in self.path.glob("*")}
        ours = (self.path / name for name in sorted(names) if _OURS.fullmatch(name))
        return [path for path in ours if os.path.lexists(path)]

    def require_nothing_to_lose(self) -> None:
        earlier = self.earlier_results()
        if self.saved_fit is not None and (own := self.path / "fit.nc") in earlier:
            if not _same(own, self.saved_fit):
                raise InputError(f"{self.path} holds the results of another fit. Change --out.")
            earlier.remove(own)
        for path in earlier:
            for source in self.inputs:
                if _same(source, path) or _same(source, self.path):
                    raise InputError(
                        f"The results would replace {path}, which is read as the input {source}. "
                        "Change --out, or rename that file."
                    )
            if path.is_dir():
                raise InputError(f"{path} is a folder, and a result has its name. Change --out.")
        if earlier and not self.overwrite:
            raise InputError(
                f"{earlier[0]} exists. Change --out, or add --overwrite to replace it."
            )

    def require_room(self, needed: int) -> None:
        """Earlier results count as taken, since they stay until the new fit is saved."""
        free = 0 if is_full(self.path) else shutil.disk_usage(self.path).free
        if free < needed:
            raise InputError(
                f"The results need about {needed / 1e6:,.0f} MB, and the disk of {self.path} has "
                f"{free // 10**6:,} MB free. Free some space, change --out, or keep fewer --draws."
            )


@contextmanager
def claim(arguments: Namespace) -> Iterator[ResultsFolder]:
    """Hold `arguments.out` for this run. Every other path among the arguments is an input."""
    given = [*_paths_in([value for name, value in vars(arguments).items() if name != "out"])]
    inputs = (*given, *(link for path in given for link in _linked_side_files(path)))
    folder = ResultsFolder(arguments.out, arguments.overwrite, inputs, vars(arguments).get("saved"))
    with _made(folder.path), _locked(folder.path):
        folder.require_nothing_to_lose()
        yield folder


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


def _same(first: Path, second: Path) -> bool:
    with suppress(OSError):
        return first.samefile(second)
    return False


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
            held.enter_context(FileLock(path, timeout=0))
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
