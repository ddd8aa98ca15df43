"""A fit's draws on the user's scale, and their labelled form."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, compress, product
from typing import TYPE_CHECKING

import numpy as np

from lpjmm._base.types import Floats, Ints
from lpjmm._model.terms import TERMS, Terms
from lpjmm._network.limits import MAX_NODES
from lpjmm._network.network import Network, positive_layers
from lpjmm._summaries.thinning import pair_draws, spread_out

if TYPE_CHECKING:
    import xarray as xr

# The dimensions of each variable, after chain and draw.
DIMENSIONS = {name: dims for term in TERMS for name, dims in term.parameters.items()}
DIMENSIONS["log_likelihood"] = ()
_BY_PAIR = ("layer", "source", "target")
_MOST_COPIED_NUMBERS = 10_000_000
_SHOWN_FIRST = (
    *("a", "b", "g", "main_effect", "persistence", "reciprocity"),
    *("weight_slope", "weight_cut", "effect_sd", "second_effect_sd"),
)
_MANY = {"node", "missing_node", "capped", "component", "site"}
_IDENTIFIED_ARRAYS = [
    name
    for name, dims in (dict.fromkeys(_SHOWN_FIRST, ()) | DIMENSIONS).items()
    if dims and name != "theta" and not _MANY & {*dims}
]


def reordered(draws: dict[str, Floats], orders: dict[str, Ints], first: int) -> dict[str, Floats]:
    """With some dimensions in new orders. A variable's own axes start at the `first`."""
    draws = dict(draws)
    for name in draws:
        for axis, dimension in enumerate(DIMENSIONS[name], first):
            if dimension in orders:
                draws[name] = draws[name].take(orders[dimension], axis)
    return draws


@dataclass(frozen=True, eq=False)
class Posterior:
    """Arrays by (chain, draw, ...). A variable that the model lacks is absent."""

    network: Network
    draws: dict[str, Floats]
    sampler: dict[str, Floats]
    terms: Terms
    likely: dict[int, tuple[Ints, Floats]] = field(default_factory=dict)  # see `likely_pairs`

    def pooled(self, name: str) -> Floats:
        values = self.draws[name]
        return values.reshape(-1, *values.shape[2:])

    def of_chain(self, number: int) -> "Posterior":
        draws, sampler = (
            {name: values[number : number + 1] for name, values in arrays.items()}
            for arrays in (self.draws, self.sampler)
        )
        return Posterior(self.network, draws, sampler, self.terms)

    def uncapped(self) -> "Posterior":
        """Of ties, whether or not a cap on nominations let them be named."""
        draws = {name: values for name, values in self.draws.items() if name != "cap_threshold"}
        return replace(self, draws=draws)

    def theta_ratios(self) -> dict[str, Floats]:
        if "group" not in self.draws:  # SNSM fixes every theta at 1
            return {}
        theta, layers = self.draws["theta"], self.network.layers
        return {
            f"{layers[first]}/{layers[second]}": theta[..., first] / theta[..., second]
            for first, second in combinations(positive_layers(self.network), 2)
        }

    def identified(self) -> dict[str, Floats]:
        """The scalars that do not depend on how the positions or the groups are labelled."""
        labels, quantities = self.labels(), {}
        for name in _IDENTIFIED_ARRAYS:
            if name in self.draws:
                values = self.draws[name].reshape(*self.draws[name].shape[:2], -1)
                cells = product(*(labels[dim] for dim in DIMENSIONS[name]))
                for number, cell in enumerate(cells):
                    quantities[f"{name}[{', '.join(map(str, cell))}]"] = values[..., number]
        quantities |= {f"theta_ratio[{pair}]": ratio for pair, ratio in self.theta_ratios().items()}
        for place, name in compress(enumerate(self.network.layers), self.network.negative):
            quantities[f"theta[{name}]"] = self.draws["theta"][..., place]
        scalars = [name for name, dims in DIMENSIONS.items() if not dims and name in self.draws]
        return quantities | {name: self.draws[name] for name in scalars}

    def picks(self, most: int | None = None) -> Ints:
        """Evenly spaced draws of all chains: by default, those of a summary over all pairs."""
        return spread_out(len(self.pooled("a")), most or pair_draws(len(self.network.nodes)))

    def position_draws(self) -> Floats:
        """By (chain, draw, node, dim): all draws, or as many as copies of them have room for."""
        z = self.draws["z"]
        return z[:, :: math.ceil(z.size / _MOST_COPIED_NUMBERS)]

    def draw(self, number: int) -> dict[str, Floats]:
        place = divmod(number, self.draws["a"].shape[1])
        return {name: values[place] for name, values in self.draws.items()}

    def positions_in(self, draw: dict[str, Floats], layer: int | None) -> Floats:
        return draw["z"] if layer is None else draw["z"] + draw["departure"][layer]

    def role_effects(self, draw: dict[str, Floats]) -> Floats:
        """What each node adds to the predictor, by (node, role): its own and its main effects."""
        return np.asarray(sum(term.adds_to_roles(draw) for term in self.terms.present))

    def labels(self) -> dict[str, Sequence[object]]:
        """The names along each dimension of the draws and the data."""
        network = self.network
        labels: dict[str, Sequence[object]] = {
            "layer": network.layers,
            "layer_pair": [*self.theta_ratios()],
            "dim": range(1, self.draws["z"].shape[-1] + 1),
            "chain": range(self.draws["z"].shape[0]),
            "draw": range(self.draws["z"].shape[1]),
        }
        for term in self.terms.all:
            labels |= term.labels()
        labels |= dict.fromkeys(("node", "source", "target"), network.nodes)
        if "omega" in self.draws:
            labels["component"] = range(1, self.draws["omega"].shape[-1] + 1)
        if network.attribute is not None:
            labels["missing_node"] = [*compress(network.nodes, np.isnan(network.attribute))]
        return labels

    def datasets(self) -> "dict[str, xr.Dataset]":
        """ArviZ's groups, with the network's matrices if it is small enough to have them."""
        groups, labels = self.without_ties(), self.labels()
        for name in ("adjacency", "weights", "impossible"):
            if (
                len(self.network.nodes) <= MAX_NODES
                and (cells := getattr(self.network, name)) is not None
            ):
                groups["observed_data"][name] = _BY_PAIR, cells
        groups["observed_data"].coords.update({dim: list(labels[dim]) for dim in _BY_PAIR})
        return {name: data.copy(deep=True) for name, data in groups.items()}

    def without_ties(self) -> "dict[str, xr.Dataset]":
        """The groups have named coordinates, and share the fit's arrays."""
        import xarray as xr

        network, by_draw = self.network, ("chain", "draw")
        posterior = xr.Dataset(
            {name: (by_draw + DIMENSIONS[name], values) for name, values in self.draws.items()}
        )
        if ratios := self.theta_ratios():
            posterior["theta_ratio"] = (*by_draw, "layer_pair"), np.stack([*ratios.values()], -1)
        observed, labels = xr.Dataset(), self.labels()
        if network.attribute is not None:
            observed["attribute"] = "node", network.attribute
        stats = xr.Dataset({name: (by_draw, values) for name, values in self.sampler.items()})
        groups = {"posterior": posterior, "sample_stats": stats, "observed_data": observed}
        if self.terms.covariates:  # numbered, since netCDF does not take every name
            groups["constant_data"] = xr.Dataset(
                {
                    f"covariate{number + 1}": (
                        (("layer", "node"), [one.values for one in covariate.by_layer])
                        if covariate.by_layer
                        else (
                            ("source", "target") if covariate.kind == "pairs" else "node",
                            covariate.values,
                        )
                    )
                    for number, covariate in enumerate(self.terms.covariates)
                }
            )
        return {
            name: data.assign_coords({dim: list(labels[str(dim)]) for dim in data.dims})
            for name, data in groups.items()
        }
