"""Numbers such as 99 and -9, which may be no values but codes for "no answer"."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from lpjmm._base.errors import Doubt, InputError
from lpjmm._base.labels import some
from lpjmm._base.types import Floats, Ints

_HIGH = re.compile(r"[89]|9+[5-9]|7{2,}|8{2,}|6{2,}|9{2,}\.9+")
_LOW = re.compile(r"-([1-9]|9+\d|(\d)\2+|9{2,}\.9+)")
_EDGE = 6  # distinct values, whose spacing shows how a range ends


def spelt(number: float) -> str:
    return f"{number:.15g}"


def suspect_codes(values: Floats, *, zero: bool = False, more: Collection[str] = ()) -> list[str]:
    """The values that look like codes, and lie apart from all the others.

    `zero` lets 0 be one, and `more` are further high codes.
    """
    levels, counts = np.unique(values[np.isfinite(values)], return_counts=True)

    def outermost(ordered: Floats, pattern: re.Pattern[str], others: Collection[str]) -> int:
        for count, word in enumerate(map(spelt, ordered)):
            if not (pattern.fullmatch(word) or word in others):
                return count
        return len(ordered)

    low, high = outermost(levels, _LOW, ["0"] * zero), outermost(levels[::-1], _HIGH, more)
    found: list[float] = []
    for n in range(high, 0, -1):
        if _lie_apart(levels[low:], counts[low:], n):
            found, levels, counts = [*levels[-n:]], levels[:-n], counts[:-n]
            break
    for n in range(min(low, len(levels)), 0, -1):
        rest = levels[n:]
        # Among counts or ages, even -1 is no value.
        is_no_scale = len(rest) > 4 or rest.min(initial=5) > 4
        unsigned = is_no_scale and n < min(4, len(levels)) and levels[n - 1] < 0 <= rest[0]
        if unsigned or _lie_apart(-levels[::-1], counts[::-1], n):
            found += [*levels[:n]]
            break
    return [spelt(number) for number in sorted(found)]


def _lie_apart(levels: Floats, counts: Ints, n: int) -> bool:
    """Whether the `n` highest of these rising values are more than the tail of the others."""
    rest, code = levels[:-n], levels[-n] if len(levels) > n else 0
    if not len(rest):
        return False
    gap, extent = code - rest[-1], rest[-1] - rest[0]
    step = np.diff(rest[-_EDGE:]).mean() if len(rest) > 1 else 1
    by_chance = ((extent + step) / (extent + gap)) ** counts[:-n].sum() if gap > step else 1
    repeated = counts[-n:][levels[-n:] < code + 5].sum() > 1  # a 999 says nothing about a 9
    if abs(code) > 12:
        heaped = repeated and gap >= 4 * step
        far = extent if 0 < code < 90 else extent / 3  # one age of 88 may well be true
        return bool(by_chance < 0.01 and (heaped or gap >= max(3 * step, far)))
    if code == 0:
        return bool(len(rest) > 1 and gap >= max(5 * step, extent / 3))
    # One digit is a code only beyond a scale, which ends abruptly.
    ends = counts[-n - 1] >= 3 and gap >= 2 * step and (repeated or gap >= 4 * step)
    return bool(by_chance < 0.001 and ends)


def codes_by_column(columns: Mapping[str, Any], literal: Collection[str]) -> dict[str, list[str]]:
    """The node columns that seem to hold codes. `literal` were declared to be values."""
    suspects = {
        name: [c for c in suspect_codes(np.asarray(values, float), zero=True) if c not in literal]
        for name, values in columns.items()
    }
    return {name: codes for name, codes in suspects.items() if codes}


def require_no_codes(found: Mapping[str, list[str]], *, were_read: bool = True) -> None:
    """Options of the readers settle the doubt for columns that `were_read` from a node table."""
    if not found:
        return
    codes = list(dict.fromkeys(code for own in found.values() for code in own))
    cases = " and ".join(f"{name!r} has {some(own)}" for name, own in found.items())
    cause = f"The column {cases}, far from its other values, as a code for no answer would be."
    if not were_read:
        raise InputError(
            f"{cause} Put NaN in its place or, if it is a real value, make the network with "
            f"literal={codes}."
        )
    by_column = [f"{name}={code}" for name, own in found.items() for code in own]
    raise Doubt(
        f"{cause} Say what it is when the network is read.",
        {
            "that means no answer": {"attribute_missing": by_column},
            "that is a real value": {"literal": codes},
        },
    )
