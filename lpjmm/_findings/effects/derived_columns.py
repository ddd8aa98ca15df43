"""Columns that were computed from the network, and so cannot explain it."""

import re

import numpy as np
import pandas as pd

from lpjmm._base.types import Floats
from lpjmm._network.columns import is_numeric
from lpjmm._network.network import Network

_NAMES = re.compile(
    r"centralit|between+ess|closeness|page_?rank|eigen|(in|out|weighted)[ _.-]?degree|coreness"
    r"|modularity|louvain|leiden|infomap|walktrap|clustering|eccentricity|brokerage"
    r"|^(community|cluster|component)([ _.-]?(id|number))?$",
    re.I,
)
_SAME_ORDER = 0.95  # the rank correlation
_QUICK_TIES = 50_000  # above this, shortest paths take too long


def is_derived(name: str, column: pd.Series, network: Network) -> bool:
    """By its name, or since it orders the nodes as some centrality does."""
    if _NAMES.search(name):
        return True
    numbers = column if is_numeric(column) else pd.to_numeric(column.astype(object), "coerce")
    if numbers.nunique() < 3:
        return False
    tied = network.adjacency == 1
    weights = tied if network.weights is None else np.nan_to_num(network.weights) * tied
    views = [*weights, *[weights.sum(axis=0)] * (len(weights) > 1)]
    measures = pd.DataFrame([measure for view in views for measure in _centralities(view)]).T
    measures = measures.loc[:, measures.nunique() > 1]
    return bool((measures.corrwith(numbers, method="spearman").abs() >= _SAME_ORDER).any())


def _centralities(weights: Floats) -> list[Floats]:
    import igraph  # here, since it loads matplotlib

    tied, found = weights != 0, []
    for cells in (tied, weights):
        found += [cells.sum(axis=0), cells.sum(axis=1), cells.sum(axis=0) + cells.sum(axis=1)]
    directed = igraph.Graph(len(tied), np.argwhere(tied).tolist(), directed=True)
    for graph in (directed, directed.as_undirected()):
        found += [graph.degree(), graph.pagerank(), graph.coreness()]
        if graph.ecount() <= _QUICK_TIES:
            found += [graph.betweenness(), graph.closeness(), graph.constraint()]
    pull = np.ones(len(tied))
    for _ in range(30):  # eigenvector centrality
        pull += (tied | tied.T) @ pull
        pull /= pull.max()
    return [*found, pull, graph.transitivity_local_undirected()]
