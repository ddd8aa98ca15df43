"""The modes that chains have found, and for each a normal restraint in one chain's own frame."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.initial import State
from lpjmm._sampler.tuning.metric import Tuning
from lpjmm._summaries.procrustes import align, rotations
from lpjmm._summaries.thinning import spread_out

OF_NODES = ("u", "x_missing")
OF_GROUPS = ("omega", "m", "k")
_OF_ALL = ("log_c", "a", "b", "rho", "beta", "sigma2", "tau2", "phi")
_POSITIVE = ("rho", "sigma2", "tau2", "omega", "k")
_DRAWS = 120
_UNRESTRAINED = 1e4
_NARROWING = 0.75  # given its neighbours, a node ranges less than it does with them
_ALIGNMENTS, _CALM = 3, 0.7
_MARGIN, _FEWEST_MOVED = 1.5, 5
_SEPARATION = 3.0  # standard deviations of a draw's preference for its own mode


@dataclass(frozen=True, eq=False)
class Restraint:
    """On the scale of `held` in stan/functions/bridge.stan."""

    centre: State
    spread: State

    def data(self) -> dict[str, object]:
        centre, spread = (
            np.concatenate([values.ravel("F") for values in part.values()])
            for part in (self.centre, self.spread)
        )
        return {"N_held": len(centre), "held_centre": centre, "held_spread": spread}

    def likeness(self, state: State) -> Floats:
        """Of a state, or of draws. Heavy tails keep one stray node from deciding."""
        total = np.zeros(())
        for name in OF_NODES:
            if name in self.centre:
                scores = (state[name] - self.centre[name]) / self.spread[name]
                terms = 2.5 * np.log1p(scores**2 / 4) + np.log(self.spread[name])
                total = total - terms.sum(axis=tuple(range(-self.centre[name].ndim, 0)))
        return total


def sample_of(draws: State) -> State:
    """Enough of one chain's draws to stand for its mode. The first half may have been elsewhere."""
    count = len(draws["z"])
    first = max(0, min(count // 2, count - _DRAWS))
    picks = first + spread_out(count - first, _DRAWS)
    names = [name for name in (*OF_NODES, *OF_GROUPS, *_OF_ALL) if name in draws]
    u = draws["c"][picks, None, None] * (draws["z"][picks] - draws["origin"][picks, None])
    return {name: draws[name][picks] for name in names if draws[name].size} | {"u": u}


def distinct(problem: Problem, samples: Sequence[State]) -> list[State]:
    """Without those that could be taken for an earlier one."""
    masks = _anchored(problem)
    kept: list[int] = []
    parts = [{name: one[name][:, masks[name]] for name in masks} for one in samples]
    for number, part in enumerate(parts):
        if all(_differ(part, parts[other]) for other in kept):
            kept.append(number)
    return [samples[number] for number in kept]


def _anchored(problem: Problem) -> dict[str, Bools]:
    """Which of the nodes' own parameters a bridge moves."""
    masks = {"u": problem.anchor, "x_missing": problem.anchor[problem.missing]}
    return {name: mask for name, mask in masks.items() if len(mask)}


def _differ(first: State, second: State) -> bool:
    """In the map, or in the missing attributes, a few of which would be lost in the map's noise."""
    both = [one | {"u": align(one["u"], first["u"].mean(axis=0))} for one in (first, second)]
    return any(_are_apart(*({name: one[name]} for one in both)) for name in first)


def _are_apart(first: State, second: State) -> bool:
    ours, theirs = (Restraint(*_moments(one)) for one in (first, second))
    here, there = (ours.likeness(one) - theirs.likeness(one) for one in (first, second))
    return bool(here.mean() - there.mean() > _SEPARATION * (here.std() + there.std()))


def disputed_nodes(problem: Problem, modes: Sequence[State]) -> Ints:
    """Those that lie elsewhere in some mode, and the next most affected. The maps are aligned on
    the nodes that differ least."""
    masks, (first, *others) = _anchored(problem), modes
    nodes, gaps = np.flatnonzero(problem.anchor), np.zeros(problem.n_nodes)
    centre, spread = _moments(first)
    for mode in others:
        own, calm = np.zeros(problem.n_nodes), nodes
        for _ in range(_ALIGNMENTS):
            u = mode["u"] - mode["u"][:, calm].mean(axis=(0, 1))
            ours = centre["u"] - centre["u"][calm].mean(axis=0)
            u = u @ rotations(u.mean(axis=0)[calm], ours[calm])
            u *= np.linalg.norm(ours[calm]) / np.linalg.norm(u.mean(axis=0)[calm])
            own = ((u.mean(axis=0) - ours) ** 2 / (u.var(axis=0) + spread["u"] ** 2)).sum(axis=1)
            calm = nodes[own[nodes] <= np.quantile(own[nodes], _CALM)]
        if "x_missing" in masks:
            x = mode["x_missing"]
            apart = (x.mean(axis=0) - centre["x_missing"]) ** 2
            own[problem.missing] += apart / (x.var(axis=0) + spread["x_missing"] ** 2)
        gaps = np.maximum(gaps, own * problem.anchor)
    count = min(round(_MARGIN * (gaps > 1).sum()) + _FEWEST_MOVED, len(nodes))
    return np.sort(np.argsort(-gaps)[:count])


def alike_beyond(problem: Problem, choices: list[Restraint], nodes: Ints) -> None:
    """Give all modes one restraint for the other nodes, so that a crossing leaves those be."""
    owners = {"u": np.arange(problem.n_nodes), "x_missing": problem.missing}
    for side in (choices[::2], choices[1::2]):
        for parts in ([one.centre for one in side], [one.spread for one in side]):
            for name in owners.keys() & parts[0].keys():
                others = ~np.isin(owners[name], nodes)
                mean = np.mean([part[name][others] for part in parts], axis=0)
                for part in parts:
                    part[name][others] = mean


def restraints(problem: Problem, modes: Sequence[State], tuning: Tuning) -> list[Restraint]:
    """Two for each mode, since the frame does not tell a map from its mirror image: first the one
    that is more like the first mode's first. They differ only in the nodes' own parameters."""
    pairs = [[_held(problem, mode, tuning, side) for side in (1, -1)] for mode in modes]
    model = pairs[0][0]["u"].mean(axis=0) * problem.anchor[:, None]
    samples = [one for pair in pairs for one in sorted(pair, key=lambda s: -(s["u"] * model).sum())]
    pooled = {name: np.concatenate([one[name] for one in samples]) for name in samples[0]}
    for name in OF_GROUPS & pooled.keys():  # the groups' labels mean nothing
        values = pooled[name]
        pooled[name] = np.multiply.outer(values.ravel(), np.ones(values.shape[1:]))
    found = []
    for one in samples:
        centre, spread = _moments(pooled | {name: one[name] for name in OF_NODES & one.keys()})
        spread["u"] *= _NARROWING
        for name, mask in _anchored(problem).items():
            centre[name][~mask], spread[name][~mask] = 0, _UNRESTRAINED
        found.append(Restraint(centre, spread))
    return found


def _moments(draws: State) -> tuple[State, State]:
    return (
        {name: values.mean(axis=0) for name, values in draws.items()},
        {name: values.std(axis=0) + 1e-6 for name, values in draws.items()},
    )


def _held(problem: Problem, mode: State, tuning: Tuning, side: int) -> State:
    data, weight, priors = tuning.data, tuning.data["weight"], problem.settings.priors
    centre = weight @ mode["u"].mean(axis=0) / weight.sum()
    u = mode["u"] - centre
    scale = data["radius"] / np.sqrt((u**2).sum(axis=2) @ weight).mean()
    turn, pulls = np.linalg.qr((data["axes"] @ u.mean(axis=0)).T, mode="complete")
    turn *= np.r_[np.where(np.diag(pulls) < 0, -1, 1), side]

    rho = mode["rho"] / scale
    values = mode | {
        "u": scale * u @ turn,
        "log_c": mode["log_c"] + np.log(scale),
        "rho": rho,
        "a_free": mode["a"] - data["a_on_rho"] * rho - data["a_on_b"] * mode["b"],
        "b_free": mode["b"] - data["b_on_rho"] * rho,
    }
    if "m" in mode:
        values |= {"m": scale * (mode["m"] - centre) @ turn, "k": scale**2 * mode["k"]}
    if "phi" in mode:
        place = (mode["phi"] - priors.phi_lower) / (priors.phi_upper - priors.phi_lower)
        values["phi"] = logit(np.clip(place, 1e-7, 1 - 1e-7))
    return {
        name: np.log(values[name] + 1e-12) if name in _POSITIVE else values[name]
        for name in tuning.start
    }
