"""python -m benchmarks.speed.direct_reference: the direct programs' posteriors, for the tests.

They are kept as files, since those programs take minutes to compile and run. Write them again
only after a change to a model or its default priors.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist

import lpjmm
from benchmarks.harness import quiet_fit
from benchmarks.speed.direct import run_direct, run_direct_extended
from lpjmm._export.arviz_bridge import summarise
from lpjmm._sampler.problem.problem import Problem

REFERENCE = Path(__file__).parents[2] / "tests" / "data" / "reference"
LONG: dict[str, Any] = {"chains": 4, "warmup": 500, "draws": 1500, "thin": 2, "standardize": False}
_DIRECT_DRAWS = 5000
_EXTENDED_NAMES = (
    *("a", "b", "g", "reciprocity", "weight_slope", "weight_cut", "effect_sd"),
    *("effect_correlation", "within_sd", "between_sd", "beta", "tau2", "phi"),
)
Draws = dict[str, np.ndarray]


def reference_network(name: str) -> lpjmm.Network:
    dyads, nodes = (REFERENCE / f"{name}_{part}.csv" for part in ("dyads", "nodes"))
    return lpjmm.read_network(dyads, nodes, "x", directed=name == "directed")


def _lpcm(dims: int) -> lpjmm.Fit:
    options = LONG | {"draws": 1000, "groups": 3, "dims": dims}
    return quiet_fit(reference_network("directed"), model="lpcm", **options)


def _extended() -> lpjmm.Fit:
    terms: dict[str, Any] = {"node_effect_sd": 0.5, "reciprocity": 1.5, "weight_slope": 0.8}
    network = lpjmm.simulate(14, groups=2, a=1.5, b=-0.3, theta=0.7, directed=True, seed=1, **terms)
    options = LONG | {"dims": 3, "groups": 3, "thin": 1}
    options["main_effects"] = False  # the yardstick has none; test_extended.py covers them
    return quiet_fit(network, lpjmm.analyze, covariates={"team": list("ab") * 7}, **options)


FITS: dict[str, Callable[[], lpjmm.Fit]] = {
    "lpcm_2": partial(_lpcm, 2),
    "lpcm_3": partial(_lpcm, 3),
    "extended": _extended,
}


def scale_dependent(z: np.ndarray, theta: np.ndarray) -> Draws:
    """These depend on the scale that only the priors fix, and so catch a wrong Jacobian."""
    distance = np.array([[pdist(draw).mean() for draw in chain] for chain in z])
    return {"mean_distance": distance, "theta[layer1]": theta[..., 0]}


def compared(model: str, draws: Draws) -> pd.DataFrame:
    """The summary of what ours and the direct program must agree on."""
    if model == "lpcm":
        quantities = {f"{name}{n}": draws[name][..., n] for name in "ab" for n in (0, 1)}
        quantities["kappa2"] = np.log(draws["kappa2"]).mean(axis=-1)
        quantities["mu squared"] = (draws["mu"] ** 2).mean(axis=(-1, -2))
        return summarise(quantities | scale_dependent(draws["z"], draws["theta"]))
    quantities = {"spread": np.log(draws["z"].var(axis=-2).sum(axis=-1))}
    for name in _EXTENDED_NAMES:
        values = draws[name].reshape(*draws[name].shape[:2], -1)
        quantities |= {f"{name}{n}": values[..., n] for n in range(values.shape[-1])}
    return summarise(quantities)


def _direct_draws(fit: lpjmm.Fit) -> Draws:
    """Of the fit's data and model, under our names."""
    terms = replace(
        fit._findings.posterior.terms, settings=replace(fit.settings, draws=_DIRECT_DRAWS)
    )
    is_lpcm = fit.settings.model == "lpcm"
    run = run_direct(Problem.of(terms), 0) if is_lpcm else run_direct_extended(terms)
    draws = {name: values[None] for name, values in run.draws.items()}
    if not is_lpcm:
        draws |= {"b": draws["slopes"][..., 0], "g": draws["slopes"][..., 1]}
        draws |= {"weight_cut": draws["cuts"], "between_sd": draws["between_variance"] ** 0.5}
    return draws


if __name__ == "__main__":
    for case, make_fit in FITS.items():
        ours = make_fit()
        table = compared(ours.settings.model, _direct_draws(ours))[["mean", "sd", "mcse"]]
        table.to_csv(REFERENCE / f"direct_{case}.csv", index_label="quantity", float_format="%.6g")
        print(f"Wrote {case}.", flush=True)
