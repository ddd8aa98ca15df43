"""What the verdict says of layers with their own maps, of waves and of dislike."""

from collections.abc import Iterator
from itertools import combinations, compress

import numpy as np

from lpjmm._communities.rule import SURE
from lpjmm._communities.structure import judge
from lpjmm._findings.findings import Findings
from lpjmm._report.text.wording import counted, figure, first_names, in_words, listed, name_of
from lpjmm._summaries.partitions import adjusted_rand

_UNLIKE = 0.3  # adjusted Rand index


def layers(fit: Findings) -> Iterator[str]:
    if fit.settings.has_own_maps:
        yield from _own_communities(fit)
        yield from _moves(fit) if fit.settings.waves else _likeness(fit)
        yield _departures(fit)
    for number, name in compress(enumerate(fit.network.layers), fit.network.negative):
        low, high = np.quantile(fit.posterior.pooled("theta")[:, number], [0.025, 0.975])
        if low < 0 < high:
            yield f"The negative ties of {name_of(name)} do not clearly depend on distance."
        else:
            where = "far apart" if high < 0 else "close together"
            yield f"The negative ties of {name_of(name)} are likelier between nodes {where}."


def _own_communities(fit: Findings) -> Iterator[str]:
    parts, kinds = [], _kinds(fit)
    for name, found, kind in zip(fit.network.layers, fit.by_layer(), kinds, strict=True):
        words = {"groups": in_words(found.count), "continuum": counted(found.count, "region")}
        parts.append(f"{name_of(name)} has {words.get(kind, 'no evidence of communities')}")
    yield f"Taken one by one, {listed(parts)}."
    if "continuum" in kinds:
        yield "Regions run into each other, so a change of region may be a small step."


def _kinds(fit: Findings) -> list[str]:
    return [
        judge(
            found.partition,
            fit.positions(layer=number).to_numpy()[found.placed],
            fit.finder(True, number).parts,
        ).kind
        for number, found in enumerate(fit.by_layer())
    ]


def have_other_groups(fit: Findings) -> bool:
    """Whether some two layers have clear groups that are too unlike for pooling to make sense."""
    if not fit.settings.has_own_maps:
        return False
    kinds = dict(zip(fit.network.layers, _kinds(fit), strict=True))
    return any(
        likeness < _UNLIKE and {kinds[name] for name in pair} == {"groups"}
        for pair, likeness in _likenesses(fit).items()
    )


def _likenesses(fit: Findings) -> dict[tuple[str, str], float]:
    own = zip(fit.network.layers, fit.by_layer(), strict=True)
    labels = {name: one.labels(len(fit.network.nodes)) for name, one in own if one.count > 1}
    found = {}
    for pair in combinations(labels, 2):
        first, second = (labels[name] for name in pair)
        if (both := (first > 0) & (second > 0)).sum() > 1:
            found[pair] = adjusted_rand(first[both], second[both])
    return found


def _likeness(fit: Findings) -> Iterator[str]:
    if likeness := _likenesses(fit):
        pair = min(likeness, key=likeness.__getitem__)
        yield (
            f"Those of {listed(map(name_of, pair))}{', the least alike,' * (len(likeness) > 1)} "
            f"agree by {likeness[pair]:z.2f}, where 1 is identical and 0 is chance."
        )


def _moves(fit: Findings) -> Iterator[str]:
    waves, uneven = fit.by_layer(), []
    steps = fit.changes().groupby(["earlier", "later"], sort=False)
    for ((earlier, later), rows), before, after in zip(steps, waves, waves[1:], strict=False):
        if before.count != after.count:
            uneven.append(f"from {name_of(earlier)} to {name_of(later)}")
        if before.count != after.count or before.count < 2:
            continue
        sure = rows[rows["probability"] >= SURE].sort_values("probability", ascending=False)
        names = first_names(sure["node"])
        text = f"{counted(len(sure), 'node')} surely moved" if names else "nobody surely moved"
        text += f" ({listed(names)})" if names else ""
        if likely := int((rows["probability"] > 0.5).sum()) - len(sure):
            text += f", and {likely}{' more' * bool(names)} probably did"
        yield f"From {name_of(earlier)} to {name_of(later)}, {text}."
    if uneven:
        yield f"Their number changes {listed(uneven)}, where a new label need not be a move."


def _departures(fit: Findings) -> str:
    draws, names = fit.posterior.pooled("departure_sd"), fit.posterior.terms.spread_names
    means, bounds = draws.mean(axis=0), np.quantile(draws, [0.025, 0.975], axis=0)
    amounts = listed(
        f"{figure(mean, 2)} ({figure(low, 2)} to {figure(high, 2)})"
        + f" in {name_of(name)}" * (len(names) > 1)
        for name, mean, low, high in zip(names, means, *bounds, strict=True)
    )
    what = "drift from wave to wave" if fit.settings.waves else "depart from the shared map"
    spread = fit.posterior.pooled("z").var(axis=1).mean() ** 0.5
    return f"Positions {what} by {amounts}, where the map's own spread is {figure(spread, 2)}."
