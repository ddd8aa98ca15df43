"""The extended model's kernel against its plain Stan functions, and those against SciPy."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from lpjmm._model.settings import SWITCHES
from lpjmm._model.terms import TERMS
from lpjmm._posterior.pairwise import predictors
from lpjmm._sampler.problem.units import collect
from lpjmm._sampler.tuning.cluster_gains import Clusters
from lpjmm._stan.sources import files_in
from lpjmm._summaries.chunks import Chunk
from tests.stan import by_scipy
from tests.stan.cases import ALL_ON, DIRECTED, FORMS, random_case
from tests.stan.density import log_density, output_at


def test_each_term_has_a_module_and_a_stan_file_of_one_name():
    modules = sorted(term.__module__.rpartition(".")[2] for term in TERMS)
    assert modules == [file.stem for file in files_in("terms")]


@pytest.mark.parametrize("kernel", ["widest", "avx2", "portable"])
@settings(max_examples=30)
@given(
    seed=st.integers(0, 10**6),
    nodes=st.integers(6, 60),
    dims=st.integers(1, 10),
    directed=st.lists(st.booleans(), min_size=1, max_size=3),
    switches=st.fixed_dictionaries(dict.fromkeys(SWITCHES, st.booleans())),
    hidden=st.sampled_from([0, 0.2, 0.9]),
    with_extras=st.booleans(),
    shift=st.sampled_from([0, 4, -4, 25, -25]),
)
@example(
    seed=1,
    nodes=100,
    dims=4,
    directed=[True, False],
    switches=ALL_ON,
    hidden=0.2,
    with_extras=True,
    shift=0,
)
def test_kernel_matches_plain_stan(
    compiled, kernel, seed, nodes, dims, directed, switches, hidden, with_extras, shift
):
    _, data, point = random_case(seed, nodes, dims, directed, switches, hidden, with_extras)
    data["centre"][data["at_a"][0] - 1] += shift  # the first layer's intercept
    point["u"][1] = point["u"][0]
    plain, plain_gradient = log_density(compiled["extended"], data | {"use_kernel": 0}, point)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LPJMM_KERNEL", kernel)
        fast, gradient = log_density(compiled["extended"], data, point)
    assert fast == pytest.approx(plain, rel=2e-6, abs=1e-4)
    np.testing.assert_allclose(gradient, plain_gradient, rtol=1e-4, atol=1e-4 * (1 + abs(shift)))


@pytest.mark.parametrize("kernel", ["widest", "avx2", "portable"])
@pytest.mark.parametrize("form", FORMS[1:])
@settings(max_examples=6)
@given(st.integers(0, 10**6), st.integers(8, 150), st.integers(1, 6), st.integers(2, 4))
def test_kernel_matches_plain_stan_for_each_form(compiled, kernel, form, seed, nodes, dims, layers):
    directed = [any(DIRECTED[form]) and (seed % 2 == 1 or form == "capped")] * layers
    _, data, point = random_case(seed, nodes, dims, directed, ALL_ON, form=form)
    plain, plain_gradient = log_density(compiled["extended"], data | {"use_kernel": 0}, point)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LPJMM_KERNEL", kernel)
        fast, gradient = log_density(compiled["extended"], data, point)
    assert fast == pytest.approx(plain, rel=2e-6, abs=1e-4)
    np.testing.assert_allclose(gradient, plain_gradient, rtol=1e-4, atol=1e-3)


@pytest.mark.parametrize("form", FORMS)
def test_density_differences_match_scipy(compiled, form):
    terms, data, first = random_case(3, 14, 3, DIRECTED[form], ALL_ON, form=form)
    rng = np.random.default_rng(0)
    # With u equal, the frame's terms cancel.
    second = {name: value * rng.uniform(0.5, 1.5, value.shape) for name, value in first.items()}
    second["u"] = first["u"]
    data["use_kernel"] = 0
    stan = [log_density(compiled["extended"], data, point)[0] for point in (first, second)]
    ours = [by_scipy.log_density(terms, data, point) for point in (first, second)]
    assert stan[0] - stan[1] == pytest.approx(ours[0] - ours[1], rel=1e-8)


def test_the_clusters_gains_change_the_coordinates_and_not_the_density(compiled):
    _, data, point = random_case(3, 20, 3, [True], ALL_ON)
    clusters = Clusters(np.arange(20) % 3, np.array([1.0, 2.5, 4.0]))
    plain, plain_gradient = log_density(compiled["extended"], data, point)
    sampled = point | {"u": clusters.widen(point["u"], -1)}
    assert abs(sampled["u"] - point["u"]).max() > 0.05
    value, gradient = log_density(compiled["extended"], data | clusters.data(), sampled)
    assert value == pytest.approx(plain, rel=1e-6)
    by_node, plain_by_node = (one[:60].reshape(3, 20).T for one in (gradient, plain_gradient))
    np.testing.assert_allclose(clusters.widen(by_node, -1), plain_by_node, atol=1e-3)


@pytest.mark.parametrize(
    ("form", "directed"),
    [
        ("plain", [True, False, True]),
        ("plain", [False]),
        *((one, DIRECTED[one]) for one in FORMS[1:]),
    ],
)
@pytest.mark.parametrize("off", [None, *SWITCHES])
def test_each_part_of_the_packed_vector_comes_out_under_its_name(
    compiled, tmp_path, form, directed, off
):
    switches = ALL_ON | {off: False} if off else ALL_ON
    terms, data, point = random_case(2, 14, 2, directed, switches, form=form)
    out = output_at(compiled["extended"], data, point, tmp_path)
    for name, values in by_scipy.unpacked(terms, data, point).items():
        if np.size(values):
            np.testing.assert_allclose(out[name][0], values, atol=1e-8, err_msg=name)


@pytest.mark.parametrize("form", FORMS)
def test_the_terms_modules_give_the_predictor_of_stan(compiled, tmp_path, form):
    terms, data, point = random_case(3, 14, 3, DIRECTED[form], ALL_ON, form=form)
    out, pairs = output_at(compiled["extended"], data, point, tmp_path), Chunk(14, 0, 13)
    ((by_pair, _),) = predictors(collect(terms, [out]), pairs, [0])
    eta = np.zeros(terms.network.adjacency.shape)
    eta[:, *pairs.ends] = np.tile(by_pair, 2 * pairs.size // by_pair.shape[1])
    ours = by_scipy.log_likelihood(terms.network, by_scipy.unpacked(terms, data, point), eta)
    assert ours == pytest.approx(out["log_likelihood"][0], rel=1e-7)
