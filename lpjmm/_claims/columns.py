"""Which columns set the communities apart, or separate nodes within them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from lpjmm._base.types import Ints
from lpjmm._claims.claim import Claim
from lpjmm._claims.layers import unlike_layers
from lpjmm._claims.wording import MOST_NAMED, figure, listed, name_of, percent
from lpjmm._findings.findings import Findings
from lpjmm._findings.groups.profile import columns_of, placed_columns, typical_values
from lpjmm._network.columns import is_numeric
from lpjmm._observed.check import LEVEL, Check, beats_shuffles
from lpjmm._observed.observed import observed
from lpjmm._summaries.thinning import spread_out

_NOTABLE = 0.1  # the least strength of a column that is worth a sentence
_MOST_TIES = 20_000
_MOST_COMPARED = 50  # communities. The smaller ones would always be the extremes


def notable(fit: Findings, side: str) -> list[str]:
    table = fit.distinctions.sort_values(side, ascending=False)
    return table.index[table[f"{side}_is_clear"] & (table[side] >= _NOTABLE)].tolist()


def distinctions(fit: Findings) -> Iterator[Claim]:
    if unlike_layers(fit):
        return
    found, between = fit.shown, notable(fit, "between")[:MOST_NAMED]
    within = [name for name in notable(fit, "within") if name not in between][:MOST_NAMED]
    opening = "The communities differ in"
    for name in between:
        values = _values(placed_columns(fit.posterior.terms, found)[name], found.partition)
        sentence, size = f"{opening} {name_of(name)}: {values}.", fit.distinctions["between"][name]
        yield Claim("distinction", name, 1, sentence, _partners_are_alike(fit, name), size)
    opening = "Within communities, nodes" if found.count > 1 else "Nodes"
    for name in within:
        sentence = f"{opening} that lie near each other are alike in {name_of(name)}."
        check = _partners_are_alike(fit, name, inside=True)
        yield Claim("distinction", name, 1, sentence, check, fit.distinctions["within"][name])


def _partners_are_alike(fit: Findings, name: str, inside: bool = False) -> Check:
    """Than if the values were shuffled among all nodes, or `inside` each community."""
    column, ties = columns_of(fit.posterior.terms)[name], observed(fit.network)
    known, numeric = column.notna().to_numpy(), is_numeric(column)
    values = (column.rank(pct=True) if numeric else column.cat.codes).to_numpy()
    layers = (ties.stronger[n] or ties.layers[n] for n in ties.cohesive)
    partners: Any = sum(one.partners for one in layers)
    if fit.network.modes is not None:  # one side's column, so those with a partner in common count
        partners = partners @ partners
    upper = sparse.triu(partners, 1).tocsr().sorted_indices().tocoo()
    places = np.flatnonzero(known[upper.row] & known[upper.col])
    places = places[spread_out(len(places), _MOST_TIES)]
    sources, targets = upper.row[places], upper.col[places]
    weights = upper.data[places] / max(upper.data[places].sum(), 1)

    def likeness(order: Ints) -> float:
        first, second = values[order[sources]], values[order[targets]]
        return float(weights @ (1 - abs(first - second) if numeric else first == second))

    strata = np.where(known, 1 + inside * fit.shown.labels(len(known)), 0)
    share = likeness(np.arange(len(known)))
    told = (
        f"lie {100 * (1 - share):.0f} percentiles apart"
        if numeric
        else f"share it in {percent(share)} of cases"
    )
    return Check(
        beats_shuffles(likeness, strata, LEVEL / len(fit.distinctions)),
        f"Partners {told}, and are more alike than chance gives.",
    )


def _values(column: pd.Series, partition: Ints) -> str:
    typical, shares = typical_values(column, partition)
    if shares is None:
        largest = typical[: max(_MOST_COMPARED, np.isnan(typical).argmin() + 1)]
        low, high = np.nanargmin(largest), np.nanargmax(largest)
        return (
            f"among the {len(largest)} largest, "
            * (len(largest) < len(typical))
            + f"its mean runs from {figure(typical[low])} in community {low + 1} to "
            f"{figure(typical[high])} in community {high + 1} ({figure(column.mean())} overall)"
        )
    overall = column.value_counts(normalize=True)
    if len(typical) > MOST_NAMED:
        share = (column.to_numpy(object) == typical[partition]).sum() / column.notna().sum()
        if percent(share) == percent(overall.max()):
            return "its rarer values gather in some of them"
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
