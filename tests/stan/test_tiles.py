"""The likelihood from a sample of pairs: the kernel against plain Stan, and against all pairs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lpjmm._stan.run import run_chain
from tests.stan.cases import ALL_ON, BY_SITE, DIRECTED, FORMS, random_case
from tests.stan.density import log_density

pytestmark = pytest.mark.parametrize("form", [form for form in FORMS if form not in BY_SITE])


def sparse_case(seed, nodes, form, lower, switches=ALL_ON, hidden=0.2):
    _, data, point = random_case(seed, nodes, 3, DIRECTED[form], switches, hidden, form=form)
    data |= {"ties": data["ties"][::100], "N_ties": len(data["ties"][::100])}
    data["centre"][data["at_a"][0] - 1 : data["at_a"][1]] -= lower
    return data, point


@settings(max_examples=2)
@given(st.integers(0, 10**6), st.sampled_from([0, 0.9]), st.sampled_from([0, 3]))
def test_the_kernel_matches_plain_stan(compiled, form, seed, hidden, lower):
    switches = ALL_ON | {"reciprocity": seed % 3 > 0}
    data, point = sparse_case(seed, 150 + seed % 16, form, lower, switches, hidden)
    data |= {"controls": 0.1, "sample_seed": seed, "has_process": 0}
    plain, plain_gradient = log_density(compiled["extended"], data | {"use_kernel": 0}, point)
    for kernel in ("widest", "avx2", "portable"):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("LPJMM_KERNEL", kernel)
            fast, gradient = log_density(compiled["extended"], data | {"threads": 2}, point)
        assert fast == pytest.approx(plain, rel=2e-6, abs=1e-4)
        np.testing.assert_allclose(gradient, plain_gradient, rtol=1e-4, atol=1e-3)


def test_all_tiles_are_the_whole_likelihood(compiled, form):
    _, data, point = random_case(1, 45, 3, DIRECTED[form], ALL_ON, form=form)
    data |= {"use_kernel": 0}
    whole, whole_gradient = log_density(compiled["extended"], data, point)
    tiled, gradient = log_density(compiled["extended"], data | {"controls": 1e9}, point)
    assert tiled == pytest.approx(whole, rel=1e-12)
    np.testing.assert_allclose(gradient, whole_gradient, rtol=1e-9, atol=1e-9)


def test_samples_give_the_whole_likelihood_on_average(compiled, form):
    data, point = sparse_case(150, 260, form, 7)  # so that ties are rare, as in a fit
    data |= {"has_process": 0}
    whole, _ = log_density(compiled["extended"], data, point)
    samples = ({"controls": 0.1, "sample_seed": seed} for seed in range(10))
    errors = [log_density(compiled["extended"], data | one, point)[0] - whole for one in samples]
    assert abs(np.mean(errors)) < 4 * np.std(errors) / 10**0.5


def test_each_iteration_has_a_new_sample_and_plain_stan_the_same(compiled, form, tmp_path):
    data, point = sparse_case(7, 150, form, 2)
    data |= {"controls": 0.1, "has_process": 0}
    run = {"seed": 1, "warmup": 0, "draws": 3, "step_size": 1e-10, "max_depth": 1}
    plain, fast = (
        run_chain(
            compiled["extended"], data | {"use_kernel": way}, point, tmp_path / str(way), **run
        ).draws
        for way in (0, 1)
    )
    np.testing.assert_allclose(fast["u"], [point["u"]] * 3, atol=1e-6)
    np.testing.assert_allclose(fast["log_likelihood"], plain["log_likelihood"], rtol=1e-5)
    assert abs(np.diff(fast["log_likelihood"])).min() > 0.01


def test_a_step_from_the_start_the_kernel_still_matches_plain_stan(compiled, form, tmp_path):
    """Only there is a sampled tile's spring stretched. With more steps, rounding would decide which
    of them NUTS picks."""
    data, point = sparse_case(8, 200, form, 4)
    data |= {"controls": 0.1, "has_process": 0}
    run = {"seed": 1, "warmup": 0, "draws": 1, "step_size": 0.01, "max_depth": 1, "dynamics": True}
    plain, fast = (
        run_chain(
            compiled["extended"], data | {"use_kernel": way}, point, tmp_path / str(way), **run
        )
        for way in (0, 1)
    )
    assert abs(fast.draws["u"] - point["u"]).max() > 0.02
    np.testing.assert_allclose(fast.draws["lp__"], plain.draws["lp__"], rtol=2e-6)
    np.testing.assert_allclose(fast.dynamics[1], plain.dynamics[1], rtol=1e-4, atol=1e-3)
