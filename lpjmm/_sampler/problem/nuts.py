"""How NUTS should move on a given network."""

from dataclasses import dataclass

import numpy as np

from lpjmm._model.settings import EXTENDED
from lpjmm._model.terms import Terms

SPARSE_TIES_PER_NODE, _FEW_TIES_PER_NODE = 4, 12
_MANY_MISSING_ATTRIBUTES = 0.25
_CHEAP_NODES, _MANY_SITES = 200, 40
# With a longer step the quick parameters turn NUTS back after 15, and the slow ones lose more.
_LONGEST_STEP = 0.24
_LONGEST_STEP_OF_63 = 0.103  # and with one of 0.116, after 31
_LONGEST_LEARNED_STEP = 0.2  # as a large map turns back sooner: once 15 steps pass pi
_LARGE_MAP = 800  # nodes
HUGE_MAP = 20_000  # nodes, above which `analyze` runs two chains, and a quick fit is shorter still
MANY_NODES = 1500  # above this, `analyze` keeps fewer draws and thins them, to save memory


@dataclass(frozen=True)
class NutsSettings:
    acceptance: float
    max_depth: int
    thin: int
    longest_step: float = np.inf
    learns_step: bool = False  # from each pilot's acceptance, in place of Stan's adaptation


def is_large_map(n_nodes: int, by_site: bool) -> bool:
    """A sample of the pairs can then save time, and the answers settle before the map does."""
    return n_nodes > _LARGE_MAP and not by_site


def is_large_study(n_nodes: int, n_sites: int) -> bool:
    """Each chain then averages over so many maps that no mode of one can move the means."""
    return n_nodes > MANY_NODES and n_sites >= _MANY_SITES


def choose_nuts(terms: Terms) -> NutsSettings:
    """Where few ties hold the nodes, they keep crossing the kinks of ||z_i - z_j|| and
    |x_i - x_j|. Each crossing costs acceptance however small the step, without any instability.
    So a lower acceptance and more, shorter trajectories buy more mixing for the time."""
    network, settings = terms.network, terms.settings
    n_nodes = len(network.nodes)
    if is_large_study(n_nodes, len(terms.sites)) and not settings.quick:
        return NutsSettings(0.55, 6, 2, _LONGEST_STEP_OF_63)  # the maps' common scale is slow
    if settings.quick and n_nodes > HUGE_MAP:
        return NutsSettings(0.55, 4, 1, _LONGEST_STEP)
    if settings.model == EXTENDED:
        thin = 1 + (n_nodes > MANY_NODES)
        if is_large_map(n_nodes, settings.by_site) and not settings.quick:
            return NutsSettings(0.55, 5, thin, _LONGEST_LEARNED_STEP, learns_step=True)
        return NutsSettings(0.55, 5, thin, _LONGEST_STEP)
    thin = 2 if n_nodes <= _CHEAP_NODES else 1
    counted = np.where(np.array(network.directed) | settings.double_count, 2, 1)
    ties_per_node = counted @ (network.adjacency == 1).sum(axis=(1, 2)) / n_nodes
    if ties_per_node < SPARSE_TIES_PER_NODE:
        return NutsSettings(acceptance=0.65, max_depth=5, thin=thin + 2)
    if (
        network.attribute is not None
        and np.isnan(network.attribute).mean() > _MANY_MISSING_ATTRIBUTES
    ):
        return NutsSettings(acceptance=0.65, max_depth=6, thin=thin + 2)
    if n_nodes <= _CHEAP_NODES and ties_per_node < _FEW_TIES_PER_NODE:
        return NutsSettings(acceptance=0.65, max_depth=4, thin=4)
    return NutsSettings(acceptance=0.8, max_depth=6, thin=thin)
