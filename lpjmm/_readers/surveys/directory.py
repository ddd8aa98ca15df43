"""Recognising people in a survey's cells, however their names are typed."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from lpjmm._readers.node_tables.matching import loosely
from lpjmm._readers.tables.cells import is_number

_LIST_MARK = re.compile(r"\s*[;|\n]\s*")
_LESSER_MARK = re.compile(r"\s+(?:and|&)\s+|\s*/\s*")
_WORD = re.compile(r"[^\W_]+")


@lru_cache(maxsize=2**16)
def spelling(name: str) -> str:
    """One for "Lee, Zoë" and "zoe lee", and for "p 1" and R's "p.1"."""
    if is_number(name):
        return loosely(name)
    letters = unicodedata.normalize("NFKD", name.casefold())
    words = _WORD.findall("".join(c for c in letters if not "\u0300" <= c <= "\u036f"))
    return " ".join(words if any(map(str.isdigit, name)) else sorted(words)) or name


class Directory:
    """The people who are known. Another spelling finds a person only if it fits no other."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names: set[str] = set()
        self._by_spelling: dict[str, str | None] = {}
        self._listed: dict[str, list[str]] = {}
        self.add(names)

    def add(self, names: Iterable[str]) -> None:
        for name in set(names) - self.names - {""}:
            self.names.add(name)
            key = spelling(name)
            self._by_spelling[key] = None if key in self._by_spelling else name
        self._listed.clear()
        commas = [name.count(",") for name in self.names]
        self._surname_first = 2 * commas.count(1) > len(commas)
        self._single_words = not any(" " in name for name in self.names)

    def find(self, name: str) -> str | None:
        return name if name in self.names else self._by_spelling.get(spelling(name))

    def listed(self, cell: str) -> list[str]:
        """The names in a cell, as they are written there."""
        if cell not in self._listed:
            parts = [cell] if cell in self.names else _LIST_MARK.split(cell)
            self._listed[cell] = [name for part in parts if part for name in self._split(part)]
        return self._listed[cell]

    def _split(self, text: str) -> list[str]:
        """At commas, but for those within a name; and at other marks if that finds people."""
        if text in self.names:
            return [text]
        pieces, found = [piece.strip() for piece in text.split(",") if piece.strip()], []
        while pieces:
            pair = ", ".join(pieces[:2])
            apart = all(map(self.find, pieces[:2]))
            is_name = pair in self.names or (not apart and (self._surname_first or self.find(pair)))
            found.append(pair if is_name else pieces[0])
            del pieces[: 2 if is_name else 1]
        return [name for piece in found for name in self._split_loosely(piece)]

    def _split_loosely(self, text: str) -> list[str]:
        if self.find(text):
            return [text]
        if len(parts := _LESSER_MARK.split(text)) > 1 and any(map(self.find, parts)):
            return list(filter(None, parts))
        words = text.split()
        are_ids = all(self.find(word) or word[-1].isdigit() for word in words)
        return words if self._single_words and are_ids and any(map(self.find, words)) else [text]
