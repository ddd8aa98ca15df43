"""Running the direct transcription of the paper, from the start that our own search finds."""

import tempfile
from pathlib import Path

import numpy as np

from lpjmm._sampler.initial import initial_state
from lpjmm._sampler.problem import Problem
from lpjmm._sampler.search import find_start
from lpjmm._sampler.surface import Surface
from lpjmm._stan.build import executables
from lpjmm._stan.run import Run, run_chain

PROGRAM = Path(__file__).with_name("direct.stan")


def run_direct(problem: Problem, chain: int) -> Run:
    """One chain with Stan's default adaptation, started where our chain of that number starts."""
    settings = problem.settings
    rng = np.random.default_rng(settings.seed).spawn(chain + 1)[chain]
    state = initial_state(problem, find_start(Surface(problem), rng, lambda: None), rng)
    c, centre = np.exp(state["log_c"]), state["u"].mean(axis=0)
    shared = {"a", "b", "beta", "sigma2", "tau2", "phi", "omega"} & state.keys()
    start = {name: state[name] for name in shared} | {
        "z": (state["u"] - centre) / c,
        "mu": (state["m"] - centre) / c,
        "kappa2": state["k"] / c**2,
        "theta": state["rho"] * c,
    }

    data = problem.stan_data()
    pairs = np.arange(1, data["ties"].shape[1] + 1)
    counts = np.stack([data["non_ties"], data["ties"]], axis=1)  # layer, outcome, pair
    _, y, pair = (np.repeat(index.ravel(), counts.ravel()) for index in np.indices(counts.shape))
    data = {name: data[name] for name in ("N", "L", "K", "H", "x")} | {
        "has_process": int(settings.has_process),
        "count": counts.sum(axis=(1, 2)),
        "pair": pairs[pair],
        "y": y,
    }
    with tempfile.TemporaryDirectory() as folder:
        return run_chain(
            executables([PROGRAM])[0],
            data,
            start,
            Path(folder),
            seed=int(rng.integers(2**31)),
            warmup=settings.warmup,
            draws=settings.draws,
        )
