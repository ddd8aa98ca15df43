"""Layers or waves whose positions depart from the shared ones."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.linalg import helmert

from lpjmm._base.types import Floats
from lpjmm._model.term import Draw, Guess, Start, Term, Words


class LayerMaps(Term):
    parameters = {"departure_sd": ("spread",), "departure": ("layer", "node", "dim")}
    priors = {"departure_shape": 1.5, "departure_rate": 2.0}

    @property
    def is_present(self) -> bool:
        return self.settings.has_own_maps

    @property
    def spreads(self) -> list[str]:
        """Two layers show only how far they are apart, so they share one."""
        if self.settings.layer_maps and len(self.network.layers) > 2:
            return [*self.network.layers]
        return ["between waves" if self.settings.waves else "both layers"] * self.is_present

    def data(self) -> dict[str, Any]:
        map_of = self.times.map_of + 1
        steps = steps_to_layers(map_of.max() * self.is_present, self.settings.waves)
        return {
            "map_of": map_of,
            "D": max(len(steps) - 1, 0),
            "N_steps": steps.shape[1],
            "N_spreads": len(self.spreads),
            "steps": steps,
            "spread_of": np.minimum(np.arange(steps.shape[1]) + 1, len(self.spreads)),
        }

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        data, found, spread = guess.data, guess.departures, 0.3
        free = 0.3 * guess.rng.standard_normal((guess.u.size, data["D"]))
        information = 2 * guess.per_node.mean() / data["K"]
        if found is not None:
            found = found[np.unique(data["map_of"], return_index=True)[1]]
            spread = 0.1 + float(found.var(axis=0, ddof=1).mean()) ** 0.5
            contrasts = helmert(len(found)) @ found.swapaxes(1, 2).reshape(len(found), -1)
            free += contrasts.T * (spread**-2 + information) ** 0.5
        return {
            "departure_information": information,
            "departures_free": Start(free, 0.5),
            "log_departure_sd": Start(np.full(data["N_spreads"], np.log(spread)), 1 / data["N"]),
        }

    def named(self, chain: Draw) -> Draw:
        (draws, nodes, dims), kind = chain["u"].shape, chain["departures"].dtype
        basis = helmert(self.times.map_of.max() + 1)[:, self.times.map_of].astype(kind)
        by_dim = (chain["departures"] @ basis).reshape(draws, dims, nodes, -1)
        departure = by_dim.transpose(0, 3, 2, 1) / chain["c"].astype(kind)[:, None, None, None]
        return super().named(chain) | {"departure": departure}

    def labels(self) -> dict[str, Any]:
        return {"spread": self.spreads}

    def additions(self, words: Words) -> Iterator[str]:
        if self.settings.waves:
            yield "a normal random walk of the positions over the waves"
        else:
            yield "normal departures of each layer's positions from the shared ones"

    def prior_phrases(self, words: Words) -> Iterator[str]:
        gamma = "Gamma({departure_shape:g}, {departure_rate:g})".format(**self.priors)
        what = "steps" if self.settings.waves else "departures"
        yield f"{gamma} for the standard deviation of the positions' {what}"


def steps_to_layers(n_layers: int, waves: bool) -> Floats:
    """By layer, which of the independent steps of a position lead to it."""
    return np.tri(n_layers, n_layers - 1, -1) if waves else np.eye(n_layers)
