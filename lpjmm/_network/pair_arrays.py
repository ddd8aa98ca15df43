"""From matrices of ties, weights and impossible pairs to a validated layer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats, Ints, NodeId
from lpjmm._network.adjacency import Entries, as_layers
from lpjmm._network.layer import Layer, PairSet, among, both_ways, reversed_cells


def by_layer(what: str, values: Any, nodes: Sequence[NodeId], n_layers: int) -> list[Entries]:
    """From one matrix for all layers, or one for each, without the diagonal."""
    matrices = [_off_diagonal(one, len(nodes)) for one in as_layers(values, nodes, what)[0]]
    if len(matrices) not in (1, n_layers):
        raise InputError(
            f"{what} needs one matrix, or one for each of {n_layers} layer(s); got {len(matrices)}."
        )
    return matrices * (n_layers // len(matrices))


def impossible_pairs(values: Any, nodes: Sequence[NodeId], n_layers: int) -> list[Ints]:
    marks = by_layer("impossible", values, nodes, n_layers)
    if odd := [value for one in marks for value in one.values[one.values != 1][:1]]:
        raise InputError(f"impossible must hold only True and False; got {odd[0]:g}.")
    return [one.cells for one in marks]


def _off_diagonal(matrix: Entries, size: int) -> Entries:
    keep = matrix.cells % (size + 1) > 0
    return Entries(matrix.cells[keep], matrix.values[keep])


def _values_at(matrix: Entries, cells: Ints) -> Floats:
    values, listed = np.zeros(len(cells)), among(cells, matrix.cells)
    values[listed] = matrix.values[matrix.cells.searchsorted(cells[listed])]
    return values


@dataclass(frozen=True)
class LayerMaker:
    name: str
    nodes: Sequence[NodeId]
    notes: Notes

    def of_ties(self, matrix: Entries, directed: bool | None) -> Layer:
        size, name = len(self.nodes), self.name
        cells, values = _off_diagonal(matrix, size)
        if loops := (~np.isnan(matrix.values)).sum() - (~np.isnan(values)).sum():
            self.notes.warn(f"Layer {name!r}: {loops} self-loop(s) left out; the models have none.")
        ties, missing = cells[values == 1], cells[np.isnan(values)]
        if len(missing) == size * (size - 1):
            raise InputError(
                f"Layer {name!r} has nothing observed: every pair is missing. Leave it out."
            )
        if (odd := (values != 1) & ~np.isnan(values)).any():
            self._refuse(
                f"{values[odd][0]:g}",
                cells[odd],
                ", but ties must be 0, 1 or NaN. For weights w, use Network(w > 0, weights=w), or "
                "read_network's threshold.",
            )
        if not len(ties):
            self.notes.warn(f"Layer {name!r} has no ties.")
        returned = among(reversed_cells(ties, size), ties)
        unknown = among(reversed_cells(missing, size), missing)
        if directed is None:
            directed = not (returned.all() and unknown.all())
        if not directed:
            self._refuse(
                "a tie",
                ties[~returned & ~among(reversed_cells(ties, size), missing)],
                " and none back, but is declared undirected. Make it symmetric, or declare it "
                "directed.",
            )
            if halves := (~unknown).sum():
                self.notes.say(
                    f"Layer {name!r}: {halves} pair(s) known one way took that value both ways."
                )
            ties, missing = both_ways(ties, size), missing[unknown]
        return Layer(bool(directed), PairSet(size), ties, None, missing)

    def without(self, layer: Layer, impossible: Ints) -> Layer:
        size = len(self.nodes)
        impossible = impossible if layer.directed else both_ways(impossible, size)
        clash = layer.ties[among(layer.ties, impossible)]
        self._refuse(
            "a tie", clash, ", a pair that is marked as impossible. Remove the tie or the mark."
        )
        missing = layer.missing[~among(layer.missing, impossible)]
        if len(missing) + len(impossible) == size * (size - 1):
            raise InputError(
                f"Layer {self.name!r} has no observed pair that is possible. Leave it out."
            )
        return replace(layer, possible=PairSet(size, excluded=impossible), missing=missing)

    def weighted(self, layer: Layer, matrix: Entries) -> Layer:
        size, infinite = len(self.nodes), matrix.cells[np.isinf(matrix.values)]
        self._refuse(
            "a weight", infinite, ", which is not finite. Use NaN for a weight that is not known."
        )
        weights, strays = _values_at(matrix, layer.ties), matrix.cells[~np.isnan(matrix.values)]
        if not layer.directed:
            back = _values_at(matrix, reversed_cells(layer.ties, size))
            self._refuse(
                "one weight",
                layer.ties[abs(weights - back) > 1e-9 * abs(back)],
                ", and another the other way. Make the weights symmetric, or declare the layer "
                "directed.",
            )
            weights, strays = np.fmax(weights, back), both_ways(strays, size)
        strays = strays[layer.is_observed(strays) & ~among(strays, layer.ties)]
        if count := len(strays) // (2 - layer.directed):
            self.notes.warn(
                f"Layer {self.name!r}: the weights of {count} pair(s) without a tie were left out."
            )
        return replace(layer, weights=weights)

    def _refuse(self, what: str, cells: Ints, problem: str) -> None:
        if len(cells):
            source, target = (self.nodes[place] for place in divmod(cells[0], len(self.nodes)))
            raise InputError(
                f"Layer {self.name!r} has {what} from {source!r} to {target!r}{problem}"
            )
