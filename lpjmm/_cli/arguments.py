"""The command line's grammar. Each flag has the name of the Python argument that it sets."""

import argparse
import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from lpjmm._api.analyze import analyze
from lpjmm._api.fit_paper import fit
from lpjmm._base.version import __version__
from lpjmm._cli.input_flags import add_input, assignments, comma_list
from lpjmm._model.settings import MODELS

Adder = Callable[..., object]
_OVERWRITE = "replace what an earlier run wrote there, but no file that you added or edited"
_WITHOUT = {
    "node_effects": "assume that nodes are equally active and popular",
    "main_effects": "assume that no column changes how many ties a node has",
    "reciprocity": "assume that a pair's two directions are independent",
    "weights": "ignore the ties' weights",
    "attribute_process": "use the attribute as a covariate only",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options | {"allow_abbrev": False})  # a later flag would break one

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"lpjmm: error: {message}\nSee '{self.prog} --help'.\n")


def parse(words: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="lpjmm", description="Find communities in networks, and predict their ties."
    )
    parser.add_argument("--version", action="version", version=f"lpjmm {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="command")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose)

    analysis = command("analyze", "Find communities, and write tables, plots and a report.")
    add_input(analysis)
    _add_extended_model(analysis)
    fitting = command("fit", "The same with one of the paper's models.")
    add_input(fitting)
    _add_paper_model(fitting)
    _add_report(command("report", "Write the report of a saved fit."))
    add_input(command("check", "Read and describe the input without fitting."))
    command("setup", "Get Stan and compile the models.")
    command("example", "Write a small made-up network to try.").add_argument(
        "folder", nargs="?", type=Path, default=Path("example"), help="default: example"
    )
    return parser.parse_args(words)


def _add_paper_model(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("model").add_argument
    add("--model", choices=MODELS, default="lpjmm", help="default: %(default)s")
    _add_counts(add, fit, groups="the most groups that you would accept", dims="latent dimensions")
    _add_shared(parser, add, fit)


def _add_extended_model(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("model").add_argument
    listing: dict[str, Any] = {
        "type": comma_list,
        "action": "extend",
        "default": [],
        "metavar": "A,B",
    }
    add(
        "--covariates",
        help="columns whose effects to estimate; last in a list, NAME=A,B has one for each wave",
        **listing | {"action": "append"},
    )
    add("--categories", help="the same, for columns whose numbers are codes", **listing)
    add(
        "--pair-covariate",
        type=_named_file,
        action="append",
        default=[],
        metavar="NAME=FILE",
        help="a CSV matrix with the nodes' ids along both sides",
    )
    _add_counts(
        add,
        analyze,
        groups="the most communities that you would accept; no limit by default",
        dims="latent dimensions; chosen from the network by default",
    )
    for name, meaning in _WITHOUT.items():
        add(f"--no-{name.replace('_', '-')}", action="store_false", dest=name, help=meaning)
    add("--layer-maps", action="store_true", help="give each layer positions of its own")
    add("--waves", action="store_true", help="the layers are waves, in time order")
    add("--quick", action="store_true", help="rough answers from two very short chains")
    _add_outcomes(parser)
    _add_shared(parser, add, analyze)


def _add_outcomes(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("outcomes").add_argument
    listing: dict[str, Any] = {"type": comma_list, "action": "append", "default": []}
    add(
        "--outcome",
        metavar="NAME=A,B",
        help="a column to model given the network, or a name with one for each wave; repeatable",
        **listing,
    )
    add(
        "--predictors", metavar="A,B", help="other columns that may explain the outcomes", **listing
    )
    add(
        "--kinds",
        type=assignments,
        default={},
        metavar="NAME=KIND,...",
        help="number, positive, binary or ordered; for a predictor, number or category",
    )


def _add_shared(parser: argparse.ArgumentParser, add: Adder, function: Callable[..., Any]) -> None:
    add("--priors", type=assignments, default={}, metavar="NAME=VALUE,...", help="see lpjmm.Priors")
    add(
        "--no-standardize",
        action="store_false",
        dest="standardize",
        help="keep the attribute's scale",
    )
    add(
        "--approximate",
        action=argparse.BooleanOptionalAction,
        help="use the approximations for large networks; chosen by size by default",
    )

    add = parser.add_argument_group("sampling").add_argument
    _add_counts(
        add,
        function,
        chains="independent chains",
        warmup="warm-up iterations a chain",
        draws="draws kept from each chain, or 'enough' to stop as soon as the checks pass",
        thin="iterations for each kept draw, which fixes the run's length",
        seed="random by default, and printed",
        cores="all by default",
    )
    add("--max-minutes", type=float, metavar="M", help="how long a run may go on while checks fail")
    _add_output(parser)


def _add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--out", type=Path, default=Path("results"), metavar="FOLDER", help="default: results")
    add("--overwrite", action="store_true", help=_OVERWRITE)
    add(
        "--pseudonyms",
        action="store_true",
        help="replace the ids in every file, and write the key beside the folder",
    )
    _add_contents(add)


def _add_contents(add: Adder) -> None:
    add(
        "--describe",
        type=comma_list,
        action="extend",
        metavar="A,B",
        help="columns of the node table that the files may hold besides the model's own, or 'all'",
    )
    add("--quiet", action="store_false", dest="progress", help="show no progress")
    add(
        "--figures",
        type=_figure_formats,
        default=["png"],
        metavar="png,pdf,svg",
        help="the figures' formats; PDF and SVG have a journal's widths; default: png",
    )


def _figure_formats(text: str) -> list[str]:
    kinds = [*dict.fromkeys(comma_list(text.lower()))]
    if not {*kinds} <= {"png", "pdf", "svg"}:
        raise argparse.ArgumentTypeError(f"expected some of png,pdf,svg; got {text!r}")
    return kinds


def _add_report(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("saved", type=Path, metavar="FIT", help="a saved fit, such as results/fit.nc")
    add(
        "--out",
        type=Path,
        metavar="PATH",
        help="a .html file, or a folder for the tables and plots too; default: report.html "
        "beside the fit",
    )
    add("--overwrite", action="store_true", help=_OVERWRITE)
    _add_contents(add)
    _add_outcomes(parser)
    add(
        "--literal",
        type=comma_list,
        metavar="A,B",
        help="an outcome's real values that look like codes",
    )


def _add_counts(add: Adder, function: Callable[..., Any], **meanings: str) -> None:
    for name, meaning in meanings.items():
        default = inspect.signature(function).parameters[name].default
        note = "" if default is None else "; default: %(default)s"
        kind = draws if name == "draws" else int
        add(f"--{name}", type=kind, metavar="N", default=default, help=meaning + note)


def draws(text: str) -> int | str:
    return text if text == "enough" else int(text)


def _named_file(text: str) -> tuple[str, Path]:
    name, equals, file = text.partition("=")
    if not (name and equals and file):
        raise argparse.ArgumentTypeError(f"expected NAME=FILE; got {text!r}")
    return name, Path(file)
