"""Tuning stan/extended.stan from a pilot's draws and gradients, whatever terms it has.

The draws show how far a parameter ranges, and the gradients how tightly the others hold it. The
nodes' metric is the geometric mean of the two. Tuning affects speed, never the posterior.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lpjmm._base.types import Floats
from lpjmm._network.limits import ALL_PAIRS
from lpjmm._sampler.start.initial import State
from lpjmm._sampler.start.packed import BLOCKS
from lpjmm._sampler.tuning.cluster_gains import NO_CLUSTERS, Clusters, choose_clusters
from lpjmm._sampler.tuning.metric import Tuning
from lpjmm._stan.run import Run
from lpjmm._summaries.procrustes import centred_by_site, rotations

_SETTLED_DRAWS = 60  # a shorter pilot says little about ranges
_EARLIER_DRAWS = 4  # what the tuning before counts for in such a pilot, which may hardly have moved
# In a large map, a start that is a little off gives what many nodes share a huge gradient. Taken
# for curvature, that would freeze it. So a short pilot may raise a curvature by only this factor.
_MOST_STIFFENING = 4.0
_MOST_SLACK, _MOST_SHARED_SLACK = 100.0, 8.0  # of a variance over the conditional one


@dataclass(frozen=True)
class _Shared:
    """The vector v = centre + mixing free."""

    centre: Floats
    mixing: Floats


def first_tuning(start: State, variances: State, fixed: dict[str, Any]) -> Tuning:
    shared = _Shared(start["free"], np.diag(np.sqrt(variances["free"])))
    return _assemble(start, variances, shared, start["u"][None], fixed, NO_CLUSTERS)


def retune(before: Tuning, run: Run, sites: list[slice]) -> Tuning:
    """Tune to a run that used `before`, and continue from its last draw."""
    assert run.dynamics is not None
    last = state_of(before, {name: values[-1] for name, values in run.draws.items()})
    values, gradients = (_by_block(table, last) for table in run.dynamics)
    clusters = Clusters.of(before.data)
    values["u"], gradients["u"] = clusters.widen(values["u"]), clusters.widen(gradients["u"], -1)
    last["u"] = clusters.widen(last["u"])
    settled = len(values["u"]) >= _SETTLED_DRAWS
    most = _MOST_STIFFENING if len(sites) == 1 and len(last["u"]) > ALL_PAIRS else np.inf
    shapes = values["u"] if len(sites) == 1 else centred_by_site(values["u"], sites)
    turned = np.hstack([shapes[:, s] @ rotations(shapes[:, s], shapes[-1, s]) for s in sites])

    def balance(spread: Floats, pull: Floats) -> Floats:
        held = 1 / (pull + 1e-6)
        return held * np.sqrt(np.clip(spread / held, 1, _MOST_SLACK)) if settled else held

    variances, earlier = {}, _by_block(1 / before.metric[None], last)
    for name in BLOCKS[:-1]:
        spread = (turned if name == "u" else values[name]).var(axis=0)
        pull = (gradients[name] ** 2).mean(axis=0)
        if not settled:
            pull = _blend(pull, earlier[name][0], len(turned))
            pull = np.minimum(pull, most * earlier[name][0]) if name in ("m", "mass") else pull
        if name in ("u", "m"):  # the frame turns, so all dimensions share a value
            spread, pull = spread.mean(axis=1, keepdims=True), pull.mean(axis=1, keepdims=True)
        if name == "departures_free" and pull.size:  # and a node's departures share one
            dims = last["u"].shape[1]
            by_node = (
                part.reshape(dims, -1, part.shape[1]).mean(axis=(0, 2)) for part in (spread, pull)
            )
            spread, pull = (np.tile(part, dims)[:, None] for part in by_node)
        found = balance(spread, pull)
        if name in ("m", "mass"):  # components swap roles, so all step like well-filled ones
            found = np.quantile(found, [0.25])
        variances[name] = np.broadcast_to(found, last[name].shape)

    mixing = before.data["mixing"]
    shared = _Shared(
        before.data["centre"] + mixing @ last["free"],
        mixing @ _whitening(values["free"], gradients["free"], settled, most),
    )
    if settled and len(sites) == 1:
        groups = run.draws["group"][-1]
        clusters = choose_clusters(groups, turned, gradients["u"], variances["u"][:, 0])
    return _assemble(last, variances, shared, values["u"], before.data, clusters)


def state_of(tuning: Tuning, draw: State) -> State:
    return {name: draw[name] if start.size else start for name, start in tuning.start.items()}


def _by_block(table: Floats, like: State) -> State:
    """Stan's unconstrained vectors as arrays by (draw, ...)."""
    ends = np.cumsum([like[name].size for name in BLOCKS])
    return {
        name: part.reshape(len(table), *like[name].shape, order="F")
        for name, part in zip(BLOCKS, np.split(table, ends[:-1], axis=1), strict=True)
    }


def _power(matrix: Floats, exponent: float, low: float = 1e-12, high: float = np.inf) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.clip(values, low, high) ** exponent) @ vectors.T


def _blend(found: Floats, earlier: Floats, count: int) -> Floats:
    return (count * found + _EARLIER_DRAWS * earlier) / (count + _EARLIER_DRAWS)


def _shrunk(moments: Floats, count: int) -> Floats:
    """Keep less of the correlations, the more of them there are for each draw."""
    trust = count / (count + len(moments))
    return trust * moments + (1 - trust) * np.diag(np.diag(moments) + 1e-9)


def _whitening(values: Floats, gradients: Floats, settled: bool, most: float) -> Floats:
    """A root of the covariance, as far as the curvature allows. The shared parameters are so few
    that long steps in them cost little acceptance."""
    count = len(values)
    curvature = _shrunk(gradients.T @ gradients / count, count)
    if not settled:
        return _power(_blend(curvature, np.eye(len(curvature)), count), -0.5, high=most)
    root = _power(curvature, -0.5)
    relative = (values - values.mean(axis=0)) @ _power(curvature, 0.5)
    return root @ _power(relative.T @ relative / count, 0.5, 1, _MOST_SHARED_SLACK)


def _assemble(
    state: State,
    variances: State,
    shared: _Shared,
    u: Floats,
    fixed: dict[str, Any],
    clusters: Clusters,
) -> Tuning:
    weight = 1 / variances["u"][:, 0]
    centres = weight @ u / weight.sum()
    radius = np.sqrt(((u - centres[:, None]) ** 2).sum(axis=2) @ weight).mean()
    start = state | {name: state[name] - centres[-1] for name in ("u", "m")}
    start["u"] = clusters.widen(start["u"], -1)
    start["free"] = np.zeros(len(shared.centre))
    variances = variances | {"free": np.ones(len(shared.centre))}
    metric = np.concatenate([variances[name].ravel(order="F") for name in BLOCKS])
    data = {"weight": weight, "radius": radius, "centre": shared.centre, "mixing": shared.mixing}
    return Tuning(fixed | data | clusters.data(), start, metric)
