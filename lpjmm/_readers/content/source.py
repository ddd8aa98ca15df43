"""A file or an object that is being read, and its text, lines and words."""

import html
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._readers.content.unsupported import refuse_binary
from lpjmm._readers.limits import MOST_RECORDS

_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
_REAL = re.compile(r"[+-]?[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]+)?")
_WHOLE = re.compile(r"([0-9]{1,15})(\.0*)?")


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

    def report(self, notes: Notes) -> None:
        if self.code_page_guessed:
            notes.warn(f"{self.name} was read as Windows-1252; the option encoding changes that.")
        if self.unused:
            text = f"{self.name}: not used: {'; '.join(list(self.unused)[:10])}."
            (notes.warn if any(self.unused.values()) else notes.say)(text)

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


def words(line: str) -> list[str]:
    """Split at spaces, except within double quotes."""
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]


def all_words(text: str) -> list[str]:
    """Equal words share one object, since a matrix has millions."""
    found: list[str] = []
    for block in re.finditer(r"(?s).{1,65536}\S*", text):
        found += map(sys.intern, block[0].split())
    return found


def whole(word: str) -> int | None:
    """The count or index that a word spells, if it spells one."""
    return int(match[1]) if (match := _WHOLE.fullmatch(word)) else None


def as_number(word: str) -> str:
    """One spelling for the whole numbers that a typed file may write as 7, 7.0 or 7e+00."""
    if _REAL.fullmatch(word) and (number := float(word)).is_integer() and abs(number) < 2**53:
        return str(int(number))
    return word


def unescape(text: str) -> str:
    """Resolve complete character references only, so that "R&D" and "cut&copy" stay."""
    return re.sub(r"&#?\w{1,10};", lambda match: html.unescape(match[0]), text)


def content_lines(text: str, comment: str | tuple[str, ...]) -> Iterator[tuple[int, str]]:
    """The trimmed lines that are neither blank nor comments, with their numbers."""
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith(comment):
            yield number, line
