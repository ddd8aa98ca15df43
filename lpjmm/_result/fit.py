"""A fitted model: labels on top of the array functions in `_summaries`."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd
from scipy.special import ndtr

from lpjmm._base.errors import InputWarning
from lpjmm._base.notes import Notes, warn
from lpjmm._base.types import Floats, Ints
from lpjmm._network.network import layer_index, positive_layers
from lpjmm._posterior import pairwise
from lpjmm._result import (
    arviz_bridge,
    contents,
    disagreement,
    effects,
    exports,
    pointwise,
    predictions,
    storage,
)
from lpjmm._result.agreement import compare_chains
from lpjmm._result.asked_columns import asked_columns
from lpjmm._result.associations import associations
from lpjmm._result.caveats import UnseenParts, counted_twice, unseen_parts
from lpjmm._result.centrality import Centrality
from lpjmm._result.diagnostics import Diagnostics, diagnose, with_answers
from lpjmm._result.layer_differences import layer_differences
from lpjmm._result.overall import Overall, overall
from lpjmm._result.silent import silent_nodes
from lpjmm._result.waic import Waic, waic
from lpjmm._result.writing import Writing
from lpjmm._summaries.chunks import Chunk


class Fit(Writing):
    """The posterior of one model on one network, from `lpjmm.analyze`, `fit` or `load`.

    Attributes
    ----------
    network, settings
        What was fitted, and the arguments of `lpjmm.fit` with the seed that was used.
    seconds, versions
        The time that sampling took, and the versions of the software.
    """

    # The report builds on this class, so it hands it these.
    _display: ClassVar[Callable[["Fit"], str]]
    _methods: ClassVar[Callable[["Fit"], str]]

    def __repr__(self) -> str:
        draws = f"{self.settings.chains} chains of {self.settings.draws} draws"
        draws += ", quick and rough" * self.settings.quick
        return f"<Fit: {self._name} on {len(self.network.nodes)} nodes, {draws}>"

    def _repr_html_(self) -> str:
        return self._display()

    def methods(self) -> str:
        """A paragraph that describes this fit, then its references, and those again as BibTeX."""
        return self._methods()

    def summary(self) -> pd.DataFrame:
        """Means, 95% intervals and convergence figures of the identified quantities."""
        return self._marked(self._checks.table.drop(index="pairs_together", errors="ignore"))

    def diagnostics(self) -> Diagnostics:
        """Whether the chains converged, and what to try if not."""
        return self._diagnostics

    def effects(self) -> pd.DataFrame:
        """A row a layer and term: what it does to the probability of a tie, other things equal.

        Every pair is set to the value ``from`` and then to ``to``. The mean probabilities are
        ``probability_from`` and ``probability_to``, and ``change`` is their difference. It and the
        ``coefficient`` have 95% intervals. The values are in your units, and depend on ``kind``:

        ===========  =====================================================================
        number       Two nodes' difference: 0, and a round number near the standard deviation
        category     0 if two nodes differ, and 1 if they agree
        pairs        The pair's own value: its median, and a round step more
        sender       The sender's own value: its median, and a round step more. For a
                     category, 0 is the level ``reference`` and 1 the one that the term names
        receiver     The same for the receiver
        activity     The same for one of the two nodes, in an undirected layer
        persistence  0 without a tie in the wave before, and 1 with it
        reciprocity  0 without the tie back, and 1 with it
        ===========  =====================================================================

        The positions are among the things held equal. Where a column follows the map, its effect
        cannot be told from the map's: use `associations`.
        """
        return self._marked(self._effects.copy())

    def associations(self, columns: Any = None) -> pd.DataFrame:
        """How ties go with node columns overall, each adjusted for the others. See `effects`.

        It is a probit regression of the observed ties on each column's similarity and main
        effects, with intervals that allow for pairs sharing nodes. It ignores the map, so it needs
        no refit, and is the same whether or not a column was in the model.

        Parameters
        ----------
        columns
            As ``covariates`` in `lpjmm.analyze`; the attribute may be named too. By default the
            fit's attribute and covariates, or if it has none, the whole node table. Nodes that
            lack a value are left out, with a warning.
        """
        return associations(self.network, asked_columns(columns, self._posterior.terms, Notes()))

    def compare_layers(self, first: int | str, second: int | str) -> pd.DataFrame:
        """A row a term: its coefficient in the ``first`` layer and the ``second``, and the
        ``difference``, first less second, with its 95% interval. Layers are names, or indices."""
        return self._marked(layer_differences(self._posterior, first, second))

    def centrality(self, layer: int | str | None = None) -> pd.DataFrame:
        """A row a node, in one layer or over all positive ones.

        ==========  ====================================================================
        activity    How readily it sends ties, beyond its position, on the probit scale
        popularity  The same for receiving them. Without direction the two are equal
        brokerage   The chance that two of its ties lead into different communities
        ==========  ====================================================================

        Each has a 95% interval in ``_q2.5`` and ``_q97.5``, and a ``_rank`` from 1, the highest,
        with an interval too. A measure that the fit lacks is NaN, and a warning says why.
        """
        found = self._centrality
        if layer is not None:
            found = self._central_in([layer_index(self.network, layer)])
        for lack in found.lacks:
            warn(lack, UserWarning)
        return self._marked(pd.DataFrame(found.table(), self._by_node()))

    def edge_probabilities(self) -> Floats:
        """The probability of each tie as an (L, N, N) array, missing pairs included.

        With reciprocity it takes into account the tie back, if that was observed. It is 0 for an
        impossible pair.
        """
        if self._unseen:
            warn(str(self._unseen), InputWarning)
        return self._edge_probabilities.copy()

    def missing_ties(self, top: int | None = None, *, include_zeros: bool = False) -> pd.DataFrame:
        """The missing pairs, most likely tie first: layer, source, target, probability, status.

        With `include_zeros`, pairs recorded as non-ties are ranked too, to find ties that may
        have gone unreported. Where no pair at all was observed between two parts of the network,
        it warns, and the column ``between_unseen_parts`` marks their pairs.
        """
        table = predictions.missing_ties(
            self.network, lambda: self._edge_probabilities, self._unseen, top, include_zeros
        )
        if self._unseen and table["between_unseen_parts"].any():
            warn(str(self._unseen), InputWarning)
        return table

    def attributes(self) -> pd.DataFrame:
        """Each node's attribute: mean, sd, q2.5, q97.5, and whether it was ``missing``.

        A missing value has its posterior predictive distribution, a known one no spread.
        """
        return self._marked(predictions.attributes(self._posterior, self._by_node()))

    def waic(self) -> Waic:
        """WAIC on the observed pairs, each counted once. See also `lpjmm.compare`.

        It warns if it is unreliable, or if the fit counted pairs twice.
        """
        score = waic(self._posterior)
        for problem in score.problems:
            warn(problem, UserWarning)
        return score

    def to_arviz(self, *, log_likelihood: bool = False, posterior_predictive: bool = False) -> Any:
        """All draws on the paper's scale: an InferenceData, or under ArviZ 1.x a DataTree.

        R-hat on z, mu, omega, kappa2 and group means nothing, since their labels are arbitrary.

        Parameters
        ----------
        log_likelihood, posterior_predictive
            Add these groups, for ``az.loo``, ``az.compare`` and the predictive plots. They and
            ``observed_data`` then hold ``tie`` for each observed pair, and ``constant_data`` has
            the matrices and each pair's names. Draws are thinned, with a warning, if a group
            would pass 60 million numbers.
        """
        wanted = log_likelihood, posterior_predictive
        return arviz_bridge.container(pointwise.datasets(self._posterior, self._seed, *wanted))

    def to_igraph(self, layer: int | str | None = None) -> Any:
        """The observed ties as an igraph graph, of all layers or of one.

        Vertices have ``name``, ``community``, ``certainty``, ``x``, ``y`` and the node table's
        columns; edges have ``layer`` and any ``weight``. If some layer is directed, so is the
        graph, and an undirected tie is an edge each way.
        """
        return exports.to_igraph(self._graph_tables(layer))

    def to_networkx(self, layer: int | str | None = None) -> Any:
        """As `to_igraph`. Several layers make a multigraph, with each edge's layer as its key."""
        return exports.to_networkx(self._graph_tables(layer))

    @cached_property
    def _checks(self) -> Diagnostics:
        return diagnose(self._posterior)

    @cached_property
    def _diagnostics(self) -> Diagnostics:
        report = self._checks
        if not report.ok and self.settings.chains > 1:
            report = with_answers(report, self._answers, self.settings.quick)
        return replace(report, remarks=(*report.remarks, *self._caveats))

    @cached_property
    def _answers(self) -> pd.DataFrame:
        finders = [self._finder(self._shows_adjusted)]
        if self.settings.has_own_maps:
            finders = [self._finder(True, layer) for layer in range(len(self.network.layers))]
        return compare_chains(self._posterior, self._checks.table, finders)

    def _marked(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(rough=True) if self.settings.quick else table

    @cached_property
    def _caveats(self) -> list[str]:
        found = (*self._silent, counted_twice(self._posterior.terms), self._unseen)
        return [*map(str, filter(None, (self._disagreement, *found)))]

    @cached_property
    def _disagreement(self) -> str | None:
        return disagreement.disagreement(self._posterior)

    @cached_property
    def _centrality(self) -> Centrality:
        return self._central_in([*positive_layers(self.network)])

    def _central_in(self, layers: list[int]) -> Centrality:
        own = self._by_layer() if self.settings.has_own_maps else ()
        return Centrality(self._posterior, self._communities, layers, own)

    @cached_property
    def _silent(self) -> list[str]:
        return silent_nodes(self.network)

    @cached_property
    def _overall(self) -> Overall:
        return overall(self._posterior, self._communities.placed)

    @cached_property
    def _effects(self) -> pd.DataFrame:
        return effects.effects(self._posterior, self._seed)

    @cached_property
    def _unseen(self) -> UnseenParts | None:
        return unseen_parts(self.network)

    @cached_property
    def _edge_probabilities(self) -> Floats:
        return pairwise.edge_probabilities(self._posterior)

    def _graph_tables(self, layer: int | str | None = None) -> exports.GraphTables:
        members = self.membership("communities")
        return exports.graph_tables(self.network, members, self.positions(), layer)

    def _count_networks(self) -> int:
        return len(self._posterior.picks())

    def _probability_draws(self, chunk: Chunk, numbers: Ints) -> Iterator[tuple[Floats, Floats]]:
        draws = pairwise.predictors(self._posterior, chunk, self._posterior.picks()[numbers])
        return ((ndtr(eta), reciprocities) for eta, reciprocities in draws)


def load(path: str | os.PathLike[str]) -> Fit:
    """Open a file written by `Fit.save`. Stan is not needed."""
    fit = Fit(*contents.unpack(*storage.read(path)))
    fit._source = Path(path).absolute()
    return fit
