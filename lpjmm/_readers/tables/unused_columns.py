"""Refusing an edge list whose unused columns say that it is not what it was taken for."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._readers.options import Options, plain
from lpjmm._readers.proposal import UnsureError
from lpjmm._readers.tables.answers import says_no, scale_of
from lpjmm._readers.tables.column_kinds import are_measures, overlap
from lpjmm._readers.tables.table import Table, reference

_SIGN_NAMES = {"sign", "signed", "valence", "polarity", "sentiment"}
_SIGNS = (("-", "+"), ("negative", "positive"), ("neg", "pos"), ("dislike", "like"))
SIGN_WORDS = {word: sign for pair in _SIGNS for word, sign in zip(pair, ("-1", "1"), strict=True)}
_PLACES = re.compile(r"(class(room)?|school|village)(id|no|nr|number)?")
_NEGATIVE = re.compile(r"[-\u2212]\d[\d.,]*([eE][+-]?\d+)?")
_MOST_ANSWERS = 9


def check_unused(
    table: Table,
    header: Sequence[str],
    taken: Mapping[str, Sequence[int]],
    unused: Sequence[int],
    guessed_ends: bool,
    options: Options,
) -> None:
    (source, *_), (target, *_) = taken["source"], taken["target"]
    sources, targets = table.column(source), table.column(target)
    if guessed_ends and unused:
        _check_ends(table, header, source, target, unused)

    def refusal(reason: str, value: int | None = None, **more: Any) -> UnsureError:
        roles = {**taken, **({} if value is None else {"value": [value]})}
        given = options.columns or {}
        columns = {r: [reference(header, i) for i in roles[r]] for r in roles if r not in given}
        return UnsureError(f"{table.name}: {reason}", {"columns": columns, **more})

    for index in unused:
        name, cells = header[index], set(table.column(index))
        if "value" not in (options.columns or {}) and holds_signs(name, cells):
            raise UnsureError(
                f"{table.name}: the column {name!r} holds negative ties. The proposal gives them "
                "a layer of their own.",
                {"negative": True},
            )
        if "value" not in taken and (answers := _answers(table, index, sources, targets, options)):
            raise refusal(
                f"the column {name!r} may say whether a row is a tie. If it does not, leave the "
                "value out of the proposal. Any answers there go from no tie to the strongest.",
                index,
                **({} if scale_of(cells, options) else {"answers": answers}),
            )
        if _PLACES.fullmatch(plain(name)) and _restart(table.column(index), sources):
            raise refusal(
                f"the ids repeat across {name!r}. The proposal takes them for different people. If "
                "they are the same, leave out the option within.",
                within=[reference(header, index)],
            )


def _check_ends(
    table: Table, header: Sequence[str], source: int, target: int, unused: Sequence[int]
) -> None:
    """The ends of ties share nodes, or else are two modes whose nodes recur."""
    sources, targets = table.column(source), table.column(target)
    stems = [re.sub(r"\d+", "#", plain(name)) for name in header]
    one_of_many = stems[source] != stems[target] and stems[target] in (stems[i] for i in unused)
    a_row_each = len(set(sources)) == len(sources) > 4 and len(unused) > 1
    unrelated = (a_row_each or are_measures(sources)) and not overlap(sources, targets)
    if one_of_many or unrelated:
        raise InputError(
            f"No ties were found in the columns of {table.name}: {some(header, 8)}. In an edge "
            "list, name the source and target with the option columns. In a survey, name the "
            "source there, and each layer's columns with the option questions."
        )


def holds_signs(name: str, cells: set[str]) -> bool:
    if any(map(_NEGATIVE.fullmatch, cells)):
        return plain(name) in _SIGN_NAMES or cells <= {"-1", "1", "+1", "-1.0", "1.0"}
    return any({cell.casefold() for cell in cells} == {*pair} for pair in _SIGNS)


def _answers(
    table: Table, index: int, sources: list[str], targets: list[str], options: Options
) -> list[str]:
    """Its words, if some say no, or if the network would be complete without them."""
    counts = Counter(filter(None, table.column(index)))
    if not 1 < len(counts) <= _MOST_ANSWERS or any(map(str.isdecimal, counts)):
        return []
    words = sorted(counts, key=lambda word: (not says_no(word), -counts[word]))
    size = len({*sources, *targets})
    pairs = {pair for pair in zip(sources, targets, strict=True) if pair[0] != pair[1]}
    is_complete = size > 3 and len(pairs) == len(set(sources)) * (size - 1) > size
    denies = says_no(words[0]) and (len(words[0]) > 1 or scale_of(words, options))
    return words if is_complete or denies else []


def _restart(groups: list[str], sources: list[str]) -> bool:
    """Whether most sources are numbers that turn up in several groups."""
    pairs, ids = set(zip(groups, sources, strict=True)), set(sources)
    return all(map(str.isdecimal, ids)) and len(pairs) > 1.4 * len(ids)
