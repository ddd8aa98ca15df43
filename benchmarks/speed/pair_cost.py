"""A section of `make benchmark`: what one pair adds to a gradient, and what memory would allow."""

import timeit
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import lpjmm
from benchmarks.harness import Row, extended_terms, gradient_seconds
from benchmarks.networks.large import large_blocks
from benchmarks.speed.started import started
from lpjmm._sampler.run.chain import take_step
from lpjmm._sampler.run.preparation import prepare
from lpjmm._sampler.run.steps import Step
from lpjmm._stan.run import Run

_DIMS, _TILE = 8, 16


def _runs(nodes: int, controls: tuple[int, ...]) -> list[Run]:
    network = lpjmm.read_network(
        *large_blocks(1, nodes, size=min(nodes // 20, 1000)), directed=False
    )
    problem = prepare(extended_terms(network, dims=_DIMS, groups=38, quick=True, controls=2))
    with started(problem) as (chain, place):
        step = Step("draw", 0, 1, max(50_000 // nodes, 2))
        problems = (replace(problem, data=problem.data | {"controls": one}) for one in controls)
        runs = [take_step(one, chain, step, place)[1] for one in problems]
    return [replace(run, sampling_seconds=run.sampling_seconds / step.thin) for run in runs if run]


def _memory_bound(nodes: int) -> float:
    """Seconds for a pair whose second node comes from memory: to read its position and effect, and
    add to their derivatives. That is timed on arrays of their size, taken in order."""
    values, derivatives = np.zeros((2, nodes * (_DIMS + 1)), np.float32)
    once = timeit.Timer(lambda: np.add(derivatives, values, out=derivatives))
    return min(once.repeat(20, 5)) / 5 / nodes


def pair_cost() -> Iterator[Row]:
    """A pair's cost is the slope of a gradient's time, beside the smallest sample."""
    for nodes, controls in ((5000, (2, 8, 0)), (100_000, (2, 8))):
        runs = _runs(nodes, controls)
        pairs = [_TILE * run.draws["sampled_tiles"][0] or nodes**2 / 2 for run in runs]
        seconds = [*map(gradient_seconds, runs)]
        for n, own in enumerate(controls):
            yield {
                **{"nodes": nodes, "controls": own, "pairs (millions)": pairs[n] / 1e6},
                "gradient (ms)": 1e3 * seconds[n],
                "ns a pair, with all else": 1e9 * seconds[n] / pairs[n],
                "ns a further pair": n and 1e9 * (seconds[n] - seconds[0]) / (pairs[n] - pairs[0]),
                "ns by memory alone": 1e9 * _memory_bound(nodes),
            }
