"""Whether nodes that were alike in an outcome are likelier to be tied a wave later.

Influence makes partners alike, and partners stay tied. So likeness is judged beyond the pair's
earlier ties, their shared partners, and how near they lay on the early map.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import ndtri

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._network.layer import among
from lpjmm._observed.check import Check, beats_shuffles
from lpjmm._outcomes.outcome import Outcome
from lpjmm._outcomes.question import Question
from lpjmm._outcomes.waves import COARSE
from lpjmm._summaries.pair_regression import regress

_PAIRS_A_NODE, _FEWEST_PAIRS = 40, 25_000  # that are sampled of each sort, in a site and step
_WALKS, _MOST_PATTERNS = (2, 8, 32), 60  # steps of a random walk; and what it is worked out from
_FEWEST_EVENTS = 5


@dataclass(frozen=True, eq=False)
class Pairs:
    """A row stands for `weights` pairs. The first column of the `design` is their likeness."""

    wave: Ints
    ends: Ints
    weights: Floats
    design: Floats
    was_tied: Bools
    is_tied: Bools


class Selection:
    def __init__(self, question: Question, outcome: Outcome, seed: int) -> None:
        self._question, self._outcome, self._rng = question, outcome, np.random.default_rng(seed)
        waves = question.waves
        found = [
            self._pairs(wave, site)
            for wave in outcome.asked
            for site, nodes in enumerate(waves.sites)
            if wave + 1 < waves.count and (~np.isnan(outcome.values[wave, nodes])).sum() > 1
        ]
        self.pairs = Pairs(
            *map(np.concatenate, zip(*(vars(one).values() for one in found), strict=True))
        )

    def row(self) -> dict[str, float]:
        """The probit coefficient of being one unit closer: for all ties, new ones and kept ones."""
        was_tied, row = self.pairs.was_tied, dict[str, float]()
        for name, rows in (
            ("coefficient", was_tied | True),
            ("new", ~was_tied),
            ("kept", was_tied),
        ):
            middle, margin = np.array(self._estimate(rows)) / self._outcome.spread
            row |= {name: middle, f"{name}_q2.5": middle - margin, f"{name}_q97.5": middle + margin}
        return row

    def _estimate(self, rows: Bools) -> tuple[float, float]:
        pairs = self.pairs
        tied, weights = pairs.is_tied[rows], pairs.weights[rows]
        if min(tied.sum(), (~tied).sum()) < _FEWEST_EVENTS:
            return np.nan, np.nan
        design = pairs.design[rows]
        steps = [pairs.wave[rows] == wave for wave in np.unique(pairs.wave[rows])]
        design = np.column_stack([design - np.average(design, 0, weights), *steps])
        found = regress(design, tied, weights, pairs.ends[rows], self._question.waves.size)
        return found.coefficients[0], found.margins[0]

    def _pairs(self, wave: int, site: int) -> Pairs:
        waves, nodes = self._question.waves, self._question.waves.sites[site]
        values = self._outcome.standard[wave, nodes]
        before, after = (waves.named[n][nodes][:, nodes] for n in (wave, wave + 1))
        so_far, partners = waves.so_far(wave, site), (before + before.T).sign()
        shared = partners @ partners
        cells, weights = self._sample(len(nodes), [after, so_far, shared])
        i, j = np.divmod(cells, len(nodes))
        usable = ~np.isnan(values[i] + values[j]) & (waves.directed | (i < j))
        for n in (wave, wave + 1):
            usable &= waves.is_observed(n, nodes[i] * waves.size + nodes[j])
        i, j, weights = i[usable], j[usable], weights[usable]
        was, back, ever, common, is_tied = (
            _at(matrix, i, j) for matrix in (before, before.T, so_far, shared, after)
        )
        sent, received = np.log1p(before.sum(axis=1)), np.log1p(before.sum(axis=0))
        density = ndtri((weights @ is_tied + 0.5) / (weights.sum() + 1))
        columns = [
            -abs(values[i] - values[j]),
            *(was, back, was * back, ever - was - back, np.log1p(common), was * np.log1p(common)),
            *(values[i], values[j], abs(values[i]), abs(values[j])),
            *(sent[i], received[j], np.full(len(i), density)),
            *self._nearness(wave, site, values, i, j),
        ]
        for predictor in self._question.predictors:
            own = predictor.in_layer(waves.wave_of.index(wave))
            columns.append(np.nan_to_num(own.feature(nodes[i], nodes[j]) / own.unit))
        ends = np.c_[nodes[i], nodes[j]]
        return Pairs(
            np.full(len(i), wave), ends, weights, np.array(columns).T, was > 0, is_tied > 0
        )

    def _nearness(self, wave: int, site: int, values: Floats, i: Ints, j: Ints) -> list[Floats]:
        """On the early map, and in the part of the outcome that is smooth on it."""
        early, known = self._question.waves.early_map(wave, site), ~np.isnan(values)
        basis, smooth = early.basis(known, COARSE), np.zeros(len(values))
        smooth[known] = basis @ (values[known] @ basis)
        found: list[Floats] = [-abs(smooth[i] - smooth[j])]
        patterns = (early.patterns - early.patterns.mean(axis=0))[:, :_MOST_PATTERNS]
        for steps in _WALKS:
            places = patterns * ((1 + early.smoothness[:_MOST_PATTERNS]) / 2) ** steps
            places /= np.linalg.norm(places, axis=1, keepdims=True) + 1e-9
            found.append(np.einsum("pk,pk->p", places[i], places[j]))
        return found

    def _sample(self, size: int, sorts: list[sparse.csr_array]) -> tuple[Ints, Floats]:
        """Cells of each sort in turn and then of the rest, with how many each stands for."""
        most, taken = max(_PAIRS_A_NODE * size, _FEWEST_PAIRS), np.zeros(0, int)
        cells, weights = [], []
        for sort in [*sorts, None]:
            every = size**2 if sort is None else np.ravel_multi_index(sort.nonzero(), sort.shape)
            count = size**2 if sort is None else np.size(every)
            drawn = self._rng.choice(every, min(most, count), replace=False)
            cells.append(drawn[~among(drawn, taken)])
            weights.append(np.full(len(cells[-1]), max(count / most, 1)))
            taken = taken if sort is None else np.union1d(taken, every)
        return np.concatenate(cells), np.concatenate(weights)

    def check(self, direction: int, level: float) -> Check:
        """With no model: among pairs that were tied, or were not, are the later ties more alike?"""
        pairs, waves = self.pairs, self._question.waves
        values = self._outcome.standard.ravel()
        ends = pairs.wave[:, None] * waves.size + pairs.ends
        strata = np.arange(waves.count).repeat(waves.size) * waves.size + np.tile(
            waves.site_of, waves.count
        )
        sort = np.unique(2 * strata[ends[:, 0]] + pairs.was_tied, return_inverse=True)[1]
        rates = np.bincount(sort, pairs.weights * pairs.is_tied) / np.bincount(sort, pairs.weights)
        excess = pairs.weights * (pairs.is_tied - rates[sort])

        def likeness(order: Ints) -> float:
            shuffled = values[order]
            return -direction * float(excess @ abs(shuffled[ends[:, 0]] - shuffled[ends[:, 1]]))

        gap = -pairs.design[:, 0] * self._outcome.spread
        tied, untied = (
            gap[rows] @ pairs.weights[rows] / max(pairs.weights[rows].sum(), 1)
            for rows in (pairs.is_tied, ~pairs.is_tied)
        )
        return Check(
            beats_shuffles(likeness, 2 * strata + np.isnan(values), level),
            f"Pairs that were tied had been {tied:.3g} apart a wave before, and others "
            f"{untied:.3g}. Among pairs with the same earlier tie, the gap is beyond shuffles.",
        )


def _at(matrix: sparse.sparray, i: Ints, j: Ints) -> Floats:
    return np.asarray(sparse.csr_array(matrix)[i, j], float) if len(i) else np.zeros(0)
