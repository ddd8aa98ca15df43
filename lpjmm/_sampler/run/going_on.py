"""What a run does next when its checks fail."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from lpjmm._base.labels import some
from lpjmm._base.types import Floats
from lpjmm._findings.checks.agreement import named
from lpjmm._findings.checks.diagnostics import (
    checked_quantities,
    diverges_often,
    failing,
    times_longer,
)
from lpjmm._findings.findings import Findings
from lpjmm._model.settings import EXTENDED
from lpjmm._sampler.moves.bridge import Bridge, plan_bridge
from lpjmm._sampler.moves.modes import sample_of
from lpjmm._sampler.moves.move import MOST_MOVED_NODES, Move
from lpjmm._sampler.moves.trip import MOST_MELTED_NODES, plan_trips
from lpjmm._sampler.problem.length import Length
from lpjmm._sampler.problem.nuts import SPARSE_TIES_PER_NODE
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.problem.sizing import wider
from lpjmm._sampler.run.steps import (
    Step,
    doubling,
    first_run,
    kept,
    rounds_of_tempering,
    shortening,
    since_settling,
    tempering,
    work,
)
from lpjmm._sampler.start.initial import State

_FEWEST_USEFUL_DRAWS = 150  # no thinning gets 100 effective draws out of fewer with any regularity
_MOST_ROUNDS = 2  # of starting the draws afresh. Chains that cross seldom then need length.
_FEWEST_DRAWS_OF_A_MODE = 40
_FAR, _FAR_UNITS = 1.5, 20  # standard deviations of the log-likelihood, and its own units
_BATCHES, _APART = 4, 8.0
_HIGH_R_HAT = (1.03, 1.01)  # at first, and once length has had its chance


def next_steps(
    problem: Problem, fit: Findings, draws: Sequence[State], steps: list[Step], length: Length
) -> list[Step]:
    """Nothing, if the checks pass, or more time cannot help or is not allowed. `draws` are
    each chain's, on Stan's scale."""
    if not length.may_grow or length.most_draws < _FEWEST_USEFUL_DRAWS:
        return []
    first, done = work(problem, first_run(problem)), work(problem, steps)
    left = length.most_work(first, done, fit.seconds) - done
    for more in _what_could_help(problem, fit, draws, steps, length, left):
        if work(problem, more) <= left:
            return more
    return []


def lagging(problem: Problem, pilot_levels: Sequence[Floats]) -> tuple[int, ...]:
    """The chains whose pilots ended in a far worse mode than another's, and are to search again."""
    settings = problem.settings
    is_small = problem.n_nodes <= MOST_MOVED_NODES and not settings.by_site
    if settings.model != EXTENDED or settings.quick or not is_small:
        return ()
    means, spread = np.mean(pilot_levels, axis=1), np.median(np.std(pilot_levels, axis=1))
    return tuple(np.flatnonzero(means < means.max() - max(_FAR * spread, _FAR_UNITS)).tolist())


def distance_from_passing(fit: Findings) -> tuple[bool, bool, bool, float]:
    """For choosing among rounds of draws. Answers that may be reported come before a calmer map."""
    report = fit.checks
    needed = times_longer(report.table, fit.settings.chains)
    may_be_reported = report.ok or _all_answers(fit, "steady")
    return diverges_often(fit.posterior), not may_be_reported, report.separate_modes, needed


def reason(fit: Findings, more: list[Step], length: Length) -> str:
    """Why the run goes on with these steps."""
    table = fit.checks.table
    if more[0].stride < 1:
        return "Too many draws diverged, so the chains start afresh with shorter steps."
    if more[0].kind == "widen":
        return "The chains have settled on different maps, so they start afresh in more dimensions."
    if more[0].kind == "settle":
        return "The chains have settled on different maps, so they now try to move between them."
    if length.until_steady:
        unsteady = some(fit.unsteady_effects) or "; ".join(named(fit.answers, False))
        return f"The run goes on, since these are not steady yet: {unsteady}."
    if names := failing(table, fit.settings.chains):
        return (
            f"The run goes on, since {some(names, 2)} did not pass the checks yet (R-hat up to "
            f"{table['r_hat'][names].max():.3f}, as few as {table['ess_bulk'][names].min():.0f} "
            "effective draws)."
        )
    return "The run goes on, since the chains still place many nodes differently."


def _what_could_help(
    problem: Problem,
    fit: Findings,
    draws: Sequence[State],
    steps: list[Step],
    length: Length,
    work_left: float,
) -> list[list[Step]]:
    """What could help, the most promising first."""
    report = fit.checks
    if diverges_often(fit.posterior) and sum(s.stride < 1 for s in steps) < _MOST_ROUNDS:
        return [shortening(problem, steps)]
    if not failing(report.table, fit.settings.chains) and not report.separate_modes:
        return []
    longer = doubling(problem, steps, length.most_draws)
    if length.until_steady and not _may_become_steady(fit, problem.settings.draws):
        return []
    if length.until_steady and longer[0].kind != "halve" and not fit.disagreement:
        return [longer]  # maps that stay apart still come to agree on the answers
    has_doubled = any(step.kind == "halve" for step in since_settling(steps))
    if not problem.settings.by_site and _chains_are_stuck(fit, has_doubled):  # moves suit one map
        if fit.disagreement:  # each follows another layer, and no map would serve them all
            return []
        is_small = problem.n_nodes <= MOST_MOVED_NODES
        can_widen = is_small and work(problem, first_run(problem)) <= work_left
        if can_widen and wider(problem.settings, problem.n_nodes):
            return [[Step("widen")]]
        is_beyond_trips = report.separate_modes and len(report.ambiguous_nodes) > MOST_MELTED_NODES
        # Where the modes give the same answers, these gain more from length than from moves.
        is_spared = is_beyond_trips and length.max_minutes is None and _all_answers(fit, "agree")
        if is_spared and _all_answers(fit, "steady"):
            return []
        if is_small and not is_spared and rounds_of_tempering(steps) < _MOST_ROUNDS:
            moves = _moves(problem, fit, draws, steps)
            ways = tempering(problem, moves, *kept(steps))
            if work(problem, ways[-1]) <= work_left:
                is_cheap = 2 * work(problem, longer) < work(problem, ways[-1])
                return [longer] if is_cheap and _is_loose(problem) else ways
        if (has_doubled or not is_small) and length.max_minutes is None:
            return []
    needed = times_longer(report.table, fit.settings.chains)
    is_out_of_reach = (needed - 1) * work(problem, longer) > work_left
    return [] if is_out_of_reach and _all_answers(fit, "steady") else [longer]


def _may_become_steady(fit: Findings, first_draws: int) -> bool:
    """Communities come from a fixed number of draws. If one doubling has not settled them, it is
    their borders that are in doubt, and more would not."""
    if fit.unsteady_effects:
        return True
    steady = fit.answers["steady"]
    return not (steady.drop("communities") if fit.settings.draws > first_draws else steady).all()


def _is_loose(problem: Problem) -> bool:
    """With so few ties, chains that look stuck are more often slow, and length is tried first."""
    is_sparse = problem.degrees().sum() < SPARSE_TIES_PER_NODE * problem.n_nodes
    return bool(is_sparse and problem.settings.model != EXTENDED)


def _all_answers(fit: Findings, quality: Literal["agree", "steady"]) -> bool:
    """The paper's models are fitted for their parameters, so only `analyze` rests on this."""
    can_tell = fit.settings.model == EXTENDED and fit.settings.chains > 1
    return can_tell and bool(fit.answers[quality].all())


def _moves(
    problem: Problem, fit: Findings, draws: Sequence[State], steps: list[Step]
) -> list[Move]:
    """Bridges join the modes that the chains have found. Trips can also find new ones,
    and mix parts of the map that have modes of their own."""
    trips, last = plan_trips(fit.posterior), steps[-1]
    if problem.settings.model == EXTENDED:
        return [*trips]
    if last.move:  # earlier draws are likelier to be from another mode
        count = max(last.draws, _FEWEST_DRAWS_OF_A_MODE)
        draws = [{name: chain[name][-count:] for name in chain} for chain in draws]
    known = next((step.move.modes for step in steps if isinstance(step.move, Bridge)), ())
    samples = [*known, *map(sample_of, draws)]
    if (bridge := plan_bridge(problem, samples, local=not last.move)) is None:
        return [*trips]
    return [move for trip in trips for move in (bridge, trip)] if last.move else [bridge]


def _chains_are_stuck(fit: Findings, has_doubled: bool) -> bool:
    """Whether each has settled, and on another answer. Slow chains wander instead."""
    report, quantities = fit.checks, checked_quantities(fit.posterior)
    high = report.table.index[report.table["r_hat"] > _HIGH_R_HAT[has_doubled]]
    if fit.settings.chains == 1:
        return False
    if report.separate_modes and not len(high):  # or loosely tied clusters drift slowly
        return has_doubled
    return any(_between_over_within(quantities[name]) > _APART for name in high)


def _between_over_within(draws: Floats) -> float:
    """The variance of the chains' means, over what their own batches of draws would explain."""
    means = np.array([part.mean(axis=1) for part in np.array_split(draws, _BATCHES, axis=1)])
    within = means.var(axis=0, ddof=1).mean() / _BATCHES
    return float(means.mean(axis=0).var(ddof=1) / max(within, 1e-300))
