"""How strong the evidence is that a network, or a part of it, has communities at all."""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh
from scipy.special import expit

from lpjmm._base.types import Floats, Ints
from lpjmm._communities.strengths import SampledStrengths, Strengths
from lpjmm._observed.observed import ENOUGH_MODULARITY
from lpjmm._observed.pair_list import PairList
from lpjmm._observed.ties import by_degree

# Groups with a signal below 1 cannot be told from noise (Baik, Ben Arous and Peche, 2005).
ENOUGH_SIGNAL, _SIGNAL_WIDTH = 1.1, 0.15
_MODULARITY_WIDTH = 0.5
_NEGLIGIBLE = 0.01
_DENSE_NODES = 300


def signal(means: Strengths, members: Ints, bounded: bool = False) -> float:
    """The strongest pattern in the expected ties beyond the nodes' degrees, in units of noise.

    The mean over draws matters: in noise each draw finds other groups, and they cancel. To take
    strengths as `bounded` is slower, but busy nodes that are all tied then make no pattern.
    """
    if isinstance(means, SampledStrengths):
        return _sampled_signal(means, members)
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
        cells = chance > 0
        pairs = PairList(
            len(members), np.array(np.nonzero(cells)), np.ones(cells.sum(), np.float32)
        )
        chance[cells] = means.ceiling * by_degree(
            pairs, expected[cells] / means.ceiling, cells[cells]
        )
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


def _sampled_signal(means: SampledStrengths, members: Ints) -> float:
    """The same through products with vectors. So few pairs are near a bound that it is ignored."""
    size = means.observed.shape[0]
    inside = np.isin(np.arange(size), members).astype(np.float32)
    sides = np.zeros(size, int) if means.modes is None else means.modes

    def expected(x: Floats) -> Floats:
        x = (inside * x).astype(np.float32)
        return inside * sum(half @ x + half.T @ x for half in means.expected)

    def chance(x: Floats, power: int = 1) -> Floats:
        sums = np.bincount(sides, degrees**power * x, 2)
        return (
            degrees**power
            * (sums[0] if means.modes is None else 2**power * sums[1 - sides])
            / degrees.sum() ** power
        )

    if not (degrees := expected(inside).astype(float)).any():
        return 0.0
    observed = means.observed + means.observed.T
    noise = observed.power(2) @ inside + chance(inside, 2)
    noise -= 2 * (1 + (means.modes is not None)) * degrees * (observed @ degrees) / degrees.sum()
    scale = inside * (0.8 * noise.clip(min=0) + 0.2 * noise[members].mean() + 1e-12) ** -0.25
    matrix = LinearOperator(
        (size, size), lambda x: scale * (expected(scale * x) - chance(scale * x)), dtype=float
    )
    return means.seen_share * float(
        eigsh(matrix, 1, which="LA", v0=np.cos(np.arange(size)), tol=0.03)[0][0]
    )


def evidence(strength: float, excess_modularity: Callable[[], float]) -> float:
    """From 0 to 1, for a signal of this `strength`. Very unequal degrees alone can give one, and
    few ties alone give separate parts, so the ties must also cluster more than rewired ones."""
    margin = (strength - ENOUGH_SIGNAL) / _SIGNAL_WIDTH
    if expit(margin) > _NEGLIGIBLE:
        margin = min(margin, (excess_modularity() - ENOUGH_MODULARITY) / _MODULARITY_WIDTH)
    return float(np.clip((expit(margin) - _NEGLIGIBLE) / (1 - 2 * _NEGLIGIBLE), 0, 1))
