"""A methods paragraph on a fit's outcomes, with their assumptions."""

from collections.abc import Iterator

from lpjmm._base.version import __version__
from lpjmm._claims.wording import listed, name_of
from lpjmm._findings.checks.outcomes import outcome_diagnostics
from lpjmm._findings.findings import Findings
from lpjmm._outcomes.regression import OWN_SHARE
from lpjmm._outcomes.waves import COARSE, FINE
from lpjmm._report.paper import references
from lpjmm._report.paper.methods import Paragraph

_MODELS = {
    "number": "normal",
    "positive": "log-normal",
    "binary": "probit",
    "ordered": "ordered probit",
}


class OutcomeMethods(Paragraph):
    def __init__(self, fit: Findings) -> None:
        assert fit.outcomes is not None
        self._fit, self._found, self._about = fit, fit.outcomes, fit.outcomes.table("outcomes")
        super().__init__(self._outcomes, self._over_waves, self._over_the_map, self._sampling)

    def _outcomes(self) -> Iterator[str]:
        kinds = (f"{name_of(name)} ({_MODELS[kind]})" for name, kind in self._about["kind"].items())
        yield (
            f"With lpjmm {__version__}, we modelled {listed(kinds)} given the network. These "
            "models did not feed back into the fit of the ties."
        )
        if predictors := self._found.predictors:
            yield f"The predictors were {listed(map(name_of, predictors))}."
        if self._fit.settings.by_site:
            yield "Each site had its own map, and a random intercept."
        if len(once := self._about.index[~self._about["has_waves"]]):
            yield (
                f"With one wave of {listed(map(name_of, once))}, influence could not be told from "
                "selection, and we estimated neither."
            )

    def _over_waves(self) -> Iterator[str]:
        if not len(changing := self._about[self._about["has_waves"]]):
            return
        sizes = (
            f"{name_of(name)}: {row['observations']:,} observations of {row['nodes']:,} nodes"
            for name, row in changing.iterrows()
        )
        yield (
            "We regressed each value on the node's own value a wave before, and on the unweighted "
            f"mean of those whom it named in that earlier wave ({listed(sizes)}). Nodes without "
            "a peer of known value had an intercept of their own."
        )
        yield (
            "Hidden traits that make partners alike can pass for influence "
            f"{self._cite(references.CONFOUNDING)}, and positions in the network can stand in for "
            f"them {self._cite(references.LATENT_LOCATIONS)}. So we adjusted for the leading "
            "eigenvectors of the normalised ties, in the way of fixed effects "
            f"{self._cite(references.MUNDLAK)}. There was one for every {COARSE} nodes, or for "
            f"every {FINE} if the earlier values followed finer ones too. Only ties up to the "
            "earlier wave entered them, since an outcome may cause later ones."
        )
        yield (
            "To read the peers' coefficient as influence, one must assume that every trait that "
            "shapes both the ties and the outcome is captured by these positions, the node's "
            "earlier value or the predictors; that no other cause is shared by partners in "
            "particular; that influence acts from one wave to the next; and that values are "
            "measured with little error, and missing at random. The data cannot confirm this, so "
            "the results can only be consistent with influence."
        )
        yield (
            "For selection, we fitted a probit regression of each later tie on the pair's earlier "
            "likeness, adjusted for their earlier ties, shared partners, degrees, own values, "
            "nearness in those positions and likeness in the predictors. Its intervals come from a "
            "jackknife over nodes. In large networks, pairs were sampled and weighted."
        )

    def _over_the_map(self) -> Iterator[str]:
        yield (
            "Predictions, correlations and the effects on outcomes of one wave come from a joint "
            "model of all columns. It has a Gaussian process over the fitted map and correlated "
            "residuals. The process has an exponential covariance, averaged over posterior draws "
            "of the positions."
        )

    def _sampling(self) -> Iterator[str]:
        found, checks = self._found, outcome_diagnostics(self._fit)
        yield (
            "Standardised coefficients had Normal(0, 1) priors, or Normal(0, 4) on the probit "
            "scale. Spreads had half-normal priors, and correlation matrices LKJ priors."
        )
        if self._about["kind"].isin(["binary", "ordered"]).any():
            yield f"Each probit residual kept {OWN_SHARE:.0%} of its variance to itself."
        yield (
            f"We kept {found.chains} chains of {found.draws} draws from Stan "
            f"{self._cite(references.STAN)}, with seed {found.seed}. They "
            f"{'converged' if checks.ok else 'did not converge'}: R-hat "
            f"{self._cite(references.R_HAT)} was at most {checks.max_r_hat:.3f}, and the bulk "
            f"effective sample size at least {checks.min_ess_bulk:.0f}."
        )
