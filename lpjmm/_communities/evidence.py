"""How strong the evidence is that a network, or a part of it, has communities at all."""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import eigsh
from scipy.special import expit

from lpjmm._base.types import Ints
from lpjmm._communities.strengths import MeanStrengths
from lpjmm._observed.observed import ENOUGH_MODULARITY
from lpjmm._observed.ties import by_degree

# Groups with a signal below 1 cannot be told from noise (Baik, Ben Arous and Peche, 2005).
ENOUGH_SIGNAL, _SIGNAL_WIDTH = 1.1, 0.15
_MODULARITY_WIDTH = 0.5
_NEGLIGIBLE = 0.01
_DENSE_NODES = 300


def signal(means: MeanStrengths, members: Ints, bounded: bool = False) -> float:
    """The strongest pattern in the expected ties beyond the nodes' degrees, in units of noise.

    The mean over draws matters: in noise each draw finds other groups, and they cancel. To take
    strengths as `bounded` is slower, but busy nodes that are all tied then make no pattern.
    """
    expected, observed = (
        part[np.ix_(members, members)] for part in (means.expected, means.observed)
    )
    degrees = expected.sum(axis=1)
    if len(members) < 4 or not degrees.any():
        return 0.0
    chance = np.outer(degrees, degrees / degrees.sum())
    np.fill_diagonal(chance, 0)
    if means.modes is not None:
        chance *= 2 * (means.modes[members, None] != means.modes[members])
    if bounded:
        chance = means.ceiling * by_degree(expected / means.ceiling, chance > 0)
        chance = (chance + chance.T) / 2
    observed -= chance
    noise = np.einsum("ij,ij->i", observed, observed)
    scale = (0.8 * noise + 0.2 * noise.mean() + 1e-12) ** -0.25  # few ties say little about noise
    expected -= chance
    expected *= np.outer(scale, means.seen_share * scale)
    if len(members) <= _DENSE_NODES:
        return float(np.linalg.eigvalsh(expected)[-1])
    start = np.cos(np.arange(len(members)))
    return float(eigsh(expected, 1, which="LA", v0=start, tol=1e-3)[0][0])


def evidence(strength: float, excess_modularity: Callable[[], float]) -> float:
    """From 0 to 1, for a signal of this `strength`. Very unequal degrees alone can give one, and
    few ties alone give separate parts, so the ties must also cluster more than rewired ones."""
    margin = (strength - ENOUGH_SIGNAL) / _SIGNAL_WIDTH
    if expit(margin) > _NEGLIGIBLE:
        margin = min(margin, (excess_modularity() - ENOUGH_MODULARITY) / _MODULARITY_WIDTH)
    return float(np.clip((expit(margin) - _NEGLIGIBLE) / (1 - 2 * _NEGLIGIBLE), 0, 1))
