"""The extended model's kernel against its plain Stan functions, and those against SciPy."""

import warnings

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import linalg, special, stats
from scipy.spatial.distance import cdist

import lpjmm
from lpjmm._base.notes import Notes
from lpjmm._model.covariates import make_covariates
from lpjmm._model.settings import SWITCHES, Settings
from lpjmm._model.terms import PRIORS, Terms
from lpjmm._sampler.problem.stan_data import in_stan_order
from lpjmm._sampler.run.preparation import prepare
from lpjmm._sampler.start.objective import Layout
from lpjmm._sampler.start.packed import extended_start, packed_parts
from lpjmm._sampler.tuning.cluster_gains import Clusters
from lpjmm._sampler.tuning.whitening import first_tuning
from lpjmm._stan.run import run_chain
from tests.stan.density import log_density

ALL_ON = dict.fromkeys(SWITCHES, True)


def random_case(seed, nodes, dims, directed, switches, hidden=0.2, with_extras=True, form=None):
    rng, layers = np.random.default_rng(seed), len(directed)
    weights = rng.integers(1, 4, (layers, nodes, nodes)) * (
        rng.random((layers, nodes, nodes)) < 0.4
    )
    weights = np.array(
        [w if d else np.tril(w) + np.tril(w).T for w, d in zip(weights, directed, strict=True)]
    )
    x, number = rng.standard_normal((2, nodes)).round(1)
    modes = (np.arange(nodes) >= 1 + seed % (nodes - 1)).astype(int)
    within = (modes[:, None] == modes) & (form == "two_mode")
    weights *= ~within
    x[2] = number[3] = np.nan
    pairs = rng.standard_normal((nodes, nodes))
    given = {
        "pairs": pairs if all(directed) else pairs + pairs.T,
        "number": number,
        "team": ["a", None, *(["a", "b"] * nodes)[: nodes - 2]],
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lpjmm.InputWarning)
        network = lpjmm.Network(
            weights > 0,
            x if with_extras else None,
            directed=directed,
            weights=weights,
            impossible=within,
        )
        network.modes = modes if form == "two_mode" else None
        network.negative = tuple(form == "negative" and not layer for layer in range(layers))
        switches = switches | ({form: True} if form in ("layer_maps", "waves") else {})
        network = network.mask(hidden, seed)
        covariates = make_covariates(given if with_extras else None, network, Notes())
    chosen = Settings(
        "extended", 3, dims, lpjmm.Priors(), False, False, 1, 20, 10, 1, 1, "kernel", **switches
    )
    terms = Terms(network, chosen, in_stan_order(covariates))
    problem = prepare(terms)
    layout = Layout(rng.standard_normal((nodes, dims)), *np.ones((3, layers)))
    tuning = first_tuning(*extended_start(problem, layout, rng))
    point = tuning.start | {"free": rng.standard_normal(tuning.data["G"])}
    return terms, problem.data | tuning.data | {"threads": 1}, point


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
    data["centre"][len(directed)] += shift  # the first layer's intercept
    point["u"][1] = point["u"][0]
    plain, plain_gradient = log_density(compiled["extended"], data | {"use_kernel": 0}, point)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LPJMM_KERNEL", kernel)
        fast, gradient = log_density(compiled["extended"], data, point)
    assert fast == pytest.approx(plain, rel=2e-6, abs=1e-4)
    np.testing.assert_allclose(gradient, plain_gradient, rtol=1e-4, atol=1e-4 * (1 + abs(shift)))


@pytest.mark.parametrize("form", ["layer_maps", "waves", "negative", "two_mode"])
@settings(max_examples=6)
@given(st.integers(0, 10**6), st.integers(8, 150), st.integers(1, 6), st.integers(2, 4))
def test_kernel_matches_plain_stan_for_each_form(compiled, form, seed, nodes, dims, layers):
    directed = [form != "two_mode" and seed % 2 == 1] * layers
    _, data, point = random_case(seed, nodes, dims, directed, ALL_ON, form=form)
    plain, plain_gradient = log_density(compiled["extended"], data | {"use_kernel": 0}, point)
    fast, gradient = log_density(compiled["extended"], data, point)
    assert fast == pytest.approx(plain, rel=2e-6, abs=1e-4)
    np.testing.assert_allclose(gradient, plain_gradient, rtol=1e-4, atol=1e-3)


def by_enumeration(terms, data, point):
    """The model of docs/model.md for a directed and an undirected layer, with all terms."""
    network, n = terms.network, data["N"]
    v = data["centre"] + data["mixing"] @ point["free"]
    parts = np.split(v, np.cumsum([1, 1, 2, 8, 9, 1, 3, 3, 3, 2, 1, 1]))
    log_c, contrast, a, slopes, sums, (mutual,), *rest = parts
    *by_weight, log_sd, logit_r, log_b, log_w, process = rest
    c, theta = np.exp(log_c), np.exp(linalg.helmert(2).T @ contrast)
    sd, r, between, excess = np.exp(log_sd), special.expit(logit_r), np.exp(log_b), np.exp(log_w)
    in_one_layer = linalg.block_diag(np.ones((2, 2)), 1)
    own = r[1] * in_one_layer + (1 - r[1]) * np.eye(3)
    covariance = np.outer(sd, sd) * (r[0] + (1 - r[0]) * own)
    root = np.linalg.cholesky(np.linalg.inv(covariance) + np.diag(data["effect_information"]))
    prior_root, unseen = np.linalg.cholesky(np.linalg.inv(covariance)), data["unseen"]
    along = unseen @ unseen.T
    mapping = sum(
        np.kron(part, np.linalg.inv(one).T)
        for part, one in ((np.eye(n) - along, root), (along, prior_root))
    )
    effects = (mapping @ point["effects_free"].ravel()).reshape(n, 3)
    a = a + data["a_on_rho"] * theta / c - [effects[:, :2].mean(0).sum(), 2 * effects[:, 2].mean()]
    z, mu = ((point[name] - point["m"].mean(axis=0)) / c for name in ("u", "m"))
    x = np.where(np.isnan(network.attribute), point["x_missing"], network.attribute)
    number, team, pairs = (covariate.values for covariate in terms.covariates)
    agree = np.where(np.isnan(team[:, None] + team), np.nan, team[:, None] == team)
    raw = [abs(number[:, None] - number) / np.nanstd(number, ddof=1), agree]
    raw.append((pairs - np.nanmean(pairs)) / np.nanstd(pairs, ddof=1))
    off = ~np.eye(n, dtype=bool)
    features = [abs(x[:, None] - x), *(np.where(np.isnan(w), np.nanmean(w[off]), w) for w in raw)]
    of_nodes = np.c_[network.attribute, number / np.nanstd(number, ddof=1), team]
    known = np.nan_to_num(of_nodes - np.nanmean(of_nodes, axis=0))
    mains = sums.reshape(3, 3).T - data["regression"] @ effects
    by_role = effects + np.c_[x - np.nanmean(network.attribute), known[:, 1:]] @ mains

    total = stats.norm.logpdf(mains).sum()
    for layer, (sender, receiver) in enumerate([(0, 1), (2, 2)]):
        eta = a[layer] + np.tensordot(slopes[layer::2], features, 1) - theta[layer] * cdist(z, z)
        eta += by_role[:, [sender]] + by_role[:, receiver]
        y, p = network.adjacency[layer], stats.norm.cdf(eta)
        slope, first, log_step = by_weight[layer]
        cuts = np.array([-np.inf, first, first + np.exp(log_step), np.inf])
        total += (
            stats.norm.logpdf(slope, 0, 2) + stats.norm.logpdf(cuts[1:3], 0, 5).sum() + log_step
        )
        for i, j in zip(*np.tril_indices(n, -1), strict=True):
            table = np.outer([1 - p[i, j], p[i, j]], [1 - p[j, i], p[j, i]])
            table[1, 1] *= np.exp(mutual) if layer == 0 else 1
            seen = [y[i, j], y[j, i] if layer == 0 else np.nan]
            rows, columns = ([0, 1] if np.isnan(value) else [int(value)] for value in seen)
            total += np.log(table[np.ix_(rows, columns)].sum() / table.sum())
            for cell, value in zip([(i, j), (j, i)], seen, strict=True):
                if value == 1:
                    level = int(network.weights[layer][cell])
                    total += np.log(np.diff(special.expit(cuts - slope * eta[cell]))[level - 1])

    beta, (sigma2, tau2), phi = process[0], np.exp(process[1:3]), special.expit(process[3])
    within, mass = PRIORS["within_floor"] + excess, point["mass"]
    components = stats.norm.logpdf(z[:, None], mu, within).sum(axis=2)
    rest = [
        stats.multivariate_normal.logpdf(
            x, np.full(n, beta), sigma2 * np.exp(-phi * cdist(z, z)) + tau2 * np.eye(n)
        ),
        special.logsumexp(components, axis=1, b=mass / mass.sum()),
        stats.multivariate_normal.logpdf(effects, cov=covariance),
        np.linalg.slogdet(mapping)[1],
        # The origin is integrated out, which leaves one component's normaliser unused.
        stats.norm.logpdf(mu, 0, between).sum() + data["K"] * np.log(between),
        -(z.size + mu.size - data["K"]) * log_c,
        stats.norm.logpdf([*a, *slopes, mutual], 0, 3),
        stats.norm.logpdf(contrast, 0, PRIORS["log_theta_sd"]),
        stats.gamma.logpdf(sd, 2, scale=1 / PRIORS["effect_sd_rate"]) + log_sd,
        stats.beta.logpdf(r, 2, 2) + np.log(r * (1 - r)),
        stats.invgamma.logpdf(between**2, 2, scale=PRIORS["between_scale"]) + 2 * log_b,
        stats.gamma.logpdf(excess, 2, scale=1 / PRIORS["within_rate"]) + log_w,
        stats.gamma.logpdf(mass, PRIORS["concentration"]) + np.log(mass),
        stats.norm.logpdf(beta, 0, 100) + np.log(phi * (1 - phi)),
        stats.invgamma.logpdf([sigma2, tau2], 2) + process[1:3],
    ]
    return total + sum(np.sum(term) for term in rest)


def test_density_differences_match_scipy(compiled):
    terms, data, first = random_case(3, 12, 3, [True, False], ALL_ON)
    rng = np.random.default_rng(0)
    # With u equal, the frame's terms cancel.
    second = {name: value * rng.uniform(0.5, 1.5, value.shape) for name, value in first.items()}
    second["u"] = first["u"]
    data["use_kernel"] = 0
    stan = [log_density(compiled["extended"], data, point)[0] for point in (first, second)]
    ours = [by_enumeration(terms, data, point) for point in (first, second)]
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


@pytest.mark.parametrize("directed", [[True, False, True], [False]])
@pytest.mark.parametrize("off", [None, *SWITCHES])
def test_python_and_stan_agree_on_the_order_of_the_packed_vector(compiled, tmp_path, directed, off):
    """Each part gets values of its own in Python, and must come out under its name in Stan."""
    terms, data, point = random_case(2, 14, 2, directed, ALL_ON | {off: False} if off else ALL_ON)
    layers, rng = len(directed), np.random.default_rng(0)
    layout = Layout(point["u"], *np.ones((3, layers)))
    parts = packed_parts(data, layout, data["a_on_rho"], np.ones(layers), (1, 1), rng)
    given = {name: rng.normal(0, 0.5, np.size(value)) for name, (value, _) in parts.items()}
    data |= {"centre": np.concatenate([*given.values()]), "mixing": 0 * data["mixing"]}
    data["a_on_rho"], point["effects_free"] = np.zeros(layers), 0 * point["effects_free"]
    run = run_chain(
        compiled["extended"], data, point, tmp_path, seed=1, warmup=0, draws=1, step_size=1e-9
    )
    out = {name: values[0] for name, values in run.draws.items()}
    weights = [
        np.r_[slope, cuts[0], np.log(np.diff(cuts[: count - 1]))]
        for slope, cuts, count in zip(
            out["weight_slope"], out.get("cuts", ()), terms.level_counts, strict=False
        )
        if count
    ]
    back = {
        **{name: np.log(out.get(name, ())) for name in ("c", "effect_sd", "between_sd")},
        "theta": linalg.helmert(layers) @ np.log(out["theta"]),
        "a": out["a"],
        "slopes": out["slopes"].ravel("F"),
        "mains": np.ravel(out.get("mains", ()), "F"),
        "reciprocity": out["reciprocity"][terms.reciprocal],
        "weights": np.concatenate([[], *weights]),
        "correlation": special.logit(out["effect_correlation"]),
        "layer_share": special.logit(out["effect_layer_share"]),
        "within_sd": np.log(abs(out["within_sd"] - PRIORS["within_floor"])),
        "process": [out["beta"], *np.log([out["sigma2"], out["tau2"]]), special.logit(out["phi"])],
    }
    for name, values in given.items():
        if len(values):
            np.testing.assert_allclose(values, back[name], atol=1e-5, err_msg=name)
