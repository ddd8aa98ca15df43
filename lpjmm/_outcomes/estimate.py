"""Answering a question about outcomes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from lpjmm._base.types import Floats
from lpjmm._observed.check import LEVEL, Check
from lpjmm._outcomes.features import Feature
from lpjmm._outcomes.influence import Steps
from lpjmm._outcomes.outcome import Outcome
from lpjmm._outcomes.process import Process
from lpjmm._outcomes.question import Question
from lpjmm._outcomes.regression import Regression
from lpjmm._outcomes.sampler import Draws, Sampled, Sampler
from lpjmm._outcomes.selection import Selection
from lpjmm._posterior.outcomes import COLUMNS, PEERS, Estimates

Row = list[object]


@dataclass
class Estimation:
    """`rows` gathers those of each table of `Estimates`."""

    question: Question
    sampler: Sampler
    announce: Callable[[str], object] = len
    rows: dict[str, list[Row]] = field(default_factory=lambda: {name: [] for name in COLUMNS})
    predictions: dict[str, Floats] = field(default_factory=dict)
    divergences: int = 0

    def over_waves(self) -> "Estimation":
        """Influence and selection, which need the ties but not the fitted map."""
        changing = [one for one in self.question.outcomes if one.has_waves]
        for outcome in changing:
            self.announce(f"Influence and selection in {outcome.name!r}.")
            steps = Steps(self.question, outcome)
            both = [
                self._slopes(outcome, *steps.regression(with_map), with_map)
                for with_map in (True, False)
            ]
            self._add_effects(outcome, steps.regression(False)[1], *both)
            self.rows["outcomes"].append(
                [outcome.name, outcome.kind, True, *steps.counts().values()]
            )
            selection = Selection(self.question, outcome, self.sampler.seed)
            self.rows["selection"].append([outcome.name, *(row := selection.row()).values()])
            level = LEVEL / len(changing)
            self._add_check("influence", outcome, _figures(both[0][PEERS]), steps.check, level)
            self._add_check("selection", outcome, [*row.values()][:3], selection.check, level)
        return self

    def over_the_map(self, positions: Floats) -> "Estimation":
        """Predictions and correlations; and the effects on outcomes that were measured once."""
        self.announce("The outcomes over the map.")
        process = Process(self.question, positions)
        once = {one: n for n, (one, _) in enumerate(process.columns) if not one.has_waves}

        def reported(draws: Draws) -> Draws:
            found = {
                f"level[{one.columns[wave]}]": draws["intercept"][..., n]
                for n, (one, wave) in enumerate(process.columns)
            }
            for one, n in once.items():
                found |= _named(one, _coefficients(one, process.features, draws, n))
            pairs = process.correlations(draws).items()
            return found | {f"correlation[{a}, {b}]": parts[0] for (a, b), parts in pairs}

        sampled = self._sample(process.regression, reported)
        for outcome, n in once.items():
            known = int((~np.isnan(outcome.values)).sum())
            self.rows["outcomes"].append([outcome.name, outcome.kind, False, known, known, None])
            if adjusted := _coefficients(outcome, process.features, sampled.draws, n):
                plain = self._slopes(
                    outcome, _alone(process.regression, n), process.features, False
                )
                self._add_effects(outcome, process.features, adjusted, plain)
        for pair, parts in process.correlations(sampled.draws).items():
            self.rows["correlations"].append(
                [*pair, *(x for part in parts for x in _figures(part))]
            )
        self.rows["check"] += process.check(sampled, self.sampler.seed)
        self.predictions = process.predictions(sampled)
        return self

    def estimates(self) -> Estimates:
        outcomes = self.question.outcomes
        columns = [name for one in outcomes for name in one.columns if name in self.predictions]
        first = {name: n for n, name in enumerate([one.name for one in outcomes])}
        for name, places in (
            ("outcomes", first),
            ("effects", first),
            ("check", {c: n for n, c in enumerate(columns)}),
        ):
            self.rows[name].sort(key=lambda row, places=places: places[row[0]])  # type: ignore[misc]
        return Estimates(
            self.rows,
            columns,
            np.array([self.predictions[name] for name in columns]),
            self.question.named,
            [one.name for one in self.question.predictors],
            [*self.question.notes],
            self.sampler.seed,
            self.sampler.chains,
            self.sampler.draws,
            self.divergences,
        )

    def _sample(self, regression: Regression, reported: Callable[[Draws], Draws]) -> Sampled:
        sampled = self.sampler.sample(regression, reported)
        table = sampled.table.reset_index(names="quantity")
        self.rows["convergence"] += table[[*COLUMNS["convergence"]]].to_numpy().tolist()
        self.divergences = max(self.divergences, sampled.divergences)
        return sampled

    def _slopes(
        self, outcome: Outcome, regression: Regression, features: list[Feature], with_map: bool
    ) -> Draws:
        of = partial(_coefficients, outcome, features)
        suffix = "" if with_map else ", without the map"
        return of(self._sample(regression, lambda draws: _named(outcome, of(draws), suffix)).draws)

    def _add_effects(
        self, outcome: Outcome, features: list[Feature], adjusted: Draws, plain: Draws
    ) -> None:
        for one in features:
            if one.term is not None:
                figures = [*_figures(adjusted[one.term]), *_figures(plain[one.term])]
                self.rows["effects"].append(
                    [outcome.name, one.term, *figures, outcome.scale, one.reference]
                )

    def _add_check(
        self,
        kind: str,
        outcome: Outcome,
        figures: Sequence[float],
        check: Callable[[int, float], Check],
        level: float,
    ) -> None:
        direction = int(figures[1] > 0) - int(figures[2] < 0)
        passed, evidence = check(direction, level) if direction else (False, "")
        self.rows["checked"].append([kind, outcome.name, direction * passed, evidence])


def _figures(draws: Floats) -> list[float]:
    return [float(draws.mean()), *np.quantile(draws, [0.025, 0.975]).tolist()]


def _coefficients(
    outcome: Outcome, features: list[Feature], draws: Draws, column: int = 0
) -> Draws:
    return {
        one.term: draws["slopes"][..., n, column] * outcome.unit / one.unit
        for n, one in enumerate(features)
        if one.term is not None
    }


def _named(outcome: Outcome, coefficients: Draws, suffix: str = "") -> Draws:
    return {f"{term}[{outcome.name}{suffix}]": draws for term, draws in coefficients.items()}


def _alone(joint: Regression, column: int) -> Regression:
    """One column's known values, with no map."""
    known = ~np.isnan(joint.responses[column])
    site = np.unique(joint.site[known], return_inverse=True)[1]
    return Regression(
        joint.responses[None, column, known],
        [joint.levels[column]],
        joint.features[known],
        site,
        joint.patterns[known, :0],
        site,
    )
