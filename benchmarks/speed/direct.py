"""Running the direct transcriptions, from the start that our own search finds."""

from pathlib import Path
from typing import Any

import numpy as np

from lpjmm._base.scratch import Scratch
from lpjmm._model.settings import Settings
from lpjmm._model.terms import Terms
from lpjmm._network.network import layers_of
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.initial import fit_mixture, initial_state
from lpjmm._sampler.start.objective import objective_of
from lpjmm._sampler.start.search import find_start, unfold
from lpjmm._stan.build import executables
from lpjmm._stan.run import Run, run_chain

PROGRAM = Path(__file__).with_name("direct.stan")
EXTENDED_PROGRAM = Path(__file__).with_name("direct_extended.stan")


def run_direct(problem: Problem, chain: int) -> Run:
    """One chain with Stan's default adaptation, started where our chain of that number starts."""
    settings = problem.settings
    rng = np.random.default_rng(settings.seed).spawn(chain + 1)[chain]
    state = initial_state(problem, find_start(objective_of(problem, rng), rng, lambda: None), rng)
    c, centre = np.exp(state["log_c"]), state["u"].mean(axis=0)
    shared = {"a", "b", "beta", "sigma2", "tau2", "phi", "omega"} & state.keys()
    start = {name: state[name] for name in shared} | {
        "z": (state["u"] - centre) / c,
        "mu": (state["m"] - centre) / c,
        "kappa2": state["k"] / c**2,
        "theta": state["rho"] * c,
    }

    ties, non_ties = (part[:, *np.tril_indices(problem.n_nodes, -1)] for part in problem.counts())
    pairs = np.arange(1, ties.shape[1] + 1)
    counts = np.stack([non_ties, ties], axis=1)  # layer, outcome, pair
    _, y, pair = (np.repeat(index.ravel(), counts.ravel()) for index in np.indices(counts.shape))
    data = {name: problem.data[name] for name in ("N", "L", "K", "H", "x")} | {
        "has_process": int(settings.has_process),
        "count": counts.sum(axis=(1, 2)),
        "pair": pairs[pair],
        "y": y,
    }
    return _run(PROGRAM, data, start, settings, rng)


def run_direct_extended(terms: Terms) -> Run:
    """For one complete layer with every term but main effects.
    The attribute and covariates go in as given."""
    network, settings = terms.network, terms.settings
    n_nodes, (directed,), x = len(network.nodes), network.directed, network.attribute
    pairs = np.array(np.triu_indices(n_nodes, 1))
    cells = np.hstack([pairs, pairs[::-1]]) if directed else pairs
    features = [] if x is None else [abs(x[cells[0]] - x[cells[1]])]
    features += [covariate.feature(*cells) / covariate.unit for covariate in terms.covariates]
    levels = layers_of(network)[0].of_ties(terms.levels[0], cells[0] * n_nodes + cells[1])
    data = {
        **{"N": n_nodes, "K": settings.dims, "H": settings.groups, "directed": int(directed)},
        **{"has_process": int(x is not None), "x": [] if x is None else x},
        **{"P": pairs.shape[1], "from": cells[0] + 1, "to": cells[1] + 1},
        "y": network.adjacency[0][*cells],
        **{"F": len(features), "features": np.reshape(features, (-1, len(levels))).T},
        **{"C": max(levels.max() - 1, 0), "W": np.count_nonzero(levels)},
        **{"weighted": np.flatnonzero(levels) + 1, "level": levels[levels > 0]},
    }
    rng = np.random.default_rng(settings.seed)
    layout = unfold(objective_of(Problem.of(terms), rng), rng)
    z = layout.z - layout.z.mean(axis=0) + 0.1 * rng.standard_normal(layout.z.shape)
    mixture = fit_mixture(z, settings.groups, 3, 0.75, rng)[1]
    start = {"z": z, "a": layout.a[0], "mu": mixture["m"], "omega": mixture["omega"]}
    start |= {"effect_sd": [0.3] * (1 + directed), "slopes": np.zeros(len(features))}
    return _run(EXTENDED_PROGRAM, data, start, settings, rng)


def _run(
    program: Path,
    data: dict[str, Any],
    start: dict[str, Any],
    settings: Settings,
    rng: np.random.Generator,
) -> Run:
    with Scratch() as scratch:
        return run_chain(
            executables([program])[0],
            data,
            start,
            Path(scratch),
            seed=int(rng.integers(2**31)),
            warmup=settings.warmup,
            draws=settings.draws,
        )
