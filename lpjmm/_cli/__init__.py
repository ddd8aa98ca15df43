"""The `lpjmm` command."""

import shlex
import signal
import sys
import warnings
from collections.abc import Sequence

from lpjmm._base.advice import for_the_command
from lpjmm._base.errors import ConvergenceWarning, Doubt, InputError, InputWarning, StanError
from lpjmm._cli.arguments import parse
from lpjmm._cli.commands import COMMANDS
from lpjmm._cli.input_flags import as_flags


def _show_warning(message: Warning | str, *origin: object, **more: object) -> None:
    print(f"lpjmm: warning: {message}", file=sys.stderr)


def _one_line(message: str) -> str:
    return " ".join(message.split())


def main(words: Sequence[str] | None = None) -> int:
    arguments = parse(words)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that Stan is stopped too
    if hasattr(sys.stdout, "reconfigure"):  # a console may lack a letter of some node's name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with for_the_command(), warnings.catch_warnings():
            # The commands print the same notes and diagnostics in their place.
            warnings.simplefilter("ignore", InputWarning)
            warnings.simplefilter("ignore", ConvergenceWarning)
            warnings.showwarning = _show_warning
            COMMANDS[arguments.command](arguments)
    except Doubt as doubt:
        print(f"lpjmm: error: {_one_line(doubt.cause)} Proposed:", file=sys.stderr)
        for meaning, options in doubt.choices.items():
            command = ["lpjmm", *(sys.argv[1:] if words is None else words)]
            command += as_flags(options, vars(arguments))
            print(f"If {meaning}:\n  {shlex.join(command)}", file=sys.stderr)
        return 1
    except (InputError, StanError, OSError, ImportError) as error:
        print(f"lpjmm: error: {_one_line(str(error))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt as interrupt:
        notes = getattr(interrupt, "__notes__", ())
        print("\nlpjmm: interrupted", *notes, sep="\n", file=sys.stderr)
        return 130
    return 0
