"""`lpjmm.fit`, for the paper's three models, and `lpjmm.setup`."""

import copy
import os
import secrets
from collections.abc import Sequence
from typing import Any

from lpjmm._api.fit import Fit
from lpjmm._base.advice import either
from lpjmm._base.checks import one_of, whole_number
from lpjmm._base.errors import InputError
from lpjmm._model.given_columns import require_uncoded
from lpjmm._model.priors import Priors
from lpjmm._model.settings import EXTENDED, MODELS, Settings
from lpjmm._model.terms import Terms
from lpjmm._network.limits import check_size, use_analyze
from lpjmm._network.network import (
    Network,
    require_complete_attribute,
    require_network,
    require_plain,
)
from lpjmm._posterior.outcomes import PROGRAM
from lpjmm._privacy.named import admit_tool_columns, names_in
from lpjmm._sampler.problem.length import Draws, plan_length

_EXACT_NODES = 1000

PROGRAMS = (*MODELS, EXTENDED, PROGRAM)


def fit(
    network: Network,
    model: str = "lpjmm",
    *,
    describe: Any = None,
    pseudonyms: bool | str | os.PathLike[str] = False,
    groups: int = 5,
    dims: int = 2,
    priors: Priors | None = None,
    standardize: bool = True,
    double_count: bool = False,
    approximate: bool | None = None,
    chains: int = 4,
    warmup: int = 500,
    draws: Draws = 1000,
    thin: int | None = None,
    max_minutes: float | None = None,
    seed: int | None = None,
    cores: int | None = None,
    executor: Any = None,
    gradient: str = "kernel",
    progress: bool = True,
) -> Fit:
    """Sample the posterior of a latent position model. The first call gets Stan and compiles.

    Parameters
    ----------
    model
        "lpjmm"; "snsm", which has no groups; or "lpcm", which does not model the attribute.
    describe
        The columns of the node table that the report and the saved fit may hold besides the
        model's own: a list, or "all". In memory the fit has them all.
    pseudonyms
        Replace the ids in every file and plot; in memory the fit keeps them. With True the key
        goes to your own data folder, and `Fit.key_file` says where. A file name puts it there,
        or uses the key that is there already.
    groups, dims
        The largest number of groups that you would accept, and the latent dimension.
    standardize
        Fit on the standardised attribute, as the default priors assume, and report on yours.
    double_count
        Count each undirected pair twice, as the paper's code does. This makes intervals too
        narrow, so use it only to replicate the paper.
    approximate
        Whether ties are evaluated in single precision, and the attribute's process conditions on
        near nodes only; by default above 1,000 nodes.
    chains, warmup, draws, thin
        Each chain runs `warmup` iterations, then keeps every `thin`-th until it has `draws`.
        By default `thin` starts at 1 to 4, and the run goes on while a check fails, with moves
        between modes if the chains disagree. Setting `thin` fixes the length. With
        ``draws="enough"`` a run starts with 250 and stops as soon as it passes.
    max_minutes
        The time within which a run may go on. The first run is always finished. By default it is
        about ten minutes' work for two cores, counted from the size and not by the clock.
    seed
        The same seed gives the same result, whatever the `cores` and the `executor`. An
        interrupted fit is resumed by the same call, with or without a seed.
    cores, executor
        How many cores to use; by default all. An `executor`, such as a Dask client, runs the
        chains on its workers. Cores beyond one a chain become threads in a large network.
    gradient
        "kernel" for the C++ gradient; "stan" for the plain Stan functions, which are slower
        but follow your edits to them.

    Warns
    -----
    ConvergenceWarning
        If `Fit.diagnostics` finds a problem.

    Examples
    --------
    >>> result = fit(lpjmm.datasets.simulation(1), groups=5, seed=1)  # doctest: +SKIP
    """
    one_of("model", model, MODELS)
    n_nodes = len(require_network(network).nodes)
    settings = Settings(
        model=model,
        groups=groups,
        dims=dims,
        priors=Priors() if priors is None else priors,
        standardize=standardize,
        double_count=double_count,
        chains=chains,
        warmup=warmup,
        draws=10,
        thin=1,
        seed=secrets.randbits(32) if seed is None else seed,
        gradient=gradient,
        approximate=n_nodes > _EXACT_NODES if approximate is None else approximate,
    )
    _check_fittable(network, settings)
    network = copy.deepcopy(network)  # later edits to the caller's arrays must not change the fit
    describe = None if describe is None else names_in(describe)
    admit_tool_columns(network, describe or ())
    require_uncoded(network, (), describe)
    settings, length = plan_length(Terms(network, settings), draws, thin, max_minutes)

    from lpjmm._sampler.run.sampling import Machine, sample  # here: `load` needs no CmdStanPy

    machine = Machine(cores, executor, progress)
    terms = Terms(network, settings)
    return Fit(sample(terms, length, machine, seed is not None, describe, pseudonyms))


def setup(models: Sequence[str] = PROGRAMS, *, progress: bool = True) -> None:
    """Get Stan and compile the models now, instead of at their first fit."""
    from lpjmm._stan.build import executables
    from lpjmm._stan.sources import program

    models = [models] if isinstance(models, str) else models
    for model in models:
        one_of("model", model, PROGRAMS)
    executables([program(model) for model in models], progress=progress)


def _check_fittable(network: Network, settings: Settings) -> None:
    n_nodes = len(network.nodes)
    check_size(n_nodes, len(network.layers), settings.model.upper(), use_analyze())
    require_plain(network, settings.model.upper())
    if settings.has_groups:
        whole_number("groups", settings.groups, 1, n_nodes)
    whole_number("dims", settings.dims, 1, n_nodes - 1)
    if network.attribute is None and settings.has_process:
        raise InputError(
            f"{settings.model.upper()} models a node attribute, and this network has none. Give an "
            f"attribute, or use {either('the model', '--model')} 'lpcm'."
        )
    if not settings.has_process:
        require_complete_attribute(network, "LPCM")
