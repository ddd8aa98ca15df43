"""What the value of a pair says: tie or not, how strong, missing or impossible."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lpjmm._base.advice import option
from lpjmm._base.errors import Doubt, InputError, Reading
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats
from lpjmm._network.codes import spelt, suspect_codes
from lpjmm._readers.options import Options, code_or_not
from lpjmm._readers.raw import IMPOSSIBLE, UNWEIGHED, Cells, RawLayer, is_valued
from lpjmm._readers.tables import cells as texts

Thresholds = Mapping[str, float | None]

_MOST_ANSWERS = 20
_NEVER, _ALWAYS = 10, 11  # RSiena's codes for a pair that cannot be tied, and one that must be


def with_numbers(layer: RawLayer, options: Options, notes: Notes) -> RawLayer:
    """Its cells as values, in which the declared codes are marks."""
    if layer.cells is not None:
        values, ranked = _parsed(layer, layer.cells, options, notes)
        layer = replace(layer, values=values, cells=None, weighted=layer.weighted or ranked)
    elif len(layer.values) < len(layer.ends):
        layer = replace(layer, values=np.ones(len(layer.ends)))
    else:
        values = layer.values.copy()
        if any(map(texts.is_blank, options.impossible)):
            values[np.isnan(values)] = IMPOSSIBLE
        values[np.isin(values, texts.numeric_codes(options.missing))] = np.nan
        layer = replace(layer, values=values)
    layer.values[np.isin(layer.values, texts.numeric_codes(options.impossible))] = IMPOSSIBLE
    if layer.unknown is not None:
        layer.values[layer.unknown] = np.nan
    return layer


def _parsed(layer: RawLayer, cells: Cells, options: Options, notes: Notes) -> tuple[Floats, bool]:
    """And whether they are ranks on a scale."""
    distinct = list({*cells.texts, *cells.others})
    marks = {code.casefold() for code in options.impossible}
    marked = [cell for cell in distinct if cell.casefold() in marks]
    codes = (*options.missing, *marked)
    scale = texts.scale_of(set(distinct) - {*marked}, options) or {}
    if scale:
        said = (f"{word!r} as {rank}" for rank, word in sorted((n, w) for w, n in scale.items()))
        notes.say(f"{layer.origin}: answers were read as values: {', '.join(said)}.")
    elif not all(texts.is_value(cell, codes) for cell in distinct):
        raise _unknown_answers(cells, [c for c in distinct if c not in codes], options)
    numbers = texts.parse_numbers(
        [str(scale.get(cell, cell)) for cell in sorted(distinct)],
        codes=codes,
        decimal=options.decimal,
        separator=cells.separator,
        where=lambda number: _where(cells, sorted(distinct)[number]),
    )
    value_of = dict(zip(sorted(distinct), numbers.tolist(), strict=True)) | scale
    gaps = {
        c for c in distinct if texts.is_blank(c) and not texts.is_no_answer(c) and c not in codes
    }
    # R writes NA for the boxes of a survey that were not ticked.
    unmarked = {""} & gaps or (gaps if layer.surveyed else set())
    if layer.weighted and not (layer.grid or scale):
        value_of |= dict.fromkeys(unmarked, UNWEIGHED)
    elif unmarked and 0 not in value_of.values():
        value_of |= dict.fromkeys(unmarked, 0)
        notes.say(f"{layer.origin}: no cell says no, so the empty ones were read as non-ties.")
    value_of |= dict.fromkeys(marked, IMPOSSIBLE)
    values = np.fromiter(map(value_of.__getitem__, cells.texts), float, len(cells.texts))
    return values, max(scale.values(), default=0) > 1


def _where(cells: Cells, cell: str) -> str:
    return cells.where(cells.texts.index(cell) if cell in cells.texts else 0)


def _unknown_answers(cells: Cells, distinct: list[str], options: Options) -> InputError:
    counts = Counter(cells.texts)
    answers = sorted((c for c in distinct if not texts.is_blank(c)), key=lambda c: (-counts[c], c))
    answers.sort(key=lambda answer: not texts.says_no(answer))
    odd = [
        cell for cell in answers if not texts.is_value(cell) and not texts.scale_of([cell], options)
    ]
    odd = odd or [cell for cell in answers if not texts.is_value(cell)]
    cause = f"{_where(cells, odd[0])}: {some(odd, 8)} is not a number, and of no known scale."
    if len(answers) > _MOST_ANSWERS or options.answers:
        return InputError(
            f"{cause} Correct it, or list it in the option {option('answers')} or "
            f"{option('missing')}."
        )
    choices: dict[str, Reading] = {}
    if len(odd) < len(answers):
        choices["that is a missing pair"] = {"missing": odd}
        answers.sort(key=lambda answer: (not texts.says_no(answer), answer not in odd))
    orders = [["0"] * ("" in distinct and not texts.says_no(answers[0])) + answers]
    if len(odd) == len(answers) > 1:
        orders += [answers, answers[::-1]]
    for order in orders:
        choices[f"the answers rise from no tie as {some(order, 20)}"] = {"answers": order}
    return Doubt(cause, choices)


def check_values(layers: Mapping[str, RawLayer], least: Thresholds, options: Options) -> None:
    """Doubts the values that may be codes, and those that are not known to be weights."""
    odd = {name: layer.values[np.isfinite(layer.values)] for name, layer in layers.items()}
    _check_siena(layers, odd, options)
    odd = {name: values[values != 0] for name, values in odd.items() if is_valued(values)}
    origin = next((layers[name].origin for name in odd), "")
    more = [str(_NEVER)] * any(layer.grid for layer in layers.values())
    found = (code for values in odd.values() for code in suspect_codes(values, more=more))
    if suspects := [code for code in dict.fromkeys(found) if code not in options.literal]:
        never = {f"{_NEVER} marks pairs that cannot be tied": {"impossible": more}}
        cause = f"{origin} has the value {some(suspects)} for some pairs, far from the others."
        raise code_or_not(cause, suspects, never if str(_NEVER) in suspects else {})
    free = {name: values for name, values in odd.items() if least[name] is None}
    unsure = {n: values for n, values in free.items() if values.min() < 0 or not layers[n].weighted}
    if not unsure:
        return
    levels = np.unique(np.concatenate(list(unsure.values())))
    lowest = {name: float(values[values > 0].min(initial=1)) for name, values in unsure.items()}
    threshold: Any = {name: one for name, one in least.items() if one is not None} | lowest
    if len(unsure) == len(odd) == len(threshold) and len({*lowest.values()}) == 1:
        threshold = min(lowest.values())
    choices: dict[str, Reading] = {}
    if levels[0] < 0:
        choices["those below 0 are ties of dislike"] = {"negative": True}
    if levels.tolist() == [1, 2]:
        choices = {f"{y} is yes and {n} is no": {"answers": [n, y]} for n, y in ("21", "12")}
    choices["values above 0 are ties, and weights"] = {"threshold": threshold}
    others = list(map(spelt, levels[levels < 0 if levels[0] < 0 else levels != 1]))
    if len(others) < 4 and levels[-1] > 0 and (levels[0] < 0 or 1 in levels):
        choices[f"{some(others)} marks missing pairs"] = {"missing": others}
    kind = "negative weights" if levels[0] < 0 else "values other than 0 and 1"
    raise Doubt(f"{origin} has {kind}: {some(others)}.", choices)


def _check_siena(
    layers: Mapping[str, RawLayer], known: dict[str, Floats], options: Options
) -> None:
    """A matrix of 0, 1, 10 and 11 is RSiena's. With 10 alone, that is open."""
    levels = set(np.unique(np.concatenate(list(known.values()))).tolist())
    weights = [level for level in levels - {0, 1, 9, 99, _NEVER, _ALWAYS} if level > 0]
    if weights or options.literal or not all(layer.grid for layer in layers.values()):
        return
    if {_NEVER, _ALWAYS} <= levels and options.impossible_pairs is None:
        raise Doubt("", {"": {"impossible": [_NEVER]}}, settled=True)
    if {1, _ALWAYS} <= levels and (options.impossible or options.threshold is None):
        for name, layer in layers.items():
            layer.values[layer.values == _ALWAYS] = known[name][known[name] == _ALWAYS] = 1


def over_threshold(layer: RawLayer, name: str, threshold: float, notes: Notes) -> Floats:
    """Whether each pair is a tie, as 0, 1 or NaN. One without a weight cannot be compared."""
    known = layer.values[np.isfinite(layer.values)]
    if dropped := int(((ties := known[known > 0]) < threshold).sum()):
        notes.warn(f"Layer {name!r}: the threshold drops {dropped} of the {len(ties)} ties.")
    if threshold <= 0 and (zeros := int((known == 0).sum())):
        notes.warn(f"Layer {name!r}: the threshold makes ties of {zeros} pair(s) with the value 0.")
    return np.where(np.isfinite(layer.values), layer.values >= threshold, np.nan)
