"""Columns that were computed from the network, and so cannot explain it."""

import re

import numpy as np
import pandas as pd
from scipy import sparse

from lpjmm._base.types import Floats
from lpjmm._network.columns import is_numeric
from lpjmm._network.network import Network, layers_of

_NAMES = re.compile(
    r"centralit|between+ess|closeness|page_?rank|eigen|(in|out|weighted)[ _.-]?degree|coreness"
    r"|modularity|louvain|leiden|infomap|walktrap|clustering|eccentricity|brokerage"
    r"|^(community|cluster|component)([ _.-]?(id|number))?$",
    re.I,
)
_SAME_ORDER = 0.95  # the rank correlation
_QUICK_WORK = 50_000_000  # ties times nodes. Above this, shortest paths take too long


def is_derived(name: str, column: pd.Series, network: Network) -> bool:
    """By its name, or since it orders the nodes as some centrality does."""
    if _NAMES.search(name):
        return True
    numbers = column if is_numeric(column) else pd.to_numeric(column.astype(object), "coerce")
    if numbers.nunique() < 3:
        return False
    weights = [
        sparse.csr_array(
            (
                np.ones(len(one.ties)) if one.weights is None else np.nan_to_num(one.weights),
                one.ends,
            ),
            (len(network.nodes),) * 2,
        )
        for one in layers_of(network)
    ]
    views = [*weights, *[sum(weights[1:], weights[0])] * (len(weights) > 1)]
    measures = pd.DataFrame(np.transpose([one for view in views for one in _centralities(view)]))
    measures = measures.loc[:, measures.nunique() > 1]
    return bool((measures.corrwith(numbers, method="spearman").abs() >= _SAME_ORDER).any())


def _centralities(weights: sparse.csr_array) -> list[Floats]:
    import igraph  # here, since it loads matplotlib

    tied, found = 1 * (weights != 0), []
    for cells in (tied, weights):
        found += [cells.sum(axis=0), cells.sum(axis=1), cells.sum(axis=0) + cells.sum(axis=1)]
    directed = igraph.Graph(tied.shape[0], np.transpose(tied.nonzero()).tolist(), directed=True)
    for graph in (directed, directed.as_undirected()):
        found += [graph.degree(), graph.pagerank(), graph.coreness()]
        if graph.ecount() * graph.vcount() <= _QUICK_WORK:
            found += [graph.betweenness(), graph.closeness(), graph.constraint()]
    pull = np.ones(tied.shape[0])
    partners = tied.maximum(tied.T)
    for _ in range(30):  # eigenvector centrality
        pull += partners @ pull
        pull /= pull.max()
    return [*found, pull, graph.transitivity_local_undirected()]
