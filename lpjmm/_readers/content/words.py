"""The lines and words of the formats that have a grammar."""

import html
import re
import sys
from collections.abc import Iterator

_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
_REAL = re.compile(r"[+-]?[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]+)?")
_WHOLE = re.compile(r"([0-9]{1,15})(\.0*)?")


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
