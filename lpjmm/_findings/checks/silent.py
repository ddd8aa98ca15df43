"""Nodes that receive ties but send none, as those do whose own ties were not recorded."""

import numpy as np
from scipy import optimize, special, stats

from lpjmm._base.labels import some
from lpjmm._base.types import Floats, Ints
from lpjmm._network.network import Network, layers_of
from lpjmm._network.unobserved import Tallies

_LEVEL = 0.01  # for all layers together
_FEWEST_SPEAKERS = 8


def silent_nodes(network: Network) -> list[str]:
    """A warning for each directed layer that has more of them than the others' answers imply.

    The fitted model cannot judge that, since its node effects adapt to any silence.
    """
    layers, size, found = layers_of(network), len(network.nodes), []
    is_named = np.bincount(np.concatenate([one.ends[1] for one in layers]), None, size) > 0
    for layer in np.flatnonzero(network.directed).tolist():
        seen = Tallies.of(layers[layer], np.arange(size)).sums(1)
        sent = np.bincount(layers[layer].ends[0], None, size)
        asked = is_named & (seen > 0)
        silent = np.flatnonzero(asked & (sent == 0))
        if len(silent) and asked.sum() - len(silent) >= _FEWEST_SPEAKERS:
            expected, p_value = _excess_of_zeros(sent[asked], seen[asked] / seen.max())
            if p_value < _LEVEL / sum(network.directed):
                found.append(
                    f"In {network.layers[layer]!r}, {len(silent)} node(s) receive ties but send "
                    f"none, where about {expected:.1f} would be expected: "
                    f"{some([network.nodes[node] for node in silent])}. If their own ties "
                    "were not recorded, mark them as missing: put NA across their rows "
                    "of a matrix, or set those rows of network.adjacency to NaN in Python."
                )
    return found


def _excess_of_zeros(counts: Ints, exposure: Floats) -> tuple[float, float]:
    """The zeros that a negative binomial expects, and the likelihood-ratio test of adding more."""

    def log_chances(values: Ints | int, point: Floats) -> Floats:
        mean, shape = np.exp(point[:2])
        return stats.nbinom.logpmf(values, shape, shape / (shape + mean * exposure))

    def cost(point: Floats) -> float:
        absent = special.expit(point[2]) if len(point) > 2 else 0.0
        present = np.log1p(-absent) + log_chances(counts, point)
        return -np.where(counts > 0, present, np.log(absent + np.exp(present) + 1e-300)).sum()

    start, bounds = [np.log(counts.sum() / exposure.sum()), 1], [(-5, 10), (-2, 8), (-12, 5)]
    plain = optimize.minimize(cost, start, bounds=bounds[:2])
    inflated = optimize.minimize(cost, [*start, special.logit(np.mean(counts == 0))], bounds=bounds)
    gain = max(plain.fun - inflated.fun, 0)
    return float(np.exp(log_chances(0, inflated.x)).sum()), float(stats.norm.sf((2 * gain) ** 0.5))
