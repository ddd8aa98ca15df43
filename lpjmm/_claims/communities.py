"""Whether the ties cluster, and whether into groups or a continuum."""

from collections.abc import Iterator

from lpjmm._claims.claim import Claim
from lpjmm._claims.layers import unlike_layers
from lpjmm._claims.structure import clustering, structure_claims
from lpjmm._claims.wording import listed, name_of, sizes_in_words
from lpjmm._findings.effects.table import direction
from lpjmm._findings.findings import Findings


def explaining(fit: Findings, factor: float = 1) -> list[str]:
    """The attribute and covariates whose similarity, in some layer, clearly changes a tie's
    probability by at least `factor`."""
    table = fit.overall.table.query("kind in ('number', 'category', 'pairs')")
    ends = table[["probability_from", "probability_to"]]
    strong = (direction(table) != 0) & (ends.max(axis=1) >= factor * ends.min(axis=1))
    return [*map(name_of, table.index[strong].unique("term"))]


def own_columns(fit: Findings) -> str:
    return listed(name_of(column.name) for column in fit.posterior.terms.columns)


def communities(fit: Findings) -> Iterator[Claim]:
    if unlike_layers(fit):  # no one split describes the network
        return
    names = explaining(fit) or ([] if fit.shows_adjusted else [own_columns(fit)])
    beyond = f" beyond what {listed(names)} explain{'s' * (len(names) == 1)}" if names else ""
    yield from structure_claims(fit, fit.adjusted, beyond)
    if not fit.shows_adjusted:
        sentence = (
            f"With {own_columns(fit)} left in, the ties fall into {fit.shown.count} clusters, of "
            f"{sizes_in_words(fit.shown.sizes)} nodes."
        )
        yield Claim(
            "clustering", "ties", 1, sentence, clustering(fit.finder(False)), fit.shown.evidence
        )
