"""Which wave a layer belongs to, and which kind of tie it holds."""

import re
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._network.network import Network

_WAVE = re.compile(
    r"(?i)(?<![a-z])(?:w|t|wave|welle|time|round|year|yr|week|wk|term|period)[ _.-]?(\d{1,4})"
    r"|(?<!\d)((?:19|20)\d\d)(?!\d)"
)
_ONE_NUMBER = re.compile(r"\D*(\d+)\D*")


def wave_in(name: str) -> str | None:
    """The number in a name such as "friends w2" or "advice 2019"."""
    match = _WAVE.search(name)
    return match and match[match.lastindex or 0]


def letters_of(label: str) -> str:
    return re.sub(r"[\d\W_]+", "", label.casefold())


def waves_and_kinds(network: Network) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Each layer's wave and kind of tie, from 0. Both are empty unless layers share a wave."""
    names = network.layers
    waves = [network._waves.get(name) or wave_in(name) or _number_in(name) for name in names]
    kinds = [letters_of(name.replace(wave, "")) for name, wave in zip(names, waves, strict=True)]
    cells = set(zip(waves, kinds, strict=True))
    if not all(waves) or len(set(waves)) in (1, len(names)) or len(cells) < len(names):
        return (), ()
    order = TopologicalSorter[str](dict.fromkeys(waves, ()))
    for _, own in pd.Series(waves).groupby(kinds):
        for earlier, later in pairwise(own):
            order.add(later, earlier)
    try:
        in_time = [*order.static_order()]
    except CycleError:
        raise InputError(
            f"The kinds of tie in {some(names, 12)} have their waves in different orders. List "
            f"them in time order in the option {option('layers')}."
        ) from None
    return tuple(map(in_time.index, waves)), tuple(map([*dict.fromkeys(kinds)].index, kinds))


def _number_in(name: str) -> str:
    return match[1] if (match := _ONE_NUMBER.fullmatch(name)) else ""
