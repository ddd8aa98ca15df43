"""What each command does."""

import copy
import inspect
import shlex
from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields
from importlib import resources
from typing import Any

from lpjmm._base.checks import one_of
from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._cli.folder import claim
from lpjmm._model.priors import Priors
from lpjmm._network.columns import column_lines
from lpjmm._network.network import Network
from lpjmm._readers.pair_values import read_pair_values
from lpjmm._readers.read import read_network
from lpjmm._report.wording import for_terminal
from lpjmm._result.fit import Fit, load
from lpjmm._result.netcdf import require_libraries
from lpjmm._sampler.analyze import analyze
from lpjmm._sampler.fit_paper import fit, setup


def _taken_by(function: Callable[..., Any], arguments: Namespace) -> dict[str, Any]:
    names = inspect.signature(function).parameters
    return {name: value for name, value in vars(arguments).items() if name in names}


def _say(message: str) -> None:
    print(for_terminal(message), flush=True)


def _check(arguments: Namespace) -> Network:
    network = read_network(**_taken_by(read_network, arguments))
    shown = copy.copy(network)
    shown.notes = tuple(map(for_terminal, network.notes))
    print(shown, flush=True)
    return network


def _describe(arguments: Namespace) -> None:
    if lines := column_lines(_check(arguments)):
        print("\n  ".join(["Columns of the node table:", *lines]))


def _priors(texts: dict[str, str]) -> Priors:
    for name in texts:
        one_of("A name in --priors", name, [field.name for field in fields(Priors)])
    try:
        numbers = {name: float(text) for name, text in texts.items()}
    except ValueError as error:
        raise InputError(f"--priors takes numbers ({error}).") from None
    return Priors(**numbers)


def _covariates(arguments: Namespace, network: Network) -> list[Any]:
    categories = dict.fromkeys(arguments.categories, "category")
    others = [name for name in arguments.covariates if name not in categories]
    notes, files = Notes(), arguments.pair_covariate
    pairs = [{name: read_pair_values(path, network, notes)} for name, path in files]
    for note in notes:
        _say(f"Note: {note}")
    return [*others, categories, *pairs]


def _analyze(arguments: Namespace) -> None:
    _sample(analyze, arguments, lambda network: {"covariates": _covariates(arguments, network)})


def _fit(arguments: Namespace) -> None:
    _sample(fit, arguments, lambda network: {})


def _sample(
    function: Callable[..., Fit],
    arguments: Namespace,
    more_options: Callable[[Network], dict[str, Any]],
) -> None:
    from lpjmm._cli import results
    from lpjmm._sampler.run.checkpoint import until_safe

    options = _taken_by(function, arguments) | {"priors": _priors(arguments.priors)}
    with claim(arguments) as folder:
        network = _check(arguments)
        usual = 30 if options.get("quick") else 1000
        draws = arguments.draws if isinstance(arguments.draws, int) else usual
        draws *= arguments.chains or 4
        groups, dims = arguments.groups or 30, arguments.dims or 8
        own_maps = bool(options.get("layer_maps") or options.get("waves"))
        folder.require_room(results.expected_bytes(network, draws, groups, dims, own_maps))
        require_libraries()
        with until_safe():
            result = function(network, **options | more_options(network))
            results.save(result, folder)  # before printing, which fails on a full disk
        for note in result.network.notes[len(network.notes) :]:
            _say(f"Note: {note}")
        _say(f"\nSampled in {result.seconds:.0f} s with seed {result.settings.seed}.")
        report = results.write_report(result, folder, arguments.progress, arguments.figures)
    _conclude(result, f"Wrote the fit, tables and plots. Start with {report}")


def _report(arguments: Namespace) -> None:
    from lpjmm._cli import results
    from lpjmm._report.page import refuse_other_formats, write_page

    result = load(arguments.saved)
    out = arguments.out or arguments.saved.with_name("report.html")
    if out.suffix.lower() in (".html", ".htm"):
        if arguments.figures != ["png"]:
            raise InputError("--figures writes files of their own, so give a folder as --out.")
        if out.exists() and out.samefile(arguments.saved):
            raise InputError(f"The report would replace the fit {arguments.saved}. Change --out.")
        report = write_page(result, out, arguments.overwrite, arguments.progress, for_terminal)
        _conclude(result, f"Wrote {report}")
        return
    if not out.is_dir():
        refuse_other_formats(out)
    with claim(arguments) as folder:
        folder.require_room(results.expected_bytes(result.network, 0, 0, 0))
        report = results.write_report(result, folder, arguments.progress, arguments.figures)
    _conclude(result, f"Wrote the tables and plots. Start with {report}")


def _conclude(result: Fit, closing: str) -> None:
    from lpjmm._report.exhibits import left_out
    from lpjmm._report.verdict import verdict_of

    _say(str(result.diagnostics()))
    print(f"\n{verdict_of(result, for_terminal)}\n")
    print(*(f"Note: {note}" for note in left_out(result)), closing, sep="\n")


def _setup(arguments: Namespace) -> None:
    setup()
    print("Stan and the models are ready.")


def _example(arguments: Namespace) -> None:
    ties, people = (arguments.folder / name for name in ("ties.csv", "people.csv"))
    for path in (ties, people):
        if path.exists():
            raise InputError(f"{path} exists. Choose another folder.")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for path in (ties, people):
        path.write_bytes((resources.files("lpjmm._network") / "example" / path.name).read_bytes())
    command = ["lpjmm", "analyze", str(ties), "--nodes", str(people), "--attribute", "age"]
    print(f"Wrote {ties} and {people}. Try:\n  {shlex.join(command)} --out results")


COMMANDS: dict[str, Callable[[Namespace], object]] = {
    "analyze": _analyze,
    "fit": _fit,
    "report": _report,
    "check": _describe,
    "setup": _setup,
    "example": _example,
}
