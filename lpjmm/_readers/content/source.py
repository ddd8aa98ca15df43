"""A file or an object that is being read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from lpjmm._base.errors import InputError
from lpjmm._readers.content.unsupported import refuse_binary
from lpjmm._readers.limits import MOST_RECORDS


@dataclass(eq=False)
class Source:
    """`members` are the files of its archive; without them, its neighbours are in `folder`."""

    name: str
    data: bytes = field(default=b"", repr=False)
    encoding: str | None = None
    folder: Path = Path()
    members: Mapping[str, bytes] | None = field(default=None, repr=False)
    bundled: bool = False  # the whole archive was given, not this member of it
    code_page_guessed: bool = False
    unused: dict[str, bool] = field(default_factory=dict)

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    def skip(self, what: str, holds_data: bool = True) -> None:
        """Record a part that is not used. If it holds data, the user is warned."""
        self.unused[what] = holds_data

    @cached_property
    def text(self) -> str:
        """With any kind of line end as a newline."""
        from charset_normalizer import from_bytes

        refuse_binary(self.name, self.data)
        # Without its mark, UTF-16 is tried only where it shows: it fits too many short files.
        wide = ["utf_16_le", "utf_16_be"] * (0 in self.data[:2])
        tried = ["utf_8", "utf_16", *wide, self.encoding or "cp1252"]
        fitting = from_bytes(self.data, cp_isolation=tried, threshold=10)
        found = next((f for f in fitting if f.encoding == "utf_8" and not wide), fitting.best())
        self.code_page_guessed = bool(found and found.encoding == "cp1252" and not self.encoding)
        text = "\0." if found is None else str(found).rstrip("\0\x1a")
        if "\0" in text:
            raise InputError(f"{self.name} is no text. Save it as CSV, or set the option encoding.")
        text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
        if text.count("\n") + text.count("\r") > MOST_RECORDS:
            raise InputError(f"{self.name} has over {MOST_RECORDS:,} lines. Export a subnetwork.")
        return text.replace("\r", "\n")

    @property
    def opening(self) -> str:
        return self.text[: 2**16].lstrip()
