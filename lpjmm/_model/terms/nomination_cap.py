"""A cap on nominations: whoever is at it named only the ties that pass a threshold of their own."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from lpjmm._base.types import Floats, Ints
from lpjmm._model.term import Adds, Draw, Guess, Start, Term, Words
from lpjmm._model.terms.node_effects import role_columns
from lpjmm._network.network import layers_of


class NominationCap(Term):
    parameters = {"cap_threshold": ("capped",)}
    is_symmetric = False

    @cached_property
    def senders(self) -> Ints:
        """Their layers and nodes, as two rows. One with no tie in view tells of no threshold."""
        if (at_cap := self.network._at_cap) is None:
            return np.zeros((2, 0), int)
        size, layers = len(self.network.nodes), layers_of(self.network)
        sends = np.array([np.bincount(layer.ends[0], None, size) > 0 for layer in layers])
        return np.array(np.nonzero((at_cap & sends).T))[::-1]

    @property
    def is_present(self) -> bool:
        return bool(self.senders.size)

    def data(self) -> dict[str, Any]:
        layers, nodes = self.senders[:, self.places[self.senders[1]].argsort(kind="stable")]
        columns = role_columns(self.network)[0][layers]
        return {
            "N_capped": len(layers),
            "cap_cells": columns * len(self.places) + self.places[nodes] + 1,
            "cap_layer": layers + 1,
            "cap_row": layers * len(self.parts) + self.site_of[nodes] + 1,
        }

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        data = guess.data
        baselines = (guess.a - guess.tie_lengths * guess.theta)[:, None] + guess.site_levels
        sent = guess.activity.ravel("F")[data["cap_cells"] - 1]
        return {"caps_free": Start(-baselines.ravel()[data["cap_row"] - 1] - sent, 0.05)}

    def named(self, chain: Draw) -> Draw:
        order = self.places[self.senders[1]].argsort(kind="stable")
        return {"cap_threshold": chain["cap_threshold"][:, order.argsort()]}

    def labels(self) -> dict[str, Any]:
        return {"capped": range(1, self.senders.shape[1] + 1)}

    def thresholds(self, draw: Draw) -> Floats:
        """By (layer, node)."""
        found = np.zeros((len(self.network.layers), len(self.network.nodes)))
        found[*self.senders] = draw.get("cap_threshold", 0)
        return found

    def adds_to_pairs(self, ends: Ints, typical: bool) -> Adds:
        return lambda draw: [(-1, self.thresholds(draw).take(ends[0], axis=1))]

    def additions(self, words: Words) -> Iterator[str]:
        yield (
            "a threshold, with a flat prior, for each node at the cap on nominations, which named "
            f"only its ties above that {words.cite('FIXED_RANKS')}"
        )
