"""From a raw layer to its N x N ties, weights and impossible pairs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.layers.tie_values import IMPOSSIBLE, UNWEIGHED, is_valued, to_ties
from lpjmm._readers.options import Options

_SPARSE_SHARE = 0.2  # of the pairs; below it, weights wait for the network as a sparse array


@dataclass(eq=False)
class TieMatrix:
    ties: Floats
    weights: Any  # dense, sparse or None; NaN for a tie of unknown weight
    impossible: Bools
    directed: bool


def to_tie_matrix(
    layer: RawLayer,
    name: str,
    ids: Sequence[str],
    places: Ints,
    directed: bool | None,
    options: Options,
    notes: Notes,
) -> TieMatrix:
    """The layer over the nodes `ids`, among which its own have the `places`. Uses up a matrix."""
    if layer.matrix is None:
        square = _from_rows(layer, name, ids, places, directed, options, notes)
    else:
        square = _from_matrix(layer, name, len(ids), places, directed, options, notes)
    # A list of ties need not name every node, but a matrix or a network among others does.
    if (layer.matrix is not None or layer.one_of_several) and len(places) < len(ids):
        absent = np.setdiff1d(np.arange(len(ids)), places)
        square.ties[absent] = square.ties[:, absent] = np.nan
        notes.warn(
            f"{layer.origin} lacks {len(absent)} node(s) in layer {name!r}, so their pairs in it "
            "are missing."
        )
    if square.weights is not None and not square.directed:
        if unequal := int((square.weights < square.weights.T).sum()):
            notes.warn(
                f"Layer {name!r} is undirected, so {unequal} pair(s) with another weight each way "
                "took the larger. The option directed keeps both."
            )
        square.weights = np.fmax(square.weights, square.weights.T)
    if square.weights is not None and (stored := square.ties != 0).mean() < _SPARSE_SHARE:
        square.weights = sparse.coo_array((square.weights[stored], stored.nonzero()), stored.shape)
    return square


def _from_matrix(
    layer: RawLayer,
    name: str,
    n_nodes: int,
    places: Ints,
    directed: bool | None,
    options: Options,
    notes: Notes,
) -> TieMatrix:
    assert layer.matrix is not None
    directed = layer.directed if directed is None else directed
    if directed is None and layer.arcs:
        directed = not _is_symmetric(layer.matrix)
    values, diagonal = layer.matrix, layer.matrix.diagonal().copy()
    np.fill_diagonal(values, np.nan)
    ties = to_ties(values, layer, name, options, notes)
    upper, lower = np.triu(ties == 1).any(), np.tril(ties == 1).any()
    if layer.answered is not None and directed is False:  # two people's answers may differ
        ties[ties.T == 1] = 1
        notes.say(f"Layer {name!r}: direction was dropped; a tie either way is a tie.")
    elif upper != lower and not directed:
        empty = np.tri(len(ties), dtype=bool) == upper
        for part in (ties, values):
            np.copyto(part, part.T, where=empty)
        (notes.warn if directed is None else notes.say)(
            f"Layer {name!r} has ties on one side of the diagonal only, and was read as "
            "undirected. The option directed changes that."
        )

    def spread(part: Any, filler: float) -> Any:
        if np.array_equal(places, np.arange(n_nodes)):
            return part
        whole = np.full((n_nodes, n_nodes), filler, dtype=part.dtype)
        whole[np.ix_(places, places)] = part
        return whole

    impossible, weights = spread(values == IMPOSSIBLE, False), None
    if is_valued(values):
        values[ties != 1] = np.nan
        weights = spread(values, np.nan)
    # `Network` reports and removes the self-loops.
    np.fill_diagonal(ties, np.isfinite(diagonal) & (diagonal != 0))
    if directed is None:
        directed = not _is_symmetric(ties)
    return TieMatrix(spread(ties, np.nan), weights, impossible, directed)


def _from_rows(
    layer: RawLayer,
    name: str,
    ids: Sequence[str],
    places: Ints,
    directed: bool | None,
    options: Options,
    notes: Notes,
) -> TieMatrix:
    assert layer.ends is not None and layer.values is not None
    ends, values = places[layer.ends], layer.values
    mirrored = directed and layer.directed is False and not layer.assumed
    unasked = directed is None
    directed = layer.directed if directed is None else directed
    if layer.contacts:
        if directed is None and not layer.arcs:
            listed = _marked(ends, len(ids)) & ~np.eye(len(ids), dtype=bool)
            directed = _assume_direction(listed, listed, name, notes)
        ends, values = _add_up(np.sort(ends) if directed is False else ends, values, name, notes)
        layer = replace(layer, weighted=layer.weighted or is_valued(values))
    ties = to_ties(values, layer, name, options, notes)
    loops = ends[:, 0] == ends[:, 1]
    looped = ends[loops & (ties == 1), 0]
    ends, values, ties = ends[~loops], values[~loops], ties[~loops]

    weights = None
    if layer.weighted or is_valued(values):
        weights = _summed(ends[ties == 1], values[ties == 1], len(ids))
    if repeats := len(ends) - int(_marked(ends, len(ids)).sum()):
        fate = "were counted once" if weights is None else "make one tie, and their weights add up"
        notes.warn(f"Layer {name!r}: {repeats} duplicate row(s) {fate}.")
    matrix = _fill(ends, ties, ids, name)
    if directed is None and layer.arcs:
        directed = not (_is_symmetric(matrix) and (weights is None or _is_symmetric(weights)))
    elif directed is None:
        directed = _assume_direction(matrix, _marked(ends, len(ids)), name, notes)
    if layer.directed and unasked and len(ends) and _is_symmetric(matrix):
        notes.warn(
            f"Layer {name!r} is directed in its source, but every tie is listed both ways. If ties "
            "have no direction, set directed=False (--undirected)."
        )
    if directed and layer.directed is False and not mirrored:
        notes.warn(f"Layer {name!r} would be undirected; as asked, each row is a one-way tie.")
    if mirrored:
        notes.warn(f"Layer {name!r} is undirected in its source, so each tie goes both ways.")
        weights = None if weights is None else np.fmax(weights, weights.T)
    if mirrored or not directed:
        if layer.directed or (layer.arcs and not _is_symmetric(matrix)):
            notes.say(f"Layer {name!r}: direction was dropped; a tie either way is a tie.")
        matrix = _fill(np.vstack([ends, ends[:, ::-1]]), np.tile(ties, 2), ids, name)
    matrix[looped, looped] = 1  # `Network` reports and removes them
    return TieMatrix(matrix, weights, _marked(ends[values == IMPOSSIBLE], len(ids)), directed)


def _add_up(ends: Ints, values: Floats, name: str, notes: Notes) -> tuple[Ints, Floats]:
    """One row a pair, with the total of its contacts; a pair without any keeps its mark."""
    cells = ends @ [ends.max(initial=0) + 1, 1]
    _, firsts, pairs = np.unique(cells, return_index=True, return_inverse=True)
    if len(firsts) < len(ends):
        notes.say(f"Layer {name!r}: {len(ends)} contacts add up to the weights of their pairs.")
    counted = values > IMPOSSIBLE
    totals = np.bincount(pairs, np.where(counted, values, 0))
    return ends[firsts], np.where(np.bincount(pairs, counted) > 0, totals, values[firsts])


def _is_symmetric(matrix: Floats | Bools) -> bool:
    unknown = np.isnan(matrix)
    return bool(((matrix == matrix.T) | (unknown & unknown.T)).all())


def _marked(ends: Ints, n_nodes: int) -> Bools:
    marks = np.zeros((n_nodes, n_nodes), dtype=bool)
    marks[ends[:, 0], ends[:, 1]] = True
    return marks


def _summed(ends: Ints, values: Floats, n_nodes: int) -> Floats:
    """Each pair's total, and NaN where it has no row or a row has no weight."""
    cells, pairs = np.unique(ends[:, 0] * n_nodes + ends[:, 1], return_inverse=True)
    totals, weights = np.bincount(pairs, values), np.full((n_nodes, n_nodes), np.nan)
    np.put(weights, cells, np.where(totals == UNWEIGHED, np.nan, totals))
    return weights


def _fill(ends: Ints, ties: Floats, ids: Sequence[str], name: str) -> Any:
    """Unlisted pairs are non-ties. A known value beats NA, but 0 and 1 must not meet."""
    matrix = np.zeros((len(ids), len(ids)), dtype=np.float32)
    for rows in (np.isnan(ties), ties == 0, ties == 1):
        matrix[ends[rows, 0], ends[rows, 1]] = ties[rows]
    if len(clashes := ends[(ties == 0) & (matrix[ends[:, 0], ends[:, 1]] == 1)]):
        source, target = clashes[0]
        raise InputError(
            f"Layer {name!r} lists {ids[source]!r} and {ids[target]!r} both as a tie and as a "
            "non-tie. Remove one row, or set the option directed if they are two directions."
        )
    return matrix


def _assume_direction(matrix: Floats | Bools, listed: Bools, name: str, notes: Notes) -> bool:
    if _is_symmetric(matrix):
        notes.say(f"Layer {name!r} lists every tie both ways, and was read as undirected.")
        return False
    if not (listed & listed.T).any():
        notes.warn(
            f"Layer {name!r} lists no pair both ways, so it was assumed to be undirected. If each "
            "row is a one-way tie, set directed=True (--directed)."
        )
        return False
    one_way = int(((matrix == 1) & (matrix.T != 1)).sum())
    notes.warn(
        f"Layer {name!r} lists some pairs both ways and {one_way} tie(s) one way, so it was "
        "assumed to be directed. If ties have no direction, set directed=False (--undirected)."
    )
    return True
