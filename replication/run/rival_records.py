"""The stored runs of latentnet and sbm, reduced as our own fits are. `groups` only score them."""

from functools import partial

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit

from replication.run import partitions
from replication.run.partitions import METHODS, Record
from replication.run.predictive import NETWORKS, NETWORKS_FOR_A_MASK, predicted, predicted_means
from replication.run.profiles import PROFILES
from replication.run.rival_calls import calls_of
from replication.run.studies import (
    ONE_LAYER,
    SEED,
    Spec,
    collapse_fits,
    missingness,
    rivals,
)
from rivals.calling import Arrays
from rivals.stored import Job

_FULL = PROFILES["full"]


def jobs() -> list[Job]:
    specs = [spec for number in ONE_LAYER for spec in rivals(number).values()]
    for with_replacement in (True, False):
        specs += [spec for one in missingness(_FULL, with_replacement).values() for spec in one]
    specs += collapse_fits(_FULL)
    return [job_of(spec) for spec in dict.fromkeys(specs) if spec.is_stored]


def job_of(spec: Spec) -> Job:
    reduce = _of_sbm if spec.model == "sbm" else _of_latentnet
    return Job(spec.name, calls_of(spec), partial(reduce, spec))


def _of_sbm(spec: Spec, results: list[Arrays]) -> Record:
    (found,), groups = results, spec.reference_groups()
    record: Record = {"partitions": {"Variational EM": partitions.scored(found["blocks"], groups)}}
    repeated = [found["probabilities"]] * (NETWORKS_FOR_A_MASK if spec.missing else NETWORKS)
    if spec.missing:
        return record | {"predicted": predicted_means(repeated, groups, SEED)}
    return record | {"statistics": {"layer1": predicted(repeated, groups, SEED)}}


def _of_latentnet(spec: Spec, runs: list[Arrays]) -> Record:
    groups, methods = spec.reference_groups(), ["MaxPEAR"] if spec.missing else METHODS
    draws, positions, coefficients = (
        np.concatenate([run[name] for run in runs])
        for name in ("groups", "positions", "coefficients")
    )
    found = partitions.estimated(draws, methods, groups, _FULL.resamples, SEED)
    picks = np.linspace(0, len(draws) - 1, NETWORKS_FOR_A_MASK if spec.missing else NETWORKS)
    distances = np.array([cdist(z, z) for z in positions[picks.astype(int)]])
    intercept, slope = coefficients[picks.astype(int)].T[..., None, None]
    # With the covariate as latentnet holds it, as its own `simulate` has it.
    probabilities = expit(intercept + slope * runs[0]["covariate"] - distances)
    if spec.missing:
        return {
            "partitions": found,
            "predicted": predicted_means(probabilities, groups, SEED, spec.double_count),
            "map": _map(distances.mean(axis=0), groups),
        }
    for name, one in found.items():
        one["by_run"] = partitions.by_part((run["groups"] for run in runs), name, groups, SEED)
    directed = predicted(probabilities, groups, SEED, directed=True)
    return {
        "partitions": found,
        "statistics": {"layer1": directed},  # as the authors' script draws them
        "directed": directed,
        "symmetric": predicted(probabilities, groups, SEED),
    }


def _map(distance: np.ndarray, groups: np.ndarray) -> Record:
    """Its size, and whether it keeps the groups apart, whatever the mixture makes of it."""
    others = ~np.eye(len(groups), dtype=bool)
    nearest = np.where(others, distance, np.inf).argmin(axis=1)
    return {
        "distance": float(distance[others].mean()),
        "neighbours": float((groups[nearest] == groups).mean()),
    }
