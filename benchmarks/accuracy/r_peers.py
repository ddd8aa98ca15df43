"""latentnet and amen on the public networks, as stored by `make rivals`."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import lpjmm
from benchmarks.accuracy.held_out import held_out
from benchmarks.harness import Row, cpu_seconds, quiet_fit
from benchmarks.networks.real import known_ari, real_network, small_names
from rivals.calling import Arrays, Call
from rivals.stored import Job, Record

_MOST_NODES, _MOST_SECONDS = 120, 900
_LATENTNET = {"covariate": "latentcov", "node_effects": True, "start": "default"}


def jobs() -> list[Job]:
    return [job for name in _names() for job in _jobs_on(name).values()]


def r_peers() -> Iterator[Row]:
    """Times are processor seconds. The stored ones are from the machine of `make rivals`."""
    for name in _names():
        network, groups = real_network(name)
        (masked, score), began = held_out(network), cpu_seconds()
        ours = score(quiet_fit(masked, lpjmm.analyze, cores=1).edge_probabilities())
        row = {f"{k}, analyze": v for k, v in (ours | {"seconds": cpu_seconds() - began}).items()}
        stored = {task: job.result() for task, job in _jobs_on(name).items()}
        for peer in ("latentnet", "amen"):
            row |= {f"{k}, {peer}": stored[peer].get(k, np.nan) for k in (*ours, "seconds")}
        found = quiet_fit(network, lpjmm.analyze).communities(int(groups.max() + 1))
        row["ARI, analyze"] = known_ari(found, groups)
        yield {"network": name} | row | {"ARI, latentnet": stored["groups"].get("ARI", np.nan)}


def _names() -> list[str]:
    """Both take one layer, and their time grows with the pairs."""
    networks = {name: real_network(name)[0] for name in small_names()}
    return [
        n for n, one in networks.items() if len(one.layers) == 1 and len(one.nodes) <= _MOST_NODES
    ]


def _jobs_on(name: str) -> dict[str, Job]:
    """For groups, latentnet is given their number, as it must be."""
    network, groups = real_network(name)
    masked, score = held_out(network)
    count, common = int(groups.max() + 1), {"directed": network.directed[0], "dims": 2, "seed": 1}

    def of_predictions(results: list[Arrays]) -> Record:
        (found,) = results
        return score(found["probabilities"][None]) | {"seconds": found["seconds"].item()}

    def of_groups(results: list[Arrays]) -> Record:
        (found,) = results
        labels = lpjmm.estimate_groups(found["groups"]).labels
        return {"ARI": known_ari(labels, groups), "seconds": found["seconds"].item()}

    hidden, whole = ({"ties": one.adjacency[0]} for one in (masked, network))
    predicting = Call("latentnet", hidden, common | _LATENTNET | {"groups": 0, "predict": True})
    grouping = Call("latentnet", whole, common | _LATENTNET | {"groups": count, "predict": False})
    job = partial(Job, most_seconds=_MOST_SECONDS)
    return {
        "latentnet": job(f"{name}, hidden pairs", [predicting], of_predictions),
        "amen": job(f"{name}, hidden pairs", [Call("amen", hidden, common)], of_predictions),
        "groups": job(f"{name}, groups", [grouping], of_groups),
    }
