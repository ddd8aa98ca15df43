"""Random data and points for stan/extended.stan, in as many forms as its terms need."""

import warnings

import numpy as np
import pandas as pd

import lpjmm
from lpjmm._base.notes import Notes
from lpjmm._model.given_columns import make_covariates
from lpjmm._model.settings import SWITCHES, Settings
from lpjmm._model.terms import TERMS, Terms
from lpjmm._sampler.problem.stan_data import in_stan_order
from lpjmm._sampler.run.preparation import prepare
from lpjmm._sampler.start.objective import Layout
from lpjmm._sampler.start.packed import extended_start
from lpjmm._sampler.tuning.whitening import first_tuning

ALL_ON = dict.fromkeys(SWITCHES, True)
FORM_SETTINGS = {
    "layer_maps": {"layer_maps": True},
    "waves": {"waves": True},
    "sites": {"by_site": True},
    # Two waves of two kinds of tie, with a cap and a covariate that changes
    "study": {
        "by_site": True,
        "waves": True,
        "layer_waves": (0, 0, 1, 1),
        "layer_kinds": (0, 1, 0, 1),
    },
}
BY_SITE = ("sites", "study")


def random_terms(seed, nodes, dims, directed, switches, hidden=0.2, with_extras=True, form=None):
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
    sites = rng.permutation(nodes) % (2 + seed % 3) * (form in BY_SITE)
    within |= sites[:, None] != sites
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
        switches = switches | FORM_SETTINGS.get(form, {})
        if form in BY_SITE:
            network.sites, given["track"] = sites.astype(object), sites**2.0
            number[sites == 1] = 0.3  # so that one site cannot tell of it
        if form in ("capped", "study"):
            network._at_cap = rng.random((layers, nodes)) < 0.3
        if form == "study":
            network.node_data = pd.DataFrame(rng.random((nodes, 2)), network.nodes, ["t1", "t2"])
            given["changing"] = ["t1", "t2"]
        network = network.mask(hidden, seed)
        waves = switches.get("layer_waves", ())
        covariates = make_covariates(given if with_extras else None, network, Notes(), waves)
    return plain_terms(network, in_stan_order(covariates), dims, **switches), rng


def plain_terms(network, covariates=(), dims=2, **switches):
    run = lpjmm.Priors(), False, False, 1, 20, 10, 1, 1, "kernel"
    return Terms(network, Settings("extended", 3, dims, *run, **switches), covariates)


def random_case(seed, nodes, dims, directed, *arguments, **options):
    terms, rng = random_terms(seed, nodes, dims, directed, *arguments, **options)
    problem = prepare(terms)
    layout = Layout(rng.standard_normal((nodes, dims)), *np.ones((3, len(directed))))
    tuning = first_tuning(*extended_start(problem, layout, rng))
    point = tuning.start | {"free": rng.standard_normal(tuning.data["G"])}
    return terms, problem.data | tuning.data | {"threads": 1}, point


def first_form_with(term):
    for form, directed in DIRECTED.items():
        if random_terms(3, 12, 2, directed, ALL_ON, form=form)[0][term].is_present:
            return form
    raise AssertionError(f"No form has {term.__name__}. Add one to DIRECTED and random_terms.")


# The layers of each form that random_terms can make.
DIRECTED = {
    "plain": [True, False],
    "layer_maps": [True, False, True],
    "waves": [True, True, True],
    "negative": [True, False, True],
    "two_mode": [False, False],
    "capped": [True, True],
    "sites": [True, False],
    "study": [True] * 4,
}
# test_sites.py has the others.
FORMS = [form for form in dict.fromkeys(map(first_form_with, TERMS)) if form not in BY_SITE]
