"""What ties go with: likeness, a node's own value, the tie back and the earlier tie."""

from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np

from lpjmm._claims import effect_checks, effect_sentences
from lpjmm._claims.claim import Claim, not_found
from lpjmm._claims.wording import name_of
from lpjmm._findings.effects.associations import marks_parts
from lpjmm._findings.effects.layer_differences import counterparts, difference
from lpjmm._findings.effects.regressions import Estimate
from lpjmm._findings.effects.table import direction as direction_of
from lpjmm._findings.findings import Findings
from lpjmm._findings.sites.pooled import SIMILARITY
from lpjmm._model.contrasts import MAIN_KINDS
from lpjmm._observed.check import LEVEL
from lpjmm._observed.observed import OtherTie, observed

_WITHIN_COMMUNITIES = 0.05  # a one-sided level
_MOST_COMPARED = 5  # layers. Of more, each is compared with the next


def effects(fit: Findings) -> Iterator[Claim]:
    """Similarity comes first, and within a family the largest change."""
    rows = [one for one in fit.overall.estimates if _can_be_told(fit, one)]
    paired = [one for one in rows if one.contrast.kind in SIMILARITY]
    found = []
    for kinds in (SIMILARITY, ("weight",), MAIN_KINDS):
        family = [one for one in rows if one.contrast.kind in kinds]
        clear = [_claim(fit, one, LEVEL / len(family)) for one in family if one.direction]
        found += sorted((one for one in clear if one.check.passed), key=lambda one: -abs(one.size))
    yield from found
    others = [*observed(fit.network).other_ties(fit.posterior.terms.times.steps)]
    for other in others:
        yield from _other_tie(fit, other, LEVEL / len(others))
    yield from _differences(fit, paired)
    said = {(claim.layer, claim.subject) for claim in found if claim.kind == "similarity"}
    unclear = [one for one in paired if (one.ties.name, one.contrast.name) not in said]
    unclear = [one for one in unclear if not marks_parts(one.column, observed(fit.network).parts)]
    for one in unclear:
        sentence = effect_sentences.of_unclear(fit.network, [*unclear])
        yield not_found("similarity", one.contrast.name, sentence, one.ties.name)


def _can_be_told(fit: Findings, found: Estimate) -> bool:
    """A column that varies within no part has too few cases. All that holds is who is not tied."""
    parts = observed(fit.network).parts
    return found.contrast.kind == "category" or not marks_parts(found.column, parts)


def _claim(fit: Findings, found: Estimate, level: float) -> Claim:
    direction, sentence = effect_sentences.of_column(fit.network, found)
    test = effect_checks.main_effect if found.feature else effect_checks.similarity
    check, parts = test(found, level, found.ties.parts), found.ties.parts
    if check.passed and fit.adjusted.count > 1 and found.column.kind != "pairs":
        within = parts * (fit.unadjusted.count + 1) + fit.unadjusted.labels(len(parts))
        if not test(found, _WITHIN_COMMUNITIES, within).passed:
            sentence = (
                f"{sentence[:-1]}; but that may only be because the communities differ in it."
            )
    subject, row = (found.feature or found.column).name, (found.contrast.name, found.direction)
    kind = effect_sentences.kind_of(found)
    return Claim(kind, subject, direction, sentence, check, found.figures[5], found.layer, row)


def _other_tie(fit: Findings, found: OtherTie, level: float) -> Iterator[Claim]:
    """Groups alone make ties mutual and lasting, so the adjusted effect must be clear too."""
    table = fit.effects()
    own = table[(table["kind"] == found.kind) & table.index.isin([found.ties.name], "layer")]
    other, tied = found.other, found.ties.tied
    weights = found.ties.pairs.weights.astype(float) * found.cells
    given, without = (np.average(tied, weights=weights * side) for side in (other, ~other))
    for (_, term), sign in zip(own.index, direction_of(own).tolist(), strict=True):
        if sign * (given - without) > 0:
            about = found.kind, found.ties.name, found.ties.cut, given, without
            sentence = effect_sentences.of_other_tie(fit.network, *about)
            check = effect_checks.other_tie(found, sign, level)
            size, layer = given - without, found.ties.name
            yield Claim(found.kind, term, sign, sentence, check, size, layer, (term, sign))


def _differences(fit: Findings, paired: list[Estimate]) -> Iterator[Claim]:
    names = fit.network.layers
    steps = [*(pairwise(names) if len(names) > _MOST_COMPARED else combinations(names, 2))]
    steps = [
        (names[first], names[then]) for first, then in fit.posterior.terms.times.steps
    ] or steps
    pairs = [pair for step in steps for pair in counterparts(paired, *step)]
    for first, second in pairs:
        size, low, high = difference(second, first)
        sign, column, layer = int(low > 0) - int(high < 0), first.column, second.ties.name
        if sign and (first.ties.cut is None) == (second.ties.cut is None):
            direction = -sign if column.kind == "number" else sign
            what = "a higher" if column.kind == "pairs" else "likeness in"
            sentence = (
                f"Ties go {'more' if direction > 0 else 'less'} with {what} {name_of(column.name)} "
                f"in {name_of(layer)} than in {name_of(first.ties.name)}."
            )
            check = effect_checks.difference(first, second, sign, LEVEL / len(pairs))
            yield Claim("layer difference", column.name, direction, sentence, check, size, layer)
