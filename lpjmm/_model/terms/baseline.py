"""Each layer's a. It is sampled as the predictor of a tie of the usual length."""

from typing import Any

from lpjmm._model.term import Guess, Start, Term


class Baseline(Term):
    parameters = {"a": ("layer",)}

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        usual = guess.tie_lengths
        return {"a": Start(guess.a - usual * guess.theta, 0.5 * guess.by_layer), "a_on_rho": usual}
