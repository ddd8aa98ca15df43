"""The sentences that the report and the terminal give: the claims, and how far to trust them."""

from collections.abc import Iterator

from lpjmm._base.advice import option
from lpjmm._claims.claims import claims_of
from lpjmm._claims.columns import distinctions
from lpjmm._claims.communities import communities
from lpjmm._claims.effects import effects
from lpjmm._claims.layers import layers
from lpjmm._claims.nodes import standing_out
from lpjmm._claims.wording import name_of
from lpjmm._findings.effects.associations import marks_parts
from lpjmm._findings.findings import Findings
from lpjmm._findings.sites.study import Study
from lpjmm._observed.observed import observed
from lpjmm._report.text.communities import details, headline, without_distinctions
from lpjmm._report.text.misses import checks_of
from lpjmm._report.text.outcomes import with_outcomes
from lpjmm._report.text.study import study_verdict
from lpjmm._report.text.trust import advice, trust, trust_in_brief
from lpjmm._report.text.verdict_parts import EFFECTS, LEADING, Verdict, at_most, sentences_of


def verdict_of(fit: Findings, *, with_checks: bool = True) -> Verdict:
    of_ties = (
        study_verdict(fit, with_checks) if isinstance(fit, Study) else _of_one(fit, with_checks)
    )
    return with_outcomes(of_ties, fit)


def _of_one(fit: Findings, with_checks: bool) -> Verdict:
    checks = checks_of(fit) if with_checks else None
    described = "What sets them apart" if fit.shown.count > 1 else "What ties follow"
    of_communities, of_layers, of_columns, of_effects = (
        claims_of(fit, family) for family in (communities, layers, distinctions, effects)
    )
    answers = {
        "Communities": [*sentences_of(of_communities), *details(fit, with_checks)],
        "Waves" if fit.settings.waves else "Layers": sentences_of(of_layers),
        described: sentences_of(of_columns) or [*without_distinctions(fit)],
        "Who stands out": sentences_of(claims_of(fit, standing_out)) if with_checks else [],
        EFFECTS: [*_effects(fit, sentences_of(of_effects))],
        "Trust": [*trust(fit, checks)],
        "Next": [*advice(fit, checks)],
    }
    # The first finding of each family, and then effects of other kinds or columns.
    found = [[one for one in own if one.direction] for own in (of_layers, of_columns, of_effects)]
    topics = {(one.kind, one.subject): one for one in reversed(found[-1])}
    further = (one for one in found[-1] if topics[one.kind, one.subject] is one)
    lead = sentences_of([*of_communities, *(own[0] for own in found if own), *further])
    lead = [*lead[:LEADING], trust_in_brief(fit, checks)]
    return Verdict(
        headline(fit), lead, {question: text for question, text in answers.items() if text}
    )


def _effects(fit: Findings, sentences: list[str]) -> Iterator[str]:
    overall, parts = fit.overall, observed(fit.network).parts
    yield from at_most(sentences)
    marking = [column.name for column in overall.columns if marks_parts(column, parts)]
    if parts.any() and len(marking) < len(overall.columns):
        yield (
            f"Pairs are compared within a part, for {parts.max() + 1:,} sets of nodes that no tie "
            f"joins. If they are sites, such as classes, set the option {option('within')}."
        )
    for name in marking:
        yield (
            f"The column {name_of(name)} varies within no part, so its effect cannot be told from "
            "theirs."
        )
    for name in overall.following:
        if name not in (*overall.copies, *marking):
            yield (
                f"The column {name_of(name)} follows the map, so do not rely on its adjusted "
                "effect."
            )
    yield from overall.notes
