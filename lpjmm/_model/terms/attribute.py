"""The attribute: its missing values, and its Gaussian process over the positions."""

from typing import Any

import numpy as np

from lpjmm._model.covariates import Covariate
from lpjmm._model.settings import Settings
from lpjmm._model.term import Draw, Guess, Start, Term
from lpjmm._network.network import Network


class Attribute(Term):
    parameters = {"beta": (), "sigma2": (), "tau2": (), "phi": (), "x_missing": ("missing_node",)}

    @property
    def is_present(self) -> bool:
        return self.network.attribute is not None

    @property
    def has_process(self) -> bool:
        return self.is_present and self.settings.has_process

    def data(self) -> dict[str, Any]:
        missing = np.isnan(self.columns[0].values) if self.is_present else self.places < 0
        has: dict[str, Any] = {"missing_site": np.sort(self.site_of[missing]) + 1}
        has |= {"has_x": int(self.is_present), "has_process": int(self.has_process)}
        return has if self.is_present else has | {"x": np.zeros(0)}

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        data = guess.data
        return {
            "x_missing": Start(0.3 * guess.rng.standard_normal(data["N_missing"]), 0.1),
            "process": Start(guess.process if data["has_process"] else [], 4 / data["N"]),
        }

    def named(self, chain: Draw) -> Draw:
        found = super().named(chain).items()
        return {name: draws for name, draws in found if self.has_process or name == "x_missing"}


def attribute_scale(network: Network, settings: Settings) -> tuple[float, float]:
    """Stan sees the attribute less the first, over the second."""
    if not settings.standardize or network.attribute is None:
        return 0.0, 1.0
    return float(np.nanmean(network.attribute)), float(np.nanstd(network.attribute, ddof=1))


def attribute_in(network: Network, draw: Draw) -> Covariate:
    assert network.attribute is not None
    x = network.attribute.copy()
    x[np.isnan(x)] = draw.get("x_missing", 0)
    return Covariate(network.attribute_name, "number", x)
