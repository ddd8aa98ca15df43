"""How layers differ, what changes between waves, and where dislike runs."""

from collections.abc import Iterator
from itertools import combinations, compress, pairwise

import numpy as np
from scipy import stats

from lpjmm._base.types import Bools, Ints
from lpjmm._claims.claim import Claim, not_found
from lpjmm._claims.structure import structure_claims
from lpjmm._claims.wording import counted, first_names, listed, name_of, percent
from lpjmm._communities.across_layers import majorities, overlaps, sides
from lpjmm._communities.gaps import FEWEST_MEMBERS
from lpjmm._communities.rule import SURE
from lpjmm._findings.findings import Findings
from lpjmm._observed.check import LEVEL, Check
from lpjmm._observed.observed import observed
from lpjmm._observed.patterns import attraction_to
from lpjmm._summaries.partitions import adjusted_rand

_UNLIKE, _ALIKE = 0.3, 0.9  # adjusted Rand indices
_LASTING = 0.6  # see _transfer. Ties that come in batches differ more than chance, but keep this
_APART, _MINGLED = 0.5, 0.75  # ties between two communities, as a share of what chance gives


def layers(fit: Findings) -> Iterator[Claim]:
    ties, names = observed(fit.network), fit.network.layers
    for pair in fit.disagreeing or unlike_layers(fit):
        both = listed(name_of(names[number]) for number in pair)
        sentence = f"The ties of {both} have different patterns, so no one split describes both."
        yield Claim(
            "disagreement", names[pair[0]], 1, sentence, ties.change(*pair), layer=names[pair[1]]
        )
    steps = [*pairwise(range(len(names)))] * fit.settings.waves
    for step in steps:
        yield from _changes(fit, *step)
    if fit.settings.layer_maps or any(ties.change(*step).passed for step in steps):
        for number, found in enumerate(fit.by_layer()):
            yield from structure_claims(fit, found, number=number)
    yield from _dislike(fit)


def unlike_layers(fit: Findings) -> list[tuple[int, int]]:
    """Those with maps of their own, whose communities are too unlike for pooling to make sense."""
    pairs = combinations(range(len(fit.network.layers) * fit.settings.has_own_maps), 2)
    own = fit.by_layer() if fit.settings.has_own_maps else []
    return [
        (first, second)
        for first, second in pairs
        if min(own[first].count, own[second].count) > 1
        and _likeness(*(own[n].labels(len(fit.network.nodes)) for n in (first, second))) < _UNLIKE
        and observed(fit.network).change(first, second).passed
    ]


def _likeness(first: Ints, second: Ints) -> float:
    both = first * second > 0
    return adjusted_rand(first[both], second[both]) if both.sum() > 1 else 1.0


def _changes(fit: Findings, earlier: int, later: int) -> Iterator[Claim]:
    names, n_nodes = fit.network.layers, len(fit.network.nodes)
    before, after = (one.labels(n_nodes) for one in fit.by_layer()[earlier : later + 1])
    opening = f"From {name_of(names[earlier])} to {name_of(names[later])},"
    check, likeness = observed(fit.network).change(earlier, later), _likeness(before, after)
    if check.passed and likeness < _ALIKE:
        goes_to, comes_from = majorities(table := overlaps(before, after))
        for kind, joined in (
            ("merger", goes_to.T & (table.T >= FEWEST_MEMBERS)),
            ("split", comes_from & (table >= FEWEST_MEMBERS)),
        ):
            apart, labels = (earlier, before) if kind == "merger" else (later, after)
            for whole in np.flatnonzero(joined.sum(axis=1) > 1) + 1:
                parts = np.flatnonzero(joined[whole - 1]) + 1
                event = f"communities {listed(parts)} merged into community {whole}"
                if kind == "split":
                    event = f"community {whole} split into communities {listed(parts)}"
                mingling = _mingle(
                    fit, np.isin(labels, parts) * labels, apart, earlier + later - apart
                )
                yield Claim(
                    kind,
                    f"community {whole}",
                    1,
                    f"{opening} {event}.",
                    mingling,
                    len(parts),
                    names[later],
                )
        first, second = observed(fit.network).layers[earlier : later + 1]
        if _transfer(first.partners, second.partners, before, after) < _LASTING:
            sentence = f"{opening} the pattern of ties changed."
            yield Claim("change", "ties", 1, sentence, check, 1 - likeness, names[later])
    chances = fit.changes()["probability"].to_numpy().reshape(-1, n_nodes)[earlier]
    turnover, checks = fit.turnover(earlier), {}
    for node in np.argsort(-chances, kind="stable")[: (chances >= SURE).sum()].tolist():
        lost, gained = turnover.counts(node, *sides(before, after, before[node], after[node]))
        checks[node] = Check(
            lost[0] > lost[1] and gained[1] > gained[0],
            f"It lost {lost[0]} partners in its old community and {lost[1]} in the new, and gained "
            f"{gained[0]} and {gained[1]}.",
        )
    if not (movers := [node for node, own in checks.items() if own.passed]):
        yield not_found("move", "nodes", f"{opening} no node clearly moved.", names[later])
    for node in movers:
        who = listed(first_names(fit.network.nodes[one] for one in movers))
        sentence = f"{opening} {counted(len(movers), 'node')} moved to another community: {who}."
        yield Claim(
            "move", fit.network.nodes[node], 1, sentence, checks[node], chances[node], names[later]
        )


def _transfer(earlier: Bools, later: Bools, before: Ints, after: Ints) -> float:
    """The lesser share of its modularity that either wave's split keeps in the other's ties."""

    def modularity(partners: Bools, labels: Ints) -> float:
        sources, targets = labels[np.array(np.nonzero(partners))]
        return float(
            np.mean(sources == targets) - ((np.bincount(sources) / len(sources)) ** 2).sum()
        )

    ways = ((earlier, later, before), (later, earlier, after))
    shares = [
        modularity(other, labels) / modularity(own, labels)
        for own, other, labels in ways
        if len(set(labels) - {0}) > 1
    ]
    return min(shares, default=1)


def _mingle(fit: Findings, labels: Ints, apart: int, together: int) -> Check:
    """Whether the communities with these `labels` keep apart in one wave, and not in the other."""
    members, shares = np.flatnonzero(labels), []
    differ = labels[members, None] != labels[members]
    for layer in (observed(fit.network).layers[number] for number in (apart, together)):
        tied = layer.partners[np.ix_(members, members)]
        degrees = tied.sum(axis=0)
        shares.append(tied[differ].sum() * degrees.sum() / max(degrees @ differ @ degrees, 1))
    return Check(
        shares[0] < _APART and shares[1] > _MINGLED,
        f"Ties between them are {percent(shares[0])} of what chance gives while they are apart, "
        f"and {percent(shares[1])} while they are one.",
    )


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
