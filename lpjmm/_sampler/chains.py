"""Running a fit's chains side by side."""

import os
import sys
import tempfile
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from pathlib import Path
from threading import Event

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from lpjmm._sampler.chain import Chain
from lpjmm._sampler.problem import Problem
from lpjmm._sampler.surface import Surface
from lpjmm._stan.run import Run, stop_chains

_BAR = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} elapsed, about {remaining} left"


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_chains(problem: Problem, executable: Path, cores: int | None, progress: bool) -> list[Run]:
    """The result depends on the seed and not on the number of cores."""
    settings = problem.settings
    surface, stop = Surface(problem), Event()
    total = settings.chains * (settings.warmup + settings.draws * settings.thin)
    with (
        threadpool_limits(1),
        tempfile.TemporaryDirectory(prefix="lpjmm-") as scratch,
        ThreadPoolExecutor(cores or available_cores()) as pool,
        tqdm(
            desc=f"Sampling {settings.model}",
            total=total,
            disable=not progress,
            delay=2,
            mininterval=1 if sys.stderr.isatty() else 10,
            miniters=0,
            smoothing=0,
            bar_format=_BAR,
        ) as bar,
    ):
        chains = [
            Chain(surface, executable, Path(scratch, f"chain{number}"), rng, stop)
            for number, rng in enumerate(
                np.random.default_rng(settings.seed).spawn(settings.chains)
            )
        ]
        futures = []
        try:
            futures += [pool.submit(chain.run) for chain in chains]
            while True:
                done, running = wait(futures, timeout=0.5, return_when=FIRST_EXCEPTION)
                for future in done:
                    future.result()
                if not running:
                    bar.update(total - bar.n)
                    return [future.result() for future in futures]
                if progress:
                    bar.update(max(0, min(total, sum(c.iterations_done() for c in chains)) - bar.n))
        finally:
            stop.set()
            # In a loop, since a chain may have been about to start Stan.
            while wait(futures, timeout=0.05).not_done:
                stop_chains(Path(scratch))
