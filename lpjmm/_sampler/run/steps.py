"""A run as a list of steps, which every chain takes. A chain can be put down between any two."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle, groupby, islice, takewhile
from typing import Literal

import numpy as np

from lpjmm._model.settings import EXTENDED
from lpjmm._network.limits import MAX_NODES
from lpjmm._posterior.likely_pairs import affordable_draws
from lpjmm._sampler.moves.move import Move
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.problem.sizing import sampled_pairs

# Shares of the warm-up. Each pilot adapts its step size and then draws; the kept run only adapts.
_PAPER_PILOTS, _PAPER_ADAPTATION = ((0.1, 0.15), (0.05, 0.4)), 0.3
_EXTENDED_PILOTS = ((0.06, 0.04), (0.04, 0.06), (0.04, 0.16), (0.05, 0.4))
_EXTENDED_ADAPTATION, _SHORTEST_PILOT = 0.15, 10
_QUICK_PILOTS, _QUICK_ADAPTATION = ((0.2, 0.2), (0.2, 0.2)), 0.2
# Stan's adaptation needs more iterations than a large map can spare. Only the first pilot has it.
_LEARNING_PILOTS, _TRIAL = ((0.08, 0.08), (0, 0.08), (0, 0.16), (0, 0.48)), 0.12
_SHORTER = 0.6
_STEP_SECONDS, _STEP_NUMBERS = 120, 2_000_000  # the latter of positions, for memory
_FEWEST_DRAWS = 15  # of a piece, since Stan takes long to read a large network
_SITE_SECONDS = 4e-6  # what one adds to a gradient, besides its nodes and pairs
_SAMPLED_COST = 2  # of a pair in a sample, against one of all
_BEYOND_THE_CACHE = 2e-7  # what a coordinate of a large map adds to a gradient
_START_SECONDS = 8e-6  # for each coordinate and tie, to search or to start Stan and read its draws
_MOVE_COUNTS = ((6, 12), (4, 6))
_SHORT_RUN = 500  # draws, whose cost the larger count of moves would dwarf


@dataclass(frozen=True)
class Step:
    """`draw` adapts the step size only if it has a `warmup`, and first takes its `move`, if any.
    A `trial` only learns the step size. `halve` drops every second draw, and `settle` draws but
    keeps nothing, old or new. `stride` multiplies the step size, from this step on. If there are
    `only` some chains that take it, the others wait. `widen` is no step of these chains: it asks
    for a new run."""

    kind: Literal["search", "pilot", "trial", "draw", "halve", "settle", "widen"]
    warmup: int = 0
    draws: int = 0
    thin: int = 1
    move: Move | None = None
    stride: float = 1.0
    only: tuple[int, ...] = ()

    @property
    def iterations(self) -> int:
        return self.warmup + self.draws * self.thin


def first_run(problem: Problem) -> list[Step]:
    settings = problem.settings
    shares: Sequence[tuple[float, float]]
    shares, adapting, shortest = _PAPER_PILOTS, _PAPER_ADAPTATION, 0
    if settings.quick:
        shares, adapting = _QUICK_PILOTS, _QUICK_ADAPTATION
    elif problem.nuts.learns_step:
        shares, adapting, shortest = _LEARNING_PILOTS, _TRIAL, _SHORTEST_PILOT
    elif settings.model == EXTENDED:
        shares, adapting, shortest = _EXTENDED_PILOTS, _EXTENDED_ADAPTATION, _SHORTEST_PILOT

    def length(share: float) -> int:
        return max(shortest, round(share * settings.warmup)) if share else 0

    pilots = [Step("pilot", length(first), length(then)) for first, then in shares]
    whole = Step("draw", round(adapting * settings.warmup), settings.draws, settings.thin)
    # Apart, since its step has a limit. A new sample of pairs flatters the acceptance of any step.
    if settings.model == EXTENDED and (settings.controls or not settings.quick):
        last = Step("settle", whole.warmup, 1)
        if problem.nuts.learns_step:
            last = Step("trial", 0, length(adapting))
        pilots, whole = [*pilots, last], replace(whole, warmup=0)
    return [Step("search"), *pilots, *drawing(problem, whole)]


def preparing(steps: list[Step]) -> list[Step]:
    """The search and the tuning."""
    return list(takewhile(lambda step: step.kind != "draw", steps))


def doubling(problem: Problem, steps: list[Step], most_draws: int) -> list[Step]:
    """Go on for as long again. Once there are `most_draws`, keep every second of the whole."""
    draws, thin = kept(steps)
    moves = [step.move for step in since_settling(steps) if step.move]
    if 2 * draws <= most_draws:
        return drawing(problem, Step("draw", 0, draws, thin), moves, 2)
    return [Step("halve"), *drawing(problem, Step("draw", 0, draws // 2, 2 * thin), moves, 2)]


def stops(steps: list[Step], more: list[Step], fewest_draws: int) -> list[list[Step]]:
    """The run at each point of `more` at which it may end: half of a doubling often suffices."""
    whole = steps + more
    halfway = steps + more[: len(more) // 2 + (more[0].kind == "halve")]
    is_doubling = kept(steps)[0] > 0 and more[0].kind != "settle"
    if is_doubling and kept(halfway)[0] >= fewest_draws and halfway != whole:
        return [halfway, whole]
    return [whole]


def tempering(problem: Problem, moves: list[Move], draws: int, thin: int) -> list[list[Step]]:
    """Ways to start the draws afresh with moves between modes before and among them, the most
    thorough first."""
    ways = []
    for before, among in _MOVE_COUNTS[draws <= _SHORT_RUN :]:
        turns = cycle(moves)
        settling = [Step("settle", 0, 20, 1, move) for move in islice(turns, before)]
        whole = Step("draw", 0, draws, thin)
        ways.append([*settling, *drawing(problem, whole, [*islice(turns, among)])])
    return ways


def shortening(problem: Problem, steps: list[Step]) -> list[Step]:
    """Start the draws afresh with a shorter step, which diverges less."""
    moves = [step.move for step in since_settling(steps) if step.move]
    again = drawing(problem, Step("draw", 0, *kept(steps)), moves)
    return [Step("settle", 0, 20, stride=_SHORTER), *again]


def since_settling(steps: list[Step]) -> list[Step]:
    return list(takewhile(lambda step: step.kind != "settle", reversed(steps)))


def rounds_of_tempering(steps: list[Step]) -> int:
    return sum(key for key, _ in groupby(s.kind == "settle" and bool(s.move) for s in steps))


def kept(steps: list[Step]) -> tuple[int, int]:
    """The number of draws after these steps, and their thinning."""
    draws, thin = 0, 1
    for step in steps:
        if step.kind == "halve":
            draws -= draws // 2
        elif step.kind == "settle":
            draws = 0
        elif step.kind == "draw":
            draws, thin = draws + step.draws, step.thin
    return draws, thin


def work(problem: Problem, steps: Sequence[Step]) -> float:
    """One chain's seconds, guessed from the size alone: the draws must not depend on a clock."""
    nodes, settings = problem.n_nodes, problem.settings
    sides = problem.n_layers + problem.directed.sum() * (settings.model == EXTENDED)
    maps, first = 1 + problem.data.get("D", 0), problem.data.get("first_side", 0)
    sizes = np.diff(problem.site_starts)
    cells = 2 * first * (nodes - first) or sizes @ sizes
    if settings.controls:
        cells = (
            2
            * _SAMPLED_COST
            * sampled_pairs(nodes, len(problem.data["ties"]) / problem.n_layers, settings.controls)
        )
    gradient = (
        1e-5 + 3e-8 * nodes * settings.dims * maps + 1e-9 * cells * (0.3 * maps + 0.7 * sides)
    )
    if settings.has_process and len(problem.data["x"]):
        exact = (3e-11 * sizes**3 + 2e-9 * sizes**2).sum()
        gradient += 1.5e-6 * nodes if settings.approximate else exact
    gradient += _BEYOND_THE_CACHE * nodes * settings.dims * (nodes > MAX_NODES and len(sizes) == 1)
    gradient += _SITE_SECONDS * (len(sizes) - 1)
    start = _START_SECONDS * (nodes * settings.dims + len(problem.data["ties"]))
    leaps = min(2**problem.nuts.max_depth - 1, 63 if settings.by_site else 40)
    return sum(
        (len(step.only) / settings.chains or 1)
        * (
            start
            + float(gradient) * (leaps * step.iterations + (step.move.leaps if step.move else 0))
        )
        for step in steps
        if step.kind not in ("halve", "widen")
    )


def summing_up(problem: Problem) -> float:
    """As `work`, for finding the communities. It only serves the progress bar."""
    nodes, sizes = problem.n_nodes, np.diff(problem.site_starts)
    a_draw = 0.05 + 7e-10 * sizes @ sizes + 4e-6 * len(problem.data["ties"])
    return float(affordable_draws(nodes, problem.settings.quick) * a_draw)


def drawing(
    problem: Problem, whole: Step, moves: Sequence[Move] = (), fewest_pieces: int = 1
) -> list[Step]:
    """In pieces: one for each move, or else so that little is lost to an interruption."""
    pieces = math.ceil(work(problem, [replace(whole, warmup=0)]) / _STEP_SECONDS)
    pieces = max(pieces, whole.draws * problem.n_nodes * problem.settings.dims // _STEP_NUMBERS)
    pieces = min(pieces, math.ceil(whole.draws / _FEWEST_DRAWS))
    count = min(len(moves) or max(pieces, fewest_pieces), whole.draws)
    return [
        Step("draw", 0 if n else whole.warmup, (whole.draws + n) // count, whole.thin, move)
        for n, move in zip(range(count), cycle(moves or [None]))
    ]
