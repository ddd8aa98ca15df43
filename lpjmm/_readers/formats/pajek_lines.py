"""The words of one Pajek line: labels, coordinates, values, time marks and drawing parameters."""

import re
from collections.abc import Sequence

from lpjmm._readers.content.source import Source
from lpjmm._readers.content.words import unescape
from lpjmm._readers.graphs.graph import Attributes
from lpjmm._readers.tables.numbers import is_number, is_value

_TOKEN = re.compile(r'"([^"]*(?:"(?!\s|$)[^"]*)*)"|(\[[-\d\s,.*()]*\])|(%.*)|(\S+)')
_SHAPES = {"ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman"}
_KEYWORDS = {"ic", "bc", "bw", "lc", "la", "lr", "lphi", "fos", "font", "phi", "r", "q"}
_KEYWORDS |= {"x_fact", "y_fact", "s_size", "sh", "url", *_SHAPES}


class _Quoted(str):
    """A word that stood in quotes, and so is complete and no keyword."""


def tokens(line: str, file: Source) -> list[str]:
    if not ('"' in line or "[" in line or "%" in line):
        return line.split()
    found: list[str] = []
    for match in _TOKEN.finditer(line):
        if match[1] is not None:
            found.append(_Quoted(unescape(match[1].replace("\\n", "\n"))))
        elif match[2]:
            file.skip("time marks, so a tie at any time is a tie")
        elif match[4]:
            found.append(match[4])
    return found


def vertex_attributes(words: Sequence[str]) -> Attributes:
    """From what follows a vertex's number."""
    end = 1
    if words and not isinstance(words[0], _Quoted):  # a label of several words, left unquoted
        while end < len(words) and _continues_label(words[end]):
            end += 1
    found, rest = {"name": " ".join(words[:end])} if words else {}, list(words[end:])
    for axis in "xyz":
        if rest and is_number(rest[0]):
            found[axis] = rest.pop(0)
    if rest and (rest[0].lower() in _SHAPES or len(rest) % 2):
        found["shape"] = rest.pop(0)
    return _parameters(rest) | found


def link_attributes(words: Sequence[str]) -> Attributes:
    """From what follows a tie's two vertices: perhaps a value, and then pairs of words."""
    if words and (is_value(words[0]) or len(words) == 1):
        return _parameters(words[1:]) | {"weight": words[0]}
    return _parameters(words)


def _continues_label(word: str) -> bool:
    return not (isinstance(word, _Quoted) or is_number(word) or word.lower() in _KEYWORDS)


def _parameters(words: Sequence[str]) -> Attributes:
    if words and is_number(words[0]):
        return {"further values": " ".join(words)}
    # Pajek's w is the width of a line, which must not pass for its weight.
    names = ["line width" if name.lower() == "w" else str(name) for name in words[::2]]
    return dict(zip(names, [*words[1::2], ""], strict=False))
