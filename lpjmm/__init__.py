"""Community detection with the latent position joint mixture model (LPJMM)."""

from importlib import import_module as _import_module
from typing import Any as _Any

from lpjmm import datasets
from lpjmm._api.analyze import analyze
from lpjmm._api.compare import ari, compare
from lpjmm._api.estimate_groups import estimate_groups
from lpjmm._api.fit import Fit, load
from lpjmm._api.fit_paper import fit, setup
from lpjmm._api.network import Network, read_network
from lpjmm._api.network import publishing as _publishing
from lpjmm._api.outcomes import Outcomes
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
from lpjmm._model.simulate import simulate as _simulate

simulate = _publishing(_simulate, __name__)

__all__ = [
    "BlockFit",
    "ConvergenceWarning",
    "DataUnavailableError",
    "Fit",
    "InputError",
    "InputWarning",
    "Network",
    "Outcomes",
    "Priors",
    "StanError",
    "__version__",
    "analyze",
    "ari",
    "compare",
    "csbm",
    "datasets",
    "estimate_groups",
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
