"""The distance between two nodes, times each layer's theta. The thetas multiply to one."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.linalg import helmert

from lpjmm._model.term import Draw, Guess, Start, Term, Words
from lpjmm._network.network import positive_layers


class Distance(Term):
    parameters = {"theta": ("layer",), "z": ("node", "dim")}
    priors = {"log_theta_sd": 0.7}

    def data(self) -> dict[str, Any]:
        return {"positive": positive_layers(self.network) + 1}

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        logs, variance = np.log(guess.theta[guess.data["positive"] - 1]), 0.5 * guess.by_layer.min()
        return {
            "log_c": Start(0, variance),
            "log_theta": Start(helmert(len(logs)) @ logs, variance),
        }

    def named(self, chain: Draw) -> Draw:
        return {"theta": chain["theta"], "z": unscaled(chain, "u")}

    def prior_phrases(self, words: Words) -> Iterator[str]:
        if len(positive_layers(self.network)) > 1:
            normal = words.normal(self.priors["log_theta_sd"])
            yield f"{normal} for the log weights of distance, which sum to zero"


def unscaled(chain: Draw, name: str) -> np.ndarray:
    """Points that were sampled as c (z - origin)."""
    origin, c = (chain[key].astype(chain[name].dtype) for key in ("origin", "c"))
    return origin[:, None] + chain[name] / c[:, None, None]
