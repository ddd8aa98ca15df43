"""The checks of associations: plain counts of the ties, with no regression."""

import numpy as np
from scipy import stats

from lpjmm._base.types import Floats, Ints
from lpjmm._claims.wording import figure, percent
from lpjmm._findings.effects.regressions import Estimate, sampled_pairs
from lpjmm._observed.check import Check, beats_shuffles
from lpjmm._observed.observed import OtherTie

_MOST_PAIRS = 10_000  # of the ties, and of the others
_SECOND_LOOK = 0.1  # a one-sided level, for a test that only guards another


def similarity(found: Estimate, level: float, parts: Ints) -> Check:
    """Against shuffles within `parts`: beyond what the degrees predict, and as the ties are."""
    ties, column = found.ties, found.column
    places, weights = sampled_pairs(ties, found.cells, _MOST_PAIRS)
    ends, tied = ties.pairs.ends[:, places], ties.tied[places]

    def holds(expected: Floats | float, level: float) -> bool:
        excess = found.direction * weights * (tied - expected)
        return beats_shuffles(
            lambda order: float(excess @ column.feature(*order[ends])), strata, level
        )

    strata = 2 * parts + (0 if column.kind == "pairs" else column.gaps)
    counts = _by_likeness(found)
    high, low = counts[:, 0] / np.maximum(counts[:, 1], 1)
    kinds = {
        "category": ("that agree", "that differ"),
        "number": ("that are further apart than usual", "that are nearer"),
        "pairs": ("with the higher values", "with the lower"),
    }[column.kind]
    return Check(
        found.direction * (high - low) > 0
        and holds(np.average(tied, weights=weights), _SECOND_LOOK)
        and holds(ties.chances[places], level),
        f"The chance is {percent(high)} among pairs {kinds[0]}, and {percent(low)} among those "
        f"{kinds[1]}.",
    )


def _by_likeness(found: Estimate) -> Floats:
    """The ties and the pairs, where the term is above its mean and where it is not."""
    places, weights = sampled_pairs(found.ties, found.cells, 10 * _MOST_PAIRS)
    values, tied = found.column.feature(*found.ties.pairs.ends[:, places]), found.ties.tied[places]
    high = values > np.average(values, weights=weights)
    return np.array([[weights[side & tied].sum(), weights[side].sum()] for side in (high, ~high)])


def difference(first: Estimate, second: Estimate, direction: int, level: float) -> Check:
    """As a ratio and as a difference of shares, since unequal densities can fake either alone."""
    counts = np.array([_by_likeness(first), _by_likeness(second)])
    ties, pairs = counts[..., 0] + 0.5, counts[..., 1] + 1
    shares, signs = ties / pairs, direction * np.array([[-1, 1], [1, -1]])
    scales = (np.log(shares), (1 - shares) / ties), (shares, shares * (1 - shares) / pairs)
    scores = [(signs * values).sum() / variances.sum() ** 0.5 for values, variances in scales]
    ratios = (figure(high / low, 2) for high, low in shares)
    return Check(
        stats.norm.sf(min(scores)) < level,
        "The ratio of the shares of tied pairs, at high values of the term and at low, is {} "
        "and {}.".format(*ratios),
    )


def main_effect(found: Estimate, level: float, parts: Ints) -> Check:
    """On the nodes' numbers of ties. Those who send none may not have answered, so it must hold
    without them too."""
    assert found.feature is not None
    ties, values, column = found.ties, found.feature.values, found.column
    axis = int(found.contrast.kind != "receiver")
    counts, pairs = ties.degrees(axis), ties.pairs_inside(axis)
    counted, high = (pairs > 0) & ~np.isnan(column.values), values > 0
    if column.kind == "category":
        reference = [
            column.label(int(code)) == found.feature.reference
            for code in np.nan_to_num(column.values)
        ]
        counted &= high | np.array(reference)
    if not (counted & high).any() or not (counted & ~high).any():
        return Check(False, "")
    # As if all of a node's pairs had been observed.
    degrees = counts / np.maximum(pairs, 1) * _most_by_part(pairs * counted, ties.parts)

    def holds(among: np.ndarray, level: float) -> bool:
        own = found.direction * degrees[among]
        ranks = stats.rankdata(values[among])
        return beats_shuffles(lambda order: own @ ranks[order], parts[among], level)

    means = [degrees[counted & side].mean() for side in (high, ~high)]
    passed = found.direction * (means[0] - means[1]) > 0 and holds(counted, level)
    if found.contrast.kind == "sender":
        passed = passed and holds(counted & (counts > 0), _SECOND_LOOK)
    who = "Those above the mean" if column.kind == "number" else "They"
    return Check(passed, f"{who} have {means[0]:.1f} such ties on average, against {means[1]:.1f}.")


def _most_by_part(values: Ints, parts: Ints) -> Ints:
    most = np.zeros(parts.max() + 1, int)
    np.maximum.at(most, parts, values)
    return most[parts]


def other_tie(found: OtherTie, direction: int, level: float) -> Check:
    """Whether pairs with the other tie are tied more, or less, than the degrees predict."""
    ties, other = found.ties, found.cells & found.other
    actual, chances = ties.tied[other].sum(), ties.chances[other]
    # A mutual pair is counted from both ends.
    spread = ((1 + (found.kind == "reciprocity")) * chances @ (1 - chances)) ** 0.5
    return Check(
        stats.norm.sf((direction * (actual - chances.sum()) - 1) / max(spread, 1e-6)) < level,
        f"{actual:,} such pairs are tied, where the nodes' numbers of ties alone would give "
        f"{chances.sum():,.0f}.",
    )
