"""Names, numbers and lists as they appear in sentences."""

import math
import re
from collections.abc import Iterable
from unicodedata import east_asian_width

import numpy as np
import pandas as pd

from lpjmm._base.types import Ints
from lpjmm._model.contrasts import MAIN_KINDS
from lpjmm._network.network import Network

MOST_NAMED, MOST_SIZES = 3, 6
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff]+(?:[ \\d]*[\u0590-\u08ff]+)*")
_NEGLIGIBLE = 1e-12


def shorten(name: object, most: int = 24) -> str:
    """One line, about as wide as `most` Latin letters. Both ends stay, since either may differ."""
    text = " ".join("".join(c if c.isprintable() else " " for c in str(name)).split())
    widths = np.array([1 + (east_asian_width(c) in "WF") for c in text])
    if widths.sum() <= most:
        return text
    start = int((widths.cumsum() <= 0.65 * most).sum())
    end = int((widths[::-1].cumsum() <= 0.35 * most - 1).sum())
    return f"{text[:start].rstrip()}…{text[len(text) - end :].lstrip()}"


def in_order(text: str) -> str:
    """A name in Hebrew or Arabic must not turn round the English words and figures that follow."""
    return _RIGHT_TO_LEFT.sub("\N{LRM}\\g<0>\N{LRM}", text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def in_words(communities: int) -> str:
    return f"{communities:,} communit{'y' if communities == 1 else 'ies'}"


def listed(parts: Iterable[object], word: str = "and") -> str:
    *most, last = map(str, parts)
    return f"{', '.join(most)} {word} {last}" if most else last


def percent(share: float) -> str:
    """Whole percents, and two significant digits below ten. 100% means all."""
    if math.isnan(share):
        return "unknown"
    if 0 < share < 1e-5:
        return "under 0.001%"
    return "99%" if 0.99 < share < 1 else f"{figure(100 * share, 2)}%"


def figure(value: float, digits: int = 3) -> str:
    """Rounded to significant digits, but never to less than a whole number."""
    if not math.isfinite(value):
        return "undefined"
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}"
    if 0 < abs(value) < _NEGLIGIBLE:
        return "0"
    return np.format_float_positional(float(f"{value:.{digits}g}") + 0.0, trim="-")


def contrast(effect: pd.Series) -> str:
    """What changes in a row of `Fit.effects`."""
    start, end = (figure(effect[name], 4) for name in ("from", "to"))
    if effect["kind"] in MAIN_KINDS:
        reference = effect["reference"]
        return f"from {start} to {end}" if pd.isna(reference) else f"against {shorten(reference)}"
    return {
        "number": f"from equal to {end} apart",
        "category": "from different to the same",
        "pairs": f"from {start} to {end}",
        "weight": "the same, for a strong tie among ties",
        "reciprocity": "from no tie back to a tie back",
        "persistence": "from no tie in the wave before to a tie",
    }[effect["kind"]]


def name_of(name: object) -> str:
    return shorten(name, 60)


def first_names(nodes: Iterable[object], most: int = 5) -> list[str]:
    """The last entry counts those beyond the `most`."""
    names = [*map(name_of, nodes)]
    return names if len(names) <= most else [*names[:most], f"{len(names) - most} more"]


def in_layer(network: Network, layer: str) -> str:
    """Nothing, if there is only one."""
    return f" in {name_of(layer)}" if len(network.layers) > 1 else ""


def sizes_in_words(sizes: Ints) -> str:
    texts = [f"{size:,}" for size in sizes]
    return listed(texts) if len(sizes) <= MOST_SIZES else f"{sizes.min():,} to {sizes.max():,}"
