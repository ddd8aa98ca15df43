"""A large network's map by community: a disc for each, which holds its members."""

import numpy as np
from scipy.spatial.distance import cdist

from lpjmm._base.types import Floats, Ints
from lpjmm._network.layer import runs_of
from lpjmm._summaries.procrustes import principal_axes

_MOST_ARRANGED, _STEPS = 300, 400  # smaller ones lie in rings around these
_ROOM = 1.12  # of a disc's radius


def bubbles(z: Floats, labels: Ints) -> tuple[Floats, Floats]:
    """The nodes' points, and the discs as rows of x, y and radius. Labels go from 1 by size; those
    with 0 have no community, and come last."""
    members = runs_of(labels, 1)
    members = members[1:] + members[:1] * bool(len(members[0]))
    radii = np.sqrt([*map(len, members)])
    count = min(labels.max(), _MOST_ARRANGED)
    centres = _arranged(
        np.array([z[own].mean(axis=0) for own in members[:count]]), _ROOM * radii[:count]
    )
    reach = (np.linalg.norm(centres, axis=1) + _ROOM * radii[:count]).max()
    centres = np.vstack([centres, _in_rings(_ROOM * radii[count : labels.max()], reach)])
    if len(members) > len(centres):
        corner = (abs(centres) + radii[:-1, None]).max(axis=0)
        centres = np.vstack([centres, [corner[0] + _ROOM * radii[-1], 0]])
    points = np.zeros((len(z), 2))
    for own, centre, radius in zip(members, centres, radii, strict=True):
        points[own] = centre + 0.95 * radius * _in_a_disc(z[own])
    return points, np.c_[centres, radii]


def _plane(z: Floats) -> Floats:
    return np.pad(principal_axes(z), ((0, 0), (0, 1)))[:, :2]


def _in_a_disc(z: Floats) -> Floats:
    """Evenly, in their own two main directions and in their order from the centre."""
    flat = _plane(z) @ [1, 1j]
    spread = np.sqrt((abs(flat).argsort().argsort() + 0.5) / len(z)) * np.exp(1j * np.angle(flat))
    return np.c_[spread.real, spread.imag]


def _arranged(means: Floats, radii: Floats) -> Floats:
    """Near each other if they are so on the map, and then pushed apart until none overlaps."""
    points = _plane(means) + 1e-6 * np.random.default_rng(0).standard_normal((len(means), 2))
    points *= np.linalg.norm(radii) / (2 * points.std() + 1e-9)
    least = (radii[:, None] + radii) * (1 - np.eye(len(radii)))
    yielding = radii**2 / (radii[:, None] ** 2 + radii**2)
    for step in range(_STEPS):
        points *= 0.98 if step < _STEPS / 2 else 1
        distances = cdist(points, points) + 1e-9
        pushes = np.maximum(least - distances, 0) * yielding / distances
        points += points * pushes.sum(axis=1, keepdims=True) - pushes @ points
    return points - np.average(points, axis=0, weights=radii**2)


def _in_rings(radii: Floats, inner: float) -> Floats:
    """For discs that come largest first."""
    centres, angle, width = np.zeros((len(radii), 2)), 2 * np.pi, 0.0
    for centre, radius in zip(centres, radii, strict=True):
        if angle + 2 * radius / (inner + width) > 2 * np.pi:
            inner, width, angle = inner + 2 * width, radius, 0.0
        angle += (turn := radius / (inner + width))
        centre[:] = (inner + width) * np.array([np.cos(angle), np.sin(angle)])
        angle += turn
    return centres
