"""The sentences that the report and the terminal give: the claims, and how far to trust them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lpjmm._claims.claim import Claim
from lpjmm._claims.claims import claims_of
from lpjmm._claims.columns import distinctions
from lpjmm._claims.communities import communities
from lpjmm._claims.effects import effects
from lpjmm._claims.layers import layers
from lpjmm._claims.nodes import standing_out
from lpjmm._claims.wording import counted, name_of
from lpjmm._findings.effects.associations import marks_parts
from lpjmm._findings.findings import Findings
from lpjmm._observed.observed import observed
from lpjmm._report.text.communities import details, headline, without_distinctions
from lpjmm._report.text.misses import checks_of
from lpjmm._report.text.trust import advice, trust, trust_in_brief

EFFECTS = "Effects"  # the one answer that is a list
_LEADING, _MOST_EFFECTS = 4, 10


@dataclass(frozen=True)
class Verdict:
    """The `lead` opens the report, and `answers` has the sentences under each question."""

    headline: str
    lead: list[str]
    answers: dict[str, list[str]]

    def __str__(self) -> str:
        return "\n".join(
            "\n- ".join([f"{question}:", *text])
            if question == EFFECTS
            else f"{question}: {' '.join(text)}"
            for question, text in self.answers.items()
        )


def verdict_of(fit: Findings, *, with_checks: bool = True) -> Verdict:
    checks = checks_of(fit) if with_checks else None
    described = "What sets them apart" if fit.shown.count > 1 else "What ties follow"
    of_communities, of_layers, of_columns, of_effects = (
        claims_of(fit, family) for family in (communities, layers, distinctions, effects)
    )
    answers = {
        "Communities": [*_sentences(of_communities), *details(fit, with_checks)],
        "Waves" if fit.settings.waves else "Layers": _sentences(of_layers),
        described: _sentences(of_columns) or [*without_distinctions(fit)],
        "Who stands out": _sentences(claims_of(fit, standing_out)) if with_checks else [],
        EFFECTS: [*_effects(fit, _sentences(of_effects))],
        "Trust": [*trust(fit, checks)],
        "Next": [*advice(fit, checks)],
    }
    # The first finding of each family, and then effects of other kinds or columns.
    found = [[one for one in own if one.direction] for own in (of_layers, of_columns, of_effects)]
    topics = {(one.kind, one.subject): one for one in reversed(found[-1])}
    further = (one for one in found[-1] if topics[one.kind, one.subject] is one)
    lead = _sentences([*of_communities, *(own[0] for own in found if own), *further])
    lead = [*lead[:_LEADING], trust_in_brief(fit, checks)]
    return Verdict(
        headline(fit), lead, {question: text for question, text in answers.items() if text}
    )


def _sentences(claims: Iterable[Claim]) -> list[str]:
    return [*dict.fromkeys(claim.sentence for claim in claims)]


def _effects(fit: Findings, sentences: list[str]) -> Iterator[str]:
    overall, parts = fit.overall, observed(fit.network).parts
    yield from sentences[:_MOST_EFFECTS]
    if more := len(sentences[_MOST_EFFECTS:]):
        yield f"The table of claims has {counted(more, 'more sentence')}."
    marking = [column.name for column in overall.columns if marks_parts(column, parts)]
    if parts.any() and len(marking) < len(overall.columns):
        yield (
            f"No tie joins the network's {parts.max() + 1} parts, so pairs are compared within a "
            "part."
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
