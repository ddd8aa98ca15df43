"""What a column's name hints at. The cells must bear a hint of ties out."""

import re

from lpjmm._readers.layers.splitting import LAYER_NAMES
from lpjmm._readers.options import plain

_WORD = re.compile(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+(?![a-z])")
_TIES = re.compile(
    r"friend|alter|nom|choice|advi[cs]|contact|best|help|budd|colleag|peer|partner|talk|know"
    r"|trust|lunch|collab|discuss|freund|vriend|amig|^(net|ties?|pals?|(dis)?likes?|who(m|se)?)$"
)
_MEASURES = re.compile(
    r"(grade|score|item|age|mark|test|exam|rating|scale|count|year|point|hour|day|total|sum)s?"
    r"|n|num|many|gpa|likert|sex|gender|female|male|height|income|rank|seat|degree|duration"
)
_WAVES = {*LAYER_NAMES, "time", "timepoint", "round", "year", "term", "semester", "visit", "t"}
_WAVES |= {"redcapeventname", "eventname", "occasion", "period", "phase", "question", "w"}
_PLACES = re.compile(
    r"(class(room)?|school|village|community|cohort|site|city|town|team|group|section|unit|firm"
    r"|department|dept|organi[sz]ation|cluster|redcapdataaccessgroup|dataaccessgroup)"
    r"(id|no|nr|num|number|name|code)?"
)
_PEOPLE = {"name", "ego", "pupil", "student", "participant", "respondent", "you", "your", "person"}
_BOOKKEEPING = {"startdate", "enddate", "status", "ipaddress", "progress", "durationinseconds"}
_BOOKKEEPING |= {"finished", "recordeddate", "responseid", "recordid", "locationlatitude"}
_BOOKKEEPING |= {"locationlongitude", "distributionchannel", "userlanguage", "collectorid"}
_BOOKKEEPING |= {"respondentid", "duration"}
_NOBODY = re.compile(
    r"(?i)(nobody|no[ -]?one|none|others?|specify|total|sum|count|text|complete)(\b.*)?"
    r"|.*\b(not|n't)\b.*\bany.*"
)


def words_of(name: str) -> list[str]:
    return [word.casefold() for word in _WORD.findall(name)]


def hints_at_ties(name: str) -> bool:
    return _has_tie_word(name) and not _has_measure_word(name)


def hints_at_measures(name: str) -> bool:
    """With words of both kinds, as in friend1_age and friend1_year2, only the cells can tell."""
    return _has_measure_word(name) and not _has_tie_word(name)


def _has_tie_word(name: str) -> bool:
    return any(map(_TIES.search, words_of(name)))


def _has_measure_word(name: str) -> bool:
    """In a whole question, such as "Who do you see every day?", one word says little."""
    words = words_of(name)
    return "many" in words or (len(words) <= 3 and any(map(_MEASURES.fullmatch, words)))


def is_wave(name: str) -> bool:
    return plain(name) in _WAVES


def is_place(name: str) -> bool:
    return bool(_PLACES.fullmatch(plain(name)))


def is_bookkeeping(name: str) -> bool:
    """The columns that survey tools add."""
    return plain(name) in _BOOKKEEPING


def is_nobodys(text: str) -> bool:
    """A choice such as "None of these" or "Other (please specify)"."""
    return bool(_NOBODY.fullmatch(text))


def hint_of_respondents(name: str) -> int:
    """From 0, for no hint, to 2."""
    words = set(words_of(name))
    if plain(name) in {"recordid", "responseid"} or is_place(name) or hints_at_measures(name):
        return 0
    return 2 if words & _PEOPLE else int(plain(name).endswith("id") or bool(words & {"who", "me"}))
