"""Planning flips, and the density on their way. test_tempering.py checks the weights they give."""

from dataclasses import replace

import numpy as np
import pytest

import lpjmm
from benchmarks.harness import problem_of
from lpjmm._sampler.chain import Chain, Workplace, _Runner, take_step
from lpjmm._sampler.disputes import Trip
from lpjmm._sampler.flips import Flip, plan_flips
from lpjmm._sampler.steps import Step, kept, tempering
from lpjmm._stan.run import log_density


@pytest.fixture(scope="module")
def ring():
    """Nodes 2 to 9 lack their attributes."""
    ties = np.roll(np.eye(12), 1, axis=1)
    return lpjmm.Network(ties + ties.T, [0.1, 0.5, *[np.nan] * 8, 0.9, -0.4])


def sample(*means):
    return {"x_missing": np.random.default_rng(len(means)).normal(means, 1, (500, len(means)))}


def test_each_clique_in_dispute_gets_one_flip_about_its_own_middle(ring):
    low, first = sample(*[0] * 8), sample(10, 8, 3, 0, 0, 0, 0, 0)
    both = sample(10, 8, 3, 0, 0, 9, 9, 1)
    flips = plan_flips(problem_of(ring), [low, first, both])
    assert [flip.places for flip in flips] == [(5, 6), (0, 1, 2)]
    assert flips[1].sums == pytest.approx([10, 8, 3], abs=0.3)


def test_chains_that_differ_little_get_no_flip(ring):
    assert plan_flips(problem_of(ring), [sample(*[0] * 8), sample(*[3] * 8)]) == []


def test_flips_come_among_the_draws_and_cost_none(ring):
    flips = [Flip((0,), (0.0,)), Flip((1,), (0.0,))]
    for way in tempering(problem_of(ring), [Trip((), 0.5, 10)], 1000, 1, flips):
        assert [sum(s.move == flip and s.kind == "draw" for s in way) for flip in flips] == [24, 24]
        assert kept(way) == (1000, 1)


@pytest.mark.parametrize("options", [{}, {"gradient": "stan"}, {"model": "snsm"}])
def test_a_flip_blends_the_density_with_its_mirror_image(compiled, ring, options, tmp_path):
    problem = problem_of(ring, groups=2, **options)
    place = Workplace(compiled[problem.settings.model], tmp_path)
    chain, _ = take_step(problem, Chain(np.random.default_rng(1)), Step("search"), place)
    flip, tuning = Flip((1, 4), (0.5, -1.0)), chain.tuning
    third = flip.data(np.array([1 / 3]))
    run, state = _Runner(problem, chain.rng, 0.01, place).iterate(
        replace(tuning, data=tuning.data | third), 1, 3
    )
    image = state["x_missing"].copy()
    image[[1, 4]] = 0.5 - image[1], -1 - image[4]
    data = problem.data | tuning.data | {"threads": 1}
    here, there, blend = (
        log_density(place.executable, data | more, state | {"x_missing": x})[0]
        for more, x in [({}, state["x_missing"]), ({}, image), (third, state["x_missing"])]
    )
    assert abs(there - here) > 0.05
    assert blend == pytest.approx(here / 3 + 2 * there / 3)
    assert run.draws["flip_gain"][0] == pytest.approx(there - here, abs=1e-3)
