"""What cells hold: numbers, gaps, times and answers, as people write them."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.types import Floats
from lpjmm._readers.options import Options, question

_NOT_AVAILABLE = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", ".", "?", "-", "\\n"}
_NO_ANSWER = re.compile(
    r"(i )?(do ?n.?t|do not|can.?t|cannot) (know|say|remember|recall)( (them|him|her|this \w+))?"
    r"|(i )?(would |.?d )?(prefer|rather) not( to)? (say|answer)|(i.?m |i am )?(not |un)sure|idk|dk"
    r"|refus(ed|al)( to answer)?|declined?( to (answer|say|state))?|no (answer|response|data|idea)"
    r"|not (applicable|answered|asked|known|stated|surveyed|ascertained|completed)|n\.a\.?"
    r"|(item )?non.?response|inapplicable|unknown|missing( value| data)?|absent|skipped"
    r"|weiß nicht|keine angabe|verweigert|weet (ik )?niet|geen antwoord|ne sait pas|no sabe"
)
_NOBODY = re.compile(
    r"(?i)(no[ -]?(one|body)|none)( else| of (these|them|the above))?|no friends?|-+|niemand"
    r"|same( as .*)?|ditto"
)
_NAMES = {"Na", "Nan", "NAN", "Null"}
_TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?")
_GROUPED = r"[+-]?[1-9]\d{{0,2}}({0}\d{{3}})+"
_SPACED_GROUPS = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f](?=\d{3}(?!\d))")
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}([ T].*)?|\d\d?:\d\d(:[\d.]+)?")
_YEAR = re.compile(r"(1[5-9]|20)\d\d")
_UNIX_TIME = re.compile(r"\d{9,13}(\.\d*)?")
_FRACTION = re.compile(r"-?\d*[.,]0*[1-9]\d*")
_POSITIVE = re.compile(r"(?=[0.,]*[1-9])\d*+[.,]?\d*([eE][+-]?\d\d?)?")
_NO = {"0", "no", "n", "false", "f", "unchecked", "not selected", "nein", "non", "nee", "nej"}
_NO |= {"never", "not at all", "none", "no contact", "no tie", "not a friend", "stranger"}
_YES = {"1", "yes", "y", "true", "t", "checked", "selected", "ja", "j", "oui", "si", "sí", "sim"}
_YES |= {"x", "\u00d7", "\u2713", "\u2714", "\u2717", "\u2611", "*"}
_STEPS = (  # each from less to more
    "hardly ever|almost never|very rarely, rarely|seldom, less than once a year, "
    "yearly|annually|once a year, a few times a year|several times a year, quarterly, "
    "less than monthly|less than once a month|less often, occasionally, sometimes, "
    "monthly|once a month|every month, a few times a month|several times a month, "
    "less than weekly|less than once a week, weekly|once a week|every week, often|frequently, "
    "a few times a week|several times a week, very often|very frequently, most days, "
    "almost every day|almost daily, daily|once a day|every day, several times a day, always",
    "a little|slightly, somewhat, moderately, quite a bit, a lot|very much|very, extremely",
    "acquaintance, friend, good friend, close friend, best friend",
)
_SCALES = [{w: n for n, s in enumerate(one.split(", ")) for w in s.split("|")} for one in _STEPS]
_NUMBERING = re.compile(r"^\(?\d\d?\s*[-=.):]\s*(?=\D)|(?<=\D)\s*\(\d\d?\)$")  # as in "1 - Never"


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
        raise question("decimal", f"{where(cells.index(cell))}: {cell!r} may be over a thousand.")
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


def overlap(one: Iterable[str], other: Iterable[str]) -> float:
    """The share of two columns' values that both have. A source and a target share most."""
    first, second = set(one), set(other)
    return len(first & second) / len(first | second)


def are_moments(cells: Collection[str]) -> bool:
    return all(_DATE.fullmatch(cell) or _UNIX_TIME.fullmatch(cell) for cell in set(cells))


def are_times(cells: Collection[str]) -> bool:
    return are_moments(cells) or all(map(_YEAR.fullmatch, set(cells)))


def count_measures(cells: Collection[str]) -> int:
    """Fractions and dates, which are no ids."""
    return sum(bool(_FRACTION.fullmatch(cell) or _DATE.fullmatch(cell)) for cell in set(cells))


def are_positive(cells: Collection[str]) -> bool:
    return any(cells) and all(not cell or _POSITIVE.fullmatch(cell) for cell in set(cells))


def counts_up(cells: Sequence[str], starts: Collection[int] | None = None) -> bool:
    """Whether they are consecutive numbers, as those of rows are."""
    first = int(cells[0][:18]) if cells and cells[0].isdecimal() else 0
    in_line = all(cell == str(number) for number, cell in enumerate(cells, first))
    return in_line and (starts is None or first in starts)


def is_nobody(cell: str) -> bool:
    """Whether a cell that should name a node is a mark for none."""
    bare = re.sub(r"\s*\(.*\)$", "", cell) or cell.strip("()")
    return bool(_NOBODY.fullmatch(bare)) or (is_blank(bare) and bare not in _NAMES)


def says_no(cell: str) -> bool:
    return _word(cell) in _NO


def scale_of(cells: Iterable[str], options: Options) -> dict[str, int] | None:
    """The value of each answer, with 0 for no tie. None unless all are of one known scale."""
    distinct = {cell for cell in set(cells) if cell not in options.codes}
    given = {answer.casefold(): rank for rank, answer in enumerate(options.answers)}
    said = {cell for cell in distinct if cell.casefold() in given or not is_blank(cell)}
    if said and all(cell.casefold() in given for cell in said):
        return {cell: given[cell.casefold()] for cell in said}
    if all(is_number(cell) and not cell.isalpha() for cell in said):
        return None
    values = dict.fromkeys(filter(says_no, distinct), 0)
    words = {cell: _word(cell) for cell in said - values.keys()}
    if {"0", "1"} < said and not all(map(is_number, said)):
        return None  # among numbers, a cross may as well be a gap
    if _YES.issuperset(words.values()):
        return values | dict.fromkeys(words, 1)
    for scale in _SCALES:
        if all(word in scale for word in words.values()):
            ranks = sorted({scale[word] for word in words.values()})
            return values | {cell: ranks.index(scale[word]) + 1 for cell, word in words.items()}
    return None


def _word(cell: str) -> str:
    return _NUMBERING.sub("", cell.casefold()).strip()
