"""Community detection with the latent position joint mixture model (LPJMM)."""

from importlib import import_module as _import_module
from typing import Any as _Any

from lpjmm import datasets
from lpjmm._compare import compare
from lpjmm._csbm import BlockFit, csbm
from lpjmm._errors import (
    ConvergenceWarning,
    DataUnavailableError,
    InputError,
    InputWarning,
    StanError,
)
from lpjmm._fit import Fit, load
from lpjmm._fitting import fit, setup
from lpjmm._io.read import read_network
from lpjmm._labels import ari
from lpjmm._network import Network
from lpjmm._priors import Priors
from lpjmm._simulate import simulate
from lpjmm._version import __version__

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
