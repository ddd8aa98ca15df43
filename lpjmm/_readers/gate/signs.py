"""The option negative: layers of dislike, and signed ones that hold both kinds of tie."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._readers.gate.direction import Shape
from lpjmm._readers.gate.selection import choose_layers, in_order
from lpjmm._readers.options import Options
from lpjmm._readers.raw import IMPOSSIBLE, RawLayer, is_valued


def with_signs(raw: Sequence[RawLayer], options: Options, notes: Notes) -> dict[str, RawLayer]:
    """The layers that the options select, by name."""
    split = options.negative is True
    chosen = choose_layers(_split_signed(raw) if split else raw, options.layers, notes)
    return (
        chosen
        if split or options.negative is None or options.negative is False
        else _marked(chosen, options.negative)
    )


def _split_signed(raw: Sequence[RawLayer]) -> list[RawLayer]:
    """Each layer that has values below 0 becomes a positive and a negative one."""
    layers = []
    for layer in raw:
        if not _has_sign(layer, -1):
            layers.append(layer)
            continue
        signs = {"positive": 1, "negative": -1} if _has_sign(layer, 1) else {"negative": -1}
        for word, sign in signs.items():
            title = layer.title if len(raw) > 1 else None
            label = word if len(signs) > 1 or not title else None
            layers.append(
                replace(_of_sign(layer, sign), name=title, label=label, negative=sign < 0)
            )
    if not any(layer.negative for layer in layers):
        raise InputError(
            "No tie has a value below 0. Name the layers of dislike in the option negative; they "
            f"are among {some([one.title or f'layer{n + 1}' for n, one in enumerate(raw)], 20)}."
        )
    return layers


def _marked(layers: dict[str, RawLayer], given: Any) -> dict[str, RawLayer]:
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


def _has_sign(layer: RawLayer, sign: int) -> bool:
    return bool(((sign * layer.values > 0) & (layer.values != IMPOSSIBLE)).any())


def _of_sign(layer: RawLayer, sign: int) -> RawLayer:
    """A tie of the other sign is no tie here, but those of both signs show the direction."""
    values = layer.values
    own = np.where(values == IMPOSSIBLE, values, np.maximum(sign * values, 0))
    directed = layer.directed
    if directed is None and ((shape := Shape(layer)).mutual or shape.verdict):
        directed = shape.verdict
    layer = replace(layer, values=own, weighted=is_valued(own), directed=directed)
    return layer.only(np.flatnonzero((own != 0) | (values == 0)))
