"""Refusing a network as soon as it is known to be too large to read, or to fit."""

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.types import Ints

MIN_NODES, MAX_NODES, _MAX_CELLS = 4, 5000, 100_000_000  # of a fit
_MOST_IN_SITES = 12_000  # nodes of a fit by site, whose draws must stay in memory
MOST_NODES = 500_000
MOST_COLUMNS = 20_000
MOST_RECORDS = 20_000_000  # lines, tags or cells of one file; or nodes times layers
_MOST_LAYERS = 2000  # in one file, before any are selected


def check_size(n_nodes: int, n_layers: int = 1) -> None:
    """Refuse a network that is too small or too large, before any array is allocated."""
    if n_nodes < MIN_NODES:
        raise InputError(f"The network has {n_nodes} nodes; the models need at least {MIN_NODES}.")
    if n_nodes > MAX_NODES:
        raise InputError(
            f"The network has {n_nodes:,} nodes and the limit is {MAX_NODES:,}, because the time "
            "of a fit grows with the square of the number of nodes. Fit a subnetwork."
        )
    if n_layers * n_nodes**2 > _MAX_CELLS:
        raise InputError(
            f"{n_layers:,} layers of {n_nodes:,} nodes need too much memory: the limit at this "
            f"size is {_MAX_CELLS // n_nodes**2:,} layers. Fit fewer layers."
        )


def check_sites(sizes: Ints, n_layers: int) -> None:
    """The same for a fit by site."""
    if sizes.max() < MIN_NODES:
        raise InputError(
            f"The largest site has {sizes.max()} node(s); the models need at least {MIN_NODES}. "
            f"Check the column in the option {option('within')}."
        )
    if sizes.max() > MAX_NODES or sizes.sum() > _MOST_IN_SITES:
        raise InputError(
            f"The sites have {sizes.sum():,} nodes, and the largest {sizes.max():,}. The limits "
            f"are {_MOST_IN_SITES:,} and {MAX_NODES:,}. Fit fewer sites."
        )
    if n_layers * (sizes @ sizes) > _MAX_CELLS:
        raise InputError(
            f"{n_layers:,} layers of these sites need too much memory: the limit is "
            f"{_MAX_CELLS // (sizes @ sizes):,} layers. Fit fewer layers or sites."
        )


def check_room(n_nodes: int, n_layers: int = 1) -> None:
    if n_nodes > MOST_NODES:
        raise InputError(f"There are too many nodes: the limit is {MOST_NODES:,}. Export fewer.")
    if n_nodes * n_layers > MOST_RECORDS:
        raise InputError(f"{n_layers:,} layers of {n_nodes:,} nodes are too many. Export fewer.")


def check_layers(n_layers: int, name: str) -> None:
    if n_layers > _MOST_LAYERS:
        raise InputError(
            f"{name} has over {_MOST_LAYERS:,} layers. Export fewer, or check with the option "
            f"{option('columns')} what gives the layers."
        )
