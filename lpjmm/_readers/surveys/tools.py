"""What survey tools add to their exports: columns of their own, and rows that are no responses."""

import re
from collections.abc import Sequence

from lpjmm._readers.options import plain
from lpjmm._readers.tables.cells import is_no_answer, says_no
from lpjmm._readers.tables.table import Table

# A column of the first kind shows an export. Those of the second are the tool's only beside one.
_TELLING = re.compile(
    r"ipaddress|responseid|recordeddate|distributionchannel|userlanguage|collectorid|recordid"
    r"|location(latitude|longitude)|recipient(email|(first|last)name)|external(data)?reference"
    r"|durationinseconds|redcap(?!dataaccessgroup|eventname)\w+|\w*timestamp|completiontime"
)
_BESIDE = re.compile(
    r"(start|end)(date|time)|status|responsetype|progress|finished|duration|respondentid"
    r"|email(address)?|username|customdata\d*|\w*complete|lastmodifiedtime"
)
TOOK_PART = re.compile(
    r"finished|completed|(participat|respond|answer|survey|interview)ed|present|absent"
    r"|consent(ed)?|datesubmitted|submitdate"
)
_NO_RESPONSE = re.compile(r"(?i).*\b(preview|spam|test)\b.*|[1289]|12|17")  # Qualtrics' codes


def own_columns(names: Sequence[str]) -> list[int]:
    keys = list(map(plain, names))
    if not (any(map(_TELLING.fullmatch, keys)) or {"startdate", "finished"} <= {*keys}):
        return []
    return [n for n, key in enumerate(keys) if _TELLING.fullmatch(key) or _BESIDE.fullmatch(key)]


def real_responses(names: Sequence[str], body: Table) -> Table:
    """Without Qualtrics' previews, tests and spam."""
    keys = {plain(names[n]): n for n in own_columns(names)}
    if not keys.keys() & {"startdate", "responseid", "recordeddate", "distributionchannel"}:
        return body
    marks = [keys[key] for key in ("status", "responsetype", "distributionchannel") if key in keys]
    fake = {row for n in marks for row, c in enumerate(body.column(n)) if _NO_RESPONSE.fullmatch(c)}
    if not 0 < len(fake) < len(body.rows):
        return body
    body.source.skip(f"{len(fake)} preview(s), test(s) or spam")
    return body.only([row for row in range(len(body.rows)) if row not in fake])


def finished(names: Sequence[str], body: Table, question: int) -> list[bool | None]:
    """By row, whether the form that holds this column was completed, if some column says."""
    keys, own = list(map(plain, names)), own_columns(names)
    ends = [n for n, key in enumerate(keys) if TOOK_PART.fullmatch(key)]
    ends += [n for n in own if keys[n].endswith("complete") and n > question][:1]
    ends += [n for n in own if keys[n].endswith("timestamp") and n < question][-1:]
    for n in ends[:1]:
        if keys[n].startswith("absent"):
            return [says_no(cell) or not cell for cell in body.column(n)]
        return [not (says_no(cell) or _is_undone(cell) or not cell) for cell in body.column(n)]
    for n in (n for n in own if keys[n] == "progress"):
        return [cell.startswith("100") for cell in body.column(n)]
    for n in (n for n, key in enumerate(keys) if key.endswith("status")):
        return [False if _is_undone(cell) else None for cell in body.column(n)]
    return [None] * len(body.rows)


def _is_undone(cell: str) -> bool:
    return is_no_answer(cell) or cell.lower() in {"incomplete", "partial", "not started", "left"}
