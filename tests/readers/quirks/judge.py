"""Read a case as its user would, follow any refusal, and say how it went."""

import io
import shlex
import traceback
import warnings
from collections.abc import Callable
from contextlib import chdir, redirect_stderr
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from unittest.mock import patch

import lpjmm
from lpjmm._cli import commands, main
from tests.readers.quirks.case import Case
from tests.readers.quirks.compare import differences

RIGHT, ASKED = "right", "right after refusal"
NEEDLESS, BROKEN = "needless refusal", "a command fails"
STUCK, MISREAD, CRASHED = "no right command", "misread", "crashed"
OUTCOMES = (RIGHT, ASKED, NEEDLESS, BROKEN, STUCK, MISREAD, CRASHED)


@dataclass
class Refusal:
    message: str
    proposals: dict[str, Callable]


@dataclass
class Verdict:
    outcome: str
    explanation: str = ""

    @property
    def passed(self) -> bool:
        return self.outcome in (RIGHT, ASKED)


def check(words: list[str]) -> lpjmm.Network | Refusal:
    printed, errors = [], io.StringIO()
    record = patch.object(commands, "print", lambda item, **_: printed.append(item), create=True)
    with record, redirect_stderr(errors):
        try:
            status = main(["check", *words])
        except SystemExit as stop:  # a flag that does not exist
            status = stop.code
    if status == 130:  # the command swallows Ctrl-C, which must still end a long run
        raise KeyboardInterrupt
    if not status:
        return next(item for item in printed if isinstance(item, lpjmm.Network))
    lines = [line.strip() for line in errors.getvalue().splitlines()]
    offered = [line for line in lines if line.startswith("lpjmm check ")]
    proposals = {line: partial(check, shlex.split(line)[2:]) for line in offered}
    return Refusal(errors.getvalue(), proposals)


def read(ties, options: dict) -> lpjmm.Network | Refusal:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lpjmm.InputWarning)
            return lpjmm.read_network(ties, **options)
    except lpjmm.InputError as error:
        readings = getattr(error, "readings", ())
        return Refusal(str(error), {str(r): partial(read, ties, options | r) for r in readings})


def arguments(case: Case) -> list[str]:
    words = [case.ties] if isinstance(case.ties, str) else list(case.ties)
    for name, value in case.options.items():
        words += ["--" + name.replace("_", "-"), *([] if value is True else [value])]
    return words


def settle(result, compare: Callable[[lpjmm.Network], list[str]], ambiguous: bool) -> Verdict:
    """Hold a network against the truth, or else each reading that the refusal offers."""
    if not isinstance(result, Refusal):
        wrong = compare(result)
        return Verdict(MISREAD if wrong else RIGHT, "\n".join(wrong))
    lines, right, broken = [result.message.strip()], False, False
    for text, follow in result.proposals.items():
        again = follow()
        failed = isinstance(again, Refusal)
        wrong = [f"fails: {again.message.strip()}"] if failed else compare(again)
        right, broken = right or not wrong, broken or failed
        lines.append(f"-> {text}\n   {'; '.join(wrong) or 'right'}")
    outcome = STUCK if not right else BROKEN if broken else ASKED if ambiguous else NEEDLESS
    return Verdict(outcome, "\n".join(lines))


def judge(case: Case, folder: Path, python: bool = False) -> Verdict:
    """Files go through the command line, unless `python`. They are written to `folder`."""
    for name, data in case.files.items():
        (folder / name).write_bytes(data)
    with chdir(folder):
        try:
            first = (
                read(case.ties, case.options) if python or case.objects else check(arguments(case))
            )
            return settle(first, partial(differences, case), case.ambiguous)
        except Exception:
            return Verdict(CRASHED, traceback.format_exc())
