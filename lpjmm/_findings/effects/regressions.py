"""One layer's regressions of ties on columns: for similarity, and for main effects."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import ndtr, ndtri

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._model import contrasts
from lpjmm._model.contrasts import Contrast
from lpjmm._model.covariates import Covariate
from lpjmm._model.main_effects import NodeFeature, roles_of
from lpjmm._network.layer import runs_of
from lpjmm._observed.ties import Ties
from lpjmm._summaries.pair_regression import Regression, regress

_MOST_PAIRS = 200_000  # of the ties, and of the others. A sample of this many stands for more
_MOST_CELLS = 20_000_000  # of the design
_FEWEST_VALUES = 10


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
    def layer(self) -> str:
        return self.ties.name

    @property
    def cut(self) -> float | None:
        return self.ties.cut

    @property
    def direction(self) -> int:
        """0 unless the 95% interval leaves out zero."""
        return int(self.figures[1] > 0) - int(self.figures[2] < 0)


def similarities(
    ties: Ties, cells: Bools, paired: Sequence[Covariate], features: Sequence[NodeFeature]
) -> Iterator[Estimate]:
    design = _Design(ties, cells, features, 3 * len(paired))
    places = []
    for column in paired:
        values = column.feature(*design.ends)
        places.append(design.add(values, column.unit))
        if column.kind != "category":
            # Activity that is curved in a number resembles being near to all others in it.
            means = (
                means_by_node(values, design.ends, design.weights, ties.directed)
                if ties.pairs.is_all or column.kind == "pairs"
                else _mean_gaps(column.values, design.ends, ties.parts)
            )
            design.add_roles(means, column.unit)
    design.fit(cautious=True)
    for column, place in zip(paired, places, strict=True):
        contrast = contrasts.of_similarity(column)
        yield design.estimate(column, contrast, place, {place: contrast.ends})


def main_effects(ties: Ties, cells: Bools, features: list[NodeFeature]) -> Iterator[Estimate]:
    design, roles = _Design(ties, cells, features, len(features)), roles_of(ties.directed)
    for feature in features:
        if feature.reference is None and (remote := remoteness(feature.column.values)).any():
            design.add_roles(remote[design.ends], 1)
    design.fit(cautious=False)
    pairs = np.arange(len(design.weights))
    other = design.ends[pairs % 2, pairs]
    for number, feature in enumerate(features):
        settings = contrasts.settings_of(features, number)
        # Without direction one node changes, and the other, either one, stays.
        kept = np.column_stack([features[n].values[other] for n in settings]) * (not ties.directed)
        for side, role in enumerate(roles):
            values = {design.places[n] + side: pair for n, pair in settings.items()}
            contrast, place = contrasts.of_main_effect(feature, role), design.places[number] + side
            found = design.estimate(feature.column, contrast, place, values, kept)
            yield replace(found, feature=feature)


class _Design:
    """It starts with an intercept and, the `features`, at their `places`. `more` terms follow."""

    def __init__(
        self, ties: Ties, cells: Bools, features: Sequence[NodeFeature], more: int
    ) -> None:
        most = min(_MOST_PAIRS, _MOST_CELLS // (2 * (more + len(features) * (1 + ties.directed))))
        self._ties, self._cells = ties, cells
        self._places, self.weights = sampled_pairs(ties, cells, most)
        self.ends = ties.pairs.ends[:, self._places]
        self._terms: list[Floats] = [np.ones(len(self.weights))]
        self._units = [1.0]
        self.places = [self.add_roles(one.values[self.ends], one.column.unit) for one in features]

    def add(self, values: Floats, unit: float) -> int:
        """Returns its place. The prior refers to the `unit`."""
        self._terms.append(values)
        self._units.append(unit)
        return len(self._terms) - 1

    def add_roles(self, at_ends: Floats, unit: float) -> int:
        roles = at_ends if self._ties.directed else [at_ends.sum(axis=0)]
        return min([self.add(values, unit) for values in roles])

    def fit(self, cautious: bool) -> None:
        tied, parts = self._ties.tied[self._places], self._ties.parts[self.ends[0]]
        for values in _part_terms(
            np.column_stack(self._terms) / self._units, tied, self.weights, parts
        ).T:
            self.add(values, 1)
        self._table, scale = np.column_stack(self._terms), np.array(self._units)
        found = regress(
            self._table / scale, tied, self.weights, self.ends, self._ties.pairs.size, cautious
        )
        covariance = found.covariance / np.outer(scale, scale)
        self._found = Regression(
            found.coefficients / scale, covariance, found.freedom, found.moves / scale
        )

    def estimate(
        self,
        column: Covariate,
        contrast: Contrast,
        place: int,
        values: dict[int, tuple[float, float]],
        kept: Floats | float = 0.0,
    ) -> Estimate:
        """The contrast gives some terms two `values` each, on top of what is `kept`."""
        found, shares = self._found, self.weights / self.weights.sum()
        sides = [
            kept + np.tile(side, (len(shares), 1)) for side in np.transpose([*values.values()])
        ]
        figures = _figures(found, place, self._table, [*values], sides, shares)
        spread = found.covariance[place, place], found.freedom[place], found.moves[:, place]
        return Estimate(self._ties, self._cells, column, contrast, figures, *spread)


def remoteness(values: Floats) -> Floats:
    """How far a value's rank is from the middle. A hump in activity, as homophily gives, would
    otherwise blur the slope. With few distinct values it could take the slope's place."""
    ranks = pd.Series(values).rank()
    scores = np.abs(ndtri(ranks / (ranks.count() + 1))).to_numpy()
    return np.nan_to_num(scores - np.nanmean(scores)) * (ranks.nunique() >= _FEWEST_VALUES)


def means_by_node(values: Floats, ends: Ints, weights: Floats, directed: bool) -> Floats:
    """For each pair, the mean value over the pairs of each of its two nodes."""
    nodes = ends + np.c_[[0, (ends.max() + 1) * directed]]
    sums, counts = (np.bincount(nodes.ravel(), np.tile(w, 2)) for w in (weights * values, weights))
    return sums[nodes] / counts[nodes] - np.average(values, weights=weights)


def _mean_gaps(values: Floats, ends: Ints, parts: Ints) -> Floats:
    """The same for a number, over all nodes of the part. Among a node's few sampled pairs, each
    would tell its own value."""
    means = np.zeros(len(values))
    for nodes in runs_of(parts, parts.max() + 1):
        nodes = nodes[values[nodes].argsort()[: np.isfinite(values[nodes]).sum()]]
        own, below = values[nodes] - values[nodes[:1]], np.arange(len(nodes))
        sums = own * (2 * below + 2 - len(own)) + own.sum() - 2 * own.cumsum()
        means[nodes] = sums / max(len(own) - 1, 1)
    return means[ends] - means[ends].mean()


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


def sampled_pairs(ties: Ties, cells: Bools, most: int) -> tuple[Ints, Floats]:
    """Their places among the layer's pairs, and how many each stands for."""
    rng, places, weights = np.random.default_rng(0), [], []  # so every fit gives the same answer
    for kind in (ties.tied & cells, ~ties.tied & cells):
        found = np.flatnonzero(kind)
        places.append(found if len(found) <= most else rng.choice(found, most, replace=False))
        weights.append(ties.pairs.weights[places[-1]].astype(float) * max(1, len(found) / most))
    return np.concatenate(places), np.concatenate(weights)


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
