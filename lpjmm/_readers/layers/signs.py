"""The option negative: layers of dislike, and signed ones that hold both kinds of tie."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.layers.selection import in_order
from lpjmm._readers.layers.tie_values import IMPOSSIBLE, is_valued


def split_signed(raw: Sequence[RawLayer], notes: Notes) -> list[RawLayer]:
    """Each layer that has values below 0 becomes a positive and a negative one."""
    layers = []
    for layer in raw:
        if not _has_sign(layer, -1):
            layers.append(layer)
            continue
        signs = {"positive": 1, "negative": -1} if _has_sign(layer, 1) else {"negative": -1}
        for word, sign in signs.items():
            named = len(raw) > 1 and layer.name
            name = word if not named else f"{layer.name}:{word}" if len(signs) > 1 else layer.name
            layers.append(replace(_of_sign(layer, sign), name=name, negative=sign < 0))
        notes.say(f"{layer.origin}: the values below 0 are the ties of {layers[-1].name!r}.")
    if not any(layer.negative for layer in layers):
        raise InputError(
            "No tie has a value below 0. Name the layers of dislike in the option negative; they "
            f"are among {some([layer.name or f'layer{n + 1}' for n, layer in enumerate(raw)], 20)}."
        )
    return layers


def mark_negative(layers: dict[str, RawLayer], given: Any) -> dict[str, RawLayer]:
    """`given` names layers, or has a bool for each. Their ties may be written as -1 or as 1."""
    marks = list(given) if isinstance(given, list | tuple | np.ndarray) else [given]
    if all(isinstance(mark, str) for mark in marks):
        marks = in_order("negative sign", dict.fromkeys(marks, True), list(layers))
    elif len(marks) != len(layers) or not all(isinstance(m, bool | np.bool_) for m in marks):
        raise InputError(
            f"negative must be True, some of the layers {some(list(layers), 20)}, or a bool for "
            f"each; got {given!r}."
        )
    marked = dict(layers)
    for name in (name for name, mark in zip(layers, marks, strict=True) if mark):
        if _has_sign(layer := layers[name], -1):
            if _has_sign(layer, 1):
                raise InputError(
                    f"Layer {name!r} has ties of both signs. To split it, set the option negative "
                    "without naming layers."
                )
            layer = _of_sign(layer, -1)
        marked[name] = replace(layer, negative=True)
    return marked


def _numbers(layer: RawLayer) -> Floats:
    numbers = layer.values if layer.matrix is None else layer.matrix
    assert numbers is not None
    return numbers


def _has_sign(layer: RawLayer, sign: int) -> bool:
    numbers = _numbers(layer)
    return bool(((sign * numbers > 0) & (numbers != IMPOSSIBLE)).any())


def _of_sign(layer: RawLayer, sign: int) -> RawLayer:
    """A tie of the other sign is no tie here."""
    numbers = _numbers(layer)
    own = np.where(numbers == IMPOSSIBLE, numbers, np.maximum(sign * numbers, 0))
    layer = replace(layer, weighted=is_valued(own))
    if layer.matrix is not None:
        if layer.directed is None and np.triu(numbers, 1).any() and np.tril(numbers, -1).any():
            layer.directed = not np.array_equal(numbers, numbers.T, equal_nan=True)
        return replace(layer, matrix=own)
    ends, size = layer.rows, len(layer.ids)
    if layer.directed is None and (layer.arcs or np.isin(ends @ [size, 1], ends @ [1, size]).any()):
        # The rows of both signs together show whether ties have a direction.
        rows = {(*pair, str(value)) for pair, value in zip(ends.tolist(), numbers, strict=True)}
        layer.directed = rows != {(j, i, value) for i, j, value in rows}
    kept = (own != 0) | (numbers == 0)
    return replace(layer, ends=ends[kept], values=own[kept])
