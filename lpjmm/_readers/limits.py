"""Stopping a reader as soon as its input is known to be too large."""

from lpjmm._base.errors import InputError

MOST_NODES = 500_000
MOST_COLUMNS = 20_000
MOST_RECORDS = 20_000_000  # lines, tags or cells of one file; or nodes times layers
_MOST_LAYERS = 2000  # in one file, before any are selected


def check_room(n_nodes: int, n_layers: int = 1) -> None:
    if n_nodes > MOST_NODES:
        raise InputError(f"There are too many nodes: the limit is {MOST_NODES:,}. Export fewer.")
    if n_nodes * n_layers > MOST_RECORDS:
        raise InputError(f"{n_layers:,} layers of {n_nodes:,} nodes are too many. Export fewer.")


def check_layers(n_layers: int, name: str) -> None:
    if n_layers > _MOST_LAYERS:
        raise InputError(
            f"{name} has over {_MOST_LAYERS:,} layers. Export fewer, or check with the option "
            "columns what gives the layers."
        )
