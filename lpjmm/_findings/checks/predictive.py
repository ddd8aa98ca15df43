"""The posterior predictive check, shared by the Bayesian models and the block model."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lpjmm._base.labels import group_codes
from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._network.columns import labels_of
from lpjmm._network.layer import Layer, cells_of
from lpjmm._network.network import Network, first_side, layers_of
from lpjmm._posterior.pairwise import counted_once
from lpjmm._summaries.chunks import Chunk, chunks
from lpjmm._summaries.statistics import (
    DIRECTED_ONLY,
    DISTRIBUTIONS,
    STATISTICS,
    TWO_MODE_STATISTICS,
    Ties,
    TwoModeTies,
    draw_edges,
    path_sources,
)
from lpjmm._summaries.thinning import interval

_MOST_HELD_TIES = 5_000_000
_HISTOGRAMS = 100


class Predicted(NamedTuple):
    """Statistics by layer and name. Each of `distributions` has the share of every value, in a
    row for the observed network and then one for each of some predicted networks."""

    observed: pd.Series
    drawn: pd.DataFrame
    distributions: dict[tuple[str, str], Floats]


class Predictive(ABC):
    """A fitted model that can draw networks."""

    network: Network
    _seed: int
    _name: str

    @abstractmethod
    def _count_networks(self) -> int: ...

    @abstractmethod
    def _probability_draws(self, chunk: Chunk, numbers: Ints) -> Iterable[tuple[Floats, Floats]]:
        """For each of these networks: the chunk's probabilities, and each layer's reciprocity."""

    @abstractmethod
    def _own_groups(self) -> pd.Series | None:
        """The model's estimate of the partition, if it has one."""

    def goodness_of_fit(self, groups: Any = None, *, complete: bool = False) -> pd.DataFrame:
        """As `lpjmm.Fit.goodness_of_fit`."""
        observed, drawn, _ = self._predicted(groups, complete)
        batches = drawn.groupby(np.arange(len(drawn)) * 20 // len(drawn)).mean()
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of undefined ones
            bounds = interval(drawn.to_numpy())
        table = pd.DataFrame(
            {
                "observed": observed,
                "mean": drawn.mean(),
                "sd": drawn.std(),
                "q2.5": bounds[0],
                "q97.5": bounds[1],
                "mcse": batches.sem(),
            }
        )
        return self._marked(table)

    def _marked(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of intervals, with the column ``rough`` if they are."""
        return table

    def _predicted(self, groups: Any = None, complete: bool = False) -> Predicted:
        if groups is None and not complete:
            return self._predicted_by_default
        return self._predict(self._own_groups() if groups is None else groups, complete)

    @cached_property
    def _predicted_by_default(self) -> Predicted:
        return self._predict(self._own_groups(), complete=False)

    def _predict(self, groups: Any, complete: bool) -> Predicted:
        network, n_nodes = self.network, len(self.network.nodes)
        codes = None
        if groups is not None:
            codes = group_codes("groups", labels_of("groups", groups, network), network.nodes)
        lists, ways = layers_of(network), 2 - np.array(network.directed)
        possible = np.array([layer.possible.count() for layer in lists]) // ways
        seen = possible - np.array([layer.count_missing() for layer in lists]) // ways
        sources = path_sources(n_nodes, np.random.default_rng(self._seed))
        rows, histograms, first = [], [], first_side(network)
        names = TWO_MODE_STATISTICS if first else STATISTICS

        def record(edges: Sequence[Ints], pair_counts: Ints, with_histograms: bool) -> None:
            parts = zip(edges, network.directed, strict=True)
            layers = [
                TwoModeTies(n_nodes, own, first, sources)
                if first
                else Ties(n_nodes, own, one_way, sources)
                for own, one_way in parts
            ]
            rows.append(
                [one.describe(n, codes) for one, n in zip(layers, pair_counts, strict=True)]
            )
            if with_histograms:
                histograms.append([one.distributions() for one in layers])

        record([layer.edges for layer in lists], seen, True)
        counts, step = (
            possible if complete else seen,
            math.ceil(self._count_networks() / _HISTOGRAMS),
        )
        for number, edges in enumerate(self._networks(lists, complete)):
            record(edges, counts, number % step == 0)

        defined = np.ones((len(network.layers), len(names)), bool)
        defined[:, names.index("assortativity")] = groups is not None
        defined[:, np.isin(names, DIRECTED_ONLY)] = np.c_[list(network.directed)]
        index = pd.MultiIndex.from_product([network.layers, names], names=["layer", "statistic"])[
            defined.ravel()
        ]
        values = np.array(rows)[:, defined]
        shares = {
            (layer, name): _as_shares([one[row][column] for one in histograms])
            for row, layer in enumerate(network.layers)
            for column, name in enumerate(DISTRIBUTIONS)
        }
        return Predicted(pd.Series(values[0], index), pd.DataFrame(values[1:], None, index), shares)

    def _networks(self, lists: Sequence[Layer], complete: bool) -> Iterator[list[Ints]]:
        """Predicted networks, as a list of edges for each layer."""
        rng, count = np.random.default_rng(self._seed), self._count_networks()
        batch = max(1, _MOST_HELD_TIES // (1 + sum(len(layer.ties) for layer in lists)))

        def drawn_in(chunk: Chunk, numbers: Ints) -> list[list[Ints]]:
            cells = open_to_ties(lists, chunk.ends, complete)
            return draw_edges(self._probability_draws(chunk, numbers), chunk, cells, rng)

        for numbers in np.split(np.arange(count), range(batch, count, batch)):
            parts = [
                drawn_in(chunk, numbers)
                for chunk in chunks(len(self.network.nodes), first_side(self.network))
            ]
            for network in zip(*parts, strict=True):
                yield [np.vstack(layer) for layer in zip(*network, strict=True)]

    def _by_node(self) -> pd.Index:
        return pd.Index(self.network.nodes, name="node")


def open_to_ties(lists: Sequence[Layer], ends: Ints, complete: bool) -> Bools:
    cells = cells_of(ends, lists[0].possible.size)
    found = [
        one.possible.holds(cells) if complete else ~np.isnan(one.outcomes(cells)) for one in lists
    ]
    return counted_once(np.array(found), tuple(one.directed for one in lists))


def _as_shares(histograms: list[Ints]) -> Floats:
    width = max(1, *map(len, histograms))
    return np.array([np.pad(row, (0, width - len(row))) / max(row.sum(), 1) for row in histograms])
