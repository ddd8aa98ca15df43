"""How strong the evidence is that a network, or a part of it, has communities at all."""

import numpy as np
from scipy.sparse.linalg import eigsh
from scipy.special import expit

from lpjmm._base.types import Ints
from lpjmm._communities.rewiring import excess_modularity
from lpjmm._communities.splits import seeded
from lpjmm._communities.strengths import MeanStrengths
from lpjmm._model.settings import EXTENDED
from lpjmm._posterior.draws import Posterior

# Groups with a signal below 1 cannot be told from noise (Baik, Ben Arous and Peche, 2005).
ENOUGH_SIGNAL, _SIGNAL_WIDTH = 1.1, 0.15
_ENOUGH_MODULARITY, _MODULARITY_WIDTH = 3, 0.5  # standard deviations above rewired networks
_NEGLIGIBLE = 0.01
_DENSE_NODES = 300


def signal(means: MeanStrengths, members: Ints) -> float:
    """The strongest pattern in the expected ties beyond the nodes' degrees, in units of noise.

    The mean over draws matters: in noise each draw finds other groups, and they cancel.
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
    observed -= chance
    noise = np.einsum("ij,ij->i", observed, observed)
    scale = (0.8 * noise + 0.2 * noise.mean() + 1e-12) ** -0.25  # few ties say little about noise
    expected -= chance
    expected *= np.outer(scale, means.seen_share * scale)
    if len(members) <= _DENSE_NODES:
        return float(np.linalg.eigvalsh(expected)[-1])
    start = np.cos(np.arange(len(members)))
    return float(eigsh(expected, 1, which="LA", v0=start, tol=1e-3)[0][0])


def evidence(posterior: Posterior, means: MeanStrengths, members: Ints) -> float:
    """From 0 to 1."""
    margin = (signal(means, members) - ENOUGH_SIGNAL) / _SIGNAL_WIDTH
    if posterior.terms.settings.model != EXTENDED:
        # The paper's models have no node effects, so unequal degrees alone can steady their map.
        with seeded(np.random.default_rng(0)):
            excess = excess_modularity(posterior.network.adjacency == 1)
        margin = min(margin, (excess - _ENOUGH_MODULARITY) / _MODULARITY_WIDTH)
    return float(np.clip((expit(margin) - _NEGLIGIBLE) / (1 - 2 * _NEGLIGIBLE), 0, 1))
