"""What the cells of a column suggest that it holds."""

import re
from collections.abc import Collection, Iterable

from lpjmm._readers.tables.numbers import is_blank

_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}([ T].*)?|\d\d?:\d\d(:[\d.]+)?")
_YEAR = re.compile(r"(1[5-9]|20)\d\d")
_UNIX_TIME = re.compile(r"\d{9,13}(\.\d*)?")
_FRACTION = re.compile(r"-?\d*[.,]0*[1-9]\d*")
_POSITIVE = re.compile(r"(?=[0.,]*[1-9])\d*+[.,]?\d*([eE][+-]?\d\d?)?")


def overlap(one: Iterable[str], other: Iterable[str]) -> float:
    """The share of two columns' values that both have. A source and a target share most."""
    first, second = set(one), set(other)
    return len(first & second) / len(first | second)


def are_moments(cells: Collection[str]) -> bool:
    return all(_DATE.fullmatch(cell) or _UNIX_TIME.fullmatch(cell) for cell in set(cells))


def are_times(cells: Collection[str]) -> bool:
    return are_moments(cells) or all(map(_YEAR.fullmatch, set(cells)))


def are_measures(cells: Collection[str]) -> bool:
    """Fractions and dates are no ids."""
    return count_measures(cells) > 0


def count_measures(cells: Collection[str]) -> int:
    return sum(bool(_FRACTION.fullmatch(cell) or _DATE.fullmatch(cell)) for cell in set(cells))


def are_positive(cells: Collection[str]) -> bool:
    return any(cells) and all(not cell or _POSITIVE.fullmatch(cell) for cell in set(cells))


def are_row_numbers(cells: Collection[str]) -> bool:
    return any(all(cell == str(n) for n, cell in enumerate(cells, start)) for start in (0, 1))


def is_nobody(cell: str) -> bool:
    """Whether a cell that should name a node is a mark for none. Na and Nan are people."""
    return is_blank(cell) and cell not in {"Na", "Nan", "NAN", "Null"}
