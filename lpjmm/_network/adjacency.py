"""Taking matrices apart into lists, and checking their shape and their names."""

from collections import Counter
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.types import Floats, Ints, NodeId
from lpjmm._network.limits import MIN_NODES, check_room, check_size


class Entries(NamedTuple):
    """A matrix's cells that are not 0, in rising order."""

    cells: Ints
    values: Floats


def check_square(shape: Sequence[int], what: str = "An adjacency matrix") -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"{what} must be square, with one row and one column a node; got shape {tuple(shape)}."
        )


def unique_names(what: str, names: Iterable[object], count: int) -> tuple[NodeId, ...]:
    """Whole numbers stay numbers if all are; anything else becomes text."""
    given = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    whole = all(isinstance(name, Integral) for name in given)
    clean: list[NodeId] = [int(name) if whole else str(name) for name in given]  # type: ignore
    if len(clean) != count:
        raise InputError(f"{what} needs {count} names; got {len(clean)}.")
    if repeated := [name for name, times in Counter(clean).items() if times > 1]:
        raise InputError(f"{what} has duplicate names: {some(repeated)}. Make them unique.")
    return tuple(clean)


def as_layers(
    adjacency: Any, nodes: Sequence[NodeId] | None, what: str = "adjacency"
) -> tuple[list[Entries], tuple[NodeId, ...]]:
    """Each matrix's entries, and the node names. The size is checked before anything is copied."""
    try:
        is_list = isinstance(adjacency, list | tuple) and np.ndim(adjacency[0]) == 2
        parts = list(adjacency) if is_list or getattr(adjacency, "ndim", 0) == 3 else [adjacency]
        (shape,) = {np.shape(part) for part in parts}
    except (IndexError, ValueError):
        raise InputError(f"{what} must be one square matrix, or several of one size.") from None
    check_square(shape, "An adjacency matrix" if what == "adjacency" else what)
    if what != "adjacency" and nodes is not None and shape[0] != len(nodes):
        raise InputError(f"{what} needs a row for each of {len(nodes)} nodes; got {shape[0]}.")
    is_sparse = all(map(sparse.issparse, parts)) and shape[0] >= MIN_NODES
    if is_sparse:
        check_room(shape[0], len(parts))
    else:
        check_size(shape[0], len(parts), "an array", "Give a sparse matrix or a list of ties.")
    if nodes is None:
        labelled = [labels for part in parts if (labels := _labels(part)) is not None]
        nodes = labelled[0] if labelled else range(shape[0])
    names = unique_names("nodes", nodes, shape[0])
    try:
        return [_entries(part, names, what) for part in parts], names
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        allowed = "the numbers 0, 1 and NaN" if what == "adjacency" else "numbers"
        raise InputError(f"{what} must hold {allowed} ({error}).") from None


def _labels(part: Any) -> list[Any] | None:
    if isinstance(part, pd.DataFrame):
        for axis in (part.index, part.columns):
            if not isinstance(axis, pd.RangeIndex):
                return axis.tolist()
    return None


def _entries(part: Any, nodes: tuple[NodeId, ...], what: str) -> Entries:
    if sparse.issparse(part):
        matrix = sparse.coo_array(part, dtype=float, copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        cells = matrix.row.astype(int) * len(nodes) + matrix.col
        return Entries(np.sort(cells), matrix.data[cells.argsort()])
    cells = np.flatnonzero(values := _dense(part, nodes, what))
    return Entries(cells, values.take(cells))


def _dense(part: Any, nodes: tuple[NodeId, ...], what: str) -> Any:
    if not isinstance(part, pd.DataFrame):
        return np.ma.filled(np.ma.asarray(part, dtype=float), np.nan)
    values = part.to_numpy(float, na_value=np.nan)
    if (labels := _labels(part)) is not None:
        for number, axis in enumerate((part.index, part.columns)):
            order = pd.Index(map(str, labels if isinstance(axis, pd.RangeIndex) else axis))
            if set(order) != set(map(str, nodes)):
                odd = sorted(set(order) ^ set(map(str, nodes)))
                raise InputError(
                    f"The rows and columns of {what} must name the same nodes, but differ at "
                    f"{some(odd)}. Fix the names, or pass an array."
                )
            values = values.take(order.get_indexer(list(map(str, nodes))), axis=number)
    return values


def directions(directed: Any, n_layers: int) -> list[bool | None]:
    choices = list(directed) if np.ndim(directed) == 1 else [directed] * n_layers
    if len(choices) != n_layers or any(choice not in (True, False, None) for choice in choices):
        raise InputError(
            f"directed must be True, False or one of these for each of {n_layers} layer(s); "
            f"got {directed!r}."
        )
    return choices
