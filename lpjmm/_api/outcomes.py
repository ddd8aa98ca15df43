"""`Outcomes`: what `Fit.outcomes` returns."""

import sys
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._api.writing import Writing
from lpjmm._base.checks import optional_seed, whole_number
from lpjmm._base.errors import ConvergenceWarning
from lpjmm._base.machine import available_cores
from lpjmm._base.notes import warn
from lpjmm._claims.claims import as_table, claims_of
from lpjmm._claims.outcomes import outcome_claims
from lpjmm._findings.checks.diagnostics import Diagnostics
from lpjmm._findings.checks.outcomes import outcome_diagnostics
from lpjmm._findings.findings import Findings
from lpjmm._network.display import panel
from lpjmm._posterior.outcomes import PROGRAM, Estimates
from lpjmm._privacy.disclosure import require_no_ids
from lpjmm._privacy.identifiers import Identifiers

_MAP_DRAWS = 100


class Outcomes(Writing):
    """Columns of the node table, modelled given a fit. `Fit.outcomes` makes it.

    `report` and `save` write the fit with these results, and with the columns that they used.
    `table` and `methods` are about the outcomes alone.

    Attributes
    ----------
    kinds, notes
        Each outcome's kind, and what was assumed about the input.
    """

    def __init__(self, findings: Findings) -> None:
        super().__init__(findings)
        assert findings.outcomes is not None
        self._estimates: Estimates = findings.outcomes
        self.kinds: dict[str, str] = self._estimates.table("outcomes")["kind"].to_dict()
        self.notes = tuple(self._estimates.notes)

    def _sentences(self) -> list[str]:
        from lpjmm._report.text.outcomes import outcome_answers

        return [*outcome_answers(self._findings), *(f"Note: {note}" for note in self.notes)]

    def __repr__(self) -> str:
        return f"<Outcomes: {', '.join(self.kinds)}>"

    def __str__(self) -> str:
        return "\n".join(self._sentences())

    def _repr_html_(self) -> str:
        return panel(repr(self)[1:-1], self._sentences())

    def effects(self) -> pd.DataFrame:
        """A row an outcome and term: its ``coefficient``, and the same ``without_map``, each with
        a 95% interval.

        With waves, the terms are the node's ``earlier value``, the earlier mean of those whom it
        named (``peers``), and the predictors. With one wave there are only the predictors, since
        influence cannot then be told from selection.

        ``scale`` is "own units" for a number, "log" for a positive amount, and "probit" for an
        answer, whose earlier values count in steps. A level is compared with its ``reference``.
        """
        return self._estimates.table("effects")

    def selection(self) -> pd.DataFrame:
        """A row an outcome with waves: the probit ``coefficient`` of being one unit closer in it,
        on a tie in the next wave, with a 95% interval. A positive one means that like goes to like.

        ``new`` is the same among pairs that were not tied, and ``kept`` among those that were. A
        figure is NaN if fewer than five such pairs were tied later, or fewer than five were not.
        """
        return self._estimates.table("selection")

    def predictions(self) -> pd.DataFrame:
        """A row a column and node: the ``observed`` value, and the ``mean`` with a 95% interval.

        Where the value is known, all four are that value. For a yes or no that is coded 0 and 1,
        the mean is the probability of a 1.
        """
        return self._estimates.predictions(self.network.nodes)

    def correlations(self) -> pd.DataFrame:
        """A row a pair of outcomes: their ``correlation`` beyond the predictors, which is the sum
        of the part that follows the ``map`` and the ``rest``. Each has a 95% interval."""
        return self._estimates.table("correlations")

    def goodness_of_fit(self) -> pd.DataFrame:
        """A row a column and statistic: its ``observed`` value, and the ``mean`` and 95% range of
        those that the model draws. The statistics are the spread, the skewness, and the correlation
        between partners."""
        return self._estimates.table("check")

    def diagnostics(self) -> Diagnostics:
        """Whether the outcomes' chains converged."""
        return outcome_diagnostics(self._findings)

    def claims(self) -> pd.DataFrame:
        """The rows of `Fit.claims` on influence and selection."""
        return as_table(claims_of(self._findings, outcome_claims))

    def _panels(self) -> Any:
        from lpjmm._report.paper.outcome_table import outcome_panels

        return outcome_panels(self._findings)

    def methods(self) -> str:
        """A paragraph on the outcomes' model and its assumptions, and then its references."""
        from lpjmm._report.paper.outcome_methods import OutcomeMethods

        return str(OutcomeMethods(self._findings))


def with_outcomes(
    fit: Findings, asked: dict[str, Any], seed: int | None, cores: int | None, progress: bool
) -> Findings:
    from lpjmm._outcomes.estimate import Estimation  # here: `load` needs no CmdStanPy
    from lpjmm._outcomes.question import ask
    from lpjmm._outcomes.sampler import Sampler
    from lpjmm._stan.build import executables
    from lpjmm._stan.sources import program

    seed = fit.settings.seed if (seed := optional_seed(seed)) is None else seed
    cores = available_cores() if cores is None else whole_number("cores", cores, 1)
    wave_of = fit.posterior.terms.times.wave_of * fit.settings.waves
    question = ask(fit.network, wave_of.tolist(), **asked)
    if fit.disclosure.key:
        require_no_ids(Identifiers(fit.network.nodes), question.series())
    (executable,) = executables([program(PROGRAM)], progress=progress)
    announce = partial(print, file=sys.stderr, flush=True) if progress else len
    positions = np.asarray(fit.posterior.pooled("z")[fit.posterior.picks(_MAP_DRAWS)], float)
    cells = sum(outcome.values.size for outcome in question.outcomes)
    estimation = Estimation(question, Sampler.for_cells(cells, executable, seed, cores), announce)
    found = fit.with_outcomes(estimation.over_waves().over_the_map(positions).estimates())
    if not (checks := outcome_diagnostics(found)).ok:
        warn(str(checks), ConvergenceWarning)
    return found
