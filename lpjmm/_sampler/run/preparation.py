"""What all chains share, settled before any of them starts."""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from lpjmm._model.terms import Terms
from lpjmm._sampler.moves.bridge import NO_BRIDGE
from lpjmm._sampler.moves.trip import UNTEMPERED
from lpjmm._sampler.problem.neighbours import needs_neighbours, process_sets
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.layer_starts import first_layout


def prepare(terms: Terms) -> Problem:
    problem = Problem.of(terms)
    sets, largest = process_sets(problem.sites), np.diff(problem.site_starts).max()
    if terms.has_process and terms.settings.approximate and needs_neighbours(largest):
        # Not from the seed, so that every fit of a network has the same posterior.
        rng = np.random.default_rng(0)
        with threadpool_limits(1):
            sets = process_sets(problem.sites, first_layout(problem, 0, rng).z, rng)
    return replace(problem, data=problem.data | sets | UNTEMPERED | NO_BRIDGE)
