"""Which layers are kept, under which names, and with which direction and sign."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._network.adjacency import unique_names
from lpjmm._readers.gate.direction import Shape
from lpjmm._readers.options import Options
from lpjmm._readers.raw import IMPOSSIBLE, RawLayer, is_valued


def choose_layers(raw: Sequence[RawLayer], wanted: Any, notes: Notes) -> dict[str, RawLayer]:
    """A wanted name that the data have keeps its ties; other names go to the rest in order."""
    names = _distinct([layer.title or f"layer{n + 1}" for n, layer in enumerate(raw)])
    if wanted is None:
        return dict(zip(names, raw, strict=True))
    single = isinstance(wanted, str) or not isinstance(wanted, Iterable)
    wanted = [str(name) for name in ([wanted] if single else wanted)]
    unique_names("layers", wanted, len(wanted))
    renaming = len(wanted) == len(raw)
    # A made-up "layer2" can be selected, but says nothing about the ties.
    shown = [n if one.title or not renaming else None for n, one in zip(names, raw, strict=True)]
    places = _find(wanted, shown, [layer.other_name for layer in raw])
    rest = sorted(set(range(len(raw))) - set(places.values()))
    if not renaming:
        if not wanted or len(places) < len(wanted):
            raise InputError(
                f"The option layers has {some(wanted, 20)}, but the data have the layers "
                f"{some(names, 20)}. Select among those, or give {len(raw)} names to rename them."
            )
        notes.say(f"The layer(s) {some([names[place] for place in rest])} were left out.")
    elif rest:
        new = dict(zip([name for name in wanted if name not in places], rest, strict=True))
        places |= new
        # Within one file the order is not the caller's, so a misspelt name could swap layers.
        if changes := [f"{names[p]} as {name}" for name, p in new.items() if raw[p].title]:
            one_each = len({raw[place].origin for place in rest}) == len(rest) == len(raw)
            (notes.say if one_each else notes.warn)(f"Layers were renamed: {', '.join(changes)}.")
    return {name: raw[places[name]] for name in wanted}


def by_layer(option: str, given: Any, names: Sequence[str]) -> list[Any]:
    """From one value for all layers, one for each, or a dict by name."""
    if isinstance(given, Mapping):
        return _in_order(option, given, names)
    if len(found := list(given) if np.ndim(given) else [given] * len(names)) != len(names):
        raise InputError(f"{option} must be one value, or one for each of {some(names, 20)}.")
    return found


def _in_order(what: str, by_name: Mapping[Any, Any], names: Sequence[str]) -> list[Any]:
    given = {str(name): choice for name, choice in by_name.items()}
    places = _find(list(given), names)
    if unknown := [name for name in given if name not in places]:
        raise InputError(f"{what} is given for {some(unknown)}, but the layers are {some(names)}.")
    by_place = {place: given[name] for name, place in places.items()}
    return [by_place.get(place) for place in range(len(names))]


def _distinct(names: Sequence[str]) -> list[str]:
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({n})" for n, name in enumerate(names, 1)]


def _find(wanted: Sequence[str], *spellings: Sequence[str | None]) -> dict[str, int]:
    """The place of each wanted name that means one layer, letter for letter or but for case."""
    places: dict[str, int] = {}
    for names in spellings:
        for key in (str, str.casefold):
            keys = [name and key(name) for name in names]
            counts, place_of = Counter(keys), {one: place for place, one in enumerate(keys)}
            taken = set(places.values())
            for name in (name for name in wanted if name not in places and counts[key(name)] == 1):
                if (place := place_of[key(name)]) not in taken:
                    places[name] = place
                    taken.add(place)
    return places


def with_signs(raw: Sequence[RawLayer], options: Options, notes: Notes) -> dict[str, RawLayer]:
    """The layers that the options select, by name."""
    split = options.negative is True
    chosen = choose_layers(_split_signed(raw) if split else raw, options.layers, notes)
    are_named = not isinstance(options.negative, bool | None)
    return _marked(chosen, options.negative) if are_named else chosen


def _split_signed(raw: Sequence[RawLayer]) -> list[RawLayer]:
    """Each layer that has values below 0 becomes a positive and a negative one."""
    layers = []
    for layer in raw:
        if not _has_sign(layer, -1):
            layers.append(layer)
            continue
        signs = {"positive": 1, "negative": -1} if _has_sign(layer, 1) else {"negative": -1}
        name = layer.title if len(raw) > 1 else None
        for word, sign in signs.items():
            label = word if len(signs) > 1 or not name else None
            layers.append(replace(_of_sign(layer, sign), name=name, label=label, negative=sign < 0))
    if not any(layer.negative for layer in layers):
        raise InputError(
            f"No tie has a value below 0. Name the layers in the option {option('negative')}."
        )
    return layers


def _marked(layers: dict[str, RawLayer], given: Any) -> dict[str, RawLayer]:
    """`given` names layers, or has a bool for each. Their ties may be written as -1 or as 1."""
    marks = list(given) if isinstance(given, list | tuple | np.ndarray) else [given]
    if all(isinstance(mark, str) for mark in marks):
        marks = _in_order("negative", dict.fromkeys(marks, True), list(layers))
    elif len(marks) != len(layers) or not all(isinstance(m, bool | np.bool_) for m in marks):
        raise InputError(
            f"negative must be True, some of the layers {some(list(layers), 20)}, or a bool for "
            f"each; got {given!r}."
        )
    marked = dict(layers)
    for name in (name for name, mark in zip(layers, marks, strict=True) if mark):
        if _has_sign(layer := layers[name], -1):
            if _has_sign(layer, 1):
                raise InputError(f"{name!r} has ties of both signs. Set negative without names.")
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
