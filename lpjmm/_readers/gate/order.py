"""Which layers are waves, and in which order they come."""

import re
from collections.abc import Mapping, Sequence
from itertools import permutations

import pandas as pd

from lpjmm._base.errors import Doubt
from lpjmm._base.labels import some
from lpjmm._readers.node_tables.matching import natural_order
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.surveys.numbered import is_code

_WAVE = re.compile(
    r"(?i)(?<![a-z])(?:w|t|wave|welle|time|round|year|yr|week|wk|term|period)[ _.-]?(\d{1,4})"
    r"|(?<!\d)((?:19|20)\d\d)(?!\d)"
)
_DATE = re.compile(r"\d\d?([-/.])\d\d?\1\d{2,4}")
_STEPS = (  # each from earlier to later
    "before|pre|pretest|baseline|start|beginning, during|mid|middle|midline, "
    "after|post|posttest|end|endline, followup|follow",
    "first|one, second|two, third|three, fourth|four, fifth|five, sixth|six",
    "i, ii, iii, iv, v, vi",
)
_SCALES = [
    {word: rank for rank, step in enumerate(steps.split(", ")) for word in step.split("|")}
    for steps in _STEPS
]


def in_natural_order(labels: list[str]) -> list[str]:
    """Labels that count, such as w2 and w1 or post and pre, are sorted. Others keep their order."""
    return _sorted(labels) or labels


def _sorted(labels: list[str]) -> list[str] | None:
    if all(map(_DATE.fullmatch, labels)):
        orders = set()
        for pattern in ("%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y"):
            dates = pd.to_datetime(
                [re.sub(r"\D", " ", d) for d in labels], "coerce", format=pattern
            )
            orders |= set() if dates.hasnans else {tuple(labels[n] for n in dates.argsort())}
        return list(orders.pop()) if len(orders) == 1 else None
    if len({_frame(label) for label in labels}) == 1:
        keys = {re.sub(r"[\W_]+(?=\d)", " ", label.casefold()): label for label in labels}
        return [keys[key] for key in natural_order(keys)] if len(keys) == len(labels) else None
    for scale in _SCALES:
        words = [re.findall(r"[a-z]+", label.casefold()) for label in labels]
        ranks = [[scale[word] for word in own if word in scale] for own in words]
        if all(len(own) == 1 for own in ranks):
            rank = dict(zip(labels, ranks, strict=True))
            return sorted(natural_order(labels), key=rank.__getitem__)
    return None


def _frame(label: str) -> str:
    return re.sub(r"[\d\W_]+", "", label.casefold())


def waves_of(layers: Mapping[str, RawLayer]) -> dict[str, str]:
    """The wave of each layer that a column or its name shows to have one, if there are several."""
    found = {}
    for name, layer in layers.items():
        match = _WAVE.search(name if layer.title else "")
        if wave := layer.wave or (match and match[match.lastindex or 0]):
            found[name] = wave
    return found if len({*found.values()}) > 1 else {}


def in_time_order(layers: dict[str, RawLayer], options: Options) -> dict[str, RawLayer]:
    """The waves of one file are sorted. An order that the caller gave is doubted if it is odd."""
    waves, names = waves_of(layers), list(layers)
    if not waves and all(one.surveyed and not is_code(name) for name, one in layers.items()):
        waves = {name: name for name in names if _sorted(names)}  # as friend1 and friend2 may be
    if options.layers is not None or len(waves) < len(names):
        return layers
    listed = list(dict.fromkeys(waves.values()))
    if not (order := _sorted(listed)):
        if any(layer.shuffled for layer in layers.values()):
            raise _doubt(f"The rows do not show the order of {some(listed)}.", *_orders(names))
        return layers
    rank, kinds = {wave: n for n, wave in enumerate(order)}, dict[str, int]()
    kind = {
        name: kinds.setdefault(_frame(name.replace(waves[name], "")), len(kinds)) for name in names
    }
    by_kind = sorted(names, key=kind.__getitem__)
    if (wanted := sorted(names, key=lambda name: (kind[name], rank[waves[name]]))) == by_kind:
        return layers
    if options.sheet or options.questions or len({one.part[0] for one in layers.values()}) > 1:
        raise _doubt(f"The waves come as {some(names, 12)}.", wanted, names)
    return {name: layers[name] for name in wanted}


def _orders(names: list[str]) -> list[list[str]]:
    return list(map(list, permutations(names))) if len(names) < 4 else [names, names[::-1]]


def _doubt(cause: str, *orders: Sequence[str]) -> Doubt:
    return Doubt(cause, {f"their order is {some(o, 12)}": {"layers": o} for o in orders})
