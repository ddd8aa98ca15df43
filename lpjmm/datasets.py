"""The networks that the paper analyses."""

from lpjmm._api.network import publishing
from lpjmm._model import paper_networks
from lpjmm._network import lazega as lawyers

__all__ = ["lazega", "simulation"]

lazega = publishing(lawyers.lazega, __name__)
simulation = publishing(paper_networks.simulation, __name__)
