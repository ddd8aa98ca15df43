"""From a raw layer over the network's nodes to its ties, weights and missing pairs."""

from dataclasses import replace

import numpy as np

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats, Ints
from lpjmm._network.layer import Layer, PairSet, among, both_ways, reversed_cells
from lpjmm._readers.gate.values import over_threshold
from lpjmm._readers.raw import IMPOSSIBLE, UNWEIGHED, RawLayer, is_valued


def without_loops(layer: RawLayer, name: str, notes: Notes) -> RawLayer:
    loops = layer.ends[:, 0] == layer.ends[:, 1]
    if count := int((layer.values[loops] > 0).sum()):
        notes.warn(f"Layer {name!r}: {count} self-loop(s) left out; the models have none.")
    return layer.only(np.flatnonzero(~loops))


def to_layer(
    raw: RawLayer,
    name: str,
    directed: bool,
    threshold: float | None,
    possible: PairSet,
    notes: Notes,
) -> Layer:
    """Pairs that are not listed are non-ties, and a known value beats NA."""
    size = len(raw.ids)
    if raw.contacts:
        raw = _added_up(raw, directed)
    cells, values = raw.flat, raw.values
    ties = np.where(values > IMPOSSIBLE, values > 0, np.nan)
    if threshold is not None:
        ties = over_threshold(raw, name, threshold, notes)
    tied, of_row = np.unique(cells[ties == 1], return_inverse=True)
    weights: Floats = np.bincount(of_row, values[ties == 1], len(tied)).astype(float)
    zeros, gaps = np.unique(cells[ties == 0]), np.unique(cells[np.isnan(ties)])
    excluded = np.union1d(cells[values == IMPOSSIBLE], possible.excluded)

    def refuse(found: Ints, problem: str) -> None:
        if len(found):
            source, target = (raw.ids[place] for place in divmod(found[0], size))
            raise InputError(f"Layer {name!r} has a tie from {source!r} to {target!r}, {problem}")

    if not raw.surveyed:
        refuse(zeros[among(zeros, tied)], "which is listed as a non-tie too. Remove one row.")
    weighted = is_valued(values) or (raw.weighted and not raw.grid)
    if repeats := len(of_row) - len(tied):
        fate = "make one tie, and their weights add up" if weighted else "were counted once"
        notes.warn(f"Layer {name!r}: {repeats} duplicate row(s) {fate}.")
    if (unweighed := weights == UNWEIGHED).any():
        weights[unweighed] = np.nan
        notes.warn(f"Layer {name!r}: {unweighed.sum()} pair(s) without a weight are ties.")
    if not directed or (raw.directed is False and not raw.assumed):
        both, larger = _with_larger_weights(tied, weights, size)
        if weighted and (lost := int((larger[np.searchsorted(both, tied)] > weights).sum())):
            notes.warn(f"Layer {name!r}: {lost} pair(s) with a weight each way took the larger.")
        tied, weights = both, larger
        has_both_halves = raw.grid and not raw.triangular and raw.sides is None
        join = np.intersect1d if has_both_halves else np.union1d
        gaps = join(gaps, reversed_cells(gaps, size))
        zeros, excluded = both_ways(zeros, size), both_ways(excluded, size)
    groups = replace(possible, excluded=excluded[:0])
    refuse(
        tied[~groups.holds(tied)],
        f"between sites. Correct it, or leave out the option {option('within')}.",
    )
    refuse(tied[among(tied, excluded)], "which is marked as impossible. Remove one of the two.")
    possible = replace(groups, excluded=excluded[groups.holds(excluded)])
    gaps = gaps[possible.holds(gaps) & ~among(gaps, tied) & ~among(gaps, zeros)]
    return Layer(directed, possible, tied, weights if weighted else None, gaps)


def _added_up(raw: RawLayer, directed: bool) -> RawLayer:
    """One row a pair, with the total of its contacts; a pair without any keeps its mark."""
    ends = raw.ends if directed else np.sort(raw.ends)
    _, firsts, pairs = np.unique(ends @ [len(raw.ids), 1], return_index=True, return_inverse=True)
    counted = raw.values > IMPOSSIBLE
    totals = np.bincount(pairs, np.where(counted, raw.values, 0))
    values = np.where(np.bincount(pairs, counted) > 0, totals, raw.values[firsts])
    return replace(raw, ends=ends[firsts], values=values)


def _with_larger_weights(cells: Ints, weights: Floats, size: int) -> tuple[Ints, Floats]:
    """A pair with a weight each way takes the larger."""
    both, places = np.unique([cells, reversed_cells(cells, size)], return_inverse=True)
    larger = np.full(len(both), np.nan)
    np.fmax.at(larger, places.ravel(), np.tile(weights, 2))
    return both, larger
