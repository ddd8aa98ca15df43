"""Our LPCM beside latentnet's stored runs: effective draws a second, on simulation 1."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import lpjmm
from benchmarks.harness import Row, cpu_seconds, one_chain, problem_of
from lpjmm._export.arviz_bridge import summarise
from lpjmm._summaries.partitions import pairs_together
from rivals.calling import Arrays, Call
from rivals.stored import Job, Record

_SEEDS = (1, 2, 3)
_MODEL = {"directed": False, "dims": 2, "groups": 5, "covariate": "edgecov", "node_effects": False}


def jobs() -> list[Job]:
    network = lpjmm.datasets.simulation(1)
    assert network.attribute is not None
    inputs = {"ties": network.adjacency[0], "attribute": network.attribute}
    settings = _MODEL | {"start": "default", "predict": False}
    return [
        Job(f"speed, seed {seed}", [Call("latentnet", inputs, settings | {"seed": seed})], _reduce)
        for seed in _SEEDS
    ]


def beside_latentnet() -> Iterator[Row]:
    """One chain of each at its defaults, with its start and warm-up; means over the seeds. The
    times compare only on the machine of `make rivals`."""
    stored = [job.result()["efficiency"] for job in jobs()]
    for sampler, runs in (("ours", map(_ours, _SEEDS)), ("latentnet", stored)):
        yield {"sampler": sampler} | pd.DataFrame(runs).mean().to_dict()


def _ours(seed: int) -> Row:
    network, began = lpjmm.datasets.simulation(1), cpu_seconds()
    problem = problem_of(network, model="lpcm", standardize=False, thin=2, seed=seed)
    draws = one_chain(problem).draws
    coefficients = np.hstack([draws["a"], draws["b"]])
    return _efficiency(cpu_seconds() - began, coefficients, draws["log_likelihood"], draws["group"])


def _reduce(results: list[Arrays]) -> Record:
    (run,) = results
    draws = (run[name] for name in ("coefficients", "log_likelihood", "groups"))
    return {"efficiency": _efficiency(run["seconds"].item(), *draws)}


def _efficiency(
    seconds: float, coefficients: np.ndarray, log_likelihood: np.ndarray, groups: np.ndarray
) -> Row:
    quantities = dict(zip(("intercept", "covariate"), coefficients.T, strict=True))
    quantities["log-likelihood"] = log_likelihood
    quantities["pairs together"] = pairs_together(groups.astype(int))
    ess = summarise({name: draws[None] for name, draws in quantities.items()})["ess_bulk"]
    return {"CPU (s)": seconds} | {f"ESS a second, {n}": one / seconds for n, one in ess.items()}
