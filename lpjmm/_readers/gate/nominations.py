"""A cap on nominations, and who reached it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lpjmm._base.advice import option
from lpjmm._base.checks import whole_number
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Bools, Ints
from lpjmm._network.layer import Layer
from lpjmm._readers.raw import RawLayer


def with_places_used(layer: RawLayer) -> RawLayer:
    """To be counted before outsiders and self-nominations go, since those took a place too."""
    counts = np.bincount(layer.ends[layer.values > 0, 0], None, len(layer.ids))
    return replace(layer, places_used=dict(zip(layer.ids, counts.tolist(), strict=True)))


def at_the_cap(
    name: str, most: int | None, layer: Layer, used: Ints, ids: Sequence[str], notes: Notes
) -> Bools:
    if most is None:
        return np.zeros(len(ids), bool)
    most = whole_number(option("most_nominations"), most, 1)
    if not layer.directed:
        raise InputError(
            f"Layer {name!r} is undirected, so it does not show who named whom. Read it as "
            f"directed, or leave it out of the option {option('most_nominations')}."
        )
    named = np.bincount(layer.ends[0], None, len(ids))
    if over := [ids[node] for node in np.flatnonzero(named > most).tolist()]:
        raise InputError(
            f"In layer {name!r}, {some(over)} name more than {most} others, and up to "
            f"{named.max()}. Correct the ties, or the option {option('most_nominations')}."
        )
    is_full = np.maximum(used, named) >= most
    notes.say(f"In {name!r}, {is_full.sum()} node(s) are at the cap of {most} nominations.")
    return is_full
