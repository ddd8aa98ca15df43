"""Whether the outcomes' chains converged."""

from lpjmm._base.labels import some
from lpjmm._findings.checks.diagnostics import DIVERGENT_SHARE, Diagnostics, failing
from lpjmm._findings.findings import Findings


def outcome_diagnostics(fit: Findings) -> Diagnostics:
    found = fit.outcomes
    assert found is not None
    table, problems, remarks = found.table("convergence"), [], []
    advice = "Try fewer outcomes or predictors at a time, or merge an answer's rare levels."
    if unsteady := failing(table, found.chains):
        problems.append(
            f"The outcomes' chains disagree on {some(unsteady)}, or have too few effective draws. "
            f"{advice}"
        )
    if found.divergences > DIVERGENT_SHARE * found.chains * found.draws:
        problems.append(
            f"{found.divergences} of the outcomes' {found.chains * found.draws} draws diverged, so "
            f"part of the posterior may be missed. {advice}"
        )
    if not fit.checks.ok:
        remarks.append(
            "The map has not converged. That bears on predictions, correlations and outcomes that "
            "were measured once, but not on influence or selection."
        )
    worst = float(table["r_hat"].max()), float(table["ess_bulk"].min())
    return Diagnostics(
        not problems, (*problems,), (*remarks,), *worst, found.divergences, (), table
    )
