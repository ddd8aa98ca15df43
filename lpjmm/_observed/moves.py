"""Whether a node's own ties changed sides between two waves."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.special import betaln, expit, logsumexp

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._observed.ties import Ties, comparable_partners

_CONCENTRATIONS = (2, 5, 12, 30, 80)  # of the beta distribution of members' shares of the two sides
_PLACES = np.c_[[0.45, 0.45, 0.1]]  # of a node that stays: on the old side, the new, or anywhere


class Turnover:
    """If nobody moves, the partners that a node loses and those that it gains are alike, however
    many ties last. So lasting ties play no part."""

    def __init__(self, earlier: Ties, later: Ties) -> None:
        before, after = comparable_partners(earlier, later)
        self._before, self._after, self.lost, self.gained = map(
            earlier.pairs.matrix, (before, after, before & ~after, after & ~before)
        )

    @cached_property
    def batch(self) -> float:
        """How many of a node's ties come and go as one, as at a party. It shows in triangles
        that are all lost or all gained, beyond those of chance."""
        lost, gained = self.lost, self.gained
        *whole, every = ((one @ one).multiply(one).sum() for one in (lost, gained, lost + gained))
        if not every or not (mixed := 3 * lost.nnz * gained.nnz / (lost.nnz + gained.nnz) ** 2):
            return 1.0
        excess = every - (every - sum(whole)) / mixed
        return 1 + max(float(excess), 0) / (lost.nnz + gained.nnz)

    def counts(self, nodes: Ints, old: Bools, new: Bools) -> Ints:
        """For each, its lost and its gained partners, on the old side and on the new."""
        return np.stack([own[nodes] @ np.c_[old, new] for own in (self.lost, self.gained)], axis=1)

    def log_factors(self, nodes: Ints, old: Bools, new: Bools) -> Floats:
        """Bayes factors for a move from the old side to the new, against any fixed place."""
        typical = [
            _shares(ties[np.flatnonzero(members)], old, new)
            for ties, members in ((self._before, old), (self._after, new))
        ]
        counts = self.counts(nodes, old, new) / self.batch
        stays = [_log_chance(counts.sum(axis=1), shape) for shape in (*typical, np.ones(2))]
        moves = _log_chance(counts[:, 0], typical[0]) + _log_chance(counts[:, 1], typical[1])
        return moves - logsumexp(stays, axis=0, b=_PLACES)


def _shares(partners: sparse.csr_array, old: Bools, new: Bools) -> Floats:
    """The beta distribution of how these nodes divide their ties. It is narrow in a group."""
    counts = partners @ np.c_[old, new]
    means = (counts.sum(axis=0) + 0.5) / (counts.sum() + 1)
    shapes = (0.3 + concentration * means for concentration in _CONCENTRATIONS)
    return max(shapes, key=lambda shape: _log_chance(counts, shape).sum())


def _log_chance(counts: Floats, shape: Floats) -> Floats:
    return betaln(*(counts + shape).T) - betaln(*shape)


def chances_of_moves(log_factors: Floats, destinations: int) -> Floats:
    """The share of nodes that move is learned from all of them, and is near zero if none does."""
    chances = np.full(len(log_factors), 0.1)
    for _ in range(50):
        share = (chances.sum() + 0.5) / (len(chances) + 1)
        chances = expit(log_factors + np.log(share / (1 - share) / destinations))
    return chances
