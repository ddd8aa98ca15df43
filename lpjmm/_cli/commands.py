"""What each command does."""

import inspect
import shlex
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields
from importlib import resources
from pathlib import Path
from typing import Any

from lpjmm._api.analyze import analyze
from lpjmm._api.fit import Fit, load
from lpjmm._api.fit_paper import fit, setup
from lpjmm._api.network import read_network
from lpjmm._api.pair_values import read_pair_values
from lpjmm._api.writing import Writing
from lpjmm._base.checks import one_of
from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._cli.claiming import claim
from lpjmm._cli.folder import ResultsFolder
from lpjmm._export.netcdf import require_libraries
from lpjmm._findings.findings import Findings
from lpjmm._model.priors import Priors
from lpjmm._network.columns import column_lines, held_columns
from lpjmm._network.network import Network
from lpjmm._network.sites import check_size_for_analyze
from lpjmm._network.waves import waves_and_kinds
from lpjmm._privacy.disclosure import require_no_ids
from lpjmm._privacy.identifiers import Identifiers
from lpjmm._report.file_guide import REPORT


def _taken_by(function: Callable[..., Any], arguments: Namespace) -> dict[str, Any]:
    names = inspect.signature(function).parameters
    return {name: value for name, value in vars(arguments).items() if name in names}


def _say(message: str) -> None:
    print(message, flush=True)


def _check(arguments: Namespace) -> Network:
    network = read_network(**_taken_by(read_network, arguments))
    print(network, flush=True)
    return network


def _describe(arguments: Namespace) -> None:
    if lines := column_lines(network := _check(arguments)):
        print("\n  ".join(["Columns of the node table:", *lines]))
    try:
        check_size_for_analyze(network)
    except InputError as error:
        _say(f"This is too large to fit. {error}")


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
    named = (one for names in arguments.covariates for one in _with_waves(names, network))
    others = [one for one in named if isinstance(one, dict) or one not in categories]
    notes, files = Notes(), arguments.pair_covariate
    pairs = [{name: read_pair_values(path, network, notes)} for name, path in files]
    for note in notes:
        _say(f"Note: {note}")
    return [*others, categories, *pairs]


def _with_waves(items: list[str], network: Network) -> list[Any]:
    """In "sex,alcohol=a1,a2" the second covariate has a column for each wave."""
    found: list[Any] = []
    columns, waves = held_columns(network), None
    for item in items:
        name, equals, first = item.partition("=")
        if equals and item not in columns:
            found.append({name: (waves := [first])})
        else:
            (found if waves is None else waves).append(item)
    return found


def _about_outcomes(arguments: Namespace, network: Network) -> dict[str, Any]:
    """The arguments of `Fit.outcomes`, or nothing if the command has no outcome."""
    outcomes, predictors = (
        [one for names in getattr(arguments, flag, ()) for one in _with_waves(names, network)]
        for flag in ("outcome", "predictors")
    )
    if not outcomes and (predictors or getattr(arguments, "kinds", None)):
        raise InputError("--predictors and --kinds are for outcomes. Name one in --outcome.")
    return (
        {
            "outcomes": outcomes,
            "predictors": predictors,
            "kinds": arguments.kinds,
            "literal": arguments.literal or (),
        }
        if outcomes
        else {}
    )


def _try_outcomes(asked: dict[str, Any], arguments: Namespace, network: Network) -> list[str]:
    """Refuse now what would be refused after the fit. Returns the columns that they name."""
    from lpjmm._outcomes.question import ask

    layers = range(len(network.layers))
    wave_of = waves_and_kinds(network)[0] or layers if arguments.waves else [0 for _ in layers]
    question = ask(network, wave_of, **asked, is_fitted=False)
    if arguments.pseudonyms:
        require_no_ids(Identifiers(network.nodes), question.series())
    for note in question.notes:
        _say(f"Note: {note}")
    return question.named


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
        if _offer_to_finish(folder):
            if not arguments.overwrite:
                raise InputError(f"{folder.path} holds that fit. Run lpjmm report as shown above.")
            print("To do that, press Ctrl-C now, since --overwrite fits anew.", file=sys.stderr)
        folder.require_nothing_to_lose()
        network = _check(arguments)
        check_size_for_analyze(network)
        if asked := _about_outcomes(arguments, network):
            options["describe"] = [
                *(arguments.describe or ()),
                *_try_outcomes(asked, arguments, network),
            ]
        if arguments.pseudonyms:
            options["pseudonyms"] = folder.place_for_key(network.nodes) or True
        usual = 30 if options.get("quick") else 1000
        draws = arguments.draws if isinstance(arguments.draws, int) else usual
        draws *= arguments.chains or 4
        groups, dims = arguments.groups or 30, arguments.dims or 8
        own_maps = bool(options.get("layer_maps") or options.get("waves"))
        folder.require_room(results.expected_bytes(network, draws, groups, dims, own_maps))
        require_libraries()
        with until_safe():
            result: Writing = (fitted := function(network, **options | more_options(network)))
            if asked:
                result = fitted.outcomes(
                    **asked, cores=arguments.cores, progress=arguments.progress
                )
            shown = result._findings.disclosed()
            # Before printing, which fails on a full disk.
            own_fit = results.save(shown, folder, arguments.figures)
        try:
            for note in result.network.notes[len(network.notes) :]:
                _say(f"Note: {note}")
            _say(f"\nSampled in {result.seconds:.0f} s with seed {result.settings.seed}.")
            style = arguments.progress, arguments.figures
            report = results.write_report(shown, folder, *style, own_fit)
        except BaseException:
            _offer_to_finish(folder)
            raise
    advice = [*result._findings.choice().advice(), *result._findings.disclosure.advice()]
    _conclude(shown, advice, f"Wrote the fit, tables and plots. Start with {report}")


def _offer_to_finish(folder: ResultsFolder) -> bool:
    if advice := folder.way_to_finish():
        print(advice, file=sys.stderr, flush=True)
    return bool(advice)


def _report(arguments: Namespace) -> None:
    from lpjmm._cli import results
    from lpjmm._report.web.page import refuse_other_formats

    result: Writing = (fitted := load(arguments.saved))
    if asked := _about_outcomes(arguments, fitted.network):
        result = fitted.outcomes(**asked, progress=arguments.progress)
        print(*(f"Note: {note}\n" for note in result.notes), sep="", end="")
    choice = result._findings.choice(arguments.describe)
    shown, advice = result._findings.disclosed(choice), choice.advice()
    if choice.left_out:
        advice.append(f"{arguments.saved} itself holds them, so take care in passing it on.")
    out = arguments.out or arguments.saved.with_name(REPORT)
    if out.suffix.lower() in (".html", ".htm"):
        _write_page(shown, arguments, out)
        _conclude(shown, advice, f"Wrote {out}")
        return
    if not out.is_dir():
        refuse_other_formats(out)
    with claim(arguments) as folder:
        folder.require_nothing_to_lose()
        folder.require_room(results.expected_bytes(shown.network, 0, 0, 0))
        report = results.write_report(shown, folder, arguments.progress, arguments.figures)
    _conclude(shown, advice, f"Wrote the tables and plots. Start with {report}")


def _write_page(shown: Findings, arguments: Namespace, out: Path) -> None:
    from lpjmm._report.web.page import whole_page

    if arguments.figures != ["png"]:
        raise InputError("--figures writes files of their own, so give a folder as --out.")
    if out.exists() and out.samefile(arguments.saved):
        raise InputError(f"The report would replace the fit {arguments.saved}. Change --out.")
    # The folder is not held in between, so that several pages can be made for it at once.
    with claim(arguments, out) as folder:
        folder.require_nothing_to_lose()
        beside = folder.results_of_saved_fit() if out.name == REPORT else []
    page = whole_page(shown, arguments.progress, beside)
    with claim(arguments, out) as folder:
        folder.put({out.name: page})


def _conclude(shown: Findings, advice: list[str], closing: str) -> None:
    from lpjmm._report.exhibits import left_out
    from lpjmm._report.text.verdict import verdict_of

    _say(str(shown.diagnostics()))
    print(f"\n{verdict_of(shown)}\n")
    print(*(f"Note: {note}" for note in (*left_out(shown), *advice)), closing, sep="\n")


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
    print(f"Wrote {ties} and {people}. Try:\n  {shlex.join(command)} --describe team --out results")


COMMANDS: dict[str, Callable[[Namespace], object]] = {
    "analyze": _analyze,
    "fit": _fit,
    "report": _report,
    "check": _describe,
    "setup": _setup,
    "example": _example,
}
