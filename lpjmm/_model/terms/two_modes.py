"""Two modes: the second side's node effects have spreads of their own."""

from typing import Any

import numpy as np

from lpjmm._model.term import Guess, Start, Term
from lpjmm._network.network import first_side


class TwoModes(Term):
    parameters = {"second_effect_sd": ("effect",)}

    @property
    def is_present(self) -> bool:
        return first_side(self.network) > 0

    def data(self) -> dict[str, Any]:
        return {"first_side": first_side(self.network)}

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        count = guess.data["E"] * (guess.data["first_side"] > 0)
        return {"log_second_sd": Start(np.full(count, np.log(0.3)), 1 / guess.data["N"])}
