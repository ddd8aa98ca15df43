"""The verdict's sentences on outcomes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from lpjmm._claims.claims import claims_of
from lpjmm._claims.outcomes import outcome_claims
from lpjmm._claims.wording import counted, first_names, listed, name_of
from lpjmm._findings.checks.outcomes import outcome_diagnostics
from lpjmm._findings.findings import Findings
from lpjmm._posterior.outcomes import Estimates
from lpjmm._report.text.verdict_parts import LEADING, OUTCOMES, Verdict, sentences_of


def with_outcomes(verdict: Verdict, fit: Findings) -> Verdict:
    """They come first, since whoever asks for an outcome has that question."""
    if fit.outcomes is None:
        return verdict
    claims = [
        one for one in claims_of(fit, outcome_claims) if one.direction or one.kind == "influence"
    ]
    lead = sentences_of(sorted(claims, key=lambda one: not one.direction))[: LEADING - 1]
    lead += verdict.lead[:-1][: LEADING - len(lead)]
    if not outcome_diagnostics(fit).ok:
        lead.append("The outcomes' chains have not converged, so their figures are provisional.")
    answers = {OUTCOMES: [*outcome_answers(fit)], **verdict.answers}
    return replace(verdict, lead=[*lead, verdict.lead[-1]], answers=answers)


def outcome_answers(fit: Findings) -> Iterator[str]:
    found = fit.outcomes
    assert found is not None
    yield from sentences_of(claims_of(fit, outcome_claims))
    if gaps := int(np.isnan(found.predicted[..., 0]).sum()):
        yield f"The predictions fill {counted(gaps, 'gap')}."
    if len(missed := misses(found)):
        names = [f"the {statistic} of {name_of(column)}" for column, statistic in missed.index]
        yield (
            f"The model behind the predictions misses {len(missed)} of {len(found.rows['check'])} "
            f"checks: {listed(first_names(names, 3))}."
        )
    yield from outcome_diagnostics(fit).problems


def misses(found: Estimates) -> pd.DataFrame:
    table = found.table("check")
    return table[~table["observed"].between(table["q2.5"] - 1e-9, table["q97.5"] + 1e-9)]
