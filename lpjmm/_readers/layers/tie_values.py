"""What the value of a pair says: tie or not, how strong, missing or impossible."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Bools, Floats
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.options import Options
from lpjmm._readers.tables.numbers import numeric_codes, parse_numbers

# Values are finite or NaN (missing), which leaves the infinities for the two other states.
IMPOSSIBLE = -np.inf
UNWEIGHED = np.inf  # a tie whose weight is not given

_USE_OF_WEIGHTS = "fit uses only the ties; analyze also uses the order of their weights."


def tie_values(
    cells: Sequence[str],
    options: Options,
    where: Callable[[int], str],
    separator: str | None = None,
    decimal: str | None = None,
) -> Floats:
    """Parse the values of pairs. `decimal` is the mark to assume if the options give none."""
    marks = {code.casefold() for code in options.impossible}
    marked = {cell for cell in set(cells if marks else ()) if cell.casefold() in marks}
    values = parse_numbers(
        cells,
        codes=(*options.missing, *marked),
        decimal=options.decimal or decimal,
        separator=separator,
        where=where,
        advice="If it marks a missing pair, list it in the option missing.",
    )
    if marked:
        values[np.fromiter(map(marked.__contains__, cells), bool, len(cells))] = IMPOSSIBLE
    for code in numeric_codes(options.impossible):
        values[values == code] = IMPOSSIBLE
    return values


def listed_values(
    cells: Sequence[str],
    options: Options,
    where: Callable[[int], str],
    separator: str | None = None,
) -> Floats:
    """The weights of listed pairs, where an empty cell is a tie of unknown weight."""
    values = tie_values(cells, options, where, separator)
    if "" not in options.codes:
        values[np.fromiter((not cell for cell in cells), bool, len(cells))] = UNWEIGHED
    return values


def is_valued(values: Floats) -> bool:
    return bool((np.isfinite(values) & (values != 0) & (values != 1)).any())


def to_ties(values: Floats, layer: RawLayer, name: str, options: Options, notes: Notes) -> Floats:
    """Turn values into 0, 1 and NaN."""
    known, unweighed = np.isfinite(values), values == UNWEIGHED
    if options.threshold is not None:
        _report_threshold(values[known], options.threshold, layer, name, notes)
        if unweighed.any():
            notes.warn(
                f"Layer {name!r}: {unweighed.sum()} pair(s) have no weight to compare with the "
                "threshold, so they are missing."
            )
        return _ties(values >= options.threshold, known)
    if is_valued(values):
        _accept_as_weights(values[known & (values != 0) & (values != 1)], layer, name, notes)
    if unweighed.any():
        notes.warn(
            f"Layer {name!r}: {unweighed.sum()} pair(s) listed without a weight are ties of "
            "unknown weight. If they are missing pairs, put '' in the option missing."
        )
    return _ties(values > 0, known | unweighed)


def _report_threshold(
    values: Floats, threshold: float, layer: RawLayer, name: str, notes: Notes
) -> None:
    if not len(values):
        return
    use = f" {_USE_OF_WEIGHTS}" if is_valued(values) else ""
    notes.say(
        f"Layer {name!r} has values from {values.min():.4g} to {values.max():.4g}, and values of "
        f"at least {threshold:g} are ties.{use}"
    )
    if dropped := int(((values > 0) & (values < threshold)).sum()):
        notes.warn(
            f"Layer {name!r}: the threshold drops {dropped} of the {(values > 0).sum()} "
            f"{'rows' if layer.matrix is None else 'cells'} whose value is above 0."
        )
    if threshold <= 0 and (zeros := int((values == 0).sum())):
        notes.warn(
            f"Layer {name!r}: the threshold makes ties of {zeros} pair(s) with the value 0. To "
            f"keep only those above 0, set it to {values[values > 0].min(initial=values.max()):g}."
        )


def _ties(tied: Bools, known: Bools) -> Any:
    ties = tied.astype(np.float32)  # exact for 0, 1 and NaN, in half the memory
    ties[~known] = np.nan
    return ties


def _accept_as_weights(odd: Floats, layer: RawLayer, name: str, notes: Notes) -> None:
    odd = np.unique(odd)
    listed = some([int(value) if value.is_integer() else value for value in odd.tolist()])
    if not layer.weighted:
        coded = " If they are codes, as 1 for yes and 2 for no, set the option answers."
        raise InputError(
            f"{layer.origin} has values other than 0 and 1 in layer {name!r}: {listed}. If they "
            "mark missing or impossible pairs, list them in the option missing or impossible; if "
            "they are weights, set the option threshold to the least that makes a tie."
            + coded * (layer.answered is not None)
            + " If those below 0 are ties of dislike, set the option negative." * int(odd[0] < 0)
        )
    if odd[0] < 0:
        raise InputError(
            f"{layer.origin} has negative weights in layer {name!r}: {listed}. If they are ties of "
            "dislike, set the option negative. Otherwise list codes in the option missing, or set "
            "the option threshold to the least weight that makes a tie."
        )
    notes.warn(
        f"{layer.origin}: every weight above 0 ({listed}) is a tie; the options threshold and "
        f"missing change that. {_USE_OF_WEIGHTS}"
    )
