"""Choosing the frame, the shear and the metric. They affect speed, never the posterior."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lpjmm._base.types import Floats
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.initial import State
from lpjmm._sampler.start.objective import Layout, Objective
from lpjmm._summaries.thinning import spread_out

_CURVATURE_DRAWS = 12
# Overlapping groups leave the mixture's parameters about this much more variance than known
# memberships would.
_MIXTURE_SLACK = 5.0
# The density of log tau2 steepens on one side, where a step fit for its variance would stick.
_NUGGET_CARE = 0.5


@dataclass(frozen=True)
class Tuning:
    """Stan's tuning data, its start, and the variance of each unconstrained parameter."""

    data: dict[str, Any]
    start: State
    metric: Floats


def tune(objective: Objective, draws: State) -> Tuning:
    """Tune to a run's draws, and continue from the last. A single draw is a start."""
    problem, count = objective.problem, len(draws["u"])
    picks = spread_out(count, _CURVATURE_DRAWS)
    curvatures = [
        objective.information(Layout(*(draws[name][n] for name in ("u", "a", "b", "rho"))))
        for n in picks
    ]
    by_node, by_layer = (np.mean(part, axis=0) for part in zip(*curvatures, strict=True))
    node_variance = _node_variance(problem, draws, by_node)
    frame, centre, rotation = _frame(draws["u"], problem.anchor / node_variance)
    shear, variances = _shear(problem, draws, by_layer)
    variances |= {"u": np.tile(node_variance, problem.settings.dims)}
    variances |= _other_variances(problem, draws)

    last = {name: values[-1] for name, values in draws.items()}
    last["b_free"] = last["b"] - shear["b_on_rho"] * last["rho"]
    last["a_free"] = last["a"] - shear["a_on_rho"] * last["rho"] - shear["a_on_b"] * last["b"]
    for name in {"u", "m"} & last.keys():
        last[name] = (last[name] - centre) @ rotation
    metric = np.concatenate([variances[name] for name in _parameters(problem)], axis=None)
    return Tuning(frame | shear, as_start(problem, last), metric)


def as_start(problem: Problem, draw: State) -> State:
    """A draw's parameters. Stan's output is rounded, which can put one on or past its bound."""
    start = {name: draw[name] for name in _parameters(problem)}
    if "omega" in start:
        start["omega"] = (start["omega"] + 1e-12) / (start["omega"] + 1e-12).sum()
    if "phi" in start:
        low, high = problem.settings.priors.phi_lower, problem.settings.priors.phi_upper
        start["phi"] = np.clip(start["phi"], low + 1e-7 * (high - low), high - 1e-7 * (high - low))
    return start


def _parameters(problem: Problem) -> list[str]:
    """In the order of the programs' parameters blocks."""
    settings = problem.settings
    names = ["u", "log_c", "a_free", "b_free"] + ["rho"] * settings.has_groups
    names += ["beta", "sigma2", "tau2", "phi"] * settings.has_process
    names += ["x_missing"] * (len(problem.missing) > 0)
    return names + ["omega", "m", "k"] * settings.has_groups


def _blend(values: Floats, guess: Floats | float) -> Floats:
    """The variance over draws, shrunk on the log scale towards a guess worth ten of them."""
    trust = (len(values) - 1) / (len(values) + 9)
    return np.maximum(values.var(axis=0), 1e-3 * guess) ** trust * guess ** (1 - trust)


def _node_variance(problem: Problem, draws: State, curvature: Floats) -> Floats:
    """A node that roams between hard walls needs shorter steps than its variance suggests, so
    this takes the geometric mean of the variance and the inverse curvature."""
    if problem.settings.has_groups:
        prior = (draws["omega"] / draws["k"]).sum(axis=1).mean()
    else:
        prior = np.exp(-2 * draws["log_c"]).mean() / problem.settings.priors.z_variance
    local = 1 / (curvature + prior)
    return np.sqrt(_blend(draws["u"], local[:, None]).mean(axis=1) * local)


def _frame(u: Floats, weight: Floats) -> tuple[dict[str, Any], Floats, Floats]:
    """The data of frame_log_density, and the centre and rotation that take u into that frame."""
    centres = weight @ u / weight.sum()
    centred = u - centres[:, None]
    reference = centred.mean(axis=0)
    rotation = np.linalg.eigh((reference.T * weight) @ reference)[1][:, ::-1]
    radius = np.sqrt((centred**2).sum(axis=2) @ weight).mean()
    # Where the draws wander far from their mean there is no orientation to hold.
    firmness = (reference**2).sum(axis=1) @ weight / radius**2
    axes = firmness * (reference @ rotation)[:, :-1].T * weight
    return {"weight": weight, "axes": axes, "radius": radius}, centres[-1], rotation


def _shear(problem: Problem, draws: State, information: Floats) -> tuple[State, State]:
    """Regress b on rho, and a on both. Returns the slopes, and the variances that remain."""
    priors, count = problem.settings.priors, len(draws["a"])
    rho = draws["rho"].mean(axis=0)
    slopes, variances = [], []
    for layer, curvature in enumerate(information):
        prior = np.diag([1 / priors.a_variance, 1 / priors.b_variance, 2 / rho[layer] ** 2])
        values = np.array([draws[name][:, layer] for name in ("a", "b", "rho")])
        values -= values.mean(axis=1, keepdims=True)
        covariance = (values @ values.T + 10 * np.linalg.inv(curvature + prior)) / (count + 9)
        a_on_b, a_on_rho = np.linalg.solve(covariance[1:, 1:], covariance[0, 1:])
        b_on_rho = covariance[1, 2] / covariance[2, 2]
        slopes.append((a_on_rho, a_on_b, b_on_rho))
        to_free = np.array([[1, -a_on_b, -a_on_rho], [0, 1, -b_on_rho], [0, 0, 1 / rho[layer]]])
        marginal = np.diag(to_free @ covariance @ to_free.T)
        from_free = np.linalg.inv(to_free)
        local = 1 / np.diag(from_free.T @ (curvature + prior) @ from_free)
        variances.append(marginal**0.75 * local**0.25)
    shear = dict(zip(("a_on_rho", "a_on_b", "b_on_rho"), np.array(slopes).T, strict=True))
    free = dict(zip(("a_free", "b_free", "rho"), np.array(variances).T, strict=True))
    return shear, free


def _other_variances(problem: Problem, draws: State) -> State:
    settings, priors, n_nodes = problem.settings, problem.settings.priors, problem.n_nodes
    variances = {"log_c": _blend(draws["log_c"], 0.01 if settings.has_groups else 0.1 / n_nodes)}
    if settings.has_process:
        spread = float(problem.x.var())
        above, below = draws["phi"] - priors.phi_lower, priors.phi_upper - draws["phi"]
        variances |= {
            "beta": _blend(draws["beta"], 0.2 * spread),
            "sigma2": _blend(np.log(draws["sigma2"]), 0.2),
            "tau2": _NUGGET_CARE * _blend(np.log(draws["tau2"]), min(0.3, 5 / n_nodes)),
            "phi": _blend(np.log(np.maximum(above, 1e-9) / np.maximum(below, 1e-9)), 1.0),
        }
        if len(problem.missing):
            # Each tie pulls on its ends' attributes, with a kink where the two are equal.
            pulls = np.mean(draws["b"] ** 2, axis=0) @ problem.degrees()[:, problem.missing]
            local = 1 / (pulls + 1 / draws["tau2"].mean())
            variances["x_missing"] = np.sqrt(_blend(draws["x_missing"], local) * local)
    if settings.has_groups:
        # Groups swap roles, fill and empty, so all take steps fit for a well-filled one.
        groups, dims = settings.groups, settings.dims
        sizes = n_nodes * draws["omega"]
        largest = sizes.max(axis=1).mean()
        tightest = (sizes / draws["k"]).max(axis=1).mean()
        mean_prior = np.exp(-2 * draws["log_c"]).mean() / priors.mu_variance
        concentration = np.max(priors.omega_concentration)
        variances |= {
            "omega": np.full(groups - 1, _MIXTURE_SLACK / (largest + concentration)),
            "m": np.full(groups * dims, _MIXTURE_SLACK / (tightest + mean_prior)),
            "k": np.full(groups, _MIXTURE_SLACK / (dims * largest / 2 + priors.kappa2_shape)),
        }
    return variances
