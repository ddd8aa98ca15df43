"""Matching ids between files."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

_NUMBER = re.compile(r"\d{1,30}([.,]0+|(\.\d+)?e\+\d\d?)?")
_PREFIXED = re.compile(r"(\D+)(\d+)")


def loosely(name: str) -> str:
    """One spelling for "7", "007", "7.0" and "7e+00", and for "Ann Lee" and "ANN  LEE."."""
    if name.isascii() and name.isdecimal():
        return name.lstrip("0") or "0"
    with suppress(UnicodeError):  # "ZoÃ«" is "Zoë" from a file of two code pages
        name = name.encode("cp1252").decode()
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".")
    if _NUMBER.fullmatch(name) and (number := Decimal(name.replace(",", "."))) == int(number):
        return str(int(number))
    return name


def as_r_writes(name: str) -> str:
    """R turns a column "Ann Lee" into "Ann.Lee", and "7b" into "X7b"."""
    prefix = "X" if re.match(r"[\d_]|[^\w.]", name) and not name.isdecimal() else ""
    return prefix + re.sub(r"[^\w.]", ".", name)


def match_ids(
    ids: Sequence[str], known: Sequence[str]
) -> tuple[list[int | None], tuple[str, str] | None]:
    """Each id's place in `known`, and an example if any match was not letter for letter.

    Spreadsheets and R rewrite ids, so one may match a loosely equal id if there is only one such,
    and "X1".."Xn" may match "1".."n" if all ids have that form.
    """
    exact = {node: place for place, node in enumerate(known)}
    if all(node in exact for node in ids):
        return [exact[node] for node in ids], None
    counts = Counter(map(loosely, known))
    loose = {loosely(node): place for node, place in exact.items() if counts[loosely(node)] == 1}
    places = [exact.get(node, loose.get(loosely(node))) for node in ids]
    if None in places:
        dotted = Counter(map(as_r_writes, known))
        by_r = {as_r_writes(n): place for n, place in exact.items() if dotted[as_r_writes(n)] == 1}
        places = [by_r.get(node) if p is None else p for node, p in zip(ids, places, strict=True)]
    if all(place is None for place in places):
        parts = [_PREFIXED.fullmatch(node) for node in ids]
        if all(parts) and len({part[1] for part in parts if part}) == 1:
            stripped = [loose.get(loosely(part[2])) for part in parts if part]
            places = places if None in stripped else stripped
    pairs = ((node, known[n]) for node, n in zip(ids, places, strict=True) if n is not None)
    return places, next((pair for pair in pairs if pair[0] != pair[1]), None)
