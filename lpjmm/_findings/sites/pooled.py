"""The overall associations of a study: each site's own, and their mean. No fit is involved."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._findings.effects.associations import count_usable, require_few_terms, usable_pairs
from lpjmm._findings.effects.table import as_table
from lpjmm._findings.sites.designs import Design
from lpjmm._model.contrasts import Contrast
from lpjmm._model.covariates import Covariate
from lpjmm._model.main_effects import NodeFeature, node_features
from lpjmm._model.site_columns import site_design, site_features
from lpjmm._model.terms import Terms
from lpjmm._model.terms.sites import SPREAD_SCALE, site_contrast
from lpjmm._observed.sites import site_layers
from lpjmm._observed.ties import Ties
from lpjmm._summaries.meta_analysis import Pool, heterogeneity, pool
from lpjmm._summaries.site_regressions import regress_by_site

SIMILARITY = ("number", "category", "pairs")
_MOST_PAIRS, _FEWEST_IN_A_SITE = 200_000, 2000  # of the ties, and of the others
_NO_CHANCES = [np.nan] * 5


@dataclass(frozen=True, eq=False)
class Pooled:
    """One term in one layer. Arrays go by site, and a site that cannot tell has NaN. `estimates`
    are for each `unit`, and `shares` are those of tied pairs at high and at low values."""

    layer: str
    cut: float | None
    column: Covariate
    contrast: Contrast
    estimates: Floats
    variances: Floats
    shares: Floats
    design: Floats  # of the regression over sites
    unit: float = 1.0
    feature: NodeFeature | None = None  # of a main effect
    starts: dict[int, tuple[Floats, Floats]] = field(default_factory=dict)  # see `_binned`

    @cached_property
    def pool(self) -> Pool:
        return pool(self.estimates, self.variances, self.design, SPREAD_SCALE)

    @cached_property
    def figures(self) -> list[float]:
        return self._figures(self.pool.interval(), [*self.starts])

    @property
    def direction(self) -> int:
        return int(self.figures[1] > 0) - int(self.figures[2] < 0)

    @property
    def gaps(self) -> Floats:
        """By site, the plain difference in the shares."""
        return self.shares[:, 0] - self.shares[:, 1]

    @property
    def unevenness(self) -> tuple[float, float]:
        return heterogeneity(self.estimates, self.variances, self.design)

    def own_figures(self, site: int) -> list[float]:
        if site not in self.starts:
            return [np.nan] * 3 + _NO_CHANCES
        margin = ndtri(0.975) * self.variances[site] ** 0.5
        return self._figures(self.estimates[site] + np.array([0, -margin, margin]), [site])

    def _figures(self, interval: Floats, sites: list[int]) -> list[float]:
        slopes = interval / self.unit
        shifts = np.r_[0, slopes * (self.contrast.end - self.contrast.start)][:, None]
        chances = [ndtr(self.starts[s][0] + shifts) @ self.starts[s][1] for s in sites]
        before, *after = np.mean(chances, axis=0) if chances else _NO_CHANCES[:4]
        return [*slopes, before, after[0], *np.subtract(after, before)]


@dataclass(frozen=True, eq=False)
class Explained:
    """A site's column against some term: coefficient `place` of its regression over sites."""

    of: Pooled
    feature: NodeFeature
    place: int

    @property
    def contrast(self) -> Contrast:
        is_density = self.of.contrast.kind == "density"
        return site_contrast(self.feature, None if is_density else self.of.contrast.name)

    @cached_property
    def figures(self) -> list[float]:
        slopes = self.of.pool.interval(self.place) / self.of.unit / self.feature.column.unit
        return [*slopes, *_NO_CHANCES]


class Associations:
    """`columns` are of nodes or pairs, and `site_columns` have a value for each site."""

    def __init__(
        self, terms: Terms, columns: Sequence[Covariate], site_columns: Sequence[Covariate]
    ) -> None:
        self._terms, self.columns, self._features = terms, columns, site_features(site_columns)
        self._design = site_design(self._features, len(terms.sites))
        self._layers = [*site_layers(terms.network, terms.sites)]
        self._own = [[one.among(site.nodes) for one in columns] for site in terms.sites]
        require_few_terms(sum(3 + 2 * len(node_features(one)) for one in columns))

    @cached_property
    def of_columns(self) -> list[Pooled]:
        found: list[Pooled] = []
        for n, (ties, stronger) in enumerate(self._layers if self.columns else ()):
            found += self._regress(ties, n, Design.with_similarities)
            if any(map(node_features, self.columns)):
                found += self._regress(ties, n, Design.with_main_effects)
            if stronger:
                found += self._regress(stronger, n, lambda d, c: d.with_similarities(c, "weight"))
        return found

    @cached_property
    def of_other_ties(self) -> list[Pooled]:
        """The tie back, and the tie in the wave before."""
        found: list[Pooled] = []
        earlier = {later: first for first, later in self._terms.times.steps}
        for n, (ties, _) in enumerate(self._layers):
            if ties[0].directed:
                backs = [one.backs() for one in ties]
                found += self._beside("reciprocity", "reciprocity", ties, backs)
            if n in earlier:
                before = [(one.tied, one.seen) for one in self._layers[earlier[n]].ties]
                found += self._beside("earlier tie", "persistence", ties, before)
        return found

    @cached_property
    def densities(self) -> list[Pooled]:
        return [_density(ties, self._design) for ties, _ in self._layers]

    @cached_property
    def explained(self) -> list[Explained]:
        similar = [one for one in self.of_columns if one.contrast.kind in SIMILARITY]
        features = [*enumerate(self._features, 1)]
        return [Explained(one, f, n) for one in self.densities + similar for n, f in features]

    @cached_property
    def table(self) -> pd.DataFrame:
        rows = [(one.layer, one, one.cut) for one in self.of_columns]
        rows += [(one.of.layer, one, one.of.cut) for one in self.explained]  # type: ignore[misc]
        rows.sort(key=lambda row: self._terms.network.layers.index(row[0]))
        table = as_table([one.contrast.row(layer, one.figures) for layer, one, _ in rows])
        return _with_cuts(table, [cut for *_, cut in rows])

    def by_site(self) -> pd.DataFrame:
        cuts = [one.cut for one in self.of_columns]
        tables = {
            site.name: _with_cuts(
                as_table([p.contrast.row(p.layer, p.own_figures(n)) for p in self.of_columns]), cuts
            )
            for n, site in enumerate(self._terms.sites)
        }
        return pd.concat(tables, names=["site"])

    def used(self, layer: int) -> Iterator[Ints]:
        """For each site, the nodes, pairs and ties that count."""
        for ties, own in zip(self._layers[layer].ties, self._own, strict=True):
            yield count_usable(ties, [one.in_layer(layer) for one in own])

    def _regress(
        self, ties: list[Ties], layer: int, fill: Callable[[Design, list[Covariate]], Design]
    ) -> Iterator[Pooled]:
        designs = {}
        for site, (own, columns) in enumerate(zip(ties, self._own, strict=True)):
            columns = [one.in_layer(layer) for one in columns]
            if (design := self._pairs(own, usable_pairs(own, columns))).is_telling:
                designs[site] = fill(design, columns)
        return self._pooled(designs)

    def _beside(
        self, name: str, kind: str, ties: list[Ties], others: list[tuple[Bools, Bools]]
    ) -> Iterator[Pooled]:
        designs = {}
        for site, (own, (other, known)) in enumerate(zip(ties, others, strict=True)):
            if (design := self._pairs(own, own.once(own.seen & known))).is_telling:
                designs[site] = design.with_other_tie(name, kind, other)
        return self._pooled(designs)

    def _pairs(self, ties: Ties, cells: Bools) -> Design:
        return Design(ties, cells, max(_MOST_PAIRS // len(self._design), _FEWEST_IN_A_SITE))

    def _pooled(self, designs: dict[int, Design]) -> Iterator[Pooled]:
        if not designs:
            return
        pairs = [design.pairs() for design in designs.values()]
        fits, first = regress_by_site(pairs, SPREAD_SCALE), next(iter(designs.values()))
        count, sites = len(self._design), [*designs]
        for number, asked in enumerate(first.asked):
            estimates, variances = np.full(count, np.nan), np.full(count, np.inf)
            variances[sites] = fits.variances[:, asked.place]
            estimates[sites] = fits.estimates[:, asked.place]
            shares, starts = np.full((count, 2), np.nan), {}
            for row, (site, design) in enumerate(designs.items()):
                if np.isfinite(variances[site]):
                    own, slopes = design.asked[number], fits.shrunken[row]
                    eta = fits.intercepts[row] + pairs[row].design @ slopes
                    eta += sum(slopes[place] * gain for place, gain in own.to_start.items())
                    shares[site], starts[site] = design.shares(own), _binned(eta, design.weights)
            is_explained = asked.contrast.kind in SIMILARITY
            yield Pooled(
                *(first.ties.name, first.ties.cut, asked.column, asked.contrast),
                *(np.where(np.isfinite(variances), estimates, np.nan), variances, shares),
                self._design if is_explained else self._design[:, :1],
                *(asked.unit, asked.feature, starts),
            )


def difference(first: Pooled, second: Pooled) -> Pooled:
    """Site by site. The two rest on the same nodes, so the variances' sum errs on the wide side."""
    estimates, variances = first.estimates - second.estimates, first.variances + second.variances
    return replace(first, estimates=estimates, variances=variances, starts={})


def _binned(eta: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The predictors to two decimals, each with its share of the pairs."""
    values, places = np.unique(eta.round(2), return_inverse=True)
    return values, np.bincount(places, weights) / weights.sum()


def _density(ties: list[Ties], design: Floats) -> Pooled:
    """On the probit scale, with the variance of a jackknife over nodes."""
    shares, variances = np.full((len(ties), 2), [np.nan, 0.0]), np.full(len(ties), np.inf)
    estimates = np.full(len(ties), np.nan)
    for site, one in enumerate(ties):
        if pairs := one.once(one.seen).sum():
            shares[site, 0] = (count := one.once(one.tied).sum()) / pairs
            estimates[site] = ndtri(p := (count + 0.5) / (pairs + 1))
            excess = one.once(one.seen) * (one.tied - p)
            independent, by_node = (
                pairs * p * (1 - p),
                one.pairs.sums(excess, 0) + one.pairs.sums(excess, 1),
            )
            spread = max(by_node @ by_node - independent, independent) / pairs**2
            variances[site] = spread * 2 * np.pi * np.exp(estimates[site] ** 2)
    column, contrast = (
        Covariate("density", "pairs", estimates),
        Contrast("density", "density", 0, 1),
    )
    return Pooled(ties[0].name, ties[0].cut, column, contrast, estimates, variances, shares, design)


def _with_cuts(table: pd.DataFrame, cuts: list[float | None]) -> pd.DataFrame:
    values = np.array(cuts, float)
    return table if np.isnan(values).all() else table.assign(weight_above=values)
