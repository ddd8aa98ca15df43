"""Refusing a network as soon as it is known to be too large to read, or to fit."""

from lpjmm._base.advice import either, option
from lpjmm._base.errors import InputError
from lpjmm._base.types import Ints

MIN_NODES, MAX_NODES, _MAX_CELLS = 4, 5000, 100_000_000  # of whatever holds all pairs
MOST_ON_A_MAP, _MOST_NODE_LAYERS, _MOST_TIES = 120_000, 250_000, 2_000_000  # of `analyze`
_MOST_STRETCHES = 3_000_000  # of unobserved pairs
ALL_PAIRS = 2000  # above this many nodes, a sample of the pairs may stand for all in a summary
MOST_IN_SITES = 12_000  # nodes of a fit by site, whose draws must stay in memory
MOST_NODES = 500_000
MOST_COLUMNS = 20_000
MOST_RECORDS = 20_000_000  # lines, tags or cells of one file; or nodes times layers
_MOST_LAYERS = 2000  # in one file, before any are selected


def check_size(n_nodes: int, n_layers: int = 1, what: str = "this", instead: str = "") -> None:
    """Refuse a network that is too small, or too large for `what` to hold all its pairs."""
    if n_nodes < MIN_NODES:
        raise InputError(f"The network has {n_nodes} nodes; the models need at least {MIN_NODES}.")
    if n_nodes > MAX_NODES:
        raise InputError(
            f"The network has {n_nodes:,} nodes and the limit is {MAX_NODES:,}, because {what} "
            f"needs every pair of nodes. {instead or 'Take a subnetwork.'}"
        )
    if n_layers * n_nodes**2 > _MAX_CELLS:
        raise InputError(
            f"{n_layers:,} layers of {n_nodes:,} nodes need too much memory: the limit at this "
            f"size is {_MAX_CELLS // n_nodes**2:,} layers. Fit fewer layers."
        )


def check_large(n_nodes: int, n_layers: int, n_ties: int, stretches: int) -> None:
    """The limits of `analyze` where it never lists all pairs."""
    for count, most, what, fix in (
        (n_nodes, MOST_ON_A_MAP, "nodes", "Fit a subnetwork"),
        (n_nodes * n_layers, _MOST_NODE_LAYERS, "nodes times layers", "Fit fewer layers"),
        (n_ties, _MOST_TIES, "ties", f"Fit a subnetwork, or set {option('threshold')}"),
        (
            stretches,
            _MOST_STRETCHES,
            "stretches of missing or impossible pairs",
            "Leave out the absent nodes, or list the nodes group by group",
        ),
    ):
        if count > most:
            raise InputError(f"The network has {count:,} {what} and the limit is {most:,}. {fix}.")


def use_analyze() -> str:
    return f"Use {either('lpjmm.analyze', 'lpjmm analyze')}, which takes up to {MOST_ON_A_MAP:,}."


def check_sites(sizes: Ints, n_layers: int) -> None:
    """The same for a fit by site."""
    if sizes.max() < MIN_NODES:
        raise InputError(
            f"The largest site has {sizes.max()} node(s); the models need at least {MIN_NODES}. "
            f"Check the column in the option {option('within')}."
        )
    if sizes.max() > MAX_NODES or sizes.sum() > MOST_IN_SITES:
        raise InputError(
            f"The sites have {sizes.sum():,} nodes, and the largest {sizes.max():,}. The limits "
            f"are {MOST_IN_SITES:,} and {MAX_NODES:,}. Fit fewer sites."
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
