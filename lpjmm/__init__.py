"""Community detection with the latent position joint mixture model (LPJMM)."""

from lpjmm import datasets
from lpjmm._errors import (
    ConvergenceWarning,
    DataUnavailableError,
    InputError,
    InputWarning,
    StanError,
)
from lpjmm._network import Network
from lpjmm._priors import Priors
from lpjmm._simulate import simulate

__all__ = [
    "ConvergenceWarning",
    "DataUnavailableError",
    "InputError",
    "InputWarning",
    "Network",
    "Priors",
    "StanError",
    "datasets",
    "simulate",
]
