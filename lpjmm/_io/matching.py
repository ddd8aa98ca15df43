"""Matching ids between files."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

_WHOLE = re.compile(r"0*(\d+?)(?:[.,]0+)?")
_PREFIXED = re.compile(r"(\D+)(\d+)")


def as_number(node: str) -> str:
    """The one spelling of "7", "007" and "7.0"; other ids as they are."""
    match = _WHOLE.fullmatch(node)
    return match[1] if match else node


def natural_order(names: Iterable[str]) -> list[str]:
    def key(name: str) -> tuple[list[str | int], str]:
        parts = re.split(r"(\d{1,18})", name)
        return [int(part) if n % 2 else part for n, part in enumerate(parts)], name

    return sorted(names, key=key)


def match_ids(
    ids: Sequence[str], known: Sequence[str]
) -> tuple[list[int | None], tuple[str, str] | None]:
    """Each id's place in `known`, and an example if any match was not letter for letter.

    Spreadsheets and R rewrite numeric ids, so "7" may match "007" or "7.0" if only one node has
    that number, and "X1".."Xn" may match "1".."n" if all ids have that form.
    """
    exact = {node: place for place, node in enumerate(known)}
    counts = Counter(map(as_number, known))
    loose = {
        as_number(node): place for node, place in exact.items() if counts[as_number(node)] == 1
    }
    places = [exact.get(node, loose.get(as_number(node))) for node in ids]
    if all(place is None for place in places):
        parts = [_PREFIXED.fullmatch(node) for node in ids]
        if all(parts) and len({part[1] for part in parts if part}) == 1:
            stripped = [loose.get(as_number(part[2])) for part in parts if part]
            places = places if None in stripped else stripped
    pairs = (
        (node, known[place]) for node, place in zip(ids, places, strict=True) if place is not None
    )
    return places, next((pair for pair in pairs if pair[0] != pair[1]), None)
