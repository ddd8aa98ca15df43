"""Moves between modes, on a posterior whose two modes can be weighed by direct simulation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special

import lpjmm
from benchmarks.harness import forced_moves
from lpjmm._sampler.moves.bridge import Bridge
from lpjmm._sampler.moves.modes import sample_of
from lpjmm._sampler.moves.trip import Trip, plan_trips
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.run import going_on, sampling
from lpjmm._sampler.run.steps import kept, tempering

# Ties join nodes whose attributes differ by much. The last node is tied to all, and its attribute
# is missing: it is far above the others' or far below, and hardly ever between.
KNOWN = np.array([-0.2, 0.1, 0.3, 0.0, -0.1, 0.2])
PRIORS = lpjmm.Priors(
    **{"a_mean": -4, "a_variance": 0.01, "b_mean": 3.5, "b_variance": 0.01, "z_variance": 0.01},
    **{"beta_mean": 0.2, "beta_variance": 1e-4, "sigma2_shape": 50, "sigma2_scale": 0.5},
    **{"tau2_shape": 200, "tau2_scale": 200},
)


def share_above_by_importance_sampling(count=400_000):
    rng, nodes = np.random.default_rng(0), len(KNOWN) + 1
    a, b, beta = rng.normal([-4, 3.5, 0.2], [0.1, 0.1, 0.01], (count, 3)).T
    sigma2, tau2 = 0.5 / rng.gamma(50, size=count), 200 / rng.gamma(200, size=count)
    z = rng.normal(0, 0.1, (count, nodes, 1))
    x = np.c_[np.tile(KNOWN, (count, 1)), rng.uniform(-5, 5, count)]
    distance, (i, j) = abs(z - z.swapaxes(1, 2)), np.triu_indices(nodes, 1)
    eta = a[:, None] + b[:, None] * abs(x[:, i] - x[:, j]) - distance[:, i, j]
    log_weight = special.log_ndtr(np.where(j == nodes - 1, eta, -eta)).sum(axis=1)
    covariance = sigma2[:, None, None] * np.exp(-rng.random((count, 1, 1)) * distance)
    covariance += tau2[:, None, None] * np.eye(nodes)
    residual = (x - beta[:, None])[..., None]
    squares = (residual * np.linalg.solve(covariance, residual)).sum(axis=(1, 2))
    weight = np.exp(log_weight - (squares + np.linalg.slogdet(covariance)[1]) / 2)
    return weight[x[:, -1] > 0].sum() / weight.sum()


@pytest.fixture(scope="module")
def two_modes(quick_fit):
    ties = np.zeros((7, 7))
    ties[-1, :-1] = ties[:-1, -1] = 1
    network = lpjmm.Network(ties, [*KNOWN, np.nan])
    options = {"dims": 1, "groups": 1, "priors": PRIORS, "standardize": False}
    return lambda **more: quick_fit(network, "snsm", **options | more)


def above(fit):
    return fit.to_arviz().posterior["x_missing"].values[..., 0] > 0


def bridge_to_the_other_side(draws):
    """Its far end is too wide, which must not change the weights."""
    here = sample_of(draws)
    x = here["x_missing"]
    return [Bridge((here, here | {"x_missing": -x.mean() + 2.5 * (x - x.mean())}), 60)]


def local_bridge(draws):
    return [replace(bridge, nodes=(6,)) for bridge in bridge_to_the_other_side(draws)]


def test_nuts_alone_stays_in_one_mode(two_modes):
    assert not np.diff(above(two_modes(draws=500))).any()


@pytest.mark.slow
@pytest.mark.parametrize(
    "plan",
    [
        lambda _: [Trip((6,), 0.003, 60, 20)],
        bridge_to_the_other_side,
        local_bridge,
    ],
)
def test_moves_give_two_modes_their_weights(two_modes, plan):
    with forced_moves(plan, 150):
        sides = above(two_modes(draws=150, thin=3))
    assert np.diff(sides).sum() > 40
    assert sides.mean() == pytest.approx(share_above_by_importance_sampling(), abs=0.1)


@pytest.mark.slow
def test_stuck_chains_are_tempered_and_say_so(quick_fit, small_network, monkeypatch):
    failures = iter([["a"]])
    monkeypatch.setattr(going_on, "failing", lambda *_: next(failures, []))
    monkeypatch.setattr(going_on, "_chains_are_stuck", lambda *_: True)
    monkeypatch.setattr(sampling, "distance_from_passing", lambda _: 0)
    fit = quick_fit(small_network, draws=150, thin=None)
    assert fit.settings.tempered
    assert fit.to_arviz().posterior["a"].shape == (2, 150, 2)
    assert "tempered" in str(fit.diagnostics())


def test_trips_heat_the_nodes_on_which_chains_differ(small_fit):
    posterior, moved = small_fit._findings.posterior, small_fit.clusters().to_numpy() == 3
    changed = {name: values.copy() for name, values in posterior.draws.items()}
    cluster = changed["z"][1][:, moved]
    changed["z"][1][:, moved] = 2 * cluster.mean(axis=1, keepdims=True) - cluster
    first, *_, last = plan_trips(type(posterior)(**vars(posterior) | {"draws": changed}))
    assert moved[list(first.nodes)].sum() >= moved.sum() - 1
    assert last.nodes == ()


@pytest.mark.parametrize(("draws", "moves"), [(500, [10]), (1000, [18, 10])])
def test_a_short_run_is_offered_fewer_moves(small_fit, draws, moves):
    problem = Problem.of(small_fit._findings.posterior.terms)
    ways = tempering(problem, plan_trips(small_fit._findings.posterior), draws, 1)
    assert [sum(step.move is not None for step in way) for way in ways] == moves
    assert {kept(way) for way in ways} == {(draws, 1)}
