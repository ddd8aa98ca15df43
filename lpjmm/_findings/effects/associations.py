"""The overall association of ties with node columns. It rests on the data alone, not on a fit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import ndtr, ndtri

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._findings.effects.table import as_table
from lpjmm._model import contrasts
from lpjmm._model.contrasts import Contrast
from lpjmm._model.covariates import Covariate
from lpjmm._model.main_effects import node_features, roles_of
from lpjmm._network.network import Network, possible_pairs
from lpjmm._summaries.pair_regression import Regression, regress

_MOST_PAIRS = 200_000  # of the ties, and of the others. A sample of this many stands for more
_MOST_CELLS = 20_000_000  # of the design
_FEWEST_NODES = 8
_MOST_TERMS = 300

# A contrast, its column of the design, and the two values of each column that it sets.
_Term = tuple[Contrast, int, dict[int, tuple[float, float]]]


def associations(network: Network, columns: Sequence[Covariate]) -> pd.DataFrame:
    """Pairs for which some column is not known are left out."""
    if not columns:
        return as_table([])
    usable, rows = usable_pairs(network, columns), []
    for layer, ties, cells, directed in zip(
        network.layers, network.adjacency, usable, network.directed, strict=True
    ):
        if (cells | cells.T).any(axis=0).sum() < _FEWEST_NODES:
            raise InputError(
                f"In layer {layer!r}, fewer than {_FEWEST_NODES} nodes have observed pairs and a "
                f"value of each of {some([column.name for column in columns])}. Ask for fewer "
                "columns at once."
            )
        rows += _of_layer(layer, ties == 1, cells, directed, columns)
    return as_table(rows)


def usable_pairs(network: Network, columns: Sequence[Covariate]) -> Bools:
    usable = possible_pairs(network) & ~np.isnan(network.adjacency)
    for column in columns:
        known = ~column.gaps
        usable &= known if column.kind == "pairs" else known[:, None] & known
    return usable


def _of_layer(
    layer: str, tied: Bools, cells: Bools, directed: bool, columns: Sequence[Covariate]
) -> list[list[object]]:
    features = [feature for column in columns for feature in node_features(column)]
    roles = roles_of(directed)
    if (count := len(columns) + len(features) * len(roles)) > _MOST_TERMS:
        raise InputError(
            f"These columns make {count} terms, and the limit is {_MOST_TERMS}. Ask for fewer."
        )
    ends, weights = _pairs(tied, cells, min(_MOST_PAIRS, _MOST_CELLS // (2 * count)))
    design: list[Floats] = [np.ones(len(weights))]
    units = [1.0]
    terms: list[_Term] = []
    for column in (column for column in columns if column.is_paired):
        contrast = contrasts.of_similarity(column)
        terms.append((contrast, len(design), {len(design): contrast.ends}))
        design.append(column.feature(*ends))
        units.append(column.unit)
    first = len(design)
    for place, feature in enumerate(features):
        for side, role in enumerate(roles):
            settings = contrasts.settings_of(features, place).items()
            values = {first + other * len(roles) + side: pair for other, pair in settings}
            terms.append((contrasts.of_main_effect(feature, role), len(design), values))
            at_ends = feature.values[ends]
            design.append(at_ends[side] if directed else at_ends.sum(axis=0))
            units.append(feature.column.unit)

    table, scale = np.column_stack(design), np.array(units)
    found = regress(table / scale, tied[*ends], weights, ends)
    found = Regression(
        found.coefficients / scale, found.covariance / np.outer(scale, scale), found.reach
    )
    rows = []
    for contrast, place, values in terms:
        kept = np.zeros((len(weights), len(values)))
        if contrast.kind == "activity":  # one node changes, and the other, either one, stays
            other = ends[np.arange(len(weights)) % 2, np.arange(len(weights))]
            kept = np.column_stack([features[n - first].values[other] for n in values])
        sides = [kept + np.array(side) for side in zip(*values.values(), strict=True)]
        figures = _figures(found, place, table, [*values], sides, weights / weights.sum())
        rows.append(contrast.row(layer, figures))
    return rows


def _pairs(tied: Bools, cells: Bools, most: int) -> tuple[Ints, Floats]:
    """The pairs' ends, and how many each stands for."""
    rng, places, weights = np.random.default_rng(0), [], []  # so every fit gives the same answer
    for kind in (tied & cells, ~tied & cells):
        found = np.flatnonzero(kind)
        places.append(found if len(found) <= most else rng.choice(found, most, replace=False))
        weights.append(np.full(len(places[-1]), max(1, len(found) / most)))
    return np.array(np.divmod(np.concatenate(places), len(cells))), np.concatenate(weights)


def _figures(
    found: Regression,
    place: int,
    design: Floats,
    set_: list[int],
    sides: list[Floats],
    shares: Floats,
) -> list[float]:
    """The coefficient and the change in probability, with intervals. The columns `set_` of the
    design take the values of each of the `sides` in turn."""
    slope, margin = found.coefficients[place], found.margins[place]

    def predictors(coefficients: Floats) -> list[Floats]:
        actual = design @ coefficients
        return [actual + (side - design[:, set_]) @ coefficients[set_] for side in sides]

    # Each bound is the change at the coefficient's own bound, with the others following it. So the
    # two intervals always agree about zero.
    along = found.covariance[place] / found.covariance[place, place]
    etas = [predictors(found.coefficients + step * along) for step in (-margin, 0, margin)]
    low, middle, high = ([float(shares @ ndtr(eta)) for eta in pair] for pair in etas)
    change, signs = middle[1] - middle[0], np.sign([slope - margin, slope + margin])
    bounds = signs * np.maximum(np.abs([low[1] - low[0], high[1] - high[0]]), 1e-100)

    # What the others do apart from it scales the change, and widens the bounds on a log scale.
    gradient = np.zeros(len(along))
    for sign, side, eta in zip((-1, 1), sides, etas[1], strict=True):
        density = shares * stats.norm.pdf(eta)
        part = density @ design
        part[set_] = density @ side
        gradient += sign * part
    apart = found.covariance - np.outer(along, found.covariance[place])
    spread = (
        ndtri(0.975) * max(float(gradient @ apart @ gradient), 0) ** 0.5 / max(abs(change), 1e-100)
    )
    for end in np.flatnonzero(bounds * change > 0):
        outward = np.sign(change) * (2 * end - 1)
        distance = np.hypot(np.log(bounds[end] / change), min(spread, 3))
        bounds[end] = np.clip(change * np.exp(outward * min(distance, 500)), -1, 1)
    return [slope, slope - margin, slope + margin, *middle, change, *bounds]
