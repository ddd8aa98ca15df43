from unittest.mock import patch

import numpy as np
import pytest

import lpjmm
from benchmarks.harness import problem_of
from lpjmm._sampler.start import search
from lpjmm._sampler.start.objective import objective_of

NETWORK = lpjmm.simulate(12, seed=1)


def start(network=NETWORK, seed=1, **settings):
    """The layout, and the chain's next random number."""
    rng = np.random.default_rng(seed)
    layout = search.find_start(objective_of(problem_of(network, **settings), rng), rng, lambda: 0)
    return layout.z.tolist(), rng.random()


@pytest.mark.parametrize(
    ("change", "is_shared"),
    [
        ({"model": "lpcm"}, True),
        ({"groups": 3}, True),
        ({"model": "snsm"}, False),
        ({"seed": 2}, False),
        ({"dims": 3}, False),
        ({"double_count": True}, False),
        ({"standardize": False}, False),
        ({"priors": lpjmm.Priors(a_mean=2)}, False),
        ({"network": NETWORK.mask(0.1, 1)}, False),
    ],
)
def test_a_remembered_search_is_the_one_that_would_have_run(change, is_shared):
    with (
        patch.object(search, "_search", lambda objective, rng, _: search.unfold(objective, rng)),
        patch.dict(search._recent, clear=True),
    ):
        start()
        after_another = start(**change)
        assert len(search._recent) == 2 - is_shared
        search._recent.clear()
        assert start(**change) == after_another
