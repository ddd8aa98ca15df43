"""Community detection with the latent position joint mixture model (LPJMM)."""

from importlib import import_module as _import_module
from typing import Any as _Any

from lpjmm import datasets
from lpjmm._api.reading import read_network
from lpjmm._base.errors import (
    ConvergenceWarning,
    DataUnavailableError,
    InputError,
    InputWarning,
    StanError,
)
from lpjmm._base.version import __version__
from lpjmm._blockmodel.csbm import BlockFit, csbm
from lpjmm._model.priors import Priors
from lpjmm._model.simulate import simulate
from lpjmm._network.network import Network
from lpjmm._report import hooks as _hooks
from lpjmm._result.compare import ari, compare
from lpjmm._result.fit import Fit, load
from lpjmm._sampler.analyze import analyze
from lpjmm._sampler.fit_paper import fit, setup

_hooks.attach()

__all__ = [
    "BlockFit",
    "ConvergenceWarning",
    "DataUnavailableError",
    "Fit",
    "InputError",
    "InputWarning",
    "Network",
    "Priors",
    "StanError",
    "__version__",
    "analyze",
    "ari",
    "compare",
    "csbm",
    "datasets",
    "fit",
    "load",
    "read_network",
    "setup",
    "simulate",
]


def __getattr__(name: str) -> _Any:
    if name == "plot":  # on first use, since it loads matplotlib
        return _import_module("lpjmm.plot")
    raise AttributeError(f"module 'lpjmm' has no attribute {name!r}")
