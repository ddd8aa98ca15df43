"""The list, in a results folder, of the files that runs wrote there."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from lpjmm._base.errors import InputError

NAME = ".lpjmm-files.json"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@dataclass(frozen=True)
class Ledger:
    """It is only ever asked about names that a run may write, so no other entry does anything."""

    # By name, the hashes of what we put there: two while one content takes another's place.
    files: dict[str, list[str]] = field(default_factory=dict)
    unreported: str = ""  # a fit whose other results have yet to be written
    figures: str = "png"  # the formats that its run asked for

    @classmethod
    def of(cls, folder: Path) -> Self:
        if not os.path.lexists(path := folder / NAME):
            return cls()
        try:
            if path.is_symlink() or not path.is_file():
                raise ValueError("it is no plain file")
            read = json.loads(path.read_bytes())
            files = {name: [*map(str, hashes)] for name, hashes in read["files"].items()}
            return cls(files, str(read["unreported"]), str(read["figures"]))
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"{path}, the list of what earlier runs wrote, is damaged. Change --out, or delete "
                "it and the earlier results."
            ) from error

    def encoded(self) -> bytes:
        return json.dumps(asdict(self), indent=1).encode()

    def vouches_for(self, folder: Path, name: str) -> bool:
        """Whether that file is still as a run wrote it."""
        path = folder / name
        if name not in self.files or path.is_symlink() or not path.is_file():
            return False
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() in self.files[name]
