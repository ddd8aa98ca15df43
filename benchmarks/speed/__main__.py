"""make benchmark: our sampler beside direct Stan, and how time and memory grow."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import lpjmm
from benchmarks.harness import (
    Row,
    cpu_seconds,
    extended_terms,
    gradient_seconds,
    in_a_fresh_process,
    like_simulation,
    one_chain,
    problem_of,
    quiet_fit,
    run_sections,
)
from benchmarks.speed import huge, large
from benchmarks.speed.direct import EXTENDED_PROGRAM, PROGRAM, run_direct, run_direct_extended
from benchmarks.speed.latentnet import beside_latentnet
from benchmarks.speed.pair_cost import pair_cost
from benchmarks.speed.release import beside_release, beside_release_large
from benchmarks.speed.sites import beside_ergm_multi, many_sites
from lpjmm._export.arviz_bridge import summarise
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.run.preparation import prepare
from lpjmm._sampler.start.objective import objective_of
from lpjmm._sampler.start.search import unfold
from lpjmm._stan.build import executables
from lpjmm._stan.run import Run

_SIZES = [(50, 1), (100, 1), (200, 1), (500, 1), (1000, 1), (100, 2), (100, 5), (100, 10)]
_LARGEST_FULL_FIT = 500
_SEEDS = (1, 2, 3)
_LENGTHS = {"warmup": 500, "draws": 1000}
_IDENTIFIED = ("a", "b", "slopes", "beta", "sigma2", "tau2", "phi", "effect_sd", "within_sd")


def _microseconds(run: Run) -> float:
    return 1e6 * gradient_seconds(run)


def _our_chain(problem: Problem) -> Run:
    """From a rough start, which is enough to time a gradient."""
    rng = np.random.default_rng(1)
    return one_chain(problem, unfold(objective_of(problem, rng), rng))


def gradient() -> Iterator[Row]:
    """Simulation 1. Direct Stan evaluates every observation, so double counting costs it more."""
    network = lpjmm.datasets.simulation(1)
    for double_count in (False, True):
        ours = _our_chain(problem_of(network, double_count=double_count, draws=3000))
        direct = run_direct(problem_of(network, double_count=double_count, warmup=20, draws=15), 0)
        yield {
            "pairs counted": "twice" if double_count else "once",
            "ours (us)": _microseconds(ours),
            "direct (us)": _microseconds(direct),
            "ratio": _microseconds(direct) / _microseconds(ours),
        }


def efficiency_of(sample: Callable[[], Run]) -> Row:
    began = cpu_seconds()
    run = sample()
    seconds = cpu_seconds() - began
    names = [name for name in _IDENTIFIED if name in run.draws]
    ess = summarise({name: run.draws[name].reshape(1, -1) for name in names})["ess_bulk"].min()
    return {
        "steps a draw": float(run.draws["n_leapfrog__"].mean()),
        "gradient (us)": _microseconds(run),
        "CPU (s)": seconds,
        "smallest ESS": ess,
        "ESS a second": ess / seconds,
    }


def samplers(seed: int) -> dict[tuple[str, str], Callable[[], Run]]:
    """One chain of each on simulation 1, all of one length and from our search's start."""
    network = lpjmm.datasets.simulation(1)
    paper = problem_of(network, seed=seed, **_LENGTHS)
    terms = extended_terms(network, dims=4, groups=16, seed=seed, **_LENGTHS)
    usual = replace(terms, network=_standardised(network))
    return {
        ("lpjmm", "ours"): partial(one_chain, paper),
        ("lpjmm", "direct"): partial(run_direct, paper, 0),
        ("extended", "ours"): partial(one_chain, prepare(usual)),
        ("extended", "direct"): partial(run_direct_extended, usual),
    }


def _standardised(network: lpjmm.Network) -> lpjmm.Network:
    assert network.attribute is not None
    x = network.attribute
    return lpjmm.Network(network.adjacency, (x - x.mean()) / x.std(ddof=1))


def efficiency() -> Iterator[Row]:
    """Search and warm-up count. The rows are means over the seeds."""
    executables([PROGRAM, EXTENDED_PROGRAM])
    runs = pd.DataFrame(
        {"model": model, "sampler": sampler} | efficiency_of(sample)
        for seed in _SEEDS
        for (model, sampler), sample in samplers(seed).items()
    )
    means = runs.groupby(["model", "sampler"], sort=False).mean()
    means["ratio"] = means["ESS a second"] / means["ESS a second"].xs("direct", level="sampler")
    yield from means.reset_index().to_dict("records")


def scaling() -> Iterator[Row]:
    for size in _SIZES:
        yield in_a_fresh_process(_measure_size, *size)


def _measure_size(nodes: int, layers: int) -> Row:
    network = like_simulation(1, 1, nodes, layers)
    short = problem_of(network, warmup=20, draws=max(10, 20_000 // nodes))
    row: Row = {"N": nodes, "L": layers, "gradient (us)": _microseconds(_our_chain(short))}
    if nodes <= _LARGEST_FULL_FIT:
        began = time.perf_counter()
        fit = quiet_fit(network)
        fitted = time.perf_counter()
        for method in ("maxpear", "minbinder", "greedy_epl"):
            fit.clusters(method)
        for step in (
            fit.summary,
            fit.positions,
            fit.edge_probabilities,
            fit.goodness_of_fit,
            fit.waic,
        ):
            step()
        row |= {"fit (s)": fitted - began, "post-processing (s)": time.perf_counter() - fitted}
        row["R-hat"] = fit.diagnostics().max_r_hat
    return row


if __name__ == "__main__":
    run_sections(
        *(gradient, efficiency, beside_latentnet, scaling, many_sites, beside_ergm_multi),
        *(large.extended_scaling, large.threads, large.instructions),
        *(large.thousand, large.approximation, large.five_thousand, large.five_thousand_quick),
        *(beside_release, beside_release_large, pair_cost, *huge.SECTIONS),
    )
