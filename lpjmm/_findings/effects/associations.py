"""The overall association of ties with node columns. It rests on the data alone, not on a fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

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
from lpjmm._model.main_effects import NodeFeature, node_features, roles_of
from lpjmm._observed.observed import Observed
from lpjmm._observed.ties import Ties
from lpjmm._summaries.pair_regression import Regression, regress

_MOST_PAIRS = 200_000  # of the ties, and of the others. A sample of this many stands for more
_MOST_CELLS = 20_000_000  # of the design
_FEWEST_NODES, _FEWEST_WEIGHTS = 8, 30
_FEWEST_VALUES, _MOST_TERMS = 10, 300


@dataclass(frozen=True, eq=False)
class Estimate:
    """One row of the table. `cells` are the pairs that it rests on."""

    ties: Ties
    cells: Bools
    column: Covariate
    contrast: Contrast
    figures: list[float]
    variance: float
    freedom: float
    moves: Floats  # without each node
    feature: NodeFeature | None = None  # of a main effect

    @property
    def direction(self) -> int:
        """0 unless the 95% interval leaves out zero."""
        return int(self.figures[1] > 0) - int(self.figures[2] < 0)


def associations(found: Sequence[Estimate]) -> pd.DataFrame:
    table = as_table([one.contrast.row(one.ties.name, one.figures) for one in found])
    cuts = np.array([one.ties.cut for one in found], float)
    return table if np.isnan(cuts).all() else table.assign(weight_above=cuts)


def estimates(observed: Observed, columns: Sequence[Covariate]) -> list[Estimate]:
    """Pairs for which some column is not known are left out."""
    found: list[Estimate] = []
    for ties, stronger in zip(observed.layers, observed.stronger, strict=True) if columns else ():
        cells = usable_pairs(ties, columns)
        if (cells | cells.T).any(axis=0).sum() < _FEWEST_NODES:
            raise InputError(
                f"In layer {ties.name!r}, fewer than {_FEWEST_NODES} nodes have observed pairs and "
                f"a value of each of {some([column.name for column in columns])}. Ask for fewer "
                "columns at once."
            )
        found += _of_layer(ties, cells, columns)
        if stronger and (weighed := usable_pairs(stronger, columns)).sum() >= _FEWEST_WEIGHTS:
            for one in _of_layer(stronger, weighed, columns, with_mains=False):
                named = replace(one.contrast, name=f"{one.column.name} (weight)", kind="weight")
                found.append(replace(one, contrast=named))
    return found


def of_other_ties(observed: Observed, waves: bool) -> Iterator[Estimate]:
    """The same for the tie back, and for the tie in the wave before."""
    for number, ties in enumerate(observed.layers):
        earlier = observed.layers[number - 1]
        terms = [("reciprocity", "reciprocity", ties.tied.T, ties.seen.T)] * ties.directed
        terms += [("earlier tie", "persistence", earlier.tied, earlier.seen)] * (
            waves and number > 0
        )
        for name, kind, other, known in terms:
            cells = ties.once(ties.inside & known)
            if all(0 < marks[cells].sum() < cells.sum() for marks in (other, ties.tied)):
                column = Covariate(name, "pairs", np.where(cells, other, np.float32("nan")))
                (found,) = _regressed(ties, cells, [column], [column], [])
                yield replace(found, contrast=replace(found.contrast, kind=kind))


def usable_pairs(ties: Ties, columns: Sequence[Covariate]) -> Bools:
    usable = ties.once(ties.seen)
    for column in columns:
        known = ~column.gaps
        usable = usable & (known if column.kind == "pairs" else known[:, None] & known)
    return usable


def marks_parts(column: Covariate, parts: Ints) -> bool:
    """Whether there are separate parts, and it varies within none."""
    if column.kind == "pairs" or not parts.any():
        return False
    return bool(pd.Series(column.values).groupby(parts).nunique().max() <= 1)


def _of_layer(
    ties: Ties, cells: Bools, columns: Sequence[Covariate], with_mains: bool = True
) -> list[Estimate]:
    """Similarity is adjusted for main effects, but not these for it: a minority that keeps to
    itself would seem busy. Pairs are compared within a part, unless the column is the part.
    """
    between = [column for column in columns if marks_parts(column, ties.parts)]
    within = [column for column in columns if column not in between]
    alike: list[Estimate] = []
    mains: list[Estimate] = []
    whole = replace(ties, parts=0 * ties.parts)
    for layer, pairs, own in ((ties, cells & ties.inside, within), (whole, cells, between)):
        features = [feature for column in own for feature in node_features(column)]
        if (count := len(own) + len(features) * (1 + ties.directed)) > _MOST_TERMS:
            raise InputError(
                f"These columns make {count} terms, and the limit is {_MOST_TERMS}. Ask for fewer."
            )
        if paired := [column for column in own if column.is_paired and pairs.any()]:
            alike += _regressed(layer, pairs, own, paired, features)
        if features and with_mains and pairs.any():
            mains += _regressed(layer, pairs, own, [], features)
    return alike + mains


def _regressed(
    ties: Ties,
    cells: Bools,
    columns: Sequence[Covariate],
    paired: list[Covariate],
    features: list[NodeFeature],
) -> Iterator[Estimate]:
    """The rows of the `paired` columns or, if there are none, of the `features`."""
    roles, n_nodes = roles_of(ties.directed), len(cells)
    count = len(columns) + (len(features) + len(paired)) * len(roles)
    ends, weights = sampled_pairs(ties.tied, cells, min(_MOST_PAIRS, _MOST_CELLS // (2 * count)))

    def by_role(values: Floats) -> list[Floats]:
        return [*values] if ties.directed else [values.sum(axis=0)]

    design = [np.ones(len(weights)), *(column.feature(*ends) for column in paired)]
    design += [values for feature in features for values in by_role(feature.values[ends])]
    units = [1.0, *(c.unit for c in paired), *(f.column.unit for f in features for _ in roles)]
    for place, column in enumerate(paired, start=1):
        if column.kind != "category":
            # Activity that is curved in a number resembles being near to all others in it.
            design += by_role(_means_by_node(design[place], ends, weights, ties.directed))
            units += [column.unit] * len(roles)
    for feature in [] if paired else features:
        if feature.reference is None and (remote := _remoteness(feature.column.values)).any():
            design += by_role(remote[ends])
            units += [1.0] * len(roles)
    table = np.column_stack(design)
    by_part = _part_terms(table / units, ties.tied[*ends], weights, ties.parts[ends[0]])
    table, scale = np.c_[table, by_part], np.r_[units, np.ones(by_part.shape[1])]
    found = regress(table / scale, ties.tied[*ends], weights, ends, n_nodes, cautious=bool(paired))
    found = Regression(
        found.coefficients / scale,
        found.covariance / np.outer(scale, scale),
        found.freedom,
        found.moves / scale,
    )

    def estimate(
        column: Covariate,
        contrast: Contrast,
        place: int,
        values: dict[int, tuple[float, float]],
        kept: Floats | float = 0.0,
    ) -> Estimate:
        sides = [
            kept + np.tile(side, (len(weights), 1)) for side in zip(*values.values(), strict=True)
        ]
        figures = _figures(found, place, table, [*values], sides, weights / weights.sum())
        spread = found.covariance[place, place], found.freedom[place], found.moves[:, place]
        return Estimate(ties, cells, column, contrast, figures, *spread)

    for place, column in enumerate(paired, start=1):
        contrast = contrasts.of_similarity(column)
        yield estimate(column, contrast, place, {place: contrast.ends})
    other = ends[np.arange(len(weights)) % 2, np.arange(len(weights))]
    for number, feature in enumerate([] if paired else features):
        settings = contrasts.settings_of(features, number)
        # Without direction one node changes, and the other, either one, stays.
        kept = np.column_stack([features[n].values[other] for n in settings]) * (not ties.directed)
        for side, role in enumerate(roles):
            values = {1 + n * len(roles) + side: pair for n, pair in settings.items()}
            contrast, place = (
                contrasts.of_main_effect(feature, role),
                1 + number * len(roles) + side,
            )
            yield replace(estimate(feature.column, contrast, place, values, kept), feature=feature)


def _remoteness(values: Floats) -> Floats:
    """How far a value's rank is from the middle. A hump in activity, as homophily gives, would
    otherwise blur the slope. With few distinct values it could take the slope's place."""
    ranks = pd.Series(values).rank()
    scores = np.abs(ndtri(ranks / (ranks.count() + 1))).to_numpy()
    return np.nan_to_num(scores - np.nanmean(scores)) * (ranks.nunique() >= _FEWEST_VALUES)


def _means_by_node(values: Floats, ends: Ints, weights: Floats, directed: bool) -> Floats:
    """For each pair, the mean value over the pairs of each of its two nodes."""
    nodes = ends + np.c_[[0, (ends.max() + 1) * directed]]
    sums, counts = (np.bincount(nodes.ravel(), np.tile(w, 2)) for w in (weights * values, weights))
    return sums[nodes] / counts[nodes] - np.average(values, weights=weights)


def _part_terms(design: Floats, tied: Bools, weights: Floats, parts: Ints) -> Floats:
    """What an intercept for each part does, in no more columns than the design has: they span the
    parts' densities and their means of each term."""
    parts = np.unique(parts, return_inverse=True)[1]
    sizes = np.bincount(parts, weights)
    means = [np.bincount(parts, weights * column) / sizes for column in design.T[1:]]
    table = np.column_stack(
        [ndtri((np.bincount(parts, weights * tied) + 0.5) / (sizes + 1)), *means]
    )
    basis, lengths, _ = np.linalg.svd(table - table.mean(axis=0), full_matrices=False)
    return basis[:, lengths > 1e-8][parts] * len(sizes) ** 0.5


def sampled_pairs(tied: Bools, cells: Bools, most: int) -> tuple[Ints, Floats]:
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
