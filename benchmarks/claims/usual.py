"""What is true of the networks that the other benchmarks use."""

import warnings
from functools import partial

import numpy as np

import lpjmm
from benchmarks.claims.case import CONTINUUM, GROUPS, Case, Fact, Generator, Rng, alike, case, may
from benchmarks.networks import homophily, layered, simulated, ungrouped

_UNEQUAL = (may("active node"), may("popular node"))  # these do not tell who is busy
# Three clouds that may overlap, so they are neither plainly groups nor plainly a continuum.
_CLOUDS = (
    *_UNEQUAL,
    *map(may, ("clustering", "groups", "continuum", "broker")),
    may("reciprocity", direction=1),
)
_MAIN_EFFECTS = {
    "a quiet fifth": [Fact("activity", "x=part-time", -1)],
    "a busy fifth": [Fact("activity", "x=part-time")],
    "income": [Fact("activity", "x")],
    "seniority": [Fact("sender", "x", -1), Fact("receiver", "x")],
    "ranks": [may("sender"), may("receiver")],
}


def _seed(rng: Rng) -> int:
    return int(rng.integers(10**4, 10**9))


def activity_only(rng: Rng, kind: str) -> Case:
    network, columns = homophily.without_homophily(kind, _seed(rng))
    return case(network, [*_CLOUDS, *_MAIN_EFFECTS[kind]], columns)


def real_homophily(rng: Rng) -> Case:
    network, columns = homophily.with_homophily(_seed(rng))
    return case(
        network, [*_CLOUDS, *alike("score"), *alike("team"), Fact("activity", "score")], columns
    )


def continuum(rng: Rng, kind: str) -> Case:
    network = ungrouped.continuum(kind, _seed(rng))
    if kind in ("triadic closure", "co-authorship"):  # they cluster, but on no map
        return case(network, [may("clustering"), may("continuum"), *_UNEQUAL])
    return case(
        network, [*CONTINUUM, *[may("reciprocity", direction=1), _UNEQUAL[1]] * network.directed[0]]
    )


def planted(rng: Rng) -> Case:
    network = ungrouped.planted(seed := _seed(rng))[0]
    return case(
        network, [*GROUPS, *_UNEQUAL * (seed % 2), *[Fact("reciprocity")] * network.directed[0]]
    )


def no_groups(rng: Rng) -> Case:
    nodes, spread, returned = int(rng.integers(30, 100)), rng.choice([0, 0.7]), rng.random() < 0.5
    options = {"degree_spread": spread, "returned": 0.4 if returned else None}
    network = simulated.blocks(_seed(rng), nodes, 1, rng.choice([4, nodes / 4]), **options)[0]
    return case(network, [*_UNEQUAL * bool(spread), *[Fact("reciprocity")] * bool(returned)])


def brokers(rng: Rng) -> Case:
    facts = [*GROUPS, Fact("broker", 0), Fact("broker", 1), may("reciprocity", direction=1)]
    return case(ungrouped.with_brokers(_seed(rng), 2), facts)


def layers(rng: Rng, same: bool) -> Case:
    network = layered.pair_of_layers(_seed(rng) // 2 * 2, same)[0]  # an even seed draws blocks
    facts = [
        *GROUPS,
        *_UNEQUAL,
        may("reciprocity", direction=1),
        *[Fact("disagreement")] * (not same),
    ]
    return case(network, facts, layer_maps=True)


def movers(rng: Rng) -> Case:
    network, groups = layered.panel(_seed(rng), 60)
    steps = np.argwhere(groups[1:] != groups[:-1]).tolist()
    facts = [Fact("move", node, layer=network.layers[step + 1]) for step, node in steps]
    facts += [
        *GROUPS,
        *_UNEQUAL,
        Fact("persistence"),
        may("change"),
        may("reciprocity", direction=1),
    ]
    # Those who moved keep some old ties, and so do link two groups.
    return case(network, facts + [may("broker", node) for _, node in steps], waves=True)


def dislike(rng: Rng, within: float, direction: int) -> Case:
    with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
        network = lpjmm.read_network(
            layered.with_dislike(_seed(rng), within)[0], negative="dislike"
        )
    return case(
        network, [*GROUPS, *_UNEQUAL, *[Fact("dislike", direction=direction)] * abs(direction)]
    )


def two_modes(rng: Rng) -> Case:
    return case(layered.two_modes(_seed(rng), int(rng.integers(2, 5)))[0], [*GROUPS, *_UNEQUAL])


GENERATORS: dict[str, Generator] = {
    **{f"activity: {kind}": partial(activity_only, kind=kind) for kind in _MAIN_EFFECTS},
    "real homophily": real_homophily,
    **{f"continuum: {kind}": partial(continuum, kind=kind) for kind in ungrouped.CONTINUA},
    "planted, clear": planted,
    "no groups": no_groups,
    "two brokers": brokers,
    "layers with the same groups": partial(layers, same=True),
    "layers with other groups": partial(layers, same=False),
    "waves: a tenth move": movers,
    "dislike between groups": partial(dislike, within=0.05, direction=1),
    "dislike at random": partial(dislike, within=1 / 3, direction=0),
    "two modes": two_modes,
}
