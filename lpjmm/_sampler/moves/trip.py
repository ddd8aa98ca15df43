"""Trips, or tempered transitions (Neal, 1996): melt a chain's state a little, and let it set again.

The Metropolis rule for the whole trip leaves the posterior exactly invariant, since NUTS is
reversible at each power and the way down mirrors the way up.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist, squareform

from lpjmm._base.types import Floats
from lpjmm._network.network import connected_parts
from lpjmm._posterior.draws import Posterior
from lpjmm._sampler.moves.move import Runner, holding_the_rest, on_schedule
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.tuning.metric import Tuning
from lpjmm._summaries.thinning import spread_out

_DRAWS = 60  # of each chain
_SITES = 3
MOST_MELTED_NODES = 60
_NEIGHBOURHOODS = (24, 8, 24, MOST_MELTED_NODES)


@dataclass(frozen=True)
class Trip:
    """A move between modes. It heats `nodes` and holds the rest, or heats everything if there are
    none. Melting few nodes takes a shorter `ramp` up and down, and can go further."""

    nodes: tuple[int, ...]
    lowest_power: float
    ramp: int  # iterations, like the summit
    summit: int = 30
    max_depth: int = 4

    @property
    def leaps(self) -> int:
        return (2 * self.ramp + self.summit) * 2**self.max_depth

    def take(
        self, problem: Problem, tuning: Tuning, level: float, run: Runner, rng: np.random.Generator
    ) -> Tuning:
        up = np.geomspace(1, self.lowest_power, self.ramp + 2)[1:-1]
        powers = np.r_[up, np.full(self.summit, self.lowest_power), up[::-1]]
        metric = tuning.metric
        if self.nodes:
            metric = holding_the_rest(tuning, np.array(self.nodes), problem.missing)
        heated = Tuning(tuning.data | powers_data(powers), tuning.start, metric)
        draws, state = on_schedule(run, heated, len(powers), self.max_depth)
        gain = np.diff(np.r_[1, powers, 1]) @ np.r_[level, draws["log_likelihood"]]
        return replace(tuning, start=state) if gain > -rng.exponential() else tuning


def powers_data(powers: Floats) -> dict[str, Any]:
    return {"N_powers": len(powers), "powers": powers}


UNTEMPERED = powers_data(np.zeros(0))


def plan_trips(posterior: Posterior) -> list[Trip]:
    """Around the most disputed places in turn, and then the whole map."""
    n_nodes, dims = posterior.draws["z"].shape[2:]
    distance, dispute = _disputes(posterior)
    trips, left = [], dispute.copy()
    for _ in range(_SITES):
        if not left.max() > dispute.max() / 4:
            break
        seed = int(left.argmax())
        for size in _NEIGHBOURHOODS:
            if size <= 0.6 * n_nodes:
                near = distance[seed].argsort()[:size]
                remoteness = dispute[near] @ distance[near]
                remoteness[seed] = 0
                nodes = np.sort(remoteness.argsort()[:size])
                trips.append(Trip(tuple(nodes.tolist()), 0.1 if size < 30 else 0.2, 40 + 7 * size))
        left[distance[seed].argsort()[: _NEIGHBOURHOODS[0]]] = 0
    # Much less than a third melts the whole map, which then sets in a worse mode.
    return [*trips, Trip((), 1 / 3, 40 + n_nodes * min(dims, 3), 60, 5)]


def _disputes(posterior: Posterior) -> tuple[Floats, Floats]:
    """The mean distances, and for each node how far the chains differ on its distances to its
    own connected part, or on its missing attribute, beyond what is usual."""
    z = posterior.draws["z"]
    picks, means, variances = spread_out(z.shape[1], _DRAWS), [], []
    for chain in z:
        distances = np.array([pdist(draw) for draw in chain[picks]])
        distances /= distances.mean(axis=1, keepdims=True)
        means.append(distances.mean(axis=0))
        variances.append(distances.var(axis=0))
    parts = connected_parts(posterior.network)
    together = parts[:, None] == parts
    ratios = squareform(np.var(means, axis=0) / (np.mean(variances, axis=0) + 1e-12))
    dispute = (ratios * together).sum(axis=1) / together.sum(axis=1)
    if "x_missing" in posterior.draws:
        x, attribute = posterior.draws["x_missing"], posterior.network.attribute
        assert attribute is not None
        dispute[np.isnan(attribute)] += x.mean(axis=1).var(axis=0) / x.var(axis=1).mean(axis=0)
    distance = squareform(np.mean(means, axis=0)) + 1e3 * ~together
    return distance, np.maximum(np.sqrt(dispute) - np.median(np.sqrt(dispute)), 0)
