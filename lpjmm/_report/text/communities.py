"""What the verdict says of the communities, and of what sets them apart."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from lpjmm._base.types import Ints
from lpjmm._communities.rule import SURE, Communities
from lpjmm._findings.findings import Findings
from lpjmm._findings.groups.profile import placed_columns, pooled_densities, typical_values
from lpjmm._report.text.effects import explaining
from lpjmm._report.text.wording import counted, figure, listed, name_of, percent

MOST_NAMED = 3
_NOTABLE = 0.1  # the least strength of a column that is worth a sentence
_FAINT, _STRONG = 0.1, 0.9  # evidence between these is quoted
_MOST_SIZES = 6


def is_limited(fit: Findings) -> bool:
    return fit.adjusted.has_evidence and fit.settings.most_communities == 1


def headline(fit: Findings) -> str:
    count = fit.adjusted.count
    if count < 2:
        found = "One community" if is_limited(fit) else "No evidence of communities"
        found += "" if fit.shows_adjusted else f" beyond {_own_columns(fit)}"
    elif fit.structure() == "continuum":
        found = f"A continuum of {count} regions"
    else:
        found = f"{count} communities"
    found += f" among {len(fit.network.nodes):,} nodes"
    return found + ", but the layers disagree" * bool(fit.disagreement)


def communities(fit: Findings, with_levels: bool) -> Iterator[str]:
    found, beyond = fit.adjusted, ""
    if names := explaining(fit):
        beyond = f" beyond what {listed(names)} explain{'s' * (len(names) == 1)}"
    if is_limited(fit):
        yield "The ties cluster more than by chance, but only one community was allowed."
    elif found.count > 1:
        yield from _several(fit, beyond)
    else:
        yield f"There is no evidence of communities{beyond}."
        if found.evidence > _FAINT:
            yield f"There is a faint sign of some ({_graded(found)})."
        if fit.shows_adjusted:
            yield "No split stands out from chance, so all nodes with a tie are given community 1."
        else:
            yield (
                f"With {_own_columns(fit)} left in, the ties fall into {fit.shown.count} clusters, "
                f"of {_sizes(fit.shown)} nodes. The report shows these, which "
                "communities(adjusted=False) in Python gives."
            )
    levels = fit.finder(fit.shows_adjusted).levels if with_levels else []
    if others := [count for count in levels if count != fit.shown.count]:
        yield f"The data also support a split into {listed(others, 'or')}; the map shows each."
    if unplaced := len(fit.network.nodes) - len(found.placed):
        has = "has no {} tie, and is" if unplaced == 1 else "have no {} tie, and are"
        has = has.format("positive" if any(fit.network.negative) else "observed")
        yield f"{counted(unplaced, 'node')} {has} not placed (community 0)."


def _several(fit: Findings, beyond: str) -> Iterator[str]:
    found, structure = fit.adjusted, fit.structure_of(fit.adjusted)
    if structure.kind == "continuum":
        yield (
            f"The ties cluster{beyond}, but not into clearly separate groups: the network is a "
            "continuum, or its groups blend into each other."
        )
        yield (
            f"It is cut into {found.count} regions, of {_sizes(found)} nodes, whose borders are a "
            "convenience."
        )
    else:
        yield f"There are {found.count} communities{beyond}, of {_sizes(found)} nodes."
    if fit.network.modes is not None:
        seconds = np.bincount(found.partition, fit.network.modes[found.placed]).astype(int)
        pairs = zip(np.bincount(found.partition) - seconds, seconds, strict=True)
        if found.count <= _MOST_SIZES:
            sizes = listed(f"{first:,} + {second:,}" for first, second in pairs)
            yield f"Of the first side and the second, they hold {sizes}."
    yield from _design(fit)
    yield from _borders(structure.islands, structure.kind)
    if found.evidence < _STRONG:
        yield f"The evidence that there are any is weak ({_graded(found)})."
    low, high = np.quantile(found.counts, [0.05, 0.95], method="nearest")
    low, high = min(low, found.count), max(high, found.count)
    span = f", which give {low} {'or' if high == low + 1 else 'to'} {high}" if low < high else ""
    share = percent(np.mean(found.counts == found.count))
    yield f"That number is stable in {share} of the model's draws{span}."
    if structure.kind == "groups":
        sure, placed = int((found.certainty >= SURE).sum()), len(found.placed)
        many = f"{sure:,} of {placed:,}" if sure < placed else f"all {placed:,}"
        yield f"At this level, the certainty is {SURE:.0%} or more for {many} nodes."


def _borders(islands: Ints, kind: str) -> Iterator[str]:
    members = [np.flatnonzero(islands == island) + 1 for island in range(islands.max() + 1)]
    joined = [numbers for numbers in members if len(numbers) > 1]
    if len(members) > 1 and not joined:
        yield "Clear gaps set each apart from the others."
    elif len(members) > 1 and kind == "continuum":
        apart = np.flatnonzero(islands != np.bincount(islands).argmax()) + 1
        yield f"Only {_numbered(apart)} {'lies' if len(apart) == 1 else 'lie'} apart from the rest."
    elif len(members) > 1:
        first, *rest = (listed(numbers) for numbers in joined)
        likewise = f", as do {'; '.join(rest)}" if rest else ""
        yield (
            f"Communities {first} run into each other{likewise}: those borders are a convenience. "
            "The other borders are clear gaps."
        )


def _design(fit: Findings) -> Iterator[str]:
    if (impossible := fit.network.impossible) is None:
        return
    found, ruled_out = fit.adjusted, np.asarray(impossible.all(axis=0))
    blocks = connected_components(~ruled_out[np.ix_(found.placed, found.placed)], directed=False)[1]
    if not blocks.any():
        return
    if len(np.unique([blocks, found.partition], axis=1).T) == found.count == blocks.max() + 1:
        yield (
            "They are the study's design, not a finding: every pair between them was marked as "
            "impossible."
        )
    else:
        yield (
            f"Pairs marked as impossible divide the nodes into {blocks.max() + 1} sets. Borders "
            "between those are the study's design, not a finding."
        )


def _numbered(numbers: Ints) -> str:
    return f"region{'s' * (len(numbers) > 1)} {listed(numbers)}"


def _graded(found: Communities) -> str:
    return f"{found.evidence:.2f} on a scale from 0 to 1"


def _sizes(found: Communities) -> str:
    sizes = np.bincount(found.partition)
    texts = [f"{size:,}" for size in sizes]
    return listed(texts) if len(sizes) <= _MOST_SIZES else f"{texts[-1]} to {texts[0]}"


def _own_columns(fit: Findings) -> str:
    return listed(name_of(column.name) for column in fit.posterior.terms.columns)


def notable(fit: Findings, side: str) -> list[str]:
    table = fit.distinctions.sort_values(side, ascending=False)
    return table.index[table[f"{side}_is_clear"] & (table[side] >= _NOTABLE)].tolist()


def distinctions(fit: Findings) -> Iterator[str]:
    found, between = fit.shown, notable(fit, "between")
    within = [name for name in notable(fit, "within") if name not in between[:MOST_NAMED]]
    if between:
        first, *rest = between[:MOST_NAMED]
        values = _values(placed_columns(fit.posterior.terms, found)[first], found.partition)
        yield f"The communities differ most in {name_of(first)}: {values}."
        if rest:
            yield f"They also differ in {listed(map(name_of, rest))}."
    elif found.count > 1:
        known = len(fit.distinctions)
        if fit.disclosure.withheld:
            yield "No column that you named clearly does." if known else "You named no column."
        elif known:
            yield "No column of the node table clearly does."
        else:
            yield "There is no node table."
    if within:
        first, *rest = map(name_of, within[:MOST_NAMED])
        opening = "Within them, nodes separate further" if found.count > 1 else "Nodes separate"
        yield f"{opening} by {first}" + (f", and less so by {listed(rest)}." if rest else ".")
    if found.count > 1 and not between:
        inside, across = pooled_densities(fit.network, found)
        kind = "positive " * any(fit.network.negative)
        opening = f"Over all {kind}layers, " if len(fit.network.layers) > 1 else ""
        against = "" if np.isnan(across) else f", against {percent(across)} of those between them"
        yield f"{opening}{percent(inside)} of the pairs within them are tied{against}."


def _values(column: pd.Series, partition: Ints) -> str:
    typical, shares = typical_values(column, partition)
    if shares is None:
        low, high = np.nanargmin(typical), np.nanargmax(typical)
        return (
            f"its mean runs from {figure(typical[low])} in community {low + 1} to "
            f"{figure(typical[high])} in community {high + 1} ({figure(column.mean())} overall)"
        )
    overall = column.value_counts(normalize=True)
    if len(typical) > MOST_NAMED:
        share = (column.to_numpy(object) == typical[partition]).sum() / column.notna().sum()
        return (
            f"{percent(share)} of the nodes have their community's commonest value, where "
            f"{percent(overall.max())} have the network's"
        )
    return listed(
        f"community {number + 1} is {percent(share)} “{name_of(value)}” "
        f"({percent(overall[value])} overall)"
        for number, (value, share) in enumerate(zip(typical, shares, strict=True))
        if value is not None
    )
