"""A methods paragraph that is true of one fit by site."""

from collections.abc import Iterator

from lpjmm._base.version import __version__
from lpjmm._claims.wording import counted, in_words
from lpjmm._findings.findings import Findings
from lpjmm._findings.sites.study import Study
from lpjmm._model.terms.sites import SPREAD_SCALE
from lpjmm._report.paper import references
from lpjmm._report.paper.methods import Methods


class StudyMethods(Methods):
    _fit: Study

    def _data(self) -> Iterator[str]:
        yield from super()._data()
        sizes = [len(site.nodes) for site in self._terms.sites]
        span = " to ".join(f"{size:,}" for size in sorted({min(sizes), max(sizes)}))
        yield f"The nodes lay in {len(sizes):,} sites of {span}. No pair across sites counted."

    def _answers(self) -> Iterator[str]:
        fit = self._fit
        yield (
            "We report the coefficients' means over the population of sites, so their intervals "
            "allow for the spread between sites. Slopes rest on comparisons within sites alone."
        )
        if fit.too_few:
            yield fit.too_few
        yield (
            f"Each site's communities come from the rule of lpjmm {__version__}, which is not the "
            "paper's: posterior draws of the strength of each pair"
            f"{', with the effects of similarity taken out,' * bool(self._terms.columns)} are each "
            f"split by the Leiden algorithm {self._cite(references.LEIDEN)}, and each node goes "
            "where most draws put it."
        )
        if most := self._settings.most_communities:
            yield f"We allowed at most {in_words(most)} in a site."
        found = int((fit.sites()["communities"] > 1).sum())
        yield f"It gave several communities in {counted(found, 'site')}."
        if len(fit.pooled.table):
            yield (
                "Overall associations come from probit regressions of each site's observed ties, "
                "over the pairs with known values and with variances that allow for shared nodes. "
                f"A random-effects meta-analysis {self._cite(references.META_ANALYSIS)} pooled "
                f"them, with a half-normal prior of scale {SPREAD_SCALE:g} for their spread."
            )
        yield "We report a finding only if a check in the observed ties, without the model, agreed."


def methods_of(fit: Findings) -> Methods:
    return StudyMethods(fit) if isinstance(fit, Study) else Methods(fit)
