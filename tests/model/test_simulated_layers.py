"""The options of `simulate` for waves, dislike and two modes."""

import numpy as np
import pytest

import lpjmm


def test_movers_and_drift_add_up_over_the_waves():
    truth = lpjmm.simulate(400, a=[1] * 3, movers=0.1, departure_sd=0.5, waves=True, seed=1).truth
    assert (truth.layer_groups[1:] != truth.layer_groups[:-1]).sum(axis=1).tolist() == [40, 40]
    own = truth.layer_positions - truth.mu[truth.layer_groups - 1]
    assert (own - own[0]).var(axis=(1, 2)) == pytest.approx([0, 0.25, 0.5], rel=0.15)


@pytest.mark.parametrize(("persistence", "gap"), [(0, 0), (1, 0.383)])
def test_an_earlier_tie_shifts_the_predictor(persistence, gap):
    flat = {"a": [0, 0], "b": 0, "theta": 0, "waves": True, "seed": 1}
    before, after = lpjmm.simulate(200, persistence=persistence, **flat).adjacency
    assert after[before == 1].mean() - after[before == 0].mean() == pytest.approx(gap, abs=0.03)


def test_two_modes_are_tied_only_across():
    network = lpjmm.simulate(20, first_side=8, a=9, seed=1)
    assert (np.nansum(network.adjacency[0], axis=1) <= np.where(network.modes, 8, 12)).all()
    assert np.isnan(network.adjacency[0, 0, 1:8]).all()


@pytest.mark.parametrize(
    "options",
    [{"persistence": 1}, {"movers": 2}, {"theta": -1}, {"first_side": 3, "directed": True}],
)
def test_refusals(options):
    with pytest.raises(lpjmm.InputError, match=next(iter(options))):
        lpjmm.simulate(10, **options)
