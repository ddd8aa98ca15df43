"""The program by site: its kernel against plain Stan, and that against SciPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from scipy.spatial.distance import cdist

from lpjmm._model.terms.sites import Sites
from lpjmm._posterior.pairwise import predictors
from lpjmm._posterior.sites import site_posterior
from lpjmm._sampler.problem.units import collect
from lpjmm._summaries.chunks import Chunk
from tests.stan import by_scipy
from tests.stan.cases import ALL_ON, BY_SITE, DIRECTED, random_case
from tests.stan.density import log_density, output_at


@pytest.mark.parametrize("kernel", ["widest", "avx2", "portable"])
@pytest.mark.parametrize("form", BY_SITE)
@settings(max_examples=6)
@given(st.integers(0, 10**6), st.integers(12, 150), st.integers(1, 5), st.sampled_from([1, 2]))
def test_kernel_matches_plain_stan(compiled, kernel, form, seed, nodes, dims, threads):
    _, data, point = random_case(seed, nodes, dims, DIRECTED[form], ALL_ON, form=form)
    plain, plain_gradient = log_density(compiled["extended"], data | {"use_kernel": 0}, point)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LPJMM_KERNEL", kernel)
        fast, gradient = log_density(compiled["extended"], data | {"threads": threads}, point)
    assert fast == pytest.approx(plain, rel=2e-6, abs=1e-4)
    np.testing.assert_allclose(gradient, plain_gradient, rtol=1e-4, atol=1e-3)


@pytest.mark.parametrize("form", BY_SITE)
def test_the_sites_as_networks_of_their_own_add_up_to_the_likelihood(compiled, tmp_path, form):
    terms, data, point = random_case(5, 26, 3, DIRECTED[form], ALL_ON, form=form)
    out = output_at(compiled["extended"], data, point, tmp_path)
    study, total = collect(terms, [out]), 0
    for number in range(len(terms.sites)):
        site = site_posterior(study, number)
        pairs = Chunk(size := len(site.network.nodes), 0, size - 1)
        ((by_pair, reciprocity),) = predictors(site, pairs, [0])
        eta = np.zeros(site.network.adjacency.shape)
        eta[:, *pairs.ends] = np.tile(by_pair, 2 * pairs.size // by_pair.shape[1])
        weights = {name: out[name][0] for name in ("cuts", "weight_slope")}
        total += by_scipy.log_likelihood(site.network, weights | {"reciprocity": reciprocity}, eta)
    assert total == pytest.approx(out["log_likelihood"][0], rel=1e-7)


def test_the_reported_coefficients_give_the_likelihood(compiled, tmp_path):
    switches = dict.fromkeys(ALL_ON, False)
    terms, data, point = random_case(5, 26, 2, [True], switches, with_extras=False, form="sites")
    out = output_at(compiled["extended"], data, point, tmp_path)
    draw, total = collect(terms, [out]).draw(0), 0
    for site, (a, theta) in zip(terms.sites, draw["site_coefficient"], strict=True):
        eta, y = a - theta * cdist(*[draw["z"][site.nodes]] * 2), site.network.adjacency[0]
        np.fill_diagonal(y := y.copy(), np.nan)
        total += np.nansum(special.log_ndtr((2 * y - 1) * eta))
    assert np.ptp(draw["site_coefficient"], axis=0).min() > 0.01
    assert total == pytest.approx(out["log_likelihood"][0], rel=1e-7)


def test_the_coefficients_are_normal_around_a_regression_on_the_sites_columns(compiled, tmp_path):
    """Stan samples other coordinates, so their Jacobian is found by differences."""
    terms, data, first = random_case(5, 26, 2, [True], ALL_ON, form="sites")
    assert 0.5 < data["site_tells"].mean() < 1
    rng, own = np.random.default_rng(0), terms[Sites]
    second = first | {"sites_free": rng.standard_normal(first["sites_free"].shape)}
    moves = np.zeros(data["G"])
    for start, stop in (data["at_site_sd"], data["at_site_effects"]):
        moves[start - 1 : stop] = rng.normal(0, 0.2, stop - start + 1)
    second["free"] = first["free"] + np.linalg.solve(data["mixing"], moves)
    track = own.features[0].column.values
    track = (track - track.mean()) / own.features[0].column.unit

    def beyond_scipy(point):
        out = output_at(compiled["extended"], data, point, tmp_path)
        noise, spreads = out["site_noise"][0], out["site_sd"][0]
        units = np.eye(len(noise))[:, :, None] * np.ones(len(spreads))
        moved = (point | {"sites_free": point["sites_free"] + unit} for unit in units)
        steps = [output_at(compiled["extended"], data, one, tmp_path) for one in moved]
        slopes = np.array([one["site_noise"][0] - noise for one in steps])
        ours = np.linalg.slogdet(slopes.transpose(2, 0, 1))[1].sum() + out["log_likelihood"][0]
        ours += stats.norm.logpdf(noise).sum() + stats.norm.logpdf(out["site_effects"]).sum()
        ours += stats.norm.logpdf(spreads, 0, [one.scale for one in own.varying]).sum()

        draw = collect(terms, [out]).draw(0)
        place = next(n for n, one in enumerate(own.varying) if one.term == "team")
        slope = draw["site_effect"][0, place] * own.features[0].column.unit
        expected = own.varying[place].among(draw) + slope * track
        np.testing.assert_allclose(
            draw["site_coefficient"][:, place] - expected, spreads[place] * noise[:, place]
        )
        return log_density(compiled["extended"], data | {"use_kernel": 0}, point)[0] - ours

    assert beyond_scipy(first) == pytest.approx(beyond_scipy(second), abs=1e-6)
