"""Each term's effect as a change in the probability of a tie, averaged over the network's pairs."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
import pandas as pd
from scipy.special import ndtr

from lpjmm._base.types import Floats, Ints
from lpjmm._findings.effects.table import as_table
from lpjmm._model.term import Row
from lpjmm._model.terms.reciprocity import boosted
from lpjmm._network.network import Network, layers_of, possible_at
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.likely_pairs import picks_of, visits
from lpjmm._posterior.pairwise import predictors, random_pairs
from lpjmm._summaries.chunks import Sample
from lpjmm._summaries.pairs import probabilities
from lpjmm._summaries.thinning import ENOUGH_FOR_QUANTILES, interval

_MOST_PAIRS, _FEWEST_PAIRS = 100_000, 10_000
_WORK, _FEWEST_DRAWS, _MOST_DRAWS = 4_000_000, 200, 1000  # the work is pairs times draws
_USUAL_TERMS = 4  # more terms than this share the work
_SPARE = 4  # times as many pairs, where each draw has its own and the draws are few
_LEAST = 1e-100  # a change too small for a float still has its coefficient's sign


def effects(posterior: Posterior, seed: int, most_draws: int = _MOST_DRAWS) -> pd.DataFrame:
    terms = coefficient_draws(posterior)
    if not terms:
        return as_table([])
    load = max(1, len(terms) / _USUAL_TERMS)
    most = max(int(_MOST_PAIRS / load), min(_FEWEST_PAIRS, _MOST_PAIRS))
    wanted = _WORK / load / min(most, _count_pairs(posterior.network))
    picks = picks_of(posterior, int(np.clip(wanted, _FEWEST_DRAWS, most_draws)))
    found = chances(posterior, picks, most, seed)
    return as_table(effect_rows(posterior.network.layers, terms, picks, found))


def effect_rows(
    layers: Sequence[str], terms: list[Row], picks: Ints, chances: Floats
) -> list[list[object]]:
    rows = []
    for number, layer in enumerate(layers):
        for place, (contrast, by_layer) in enumerate(terms):
            if not np.isnan(slopes := by_layer[:, number]).any():
                before, after = chances[:, place, :, number].T
                bounds = np.quantile(slopes, [0.025, 0.975])
                figures = [slopes.mean(), *bounds, before.mean(), after.mean()]
                figures += [(after - before).mean()]
                figures += [*_change_bounds(after - before, slopes, picks, bounds)]
                rows.append(contrast.row(layer, figures))
    return rows


def _change_bounds(changes: Floats, slopes: Floats, picks: Ints, bounds: Floats) -> Floats:
    """The changes come from the picked draws only. So a bound is taken where as many of them lie
    beyond it as of all draws beyond the coefficient's, and is on that one's side of zero."""
    shares = [(slopes[picks] < bound).mean() for bound in bounds]
    found = np.quantile(changes, (0.025, 0.975) if len(picks) == len(slopes) else shares)
    if len(picks) < min(len(slopes), ENOUGH_FOR_QUANTILES):
        found = interval(changes)
    rate = max(np.abs(changes).mean() / np.abs(slopes[picks]).mean(), _LEAST)
    return np.sort(np.where(np.sign(found) == np.sign(bounds), found, rate * bounds))


def coefficient_draws(posterior: Posterior) -> list[Row]:
    """Reciprocity comes last, since it alone is no shift of the predictor."""
    draws = {name: posterior.pooled(name) for name in posterior.draws}
    rows = [row for term in posterior.terms.present for row in term.rows(draws)]
    return sorted(rows, key=lambda row: row[0].kind == "reciprocity")


def _count_pairs(network: Network) -> int:
    return max(layer.possible.count() for layer in layers_of(network)) // 2


def chances(posterior: Posterior, picks: Ints, most_pairs: int, seed: int) -> Floats:
    """The mean probability of a tie by (picked draw, term, start or end, layer)."""
    network, rng = posterior.network, np.random.default_rng(seed)
    if not posterior.terms.is_sampled:
        pairs = random_pairs(network, most_pairs, rng)
        counted = possible_at(network, pairs.ends)
        return _means(
            posterior, picks, pairs, counted / np.maximum(counted.sum(1, keepdims=True), 1)
        )
    found, totals = [], np.c_[[max(layer.possible.count(), 1) for layer in layers_of(network)]]
    for sample, pick in visits(posterior, picks):
        share = min(_MOST_PAIRS * _SPARE / sample.size, 1)
        kept = np.flatnonzero(rng.random(sample.size) < share)
        pairs, weights = (
            Sample.of_pairs(sample.ends[:, kept]),
            np.tile(np.asarray(sample.weights)[kept], 2),
        )
        found.append(
            _means(
                posterior, pick, pairs, possible_at(network, pairs.ends) * weights / share / totals
            )
        )
    return np.concatenate(found)


def _means(posterior: Posterior, picks: Ints, pairs: Sample, weights: Floats) -> Floats:
    """`weights` are by (layer, ordered pair), since either node may be the one to change."""
    network, terms = posterior.network, coefficient_draws(posterior)
    folded, unknown = sum(np.split(weights, 2, axis=1)), np.full(weights.shape, np.nan)

    def mean(p: Floats) -> Floats:
        return (p * (weights if p.shape == weights.shape else folded)).sum(axis=1)

    found = np.zeros((len(picks), len(terms), 2, len(network.layers)))
    draws = zip(found, picks, predictors(posterior, pairs, picks), strict=True)
    for own, number, (eta, reciprocities) in draws:
        draw, width = posterior.draw(number), eta.shape[1]
        shifts = (term.shifts(draw, pairs.ends, width) for term in posterior.terms.present)
        for place, both in enumerate(chain.from_iterable(shifts)):
            for side, shift in enumerate(both):
                changed = np.tile(eta, shift.shape[1] // eta.shape[1]) + shift
                own[place, side] = mean(probabilities(changed, reciprocities, unknown))
        if terms[-1][0].kind == "reciprocity":
            alone = ndtr(eta)
            own[-1] = mean(alone), mean(boosted(alone, np.exp(reciprocities)[:, None]))
    return found
