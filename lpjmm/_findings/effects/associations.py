"""The overall association of ties with node columns. It rests on the data alone, not on a fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._findings.effects.regressions import Estimate, main_effects, similarities
from lpjmm._findings.effects.table import as_table
from lpjmm._model.covariates import Covariate
from lpjmm._model.layer_times import Step
from lpjmm._model.main_effects import node_features
from lpjmm._observed.observed import Observed
from lpjmm._observed.ties import Ties

_FEWEST_NODES, _FEWEST_WEIGHTS = 8, 30
_MOST_TERMS = 300


def associations(found: Sequence[Estimate]) -> pd.DataFrame:
    table = as_table([one.contrast.row(one.ties.name, one.figures) for one in found])
    cuts = np.array([one.ties.cut for one in found], float)
    return table if np.isnan(cuts).all() else table.assign(weight_above=cuts)


def estimates(observed: Observed, asked: Sequence[Covariate]) -> list[Estimate]:
    """Pairs for which some column is not known are left out."""
    found: list[Estimate] = []
    for number, ties in enumerate(observed.layers if asked else ()):
        stronger, columns = observed.stronger[number], [one.in_layer(number) for one in asked]
        cells = usable_pairs(ties, columns)
        if np.count_nonzero(ties.pairs.sums(cells, 0) + ties.pairs.sums(cells, 1)) < _FEWEST_NODES:
            raise InputError(
                f"In layer {ties.name!r}, fewer than {_FEWEST_NODES} nodes have observed pairs and "
                f"a value of each of {some([column.name for column in columns])}. Ask for fewer "
                "columns at once."
            )
        found += _of_layer(ties, cells, columns)
        if stronger and (weighed := usable_pairs(stronger, columns)).sum() >= _FEWEST_WEIGHTS:
            for one in _of_layer(stronger, weighed, columns, with_mains=False):
                named = replace(one.contrast, name=f"{one.column.name} (weight)", kind="weight")
                found.append(replace(one, contrast=named))
    return found


@dataclass(frozen=True, eq=False)
class _OtherTie(Covariate):
    """1 for the pairs in `marks`, and 0 for the rest. Its one value is their share."""

    marks: Any = None

    def feature(self, sources: Ints, targets: Ints) -> Floats:
        return self.marks[sources, targets] - self.average

    @cached_property
    def _spread(self) -> float:
        return float(self.average * (1 - self.average)) ** 0.5

    @cached_property
    def from_the_middle(self) -> tuple[float, float]:
        return 0.0, 1.0


def of_other_ties(observed: Observed, steps: Sequence[Step]) -> Iterator[Estimate]:
    """The same for the tie back, and for the tie in the wave before."""
    for kind, ties, cells, other in observed.other_ties(steps):
        name = "earlier tie" if kind == "persistence" else kind
        ends = ties.pairs.ends[:, cells & other]
        marks = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), (ties.pairs.size,) * 2)
        share = np.average(other[cells], weights=ties.pairs.weights[cells])
        (found,) = similarities(
            ties, cells, [_OtherTie(name, "pairs", np.array([share]), marks=marks)], []
        )
        yield replace(found, contrast=replace(found.contrast, kind=kind))


def usable_pairs(ties: Ties, columns: Sequence[Covariate]) -> Bools:
    usable, ends = ties.once(ties.seen), ties.pairs.ends
    for column in columns:
        known = ~column.gaps
        usable = usable & (known[*ends] if column.kind == "pairs" else known[ends].all(axis=0))
    return usable


def count_usable(ties: Ties, columns: Sequence[Covariate]) -> Ints:
    """The nodes, the pairs and the ties that a layer's associations rest on."""
    cells = usable_pairs(ties, columns) & ties.inside
    sent, received = (ties.pairs.sums(cells, axis) for axis in (1, 0))
    if not ties.pairs.is_all and all(column.kind != "pairs" for column in columns):
        known = ~np.any(
            [np.zeros(ties.pairs.size, bool), *(column.gaps for column in columns)], axis=0
        )
        sent, received = (ties.pairs_inside(axis, known) / (2 - ties.directed) for axis in (1, 0))
    return np.array(
        [np.count_nonzero(sent + received), round(sent.sum()), (cells & ties.tied).sum()]
    )


def marks_parts(column: Covariate, parts: Ints) -> bool:
    """Whether there are separate parts, and it varies within none."""
    if column.kind == "pairs" or not parts.any():
        return False
    return bool(pd.Series(column.values).groupby(parts).nunique().max() <= 1)


def require_few_terms(count: int) -> None:
    if count > _MOST_TERMS:
        raise InputError(
            f"These columns make {count} terms, and the limit is {_MOST_TERMS}. Ask for fewer."
        )


def _of_layer(
    ties: Ties, cells: Bools, columns: Sequence[Covariate], with_mains: bool = True
) -> list[Estimate]:
    """Similarity is adjusted for main effects, but not these for it: a minority that keeps to
    itself would seem busy. Pairs are compared within a part, unless the column is the part.
    """
    between = [column for column in columns if marks_parts(column, ties.parts)]
    within = [column for column in columns if column not in between]
    alike: list[Estimate] = []
    mains: list[Estimate] = []
    whole = replace(ties, parts=0 * ties.parts)
    for layer, pairs, own in ((ties, cells & ties.inside, within), (whole, cells, between)):
        features = [feature for column in own for feature in node_features(column)]
        require_few_terms(len(own) + len(features) * (1 + ties.directed))
        if paired := [column for column in own if column.is_paired and pairs.any()]:
            alike += similarities(layer, pairs, paired, features)
        if features and with_mains and pairs.any():
            mains += main_effects(layer, pairs, features)
    return alike + mains
