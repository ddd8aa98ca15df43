"""Finding the nodes' ids in other columns and in names, where they would undo pseudonyms."""

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from lpjmm._base.types import NodeId
from lpjmm._network.columns import as_text, is_numeric

_Words = tuple[str, ...]


def _words(text: str) -> _Words:
    return tuple(re.findall(r"[^\W_]+", text))


def bare(node: NodeId) -> str:
    """Without the group or the side that a reader put in front."""
    return str(node).rpartition(":")[2]


class Identifiers:
    def __init__(self, nodes: Sequence[NodeId]) -> None:
        self._nodes = nodes
        spellings = {_words(text) for node in nodes for text in (str(node), bare(node))}
        # A number or a single letter in other people's cells is most likely no id.
        self._telling = {words for words in spellings if _is_telling("".join(words))}
        self._lengths = {*map(len, self._telling)}

    def occur_in(self, texts: Iterable[str]) -> bool:
        return any(
            words[start : start + length] in self._telling
            for words in map(_words, texts)
            for length in self._lengths
            for start in range(len(words))
        )

    def are_given_away_by(self, name: str, column: pd.Series) -> bool:
        """Whether it names some node, or mostly holds each node's own id."""
        texts, is_number = as_text(column), is_numeric(column)
        if self.occur_in([name, *(() if is_number else texts.cat.categories)]):
            return True
        cells = zip(texts, self._nodes, strict=True)
        own = sum(_holds(text, bare(node), is_number) for text, node in cells if pd.notna(text))
        return own > max(texts.count() / 2, 1)


def _is_telling(text: str) -> bool:
    return not text.isdecimal() and (len(text) > 1 or not text.isascii())


def _holds(cell: str, own: str, is_number: bool) -> bool:
    """In any case or order, as an e-mail address holds a name. 007 is 7."""
    if is_number:
        return cell.lstrip("0") == own.lstrip("0")
    parts, found = ({word.lstrip("0") for word in _words(text.casefold())} for text in (own, cell))
    return parts <= found if parts else cell == own


def tells_all_apart(column: pd.Series) -> bool:
    """As names, addresses and the rows' numbers do."""
    if is_numeric(column):
        return bool((column.diff() == 1).sum() > len(column) / 2)
    return as_text(column).nunique() > max(0.9 * column.count(), 2)
