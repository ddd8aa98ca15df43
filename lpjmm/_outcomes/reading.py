"""From the columns or values that a user gives for an outcome to numbers and a kind."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from lpjmm._base.advice import option
from lpjmm._base.errors import Doubt, InputError
from lpjmm._base.labels import by_node, some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats
from lpjmm._model.given_columns import table_column
from lpjmm._network.codes import codes_by_column
from lpjmm._network.columns import held_columns
from lpjmm._network.network import Network
from lpjmm._outcomes.outcome import Outcome

_FEWEST_KNOWN = 10  # in a column
_MOST_GUESSED_LEVELS, _MOST_LEVELS = 9, 30
_SKEWED = 1.0
_YES = {"yes", "y", "true", "ja", "oui", "si", "sí", "sim"}
_TAKEN_AS = {
    "number": "a number",
    "positive": "a positive amount, on a log scale",
    "binary": "a yes or no",
    "ordered": "an ordered answer",
}


def columns_given(
    name: str, given: Any, network: Network
) -> tuple[dict[str, pd.Series], list[str]]:
    """An outcome's cells by the name of their column, and those names that are the node table's."""
    given = [name] if given is None else [given] if isinstance(given, str) else given
    is_list = isinstance(given, list | tuple) and len(given) != len(network.nodes)
    if is_list and all(isinstance(one, str | None) for one in given):
        sources = [one for one in given if one]
        if len({*sources}) < len(sources) or not sources:
            raise InputError(f"The outcome {name!r} must list each of its columns once.")
        unasked = pd.Series(np.nan, network.nodes)
        cells = {
            one or f"{name} {wave}": named_cells(one, network) if one else unasked
            for wave, one in enumerate(given, 1)
        }
        return cells, sources
    what = f"the outcome {name!r}"
    parts = given if is_list and all(np.ndim(one) for one in given) else [given]
    found = [cells for part in parts for _, cells in by_node(what, part, network.nodes).items()]
    return {f"{name} {n}" if len(found) > 1 else name: one for n, one in enumerate(found, 1)}, []


def is_attribute(name: str, network: Network) -> bool:
    is_own = network.attribute is not None and name == network.attribute_name
    return is_own and name not in held_columns(network)


def named_cells(name: str, network: Network) -> pd.Series:
    if is_attribute(name, network):
        return pd.Series(network.attribute)
    return table_column(name, network, "outcome")


def require_no_codes(
    columns: dict[str, Floats], literal: Collection[str], read: Collection[str], is_fitted: bool
) -> None:
    """The columns of one outcome or predictor, of which some were `read` from a node table. A code
    that is too rare to stand out in one wave may do so in all together."""
    pooled = codes_by_column({"": np.concatenate([*columns.values()])}, literal).get("", [])
    found = {name: [c for c in pooled if float(c) in own] for name, own in columns.items()}
    found = {name: own for name, own in found.items() if own} or codes_by_column(columns, literal)
    if not found:
        return
    codes = [*dict.fromkeys(code for own in found.values() for code in own)]
    cases = " and ".join(f"{name!r} has {some(own)}" for name, own in found.items())
    cause = f"The column {cases}, far from its other values, as a code for no answer would be."
    if is_fitted or not found.keys() <= {*read}:
        raise InputError(
            f"{cause} Give the values with NaN in its place, or read the network with the option "
            f"{option('attribute_missing')}. If it is a real value, set {option('literal')} to "
            f"{some(codes)}."
        )
    by_column = [f"{name}={code}" for name, own in found.items() for code in own]
    choices = {"that means no answer": {"attribute_missing": by_column}}
    raise Doubt(cause, choices | {"that is a real value": {"literal": codes}})


def numbers_of(name: str, columns: dict[str, pd.Series], notes: Notes) -> tuple[Floats, bool]:
    """By (wave, node); and whether they stand for words."""
    cells = pd.concat([own.astype(object) for own in columns.values()], ignore_index=True)
    texts = cells.map(lambda cell: str(cell).strip(), na_action="ignore").astype(object)
    known = (texts.notna() & (texts != "")).to_numpy()
    numbers = pd.to_numeric(cells.where(known), errors="coerce").to_numpy(float, na_value=np.nan)
    words = known & ~np.isfinite(numbers)
    if not words.any():
        return numbers.reshape(len(columns), -1), False
    if words.sum() < known.sum():
        raise InputError(
            f"The outcome {name!r} holds numbers, but also {some([*texts[words].unique()], 3)}. "
            f"Leave unknown values empty, or list such words in {option('attribute_missing')}."
        )
    folded = texts[known].map(str.casefold)
    order = _order_of(name, columns, sorted({*folded}))
    first = 1 if len(order) > 2 else 0
    notes.warn(
        f"In the outcome {name!r}, {some(order, 12)} count as {first} to {first + len(order) - 1}."
    )
    numbers = np.full(len(cells), np.nan)
    numbers[known] = folded.map(order.index).to_numpy(float) + first
    return numbers.reshape(len(columns), -1), True


def _order_of(name: str, columns: dict[str, pd.Series], words: list[str]) -> list[str]:
    orders = {
        tuple(str(level).strip().casefold() for level in own.cat.categories)
        for own in columns.values()
        if isinstance(own.dtype, pd.CategoricalDtype) and own.cat.ordered
    }
    if len(orders) == 1 and {*words} <= {*(order := orders.pop())}:
        return [*order]
    if len(words) > 2:
        raise InputError(
            f"The outcome {name!r} holds words whose order is not known: {some(words)}. Write them "
            "as numbers or, in Python, as an ordered pandas Categorical."
        )
    return sorted(words, key=lambda word: word in _YES)


def make_outcome(name: str, columns: dict[str, Floats], kind: str | None, notes: Notes) -> Outcome:
    values = np.array([*columns.values()])
    known = values[~np.isnan(values)]
    levels = np.unique(known)
    if len(levels) < 2:
        cause = "is constant" if len(known) else "has no value"
        raise InputError(
            f"The outcome {name!r} {cause}, so there is nothing to explain. Leave it out."
        )
    if kind is None:
        kind = _guess(known)
        if kind != "binary":
            notes.say(
                f"The outcome {name!r} was taken as {_TAKEN_AS[kind]}. The option "
                f"{option('kinds')} changes that."
            )
    unfit = {
        "positive": levels[0] < 0 and "has negative values",
        "binary": len(levels) > 2 and f"has {len(levels)} different values",
        "ordered": len(levels) > _MOST_LEVELS and f"has over {_MOST_LEVELS} different values",
    }
    if reason := unfit.get(kind):
        raise InputError(
            f"The outcome {name!r} {reason}, so it is not {_TAKEN_AS[kind]}. Correct it, or change "
            f"the option {option('kinds')}."
        )
    outcome = Outcome(name, kind, tuple(columns), values)
    for column, own in columns.items():
        _require_enough(outcome, column, own[~np.isnan(own)], notes)
    if kind == "positive" and outcome.shift:
        notes.say(
            f"Since {name!r} has zeros, {outcome.shift:g} was added before taking logarithms."
        )
    return outcome


def _require_enough(outcome: Outcome, column: str, known: Floats, notes: Notes) -> None:
    if not len(known):
        notes.warn(f"Nobody has a value in {column!r}, so that wave of the outcome is left out.")
    elif len(known) < _FEWEST_KNOWN:
        raise InputError(
            f"Only {len(known)} node(s) have a value in {column!r}, and an outcome needs "
            f"{_FEWEST_KNOWN}. Leave it out, or empty."
        )
    elif not outcome.levels and not np.ptp(known):
        raise InputError(f"The outcome's column {column!r} is constant. Leave it out, or empty.")


def _guess(known: Floats) -> str:
    levels = np.unique(known)
    if len(levels) == 2:
        return "binary"
    if len(levels) <= _MOST_GUESSED_LEVELS and not (levels % 1).any():
        return "ordered"
    if levels[0] >= 0 and (skew := stats.skew(known)) > _SKEWED:
        logs = Outcome("", "positive", (), known[None]).scores[0]
        if abs(stats.skew(logs)) < skew / 2:
            return "positive"
    return "number"
