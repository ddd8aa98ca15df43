"""The validated network that every model takes."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._checks import finite_number, optional_seed
from lpjmm._errors import InputError
from lpjmm._types import Bools, Floats, Ints, NodeId

MIN_NODES = 4
MAX_NODES = 1000
MAX_CELLS = 20_000_000


def check_size(n_nodes: int, n_layers: int = 1) -> None:
    """Refuse a network that is too small or too large, before any array is allocated."""
    if n_nodes < MIN_NODES:
        raise InputError(f"The network has {n_nodes} nodes; the models need at least {MIN_NODES}.")
    if n_nodes > MAX_NODES:
        raise InputError(
            f"The network has {n_nodes:,} nodes and the limit is {MAX_NODES:,}, because the time "
            "of a fit grows with the cube of the number of nodes. Fit a subnetwork."
        )
    if n_layers * n_nodes**2 > MAX_CELLS:
        raise InputError(
            f"{n_layers:,} layers of {n_nodes:,} nodes need too much memory: the limit at this "
            f"size is {MAX_CELLS // n_nodes**2:,} layers. Fit fewer layers."
        )


@dataclass(frozen=True, eq=False)
class Truth:
    """What generated a simulated network. No fit reads it."""

    groups: Ints
    positions: Floats
    a: Floats
    b: Floats
    theta: Floats
    beta: float
    sigma2: float
    tau2: float
    phi: float
    mu: Floats
    kappa2: Floats
    omega: Floats


class Network:
    """Binary ties in one or more layers over one set of nodes, with a continuous attribute."""

    def __init__(
        self,
        adjacency: Any,
        attribute: Any = None,
        nodes: Sequence[NodeId] | None = None,
        layers: Sequence[str] | None = None,
        directed: bool | Sequence[bool] | None = None,
    ) -> None:
        ties = np.array(adjacency, dtype=float, ndmin=3)
        n_layers, n_nodes, _ = ties.shape
        check_size(n_nodes, n_layers)
        ties[:, range(n_nodes), range(n_nodes)] = 0
        if directed is None:
            directed = [not np.array_equal(y, y.T, equal_nan=True) for y in ties]
        self.adjacency: Floats = ties
        self.attribute: Floats | None = None if attribute is None else np.array(attribute, float)
        self.nodes: tuple[NodeId, ...] = tuple(range(n_nodes) if nodes is None else nodes)
        self.layers: tuple[str, ...] = tuple(layers or (f"layer{k + 1}" for k in range(n_layers)))
        self.directed: tuple[bool, ...] = tuple(map(bool, np.broadcast_to(directed, n_layers)))
        self.attribute_name: str = "attribute"
        self.node_data: pd.DataFrame | None = None
        self.notes: tuple[str, ...] = ()
        self.truth: Truth | None = None

    def mask(self, share: float, seed: int | None = None) -> Network:
        """Return a copy in which `share` of each layer's pairs, chosen at random, are missing.

        Pairs that were already missing count towards the share. Both halves of an undirected
        pair go together.
        """
        if not 0 <= finite_number("share", share) < 1:
            raise InputError(f"share must be at least 0 and below 1; got {share!r}.")
        rng = np.random.default_rng(optional_seed(seed))
        ties = self.adjacency.copy()
        for name, layer, directed in zip(self.layers, ties, self.directed, strict=True):
            pairs = pair_cells(len(layer), directed)
            rows, columns = np.nonzero(pairs & ~np.isnan(layer))
            keep = pairs.sum() - round(share * pairs.sum())
            if keep == 0 or keep > len(rows):
                cause = "leaves no pair" if keep == 0 else "is less than is already missing"
                raise InputError(f"A share of {share} {cause} in layer {name!r}. Change the share.")
            hidden = rng.permutation(len(rows))[keep:]
            layer[rows[hidden], columns[hidden]] = np.nan
            if not directed:
                layer[columns[hidden], rows[hidden]] = np.nan
        masked = copy.copy(self)
        masked.adjacency = ties
        return masked


def pair_cells(n_nodes: int, directed: bool) -> Bools:
    """Mark each pair of a layer once: all off-diagonal cells, or the upper triangle."""
    upper = np.triu(np.ones((n_nodes, n_nodes), dtype=bool), 1)
    return upper | upper.T if directed else upper
