"""The networks that the paper analyses."""

from lpjmm._data.lazega import lazega
from lpjmm._data.simulations import simulation

__all__ = ["lazega", "simulation"]
