"""The verdict on a fit by site."""

from collections.abc import Iterator

from lpjmm._base.advice import option
from lpjmm._claims.claims import claims_of
from lpjmm._claims.sites.differences import site_columns, unusual_sites, variation
from lpjmm._claims.sites.means import communities_in_sites, mean_effects
from lpjmm._claims.wording import counted, first_names, listed, name_of, percent
from lpjmm._findings.sites.study import Study
from lpjmm._report.text.misses import checks_of
from lpjmm._report.text.trust import trust, trust_in_brief
from lpjmm._report.text.verdict_parts import EFFECTS, LEADING, Verdict, at_most, sentences_of


def study_verdict(fit: Study, with_checks: bool) -> Verdict:
    checks = checks_of(fit) if with_checks else None
    families = mean_effects, site_columns, variation, unusual_sites, communities_in_sites
    claims = [claims_of(fit, family) for family in families]
    effects, explained, spreads, unusual, clustering = map(sentences_of, claims)
    answers = {
        "Sites": [*_sites(fit)],
        EFFECTS: [*at_most(effects)],
        "How sites differ": [*at_most([*explained, *spreads])],
        "Unusual sites": [*at_most(unusual)],
        "Communities": clustering,
        "Trust": [*trust(fit, checks)],
        "Next": [*_advice(fit)],
    }
    found = [[one for one in own if one.direction] for own in claims]
    lead = sentences_of([*(own[0] for own in found if own), *found[0]]) or clustering
    headline = f"{len(fit.network.nodes):,} nodes in {len(fit.posterior.terms.sites):,} sites"
    return Verdict(
        headline,
        [*lead[:LEADING], trust_in_brief(fit, checks)],
        {question: text for question, text in answers.items() if text},
    )


def _sites(fit: Study) -> Iterator[str]:
    table, network = fit.sites(), fit.network
    low, high = table["nodes"].min(), table["nodes"].max()
    yield (
        f"There are {len(table):,} sites of {f'{low:,} to ' * int(low < high)}{high:,} nodes, in "
        f"which {percent(table['density'].min())} to {percent(table['density'].max())} of the "
        "observed pairs are tied."
    )
    if len(idle := table.index[table["ties"] == 0]):
        yield f"There is no tie in {counted(len(idle), 'site')}: {listed(first_names(idle))}."
    for layer in network.layers if len(network.layers) > 1 else ():
        if len(unasked := table.index[table[f"density[{layer}]"].isna() & (table["ties"] > 0)]):
            yield f"Nothing was observed in {name_of(layer)} at {listed(first_names(unasked))}."
    if network._at_cap is not None:
        yield (
            f"{percent(network._at_cap.any(axis=0).mean())} of the nodes reached the cap on "
            "nominations. The model lets them have more ties, and the plain shares do not."
        )


def _advice(fit: Study) -> Iterator[str]:
    if fit.settings.quick:
        yield f"Before you publish, fit again without the option {option('quick')}."
    elif not fit.checks.ok:
        yield f"Allow a longer run with {option('max_minutes')}."
    if not fit.posterior.terms.columns:
        yield f"To see what ties go with, name columns in the option {option('covariates')}."
    elif claims_of(fit, unusual_sites):
        yield "Check the unusual sites' data, and see whether the means hold without them."
    elif fit.spreads["varies"].any() and not fit.posterior.terms.site_columns:
        yield (
            "To see what explains the differences, name columns of the sites, or size, in the "
            f"option {option('covariates')}."
        )
