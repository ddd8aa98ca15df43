"""The header of a UCINET DL file: sizes, layout and labels, up to the word data."""

import re
from dataclasses import dataclass, field

from lpjmm._base.errors import InputError
from lpjmm._readers.content.source import Source
from lpjmm._readers.tables.table import clean

_PHRASE = re.compile(
    r'"[^"\n]*"'  # a quoted label is no keyword
    r"|\b(?P<data>data\s*:|(?<![^\n])data[ \t]*(?=\n))"
    r"|\b(?:(?P<of>row|col|column|matrix|level)\s+)?labels?\s*(?P<how>(?:=\s*)?embedded\s*:?|:)"
    r"|\b(?P<count>n[rcml]?)[=\s]++(?P<number>\d{1,12})\b"
    r"|\b(?P<setting>format|diagonal|datafile)[=:\s]++(?P<choice>\w+)",
    re.I,
)
_WORD = re.compile(r'"([^"\n]*)"|([^\s,]+)')
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "edgelist": "edgelist1"}
_SHORT |= {"el1": "edgelist1", "el2": "edgelist2", "ea1": "edgearray1", "nodelist": "nodelist1"}
_SHORT |= {"nl1": "nodelist1", "nl2": "nodelist2", "nl1b": "nodelist1b"}
_AXES = {"": ("row", "column"), "row": ("row",), "col": ("column",), "column": ("column",)}
_AXES |= {"matrix": ("matrix",), "level": ("matrix",)}
_COUNTED = {"n": _AXES[""], "nr": ("row",), "nc": ("column",), "nm": ("matrix",), "nl": ("matrix",)}


@dataclass
class Header:
    """Sizes and labels are by axis: row, column or matrix."""

    origin: str
    layout: str = "fullmatrix"
    diagonal: bool = True
    sizes: dict[str, int] = field(default_factory=dict)
    labels: dict[str, list[str]] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)


def dl_words(line: str) -> list[str]:
    if '"' not in line and line.isascii():
        return line.replace(",", " ").split()
    return [clean(bare or quoted) for quoted, bare in _WORD.findall(line)]


def parse_header(file: Source) -> tuple[Header, int]:
    """The header, and where the data start."""
    text, origin = file.text, file.name
    if not (start := re.match(r"\s*dl\b", text, re.I)):
        raise InputError(f"{origin} does not start with DL, as UCINET files do. Check its format.")
    header, position, lists = Header(origin), start.end(), dict[str, str]()
    listing: tuple[str, ...] = ()
    for match in _PHRASE.finditer(text, position):
        # Among labels, "N 5" and "Format X" are labels unless they have an equals sign.
        if match[0][0] == '"' or (listing and not re.search(r"(?i)[=:]|^data|embedded", match[0])):
            continue
        passed, position = text[position : match.start()], match.end()
        lists |= dict.fromkeys(listing, passed)
        if not listing and (odd := dl_words(passed)):
            file.skip(f"{' '.join(odd)[:40]!r} in its header")
        listing = ()
        if match["data"]:
            for axis, written in lists.items():
                if labels := _labels(written, header, axis):
                    header.labels[axis] = labels
            return header, position
        if match["how"]:
            axes = _AXES[(match["of"] or "").lower()]
            listing = axes if match["how"].endswith(":") else ()
            header.embedded |= set(axes) if match["how"] != ":" else set()
        elif match["count"]:
            header.sizes |= dict.fromkeys(_COUNTED[match["count"].lower()], int(match["number"]))
        else:
            _set(header, match["setting"].lower(), match["choice"].lower())
    raise InputError(f"{origin} has no 'data:' after its header. Add it above the values.")


def _set(header: Header, setting: str, choice: str) -> None:
    if setting == "format":
        header.layout = _SHORT.get(choice, choice)
    elif setting == "diagonal" and choice in {"present", "absent", "yes", "no"}:
        header.diagonal = choice in {"present", "yes"}
    else:
        raise InputError(
            f"{header.origin} has {setting} {choice!r}, which lpjmm does not read. Export it from "
            "UCINET as a full matrix in one file."
        )


def _labels(written: str, header: Header, axis: str) -> list[str]:
    words = dl_words(written)
    size = header.sizes.get(axis, 1 if axis == "matrix" else len(words))
    # Labels with spaces should be quoted, but often are not.
    for labels in (words, written.split("\n"), re.split(r"[,\n]", written)):
        labels = [label for part in labels if (label := clean(part.strip(' \t,"')))]
        if len(labels) == size or not words:
            return labels
    raise InputError(
        f"{header.origin} has {len(words)} {axis} labels where {size} are expected. Fix them or "
        "the count, and quote labels that hold spaces."
    )
