"""The C++ kernel against the plain Stan functions, and those against SciPy."""

from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import special, stats
from scipy.spatial.distance import cdist

from lpjmm import Priors
from lpjmm._sampler.moves.bridge import NO_BRIDGE
from lpjmm._sampler.moves.trip import UNTEMPERED, powers_data
from lpjmm._sampler.problem.neighbours import process_sets
from tests.stan.density import log_density


def random_case(seed, nodes, dims, layers, groups, reach):
    rng = np.random.default_rng(seed)
    directed = rng.integers(2, size=layers)
    listed = np.tri(nodes, k=-1, dtype=bool) | (directed[:, None, None] > np.eye(nodes))
    hidden = listed & (rng.random(listed.shape) < rng.random())
    ties = np.argwhere(listed & ~hidden & (rng.random(listed.shape) < 0.3)) + 1
    u = rng.standard_normal((nodes, dims))
    u[1] = u[0]
    x = rng.standard_normal(nodes).round(1)  # with equal values
    missing = rng.permutation(nodes)[: rng.integers(3)]
    data = asdict(Priors(a_mean=0.3, b_variance=4, theta_shape=2, beta_mean=1, phi_upper=2)) | {
        **{"N": nodes, "L": layers, "K": dims, "H": groups, "x": x},
        "directed": directed,
        **{"N_ties": len(ties), "ties": np.c_[ties, np.zeros(len(ties), int)]},
        **{"N_unobserved": hidden.sum(), "unobserved": np.argwhere(hidden)[:, [0, 1, 2, 2]] + 1},
        **{"single_precision": 0, "threads": 1, **process_sets([slice(0, nodes)]), **UNTEMPERED},
        **NO_BRIDGE,
        **{"N_missing": len(missing), "missing": missing + 1},
        "omega_concentration": rng.uniform(0.5, 2, groups),
        "mu_mean": np.zeros(dims),
        **{"weight": rng.uniform(0.5, 2, nodes), "radius": nodes**0.5},
        "axes": rng.standard_normal((dims - 1, nodes)),
        **{name: np.zeros(layers) for name in ("a_on_rho", "a_on_b", "b_on_rho")},
    }
    point = {
        **{"u": u, "log_c": rng.normal(0, 0.3), "beta": rng.normal()},
        "a_free": rng.choice([-1, 1], layers) * reach,
        "b_free": rng.normal(size=layers),
        "rho": rng.uniform(0.2, 1 + reach / 3, layers),
        **{name: rng.uniform(0.05, 0.95) for name in ("sigma2", "tau2", "phi")},
        "x_missing": rng.normal(size=len(missing)),
        "omega": rng.dirichlet(np.full(groups, 2.0)),
        **{"m": rng.normal(size=(groups, dims)), "k": rng.uniform(0.1, 2, groups)},
    }
    return data, point


@pytest.mark.slow
@pytest.mark.parametrize("kernel", ["widest", "avx2", "portable"])
@pytest.mark.parametrize("model", ["lpjmm", "snsm", "lpcm"])
@settings(max_examples=25)
@given(
    seed=st.integers(0, 10**6),
    nodes=st.integers(4, 45),
    dims=st.integers(1, 5),
    layers=st.integers(1, 3),
    groups=st.integers(1, 6),
    reach=st.sampled_from([0, 2, 8, 20, 40]),
    power=st.sampled_from([1, 0.4]),
)
@example(seed=1, nodes=100, dims=2, layers=1, groups=5, reach=40, power=1)
@example(seed=2, nodes=64, dims=3, layers=2, groups=1, reach=5, power=0.3)
def test_kernel_matches_plain_stan(
    compiled, model, kernel, seed, nodes, dims, layers, groups, reach, power
):
    data, point = random_case(seed, nodes, dims, layers, groups, reach)
    data |= powers_data([power])
    plain, plain_gradient = log_density(compiled[model], data | {"use_kernel": 0}, point)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LPJMM_KERNEL", kernel)
        fast, gradient = log_density(compiled[model], data | {"use_kernel": 1}, point)
    assert np.isfinite(plain_gradient).all()
    assert fast == pytest.approx(plain, rel=1e-7)
    np.testing.assert_allclose(gradient, plain_gradient, rtol=1e-7, atol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["lpjmm", "snsm", "lpcm"])
def test_the_large_network_path_matches_plain_stan_on_any_number_of_threads(compiled, model):
    data, point = random_case(4, 420, 2, 2, 3, 2)
    data |= process_sets([slice(0, len(point["u"]))], point["u"], np.random.default_rng(0)) | {
        "single_precision": 1
    }
    plain, plain_gradient = log_density(compiled[model], data | {"use_kernel": 0}, point)
    one, three = (
        log_density(compiled[model], data | {"use_kernel": 1, "threads": threads}, point)
        for threads in (1, 3)
    )
    assert one[0] == three[0] == pytest.approx(plain, rel=2e-6)
    np.testing.assert_array_equal(one[1], three[1])
    np.testing.assert_allclose(one[1], plain_gradient, rtol=1e-4, atol=2e-3)


def ties_density(data, point):
    """By SciPy, pair by pair."""
    x = data["x"].copy()
    x[data["missing"] - 1] = point["x_missing"]
    a, b, rho = (point[name][:, None, None] for name in ("a_free", "b_free", "rho"))
    eta = a + b * abs(x[:, None] - x) - rho * cdist(point["u"], point["u"])
    eta[*data["ties"][:, :3].T - 1] *= -1
    seen = np.tri(len(x), k=-1, dtype=bool) | (data["directed"][:, None, None] > np.eye(len(x)))
    seen[*data["unobserved"][:, :3].T - 1] = False
    return special.log_ndtr(-eta)[seen].sum()


@pytest.mark.parametrize("model", ["lpjmm", "lpcm"])
def test_tempering_raises_only_the_ties_likelihood_to_a_power(compiled, model):
    data, point = random_case(7, 12, 2, 2, 3, 1)
    data |= {"use_kernel": 1, "N_missing": 0, "missing": np.zeros(0, int)}
    point["x_missing"] = []
    cold, hot = (
        log_density(compiled[model], data | powers_data(powers), point)[0]
        for powers in ([], [0.3, 0.9])
    )
    assert hot - cold == pytest.approx(-0.7 * ties_density(data, point), abs=1e-5)


def paper_density(data, point):
    """The paper's joint density by SciPy, with the origin that makes mu's mean zero."""
    c = np.exp(point["log_c"])
    origin = -point["m"].mean(axis=0) / c
    z, mu = origin + point["u"] / c, origin + point["m"] / c
    kappa2, theta, a, b = point["k"] / c**2, c * point["rho"], point["a_free"], point["b_free"]
    x = data["x"].copy()
    x[data["missing"] - 1] = point["x_missing"]
    distance = cdist(z, z)
    covariance = point["sigma2"] * np.exp(-point["phi"] * distance) + point["tau2"] * np.eye(len(x))
    components = stats.norm.logpdf(z[:, None], mu, np.sqrt(kappa2)[:, None]).sum(axis=2)
    terms = [
        ties_density(data, point),
        stats.multivariate_normal.logpdf(x, np.full(len(x), point["beta"]), covariance),
        special.logsumexp(components, axis=1, b=point["omega"]),
        stats.norm.logpdf(a, 0.3, 3) + stats.norm.logpdf(b, 0, 2) + stats.gamma.logpdf(theta, 2),
        stats.norm.logpdf(point["beta"], 1, 100),
        stats.invgamma.logpdf([point["sigma2"], point["tau2"]], 2),
        stats.dirichlet.logpdf(point["omega"], data["omega_concentration"]),
        stats.norm.logpdf(mu, 0, np.sqrt(2 / 3)),
        stats.invgamma.logpdf(kappa2, 3, scale=2 / 3),
    ]
    # Stan's density is on the unconstrained scale.
    positive = [point[name] for name in ("rho", "sigma2", "tau2", "k", "omega", "phi")]
    terms += [*map(np.log, positive), np.log(2 - point["phi"])]
    return sum(np.sum(term) for term in terms)


@pytest.mark.parametrize("reach", [1, 40])
def test_density_differences_match_scipy(compiled, reach):
    data, first = random_case(5, 12, 2, 2, 3, reach)
    _, second = random_case(6, 12, 2, 2, 3, reach)
    # With u and c equal, the frame's terms cancel.
    second |= {"u": first["u"], "log_c": first["log_c"], "x_missing": first["x_missing"] + 1}
    stan = [log_density(compiled["lpjmm"], data | {"use_kernel": 0}, p)[0] for p in (first, second)]
    assert stan[0] - stan[1] == pytest.approx(
        paper_density(data, first) - paper_density(data, second), rel=1e-9
    )
