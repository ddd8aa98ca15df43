"""How an outcome goes with its own earlier value, with that of the peers, and with predictors.

Partners share hidden traits, so their mean predicts a node's value even without influence. The
patterns of the early map stand in for those traits. They must be fixed effects: a random effect
shrinks, and leaves the rest to the peers' mean. Stan would need a coefficient for each. It gets
the smooth part of each other column instead, which gives the same estimates (Mundlak 1978).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from lpjmm._base.types import Floats, Ints
from lpjmm._observed.check import Check, beats_shuffles
from lpjmm._outcomes.features import Feature, as_matrix, features_of, marker
from lpjmm._outcomes.outcome import Outcome
from lpjmm._outcomes.question import Question
from lpjmm._outcomes.regression import Regression, of_unit_variance, stacked
from lpjmm._outcomes.waves import COARSE, FINE, Waves
from lpjmm._posterior.outcomes import EARLIER, PEERS

_RANDOM_PATTERNS = 30  # of each map. They take the hidden traits out of the noise
_MIDDLE = 4  # nodes for each pattern, up to which patterns count as finer
_ON_COARSE, _ON_FINER = 2.0, 1.4  # mean squares along patterns, as multiples of the rest's
_LOOSE = 3  # times the usual prior's width, so that the smooth parts are as good as unshrunk


@dataclass(frozen=True, eq=False)
class Block:
    """The nodes of one site with a value in a wave and in the next."""

    wave: int
    nodes: Ints
    basis: Floats


def _blocks(waves: Waves, outcome: Outcome, wave: int) -> list[Block]:
    """Patterns cost power. So there are few, unless the earlier values show that more are needed:
    they follow the coarse patterns, and also finer ones. No later value has a say in that."""
    twice = ~np.isnan(outcome.values[wave] + outcome.values[wave + 1])
    coarse, fine, squares, counts = [], [], np.zeros(3), np.zeros(3)
    for site, nodes in enumerate(waves.sites):
        if size := int((rows := twice[nodes]).sum()):
            early, values = waves.early_map(wave, site), outcome.standard[wave, nodes[rows]]
            basis, few = early.basis(rows, FINE), early.count(size, COARSE)
            fine.append(Block(wave, nodes[rows], basis))
            coarse.append(Block(wave, nodes[rows], basis[:, :few]))
            parts = np.split((values @ basis) ** 2, [1, few, early.count(size, _MIDDLE)])[1:3]
            squares += [*map(np.sum, parts), size * values.var() - sum(map(np.sum, parts))]
            counts += [*map(len, parts), size - 1 - sum(map(len, parts))]
    on_coarse, on_finer, on_the_rest = squares / np.maximum(counts, 1)
    return fine if min(on_coarse / _ON_COARSE, on_finer / _ON_FINER) > on_the_rest else coarse


class Steps:
    """A row for each node and step from one wave to the next."""

    def __init__(self, question: Question, outcome: Outcome) -> None:
        self.question, self.outcome, waves = question, outcome, question.waves
        self.blocks = [
            one for wave in range(waves.count - 1) for one in _blocks(waves, outcome, wave)
        ]
        self.block_of = np.arange(len(self.blocks)).repeat([len(one.nodes) for one in self.blocks])
        self.nodes = np.concatenate([one.nodes for one in self.blocks])
        self.wave = np.array([one.wave for one in self.blocks])[self.block_of]
        self._basis = sparse.block_diag([one.basis for one in self.blocks], "csr")
        self.own = outcome.standard[self.wave, self.nodes]
        peers = np.array([waves.peers(*one) for one in enumerate(outcome.standard[:-1])])
        self.known_mean, self.known_share = peers[self.wave, :, self.nodes].T

    def counts(self) -> dict[str, int]:
        people, with_peers = len(np.unique(self.nodes)), int((self.known_share > 0).sum())
        return {"nodes": people, "observations": len(self.nodes), "with peers": with_peers}

    def _smooth(self, values: Floats) -> Floats:
        return np.asarray(self._basis @ (self._basis.T @ values))

    def _peers(self, with_map: bool) -> Floats:
        """A peer of unknown value counts as typical of the node's place, or of all nodes."""
        is_known = self.known_share > 0
        typical = np.full(len(self.nodes), self.known_mean[is_known].mean())
        for number, block in enumerate(self.blocks if with_map else ()):
            rows = np.flatnonzero(self.block_of == number)
            seen = block.basis[is_known[rows]]
            excess = (self.known_mean - typical)[rows[is_known[rows]]]
            information = seen.T @ seen + 0.01 * np.eye(seen.shape[1])
            typical[rows] += block.basis @ np.linalg.solve(information, excess @ seen)
        return typical + self.known_share * np.nan_to_num(self.known_mean - typical)

    def _controls(self) -> list[Feature]:
        layers = np.array([*map(self.question.waves.wave_of.index, self.wave)])
        found = features_of(self.question.predictors, self.nodes, layers)
        found += [Feature(1.0 * (self.wave == wave)) for wave in np.unique(self.wave)[1:]]
        found += marker(self.known_share == 0)
        # Bends, lest the peers' mean stand in for a floor or a ceiling of the node's own value.
        line = np.c_[np.ones(len(self.own)), self.own]
        for knot in np.unique(np.quantile(self.own, [1 / 3, 2 / 3], method="nearest")):
            if self.own.min() < knot < self.own.max():
                bend = np.maximum(self.own - knot, 0)
                found.append(Feature(bend - line @ np.linalg.lstsq(line, bend)[0]))
        return found

    def regression(self, with_map: bool) -> tuple[Regression, list[Feature]]:
        rows, unit, controls = len(self.nodes), self.outcome.spread, self._controls()
        earlier = np.c_[self.own, self._peers(with_map)]
        features = [Feature(earlier[:, 0], EARLIER, unit), Feature(earlier[:, 1], PEERS, unit)]
        features += controls
        if with_map:
            parts = [(one.values, self._smooth(one.values)) for one in features]
            # What varies inside no site and step is all smooth, and needs no second part.
            features += [
                Feature(_LOOSE * part) for whole, part in parts if not np.allclose(whole, part)
            ]
        site = np.unique(self.question.waves.site_of[self.nodes], return_inverse=True)[1]
        later = self.outcome.response[self.wave + 1, self.nodes]
        plain = Regression(
            later[None],
            [self.outcome.levels],
            as_matrix(features, rows),
            site,
            np.zeros((rows, 0)),
            self.block_of,
        )
        return replace(
            plain, patterns=self._random(bool(site.any()))
        ) if with_map else plain, features

    def _random(self, with_constants: bool) -> Floats:
        """Each block's leading patterns. The rougher ones are expected to matter less."""
        kept = [one.basis[:, not with_constants :][:, :_RANDOM_PATTERNS] for one in self.blocks]
        patterns = stacked([one * len(one) ** 0.5 for one in kept])
        return of_unit_variance(patterns / np.sqrt(np.arange(patterns.shape[1]) + 2))

    def check(self, direction: int, level: float) -> Check:
        """With no model: at like earlier values, does the later one follow the peers?"""
        rows = self.known_share > 0
        own, block = self.own[rows], self.block_of[rows]
        later = self.outcome.standard[self.wave + 1, self.nodes][rows]
        own, later, peers = (_within(one, block) for one in (own, later, self.known_mean[rows]))
        later, peers = (one - own * (one @ own) / (own @ own + 1e-12) for one in (later, peers))
        passed = beats_shuffles(lambda order: direction * float(later[order] @ peers), block, level)
        correlation = later @ peers / (np.linalg.norm(later) * np.linalg.norm(peers) + 1e-12)
        return Check(
            passed,
            "Beyond a node's own earlier value, its later one has a correlation of "
            f"{correlation:.2f} with the earlier mean of those whom it named.",
        )


def _within(values: Floats, block: Ints) -> Floats:
    return values - (np.bincount(block, values) / np.bincount(block).clip(1))[block]
