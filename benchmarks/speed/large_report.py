"""Time and memory of everything that `lpjmm analyze` does after sampling, at 5,000 nodes.

The draws are made up, as the truth plus noise, so that nothing has to be fitted.
"""

import argparse
import resource
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.spatial.distance import cdist
from scipy.special import ndtr

import lpjmm
from benchmarks.harness import OUTPUT
from lpjmm._cli import results
from lpjmm._cli.claiming import claim
from lpjmm._findings.findings import Findings
from lpjmm._model.settings import EXTENDED, Settings
from lpjmm._model.terms import Terms
from lpjmm._posterior.draws import Posterior

_GROUPS, _COMPONENTS, _DIMS, _DEGREE, _SLOPE = 20, 38, 7, 20, -0.02


def made_up_fit(nodes: int, chains: int = 4, draws: int = 500) -> lpjmm.Fit:
    rng = np.random.default_rng(1)
    groups, centres = rng.integers(_GROUPS, size=nodes), rng.standard_normal((_COMPONENTS, _DIMS))
    z = (0.8 * centres[groups] + 0.3 * rng.standard_normal((nodes, _DIMS))).astype(np.float32)
    age, activity = (40 + 5 * z[:, 0] + rng.normal(0, 9, nodes)).round(), rng.normal(0, 0.2, nodes)

    def eta(rows: slice) -> np.ndarray:
        gaps = abs(age[rows, None] - age)
        return _SLOPE * gaps + activity[rows, None] + activity - cdist(z[rows], z)

    a = brentq(lambda a: ndtr(a + eta(slice(200))).mean() * nodes - _DEGREE, -9, 9)
    blocks = (eta(slice(row, row + 200)) for row in range(0, nodes, 200))
    ties = np.triu(np.vstack([a + part > rng.standard_normal(part.shape) for part in blocks]), 1)
    names = [f"person {number}" for number in range(nodes)]
    network = lpjmm.Network(ties | ties.T, pd.Series(age, name="age"), names)
    network.node_data = pd.DataFrame({"unit": [f"unit {group + 1}" for group in groups]}, names)

    def near(truth: Any, spread: float, kind: type = np.float64) -> np.ndarray:
        values = rng.standard_normal((chains, draws, *np.shape(truth)), kind)  # type: ignore[call-overload]
        values *= spread
        values += truth
        return values

    strays = rng.integers(100, size=(chains, draws, nodes), dtype=np.int16)
    drawn = {"a": near([a], 0.01), "b": near([_SLOPE], 5e-4), "theta": near([1], 0.005)}
    drawn |= {"z": near(z, 0.1, np.float32), "mu": near(centres, 0.02)}
    drawn |= {"node_effect": near(activity[:, None], 0.06, np.float32)}
    drawn |= {"effect_sd": near([0.2], 0.005), "log_likelihood": near(-1e5, 100)}
    drawn |= {name: near(1, 0.05) for name in ("within_sd", "between_sd", "sigma2", "tau2", "phi")}
    drawn |= {"beta": near(40, 1), "omega": rng.dirichlet(np.ones(_COMPONENTS), (chains, draws))}
    drawn["group"] = np.where(strays < 4, _COMPONENTS - strays, groups.astype(np.int16) + 1)
    sizes = _COMPONENTS, _DIMS, lpjmm.Priors(), True, False, chains, 500, draws, 1, 1, "kernel"
    settings = Settings(EXTENDED, *sizes, node_effects=True, chosen=("dims", "groups"))
    sampler = {"diverging": np.zeros((chains, draws), bool)}
    posterior = Posterior(network, drawn, sampler, Terms(network, settings))  # type: ignore[arg-type]
    return lpjmm.Fit(Findings(posterior, settings, 0, {}))


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--nodes", type=int, default=5000)
    parser.add_argument("--out", type=Path, default=OUTPUT / "large_report")
    arguments = parser.parse_args()
    fit, start = made_up_fit(arguments.nodes), time.process_time()
    with claim(Namespace(out=arguments.out, overwrite=True)) as folder:
        shown = fit._findings.disclosed(fit._findings.choice("unit"))
        results.write_report(shown, folder, True, own_fit=results.save(shown, folder))
    written = sum(path.stat().st_size for path in arguments.out.rglob("*.*"))
    expected = results.expected_bytes(fit.network, 2000, _COMPONENTS, _DIMS)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # kilobytes on Linux
    print(f"{time.process_time() - start:.0f} CPU seconds, at most {peak / 1e6:.2f} GB of memory")
    print(f"{written / 1e6:.0f} MB written, of {expected / 1e6:.0f} MB asked for")


if __name__ == "__main__":
    main()
