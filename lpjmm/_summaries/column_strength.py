"""How closely one description of the nodes follows another, on one scale for every kind."""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse, special

from lpjmm._base.types import Floats, Ints


class Association(NamedTuple):
    """`strength` runs from 0, what chance gives, to 1. It is the adjusted R-squared where one side
    is a number, and a bias-corrected square of Cramer's V between two categories."""

    strength: float
    p_value: float


def indicators(codes: Ints) -> Floats:
    found = np.unique(codes, return_inverse=True)[1]
    return 1.0 * (found[:, None] == np.arange(found.max(initial=-1) + 1))


def association(first: Floats, second: Floats, given: Ints | None = None) -> Association:
    """Pillai's trace between two sets of columns, each less its means within the groups `given`."""
    groups = _members(np.zeros(len(first), int) if given is None else given)
    if (freedom := len(first) - groups.shape[1]) < 2:
        return Association(0.0, 1.0)
    left, right = (_basis(columns, groups) for columns in (first, second))
    return _from_trace(left.T @ right, freedom)


def with_groups(columns: Floats, labels: Ints) -> Association:
    """The same for the `indicators` of the labels, which may be too many to build."""
    if (freedom := len(columns) - 1) < 2:
        return Association(0.0, 1.0)
    return _from_trace(_members(labels).T @ _basis(columns, _members(0 * labels)), freedom, 1)


def _members(codes: Ints) -> sparse.csr_array:
    """An orthonormal column for each code."""
    _, found, sizes = np.unique(codes, return_inverse=True, return_counts=True)
    return sparse.csr_array(
        (sizes[found] ** -0.5, (np.arange(len(found)), found)), (len(found), len(sizes))
    )


def _from_trace(products: Floats, freedom: int, spare_rows: int = 0) -> Association:
    ranks = len(products) - spare_rows, products.shape[1]
    cells, most = ranks[0] * ranks[1], min(ranks)
    trace, chance = float((products**2).sum()), cells / freedom
    if most - chance < 1e-9:  # one side is constant, or tells every node apart
        return Association(0.0, 1.0)
    strength = np.clip((trace - chance) / (most - chance), 0, 1)
    return Association(float(strength), float(special.chdtrc(cells, freedom * trace)))


def _basis(columns: Floats, groups: sparse.csr_array) -> Floats:
    columns = columns - columns.mean(axis=0)
    columns = columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    residuals = columns - groups @ (groups.T @ columns)
    vectors, sizes, _ = linalg.svd(residuals, full_matrices=False, lapack_driver="gesvd")
    return vectors[:, sizes > 1e-8]
