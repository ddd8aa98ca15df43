"""What a fit says, each part worked out once, for its report, its tables and its exports."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import ndtr

from lpjmm._base.errors import InputWarning
from lpjmm._base.notes import Notes, warn
from lpjmm._base.types import Floats, Ints
from lpjmm._communities.rule import Finder
from lpjmm._export import contents, graphs, storage
from lpjmm._findings import predictions
from lpjmm._findings.checks import disagreement
from lpjmm._findings.checks.agreement import compare_chains, unsteady_effects
from lpjmm._findings.checks.capped import within_the_caps
from lpjmm._findings.checks.caveats import UnseenParts, counted_twice, unseen_parts
from lpjmm._findings.checks.diagnostics import Diagnostics, diagnose, diverges_often, with_answers
from lpjmm._findings.checks.predictive import open_to_ties
from lpjmm._findings.checks.silent import silent_nodes
from lpjmm._findings.effects import effects
from lpjmm._findings.effects.asked_columns import asked_columns
from lpjmm._findings.effects.associations import associations, estimates, of_other_ties
from lpjmm._findings.effects.layer_differences import Compared, compared
from lpjmm._findings.effects.overall import Overall, overall
from lpjmm._findings.groups.centrality import Centrality
from lpjmm._findings.groups.grouping import Grouping
from lpjmm._model.settings import Settings
from lpjmm._network.layer import Layer
from lpjmm._network.network import layer_index
from lpjmm._observed.observed import observed
from lpjmm._posterior import pairwise
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.likely_pairs import picks_of, visits
from lpjmm._posterior.outcomes import Estimates
from lpjmm._privacy import shuffle
from lpjmm._privacy.disclosure import Choice, Disclosure, choose, restricted
from lpjmm._privacy.named import names_in
from lpjmm._summaries.chunks import Chunk, Sample
from lpjmm._summaries.statistics import draw_sampled_edges

_OF_COLUMNS = {"columns", "distinctions"}  # the cached answers that rest on the whole node table


class Findings(Grouping):
    """`lpjmm.Fit` has the manual of the questions that it passes on."""

    def __init__(
        self,
        posterior: Posterior,
        settings: Settings,
        seconds: float,
        versions: dict[str, str],
        disclosure: Disclosure | None = None,
        outcomes: Estimates | None = None,
    ) -> None:
        self.network = posterior.network
        self.settings = settings
        self.seconds = seconds
        self.versions = versions
        self.posterior = posterior
        self.disclosure = disclosure or Disclosure()
        self.outcomes = outcomes
        self._finders = {}
        self._seed = settings.seed
        self._name = settings.model.upper()

    def summary(self) -> pd.DataFrame:
        return self._marked(self.checks.table.drop(index="pairs_together", errors="ignore"))

    def diagnostics(self) -> Diagnostics:
        return self._diagnostics

    def effects(self) -> pd.DataFrame:
        return self._marked(self._effects.copy())

    def associations(self, columns: Any = None) -> pd.DataFrame:
        asked = asked_columns(columns, self.posterior.terms, Notes())
        return associations(estimates(observed(self.network), asked))

    def compared(self, first: str, second: str) -> tuple[list[Compared], list[str]]:
        of_ties = of_other_ties(observed(self.network), self.posterior.terms.times.steps)
        return compared([*self.overall.estimates, *of_ties], first, second)

    def centrality(self, layer: int | str | None = None) -> pd.DataFrame:
        found = self.central
        if layer is not None:
            found = self._central_in([layer_index(self.network, layer)])
        for lack in found.lacks:
            warn(lack, UserWarning)
        return self._marked(pd.DataFrame(found.table(), self._by_node()))

    def missing_ties(self, top: int | None = None, *, include_zeros: bool = False) -> pd.DataFrame:
        table = predictions.missing_ties(
            self.posterior, lambda: self.probabilities, self.unseen, top, include_zeros
        )
        if self.unseen and table["between_unseen_parts"].any():
            warn(str(self.unseen), InputWarning)
        return table

    def attributes(self) -> pd.DataFrame:
        return self._marked(predictions.attributes(self.posterior, self._by_node()))

    @cached_property
    def checks(self) -> Diagnostics:
        return diagnose(self.posterior)

    @cached_property
    def _diagnostics(self) -> Diagnostics:
        report = self.checks
        if not report.ok and self.settings.chains > 1:
            report = with_answers(report, self.answers, self.settings.quick)
        return replace(report, remarks=(*report.remarks, *self.caveats))

    @cached_property
    def answers(self) -> pd.DataFrame:
        finders = [self.finder(self.shows_adjusted)]
        if self.settings.has_own_maps:
            finders = [self.finder(True, layer) for layer in self.posterior.terms.times.leads]
        return compare_chains(self.posterior, self.checks.table, finders)

    @cached_property
    def unsteady_effects(self) -> list[str]:
        """Known at once, whereas all the `answers` need the communities."""
        return unsteady_effects(self.posterior, self.checks.table)

    @property
    def is_steady(self) -> bool:
        """Whether every answer may be reported, even if the map has not converged."""
        can_tell = self.settings.chains > 1 and not diverges_often(self.posterior)
        may_be = can_tell and not self.settings.quick and not self.unsteady_effects
        return may_be and bool(self.answers["steady"].all())

    def _marked(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(rough=True) if self.settings.quick else table

    @cached_property
    def caveats(self) -> list[str]:
        found = (*self.silent, counted_twice(self.posterior.terms), self.unseen)
        return [*map(str, filter(None, (self.disagreement, self.opposition, *found)))]

    @cached_property
    def disagreeing(self) -> list[tuple[int, int]]:
        return disagreement.disagreeing(self.posterior)

    @property
    def disagreement(self) -> str | None:
        return disagreement.disagreement_warning(self.network, self.disagreeing)

    @property
    def opposition(self) -> str | None:
        return disagreement.opposition_warning(self.network)

    @cached_property
    def central(self) -> Centrality:
        return self._central_in(observed(self.network).cohesive)

    def _central_in(self, layers: list[int]) -> Centrality:
        own = self.by_layer() if self.settings.has_own_maps else ()
        return Centrality(self.posterior, self.adjusted, layers, own)

    @cached_property
    def silent(self) -> list[str]:
        return silent_nodes(self.network)

    @cached_property
    def overall(self) -> Overall:
        return overall(self.posterior, self.adjusted.placed)

    @property
    def overall_table(self) -> pd.DataFrame:
        return self.overall.table

    @property
    def has_communities(self) -> bool:
        return self.shown.count > 1

    @cached_property
    def _effects(self) -> pd.DataFrame:
        return effects.effects(self.posterior.uncapped(), self._seed)

    @cached_property
    def unseen(self) -> UnseenParts | None:
        return unseen_parts(self.network)

    @cached_property
    def probabilities(self) -> Floats:
        return pairwise.edge_probabilities(self.posterior.uncapped())

    def pair_probabilities(self, ends: Ints) -> Floats:
        return pairwise.pair_probabilities(self.posterior.uncapped(), ends)

    def graph_tables(self, layer: int | str | None = None) -> graphs.GraphTables:
        members = self.membership("communities")
        return graphs.graph_tables(self.network, members, self.positions(), layer)

    def _network_draws(self) -> Ints:
        return picks_of(self.posterior)

    def _count_networks(self) -> int:
        return len(self._network_draws())

    def _probability_draws(
        self, chunk: Chunk | Sample, numbers: Ints
    ) -> Iterator[tuple[Floats, Floats]]:
        draws = pairwise.predictors(
            self.posterior.uncapped(), chunk, self._network_draws()[numbers]
        )
        return ((ndtr(eta), reciprocities) for eta, reciprocities in draws)

    def _networks(self, lists: Sequence[Layer], complete: bool) -> Iterator[list[Ints]]:
        rng = np.random.default_rng(self._seed)
        networks = super()._networks(lists, complete)
        if self.posterior.terms.is_sampled:
            networks = self._sampled_networks(lists, complete, rng)
        for draw, edges in zip(self._network_draws(), networks, strict=True):
            yield within_the_caps(edges, self.posterior.uncapped(), draw, rng)

    def _sampled_networks(
        self, lists: Sequence[Layer], complete: bool, rng: np.random.Generator
    ) -> Iterator[list[Ints]]:
        for number, (sample, _) in enumerate(visits(self.posterior, self._network_draws())):
            assert isinstance(sample, Sample)
            (chances,) = self._probability_draws(sample, np.array([number]))
            yield draw_sampled_edges(
                chances, sample, open_to_ties(lists, sample.ends, complete), rng
            )

    def encoded(self) -> bytes:
        parts = self.posterior, self.settings, self.seconds, self.versions, self.disclosure
        return storage.encode(*contents.pack(*parts, self.outcomes))

    def choice(self, describe: Any = None) -> Choice:
        named = [*names_in(describe), *(self.outcomes.named if self.outcomes else ())]
        return choose(self.posterior.terms, self.disclosure, named)

    def with_outcomes(self, outcomes: Estimates) -> Self:
        """A copy, so that this fit's own files stay without the outcomes' columns."""
        found = copy.copy(self)
        found.outcomes = outcomes
        return found

    def disclosed(self, choice: Choice | None = None) -> Self:
        """What knows nothing private cannot write it, in any sentence, table or figure."""
        source, choice = self._as_written, choice or self.choice()
        terms, disclosure = restricted(
            source.posterior.terms, self.disclosure, choice, self.network, self.order
        )
        shown = copy.copy(source)  # with all that has been worked out
        for name in _OF_COLUMNS:
            vars(shown).pop(name, None)
        shown.network, shown.disclosure = terms.network, disclosure
        shown.outcomes = self.outcomes and self.outcomes.reordered(self.order)
        shown.posterior = replace(source.posterior, network=terms.network, terms=terms)
        return shown

    @property
    def _as_written(self) -> Self:
        return self._twin if self.disclosure.key else self

    @property
    def order(self) -> Ints:
        """Of the nodes in files and plots."""
        if self.disclosure.key is None:
            return np.arange(len(self.network.nodes))
        return shuffle.neutral_order(self.posterior)

    @cached_property
    def _twin(self) -> Self:
        """This fit under its pseudonyms."""
        assert self.disclosure.key is not None
        posterior = shuffle.shuffled(self.posterior, self.order, self.disclosure.key.pseudonyms)
        return type(self)(posterior, self.settings, self.seconds, self.versions)

    def _new_finder(self, adjusted: bool, layer: int | None) -> Finder:
        if self.disclosure.key is None:
            return super()._new_finder(adjusted, layer)
        # The search depends on the nodes' order, and must find what the files will say.
        return self._twin.finder(adjusted, layer).renumbered(self.order)

    def learn_from(self, shown: Self) -> None:
        """Keep what a disclosed copy has worked out, so that nothing is worked out twice."""
        for name in vars(shown).keys() - _OF_COLUMNS:
            vars(self._as_written).setdefault(name, vars(shown)[name])
