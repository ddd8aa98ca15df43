"""Bridges between modes: annealed jumps, for the paper's models.

A chain blends its posterior into a normal restraint around its own mode, changes that for another
mode's, and blends back. The Metropolis rule for the whole crossing leaves the posterior exactly
invariant whatever the restraints are. Good ones only make it accept more often.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.special import expit, ndtri

from lpjmm._base.types import Floats
from lpjmm._sampler.moves.modes import (
    OF_GROUPS,
    OF_NODES,
    Restraint,
    alike_beyond,
    disputed_nodes,
    distinct,
    restraints,
)
from lpjmm._sampler.moves.move import Runner, holding_the_rest, on_schedule
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.initial import State
from lpjmm._sampler.tuning.metric import Tuning

_LOG_ODDS = (-0.2, 2.2)  # of the posterior's share: most steps go where the blend changes most
_STRIDE = 1.4  # a blend is smoother than the posterior, and allows longer steps
_STILL = 1e-24


@dataclass(frozen=True)
class Bridge:
    """`modes` are samples of the chains' earlier draws, and `ramp` the iterations each way. If the
    modes differ only in some `nodes`, it holds all else still, and the way is much shorter."""

    modes: tuple[State, ...] = field(compare=False)
    ramp: int
    max_depth: int = 4
    nodes: tuple[int, ...] = ()

    @property
    def leaps(self) -> int:
        return 2 * self.ramp * 2**self.max_depth

    def take(
        self, problem: Problem, tuning: Tuning, level: float, run: Runner, rng: np.random.Generator
    ) -> Tuning:
        choices = restraints(problem, self.modes, tuning)
        # Parts that stay put would lose their groups on the way, unless those stay too.
        moving = tuning.start.keys() - (() if problem.anchor.all() else OF_GROUPS)
        metric = holding_the_rest(tuning, np.flatnonzero(problem.anchor), problem.missing, moving)
        if self.nodes:
            alike_beyond(problem, choices, np.array(self.nodes))
            metric = holding_the_rest(tuning, np.array(self.nodes), problem.missing)

        def nearest(state: State) -> int:
            return int(np.argmax([choice.likeness(state) for choice in choices]))

        def walk(
            to: int, blends: Floats, start: State, metric_scale: float = _STRIDE**2
        ) -> tuple[Floats, State]:
            """The posterior's log density less the restraint, after each iteration."""
            data = tuning.data | blends_data(blends, choices[to])
            blended = Tuning(data, start, metric_scale * metric)
            draws, state = on_schedule(run, blended, len(blends), self.max_depth)
            return (draws["lp__"] - draws["restraint"]) / blends, state

        source = nearest(tuning.start)
        # A mirror image would not suit the parts that stay.
        target = int(rng.choice([n for n in range(source % 2, len(choices), 2) if n != source]))
        middle, width = _LOG_ODDS
        down = np.r_[1, expit(middle - width * ndtri(np.linspace(0, 1, self.ramp + 2)[1:-1]))]
        leaving, state = walk(source, down, tuning.start)
        state, log_jacobian = _shift(state, choices[source], choices[target])
        landing, _ = walk(target, np.ones(1), state, _STILL)
        arriving, state = walk(target, down[::-1], state)

        drops = -np.diff(np.r_[down, 0])
        gain = drops @ (np.r_[arriving[-2::-1], landing] - leaving) + log_jacobian
        # From anywhere but the target's own ground, the way back would not be offered.
        is_accepted = nearest(state) == target and gain > -rng.exponential()
        return replace(tuning, start=state) if is_accepted else tuning


def plan_bridge(problem: Problem, samples: Sequence[State], local: bool = False) -> Bridge | None:
    """Between the samples' modes, unless they are all the same. If `local`, and few nodes differ,
    it moves only those."""
    modes, dims, anchored = tuple(distinct(problem, samples)), problem.settings.dims, problem.anchor
    if len(modes) < 2:
        return None
    if local and len(nodes := disputed_nodes(problem, modes)) <= anchored.sum() / 2:
        return Bridge(modes, 100 + 2 * len(nodes) * dims, nodes=tuple(nodes.tolist()))
    return Bridge(modes, 300 + 2 * int(anchored.sum()) * dims)


def blends_data(blends: Floats, restraint: Restraint) -> dict[str, Any]:
    return {"N_blends": len(blends), "blends": blends} | restraint.data()


NO_BRIDGE = {"N_blends": 0, "blends": [], "N_held": 0, "held_centre": [], "held_spread": []}


def _shift(state: State, old: Restraint, new: Restraint) -> tuple[State, float]:
    """The state that lies in the new restraint as this one does in the old."""
    shifted, log_jacobian = dict(state), 0.0
    for name in [name for name in OF_NODES if name in state]:
        stretch = new.spread[name] / old.spread[name]
        shifted[name] = new.centre[name] + stretch * (state[name] - old.centre[name])
        log_jacobian += np.log(stretch).sum()
    return shifted, log_jacobian
