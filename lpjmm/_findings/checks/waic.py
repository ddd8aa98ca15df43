"""The widely applicable information criterion (WAIC), and when not to trust it."""

from dataclasses import dataclass, field

import numpy as np

from lpjmm._base.types import Floats
from lpjmm._findings.checks.caveats import counted_twice
from lpjmm._posterior import pairwise
from lpjmm._posterior.draws import Posterior
from lpjmm._summaries import pairs

_MOST_VARIANCE = 0.4  # of a pair's log-likelihood; the limit that ArviZ and R's loo use
_FEWEST_DRAWS = 100


@dataclass(frozen=True, eq=False)
class Waic:
    """WAIC on the observed pairs, on the deviance scale: lower is better.

    ``problems`` has a sentence for each reason to distrust it.
    """

    waic: float
    se: float
    p_waic: float
    pointwise: Floats = field(repr=False)
    problems: tuple[str, ...] = field(default=(), repr=False)


def waic(posterior: Posterior) -> Waic:
    picks = posterior.picks(max(len(posterior.picks()), _FEWEST_DRAWS))
    density, variance = pairwise.by_observed_pair(
        posterior, picks, lambda *chunk: pairs.pointwise_waic(pairs.log_likelihoods(*chunk))
    )
    pointwise, problems = -2 * (density - variance), []
    if unsteady := int((variance > _MOST_VARIANCE).sum()):
        problems.append(
            f"WAIC may be unreliable: for {unsteady:,} of {len(variance):,} pairs the "
            f"log-likelihood has a variance above {_MOST_VARIANCE}. Confirm a close comparison by "
            "predicting hidden pairs (Network.mask in Python)."
        )
    if twice := counted_twice(posterior.terms):
        problems.append(f"WAIC is too hopeful. {twice}")
    if posterior.terms.settings.quick:
        problems.append("This is a quick fit, so its WAIC is rough.")
    total, error = float(pointwise.sum()), sum_error(pointwise)
    return Waic(total, error, float(variance.sum()), pointwise, tuple(problems))


def sum_error(terms: Floats) -> float:
    """The standard error of a sum of independent terms."""
    return float(np.sqrt(len(terms) * terms.var(ddof=1)))
