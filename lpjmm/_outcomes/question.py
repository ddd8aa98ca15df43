"""What was asked about outcomes, checked before anything is compiled or fitted."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.advice import either, option
from lpjmm._base.checks import one_of
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats
from lpjmm._model.covariates import Covariate, as_series
from lpjmm._model.given_columns import count_gaps, make_column, named_columns
from lpjmm._network.columns import held_columns
from lpjmm._network.network import Network
from lpjmm._outcomes import reading
from lpjmm._outcomes.outcome import KINDS, Outcome
from lpjmm._outcomes.waves import Waves
from lpjmm._posterior.outcomes import EARLIER, PEERS

_FEWEST_TWICE = 20  # people
_MOST_COLUMNS, _MOST_CELLS, _MOST_PREDICTORS = 16, 50_000, 30
_COPY = 0.9999  # a correlation


@dataclass(frozen=True, eq=False)
class Question:
    """`named` are the columns of the node table that it uses."""

    outcomes: list[Outcome]
    predictors: list[Covariate]
    waves: Waves
    named: list[str]
    notes: Notes

    def series(self) -> list[tuple[str, pd.Series]]:
        """All that will be written of nodes, for the check on pseudonyms."""
        found = [(one.name, as_series(one)) for one in self.predictors]
        for one in self.outcomes:
            found += zip(one.columns, map(pd.Series, one.values), strict=True)
            found.append((one.name, pd.Series(one.values[0])))
        return found


def ask(
    network: Network,
    wave_of: Sequence[int],
    outcomes: Any,
    predictors: Any = None,
    kinds: Mapping[str, str] | None = None,
    literal: Any = (),
    is_fitted: bool = True,
) -> Question:
    """`wave_of` has each layer's wave. It is all zeros unless the layers were declared as waves."""
    given, explaining = _once(outcomes, "outcomes"), _once(predictors, "predictors")
    if not given:
        raise InputError("Name at least one outcome, as in {'alcohol': ['alcohol1', 'alcohol2']}.")
    kinds, notes = _kinds(kinds, given, explaining), Notes()
    literal = {str(value).removesuffix(".0") for value in np.ravel(literal)} | {
        *(network._taken_literally or ())
    }
    waves, made, sources = Waves(network, wave_of, notes), [], []
    for name, how in given.items():
        cells, read = reading.columns_given(name, how, network)
        _require_a_column_a_wave(name, len(cells), waves.count, len(network.layers))
        numbers, are_words = reading.numbers_of(name, cells, notes)
        columns = dict(zip(cells, numbers, strict=True))
        if not are_words:
            reading.require_no_codes(columns, literal, read, is_fitted)
        made.append(reading.make_outcome(name, columns, kinds.get(name), notes))
        sources += read
    _require_size(made, len(explaining), len(network.nodes))
    found = []
    for name, how in explaining.items():
        found.append(one := _predictor(name, how, kinds.get(name), network, wave_of, notes))
        read = [*one.sources] or [name] * one.from_table
        if one.kind == "number":
            by_wave = {wave: own.values for wave, own in zip(wave_of, one.by_layer, strict=False)}
            values = [by_wave[wave] for wave in sorted(by_wave)] or [one.values]
            own = dict(zip(one.sources or [name], values, strict=True))
            reading.require_no_codes(own, literal, read, is_fitted)
        sources += read
    _require_no_copies(made, found)
    for outcome in made:
        if outcome.has_waves:
            _require_steps(outcome, waves)
    return Question(
        made, found, waves, [one for one in held_columns(network) if one in sources], notes
    )


def _once(given: Any, argument: str) -> dict[str, Any]:
    named = [*named_columns(given, argument)]
    names = [name for name, _ in named]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(f"The {argument} have {some(repeated)} twice. Give each once.")
    return dict(named)


def _kinds(kinds: Any, outcomes: Collection[str], predictors: Collection[str]) -> dict[str, str]:
    if not isinstance(kinds, Mapping | None):
        raise InputError(f"kinds takes a dict, such as {{'alcohol': 'ordered'}}; got {kinds!r}.")
    for name, kind in (kinds or {}).items():
        one_of(f"A name in {option('kinds')}", name, [*outcomes, *predictors])
        one_of(f"The kind of {name!r}", kind, KINDS if name in outcomes else ("number", "category"))
    return dict(kinds or {})


def _require_a_column_a_wave(name: str, columns: int, waves: int, layers: int) -> None:
    if columns in (1, waves):
        return
    gap = either("None", "nothing between the commas")
    fix = f"Give one for each wave, with {gap} where it was not asked."
    if waves == 1:
        fix = "Influence cannot be told from selection without ties in each wave. Give one column."
        if layers > 1:
            fix = (
                f"If the {layers} layers are waves, analyze with {either('waves=True', '--waves')}."
            )
    raise InputError(
        f"The outcome {name!r} has {columns} columns, and the ties have {waves} wave(s). {fix}"
    )


def _require_size(outcomes: list[Outcome], predictors: int, nodes: int) -> None:
    columns = [column for one in outcomes for column in one.columns]
    if repeated := sorted({name for name in columns if columns.count(name) > 1}):
        raise InputError(f"The column(s) {some(repeated)} are in two outcomes. Give each once.")
    if len(columns) > min(_MOST_COLUMNS, most := _MOST_CELLS // nodes):
        raise InputError(
            f"The outcomes have {len(columns)} columns, and the limit for {nodes:,} nodes is "
            f"{min(_MOST_COLUMNS, most)}. Ask for fewer at a time."
        )
    if predictors > _MOST_PREDICTORS:
        raise InputError(f"There are {predictors} predictors. Keep at most {_MOST_PREDICTORS}.")


def _predictor(
    name: str, how: Any, kind: str | None, network: Network, wave_of: Sequence[int], notes: Notes
) -> Covariate:
    if name in (EARLIER, PEERS):
        raise InputError(f"The predictor {name!r} has the name of a built-in term. Rename it.")
    if how is None and reading.is_attribute(name, network):
        how = network.attribute
    elif kind and how is not None:
        raise InputError(
            f"The option {option('kinds')} is for predictors that are one column of the node "
            f"table, and {name!r} is not. If its numbers are codes, write them as words."
        )
    column = make_column(name, kind or how, network, notes, [*wave_of], "predictor")
    if column.kind == "pairs":
        raise InputError(f"The predictor {name!r} needs one value for each node, not each pair.")
    if gaps := count_gaps(column, network):
        notes.warn(
            f"The predictor {name!r} is not known for {gaps} node(s)"
            f"{' in some wave' * bool(column.by_layer)}. They are kept, as a kind of their own."
        )
    return column


def _require_no_copies(outcomes: list[Outcome], predictors: list[Covariate]) -> None:
    columns = [
        (name, values, one)
        for one in outcomes
        for name, values in zip(one.columns, one.values, strict=True)
    ]
    for name, values, outcome in columns:
        for column in predictors:
            if name in (column.name, *column.sources) or any(
                _are_copies(values, own.values) for own in column.by_layer or [column]
            ):
                raise InputError(
                    f"The predictor {column.name!r} holds the outcome {outcome.name!r}. Leave it "
                    "out: with waves, an outcome's earlier value is allowed for already."
                )
    for (first, ones, one), (second, others, other) in combinations(columns, 2):
        if not (one.levels or other.levels) and _are_copies(ones, others):
            raise InputError(
                f"The column {second!r} follows exactly from {first!r}, so there is nothing left "
                "to explain. Give only one of them."
            )


def _are_copies(first: Floats, second: Floats) -> bool:
    both = ~np.isnan(first + second)
    if both.sum() < 10 or not np.ptp(first[both]) or not np.ptp(second[both]):
        return False
    return bool(abs(np.corrcoef(first[both], second[both])[0, 1]) > _COPY)


def _require_steps(outcome: Outcome, waves: Waves) -> None:
    change = np.diff(outcome.values, axis=0)
    twice = ~np.isnan(change)
    if (count := twice.any(axis=0).sum()) < _FEWEST_TWICE:
        raise InputError(
            f"Only {count} node(s) were observed twice, with a value of {outcome.name!r} in two "
            f"waves in a row, and {_FEWEST_TWICE} are needed. Check its columns, or give just one."
        )
    if not change[twice].any():
        raise InputError(f"Nobody's {outcome.name!r} changes from wave to wave. Check its columns.")
    peers = [waves.peers(wave, values)[1] > 0 for wave, values in enumerate(outcome.values[:-1])]
    if (count := (twice & peers).any(axis=0).sum()) < _FEWEST_TWICE:
        raise InputError(
            f"Only {count} of the nodes that were observed twice named someone whose "
            f"{outcome.name!r} is known, and {_FEWEST_TWICE} are needed. Give one column."
        )
