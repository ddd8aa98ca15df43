"""Planning and crossing bridges. test_tempering.py checks the weights that they give."""

from unittest.mock import patch

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.stats import ortho_group

import lpjmm
from benchmarks.harness import one_chain, problem_of
from lpjmm._sampler.moves.bridge import Bridge, blends_data, plan_bridge
from lpjmm._sampler.moves.modes import restraints, sample_of
from lpjmm._sampler.moves.move import on_schedule
from lpjmm._sampler.run.chain import Chain, Workplace, _Runner, take_step
from lpjmm._sampler.run.steps import first_run
from tests.stan.density import log_density


@pytest.fixture(scope="module")
def two_towns():
    towns = [
        lpjmm.simulate(n, mu=[[0, 0]], kappa2=1, a=2, theta=1, b=-0.3, seed=n) for n in (22, 14)
    ]
    x = np.concatenate([town.attribute for town in towns])
    x[[3, 30]] = np.nan
    return lpjmm.Network(block_diag(*(town.adjacency[0] for town in towns)), x)


def warmed_up(problem, place):
    chain = Chain(np.random.default_rng(1))
    for step in first_run(problem):
        chain, run = take_step(problem, chain, step, place)
    return chain, run.draws


def test_a_turned_copy_is_the_same_mode_and_a_rearranged_one_is_not(compiled):
    problem = problem_of(lpjmm.simulate(40, kappa2=0.2, seed=2), warmup=200, draws=400)
    draws = one_chain(problem).draws
    first, second = ({name: draws[name][part] for name in draws} for part in np.s_[:200, 200:])
    turn = ortho_group.rvs(2, random_state=1)
    second |= {"z": second["z"] @ turn, "origin": second["origin"] @ turn}
    assert plan_bridge(problem, [sample_of(first), sample_of(second)]) is None
    swapped = second | {"z": second["z"][:, np.r_[np.roll(np.arange(12), 1), 12:40]]}
    assert len(plan_bridge(problem, [*map(sample_of, (first, second, swapped))]).modes) == 2


def test_a_bridge_is_local_only_where_few_nodes_differ():
    problem, rng = problem_of(lpjmm.simulate(80, kappa2=1, mu=[[0, 0]])), np.random.default_rng(1)
    places = 5 * rng.standard_normal((80, 2))

    def chain(moved):
        z = np.r_[-places[:moved], places[moved:]] + 0.3 * rng.standard_normal((400, 80, 2))
        z = z @ ortho_group.rvs(2, random_state=moved) * (1 + moved / 10) + moved
        return sample_of({"z": z, "origin": np.zeros((400, 2)), "c": np.ones(400)})

    local, whole = (plan_bridge(problem, [chain(0), chain(n)], local=True) for n in (8, 35))
    assert {*range(8)} < {*local.nodes} and len(local.nodes) < 20
    assert whole.nodes == () and whole.ramp > 3 * local.ramp


@pytest.mark.slow
@pytest.mark.parametrize("model", ["lpjmm", "snsm", "lpcm"])
def test_a_blend_lies_between_the_posterior_and_a_restraint_that_fits_the_draws(
    compiled, model, small_network, tmp_path
):
    network = small_network if model != "lpcm" else lpjmm.Network(small_network.adjacency)
    problem = problem_of(network, model=model, groups=3, warmup=150, draws=150)
    chain, draws = warmed_up(problem, Workplace(compiled[model], tmp_path))
    tuning = chain.tuning
    own = max(
        restraints(problem, [sample_of(draws)], tuning), key=lambda one: one.likeness(tuning.start)
    )
    data = problem.data | tuning.data | {"threads": 1}
    plain, whole, third, restraint = (
        log_density(compiled[model], data | more, tuning.start)[0]
        for more in ({}, *(blends_data(np.array([share]), own) for share in (1, 1 / 3, 0)))
    )
    assert whole == pytest.approx(plain)
    assert third == pytest.approx(plain / 3 + 2 * restraint / 3)
    assert 0.3 < -2 * restraint / len(tuning.metric) < 4  # so Stan and Python agree on the order


@pytest.mark.slow
def test_a_bridge_moves_only_the_largest_of_several_parts(compiled, two_towns, tmp_path):
    problem = problem_of(two_towns, groups=3, warmup=200, draws=200)
    assert np.flatnonzero(problem.anchor).tolist() == list(range(22))
    place = Workplace(compiled["lpjmm"], tmp_path)
    chain, draws = warmed_up(problem, place)
    here = sample_of(draws)
    mirrored = here | {"x_missing": -here["x_missing"]}
    rng, visited = np.random.default_rng(2), []

    def walk(*arguments):  # this made-up mode is unlikely, so most crossings are rightly refused
        draws, state = on_schedule(*arguments)
        visited.append(state["u"])
        return draws, state

    run = _Runner(problem, rng, chain.step_size, place).iterate
    with patch("lpjmm._sampler.moves.bridge.on_schedule", walk):
        for _ in range(3):
            Bridge((here, mirrored), 150).take(problem, chain.tuning, 0, run, rng)
    moved = abs(np.array(visited) - chain.tuning.start["u"])
    assert moved[:, :22].max(axis=(1, 2)).min() > 0.1
    assert moved[:, 22:].max() < 0.01


def test_modes_that_differ_only_in_a_few_missing_attributes_are_told_apart():
    network = lpjmm.simulate(200, seed=1)
    x = np.where(np.arange(200) < 50, np.nan, network.attribute)
    problem, rng = problem_of(lpjmm.Network(network.adjacency, x)), np.random.default_rng(1)
    places, clique = 5 * rng.standard_normal((200, 2)), np.arange(50) < 3

    def chain(shift):
        draws = {"z": places + rng.standard_normal((400, 200, 2)), "origin": np.zeros((400, 2))}
        draws |= {"c": np.ones(400), "x_missing": rng.normal(shift * clique, 1, (400, 50))}
        return sample_of(draws)

    assert plan_bridge(problem, [chain(0), chain(0)]) is None
    assert len(plan_bridge(problem, [chain(0), chain(10), chain(0)]).modes) == 2
    came_late = chain(10 * (np.arange(400) < 180)[:, None])
    assert abs(came_late["x_missing"].mean(axis=0)).max() < 0.5


def test_a_mode_and_its_mirror_image_give_their_restraints_in_one_order(
    compiled, two_towns, tmp_path
):
    problem = problem_of(two_towns, groups=3, warmup=200, draws=200)
    chain, draws = warmed_up(problem, Workplace(compiled["lpjmm"], tmp_path))
    here = sample_of(draws)
    mirrored = here | {name: here[name] * [1, -1] for name in ("u", "m")}
    centres = [one.centre["u"] for one in restraints(problem, [here, mirrored], chain.tuning)]
    np.testing.assert_allclose(centres[:2], centres[2:], atol=1e-8)
    assert abs(centres[0] - centres[1]).max() > 0.5
