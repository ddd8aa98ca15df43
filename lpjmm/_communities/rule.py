"""Communities: each draw's clearest split, and what the draws agree on."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from lpjmm._base.errors import InputError
from lpjmm._base.seeding import seeded
from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._communities.evidence import ENOUGH_SIGNAL, evidence, signal
from lpjmm._communities.gaps import split_at_gaps
from lpjmm._communities.levels import Splitter, supported
from lpjmm._communities.lumps import split_dominant, split_lumps
from lpjmm._communities.splits import RESOLUTIONS, Graph, best_resolutions, clearest, merge
from lpjmm._communities.strengths import Strengths, strengths
from lpjmm._communities.structure import are_notable
from lpjmm._network.limits import MAX_NODES
from lpjmm._network.network import connected_parts, layers_of
from lpjmm._observed.observed import observed
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.likely_pairs import picks_of
from lpjmm._summaries.label_matching import Shares, consensus_partition
from lpjmm._summaries.partitions import by_size
from lpjmm._summaries.thinning import spread_out

SURE = 0.9  # the certainty from which a node is called sure
_DRAWS = 60
_FEWEST_DRAWS, _NODES_FOR_A_DRAW, _MOST_NODE_DRAWS = 12, 20, 120_000  # of a quick fit
_LEVEL_DRAWS, _STABILITY_DRAWS, _LARGE = 24, 8, 1000
# Each draw takes one of these, since no data say how fine a community should be.
_EXPONENTS = (0.4, 0.7)
# All draws split the same observed ties, so they agree more often than they are right.
_SOFTENING = 0.75
_MOST_PARTS = 50  # that are searched. Each smaller one is a community
# A graph with more edges than this is split at one resolution, and only a community with over this
# share of its nodes is examined further.
_HEAVY, _WORTH_EXAMINING = 100_000, 0.05
_MOST_SHARES = 2_500_000  # nodes times communities, in a large network
_MOST_WITH_LEVELS = 20_000  # nodes
_MOST_LISTED = 40  # communities, in a level that is offered unasked


@dataclass(frozen=True, eq=False)
class Communities:
    """Of the `placed` nodes, which are those with a tie. Labels count from 0."""

    placed: Ints
    partition: Ints
    shares: Floats  # by (node, community); with no columns, if they are too many to hold
    counts: Ints  # of each draw's communities, should there be any
    evidence: float  # that there is more than one
    numbering: Ints | None = None  # for a layer's, which are matched with the other layers'
    own_shares: Floats | None = None  # where `shares` has no columns

    @property
    def numbers(self) -> Ints:
        """By which users know the communities."""
        return np.arange(1, self.count + 1) if self.numbering is None else self.numbering

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.partition, minlength=self.count)

    def labels(self, n_nodes: int) -> Ints:
        """Every node's number, which is 0 if it is not placed."""
        return self.for_all(self.numbers[self.partition], n_nodes, 0)

    @property
    def has_evidence(self) -> bool:
        return self.evidence >= 0.5

    @property
    def count(self) -> int:
        return int(self.partition.max(initial=-1)) + 1

    @property
    def certainty(self) -> Floats:
        if self.own_shares is not None:
            return self.own_shares
        return self.shares[range(len(self.shares)), self.partition]

    def for_all(self, values: np.ndarray, n_nodes: int, others: float) -> np.ndarray:
        """Values of the placed nodes, with `others` for the rest."""
        filled = np.full((n_nodes, *values.shape[1:]), others)
        filled[self.placed] = values
        return filled


def _quick_draws(n_nodes: int) -> int:
    """Fewer in small and in very large networks, where they would cost more than the sampling."""
    affordable = min(n_nodes // _NODES_FOR_A_DRAW, _MOST_NODE_DRAWS // n_nodes)
    return min(max(affordable, _FEWEST_DRAWS), _DRAWS)


def _are_tied_in(posterior: Posterior, layers: list[int]) -> Bools:
    """Those who have not yet joined a wave, or have left it, have no tie in it."""
    lists = layers_of(posterior.network)
    ends = np.concatenate([lists[number].ends for number in layers], axis=None)
    return np.bincount(ends, None, len(posterior.network.nodes)) > 0


class Finder:
    """One fit's communities at any level. `adjusted` takes the attribute and covariates out."""

    def __init__(
        self,
        posterior: Posterior,
        adjusted: bool = True,
        layer: int | None = None,
    ) -> None:
        self._posterior, self._layer, settings = posterior, layer, posterior.terms.settings
        self._seed, self._most, self._adjusted = settings.seed, settings.most_communities, adjusted
        rng = np.random.default_rng(self._seed)
        self.observed = observed(posterior.network)
        self.layers = self.observed.cohesive
        if layer is not None:
            self.layers = posterior.terms.times.on_the_map_of(layer)
        parts = connected_parts(posterior.network, self.observed.cohesive)
        has_tie = (np.bincount(parts)[parts] > 1) & (
            layer is None or _are_tied_in(posterior, self.layers)
        )
        self.placed: Ints = np.flatnonzero(has_tie)
        self.parts = np.unique(parts[self.placed], return_inverse=True)[1]
        self._searched = np.flatnonzero(
            by_size(self.parts) < (_MOST_PARTS if self._most != 1 else np.inf)
        )
        picks = picks_of(posterior, _quick_draws(len(parts)) if settings.quick else _DRAWS)
        self._chains = picks // posterior.draws["a"].shape[1]
        self._splits = np.zeros((len(picks), len(self._searched)), int)
        graphs, means = strengths(posterior, picks, adjusted, np.array(self.layers), rng)
        self._graphs = [graph.among(self.placed) for graph in graphs]
        self._by_count: dict[int, Communities] = {}
        self.default = self._clearest(picks, means, rng)

    def excess_modularity(self) -> float:
        return self.observed.excess_modularity(self.layers)

    def renumbered(self, numbers: Ints) -> "Finder":
        """The same answers, for a fit in which each of our nodes has its place in `numbers`."""
        other = copy.copy(self)
        other.placed, other._by_count = numbers[self.placed], {}
        other.default = replace(self.default, placed=other.placed)
        return other

    def _clearest(self, picks: Ints, means: Strengths, rng: np.random.Generator) -> Communities:
        if not len(self.placed):
            return Communities(self.placed, self.placed, np.zeros((0, 0)), np.ones(1, int), 0.0)
        strength = np.inf if are_notable(self.parts) else signal(means, self.placed, bounded=True)
        belief = evidence(strength, self.excess_modularity)
        draws = self._splits
        if belief > 0:
            # Every chain gets the whole range, so that their answers can be compared.
            turns = np.arange(len(picks)) - self._chains.searchsorted(self._chains)
            exponents, order = (
                np.linspace(*_EXPONENTS, len(picks)),
                turns.argsort(kind="stable").argsort(),
            )
            with seeded(rng):
                rungs: list[list[float] | None] = [None] * len(picks)
                if len(self._graphs[0].weights) > _HEAVY:
                    rungs = np.c_[
                        best_resolutions(self._graphs[0].among(self._searched), exponents)
                    ].tolist()
                for number, (graph, pick, turn) in enumerate(
                    zip(self._graphs, picks, order, strict=True)
                ):
                    z = self._posterior.positions_in(self._posterior.draw(pick), self._layer)
                    z = z[self.placed[self._searched]]
                    draws[number] = self._split(
                        graph.among(self._searched), z, exponents[turn], rungs[turn], means
                    )
        counts = draws.max(axis=1) + 1 + self.count_scraps()
        if belief < 0.5 or self._most == 1:
            alone = np.full((len(self.placed), 1), 1.0 if self._most == 1 else 1 - belief)
            return Communities(self.placed, 0 * self.placed, alone, counts, belief)
        return self._agreed(*self._consensus(draws), counts, belief)

    def count_scraps(self) -> int:
        return len(np.unique(self._scraps()))

    def _scraps(self) -> Ints:
        """Labels for the nodes that are not searched. Under a limit they share one."""
        parts = np.delete(self.parts, self._searched)
        return 0 * parts if self._most else np.unique(parts, return_inverse=True)[1]

    def _consensus(self, draws: Ints) -> tuple[Ints, Shares]:
        """Of all placed nodes, from draws of those that are searched."""
        partition, shares = consensus_partition(draws)
        if not len(scraps := self._scraps()):
            return partition, shares
        places = np.r_[
            self._searched, np.delete(np.arange(len(self.placed)), self._searched)
        ].argsort()
        labels = np.r_[partition, partition.max() + 1 + scraps][places]
        sure = sparse.csr_array((np.ones(len(scraps)), (np.arange(len(scraps)), scraps)))
        even = np.r_[shares.even * (partition.max() + 1) / (labels.max() + 1), 0 * scraps]
        more, ranked = sparse.block_diag([shares.more, sure], "csr"), by_size(labels)
        return ranked, Shares(
            even[places], more[places][:, labels[np.unique(ranked, return_index=True)[1]]]
        )

    def _split(
        self, graph: Graph, z: Floats, exponent: float, rungs: list[float] | None, means: Strengths
    ) -> Ints:
        def has_structure(members: Ints) -> bool:
            return signal(means, self.placed[self._searched[members]]) > ENOUGH_SIGNAL

        most = self._most and self._most - (len(self._searched) < len(self.placed))
        fewest = round(_WORTH_EXAMINING * graph.n_nodes) if rungs else 0
        labels = clearest(graph, exponent, most, rungs or RESOLUTIONS)
        labels = split_lumps(graph, labels, exponent, most, fewest, [1] if rungs else RESOLUTIONS)
        labels = split_dominant(graph, labels, has_structure, most)
        labels = split_at_gaps(graph, z, labels, most, fewest)
        return self._keep_parts_apart(graph, labels, most)

    def _keep_parts_apart(self, graph: Graph, labels: Ints, most: int | None) -> Ints:
        """As far as the limit on communities allows."""
        if self.parts.any():
            labels = by_size(
                np.unique(
                    labels * len(self.parts) + self.parts[self._searched], return_inverse=True
                )[1]
            )
            if most and labels.max() >= most:
                labels = by_size(merge(graph.shares(labels), 0, most, most)[0][labels])
        return labels

    def _agreed(self, partition: Ints, shares: Shares, counts: Ints, belief: float) -> Communities:
        shares = shares.softened(_SOFTENING, belief)
        if len(partition) <= MAX_NODES or np.prod(shares.more.shape) <= _MOST_SHARES:
            return Communities(self.placed, partition, shares.table(), counts, belief)
        none = np.zeros((len(partition), 0))
        return Communities(
            self.placed, partition, none, counts, belief, own_shares=shares.of(partition)
        )

    def by_chain(self) -> list[Ints]:
        """The partition that each chain's own draws give."""
        chains = np.unique(self._chains)
        if self.default.count < 2:  # chains that each see other groups cancel when pooled
            alone = map(self._posterior.of_chain, chains)
            return [Finder(one, self._adjusted, self._layer).default.partition for one in alone]
        return [self._consensus(self._splits[self._chains == one])[0] for one in chains]

    def with_count(self, count: int) -> Communities:
        """Certainties then take the count as given."""
        if count == self.default.count:
            return self.default
        if count == 1:
            whole = np.ones((len(self.placed), 1))
            return replace(self.default, partition=0 * self.placed, shares=whole, own_shares=None)
        if count not in self._by_count:
            self._by_count[count] = self._split_into(count)
        return self._by_count[count]

    def joins_parts(self, found: Communities) -> bool:
        return len(np.unique([found.partition, self.parts], axis=1).T) > found.count

    def _split_into(self, count: int) -> Communities:
        found = [splitter.into(range(count, count + 1)) for splitter in self._splitters]
        if not (draws := [one[count].labels for one in found if one]):
            raise InputError(f"These ties cannot be split into {count} communities. Ask for fewer.")
        agreed = self._agreed(
            *consensus_partition(np.array(draws)), np.full(len(draws), count), 1.0
        )
        return replace(agreed, evidence=self.default.evidence)

    @cached_property
    def levels(self) -> list[int]:
        """The default count, and others that the data support."""
        default = self.default.count
        finest = min(
            2 * default + 6, _MOST_LISTED, len(self.placed) // 4, self._most or _MOST_LISTED
        )
        # Fewer would join parts that no tie joins. One more shows whether the finest is a peak.
        counts = range(max(2, self.parts.max(initial=0) + 1), finest + 2)
        is_spared = self._posterior.terms.settings.quick or len(self.placed) > _MOST_WITH_LEVELS
        if default < 2 or not counts or is_spared:
            return [default]
        few = spread_out(len(self._splitters), _STABILITY_DRAWS)
        found = [self._splitters[number].into(counts) for number in few]
        splits = {n: [one[n] for one in found] for n in counts if all(n in one for one in found)}
        others = supported(splits) if splits else []
        return sorted({default, *(count for count in others if count <= finest)})

    @cached_property
    def _splitters(self) -> list[Splitter]:
        draws = _LEVEL_DRAWS if len(self.placed) <= _LARGE else _STABILITY_DRAWS
        picks = spread_out(len(self._graphs), draws)
        return [Splitter(self._graphs[number], (self._seed, number)) for number in picks]
