"""The options of `read_network` that the readers share."""

import encodings
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from lpjmm._base.checks import finite_number, one_of
from lpjmm._base.errors import Doubt, InputError
from lpjmm._base.labels import some

ROLES = ("source", "target", "layer", "value")
CODE_LISTS = ("missing", "impossible", "attribute_missing", "literal")
# The options that each settle one question, with what their values say. The likelier is first.
ANSWERS: dict[str, dict[Any, str]] = {
    "two_mode": {True: "ties join two kinds of node", False: "all nodes are of one kind"},
    "separate": {True: "each has its own people", False: "they are layers over the same people"},
    "header": {True: "it is a header", False: "it is no header"},
    "decimal": {".": "the decimal mark is a point", ",": "the decimal mark is a comma"},
    "spelling": {"loose": "ids that look alike are one node", "exact": "they are different nodes"},
    "match": {"position": "it follows the nodes' rows", "number": "it follows their ids' order"},
    "empty_rows": {"missing": "who names nobody did not answer", "nobody": "they did answer"},
    "outsiders": {"drop": "only those with a row belong to the study", "keep": "all belong to it"},
}

Column = str | int  # a name, or a number counted from 1


@dataclass(frozen=True)
class Options:
    format: str | None = None
    columns: Mapping[str, Column | Sequence[Column] | None] | None = None
    questions: Mapping[str, Sequence[Column]] = field(default_factory=dict)
    answers: tuple[str, ...] = ()
    within: tuple[Column, ...] = ()
    header: bool | None = None
    missing: tuple[str, ...] = ()
    impossible: tuple[str, ...] = ()
    impossible_pairs: Any = None  # Boolean matrices, in place of those codes
    literal: tuple[str, ...] = ()
    layers: Any = None
    directed: Any = None
    threshold: Any = None
    negative: Any = None
    most_nominations: Any = None
    two_mode: bool | None = None
    separate: bool | None = None
    spelling: str | None = None
    empty_rows: str | None = None
    match: str | None = None
    outsiders: str | None = None
    id_column: Column | None = None
    nodes_header: bool | None = None
    attribute_missing: tuple[str, ...] = ()
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: tuple[str, ...] = ()
    nodes_sheet: str | None = None
    known_ids: Sequence[str] | None = None  # whatever may be an id in the node table
    ids_restart: bool = False  # there, in each group of `within`
    grouped_nodes: bool = False  # the node table has the columns of `within`

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        """From the arguments of `read_network`."""
        if _holds_matrices(given["impossible"]):
            given = {**given, "impossible": None, "impossible_pairs": given["impossible"]}
        tidy: dict[str, Any] = {name: codes(given[name]) for name in (*CODE_LISTS, "answers")}
        tidy |= {"sheet": codes(given["sheet"]), "questions": _questions(given["questions"])}
        return cls(**{**given, **tidy, "within": listed_columns("within", given["within"])})

    @property
    def within_ties(self) -> tuple[Column, ...]:
        """The columns of `within`, unless the node table settles every node's group."""
        return () if self.grouped_nodes and not self.ids_restart else self.within

    @property
    def lists_questions(self) -> bool:
        return bool(self.questions or self.named("target"))

    @property
    def asked_columns(self) -> list[Column]:
        """All that the roles and the questions name."""
        lists = [*map(self.named, ROLES), *self.questions.values()]
        return [column for columns in lists for column in columns]

    @property
    def codes(self) -> tuple[str, ...]:
        """The cells that stand for no value."""
        return self.missing + self.impossible

    def named(self, role: str) -> list[Column]:
        """The columns that the caller gave a role; None or "" says that no column has it."""
        given: Any = (self.columns or {}).get(role)
        listed = given if isinstance(given, list | tuple) else [given]
        return [column for column in listed if column not in (None, "")]

    def __post_init__(self) -> None:
        if both := set(self.missing) & set(self.impossible):
            raise InputError(f"{min(both)!r} is in both missing and impossible. Choose one.")
        given = self.threshold.values() if isinstance(self.threshold, Mapping) else self.threshold
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        for least in given if is_list else [given]:
            if least is not None:
                finite_number("threshold", least)
        for name, answers in (ANSWERS | {"nodes_header": ANSWERS["header"]}).items():
            one_of(name, getattr(self, name), (None, *answers))
        if self.two_mode and (self.within or self.questions or self.separate):
            raise InputError(
                "two_mode does not combine with within, separate or questions. Give an edge list, "
                "or a table with a column for each node of the second side."
            )
        if self.columns is not None and not isinstance(self.columns, Mapping):
            raise InputError(f"columns must map roles {ROLES} to columns; got {self.columns!r}.")
        for role in self.columns or ():
            one_of("A key of columns", role, ROLES)
            if not self.named(role) and role in ROLES[:2]:
                raise InputError(f"The {role} takes one column; got {self.columns[role]!r}.")  # type: ignore[index]
        if self.answers and len({a.casefold() for a in self.answers}) < max(2, len(self.answers)):
            raise InputError(
                "answers must list two or more different answers, from no tie to the strongest; "
                f"got {list(self.answers)}."
            )
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(f"separator must be one character in a line; got {self.separator!r}.")
        if encodings.search_function((self.encoding or "utf-8").lower()) is None:
            raise InputError(f"Unknown encoding {self.encoding!r}. Try 'cp1252' or 'utf-8'.")


def question(option: str, cause: str, settled: bool = False) -> Doubt:
    """The doubt that one of the options in `ANSWERS` settles."""
    return Doubt(cause, {said: {option: value} for value, said in ANSWERS[option].items()}, settled)


def two_mode(name: str, evidence: str) -> Doubt:
    return question("two_mode", f"{name} seems to hold two-mode data: {evidence}.")


def code_or_not(cause: str, found: list[str], first: Mapping[str, Any] = {}) -> Doubt:
    meanings = {"missing": "stands for nobody, or for no answer", "literal": "means what it says"}
    choices = {f"{some(found)} {said}": {option: found} for option, said in meanings.items()}
    return Doubt(cause, {**first, **choices})


def codes(values: object) -> tuple[str, ...]:
    """Codes as text."""
    if values is None:
        return ()
    if isinstance(values, Mapping):  # codes by column
        return tuple(f"{name}={code}" for name, own in values.items() for code in codes(own))
    single = isinstance(values, str) or not isinstance(values, Iterable)
    return tuple(str(value).strip() for value in ([values] if single else values))  # type: ignore


def listed_columns(name: str, value: object) -> tuple[Column, ...]:
    found = () if value is None else tuple(value) if isinstance(value, list | tuple) else (value,)
    if not all(isinstance(column, str | int) and column != "" for column in found):
        raise InputError(f"{name} takes columns, by name or by number from 1; got {value!r}.")
    return found


def _questions(given: object) -> dict[str, tuple[Column, ...]]:
    if given is not None and not (isinstance(given, Mapping) and all(given.values())):
        raise InputError(f"questions must map each layer's name to its columns; got {given!r}.")
    return {str(name): listed_columns("questions", one) for name, one in (given or {}).items()}


def _holds_matrices(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(isinstance(item, list | tuple) or getattr(item, "ndim", 0) for item in value)
    return getattr(value, "ndim", 0) > 1


@lru_cache(maxsize=2**16)
def plain(name: str) -> str:
    """A header without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())
