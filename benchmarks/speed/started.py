"""A chain of the extended model on which to time gradients."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from lpjmm._base.scratch import Scratch
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.run.chain import Chain, Workplace, take_step
from lpjmm._sampler.run.steps import Step
from lpjmm._stan.build import executables
from lpjmm._stan.sources import program


@contextmanager
def started(problem: Problem) -> Iterator[tuple[Chain, Workplace]]:
    """After its search, and with steps so small that trajectories run in full."""
    (executable,) = executables([program("extended")])
    with Scratch() as scratch, threadpool_limits(1):
        place = Workplace(executable, Path(scratch))
        chain = Chain(np.random.default_rng(1), step_size=1e-3)
        yield take_step(problem, chain, Step("search"), place)[0], place
