"""`Fit`: the questions that users ask."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from lpjmm._api.outcomes import Outcomes, with_outcomes
from lpjmm._api.writing import Writing
from lpjmm._base.errors import InputWarning
from lpjmm._base.labels import pair_places
from lpjmm._base.notes import warn
from lpjmm._base.types import Floats
from lpjmm._claims.claims import as_table, claims_of
from lpjmm._export import arviz_bridge, contents, graphs, storage
from lpjmm._findings.checks import pointwise
from lpjmm._findings.checks.diagnostics import Diagnostics
from lpjmm._findings.checks.waic import Waic, waic
from lpjmm._findings.effects.layer_differences import layer_differences
from lpjmm._findings.groups.mixture import CredibleBall
from lpjmm._findings.sites.study import findings_of, require_study
from lpjmm._network.display import panel
from lpjmm._summaries.thinning import LARGE


class Fit(Writing):
    """The posterior of one model on one network, from `lpjmm.analyze`, `fit` or `load`.

    Attributes
    ----------
    network, settings
        What was fitted, and the arguments of `lpjmm.fit` with the seed that was used.
    seconds, versions
        The time that sampling took, and the versions of the software.
    """

    def __repr__(self) -> str:
        draws = f"{self.settings.chains} chains of {self.settings.draws} draws"
        draws += ", quick and rough" * self.settings.quick
        return f"<Fit: {self._findings._name} on {len(self.network.nodes)} nodes, {draws}>"

    def _repr_html_(self) -> str:
        """The verdict without the checks of fit, which would keep a notebook waiting."""
        from lpjmm._report.text.verdict import verdict_of

        found, closing = (
            self._findings,
            f"{repr(self)[1:-1]}. fit.report(path) writes the full report.",
        )
        if len(self.network.nodes) > LARGE and not {"adjusted", "parts"} & vars(found).keys():
            return panel(f"The chains {'' if found.checks.ok else 'have not '}converged", [closing])
        verdict = verdict_of(found, with_checks=False)
        return panel(verdict.headline, [*str(verdict).split("\n"), closing])

    def claims(self) -> pd.DataFrame:
        """A row for each thing that the verdict says of the network.

        It has the claim's ``kind``, ``layer`` and ``subject``; its ``direction``, which is 1 or -1,
        or 0 where nothing was found; its ``size``; its ``sentence``; and as ``evidence``, the check
        that it passed in the observed ties. docs/reference/claims.md explains each kind.
        """
        return as_table(claims_of(self._findings))

    def communities(
        self, count: int | None = None, adjusted: bool = True, layer: int | str | None = None
    ) -> pd.Series:
        """Each node's community, numbered from 1 by size, or 0 for a node with no observed tie.

        With sites, all this holds in each site, and the numbers run on from one to the next.

        All others get 1 if there is no evidence of communities. `structure` says whether they are
        separate groups, and ``membership("communities")`` how sure each node is.

        It uses igraph, and leaves igraph's random generator at its default, Python's `random`. If
        you gave igraph another with ``set_random_number_generator``, set it again afterwards.

        Parameters
        ----------
        count
            Exactly this many, for a coarser or finer view. The report lists the counts that the
            data support.
        adjusted
            By default communities are the structure that the attribute and the covariates leave
            unexplained. False leaves those in.
        layer
            With ``layer_maps`` or ``waves``: that layer's own communities. One that is like a
            community of an earlier layer has its number. A node with no tie in it gets 0.
        """
        return self._findings.communities(count, adjusted, layer)

    def changes(self) -> pd.DataFrame:
        """Who moved: a row for each ``node`` and pair of waves, the ``earlier`` and the ``later``.

        ``from`` and ``to`` are its communities in the two, as in ``communities(layer=)``, and
        ``probability`` is the chance that it moved. That is low unless its own ties changed sides,
        and NaN if it has no tie in one. To go with one's community into a merger is no move.
        """
        return self._findings.changes()

    def structure(self) -> str:
        """Whether the communities are "groups", some of which clear gaps set apart; regions of a
        "continuum", which run into each other; "unclear", if the ties show neither; or "none",
        since there is only one."""
        return self._findings.structure()

    def community_count(self) -> pd.Series:
        """How the evidence is shared among the numbers of communities.

        1 less the share of one community is the evidence that there are any. It is divided among
        the other numbers by how often the model's draws give each. That shows how stable a number
        is, and not how likely it is to be the true one.
        """
        return self._findings.community_count()

    def profile(
        self, count: int | None = None, adjusted: bool = True, layer: int | str | None = None
    ) -> pd.DataFrame:
        """A row a community: its ``size``, its members' mean ``certainty``, and what it is like.

        ``density_within[layer]`` and ``density_between[layer]`` are the shares of observed pairs
        that are tied, among its members and between them and the rest. The node table's columns
        follow, most distinctive first: a number's mean, or a category's commonest value with that
        value's ``share[column]``. Nodes that are not placed do not count. The arguments are those
        of `communities`.
        """
        return self._findings.profile(count, adjusted, layer)

    def clusters(self, method: str = "maxpear", *, draws: slice | None = None) -> pd.Series:
        """The mixture's groups, numbered from 1 by size. See also `communities`.

        Parameters
        ----------
        method
            "maxpear", "minbinder" and "greedy_epl" are the paper's estimators. "refined" searches
            harder than the last for the same loss, varies less between runs, and keeps to the
            limit on groups.
        draws
            Use only this slice of the draws, which are numbered chain after chain.
        """
        return self._findings.clusters(method, draws=draws)

    def similarity(self) -> pd.DataFrame:
        """The probability that each pair of nodes is in one group."""
        return self._findings.similarity()

    def membership(
        self,
        method: str | None = None,
        *,
        count: int | None = None,
        adjusted: bool = True,
        layer: int | str | None = None,
    ) -> pd.DataFrame:
        """Each node's most probable ``group``, its ``certainty``, and every group's probability.

        `method` is "communities", or one of those of `clusters`. With the latter, a doubtful node's
        most probable group may differ from the one that `clusters` gives it. By default it is
        "communities", but "maxpear" for a fit of `lpjmm.fit` with no argument of `communities`.

        A certainty holds at one level: it says nothing of coarser or finer communities. A node that
        is not placed has group 0 and no certainty. Above 5,000 nodes, the groups' probabilities are
        left out if they would be over 2.5 million numbers.
        """
        return self._findings.membership(method, count=count, adjusted=adjusted, layer=layer)

    def credible_ball(self, level: float = 0.95) -> CredibleBall:
        """How far the posterior's partitions reach from the refined estimate."""
        return self._findings.credible_ball(level)

    def positions(self, reference: Any = None, *, layer: int | str | None = None) -> pd.DataFrame:
        """The mean positions after Procrustes alignment, for display.

        `reference` is a (nodes, dims) array or DataFrame to align to; by default the draws' own
        common shape. `layer` gives that layer's own map, as in `communities`.
        """
        return self._findings.positions(reference, layer=layer)

    def summary(self) -> pd.DataFrame:
        """Means, 95% intervals and convergence figures of the identified quantities."""
        return self._findings.summary()

    def diagnostics(self) -> Diagnostics:
        """Whether the chains converged, and what to try if not."""
        return self._findings.diagnostics()

    def effects(self, by_site: bool = False) -> pd.DataFrame:
        """A row a layer and term: its adjusted effect on the probability of a tie.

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

        With sites, each row is the mean over sites, and `by_site` gives each site's own, which
        borrow from the rest. A site's column has rows of the kinds ``site density`` and ``site
        similarity``, which have a coefficient only.
        """
        return require_study(self._findings).site_effects() if by_site else self._findings.effects()

    def sites(self) -> pd.DataFrame:
        """A row a site: its ``nodes``, ``ties``, ``density``, ``structure``, number of
        ``communities`` and the ``evidence`` for any, and the covariates that describe it."""
        return require_study(self._findings).sites()

    def variation(self) -> pd.DataFrame:
        """A row a layer and term: the standard deviation ``sd`` of its coefficient between sites,
        beyond what their columns explain, with a 95% interval; and whether it clearly ``varies``.
        If it does not, the interval starts at 0."""
        return require_study(self._findings).variation()

    def associations(self, columns: Any = None, by_site: bool = False) -> pd.DataFrame:
        """How ties go with node columns overall, each adjusted for the others. See `effects`.

        They come from probit regressions of the observed ties, with intervals that allow for pairs
        sharing nodes. They ignore the map, so they need no refit, and are the same whether or not
        a column was in the model. Rows of the kind ``weight`` ask whether similar nodes have the
        stronger ties. Where ``weight_above`` is given, only such weights count as a tie.

        Parameters
        ----------
        columns
            As ``covariates`` in `lpjmm.analyze`; the attribute may be named too. By default the
            fit's attribute and covariates, or if it has none, the whole node table. Nodes that
            lack a value are left out, with a warning.
        by_site
            Each site's own, from its ties alone, in place of their mean.
        """
        if by_site:
            return require_study(self._findings).associations(columns, by_site=True)
        return self._findings.associations(columns)

    def compare_layers(self, first: int | str, second: int | str) -> pd.DataFrame:
        """A row a term: its overall association in the ``first`` layer and the ``second``, and the
        ``difference``, first less second, with its 95% interval. Layers are names, or indices."""
        return layer_differences(self.network, self._findings.compared, first, second)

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
        return self._findings.centrality(layer)

    def edge_probabilities(self, pairs: Any = None) -> Floats:
        """The probability of each tie as an (L, N, N) array, missing pairs included.

        With reciprocity it takes into account the tie back, if that was observed. It is 0 for an
        impossible pair.

        Above 5,000 nodes, give `pairs`: a list of (source, target) ids, or a table of two such
        columns. The answer is then an (L, pairs) array.
        """
        if self._findings.unseen:
            warn(str(self._findings.unseen), InputWarning)
        if pairs is not None:
            return self._findings.pair_probabilities(pair_places(pairs, self.network.nodes))
        return self._findings.probabilities.copy()

    def missing_ties(self, top: int | None = None, *, include_zeros: bool = False) -> pd.DataFrame:
        """The missing pairs, most likely tie first: layer, source, target, probability, status.

        With `include_zeros`, pairs recorded as non-ties are ranked too, to find ties that may
        have gone unreported. Where no pair at all was observed between two parts of the network,
        it warns, and the column ``between_unseen_parts`` marks their pairs.

        Above 5,000 nodes, more than two million pairs cannot all be ranked. Give `top`, and the
        likeliest are sought among those that lie near each other in the draws.
        """
        return self._findings.missing_ties(top, include_zeros=include_zeros)

    def attributes(self) -> pd.DataFrame:
        """Each node's attribute: mean, sd, q2.5, q97.5, and whether it was ``missing``.

        A missing value has its posterior predictive distribution, a known one no spread.
        """
        return self._findings.attributes()

    def outcomes(
        self,
        outcomes: Any = None,
        predictors: Any = None,
        kinds: Mapping[str, str] | None = None,
        *,
        literal: Any = (),
        seed: int | None = None,
        cores: int | None = None,
        progress: bool = True,
    ) -> Outcomes:
        """Model columns of the node table given this fit, which stays as it is.

        It fills their gaps and, with waves, asks whether peers influence each other and whether
        like chooses like. With no argument, it gives the outcomes that were saved with this fit.

        Parameters
        ----------
        outcomes
            Names of columns; or a dict from a name to a column, or to a list with a column for each
            wave and None where it was not asked. Values for each node may stand in for a column.
        predictors
            Other columns, as ``covariates`` in `lpjmm.analyze`. One that changes by wave enters
            with its earlier value.
        kinds
            For an outcome, "number", "positive", "binary" or "ordered"; for a predictor, "number"
            or "category". By default they follow from the values, and the notes say how.
        literal
            Values such as 99 that look like codes for "no answer", and are none.
        seed, cores
            By default the fit's seed, and all cores.
        """
        if outcomes is None and predictors is None and kinds is None and self._findings.outcomes:
            return Outcomes(self._findings)
        asked = {"outcomes": outcomes, "predictors": predictors, "kinds": kinds, "literal": literal}
        return Outcomes(with_outcomes(self._findings, asked, seed, cores, progress))

    def waic(self) -> Waic:
        """WAIC on the observed pairs, each counted once. See also `lpjmm.compare`.

        It warns if it is unreliable, or if the fit counted pairs twice.
        """
        score = waic(self._findings.posterior)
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
        return arviz_bridge.container(
            pointwise.datasets(self._findings.posterior, self._findings._seed, *wanted)
        )

    def to_igraph(self, layer: int | str | None = None) -> Any:
        """The observed ties as an igraph graph, of all layers or of one.

        Vertices have ``name``, ``community``, ``certainty``, ``x``, ``y`` and the node table's
        columns; edges have ``layer`` and any ``weight``. If some layer is directed, so is the
        graph, and an undirected tie is an edge each way.
        """
        return graphs.to_igraph(self._findings.graph_tables(layer))

    def to_networkx(self, layer: int | str | None = None) -> Any:
        """As `to_igraph`. Several layers make a multigraph, with each edge's layer as its key."""
        return graphs.to_networkx(self._findings.graph_tables(layer))

    def goodness_of_fit(self, groups: Any = None, *, complete: bool = False) -> pd.DataFrame:
        """Compare statistics of each layer with those of up to 1,000 predicted networks.

        ================  ====================================================================
        density           The share of pairs that are tied
        transitivity      The share of paths of two ties that are closed, ignoring direction
        assortativity     How far ties stay within `groups`. It is not by the attribute
        degree_sd         The spread of the nodes' numbers of ties, in and out together
        reciprocity       In a directed layer, the share of ties that are returned
        out_degree_sd     In a directed layer, the spread of the numbers of ties sent
        in_degree_sd      The same for ties received
        shared_partners   The mean number of partners that two tied nodes have in common
        path_length       The mean length of the shortest paths that exist; above 150 nodes,
                          of those from 24 random nodes
        ================  ====================================================================

        Two modes have no triangles. They get ``closure``, the share of paths of three ties that a
        fourth closes, and ``first_degree_sd`` and ``second_degree_sd`` for the two sides.

        Parameters
        ----------
        groups
            The labels that assortativity refers to, or the name of a node-table column. By
            default the communities of `lpjmm.analyze`, and the clusters of other fits.
        complete
            By default the predicted networks lack the pairs that the data lack, so that like is
            compared with like. If True they have every possible pair.

        Returns
        -------
        DataFrame
            By layer and statistic: observed, mean, sd, q2.5, q97.5 and mcse. Networks in which a
            statistic is undefined, as transitivity is without a path of two ties, do not count.
        """
        return self._findings.goodness_of_fit(groups, complete=complete)


def load(path: str | os.PathLike[str]) -> Fit:
    """Open a file written by `Fit.save`. Stan is not needed."""
    return Fit(findings_of(*contents.unpack(*storage.read(path))), Path(path).absolute())
