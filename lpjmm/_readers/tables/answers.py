"""Answers in words, such as Y and N, a cross, or Never to Daily."""

import re
from collections.abc import Iterable

from lpjmm._readers.options import Options
from lpjmm._readers.tables.cells import is_blank, is_number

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
_SCALES = [
    {word: rank for rank, step in enumerate(steps.split(", ")) for word in step.split("|")}
    for steps in _STEPS
]
_NUMBERING = re.compile(r"^\(?\d\d?\s*[-=.):]\s*(?=\D)|(?<=\D)\s*\(\d\d?\)$")  # as in "1 - Never"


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


def described(scale: dict[str, int]) -> str:
    ordered = sorted(scale, key=lambda answer: (scale[answer], answer))
    return ", ".join(f"{answer!r} as {scale[answer]}" for answer in ordered)


def _word(cell: str) -> str:
    return _NUMBERING.sub("", cell.casefold()).strip()
