"""Random surveys, and their sheets as people and survey tools write them."""

import csv
import io
import random
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

_GIVEN = "Ada Bo Cyd Dov Eli Fen Gus Hal Ida Jo Kit Lev Mo Ned Oz Pia Quin Rex Sol Tam Zoë"
_FAMILY = "Abe Birk Cruz Diaz Eng Fox Gill Holt Iver Jung Kaur Lund Mori Nagy O'Dea Park"
GIVEN, FAMILY = _GIVEN.split(), _FAMILY.split()
Column = tuple[str, list[str]]
Arcs = set[tuple[str, str]]


@dataclass
class Survey:
    """`named[question][person]` is whom that person would name. Only the `present` answered."""

    rng: np.random.Generator
    people: list[str]
    present: list[str]
    named: list[dict[str, list[str]]]
    most: int
    style: random.Random  # apart from `rng`, so that a seed gives one layout at every size

    def pick(self, *options):
        return self.style.choice(options)

    def arcs(self, prefix: str = "") -> list[Arcs]:
        return [
            {(prefix + me, prefix + other) for me in self.present for other in named[me]}
            for named in self.named
        ]

    def numbers(self, low: int, high: int) -> list[str]:
        return [str(n) for n in self.rng.integers(low, high + 1, len(self.present))]

    def extras(self) -> list[Column]:
        """Some columns that hold no ties, with or without a name that gives them away."""
        rows, scale = len(self.present), self.pick(4, 5, 7, 10)
        stem, item = self.pick("grade", "math", "mark"), self.pick("item", "att", "big5_", "sdq")
        kinds = [
            [("Timestamp", [f"2025/03/01 {9 + n // 60 % 12}:{n % 60:02}:11" for n in range(rows)])],
            [(self.pick("age", "Age", "leeftijd"), self.numbers(11, 16))],
            [("sex", ["FM"[int(n)] for n in self.numbers(0, 1)])],
            [(f"{stem}{n}", self.numbers(1, 10)) for n in range(1, self.pick(3, 4))],
            [(f"{item}{n}", self.numbers(1, scale)) for n in range(1, self.pick(3, 6, 13))],
            [("siblings", self.numbers(0, 4))],
        ]
        return [column for kind in kinds if self.pick(0, 1) for column in kind]


def survey(seed: int, ids: str, size: int | None = None, questions: int | None = None) -> Survey:
    rng = np.random.default_rng(seed)
    style = random.Random(seed)
    size, most = size or int(rng.integers(8, 40)), style.randint(3, 5)
    if ids == "any":
        ids = str(rng.choice(["numbers", "codes", "names"]))
    full = [f"{given} {family}" for given in GIVEN for family in FAMILY]
    people = {
        "numbers": lambda: [str(n + 1) for n in range(size)],
        "codes": lambda: [f"p{n + 1}" for n in range(size)],
        "names": lambda: [str(name) for name in rng.choice(full, size, replace=False)],
    }[ids]()
    liked, named = rng.gamma(3, size=size), []
    for _ in range(questions or style.randint(1, 2)):
        chances = ((liked * (np.arange(size) != me)) for me in range(size))
        counts = np.minimum(rng.poisson(3, size), most)
        chosen = (
            rng.choice(size, k, False, p / p.sum()) for k, p in zip(counts, chances, strict=True)
        )
        named.append({me: [people[n] for n in row] for me, row in zip(people, chosen, strict=True)})
    absent = rng.choice(size, int(size * style.choice([0, 0.1, 0.25])), replace=False)
    order = rng.permutation(size) if rng.random() < 0.5 else range(size)
    return Survey(rng, people, [people[n] for n in order if n not in absent], named, most, style)


@dataclass
class Written:
    """`present` are those whose rows must not be missing, in each layer."""

    rows: list[list[str]]
    arcs: list[Arcs]
    present: list[set[str]]

    def data(self) -> bytes:
        csv.writer(stream := io.StringIO()).writerows(self.rows)
        return stream.getvalue().encode()


def _sheet(s: Survey, head: list[Column], ties: list[Column]) -> list[list[str]]:
    extras = s.extras()
    cut = s.style.randint(0, len(extras))
    columns = s.pick([*head, *extras[:cut]], [*extras[:cut], *head]) + ties + extras[cut:]
    return [list(row) for row in zip(*([name, *cells] for name, cells in columns), strict=True)]


def _choices(s: Survey, patterns: tuple[str, str], filler: str) -> list[Column]:
    return [
        (pattern.format(rank + 1), [(named[me] + [filler] * 9)[rank] for me in s.present])
        for pattern, named in zip(patterns, s.named, strict=False)
        for rank in range(s.most)
    ]


def _grid(s: Survey, patterns: tuple[str, str], yes: str, no: str) -> list[Column]:
    return [
        (
            pattern.format(other, n=number),
            [yes.format(other) if other in named[me] else no for me in s.present],
        )
        for pattern, named in zip(patterns, s.named, strict=False)
        for number, other in enumerate(s.people, 1)
    ]


def _written(s: Survey, rows: list[list[str]]) -> Written:
    return Written(rows, s.arcs(), [set(s.present)] * len(s.named))


def ranked(seed: int, size: int | None = None) -> Written:
    s = survey(seed, "numbers" if size else "any", size)
    patterns = s.pick(
        ("friend{}", "advice{}"),
        ("Friend {}", "Helper {}"),
        ("friend{}_w1", "friend{}_w2"),
        ("w1_nom{}", "w2_nom{}"),
        ("net1{}", "net2{}"),
        ("q5_{}", "q6_{}"),
    )
    head = [(s.pick("id", "ID", "pupil", "ego", "code"), s.present)]
    head = s.pick(head, head, [("row", [str(n + 1) for n in range(len(s.present))]), *head])
    filler = s.pick("", "", "NA", "0", "-9", "9999")
    return _written(s, _sheet(s, head, _choices(s, patterns, filler)))


def listed(seed: int, size: int | None = None) -> Written:
    s = survey(seed, "codes" if size else "any", size)
    mark, texts = (
        s.pick(", ", ";", ",", "; "),
        ("Who are your friends?", "Whom do you ask, at work?"),
    )
    ties = [
        (text, [mark.join(named[me]) for me in s.present])
        for text, named in zip(texts, s.named, strict=False)
    ]
    return _written(s, _sheet(s, [("Your name", s.present)], ties))


def google_grid(seed: int, size: int | None = None) -> Written:
    s = survey(seed, "codes" if size else "any", size)
    answers = s.pick(("Yes", "No"), ("Y", "N"), ("Daily", "Never"), ("Friend", ""), ("1", "0"))
    ties = _grid(s, ("Is this a friend? [{}]", "Do you ask them for help? [{}]"), *answers)
    return _written(s, _sheet(s, [("What is your name?", s.present)], ties))


def plain_roster(seed: int, size: int | None = None) -> Written:
    s = survey(seed, "codes" if size else "any", size, questions=1)
    ties = _grid(
        s, (s.pick("{}", "{}", "friend_{}"), ""), *s.pick(("1", "0"), ("x", ""), ("Y", "N"))
    )
    return _written(s, _sheet(s, [("name", s.present)], ties))


def qualtrics(seed: int, size: int | None = None) -> Written:
    s = survey(seed, "codes" if size else "names", size)
    rows, is_roster = len(s.present), seed % 2
    if is_roster:
        texts = ("Q2_{n}|Who is a friend? - {}", "Q3_{n}|Who helps you? - {}")
        ties = _grid(s, texts, *s.pick(("1", ""), ("{}", ""), ("Yes", "No"), ("1", "-99")))
    else:
        ties = _choices(s, ("Q2_{0}|Name your friends - {0}", "Q3_{0}|Who helps? - {0}"), "")
    head = [
        ("StartDate|Start Date", ["2025-03-01 10:00:11"] * rows),
        ("Duration (in seconds)|Duration (in seconds)", s.numbers(20, 900)),
        ("Finished|Finished", ["True"] * rows),
        ("ResponseId|Response ID", [f"R_{n:03}x" for n in range(rows)]),
    ]
    if size or s.pick(0, 1):
        head.append(("Q1|Please pick your name", s.present))
    else:
        head.append(("RecipientLastName|Recipient Last Name", [p.split()[1] for p in s.present]))
        head.append(("RecipientFirstName|Recipient First Name", [p.split()[0] for p in s.present]))
    header, *body = _sheet(s, head, ties)
    codes, texts = ([name.split("|")[part] for name in header] for part in (0, -1))
    imports = [[f'{{"ImportId":"{code}"}}' for code in codes]] * s.pick(0, 1, 1)
    lines = [codes, texts, *imports, *body]
    return _written(s, lines)


def surveymonkey(seed: int, size: int | None = None) -> Written:
    s = survey(seed, "codes" if size else "names", size)
    if seed % 2:
        ties = _grid(
            s, ("Who is a friend?|{}", "Who helps you?|{}"), *s.pick(("{}", ""), ("Yes", "No"))
        )
    else:
        ties = _choices(s, ("Name your friends|{}", "Who helps you?|{}"), "")
    head = [
        ("Respondent ID|", [str(11800000000 + 7 * n) for n in range(len(s.present))]),
        ("Collector ID|", ["4461"] * len(s.present)),
        ("Your name|Open-Ended Response", s.present),
    ]
    header, *body = _sheet(s, head, ties)
    top, parts = zip(*((*name.split("|"), "Response")[:2] for name in header), strict=True)
    top = [text if text != above else "" for text, above in zip(top, ("", *top), strict=False)]
    lines = [top, list(parts), *body]
    return _written(s, lines)


def redcap(seed: int, size: int | None = None) -> Written:
    if seed % 2:
        s = survey(seed, "numbers", size)
        head = [("record_id", s.present)]
        ties = _grid(s, ("friends___{}", "helpers___{}"), "1", "0")
        ties.append(("network_complete", ["2"] * len(s.present)))
    else:
        s = survey(seed, "codes" if size else "names", size)
        head = [("Record ID", [str(n + 1) for n in range(len(s.present))]), ("Name", s.present)]
        ties = _grid(s, ("Friends (choice={})", "Helpers (choice={})"), "Checked", "Unchecked")
        ties.append(("Complete?", ["Complete"] * len(s.present)))
    return _written(s, _sheet(s, head, ties))


def _stacked(parts: list[Survey], column: str, labels: list[str]) -> list[list[str]]:
    rows = [[column, "id", "age", *(f"friend{n + 1}" for n in range(5))]]
    for label, s in zip(labels, parts, strict=True):
        for me, age in zip(s.present, s.numbers(11, 16), strict=True):
            rows.append([label, me, age, *(s.named[0][me] + [""] * 5)[:5]])
    return rows


def classes(seed: int, size: int | None = None) -> Written:
    count = size // 25 if size else 2 + seed % 3
    parts = [survey(10**6 * (n + 1) + seed, "numbers", size and 25, 1) for n in range(count)]
    labels = [parts[0].pick(str(n + 1), f"c{n}") for n in range(count)]
    rows = _stacked(parts, parts[0].pick("class", "village", "school_id", "dorp"), labels)
    arcs = set().union(*(s.arcs(f"{label}:")[0] for label, s in zip(labels, parts, strict=True)))
    present = {f"{label}:{me}" for label, s in zip(labels, parts, strict=True) for me in s.present}
    return Written(rows, [arcs], [present])


def waves(seed: int, size: int | None = None) -> Written:
    ids = "codes" if seed % 2 else "numbers"
    parts = [survey(10**6 * (n + 1) + seed, ids, size or 10 + seed % 25, 1) for n in range(2)]
    rows = _stacked(parts, parts[0].pick("wave", "time", "redcap_event_name"), ["1", "2"])
    return Written(rows, [s.arcs()[0] for s in parts], [set(s.present) for s in parts])


LAYOUTS: dict[str, Callable[..., Written]] = {
    write.__name__: write
    for write in (
        *(ranked, listed, google_grid, plain_roster, qualtrics),
        *(surveymonkey, redcap, classes, waves),
    )
}
