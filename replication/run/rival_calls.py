"""How the authors' scripts call latentnet and sbm, and the changes that we try on latentnet."""

from replication.run.studies import Spec
from rivals.calling import Call

_AUTHORS_SEED, _RUNS = 246, 3
_SCRIPT = {
    "dims": 2,
    "groups": 5,
    "covariate": "edgecov",
    "node_effects": False,
    "start": "default",
    "predict": False,
}
_CHANGES: dict[str, dict[str, str | float]] = {
    "": {},
    "seed": {"seed": _AUTHORS_SEED + 1},
    "start": {"start": "undirected"},
    "covariate": {"covariate": "latentcov"},
    "wider": {"Z.mean.var": 2500},  # by default 25
}


def calls_of(spec: Spec) -> list[Call]:
    """One for each run whose draws are pooled."""
    network = spec.network()
    assert network.attribute is not None
    inputs = {"ties": network.adjacency[0], "attribute": network.attribute}
    if spec.model == "sbm":
        return [Call("sbm", inputs, {"seed": 1})]
    return [
        Call("latentnet", inputs, _SCRIPT | own | _CHANGES[spec.change])
        for run in range(1 if spec.missing else _RUNS)
        for own in [{"directed": spec.double_count, "seed": _AUTHORS_SEED + run}]
    ]
