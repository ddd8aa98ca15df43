"""Which layers are waves, and in which order they come."""

import re
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.errors import Doubt
from lpjmm._base.labels import some
from lpjmm._network.waves import letters_of, wave_in
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.surveys.numbered import is_code

_DATE = re.compile(r"\d\d?([-/.])\d\d?\1\d{2,4}")
_NUMBER = re.compile(r"(?:(?<![^\s(])-)?\d{1,18}")
_YEAR, _SHORT_YEAR = r"(?<!\d)(?:19|20)\d\d(?!\d)", r"(?<![\d/.])(?<!\d-)\d\d$"
_STEPS = (  # each from earlier to later; the last three come round again
    "before|pre|pretest|baseline|start|beginning during|mid|middle|midline "
    "after|post|posttest|end|endline follow.?up",
    "first|one second|two third|three fourth|four fifth|five sixth|six",
    "i ii iii iv v vi",
    r"jan\w* feb\w* mar(?:ch)? apr(?:il)? may june? july? aug\w* sep\w* oct\w* nov\w* dec\w*",
    "winter spring summer fall|autumn",
    "spring summer fall|autumn winter",
)


def in_natural_order(labels: list[str]) -> list[str]:
    """Labels that count, such as w2 and w1 or post and pre, are sorted. Others keep their order."""
    return orders[0] if len(orders := _possible_orders(labels)) == 1 else labels


def _possible_orders(labels: list[str]) -> list[list[str]]:
    """As the labels read; none if they do not count. Of several, the one given is believed."""
    keys: list[list[Any]] = []
    if all(map(_DATE.fullmatch, labels)):
        for pattern in ("%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y"):
            spaced = [re.sub(r"\D", " ", label) for label in labels]
            dates = pd.to_datetime(spaced, "coerce", format=pattern)
            keys += [list(dates)] * (not dates.hasnans)
    else:
        folded = [label.casefold() for label in labels]
        keys = _keys(folded, _YEAR)
        if all(re.search(_SHORT_YEAR, one) and not re.search(_YEAR, one) for one in folded):
            keys = _keys(folded, _SHORT_YEAR) + keys
    found = (sorted(zip(own, labels, strict=True)) for own in keys if len({*own}) == len(own))
    orders = list(map(list, dict.fromkeys(tuple(label for _, label in one) for one in found)))
    return [labels] if labels in orders and not _are_alphabetical(labels) else orders


def _keys(labels: list[str], year: str) -> list[list[Any]]:
    """A year counts first, then a word that counts, and then any other numbers."""
    found = [int(match[0]) + 30 if (match := re.search(year, one)) else 0 for one in labels]
    years = [number % 100 if number < 200 else number for number in found]  # 00 follows 99
    numbers = [[*map(int, _NUMBER.findall(re.sub(year, "_", one, count=1)))] for one in labels]
    later = [one for one in labels if not re.fullmatch(_STEPS[0].split()[0], one)]
    if len({*map(letters_of, later)}) == 1 and all(re.search(r"\d", one) for one in later):
        return [list(zip(years, map(tuple, numbers), strict=True))]
    keys = []
    for number, scale in enumerate(map(str.split, _STEPS)):
        ranks = [
            [n for n, step in enumerate(scale) if re.search(rf"(?<![a-z])({step})(?![a-z])", label)]
            for label in labels
        ]
        if all(len(own) == 1 for own in ranks):
            for (first,) in sorted(ranks) if number > 2 and not any(found) else [[0]]:
                turned = [(rank - first) % len(scale) for (rank,) in ranks]
                longest_wait = np.diff(sorted(turned)).max(initial=0) / len(scale)
                if number < 3 or any(found) or longest_wait <= 0.75:
                    keys.append(list(zip(years, turned, map(tuple, numbers), strict=True)))
    return keys


def _are_alphabetical(labels: list[str]) -> bool:
    """As a spreadsheet sorts them, which says nothing about time."""
    return len(labels) > 2 and labels == sorted(labels, key=str.casefold)


def waves_of(layers: Mapping[str, RawLayer]) -> dict[str, str]:
    """The wave of each layer that a column or its name shows to have one, if there are several."""
    found = {}
    for name, layer in layers.items():
        if wave := layer.wave or wave_in(name if layer.title else ""):
            found[name] = wave
    return found if len({*found.values()}) > 1 else {}


def in_time_order(layers: dict[str, RawLayer], options: Options) -> dict[str, RawLayer]:
    """The waves of one file are sorted. An order that the caller gave is doubted if it is odd."""
    waves, names = waves_of(layers), list(layers)
    if not waves and all(one.surveyed and not is_code(name) for name, one in layers.items()):
        waves = {n: n for n in names} if _possible_orders(names) else {}  # as friend1, friend2
    if options.layers is not None or len(waves) < len(names):
        return layers
    listed = list(dict.fromkeys(waves.values()))
    kinds = dict[str, int]()
    kind = {n: kinds.setdefault(letters_of(n.replace(waves[n], "")), len(kinds)) for n in names}

    def arranged(order: Sequence[str]) -> list[str]:
        rank = {wave: place for place, wave in enumerate(order)}
        return sorted(names, key=lambda name: (kind[name], rank[waves[name]]))

    orders: list[Any] = _possible_orders(listed)
    if not orders and (_are_alphabetical(listed) or any(one.shuffled for one in layers.values())):
        orders = list(permutations(listed)) if len(listed) < 4 else [listed, listed[::-1]]
    if len(orders) > 1:
        raise _doubt(f"The rows do not show the order of {some(listed)}.", *map(arranged, orders))
    if not orders or (wanted := arranged(orders[0])) == sorted(names, key=kind.__getitem__):
        return layers
    if options.sheet or options.questions or len({one.part[0] for one in layers.values()}) > 1:
        raise _doubt(f"The waves come as {some(names, 12)}.", wanted, names)
    return {name: layers[name] for name in wanted}


def _doubt(cause: str, *orders: Sequence[str]) -> Doubt:
    return Doubt(cause, {f"their order is {some(o, 12)}": {"layers": o} for o in orders})
