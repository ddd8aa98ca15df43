"""Telling users what was done with their input."""

import inspect
import warnings
from collections.abc import Iterable
from pathlib import Path

from lpjmm._base.errors import InputWarning

_PACKAGE = str(Path(__file__).parents[1])


def warn(message: str, category: type[Warning]) -> None:
    """Warn, pointing at the first line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


class Notes(list[str]):
    """The notes that end up in `Network.notes`. `quiet` ones hold their warnings back."""

    def __init__(self, earlier: Iterable[str] = (), *, quiet: bool = False) -> None:
        super().__init__(earlier)
        self.quiet, self.held = quiet, list[str]()
        self._said = set(self)

    def say(self, text: str) -> None:
        """Record something that the input or the options settled."""
        if text not in self._said:
            self._said.add(text)
            self.append(text)

    def warn(self, text: str) -> None:
        """Record something that was changed or left out, and warn of it."""
        if text not in self._said:
            self.say(text)
            if self.quiet:
                self.held.append(text)
            else:
                warn(text, InputWarning)
