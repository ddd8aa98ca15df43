"""How much each overall association differs between two layers."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd
from scipy import stats

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import warn
from lpjmm._findings.effects.regressions import Estimate
from lpjmm._network.network import Network, layer_index

Compared = tuple[str, str, float, float, list[float]]  # the row, with the difference's interval
_COLUMNS = ["term", "kind", "first", "second", "difference", "difference_q2.5", "difference_q97.5"]


def difference(first: Estimate, second: Estimate) -> list[float]:
    """With its 95% interval. The same nodes lie behind both, which the jackknife allows for."""
    variance = abs(first.variance + second.variance - 2 * float(first.moves @ second.moves))
    margin = stats.t.ppf(0.975, min(first.freedom, second.freedom)) * variance**0.5
    return [*(first.figures[0] - second.figures[0] + np.array([0, -margin, margin]))]


def counterparts(
    found: Sequence[Estimate], first: str, second: str
) -> Iterator[tuple[Estimate, Estimate]]:
    others = {
        (one.contrast.name, one.contrast.kind): one for one in found if one.ties.name == second
    }
    for one in found:
        if one.ties.name == first and (other := others.get((one.contrast.name, one.contrast.kind))):
            yield one, other


def compared(
    found: Sequence[Estimate], first: str, second: str
) -> tuple[list[Compared], list[str]]:
    """With the terms that only one of the layers has."""
    rows = [
        (
            one.contrast.name,
            one.contrast.kind,
            one.figures[0],
            other.figures[0],
            difference(one, other),
        )
        for one, other in counterparts(found, first, second)
    ]
    terms = (one.contrast.name for one in found if one.layer in (first, second))
    return rows, [name for name in terms if name not in {row[0] for row in rows}]


def layer_differences(
    network: Network,
    compare: Callable[[str, str], tuple[list[Compared], list[str]]],
    first: int | str,
    second: int | str,
) -> pd.DataFrame:
    if len(network.layers) < 2:
        raise InputError("This network has one layer, so there are no layers to compare.")
    both = [network.layers[layer_index(network, layer)] for layer in (first, second)]
    if both[0] == both[1]:
        raise InputError(f"Give two different layers; they are {some(network.layers, 12)}.")
    rows, unmatched = compare(*both)
    if not rows:
        raise InputError(
            "These layers have no effect in common. Give the network an attribute, or give analyze "
            "covariates."
        )
    table = pd.DataFrame([[*row[:4], *row[4]] for row in rows], columns=_COLUMNS).set_index("term")
    if unmatched:
        warn(
            f"Only one of the two layers has {some(unmatched)}, which cannot be compared.",
            UserWarning,
        )
    return table
