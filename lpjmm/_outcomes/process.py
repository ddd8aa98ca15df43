"""All outcomes' columns together, as one process over the fitted map."""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from lpjmm._base.types import Floats
from lpjmm._outcomes.features import as_matrix, features_of
from lpjmm._outcomes.question import Question
from lpjmm._outcomes.regression import Regression, of_unit_variance, stacked
from lpjmm._outcomes.sampler import Draws, Sampled
from lpjmm._summaries.thinning import spread_out

_LANDMARKS, _MOST_PATTERNS, _NODES_A_PATTERN = 400, 50, 3
_RANGE = 0.5  # of the mean distance
_REPLICATES = 400
_STATISTICS = ("spread", "skewness", "partners' likeness")


def patterns_of(positions: Floats) -> Floats:
    """Columns whose products give the covariance exp(-distance / range), averaged over the draws of
    `positions`. So nodes whose nearness is doubtful share less, and draws need no alignment."""
    size = positions.shape[1]
    marks = spread_out(size, _LANDMARKS)
    kernel = np.zeros((size, len(marks)))
    for draw in positions:
        distances = cdist(draw, draw[marks])
        kernel += np.exp(-distances / (_RANGE * distances.mean() + 1e-12)) / len(positions)
    variances, vectors = np.linalg.eigh(kernel[marks])
    features = kernel @ vectors / np.sqrt(np.maximum(variances, 1e-8))
    left, lengths, _ = np.linalg.svd(features - features.mean(axis=0), full_matrices=False)
    return (left * lengths)[:, : min(size // _NODES_A_PATTERN, _MOST_PATTERNS)]


class Process:
    """`columns` are (outcome, wave). Rows are the nodes, site by site."""

    def __init__(self, question: Question, positions: Floats) -> None:
        self._question, waves = question, question.waves
        # Numbers first: an answer before the last column needs a parameter for each node.
        self.columns = [(one, wave) for one in question.outcomes for wave in one.asked]
        self.columns.sort(key=lambda column: column[0].levels > 0)
        self._nodes = np.concatenate(waves.sites)
        self.features = features_of(question.predictors, self._nodes)
        self.regression = Regression(
            np.array([one.response[wave, self._nodes] for one, wave in self.columns]),
            [one.levels for one, _ in self.columns],
            as_matrix(self.features, waves.size),
            waves.site_of[self._nodes],
            of_unit_variance(stacked([patterns_of(positions[:, nodes]) for nodes in waves.sites])),
            waves.site_of[self._nodes],
        )

    def _on_the_map(self, draws: Draws, chain: int, draw: int) -> Floats:
        """What the map and the sites add, by (row, column)."""
        model, total = self.regression, np.zeros(self.regression.responses.T.shape)
        if width := model.patterns.shape[1]:
            weights = draws["weights"][chain, draw].reshape(-1, width, len(self.columns))
            total += np.einsum("nb,nbc->nc", model.patterns, weights[model.map_of])
        return total + (draws["site_levels"][chain, draw][model.site] if model.n_sites else 0)

    @staticmethod
    def _rest_root(draws: Draws) -> Floats:
        return draws["rest_sd"][..., None] * draws["rest_root"]

    def correlations(self, draws: Draws) -> dict[tuple[str, str], Floats]:
        """By (part, chain, draw): the whole, what follows the map, and the rest. Outcomes with
        waves are compared wave by wave, and the mean is taken."""
        if len(self._question.outcomes) < 2:
            return {}
        rest = (root := self._rest_root(draws)) @ root.swapaxes(-1, -2)
        smooth = np.zeros_like(rest)
        for place in np.ndindex(rest.shape[:2]):
            smooth[place] = np.cov(self._on_the_map(draws, *place).T)
        spreads = np.sqrt(np.einsum("...cc->...c", smooth + rest))
        parts = np.array([smooth + rest, smooth, rest]) / (
            spreads[..., None] * spreads[..., None, :]
        )
        found = {}
        for one, other in combinations(self._question.outcomes, 2):
            pairs = [*product(one.asked, other.asked)]
            if one.has_waves and other.has_waves:
                pairs = [(a, b) for a, b in pairs if a == b] or pairs
            rows, columns = np.transpose(
                [(self.columns.index((one, a)), self.columns.index((other, b))) for a, b in pairs]
            )
            found[one.name, other.name] = parts[..., rows, columns].mean(axis=-1)
        return found

    def _responses(self, latent: Floats, gaps: Floats, column: int) -> Floats:
        """Both are by draw. An answer is the number of its cuts below the latent value, plus 1."""
        levels = self.regression.levels
        if not levels[column]:
            return latent
        first = sum(max(count - 2, 0) for count in levels[:column])
        cuts = np.c_[np.zeros(len(latent)), gaps[:, first:][:, : levels[column] - 2]].cumsum(axis=1)
        cuts -= cuts.mean(axis=1, keepdims=True)
        return np.asarray(1.0 + sum(latent > cut[:, None] for cut in cuts.T))

    def _gaps(self, sampled: Sampled) -> Floats:
        has_gaps = max(self.regression.levels) > 2
        return sampled.pooled("gaps") if has_gaps else sampled.pooled("intercept")[:, :0]

    def predictions(self, sampled: Sampled) -> dict[str, Floats]:
        """For each column, by (node, figure): the value, the mean and the ends of the interval."""
        found, first = {}, 0
        for column, (outcome, wave) in enumerate(self.columns):
            figures = np.tile(outcome.values[wave, :, None], 4)
            if len(nodes := self._nodes[np.isnan(self.regression.responses[column])]):
                latent = sampled.pooled("filled")[:, first : (first := first + len(nodes))]
                values = outcome.restored(
                    self._responses(latent, self._gaps(sampled), column), wave
                )
                ends = np.quantile(values, [0.025, 0.975], axis=0, method="inverted_cdf")
                figures[nodes, 1:] = np.c_[values.mean(axis=0), ends.T]
            found[outcome.columns[wave]] = figures
        return found

    def check(self, sampled: Sampled, seed: int) -> Iterator[list[object]]:
        """Rows of the predictive check: the known values against those that the model draws."""
        model, draws, rng = self.regression, sampled.draws, np.random.default_rng(seed)
        roots, picks = self._rest_root(draws), spread_out(draws["divergent__"].size, _REPLICATES)
        latent = np.zeros((len(picks), *model.responses.T.shape))
        for own, place in zip(
            latent, np.transpose(np.unravel_index(picks, roots.shape[:2])), strict=True
        ):
            at = tuple(place)
            own += draws["intercept"][at] + self._on_the_map(draws, *at)
            own += rng.standard_normal(own.shape) @ roots[at].T
            own += model.features @ draws["slopes"][at] if self.features else 0
        waves, rows = self._question.waves, self._nodes.argsort()
        for column, (outcome, wave) in enumerate(self.columns):
            drawn = self._responses(latent[..., column], self._gaps(sampled)[picks], column)
            scores = np.vstack([model.responses[column], drawn])[:, rows] * outcome.unit
            known = np.flatnonzero(~np.isnan(scores[0]))
            ties = waves.named[wave] if outcome.has_waves else sum(waves.named[1:], waves.named[0])
            figures = _statistics(scores[:, known], ties[known][:, known])
            for name, (observed, *others) in zip(_STATISTICS, figures, strict=True):
                if np.isfinite(observed) and np.isfinite(others).any():
                    ends = np.nanquantile(others, [0.025, 0.975])
                    yield [outcome.columns[wave], name, observed, np.nanmean(others), *ends]


def _statistics(scores: Floats, ties: sparse.csr_array) -> list[Floats]:
    """For each row. Partners' likeness is Moran's I."""
    centred = scores - scores.mean(axis=1, keepdims=True)
    variance = (centred**2).mean(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        likeness = ((ties @ centred.T).T * centred).sum(axis=1) / ties.sum() / variance
        return [np.sqrt(variance), (centred**3).mean(axis=1) / variance**1.5, likeness]
