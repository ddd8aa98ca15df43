"""Hiding pairs, to score predictions of them."""

from collections.abc import Callable

import numpy as np

import lpjmm
from benchmarks.accuracy.peers import auc
from benchmarks.harness import Row
from lpjmm._network.network import possible_pairs

_HIDDEN = 0.2


def held_out(network: lpjmm.Network) -> tuple[lpjmm.Network, Callable[[np.ndarray], Row]]:
    """The network with pairs hidden, and a function that scores predictions of them."""
    masked = network.mask(_HIDDEN, 1)
    hidden = np.isnan(masked.adjacency) & possible_pairs(network)
    outcomes = network.adjacency[hidden]

    def score(predictions: np.ndarray) -> Row:
        p = np.clip(predictions[hidden], 1e-9, 1 - 1e-9)
        return {
            "AUC": auc(predictions[hidden], outcomes),
            "log score": float(np.log(np.where(outcomes == 1, p, 1 - p)).mean()),
        }

    return masked, score
