"""Taking out of the notes on the input whatever may not be written."""

import re
from collections.abc import Collection, Iterable

from lpjmm._base.types import NodeId
from lpjmm._privacy.identifiers import bare

BLANK = "…"
# Notes quote users' text with repr. An apostrophe after a letter opens nothing. A quote that is not
# clearly closed runs to the note's last, so that a stray one in a file's name only hides more.
_CLOSED = r"""(?:\\.|(?!\1)[^\\])*(?<![\s(\[{=])\1(?!\w)"""
_QUOTED = re.compile(rf"""(?<!\w)(['"])(?:{_CLOSED}|.*['"])""", re.S)
_NUMBER = re.compile(r"(?<![\w.-])-?\d+(?:[.,]\d+)*(?:e[+-]?\d+)?(?![\w-]|\.\w)")
_OUR_OWN = ("", "category", "number")


def redacted(
    notes: Iterable[str], shown: Iterable[object], hidden_ids: Collection[NodeId] = ()
) -> tuple[str, ...]:
    """Every quoted text is blanked but those `shown`, and with it the note's numbers, which may be
    cells too. `hidden_ids` are blanked even without quotes, as whole numbers are written."""
    allowed = {repr(str(text)) for text in (*shown, *_OUR_OWN)}
    spellings = {text for node in hidden_ids for text in (str(node), bare(node)) if len(text)}
    # One letter is left to the quotes, or else a node called "a" would take the article along.
    ids = [re.escape(text) for text in spellings if len(text) > 1 or text.isdecimal()]
    either = "|".join(sorted(ids, key=len, reverse=True)) or "(?!)"
    any_id = re.compile(rf"(?<![^\W_])(?:{either})(?![^\W_])")
    return tuple(_redact(note, allowed, any_id) for note in notes)


def _redact(note: str, allowed: Collection[str], any_id: re.Pattern[str]) -> str:
    quotes = [match[0] for match in _QUOTED.finditer(note)]
    prose = _QUOTED.split(note)[::2]
    if any(quote not in allowed for quote in quotes):
        prose = [_NUMBER.sub(BLANK, text) for text in prose]
    kept = [quote if quote in allowed else BLANK for quote in quotes]
    parts = zip(prose, [*kept, ""], strict=True)
    whole = "".join(any_id.sub(BLANK, text) + quote for text, quote in parts)
    return re.sub(f"{BLANK}(, {BLANK})+", BLANK, whole)
