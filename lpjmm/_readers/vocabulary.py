"""What a column's name hints at. The cells must bear a hint of ties out."""

import re

from lpjmm._readers.options import plain

LAYERS = ("layer", "relation", "relationship", "network", "wave", "type", "relationtype")
GRAPH_LAYERS = ("kind", "edgetype", "etype")  # Gephi's and multinet's
LESSER_WEIGHTS = ("edgeweight", "w", "wt", "freq", "counts", "duration", "intensity")
WEIGHTS = ("weight", "weights", "strength", "count", "frequency", *LESSER_WEIGHTS)
VALUES = ("value", "tie", "edge", "link", "y")
ROW_NAMES = {"id", "edgeid", "index", "key", "no", "row", "label"}
DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}
SIGN_NAMES = {"sign", "signed", "valence", "polarity", "sentiment"}
SIGNS = (("-", "+"), ("negative", "positive"), ("neg", "pos"), ("dislike", "like"))
MODE_NAMES = {"type", "bipartite", "mode"}

_ROUNDS = re.compile(
    r"(survey|school|study)?(wave|year|yr|round|term|semester|period|phase|timepoint|occasion"
    r"|visit|welle|jahr|jaar)(id|no|nr|num|number)?|time|t|(redcap)?eventname"
)
_MOMENTS = {"timestamp", "date", "datetime", "day", "week", "month", "timeset", "start", "end"}
_MOMENTS |= {"begin", "onset", "terminus", "starttime", "endtime"}
_DESCRIBES = re.compile(
    r"same|both|diff(erent)?|mutual|recipro\w*|cross|opposite|homophil\w*|similar\w*|match\w*"
    r"|sex|gender|(fe)?male|girl|boy|age|rank|order|dist(ance)?|ego|alter|sender|receiver"
)
_A_TIE = re.compile(
    r"((is|has|are) ?)?(friend(s|ship)?|knows?|advice|nominat(ed|ion)|named|tied?|contact|help"
    r"|talks?|trusts?|likes?|answer|response|selected|present|connected)"
)
_OCCASIONS = re.compile(
    r"(event|club|group|paper|item|company|firm|board|film|movie|meeting|committee|project"
    r"|article|course|organi[sz]ation|activity|product|team|party|bill|place|venue)s?(id|no|nr)?"
)
_WORD = re.compile(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+(?![a-z])")
_TIES = re.compile(
    r"friend|alter|nom|choice|advi[cs]|contact|best|help|budd|colleag|peer|partner|talk|know"
    r"|trust|lunch|collab|discuss|freund|vriend|amig|^(net|ties?|pals?|(dis)?likes?|who(m|se)?)$"
)
_MEASURES = re.compile(
    r"(grade|score|item|age|mark|test|exam|rating|scale|count|year|point|hour|day|total|sum)s?"
    r"|n|num|many|gpa|likert|sex|gender|female|male|height|income|rank|seat|degree|duration"
)
_PLACES = re.compile(
    r"(class|(class)?room|school|village|community|cohort|site|city|town|team|group|section|unit|firm"
    r"|department|dept|organi[sz]ation|cluster|redcapdataaccessgroup|dataaccessgroup)"
    r"(id|no|nr|num|number|name|code)?"
)
_PEOPLE = {"name", "ego", "pupil", "student", "participant", "respondent", "you", "your", "person"}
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


def is_round(name: str) -> bool:
    """The name of a column that counts the rounds of a study."""
    return bool(_ROUNDS.fullmatch(plain(name)))


def is_time(name: str) -> bool:
    return is_round(name) or plain(name) in _MOMENTS


def is_wave(name: str) -> bool:
    """Whatever makes a respondent answer again."""
    return is_round(name) or plain(name) in (*LAYERS, "question", "w")


def describes_ties(name: str) -> bool:
    """As same_sex does, which cannot say whether there is a tie."""
    return any(map(_DESCRIBES.fullmatch, words_of(name))) and not names_a_tie(name)


def names_a_tie(name: str) -> bool:
    return bool(_A_TIE.fullmatch(" ".join(words_of(name))))


def is_occasion(name: str) -> bool:
    """Something that people take part in."""
    return bool(_OCCASIONS.fullmatch(plain(name)))


def is_school(name: str) -> bool:
    """A place whose members are often numbered from 1."""
    return bool(re.fullmatch(r"(class(room)?|school|village)(id|no|nr|number)?", plain(name)))


def is_place(name: str) -> bool:
    return bool(_PLACES.fullmatch(plain(name)))


def is_nobodys(text: str) -> bool:
    """A choice such as "None of these" or "Other (please specify)"."""
    return bool(_NOBODY.fullmatch(text))


def hint_of_respondents(name: str) -> int:
    """From 0, for no hint, to 2."""
    words = set(words_of(name))
    if plain(name) in {"recordid", "responseid"} or is_place(name) or hints_at_measures(name):
        return 0
    return 2 if words & _PEOPLE else int(plain(name).endswith("id") or bool(words & {"who", "me"}))
