"""A file or an object that is being read, and its text, lines and words."""

import html
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._network.limits import MOST_RECORDS

_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
_REAL = re.compile(r"[+-]?[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]+)?")
_WHOLE = re.compile(r"([0-9]{1,15})(\.0*)?")
_AS_TABLE = "Save it as .xlsx or CSV"
_AS_GRAPH = "Export it as GraphML or as an edge list"
_UNPACK = "Unpack it first"

_BY_FIRST_BYTES = (
    (rb"PK\x03\x04", "an office document other than a workbook", _AS_TABLE),
    (rb"MATLAB 7\.3", "a MATLAB file of version 7.3", "Save it with save(file, '-v7')"),
    (rb"\x89HDF", "an HDF5 or netCDF file", "If it is a saved fit, use lpjmm.load or lpjmm report"),
    (rb"PAR1\x15|ARROW1", "a Parquet or Arrow file", "Load it with pandas, and pass the table"),
    (rb"\x80[\x02-\x05]", "a Python pickle", "If you trust it, load it and pass the object"),
    (rb"SQLite format", "an SQLite database", _AS_TABLE),
    (rb"\xe2\x9b\xbe gt", "a graph-tool file", _AS_GRAPH),
    (rb"%PDF-|\x89PNG|\xff\xd8\xff", "a PDF or an image", "Give the data themselves"),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7-Zip or RAR archive", _UNPACK),
)
_BY_SUFFIX = (
    (r"\.##[hd]", "a binary UCINET file", "Export it from UCINET as DL"),
    (r"\.sas7bdat|\.xpt|\.por", "a SAS or portable SPSS file", _AS_TABLE),
    (r"\.gephi", "a Gephi project", "Export it from Gephi as GEXF"),
    (r"\.[gsd]6|\.lgl|\.metis|\.dimacs", "a graph6, LGL, METIS or DIMACS file", _AS_GRAPH),
)
_BY_FIRST_TEXT = (
    (r"version https://git-lfs", "a Git LFS pointer, not the data", "Fetch it with git lfs pull"),
    (r"<!doctype html|<html", "a web page", "Download the raw file instead"),
    (r"<\?xml|<(graph|dynamic\w+)\b", "XML, but neither GraphML nor GEXF", _AS_GRAPH),
    (r"(strict\s+)?(di)?graph\b[^\n,;{]{0,80}\s*\{", "a Graphviz DOT file", _AS_GRAPH),
    (r'(\[\s*)?\{\s*"|\[\s*\[', "JSON", "Load it with NetworkX or pandas, and pass the object"),
    (r"nodedef>", "a GUESS GDF file", _AS_GRAPH),
    (r"\*(node|tie) (data|properties)", "a NetDraw VNA file", "Export it as DL or Pajek"),
    (r"\(tlp\b|LEDA\.GRAPH", "a Tulip or LEDA file", _AS_GRAPH),
)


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
            notes.warn(
                f"{self.name} was read as Windows-1252; the option {option('encoding')} changes "
                "that."
            )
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
            raise InputError(
                f"{self.name} is no text. Save it as CSV, or set the option {option('encoding')}."
            )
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


def refuse_binary(name: str, data: bytes) -> None:
    for start, what, fix in _BY_FIRST_BYTES:
        if re.match(start, data, re.S):
            raise _refusal(name, what, fix)
    for suffix, what, fix in _BY_SUFFIX:
        if re.search(rf"({suffix})$", name, re.I):
            raise _refusal(name, what, fix)


def refuse_other_text(name: str, opening: str) -> None:
    for start, what, fix in _BY_FIRST_TEXT:
        if re.match(start, opening, re.I):
            raise _refusal(name, what, fix)


def _refusal(name: str, what: str, fix: str) -> InputError:
    return InputError(f"{name} is {what}, which lpjmm does not read. {fix}.")
