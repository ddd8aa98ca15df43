"""Communities: each draw's clearest split, and what the draws agree on."""

import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.seeding import seeded
from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._communities.communities import Communities
from lpjmm._communities.evidence import ENOUGH_SIGNAL, evidence, signal
from lpjmm._communities.gaps import split_at_gaps
from lpjmm._communities.levels import Splitter, supported
from lpjmm._communities.lumps import split_dominant, split_lumps
from lpjmm._communities.parts import Parts
from lpjmm._communities.splits import RESOLUTIONS, Graph, best_resolutions, clearest
from lpjmm._communities.strengths import Strengths, strengths
from lpjmm._communities.structure import are_notable
from lpjmm._network.network import connected_parts, layers_of
from lpjmm._observed.observed import observed
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.likely_pairs import FEWEST_DRAWS, affordable_draws, picks_of
from lpjmm._summaries.label_matching import Shares, consensus_partition
from lpjmm._summaries.thinning import spread_out

_DRAWS = 60
_NODES_FOR_A_DRAW = 20  # of a quick fit
_LEVEL_DRAWS, _STABILITY_DRAWS, _LARGE = 24, 8, 1000
# Each draw takes one of these, since no data say how fine a community should be.
_EXPONENTS = (0.4, 0.7)
# All draws split the same observed ties, so they agree more often than they are right.
_SOFTENING = 0.75
# A graph with more edges than this is split at one resolution, and only a community with over this
# share of its nodes is examined further.
_HEAVY, _WORTH_EXAMINING = 100_000, 0.05
_MOST_WITH_LEVELS = 20_000  # nodes
_MOST_LISTED = 40  # communities, in a level that is offered unasked


def _quick_draws(n_nodes: int) -> int:
    """Fewer in small and in very large networks, where they would cost more than the sampling."""
    return min(max(n_nodes // _NODES_FOR_A_DRAW, FEWEST_DRAWS), affordable_draws(n_nodes, True))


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
        self.parts = Parts(parts[self.placed], self._most)
        picks = picks_of(posterior, _quick_draws(len(parts)) if settings.quick else _DRAWS)
        self._chains = picks // posterior.draws["a"].shape[1]
        self._splits = np.zeros((len(picks), len(self.parts.searched)), int)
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
            none = Shares.of_table(np.zeros((0, 0)))
            return Communities(self.placed, self.placed, none, np.ones(1, int), 0.0)
        strength = (
            np.inf if are_notable(self.parts.labels) else signal(means, self.placed, bounded=True)
        )
        belief = evidence(strength, self.excess_modularity)
        draws = self._splits
        if belief > 0:
            with seeded(rng):
                self._split_draws(picks, means)
        counts = draws.max(axis=1) + 1 + self.parts.n_scraps
        if belief < 0.5 or self._most == 1:
            return self._whole(1.0 if self._most == 1 else 1 - belief, counts, belief)
        found = self._agreed(*self.parts.consensus(draws), counts, belief)
        return replace(found, unsearched=self.parts.unsearched)

    def _whole(self, certainty: float, counts: Ints, belief: float) -> Communities:
        chances = Shares.of_table(np.full((len(self.placed), 1), certainty))
        return Communities(self.placed, 0 * self.placed, chances, counts, belief)

    def _split_draws(self, picks: Ints, means: Strengths) -> None:
        # Every chain gets the whole range, so that their answers can be compared.
        turns = np.arange(len(picks)) - self._chains.searchsorted(self._chains)
        exponents, searched = np.linspace(*_EXPONENTS, len(picks)), self.parts.searched
        rungs: list[list[float] | None] = [None] * len(picks)
        if len(self._graphs[0].weights) > _HEAVY:
            rungs = np.c_[best_resolutions(self._graphs[0].among(searched), exponents)].tolist()
        for number, turn in enumerate(turns.argsort(kind="stable").argsort()):
            z = self._posterior.positions_in(self._posterior.draw(picks[number]), self._layer)
            graph, z = self._graphs[number].among(searched), z[self.placed[searched]]
            self._splits[number] = self._split(graph, z, exponents[turn], rungs[turn], means)

    def _split(
        self, graph: Graph, z: Floats, exponent: float, rungs: list[float] | None, means: Strengths
    ) -> Ints:
        def has_structure(members: Ints) -> bool:
            return signal(means, self.placed[self.parts.searched[members]]) > ENOUGH_SIGNAL

        most = self.parts.room
        fewest = round(_WORTH_EXAMINING * graph.n_nodes) if rungs else 0
        labels = clearest(graph, exponent, most, rungs or RESOLUTIONS)
        labels = split_lumps(graph, labels, exponent, most, fewest, [1] if rungs else RESOLUTIONS)
        labels = split_dominant(graph, labels, has_structure, most)
        labels = split_at_gaps(graph, z, labels, most, fewest)
        return self.parts.kept_apart(graph, labels)

    def _agreed(self, partition: Ints, shares: Shares, counts: Ints, belief: float) -> Communities:
        chances = shares.softened(_SOFTENING, belief)
        return Communities(self.placed, partition, chances, counts, belief)

    def by_chain(self) -> list[Ints]:
        """The partition that each chain's own draws give."""
        chains = np.unique(self._chains)
        if self.default.count < 2:  # chains that each see other groups cancel when pooled
            alone = map(self._posterior.of_chain, chains)
            return [Finder(one, self._adjusted, self._layer).default.partition for one in alone]
        return [self.parts.consensus(self._splits[self._chains == one])[0] for one in chains]

    def with_count(self, count: int) -> Communities:
        """Certainties then take the count as given."""
        if count == self.default.count:
            return self.default
        if count == 1:
            return self._whole(1.0, self.default.counts, self.default.evidence)
        if count not in self._by_count:
            self._by_count[count] = self._split_into(count)
        return self._by_count[count]

    def joins_parts(self, found: Communities) -> bool:
        return len(np.unique([found.partition, self.parts.labels], axis=1).T) > found.count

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
        counts = range(max(2, self.parts.labels.max(initial=0) + 1), finest + 2)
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
