"""Aligning draws of the positions. Aligned positions are for display, never for probabilities."""

import numpy as np

from lpjmm._base.types import Floats
from lpjmm._summaries.thinning import spread_out


def rotations(centred: Floats, reference: Floats) -> Floats:
    """For each centred draw, the rotation or reflection that brings it nearest to `reference`."""
    left, _, right = np.linalg.svd(np.swapaxes(centred, -1, -2) @ reference)
    return left @ right


def centred_by_site(z: Floats, sites: list[slice]) -> Floats:
    """`z` is by (..., node, dim), and its nodes come site by site."""
    parts = (z[..., site, :] for site in sites)
    return np.concatenate([part - part.mean(axis=-2, keepdims=True) for part in parts], axis=-2)


def align(draws: Floats, reference: Floats) -> Floats:
    """Translate, rotate, reflect and dilate each of (..., nodes, dims) draws by least squares."""
    centre = reference.mean(axis=0)
    centred = draws - draws.mean(axis=-2, keepdims=True)
    turned = centred @ rotations(centred, reference - centre)
    fit = np.einsum("...nk,nk->...", turned, reference - centre)
    size = np.einsum("...nk,...nk->...", turned, turned)
    return turned * (fit / size)[..., None, None] + centre


def principal_axes(z: Floats) -> Floats:
    centred = z - z.mean(axis=0)
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]


def consensus(draws: Floats) -> Floats:
    """The draws' common shape, at their average size and on its principal axes."""
    sample = draws[spread_out(len(draws), min(400, max(20_000_000 // draws[0].size, 10)))]
    shape = sample[-1]
    for _ in range(4):
        shape = align(sample, shape).mean(axis=0)
    shape = principal_axes(shape)
    shape *= np.where((shape**3).sum(axis=0) < 0, -1, 1)  # the same way up for every seed
    return shape * np.sqrt(sample.var(axis=1).sum(axis=1)).mean() / np.sqrt(shape.var(axis=0).sum())
