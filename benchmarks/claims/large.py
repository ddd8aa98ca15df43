"""A section of make accuracy: the claims of quick fits of networks too large for a matrix."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial import KDTree

import lpjmm
from benchmarks.claims.case import CONTINUUM, GROUPS, Array, Case, Fact, Rng, alike, busy, may
from benchmarks.claims.table import judged
from benchmarks.harness import Row, quiet_fit

_NODES = 6000


def _case(ends: Array, facts: list[Fact], rng: Rng, directed: bool = False, **more: Array) -> Case:
    """Each has a number and a category that play no part."""
    ends = ends[:, ends[0] != ends[1]]
    ties = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), (_NODES, _NODES))
    network = lpjmm.Network((ties if directed else ties + ties.T).sign(), directed=directed)
    idle = {"height": rng.normal(170, 9, _NODES), "colour": rng.choice([*"rgb"], _NODES)}
    network.node_data = pd.DataFrame(idle | more, network.nodes)
    return Case(network, facts, {"covariates": [*idle, *more]})


def _by_activity(activity: Array, count: int, rng: Rng) -> Array:
    return rng.choice(_NODES, (2, count), p=activity / activity.sum())


def hubs(rng: Rng) -> Case:
    """No groups, and degrees with a heavy tail."""
    activity = 1 + rng.pareto(1.8, _NODES)
    return _case(_by_activity(activity, 4 * _NODES, rng), busy(activity), rng)


def very_sparse(rng: Rng) -> Case:
    """No groups, and so few ties that there are hundreds of small parts."""
    return _case(rng.integers(_NODES, size=(2, round(0.8 * _NODES))), [], rng)


def busy_kind(rng: Rng) -> Case:
    """One kind of node has more ties, and nobody prefers a kind."""
    is_busy = rng.random(_NODES) < 0.3
    facts = [Fact("activity", None, None), may("distinction", "kind"), *busy(1.0 * is_busy)]
    ends = _by_activity(1.0 + 2 * is_busy, 4 * _NODES, rng)
    return _case(ends, facts, rng, kind=np.where(is_busy, "busy", "quiet"))


def neighbours(rng: Rng) -> Case:
    """Each names six of the 30 who live nearest, on an even square."""
    places = rng.random((_NODES, 2))
    named = rng.permuted(KDTree(places).query(places, 31)[1][:, 1:], axis=1)[:, :6]
    ends = np.array([np.arange(_NODES).repeat(6), named.ravel()])
    return _case(ends, [*CONTINUUM, may("reciprocity")], rng, directed=True)


def many_groups(rng: Rng) -> Case:
    """150 groups of 40. Inside them, like goes with like in sex. The sexes are as many, or the
    commoner one would truly have more ties."""
    sex, sources = np.arange(_NODES) % 2, rng.integers(_NODES, size=8 * _NODES)
    targets = sources // 40 * 40 + rng.integers(40, size=len(sources))
    targets = np.where(rng.random(len(sources)) < 0.15, rng.permutation(targets), targets)
    kept = (sex[sources] == sex[targets]) | (rng.random(len(sources)) < 0.5)
    ends = np.array([sources, targets])[:, kept]
    return _case(ends, [*GROUPS, *alike("sex")], rng, sex=np.array(["f", "m"])[sex])


def large_claims() -> Iterator[Row]:
    for generator in (hubs, very_sparse, busy_kind, neighbours, many_groups):
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            case = generator(np.random.default_rng(5001))
            fit = quiet_fit(case.network, lpjmm.analyze, quick=True, **case.options)
            rows = pd.DataFrame(judged(case, fit))
        yield {
            "generator": generator.__name__,
            "structure": fit.structure(),
            "communities": fit.communities().max(),
            **rows[["false", "facts", "found"]].sum(),
            "false sentences": " ".join(rows["example"].dropna()),
        }
