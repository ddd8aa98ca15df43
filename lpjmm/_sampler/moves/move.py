"""What every move between modes is, and what moves share."""

from collections.abc import Callable, Container
from typing import Protocol

import numpy as np

from lpjmm._base.errors import StanError
from lpjmm._base.types import Floats, Ints
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.initial import State
from lpjmm._sampler.tuning.metric import Tuning
from lpjmm._stan.run import Run

# Runs Stan from a tuning for some iterations of a given tree depth. Returns where it ended, too.
Runner = Callable[[Tuning, int, int], tuple[Run, State]]
MOST_MOVED_NODES = 500  # the way there and back grows with the number of nodes
_HELD = 1e-10


class Move(Protocol):
    """Proposes a state by runs of NUTS on a sequence of densities, and accepts or rejects it so
    that the posterior is left exactly invariant."""

    @property
    def leaps(self) -> int:
        """The most gradients that it takes."""

    def take(
        self, problem: Problem, tuning: Tuning, level: float, run: Runner, rng: np.random.Generator
    ) -> Tuning:
        """With the state after the move as its start. `level` is the log-likelihood before."""


def on_schedule(run: Runner, tuning: Tuning, length: int, max_depth: int) -> tuple[State, State]:
    """The draws and last state of a run whose density changes with each iteration."""
    result, state = run(tuning, length, max_depth)
    if not np.array_equal(result.draws["iteration"], 1 + np.arange(length)):
        raise StanError("This Stan does not count iterations as tempering needs. Set thin.")
    return result.draws, state


def holding_the_rest(
    tuning: Tuning, nodes: Ints, missing: Ints, shared: Container[str] = ()
) -> Floats:
    """A metric under which only these nodes and the `shared` parameters move to speak of. NUTS is
    exact for any."""
    factors = []
    for name, values in tuning.start.items():
        if name in ("u", "effects_free", "departures_free", "x_missing"):
            rows = np.indices(values.shape)[0].ravel("F")
            owners = missing if name == "x_missing" else rows % len(tuning.start["u"])
            factors.append(np.isin(owners, nodes))
        else:
            free = values.size - (name == "omega")  # a simplex
            factors.append(np.full(free, name in shared))
    return tuning.metric * np.where(np.concatenate(factors), 1, _HELD)
