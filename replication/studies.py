"""The fits that the paper's studies need. Equal specifications share one fit."""

from dataclasses import dataclass, fields, replace

import numpy as np

import lpjmm
from replication.profiles import Profile

# Every fit uses this seed, which was fixed before any result was seen.
SEED = 1
MISSING_PERCENT = (10, 20, 40, 60, 80, 90, 95)
GROUP_LIMITS = range(3, 10)


@dataclass(frozen=True)
class Spec:
    """One model on one network. The defaults are the paper's choices."""

    data: str  # simulation1 to simulation5, lazega-paper or lazega-original
    model: str = "lpjmm"
    groups: int = 5
    dims: int = 2
    double_count: bool = True
    missing: int = 0  # percent of the pairs
    mask: int = 0  # which replicate
    missing_as_zero: bool = False
    first_layers: int | None = None
    new_nodes: int | None = None  # a new network of this size, with the data's true parameters
    timed: bool = False  # runs alone

    @property
    def name(self) -> str:
        changed = [f for f in fields(self)[2:] if getattr(self, f.name) != f.default]
        return "_".join(
            [self.data, self.model, *(f"{f.name}={getattr(self, f.name)}" for f in changed)]
        )

    def complete_network(self) -> lpjmm.Network:
        if self.data.startswith("lazega"):
            return lpjmm.datasets.lazega(self.data.removeprefix("lazega-"))
        network = lpjmm.datasets.simulation(int(self.data.removeprefix("simulation")))
        if self.new_nodes:
            names = ("mu", "kappa2", "a", "b", "theta", "beta", "sigma2", "tau2", "phi")
            truth = {name: getattr(network.truth, name) for name in names}
            return lpjmm.simulate(self.new_nodes, seed=SEED, **truth)
        return network

    def network(self) -> lpjmm.Network:
        """What the fit sees, which holds nothing of the truth."""
        network = self.complete_network()
        if self.missing:  # the seed leaves out the model, so all models get the same masks
            network = network.mask(self.missing / 100, seed=1000 * self.mask + self.missing)
        layers = slice(self.first_layers)
        ties = network.adjacency[layers]
        return lpjmm.Network(
            np.nan_to_num(ties) if self.missing_as_zero else ties,
            network.attribute,
            network.nodes,
            network.layers[layers],
            network.directed[layers],
        )

    def reference_groups(self) -> np.ndarray:
        """The true groups; for the lawyers, office crossed with practice."""
        network = self.complete_network()
        if network.truth is not None:
            return network.truth.groups
        assert network.node_data is not None
        return (network.node_data["office"] + " " + network.node_data["practice"]).to_numpy()


def simulation(number: int, model: str = "lpjmm") -> Spec:
    return Spec(f"simulation{number}", model)


def rivals(number: int, models: str = "lpjmm lpcm snsm csbm") -> dict[str, Spec]:
    return {model.upper(): simulation(number, model) for model in models.split()}


def clustering_rivals(number: int) -> dict[str, Spec]:
    return rivals(number, "lpjmm lpcm csbm")


LAZEGA = Spec("lazega-paper", groups=8)
LAZEGA_ORIGINAL = replace(LAZEGA, data="lazega-original")
COUNTED_ONCE = replace(simulation(4), double_count=False)
BY_GROUP_LIMIT = {limit: replace(simulation(1), groups=limit) for limit in GROUP_LIMITS}


def missingness(profile: Profile) -> dict[str, list[Spec]]:
    models = clustering_rivals(2)
    models["CSBM, missing as non-ties"] = replace(models["CSBM"], missing_as_zero=True)
    return {
        name: [
            replace(spec, missing=percent, mask=mask)
            for percent in MISSING_PERCENT
            for mask in range(profile.masks)
        ]
        for name, spec in models.items()
    }


def timings(profile: Profile) -> dict[str, dict[int, Spec]]:
    base = Spec("simulation5", first_layers=1, double_count=False, timed=True)  # simulation 1
    return {
        "Groups H": {groups: replace(base, groups=groups) for groups in (3, 5, 7, 9)},
        "Latent dimensions K": {dims: replace(base, dims=dims) for dims in (1, 2, 3, 4)},
        "Nodes N": {
            nodes: base if nodes == 100 else replace(base, new_nodes=nodes)
            for nodes in profile.timed_sizes
        },
        "Layers L": {layers: replace(base, first_layers=layers) for layers in (1, 2, 3, 4, 5)},
    }
