"""People who were to answer a survey and did not."""

from collections.abc import Sequence

import numpy as np

from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Ints
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.layers.tie_matrix import TieMatrix


def mark_absent(
    layers: Sequence[RawLayer],
    places: Sequence[Ints],
    matrices: Sequence[TieMatrix],
    ids: Sequence[str],
    all_surveyed: bool,
    notes: Notes,
) -> None:
    """Their rows become missing. Someone who is only named may never have been asked."""

    def among(layer: RawLayer, own: Ints, chosen: set[str] | None) -> Ints:
        return own[np.array([node in (chosen or ()) for node in layer.ids], dtype=bool)]

    surveyed = np.full(len(ids), all_surveyed)
    for layer, own in zip(layers, places, strict=True):
        surveyed[among(layer, own, layer.surveyed)] = True
    for layer, own, matrix in zip(layers, places, matrices, strict=True):
        if layer.answered is None:
            continue
        absent = np.setdiff1d(np.flatnonzero(surveyed), among(layer, own, layer.answered))
        if len(absent):
            notes.warn(
                f"{layer.origin} has no answers from {some([ids[place] for place in absent])}, so "
                "whom they name is missing."
            )
        if layer.ends is not None:
            unknown = np.zeros(matrix.ties.shape, dtype=bool)
            unknown[absent] = True
            unknown |= not matrix.directed and unknown.T
            matrix.ties[unknown & (matrix.ties == 0)] = np.nan
        if outsiders := [ids[place] for place in own if not surveyed[place]]:
            notes.warn(
                f"{layer.origin}: {some(sorted(outsiders))} were named but have no row, and count "
                "as nodes that name nobody. If they were absent, give a node table, which makes "
                "their answers missing. If they are codes, list them in the option missing."
            )
