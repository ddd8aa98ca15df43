"""A refusal to guess, with the options that would settle the matter."""

import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from lpjmm._base.errors import InputError


class UnsureError(InputError):
    """`options` are arguments of `read_network`, which the command shows as flags."""

    def __init__(self, reason: str, options: Mapping[str, Any]) -> None:
        super().__init__(reason, options)
        self.reason, self.options = reason, options

    def __str__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.options.items())
        return f"{self.reason} Proposed options: {arguments}"

    def command(self, words: list[str]) -> str:
        """The command that was run as `words`, with these options added."""
        return shlex.join(["lpjmm", *words, *self._flags()])

    def _flags(self) -> Iterator[str]:
        for name, value in self.options.items():
            if name == "questions":
                for layer, columns in value.items():
                    yield from _flag("question", f"{layer}={_listed(columns)}")
            elif name == "answers":
                for answer in value:
                    yield from _flag("answer", answer)
            elif value is True:
                yield f"--{name}"
            elif isinstance(value, Mapping):
                yield from _flag(name, ",".join(f"{k}={_listed(v)}" for k, v in value.items()))
            else:
                yield from _flag(name.replace("_", "-"), _listed(value))


def _flag(name: str, value: str) -> list[str]:
    return [f"--{name}={value}"] if value.startswith("-") else [f"--{name}", value]


def _listed(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return "" if value is None else str(value)
