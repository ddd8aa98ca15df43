"""Completing a layout into a value for every parameter of a Stan program."""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import logsumexp

from lpjmm._base.types import Floats
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.objective import Layout

State = dict[str, Floats]


def initial_state(problem: Problem, layout: Layout, rng: np.random.Generator) -> State:
    settings, priors = problem.settings, problem.settings.priors
    # A mode has nodes that coincide, where the density has a kink.
    u = layout.z + 0.05 * rng.standard_normal(layout.z.shape)
    state = {"u": u, "a": layout.a, "b": layout.b, "rho": layout.theta, "log_c": 0.0}
    if settings.has_process:
        half = problem.x.var() / 2
        state |= {
            "beta": problem.x.mean(),
            "sigma2": half * rng.uniform(0.5, 2),
            "tau2": half * rng.uniform(0.5, 2),
            "phi": priors.phi_lower + (priors.phi_upper - priors.phi_lower) * rng.uniform(0.2, 0.8),
            "x_missing": problem.x[problem.missing]
            + 0.1 * half**0.5 * rng.standard_normal(len(problem.missing)),
        }
    if settings.has_groups:
        prior_spread = priors.mu_variance + priors.kappa2_scale / priors.kappa2_shape
        c2 = u.var(axis=0).mean() / prior_spread
        fits = [
            fit_mixture(u, settings.groups, priors.kappa2_shape, c2 * priors.kappa2_scale, rng)
            for _ in range(10)
        ]
        state |= max(fits, key=lambda fit: fit[0])[1] | {"log_c": 0.5 * np.log(c2)}
    return {name: np.asarray(value) for name, value in state.items()}


def _seeds(u: Floats, count: int, rng: np.random.Generator) -> Floats:
    """A point is the likelier, the further it lies from those before."""
    picks, nearest = [*rng.integers(len(u), size=1)], np.full(len(u), np.inf)
    while len(picks) < count:
        nearest = np.minimum(nearest, cdist(u, u[picks[-1:]], "sqeuclidean")[:, 0] + 1e-12)
        picks.append(rng.choice(len(u), p=nearest / nearest.sum()))
    return u[picks]


def fit_mixture(
    u: Floats, groups: int, shape: float, scale: float, rng: np.random.Generator
) -> tuple[float, State]:
    """EM from spread-out seeds, with the variances' prior. Returns the log density and the fit."""
    n_nodes, dims = u.shape
    m = _seeds(u, groups, rng)
    omega, k = np.full(groups, 1 / groups), np.full(groups, (u.var(axis=0).mean() or 1) / groups)
    for _ in range(20):
        joint = np.log(omega) - 0.5 * (dims * np.log(k) + cdist(u, m, "sqeuclidean") / k)
        membership = np.exp(joint - joint.max(axis=1, keepdims=True))
        membership /= membership.sum(axis=1, keepdims=True)
        sizes = membership.sum(axis=0)
        omega = (sizes + 1) / (n_nodes + groups)
        m = (membership.T @ u + 0.1 * u.mean(axis=0)) / (sizes[:, None] + 0.1)
        squares = (membership * cdist(u, m, "sqeuclidean")).sum(axis=0)
        k = (scale + squares / 2) / (shape + dims * sizes / 2)
    density = logsumexp(joint, axis=1).sum() - (shape * np.log(k) + scale / k).sum()
    return float(density), {"omega": omega, "m": m, "k": k}
