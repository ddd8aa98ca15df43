"""Each term's effect as a change in the probability of a tie, averaged over the network's pairs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtr

from lpjmm._base.types import Floats, Ints
from lpjmm._model.main_effects import roles_of
from lpjmm._model.reciprocity import boosted
from lpjmm._network.network import possible_pairs
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.pairwise import predictors
from lpjmm._result import contrasts
from lpjmm._result.contrasts import Contrast
from lpjmm._summaries.chunks import Sample
from lpjmm._summaries.pairs import probabilities

_MOST_PAIRS, _FEWEST_PAIRS = 100_000, 10_000
_WORK, _FEWEST_DRAWS, _MOST_DRAWS = 4_000_000, 200, 1000  # the work is pairs times draws
_USUAL_TERMS = 4  # more terms than this share the work
_LEAST = 1e-100  # a change too small for a float still has its coefficient's sign

# A contrast, and the draws of its coefficient by (draw, layer). NaN marks a layer that lacks it.
_Term = tuple[Contrast, Floats]


def effects(posterior: Posterior, seed: int) -> pd.DataFrame:
    terms = [*coefficient_draws(posterior)]
    if not terms:
        return contrasts.as_table([])
    picks, chances = _chances(posterior, terms, seed)
    rows = []
    for number, layer in enumerate(posterior.network.layers):
        for place, (contrast, by_layer) in enumerate(terms):
            if not np.isnan(slopes := by_layer[:, number]).any():
                before, after = chances[:, place, :, number].T
                bounds = np.quantile(slopes, [0.025, 0.975])
                figures = [slopes.mean(), *bounds, before.mean(), after.mean()]
                figures += [(after - before).mean()]
                figures += [*_change_bounds(after - before, slopes, picks, bounds)]
                rows.append(contrast.row(layer, figures))
    return contrasts.as_table(rows)


def _change_bounds(changes: Floats, slopes: Floats, picks: Ints, bounds: Floats) -> Floats:
    """The changes come from the picked draws only. So a bound is taken where as many of them lie
    beyond it as of all draws beyond the coefficient's, and is on that one's side of zero."""
    shares = [(slopes[picks] < bound).mean() for bound in bounds]
    found = np.quantile(changes, (0.025, 0.975) if len(picks) == len(slopes) else shares)
    rate = max(np.abs(changes).mean() / np.abs(slopes[picks]).mean(), _LEAST)
    return np.sort(np.where(np.sign(found) == np.sign(bounds), found, rate * bounds))


def coefficient_draws(posterior: Posterior) -> Iterator[_Term]:
    """In the order of `_shifts`, and then reciprocity."""
    terms, directed = posterior.terms, posterior.network.directed
    slopes = [posterior.pooled("b")] if "b" in posterior.draws else []
    slopes += [posterior.pooled("g")[..., number] for number in range(len(terms.paired))]
    paired = (column for column in terms.columns if column.is_paired)
    yield from zip(map(contrasts.of_similarity, paired), slopes, strict=True)
    for place, role, columns in _main_effects(posterior):
        has = np.array([role in roles_of(one_way) for one_way in directed])
        drawn = np.where(has, posterior.pooled("main_effect")[:, place, columns], np.nan)
        yield contrasts.of_main_effect(terms.features[place], role), drawn
    if "persistence" in posterior.draws:
        lasting = np.pad(posterior.pooled("persistence"), ((0, 0), (1, 0)), constant_values=np.nan)
        taken = any(column.name == "earlier tie" for column in terms.columns)
        yield Contrast("earlier tie" + " (of the pair)" * taken, "persistence", 0, 1), lasting
    if "reciprocity" in posterior.draws:
        mutual = np.full(posterior.pooled("a").shape, np.nan)
        mutual[:, terms.reciprocal] = posterior.pooled("reciprocity")
        taken = any(column.name == "reciprocity" for column in terms.columns)
        yield Contrast("reciprocity" + " (of ties)" * taken, "reciprocity", 0, 1), mutual


def _main_effects(posterior: Posterior) -> Iterator[tuple[int, str, Ints]]:
    """Each feature's place with each role that some layer has, and that role's column by layer."""
    terms = posterior.terms
    roles = {role for one_way in posterior.network.directed for role in roles_of(one_way)}
    for place in range(len(terms.features)):
        for role in filter(roles.__contains__, contrasts.MAIN_KINDS):
            yield place, role, terms.effect_columns[role == "receiver"]


def _chances(posterior: Posterior, terms: list[_Term], seed: int) -> tuple[Ints, Floats]:
    """Some draws, and the mean probability of a tie by (such draw, term, start or end, layer)."""
    network, load = posterior.network, max(1, len(terms) / _USUAL_TERMS)
    possible = possible_pairs(network)
    either_way = (possible | possible.transpose(0, 2, 1)).any(axis=0)
    most = max(int(_MOST_PAIRS / load), min(_FEWEST_PAIRS, _MOST_PAIRS))
    pairs = Sample.among(np.triu(either_way), most, np.random.default_rng(seed))
    counted = pairs.of(possible)
    for cells, directed in zip(counted, network.directed, strict=True):
        cells |= np.roll(cells, pairs.size) & (not directed)  # either node may be the one to change
    weights = counted / np.maximum(counted.sum(axis=1, keepdims=True), 1)
    folded, unknown = sum(np.split(weights, 2, axis=1)), np.full(weights.shape, np.nan)

    def mean(p: Floats) -> Floats:
        return (p * (weights if p.shape == weights.shape else folded)).sum(axis=1)

    wanted = _WORK / load / pairs.size
    picks = posterior.picks(int(np.clip(wanted, _FEWEST_DRAWS, _MOST_DRAWS)))
    found = np.zeros((len(picks), len(terms), 2, len(network.layers)))
    settings = [
        contrasts.settings_of(posterior.terms.features, place)
        for place in range(len(posterior.terms.features))
    ]
    draws = zip(found, picks, predictors(posterior, pairs, picks), strict=True)
    for own, number, (eta, reciprocities) in draws:
        shifts = _shifts(posterior, terms, settings, number, pairs.ends, eta.shape[1])
        for place, both in enumerate(shifts):
            for side, shift in enumerate(both):
                changed = np.tile(eta, shift.shape[1] // eta.shape[1]) + shift
                own[place, side] = mean(probabilities(changed, reciprocities, unknown))
        if terms[-1][0].kind == "reciprocity":
            alone = ndtr(eta)
            own[-1] = mean(alone), mean(boosted(alone, np.exp(reciprocities)[:, None]))
    return picks, found


def _shifts(
    posterior: Posterior,
    terms: list[_Term],
    settings: list[dict[int, tuple[float, float]]],
    number: int,
    ends: Ints,
    width: int,
) -> Iterator[list[Floats]]:
    """For each term, what setting it to its start and to its end adds to one draw's predictor."""
    draw, columns = posterior.draw(number), [c for c in posterior.terms.columns if c.is_paired]
    if "b" in draw:
        columns[0] = posterior.attribute_in(draw)
    for column, (contrast, slopes) in zip(columns, terms, strict=False):
        actual = column.feature(*ends[:, :width])
        yield [slopes[number, :, None] * (value - actual) for value in contrast.ends]
    features = posterior.features_in(draw) if settings else np.zeros(0)
    for place, role, roles in _main_effects(posterior):
        changed = [*settings[place]]
        slopes = draw["main_effect"][changed][:, roles]
        yield [
            ((values - features[:, changed]) @ slopes).T.take(ends[int(role == "receiver")], axis=1)
            for values in np.transpose([*settings[place].values()])
        ]
    if "persistence" in draw:
        earlier = posterior.terms.earlier[:, *ends[:, :width]]
        lasting, (untied, tied) = (
            np.r_[0, draw["persistence"]][:, None],
            posterior.terms.earlier_ends,
        )
        yield [lasting * (value - earlier) for value in (untied, tied)]
