"""Columns whose names differ only by a rank, such as friend1 and friend2."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from lpjmm._readers.surveys.sheet import Sheet

_NUMBER = re.compile(r"(\d{1,9})")
_WAVE = re.compile(r"(?i)(?<![a-z])(w|t|y|wave|time|round|year|wk|week)[ _.-]?$")
_YEAR = re.compile(r"(19|20)\d\d")
_ORDINALS = "first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth"
_OTHER_RANKS = (
    re.compile(r"(?i)()[^\W\d_]+[ _.-](friend|choice|nomination)"),  # "best friend", "next friend"
    re.compile(rf"(?i)(.*?)(?<![a-z])(?:{_ORDINALS}|\d+(?:st|nd|rd|th))(?![a-z])(.*)"),
    re.compile(r"(?i)(.{3,}?)[ _.-][a-j]()"),
)
_CODE = re.compile(r"(?i)(q|qid|v|x|var|col|column) ?\d+")


def is_code(name: str) -> bool:
    """A name such as Q7, whose number counts the questions."""
    return bool(_CODE.fullmatch(name))


def families(sheet: Sheet, columns: Iterable[int]) -> list[tuple[str, list[int]]]:
    """Each family's name and columns. A column that has no kin is a family under its own name."""
    kin: dict[str, dict[int, str]] = defaultdict(dict)
    alone = []
    for index in columns:
        name = sheet.names[index]
        stem, rank = _without_rank(sheet.header.labels[index] if is_code(name) else name)
        if stem is None:
            alone.append(index)
        else:
            kin[stem][index] = rank
    found = [(sheet.names[index], [index]) for index in alone]
    for stem, ranks in kin.items():
        if len(ranks) == 1:
            found += [(sheet.names[index], [index]) for index in ranks]
        else:
            found += [(stem + lead, members) for lead, members in _by_lead(ranks).items()]
    return sorted(found, key=lambda family: family[1][0])


def shared_name(names: Sequence[str]) -> str:
    """What the names have in common, such as Q5 for Q5_1 and Q5_2."""
    parts = zip(*map(_NUMBER.split, names), strict=False)
    return _tidy("".join(part[0] if len(set(part)) == 1 else " " for part in parts), "_")


def _without_rank(name: str) -> tuple[str | None, str]:
    """The rank is the last number that is no wave or year."""
    parts = _NUMBER.split(name[:400])
    numbers = range(1, len(parts), 2)
    ranks = [n for n in numbers if not _WAVE.search(parts[n - 1]) and not _YEAR.fullmatch(parts[n])]
    if re.fullmatch(r".*\d\.\d+", name) and not re.match(r"(?i)q\d", name):
        ranks = ranks[:-1]  # R and pandas number a repeated name that way
    if ranks and not re.match(r"(?i)(st|nd|rd|th)\b", parts[ranks[-1] + 1]):
        before, rank, after = parts[: ranks[-1]], parts[ranks[-1]], parts[ranks[-1] + 1 :]
        return _tidy(f"{''.join(before).rstrip(' _.-#')} {''.join(after).lstrip(' _.-')}"), rank
    for pattern in _OTHER_RANKS:
        if match := pattern.fullmatch(name[:400]):
            return _tidy(f"{match[1]} {match[2]}"), ""
    return None, ""


def _by_lead(ranks: dict[int, str]) -> dict[str, list[int]]:
    """11, 12, 21 and 22 are two questions with two ranks each, and 110 is a tenth rank."""
    for lead in (slice(-1), slice(-2), slice(1)):
        groups: dict[str, list[int]] = defaultdict(list)
        for index, rank in ranks.items():
            groups[rank[lead]].append(index)
        counted = (
            [ranks[i][len(key) :].lstrip("0") for i in members]
            == [str(n + 1) for n in range(len(members))]
            for key, members in groups.items()
        )
        if len(groups) > 1 and "" not in groups and all(counted):
            return groups
    return {"": list(ranks)}


def _tidy(stem: str, joint: str = " ") -> str:
    words = filter(None, (word.strip("_.-#") for word in stem.split()))
    return joint.join(words) if joint == "_" else joint.join(words).casefold()
