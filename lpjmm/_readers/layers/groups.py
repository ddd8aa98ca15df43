"""The option within: groups such as classes, inside which ids hold and ties are possible."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.types import Bools
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.layers.tie_matrix import TieMatrix


def qualified(group: str, node: str) -> str:
    return node and f"{group}:{node}"


def do_restart(members: Iterable[tuple[str, str]]) -> bool:
    """Whether an id is found in several groups, among pairs of a group and an id."""
    distinct = set(members)
    return len(distinct) > len({node for _, node in distinct})


def pairs_across(
    layers: Sequence[RawLayer], ids: Sequence[str], listed: Sequence[str] | None
) -> Bools | None:
    """The pairs of different groups, by the node table's `listed` groups or else the ties' own."""
    found = {node: group for layer in layers for node, group in (layer.groups or {}).items()}
    if listed is None and not found:
        return None
    groups = [own or found.get(node, "") for node, own in zip_longest(ids, listed or ())]
    if lacking := [node for node, group in zip(ids, groups, strict=True) if not group]:
        raise InputError(
            f"The group of {some(lacking)} is not known. Give a node table that has the column of "
            "the option within, filled in for every node."
        )
    codes = pd.factorize(np.array(groups, dtype=object))[0]
    return codes[:, None] != codes


def check_inside(
    across: Bools, matrices: Sequence[TieMatrix], names: Sequence[str], ids: Sequence[str]
) -> None:
    for name, matrix in zip(names, matrices, strict=True):
        if len(found := np.argwhere(across & (matrix.ties == 1))):
            raise InputError(
                f"Layer {name!r} has ties between groups, as from {ids[found[0, 0]]!r} to "
                f"{ids[found[0, 1]]!r}. Correct them, or leave out the option within."
            )
