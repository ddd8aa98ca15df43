"""The positions' prior: round normals whose spread is a fixed share of their means'."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lpjmm._model.term import Draw, Guess, Start, Term, Words
from lpjmm._model.terms.distance import unscaled


class Mixture(Term):
    parameters = {
        "within_sd": (),
        "between_sd": (),
        "omega": ("component",),
        "mu": ("component", "dim"),
        "kappa2": ("component",),  # the paper's models have this in place of the two spreads
        "group": ("node",),
    }
    priors = {
        "concentration": 1.0,
        "between_shape": 2.0,
        "between_scale": 1.0,
        "scale_ratio": 0.5**0.5,  # that of the paper's prior means
    }

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        data, mixture = guess.data, guess.mixture
        within = float(mixture["omega"] @ mixture["k"] / data["S"]) ** 0.5
        share = data["S"] * data["H"] / data["N"]
        degree = np.bincount(data["ties"][:, 1:3].ravel() - 1, None, data["N"])
        return {
            "u": Start(guess.u, 1 / (degree / data["K"] + within**-2)[:, None]),
            "m": Start(mixture["m"], within**2 * share),
            "mass": Start(data["H"] * mixture["omega"], min(1, share)),
            "log_between_sd": Start(np.log(guess.u.std()), 1 / data["N"]),
        }

    def named(self, chain: Draw) -> Draw:
        return super().named(chain) | {"mu": unscaled(chain, "m")}

    def prior_phrases(self, words: Words) -> Iterator[str]:
        yield f"Dirichlet({self.priors['concentration']:g}) for the components' shares"
        inverse_gamma = "InverseGamma({between_shape:g}, {between_scale:g})".format(**self.priors)
        yield f"{inverse_gamma} for the variance of their means"
        if self.settings.learn_scales:
            yield "0.45 + Gamma(2, 5) for their own spread"
