"""Advice names an option as its reader types it: in Python, or on the command line."""

from collections.abc import Iterator
from contextlib import contextmanager

_REPEATED = {"questions": "question", "answers": "answer"}  # a flag gives one of them
_is_command = False


@contextmanager
def for_the_command() -> Iterator[None]:
    global _is_command
    before, _is_command = _is_command, True
    try:
        yield
    finally:
        _is_command = before


def either(python: str, command: str) -> str:
    return command if _is_command else python


def option(name: str) -> str:
    return either(name, "--" + _REPEATED.get(name, name).replace("_", "-"))


def as_category(column: object, role: str = "covariate") -> str:
    if role != "covariate":
        return either(f"give kinds={{{column!r}: 'category'}}", "call it a category in --kinds")
    return either(f"give covariates={{{column!r}: 'category'}}", "name it in --categories")
