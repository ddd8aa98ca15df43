"""The covariate-assisted stochastic block model (CSBM), the paper's non-Bayesian baseline."""

import secrets
from collections.abc import Iterator
from itertools import repeat

import numpy as np
import pandas as pd
from scipy.special import expit
from threadpoolctl import threadpool_limits

from lpjmm._base.checks import whole_number
from lpjmm._base.errors import InputWarning
from lpjmm._base.notes import warn
from lpjmm._base.types import Floats, Ints
from lpjmm._blockmodel.variational import BlockSearch
from lpjmm._findings.checks.predictive import Predictive
from lpjmm._network.network import (
    Network,
    require_complete_attribute,
    require_network,
    require_plain,
    without_impossible,
)
from lpjmm._summaries.chunks import Chunk
from lpjmm._summaries.partitions import by_size
from lpjmm._summaries.thinning import pair_draws


class BlockFit(Predictive):
    """A fitted block model. Made by `lpjmm.csbm`.

    Attributes
    ----------
    groups
        The number of blocks.
    icl
        The integrated classification likelihood of each number of blocks that was tried.
    covariate_effect
        By layer, the change in the log-odds of a tie for each unit of |x_i - x_j|.
    """

    def __init__(
        self,
        network: Network,
        labels: Ints,
        probabilities: Floats,
        covariate_effect: pd.Series,
        icl: pd.Series,
        seed: int,
    ) -> None:
        self.network = network
        self.groups = int(labels.max()) + 1
        self.icl = icl
        self.covariate_effect = covariate_effect
        self._labels, self._probabilities = labels, probabilities
        self._seed, self._name = seed, "CSBM"

    def __repr__(self) -> str:
        return f"<BlockFit: {self.groups} blocks on {len(self.network.nodes)} nodes>"

    def clusters(self) -> pd.Series:
        """Each node's most probable block, numbered from 1 by size."""
        return pd.Series(self._labels + 1, self._by_node(), name="group")

    def edge_probabilities(self) -> Floats:
        """The probability of each tie as an (L, N, N) array, missing pairs included."""
        return self._probabilities.copy()

    def _count_networks(self) -> int:
        return pair_draws(len(self.network.nodes))

    def _probability_draws(self, chunk: Chunk, numbers: Ints) -> Iterator[tuple[Floats, Floats]]:
        p = chunk.of(self._probabilities)
        return repeat((p, np.zeros(len(p))), len(numbers))

    def _own_groups(self) -> pd.Series:
        return self.clusters()


def csbm(network: Network, groups: int | None = None, seed: int | None = None) -> BlockFit:
    """Fit logit p = m[block of i, block of j] + beta |x_i - x_j| by variational EM.

    ICL chooses the number of blocks (up to 30) unless `groups` gives it. Missing pairs are left
    out of the likelihood. Layers share the blocks, and each has its own m and beta. Without an
    attribute it is the plain stochastic block model.

    Warns
    -----
    InputWarning
        If some of the `groups` blocks end up with no node.

    Examples
    --------
    >>> blocks = csbm(lpjmm.datasets.simulation(2), seed=1)  # doctest: +SKIP
    """
    n_nodes = len(require_network(network).nodes)
    require_plain(network, "CSBM")
    require_complete_attribute(network, "CSBM")
    groups = None if groups is None else whole_number("groups", groups, 1, n_nodes)
    seed = secrets.randbits(32) if seed is None else whole_number("seed", seed, 0)
    x = np.zeros(n_nodes) if network.attribute is None else network.attribute
    scale = x.std() or 1.0
    gap = np.abs(x[:, None] - x) / scale
    with threadpool_limits(1):
        search = BlockSearch(network.adjacency, network.directed, gap, np.random.default_rng(seed))
        best = search.run(groups)
    # Block effects are averaged on the logit scale, as the R package sbm does.
    probabilities = expit(best.tau @ best.effects @ best.tau.T + best.slopes[:, None, None] * gap)
    probabilities[:, range(n_nodes), range(n_nodes)] = 0
    icl = pd.Series({count: fit.icl for count, fit in sorted(search.best.items())}, name="icl")
    labels = by_size(best.tau.argmax(axis=1))
    if groups is not None and (found := labels.max() + 1) < groups:
        warn(
            f"You asked for {groups} groups, and the result has {found}: the best fit found left "
            "the rest empty. Ask for fewer, or leave out groups so that ICL chooses.",
            InputWarning,
        )
    return BlockFit(
        network,
        labels,
        without_impossible(probabilities, network),
        pd.Series(best.slopes / scale, network.layers, name="covariate_effect"),
        icl.rename_axis("groups"),
        seed,
    )
