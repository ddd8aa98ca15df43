"""The fits that the paper's studies need. Equal specifications share one fit."""

from dataclasses import dataclass, fields, replace

import numpy as np

import lpjmm
from replication.run.profiles import STORED_MASKS, Profile

SEED = 1  # of the data that we make: new networks, and predicted ones
MISSING_PERCENT = (10, 20, 40, 60, 80, 90, 95)
GROUP_LIMITS = range(3, 10)
# The authors' packages, whose runs are stored, and the published column that each stands beside
LATENTNET, SBM = "latentnet (stored run)", "sbm (stored run)"
STORED = {"latentnet": LATENTNET, "sbm": SBM}
ONE_LAYER = (1, 2, 3)  # simulation n has its ARIs in Table 2n - 1, and its statistics in Table 2n


@dataclass(frozen=True)
class Spec:
    """One model on one network. The defaults are the paper's choices."""

    data: str  # simulation1 to simulation5, lazega-paper or lazega-original
    model: str = "lpjmm"  # or lpcm, snsm, csbm, analyze; or one of STORED
    groups: int = 5
    dims: int = 2
    double_count: bool = True
    missing: int = 0  # percent of the pairs
    with_replacement: bool = False  # how they are drawn
    mask: int = 0  # which replicate
    missing_as_zero: bool = False
    first_layers: int | None = None
    new_nodes: int | None = None  # a new network of this size, with the data's true parameters
    timed: bool = False  # runs on this machine
    one_scale_prior: bool = False  # the layers' priors hold the scale of theta as one layer's does
    blocks: int | None = None  # of a block model that is not to choose
    change: str = ""  # to the authors' call of latentnet; see rival_calls.py

    @property
    def name(self) -> str:
        changed = [f for f in fields(self)[2:] if getattr(self, f.name) != f.default]
        return "_".join(
            [self.data, self.model, *(f"{f.name}={getattr(self, f.name)}" for f in changed)]
        )

    @property
    def is_stored(self) -> bool:
        return self.model in STORED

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
        if self.missing:
            network = self._masked(network)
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
        """The true groups; for the lawyers, the three that the paper describes."""
        network = self.complete_network()
        if network.truth is not None:
            return network.truth.groups
        people = network.node_data
        assert people is not None
        return people["practice"].where(people["office"] != "Hartford", "Hartford").to_numpy()

    def _masked(self, network: lpjmm.Network) -> lpjmm.Network:
        """The seed leaves out the model, so all models get the same masks."""
        share = self.missing / 100
        seed = 1000 * self.mask + 100 * self.with_replacement + self.missing
        if self.with_replacement:  # given their number, the pairs that were hit are any at random
            pairs = len(network.nodes) * (len(network.nodes) - 1) // 2
            hit = np.random.default_rng(seed).integers(pairs, size=round(share * pairs))
            share = len(np.unique(hit)) / pairs
        return network.mask(share, seed=seed)


def simulation(number: int, model: str = "lpjmm") -> Spec:
    return Spec(f"simulation{number}", model)


def once(spec: Spec) -> Spec:
    """With each undirected pair counted once, as the block models always do."""
    return spec if spec.model in ("csbm", "sbm") else replace(spec, double_count=False)


def label(model: str) -> str:
    return STORED.get(model, model.upper())


def rivals(number: int, models: str = "lpjmm lpcm latentnet snsm csbm sbm") -> dict[str, Spec]:
    return {label(model): simulation(number, model) for model in models.split()}


def clustering_rivals(number: int) -> dict[str, Spec]:
    return rivals(number, "lpjmm lpcm latentnet csbm sbm")


def all_once(models: dict[str, Spec]) -> dict[str, Spec]:
    """Of our own models."""
    return {name: once(spec) for name, spec in models.items() if not spec.is_stored}


LAZEGA = Spec("lazega-paper", groups=8)
LAZEGA_ORIGINAL = once(replace(LAZEGA, data="lazega-original"))
LAZEGA_VERSIONS = {
    "spliced, twice": LAZEGA,
    "spliced, once": once(LAZEGA),
    "original, twice": replace(LAZEGA_ORIGINAL, double_count=True),
    "original, once": LAZEGA_ORIGINAL,
}
BY_GROUP_LIMIT = {limit: replace(simulation(1), groups=limit) for limit in GROUP_LIMITS}
ALSO_DIRECTED = [simulation(n, model) for n in ONE_LAYER for model in ("lpjmm", "lpcm")]
ONE_SCALE_PRIOR = {n: replace(simulation(n), one_scale_prior=True) for n in (4, 5)}
ANALYSES = {
    **{f"Simulation {n}": once(simulation(n, "analyze")) for n in range(1, 6)},
    "Lawyers, original files": once(Spec("lazega-original", "analyze")),
}


# Verdicts rest on these, or the tables give their intervals. The others get shorter runs.
DECISIVE = {
    *map(simulation, range(1, 6)),
    *BY_GROUP_LIMIT.values(),
    *(ONE_SCALE_PRIOR[5], LAZEGA, LAZEGA_ORIGINAL),
}
# Their ARIs are subtracted from each other, and differ by about the tolerance.
COMPARED_CLOSELY = {simulation(1), simulation(4), simulation(5), ONE_SCALE_PRIOR[5]}
# The percent missing, and whether drawn with replacement, where latentnet's collapse is studied
COLLAPSE_LEVELS = ((90, True), (95, True), (80, False))
_LATENTNET = simulation(2, "latentnet")
COLLAPSE_TRIALS = {
    "nothing": _LATENTNET,
    "another seed": replace(_LATENTNET, change="seed"),
    "the covariate kept on missing pairs": replace(_LATENTNET, change="covariate"),
    "a start from the undirected fit": replace(_LATENTNET, change="start"),
    "pairs counted once": once(_LATENTNET),
    "a wider prior on the groups' means": replace(_LATENTNET, change="wider"),
}


def masked(spec: Spec, percent: int, with_replacement: bool, profile: Profile) -> list[Spec]:
    masks = min(profile.masks, STORED_MASKS.get(spec.model, profile.masks))
    return [
        replace(spec, missing=percent, with_replacement=with_replacement, mask=mask)
        for mask in range(masks)
    ]


def missingness(profile: Profile, with_replacement: bool = False) -> dict[str, list[Spec]]:
    """Like the package that the paper used, "CSBM" takes a missing pair for a non-tie."""
    models = clustering_rivals(2) | all_once(clustering_rivals(2))
    leaving_out = models["CSBM"]
    models["CSBM"] = replace(leaving_out, missing_as_zero=True)
    if not with_replacement:
        models["CSBM, missing left out"] = leaving_out
    return {
        name: [one for p in MISSING_PERCENT for one in masked(spec, p, with_replacement, profile)]
        for name, spec in models.items()
    }


def collapse_fits(profile: Profile) -> list[Spec]:
    specs = (*COLLAPSE_TRIALS.values(), once(simulation(2)))
    return [one for s in specs for level in COLLAPSE_LEVELS for one in masked(s, *level, profile)]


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
