"""The errors and warnings that users can catch."""

from collections.abc import Mapping
from typing import Any

Reading = dict[str, Any]  # arguments of read_network


class InputError(ValueError):
    """The data or settings cannot be used. The message names the cause and the fix."""


class DataUnavailableError(InputError):
    """A public data set is not on this machine and could not be downloaded."""


class StanError(RuntimeError):
    """Stan could not be fetched, compiled or run."""


class InputWarning(UserWarning):
    """Something in the input was assumed, changed or left out."""


class ConvergenceWarning(UserWarning):
    """The chains give reason to distrust the fit."""


class Doubt(InputError):
    """`choices` go from an assumption, such as "99 is a person", to the options that state it.

    The likeliest comes first. If the doubt is `settled`, the input itself proves that one.
    """

    def __init__(self, cause: str, choices: Mapping[str, Reading], settled: bool = False) -> None:
        super().__init__(cause, choices, settled)
        self.cause, self.choices, self.settled = cause, dict(choices), settled

    @property
    def readings(self) -> list[Reading]:
        return list(self.choices.values())

    @property
    def options(self) -> Reading:
        return self.readings[0]

    def __str__(self) -> str:
        proposals = (
            ", ".join(f"{name}={value!r}" for name, value in options.items()) + f" (if {meaning})"
            for meaning, options in self.choices.items()
        )
        return f"{self.cause} Proposed options: " + "; or\n".join(proposals)
