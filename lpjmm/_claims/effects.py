"""What ties go with: likeness, a node's own value, the tie back and the earlier tie."""

from collections.abc import Iterator
from itertools import combinations, pairwise

from lpjmm._claims import effect_checks
from lpjmm._claims.claim import Claim, not_found
from lpjmm._claims.wording import figure, in_layer, listed, name_of, percent
from lpjmm._findings.effects.associations import marks_parts
from lpjmm._findings.effects.layer_differences import counterparts, difference
from lpjmm._findings.effects.regressions import Estimate
from lpjmm._findings.effects.table import direction as direction_of
from lpjmm._findings.findings import Findings
from lpjmm._model.contrasts import MAIN_KINDS
from lpjmm._observed.check import LEVEL
from lpjmm._observed.observed import OtherTie, observed

_SIMILARITY = ("number", "category", "pairs")
_VERBS = {"sender": "send", "receiver": "receive", "activity": "have"}
_OTHER_TIES = {
    "reciprocity": ("be returned", "the tie back exists"),
    "persistence": ("last", "the pair was tied in the wave before"),
}
_WITHIN_COMMUNITIES = 0.05  # a one-sided level
_MOST_COMPARED = 5  # layers. Of more, each is compared with the next


def _kind_of(found: Estimate) -> str:
    return "similarity" if found.contrast.kind in _SIMILARITY else found.contrast.kind


def effects(fit: Findings) -> Iterator[Claim]:
    """Similarity comes first, and within a family the largest change."""
    rows = [one for one in fit.overall.estimates if _can_be_told(fit, one)]
    paired = [one for one in rows if one.contrast.kind in _SIMILARITY]
    found = []
    for family, claim in (
        (paired, _similarity),
        ([one for one in rows if one.contrast.kind == "weight"], _similarity),
        ([one for one in rows if one.contrast.kind in MAIN_KINDS], _main_effect),
    ):
        clear = [claim(fit, one, LEVEL / len(family)) for one in family if one.direction]
        found += sorted((one for one in clear if one.check.passed), key=lambda one: -abs(one.size))
    yield from found
    others = [*observed(fit.network).other_ties(fit.settings.waves)]
    for other in others:
        yield from _other_tie(fit, other, LEVEL / len(others))
    yield from _differences(fit, paired)
    said = {(claim.layer, claim.subject) for claim in found if claim.kind == "similarity"}
    unclear = [one for one in paired if (one.ties.name, one.contrast.name) not in said]
    unclear = [one for one in unclear if not marks_parts(one.column, observed(fit.network).parts)]
    for one in unclear:
        sentence = (
            f"No clear association was found between being tied and {_listing(fit, unclear)}."
        )
        yield not_found("similarity", one.contrast.name, sentence, one.ties.name)


def _can_be_told(fit: Findings, found: Estimate) -> bool:
    """A column that varies within no part has too few cases. All that holds is who is not tied."""
    parts = observed(fit.network).parts
    return found.contrast.kind == "category" or not marks_parts(found.column, parts)


def _tie(found: Estimate | OtherTie) -> str:
    if found.ties.cut is None:
        return "a tie"
    is_among_ties = isinstance(found, Estimate) and found.contrast.kind == "weight"
    return f"a {'weight' if is_among_ties else 'tie with a weight'} above {figure(found.ties.cut)}"


def _claim(fit: Findings, found: Estimate, direction: int, sentence: str, level: float) -> Claim:
    test = effect_checks.main_effect if found.feature else effect_checks.similarity
    check, parts = test(found, level, found.ties.parts), found.ties.parts
    if check.passed and fit.adjusted.count > 1 and found.column.kind != "pairs":
        within = parts * (fit.unadjusted.count + 1) + fit.unadjusted.labels(len(parts))
        if not test(found, _WITHIN_COMMUNITIES, within).passed:
            sentence = (
                f"{sentence[:-1]}; but that may only be because the communities differ in it."
            )
    subject, row = (found.feature or found.column).name, (found.contrast.name, found.direction)
    return Claim(
        _kind_of(found), subject, direction, sentence, check, found.figures[5], found.ties.name, row
    )


def _similarity(fit: Findings, found: Estimate, level: float) -> Claim:
    name, kind = name_of(found.column.name), found.column.kind
    start, end = (figure(value, 4) for value in (found.contrast.start, found.contrast.end))
    before, after = map(percent, found.figures[3:5])
    direction = -found.direction if kind == "number" else found.direction
    who, chances = {
        "category": (f"Nodes that share their {name}", f"{after}, against {before} for others"),
        "number": (
            f"Nodes that are close in {name}",
            f"{before} if they are equal, and {after} if they are {end} apart",
        ),
        "pairs": (f"Pairs with a higher {name}", f"{after} at {end}, against {before} at {start}"),
    }[kind]
    does = f"are {'more' if direction > 0 else 'less'} often tied"
    if found.ties.cut is not None:
        does = f"have {'stronger' if direction > 0 else 'weaker'} ties"
    sentence = (
        f"{who} {does}{in_layer(fit.network, found.ties.name)}: the chance of {_tie(found)} is "
        f"{chances}."
    )
    return _claim(fit, found, direction, sentence, level)


def _main_effect(fit: Findings, found: Estimate, level: float) -> Claim:
    assert found.feature is not None
    name, contrast = name_of(found.column.name), found.contrast
    before, after = map(percent, found.figures[3:5])
    ties = (
        f"{'more' if found.direction > 0 else 'fewer'} "
        f"{'strong ' * (found.ties.cut is not None)}ties"
    )
    does = f"{_VERBS[contrast.kind]} {ties}{in_layer(fit.network, found.ties.name)}"
    if contrast.reference is None:
        opening = f"Nodes with a higher {name} {does}"
        chances = (
            f"{after} at {figure(contrast.end, 4)}, against {before} at {figure(contrast.start, 4)}"
        )
    else:
        label = name_of(found.feature.name.removeprefix(f"{found.column.name}="))
        opening = (
            f"Nodes whose {name} is “{label}” {does} than those with "
            f"“{name_of(contrast.reference)}”"
        )
        chances = f"{after}, against {before}"
    sentence = f"{opening}: the chance of {_tie(found)} is {chances}."
    return _claim(fit, found, found.direction, sentence, level)


def _other_tie(fit: Findings, found: OtherTie, level: float) -> Iterator[Claim]:
    """Groups alone make ties mutual and lasting, so the adjusted effect must be clear too."""
    table, (does, condition) = fit.effects(), _OTHER_TIES[found.kind]
    own = table[(table["kind"] == found.kind) & table.index.isin([found.ties.name], "layer")]
    other, tied = found.other, found.ties.tied
    given, without = (tied[found.cells & side].mean() for side in (other, ~other))
    for (_, term), sign in zip(own.index, direction_of(own).tolist(), strict=True):
        if sign * (given - without) > 0:
            sentence = (
                f"Ties{in_layer(fit.network, found.ties.name)} tend {'not ' * (sign < 0)}to "
                f"{does}: the chance of {_tie(found)} is {percent(given)} if {condition}, and "
                f"{percent(without)} if not."
            )
            check = effect_checks.other_tie(found, sign, level)
            size, layer = given - without, found.ties.name
            yield Claim(found.kind, term, sign, sentence, check, size, layer, (term, sign))


def _differences(fit: Findings, paired: list[Estimate]) -> Iterator[Claim]:
    names = fit.network.layers
    in_turn = fit.settings.waves or len(names) > _MOST_COMPARED
    steps = pairwise(names) if in_turn else combinations(names, 2)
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


def _listing(fit: Findings, rows: list[Estimate]) -> str:
    """The terms, with their layers unless that is all of them."""
    parts = []
    for column in dict.fromkeys(one.column for one in rows):
        layers = [name_of(one.ties.name) for one in rows if one.column is column]
        where = f" (in {listed(layers)})" * (len(layers) < len(fit.network.layers))
        parts.append("likeness in " * (column.kind != "pairs") + name_of(column.name) + where)
    return listed(parts, "or")
