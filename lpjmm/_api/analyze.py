"""`lpjmm.analyze`, for a researcher's own network."""

import copy
import os
import secrets
import sys
from dataclasses import fields, replace
from typing import Any

import numpy as np

from lpjmm._api.fit import Fit
from lpjmm._base.checks import whole_number
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._model.copies import copies_warning, near_copies
from lpjmm._model.given_columns import make_covariates, require_uncoded
from lpjmm._model.layer_terms import check_combination, warn_of_absence
from lpjmm._model.priors import Priors
from lpjmm._model.settings import EXTENDED, MAX_DIMS, Settings, describe_choices
from lpjmm._model.site_columns import check_site_columns
from lpjmm._model.terms import Terms
from lpjmm._network.network import Network, require_network
from lpjmm._network.sites import check_size_for_analyze, has_sites, site_codes
from lpjmm._network.waves import waves_and_kinds
from lpjmm._privacy.named import admit_tool_columns, names_in
from lpjmm._sampler.problem.length import Draws, plan_length, usual_warmup
from lpjmm._sampler.problem.nuts import HUGE_MAP, is_large_study
from lpjmm._sampler.problem.sizing import (
    choose_components,
    choose_controls,
    choose_dims,
    count_clusters,
)
from lpjmm._sampler.problem.stan_data import in_stan_order

_PAPER_ONLY = ("theta", "omega", "mu", "kappa2", "z")
_EXACT_NODES = 300


def analyze(
    network: Network,
    covariates: Any = None,
    *,
    describe: Any = None,
    pseudonyms: bool | str | os.PathLike[str] = False,
    dims: int | None = None,
    groups: int | None = None,
    node_effects: bool = True,
    main_effects: bool = True,
    reciprocity: bool = True,
    weights: bool = True,
    attribute_process: bool = True,
    layer_maps: bool = False,
    waves: bool = False,
    priors: Priors | None = None,
    standardize: bool = True,
    approximate: bool | None = None,
    quick: bool = False,
    chains: int | None = None,
    warmup: int | None = None,
    draws: Draws | None = None,
    thin: int | None = None,
    max_minutes: float | None = None,
    seed: int | None = None,
    cores: int | None = None,
    executor: Any = None,
    gradient: str = "kernel",
    progress: bool = True,
) -> Fit:
    """Find a network's communities and predict its ties, with nothing to guess.

    This fits the extended model. The network's attribute is optional, and may have gaps. If it has
    sites, each gets its own map and coefficients, which vary around a common mean.

    Parameters
    ----------
    covariates
        Names of node-table columns; or a dict from a name to "number", "category", a value for
        each node, or an (N, N) array with a value for each pair; or a list of both. Each gets its
        own effect in each layer, and communities are then the structure that they leave
        unexplained. A pair for which one is not known counts as average in it. A list of columns,
        one for each wave, makes a covariate that changes. One that varies inside no site, as
        "size" does, may explain the sites' density and their effects of similarity.
    dims, groups
        The latent dimension, and the most communities that you would accept. By default both
        follow from the network, and the dimension grows if the chains settle on different maps.
        `Fit.settings` holds the choice.
    node_effects, reciprocity, weights
        Let nodes differ in activity and popularity; let a directed tie make the tie back likelier;
        and learn from the ties' weights.
    main_effects
        Let the attribute and each node covariate change how many ties a node sends and receives.
        Without this, a kind of node that merely has fewer ties can seem to prefer its own kind.
    attribute_process
        Model the attribute as smooth over the positions, and not only as a covariate.
    layer_maps
        Let each layer's positions depart from the shared ones, so that it can have its own
        communities. See ``Fit.communities(layer=)``.
    waves
        The layers are in time order: positions drift, and an earlier tie has an effect of its own.
        See `Fit.changes`. Layers such as "friends w1" and "advice w1" share a wave.
    priors
        Those of a, b, beta, sigma2, tau2 and phi. That of b serves the covariates' effects too.
    approximate
        Whether the attribute's process conditions on near nodes only; and above 800 nodes, whether
        the ties and a sample of other pairs may stand for all. By default it is on above 300 nodes.
    quick
        Get rough answers from two very short chains, in a small part of the time. Such a fit never
        counts as converged, but `Fit.diagnostics` says how far its chains agree.
    chains, warmup, draws
        By default 4 chains, which warm up for 300 iterations and keep 500 draws, or 1,000 if the
        checks fail at first. Above 800 nodes they are shorter, and stop once the answers are
        steady. A large study, or a network of over 20,000 nodes, gets two chains.

    The other arguments, among them `describe` and `pseudonyms`, are those of `fit`.

    Examples
    --------
    >>> result = analyze(lpjmm.datasets.lazega(), ["gender"], seed=1)  # doctest: +SKIP
    >>> result.communities()  # doctest: +SKIP
    """
    check_size_for_analyze(require_network(network))
    by_site = has_sites(network)
    sizes = np.bincount(site_codes(network)[1]) if by_site else np.array([len(network.nodes)])
    n_nodes = int(sizes.max())  # on one map
    network = copy.deepcopy(network)  # later edits to the caller's arrays must not change the fit
    describe = None if describe is None else names_in(describe)
    admit_tool_columns(network, describe or (), covariates)
    notes = Notes(network.notes)
    layer_waves, layer_kinds = waves_and_kinds(network) if waves else ((), ())
    made = in_stan_order(make_covariates(covariates, network, notes, layer_waves))
    if by_site:
        check_site_columns(made, *site_codes(network), notes)
    require_uncoded(network, made, describe)
    is_large = n_nodes > HUGE_MAP or is_large_study(len(network.nodes), len(sizes))
    usual_chains = 2 if quick or is_large else 4
    settings = Settings(
        model=EXTENDED,
        groups=1 if groups is None else whole_number("groups", groups, 1, n_nodes),
        dims=1 if dims is None else whole_number("dims", dims, 1, min(MAX_DIMS, n_nodes - 1)),
        priors=_applicable(priors),
        standardize=standardize,
        double_count=False,
        chains=usual_chains if chains is None else chains,
        warmup=usual_warmup(len(network.nodes), quick, by_site) if warmup is None else warmup,
        draws=10,
        thin=1,
        seed=secrets.randbits(32) if seed is None else seed,
        gradient=gradient,
        covariates=tuple(covariate.name for covariate in made),
        node_effects=node_effects,
        main_effects=main_effects,
        reciprocity=reciprocity,
        weights=weights,
        attribute_process=attribute_process,
        layer_maps=layer_maps,
        waves=waves,
        layer_waves=layer_waves,
        layer_kinds=layer_kinds,
        by_site=by_site,
        quick=quick,
        approximate=n_nodes > _EXACT_NODES if approximate is None else approximate,
        chosen=tuple(name for name, given in (("dims", dims), ("groups", groups)) if given is None),
    )
    if settings.quick and settings.chains < 2:
        raise InputError("A quick fit compares its chains, so it needs at least two. Raise chains.")
    check_combination(network, settings)
    terms = Terms(network, settings, made)
    if waves:
        warn_of_absence(terms, notes)
    for names in near_copies(terms.columns):
        notes.warn(copies_warning(names))
    network.notes = tuple(notes)
    if settings.chosen:
        clusters = count_clusters(terms)
        settings = replace(
            settings,
            dims=dims or choose_dims(clusters, n_nodes),
            groups=groups
            or choose_components(clusters, int(np.median(sizes.repeat(sizes))), by_site),
        )
    settings = replace(settings, controls=choose_controls(terms))
    settings, length = plan_length(terms.with_run(settings), draws, thin, max_minutes)
    if progress and settings.chosen:
        print(describe_choices(settings), file=sys.stderr, flush=True)

    from lpjmm._sampler.run.sampling import Machine, sample  # here: `load` needs no CmdStanPy

    machine = Machine(cores, executor, progress)
    terms = terms.with_run(settings)
    return Fit(sample(terms, length, machine, seed is not None, describe, pseudonyms))


def _applicable(priors: Priors | None) -> Priors:
    if not isinstance(priors, Priors):
        return Priors() if priors is None else priors
    changed = [f.name for f in fields(Priors) if getattr(priors, f.name) != f.default]
    if unused := [name for name in changed if name.split("_")[0] in _PAPER_ONLY]:
        raise InputError(
            f"analyze learns the scales that {some(unused)} would set. Leave them out of priors, "
            "or use fit."
        )
    return priors
