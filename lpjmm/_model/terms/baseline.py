"""Each layer's a. It is sampled as the predictor of a tie of the usual length."""

from typing import Any

import numpy as np

from lpjmm._model.term import Guess, Start, Term


class Baseline(Term):
    parameters = {"a": ("layer",)}

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        (layer, source, target), n_layers = guess.data["ties"][:, :3].T - 1, len(guess.a)
        maps = guess.u + (
            np.zeros((n_layers, 1, 1)) if guess.departures is None else guess.departures
        )
        lengths = np.linalg.norm(maps[layer, source] - maps[layer, target], axis=1)
        ties = np.bincount(layer, None, n_layers)
        usual = np.bincount(layer, lengths, n_layers) / np.maximum(ties, 1)
        return {"a": Start(guess.a - usual * guess.theta, 0.5 * guess.by_layer), "a_on_rho": usual}
