"""Numbers and missing values as people write them."""

import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from lpjmm._base.doubt import Doubt
from lpjmm._base.errors import InputError
from lpjmm._base.types import Floats

_NOT_AVAILABLE = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", ".", "?", "-", "\\n"}
_NO_ANSWER = re.compile(
    r"(i )?(do ?n.?t|do not|can.?t|cannot) (know|say|remember|recall)( (them|him|her|this \w+))?"
    r"|(i )?(would |.?d )?(prefer|rather) not( to)? (say|answer)|(i.?m |i am )?(not |un)sure|idk|dk"
    r"|refus(ed|al)( to answer)?|declined?( to (answer|say|state))?|no (answer|response|data|idea)"
    r"|not (applicable|answered|asked|known|stated|surveyed|ascertained|completed)|n\.a\.?"
    r"|(item )?non.?response|inapplicable|unknown|missing( value| data)?|absent|skipped"
    r"|weiß nicht|keine angabe|verweigert|weet (ik )?niet|geen antwoord|ne sait pas|no sabe"
)
_TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?")
_GROUPED = r"[+-]?[1-9]\d{{0,2}}({0}\d{{3}})+"
_SPACED_GROUPS = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f](?=\d{3}(?!\d))")


def _tidy(cell: str) -> str:
    return _SPACED_GROUPS.sub("", cell.lower().replace("\u2212", "-"))


def is_blank(cell: str) -> bool:
    return cell.lower() in _NOT_AVAILABLE or (not cell.isdecimal() and is_no_answer(cell))


@lru_cache(maxsize=2**12)
def is_no_answer(cell: str) -> bool:
    """Words such as "Don't know" or "Refused / no answer"."""
    parts = re.split(r" ?/ ?| or |, ", cell.lower().strip(" .[]()0123456789-=:"))
    return all(map(_NO_ANSWER.fullmatch, parts))


def is_number(cell: str) -> bool:
    return cell.isdecimal() or cell.lower() in _TRUTH or bool(_NUMBER.fullmatch(_tidy(cell)))


def is_value(cell: str, codes: Sequence[str] = ()) -> bool:
    return is_number(cell) or is_blank(cell) or cell in codes


def parse_numbers(
    cells: Sequence[str],
    *,
    codes: Sequence[str],
    decimal: str | None,
    separator: str | None,
    where: Callable[[int], str],
    advice: str = "",
) -> Floats:
    """Parse a column or matrix that has one decimal mark, with NaN for blanks and `codes`."""
    distinct = dict.fromkeys(cells, np.nan)
    written = [cell for cell in distinct if not is_blank(cell) and cell not in codes]

    def refuse(cell: str, problem: str) -> InputError:
        return InputError(f"{where(cells.index(cell))}: {cell!r} {problem}")

    tidy = {cell: _tidy(cell) for cell in written if not _PLAIN.fullmatch(cell)}
    for cell in tidy:
        if not is_number(cell):
            raise refuse(cell, f"is not a number. {advice}")
    mark = decimal or _decimal_mark([tidy.get(cell, cell) for cell in written], separator)
    if mark is None:
        cell = next(cell for cell in written if "," in cell or "." in cell)
        raise Doubt(
            str(refuse(cell, "could hold a decimal mark or a thousands mark.")),
            {f"the decimal mark is {mark!r}": {"decimal": mark} for mark in ".,"},
        )
    coded = numeric_codes(codes)
    for cell in written:
        plain = mark == "." and cell not in tidy
        number = float(cell) if plain else _number(tidy.get(cell, cell), mark)
        if number is None:
            raise refuse(cell, f"does not fit the decimal mark {mark!r}. Fix it, or set decimal.")
        if math.isinf(number):
            raise refuse(cell, "is too large a number. Fix it.")
        distinct[cell] = np.nan if number in coded else number
    return np.fromiter(map(distinct.__getitem__, cells), float, len(cells))


def _number(text: str, mark: str) -> float | None:
    if text in _TRUTH:
        return _TRUTH[text]
    other = "," if mark == "." else "."
    whole, _, fraction = text.partition(mark)
    grouped = re.fullmatch(_GROUPED.format(re.escape(other)), whole)
    if (other in whole and not grouped) or other in fraction or mark in fraction:
        return None
    return float(text.replace(other, "").replace(mark, "."))


def numeric_codes(codes: Sequence[str]) -> list[float]:
    return [float(code) for code in codes if re.fullmatch(r"-?\d+(\.\d*)?", code)]


def _decimal_mark(cells: list[str], separator: str | None) -> str | None:
    """The mark that the cells prove, or that the separator implies; None if it is open."""
    marked = [cell for cell in cells if "," in cell or "." in cell]
    for cell in marked:
        mark = max(",.", key=cell.rfind)
        if cell.count(mark) > 1:
            return "," if mark == "." else "."
        if not re.fullmatch(_GROUPED.format(re.escape(mark)), cell):
            return mark
    # Every mark is followed by exactly three digits.
    if any("," in cell for cell in marked):
        return "," if separator == ";" and len(marked) == len(cells) else None
    return None if marked and separator == ";" and len(marked) < len(cells) else "."
