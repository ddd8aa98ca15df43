"""Keeping the user informed while a fit runs."""

import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread
from typing import Any, Self

from tqdm import tqdm

from lpjmm._base.advice import either
from lpjmm._model.settings import EXTENDED, Settings

_NOTABLE_SECONDS, _LONG_SECONDS, _TELLING_SHARE = 100, 600, 0.1
_FIRST = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} elapsed, about {remaining} left"
_FURTHER = "Going on: {percentage:3.0f}% of the most allowed|{bar}| at most {remaining} left"
NEARLY = 0.98  # the most of a stage that counts as done before it ends
_TICK_SECONDS, _SILENT_SECONDS = 0.5, 2


class Progress:
    """One bar for the first run, and one for all that follows. Both count work, as `steps` does."""

    def __init__(self, shown: bool) -> None:
        self._shown, self._offset = shown, 0.0
        self._bar: Any = None
        self._has_gone_on, self._hint = False, ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def say(self, message: str) -> None:
        if self._shown:
            tqdm.write(message, file=sys.stderr)

    def begin(self, settings: Settings, total: float, done: float, turns_each: float) -> None:
        if settings.quick and (seconds := (total - done) * turns_each) > _NOTABLE_SECONDS:
            self.say(f"Sampling will take roughly {seconds / 60:.0f} minutes.")
        if not settings.quick:
            command = "" if settings.model == EXTENDED else "analyze with "
            self._hint = (
                f"For rough answers much sooner, use {command}{either('quick=True', '--quick')}."
            )
        self._foresee((total - done) * turns_each)
        self._began, self._resumed = time.monotonic(), done
        self._open(_FIRST, total, done, f"Sampling {settings.model}")

    def _foresee(self, seconds: float) -> None:
        if self._hint and seconds > _LONG_SECONDS:
            self.say(f"This fit will take roughly {seconds / 60:.0f} minutes. {self._hint}")
            self._hint = ""

    def search_again(self, chains: int, work: float) -> None:
        who = "One chain" if chains == 1 else f"{chains} chains"
        self.say(f"{who} found a far worse map than the best, and will search again.")
        self._bar.total += 0 if self._has_gone_on else work

    def go_on(self, reason: str, done: float, most: float, seconds: float) -> None:
        """`done` took `seconds`, and the run will not pass `most`."""
        minutes = math.ceil(seconds * (most - done) / done / 60)
        message = f"{reason} That takes at most about {minutes} more minute{'s' * (minutes != 1)}."
        if self._has_gone_on:
            self.say(message)
            self._bar.total = most - self._offset
            return
        self._bar.close()
        self.say(
            f"{message} To stop, press Ctrl-C. The same call or command then resumes; with "
            f"{either('max_minutes=0.01', '--max-minutes 0.01')} it keeps to the first run."
        )
        self._has_gone_on, self._offset = True, done
        self._open(_FURTHER, most - done, 0)

    def reach(self, earlier: float, done: float) -> None:
        """`earlier` is the work of a run before this one."""
        place = min(self._bar.total, earlier + done - self._offset)
        self._bar.update(max(0, place - self._bar.n))
        # The size alone foresees too little on a slow machine.
        share = (done - self._resumed) / max(self._bar.total - self._resumed, 1e-9)
        if not self._has_gone_on and _TELLING_SHARE < share < 0.5:
            self._foresee((time.monotonic() - self._began) / share)

    @contextmanager
    def summarising(self, seconds: float) -> Iterator[None]:
        """A bar of its own, which follows the clock towards these expected `seconds`."""
        ended, began = Event(), time.monotonic()

        def tick() -> None:
            while not ended.wait(_TICK_SECONDS):
                bar.update(min(time.monotonic() - began, NEARLY * seconds) - bar.n)

        with self._new_bar(
            _FIRST, seconds, desc="Finding the communities", leave=False, position=0
        ) as bar:
            (ticker := Thread(target=tick, daemon=True)).start()
            try:
                yield
            finally:
                ended.set()
                ticker.join()

    def _open(self, form: str, total: float, done: float, label: str = "") -> None:
        self._bar = self._new_bar(form, total, initial=done, desc=label)

    def _new_bar(self, form: str, total: float, **options: Any) -> Any:
        return tqdm(
            total=total,
            disable=not self._shown,
            delay=_SILENT_SECONDS,
            mininterval=1 if sys.stderr.isatty() else 10,
            miniters=0,
            smoothing=0,
            bar_format=form,
            **options,
        )
