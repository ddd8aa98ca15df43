"""The folder given as --out, in which a run replaces only what an earlier one wrote.

Every file is written under a temporary name, then listed, and only then moved to its place. So
wherever a run is killed, all that it left is known to be ours.
"""

import os
import re
import shlex
import shutil
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from lpjmm._base.disk import is_full, same_file, write_new
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.types import NodeId
from lpjmm._cli import ledger
from lpjmm._cli.ledger import Ledger
from lpjmm._privacy.key import usable_path
from lpjmm._report.file_guide import FIT, FOLDERS, REPORT, is_result

PARTIAL = re.compile(r"\.lpjmm-[0-9a-f]{32}\.partial")
_WAITING = re.compile(r"new-fit-\d+\.nc")  # beside earlier results, until its own are complete


@dataclass(frozen=True)
class ResultsFolder:
    """Made by `claim`. `saved_fit` is the source of results that are not those of a run, and
    `page` is the name of the only file to write, if there is only one."""

    path: Path
    overwrite: bool
    inputs: tuple[Path, ...]
    saved_fit: Path | None = None
    page: str | None = None

    def require_nothing_to_lose(self, own_fit: str | None = None) -> list[str]:
        """Returns the earlier results that new ones replace. `own_fit` is one just saved here."""
        listed, own_fit = Ledger.of(self.path), own_fit or self.saved_here()
        names = [name for name in self._in_the_way(listed) if name != own_fit]
        if self.saved_fit and FIT in names and not own_fit:
            raise InputError(f"{self.path} holds the results of another fit. Change --out.")
        for name in names:
            for source in self.inputs:
                if same_file(source, self.path / name) or same_file(source, self.path):
                    raise InputError(
                        f"The results would replace {self.path / name}, which is read as the input "
                        f"{source}. Change --out, or rename that file."
                    )
        self._require_ours([name for name in names if not listed.vouches_for(self.path, name)])
        if names and not self.overwrite:
            raise InputError(
                f"{self.path / names[0]} exists. Change --out, or add --overwrite to replace it."
            )
        return names

    def _in_the_way(self, listed: Ledger) -> list[str]:
        """Even a result that this run will not write, since it would pass for a part of it."""
        if self.page:
            return [self.page] if os.path.lexists(self.path / self.page) else []
        found = os.listdir(self.path)
        for name in FOLDERS:
            if os.path.lexists(inner := self.path / name):
                if inner.is_symlink() or not inner.is_dir() or not os.access(inner, os.W_OK):
                    raise InputError(
                        f"Results go into {inner}, which is a link, a file or read-only. Move it, "
                        "or change --out."
                    )
                found += [f"{name}/{file}" for file in os.listdir(inner)]
        # Some disks take Report.html and report.html for one name.
        names = sorted({name.lower() for name in found})
        return [
            name
            for name in names
            if (is_result(name) and os.path.lexists(self.path / name))
            or (self.saved_fit is None and self._is_waiting(name, listed))
        ]

    def _require_ours(self, doubtful: list[str]) -> None:
        listed = Ledger.of(self.path).files
        if changed := [name for name in doubtful if name in listed]:
            raise InputError(
                f"In {self.path}, {some(changed)} changed after lpjmm wrote there, and no run "
                "replaces your work. Move or rename what you changed, or change --out."
            )
        if doubtful:
            raise InputError(
                f"In {self.path}, results would take the place of {some(doubtful)}, which no run "
                "has listed as its own: you or an earlier release of lpjmm put that there. Change "
                "--out, or move it away."
            )

    def _is_waiting(self, name: str, listed: Ledger) -> bool:
        return bool(_WAITING.fullmatch(name)) and listed.vouches_for(self.path, name)

    def saved_here(self) -> str | None:
        """The name of `saved_fit`, if it is this folder's fit or is waiting to become that."""
        if self.saved_fit is None or self.page:
            return None
        if same_file(self.saved_fit, self.path / FIT):
            return FIT
        listed = Ledger.of(self.path)
        name = listed.unreported  # only the latest, so that a report never undoes a later fit
        is_here = self._is_waiting(name, listed) and same_file(self.saved_fit, self.path / name)
        return name if is_here else None

    def results_of_saved_fit(self) -> list[str]:
        """The files here that belong to it, with the report that is about to be written."""
        listed = Ledger.of(self.path)
        if self.saved_fit is None or not same_file(self.saved_fit, self.path / FIT):
            return []
        names = filter(is_result, listed.files)
        return [FIT, REPORT, *(name for name in names if (self.path / name).exists())]

    def way_to_finish(self) -> str | None:
        """Advice, if a run saved its fit here and was stopped before its other results."""
        listed = Ledger.of(self.path)
        name = listed.unreported
        if not (name == FIT or _WAITING.fullmatch(name)) or not listed.vouches_for(self.path, name):
            return None
        folder = self.path.absolute()
        words = ["lpjmm", "report", str(folder / name), "--out", str(folder), "--overwrite"]
        words += [f"--figures={listed.figures}"] * (listed.figures != "png")
        return (
            "A run saved its fit, but stopped before it had written the other results. They need "
            f"no new fit. To write them, run:\n  {shlex.join(words)}"
        )

    def place_for_key(self, nodes: Sequence[NodeId]) -> Path | None:
        """Beside this folder, unless that is among other results or cannot be written to."""
        folder = self.path.resolve()
        among_results = any(
            (outer / REPORT).exists() for outer in folder.parents if (outer / ledger.NAME).exists()
        )
        if among_results or not folder.name or not os.access(folder.parent, os.W_OK):
            return None
        return usable_path(folder.with_name(f"{folder.name}-key.csv"), nodes)

    def require_room(self, needed: int) -> None:
        """Earlier results count as taken, since they stay until the new ones are complete."""
        free = 0 if is_full(self.path) else shutil.disk_usage(self.path).free
        if free < needed:
            raise InputError(
                f"The results need about {needed / 1e6:,.0f} MB, and the disk of {self.path} has "
                f"{free // 10**6:,} MB free. Free some space, change --out, or keep fewer --draws."
            )

    def add_fit(self, content: bytes, figures: str = "png") -> str:
        """Save a new fit and return its name. It replaces nothing yet."""
        self.path.mkdir(parents=True, exist_ok=True)
        with self._staging() as stage:
            partial, listed = stage(content), Ledger.of(self.path)
            names = (f"new-fit-{number}.nc" for number in count(1))
            free = (name for name in names if not os.path.lexists(self.path / name))
            name = next(free) if self._in_the_way(listed) else FIT
            files = listed.files | {name: [ledger.digest(content)]}
            os.replace(stage(Ledger(files, name, figures).encoded()), self.path / ledger.NAME)
            os.replace(partial, self.path / name)
        return name

    def put(self, contents: Mapping[str, bytes], own_fit: str | None = None) -> None:
        """Make these files, and the fit that they are of, the folder's results."""
        own_fit = own_fit or self.saved_here()
        with self._staging() as stage:
            moves = {name: stage(content) for name, content in contents.items()}
            earlier = self.require_nothing_to_lose(own_fit)  # again, since a fit can take hours
            listed = Ledger.of(self.path)
            new = {name: [ledger.digest(content)] for name, content in contents.items()}
            if own_fit and own_fit != FIT:  # last, so that until then a report can finish the work
                if not listed.vouches_for(self.path, own_fit):
                    raise InputError(f"{self.path / own_fit} was moved or changed meanwhile.")
                moves[FIT], new[FIT] = self.path / own_fit, listed.files[own_fit]
                earlier.append(own_fit)
            both = {name: [*new[name], *listed.files.get(name, ())] for name in new}
            between = stage(replace(listed, files=listed.files | both).encoded())
            others = {name: known for name, known in listed.files.items() if name not in earlier}
            is_done = not self.page and listed.unreported in (own_fit, *earlier)
            after = Ledger(others | new) if is_done else replace(listed, files=others | new)
            last = stage(after.encoded())

            os.replace(between, self.path / ledger.NAME)
            for name in {*earlier} - {*moves, own_fit}:
                (self.path / name).unlink()
            for name, partial in moves.items():
                (self.path / name).parent.mkdir(exist_ok=True)
                os.replace(partial, self.path / name)
            os.replace(last, self.path / ledger.NAME)

    @contextmanager
    def _staging(self) -> Iterator[Callable[[bytes], Path]]:
        staged = []

        def stage(content: bytes) -> Path:
            staged.append(self.path / f".lpjmm-{uuid.uuid4().hex}.partial")
            write_new(staged[-1], content)
            return staged[-1]

        try:
            yield stage
        finally:
            for path in staged:
                with suppress(OSError):
                    path.unlink()
