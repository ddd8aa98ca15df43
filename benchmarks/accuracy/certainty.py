"""Whether nodes that are given a certainty near p are in the right community that often."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

import lpjmm
from benchmarks.harness import Row, quiet_fit, run_sections
from benchmarks.networks.simulated import KINDS, Labelled, latent, without_groups
from lpjmm._summaries.partitions import overlaps

_SHORT: dict[str, Any] = {"chains": 2, "warmup": 200, "draws": 200, "thin": 1, "cores": 1}
_SEEDS = range(4, 7)  # the rule was chosen on others
_BINS = (0, 0.5, 0.6, 0.7, 0.8, 0.9, 1)
_MOST_NODES = 150


def outcomes(members: pd.DataFrame, truth: np.ndarray) -> pd.DataFrame:
    """Each node's certainty, and whether its group is the one matched, one to one, with its true
    group. A single group says that there is no evidence of any, and is left out."""
    placed = members["group"].to_numpy() > 0
    members, truth = members[placed], pd.factorize(truth[placed])[0]
    found = members["group"].to_numpy() - 1
    meaning = np.full(found.max() + 1, -1)
    ours, true = linear_sum_assignment(overlaps(found, truth), maximize=True)
    meaning[ours] = true
    table = pd.DataFrame({"certainty": members["certainty"], "right": meaning[found] == truth})
    return table if found.any() else table[:0]


def by_certainty(tables: Iterable[pd.DataFrame]) -> Iterator[Row]:
    nodes = pd.concat(tables)
    for span, part in nodes.groupby(pd.cut(nodes["certainty"].round(9), _BINS), observed=True):
        yield {"span": str(span), "nodes": len(part), **part.mean()}


def certainty_of_analyze() -> Iterator[Row]:
    """On every kind of simulated network; all but one come from other models than ours."""
    yield from by_certainty(
        outcomes(quiet_fit(network, lpjmm.analyze, **_SHORT).membership("communities"), truth)
        for network, truth in (kind(seed) for kind in KINDS.values() for seed in _SEEDS)
    )


def certainty_of_fit() -> Iterator[Row]:
    """On new networks like the paper's first three, and on one of every second other kind."""
    fits = [(quiet_fit(network, **_SHORT), truth) for network, truth in _like_the_papers()]
    for network, truth in (kind(_SEEDS[0]) for kind in [*KINDS.values()][::2]):
        groups = max(5, truth.max() + 1)
        fits.append((quiet_fit(network, model="lpcm", groups=groups, **_SHORT), truth))
    for method in ("communities", "maxpear"):
        rows = by_certainty(outcomes(fit.membership(method), truth) for fit, truth in fits)
        yield from ({"method": method} | row for row in rows)


def certainty_in_overlap() -> Iterator[Row]:
    """The hard case: true groups that overlap, so that the ties' clusters are not those groups."""
    for function in (lpjmm.analyze, lpjmm.fit):
        for number in (1, 3):
            nodes = pd.concat(
                outcomes(quiet_fit(network, function, **_SHORT).membership("communities"), truth)
                for network, truth in (latent(number, seed) for seed in _SEEDS)
            )
            yield {"function": function.__name__, "like simulation": number, **nodes.mean()}


def _like_the_papers() -> list[Labelled]:
    return [latent(number, seed) for number in (1, 2, 3) for seed in _SEEDS]


def certainty_in_noise() -> Iterator[Row]:
    for name, (network, _) in without_groups():
        if len(network.nodes) <= _MOST_NODES:
            extended = quiet_fit(network, lpjmm.analyze, **_SHORT)
            yield {
                "network": name,
                "communities, analyze": int(extended.communities().max()),
                "communities, fit": int(
                    quiet_fit(network, model="lpcm", **_SHORT).communities().max()
                ),
            }


if __name__ == "__main__":
    run_sections(certainty_of_analyze, certainty_of_fit, certainty_in_overlap, certainty_in_noise)
