"""How layers and waves differ, and where dislike runs."""

from collections.abc import Iterator
from itertools import combinations, compress, pairwise

import numpy as np
from scipy import stats

from lpjmm._claims.claim import Claim, not_found
from lpjmm._claims.structure import structure_claims
from lpjmm._claims.waves import Step, likeness
from lpjmm._claims.wording import listed, name_of
from lpjmm._findings.findings import Findings
from lpjmm._observed.check import LEVEL, Check
from lpjmm._observed.observed import observed
from lpjmm._observed.patterns import attraction_to

_UNLIKE = 0.3  # an adjusted Rand index


def layers(fit: Findings) -> Iterator[Claim]:
    ties, names = observed(fit.network), fit.network.layers
    for pair in fit.disagreeing or unlike_layers(fit):
        both = listed(name_of(names[number]) for number in pair)
        sentence = f"The ties of {both} have different patterns, so no one split describes both."
        yield Claim(
            "disagreement", names[pair[0]], 1, sentence, ties.change(*pair), layer=names[pair[1]]
        )
    leads = fit.posterior.terms.times.leads
    steps = [*pairwise(leads)] * fit.settings.waves
    for number, (earlier, later) in enumerate(steps):
        before, after = (fit.by_layer()[n].labels(len(ties.parts)) for n in (earlier, later))
        yield from Step(fit, number, earlier, later, before, after).claims()
    if fit.settings.layer_maps or any(ties.change(*step).passed for step in steps):
        for number in leads:
            yield from structure_claims(fit, fit.by_layer()[number], number=number)
    yield from _dislike(fit)


def unlike_layers(fit: Findings) -> list[tuple[int, int]]:
    """Those with maps of their own, whose communities are too unlike for pooling to make sense."""
    pairs = combinations(fit.posterior.terms.times.leads * fit.settings.has_own_maps, 2)
    own = fit.by_layer() if fit.settings.has_own_maps else []
    return [
        (first, second)
        for first, second in pairs
        if min(own[first].count, own[second].count) > 1
        and likeness(*(own[n].labels(len(fit.network.nodes)) for n in (first, second))) < _UNLIKE
        and observed(fit.network).change(first, second).passed
    ]


def _dislike(fit: Findings) -> Iterator[Claim]:
    ties, names = observed(fit.network), fit.network.layers
    for number in [*compress(range(len(names)), fit.network.negative), *ties.opposed]:
        pull = attraction_to(ties.layers[number], [ties.layers[n] for n in ties.cohesive])
        name, side = names[number], "less" if pull < 0 else "more"
        evidence = (
            f"They join pairs that are near in the other layers {side} than by chance, by "
            f"{abs(pull):.1f} standard deviations."
        )
        if number in ties.opposed:
            sentence = (
                f"The ties of {name_of(name)} avoid the pairs that other ties bring together."
            )
            yield Claim("opposition", "ties", 1, sentence, Check(pull < 0, evidence), -pull, name)
            continue
        theta, opening = (
            fit.posterior.pooled("theta")[:, number],
            f"The negative ties of {name_of(name)}",
        )
        sign = int(np.quantile(theta, 0.975) < 0) - int(np.quantile(theta, 0.025) > 0)
        if (check := Check(stats.norm.sf(-sign * pull) < LEVEL, evidence)).passed:
            sentence = (
                f"{opening} are likelier between nodes "
                f"{'far apart' if sign > 0 else 'close together'}."
            )
            yield Claim("dislike", "ties", sign, sentence, check, -theta.mean(), name)
        else:
            yield not_found(
                "dislike", "ties", f"{opening} do not clearly depend on distance.", name
            )
