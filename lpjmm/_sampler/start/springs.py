"""A large network's first layout, at a cost that follows its ties.

At each step every node is drawn to one of its partners, and pushed from one stranger who is as
likely to be picked as to be anyone's partner. That fits a logistic model which tells the two kinds
of pair apart by their distance (noise-contrastive estimation).
"""

import numpy as np
from scipy import optimize, sparse
from scipy.special import expit, log_ndtr

from lpjmm._base.types import Floats, Ints
from lpjmm._network.layer import among, both_ways, cells_of
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.objective import Layout

_SMOOTHINGS, _STEPS = 20, 500
_STRANGERS = 8  # for whom the one stranger stands
_REACH = 3.0  # the distance within which a pair is taken for partners
_RIDGE = 0.01
_TIES, _OTHERS = 50_000, 500_000  # pairs from which the scale and the baselines are found


def spring_layout(problem: Problem, rng: np.random.Generator) -> Layout:
    """`problem` has only the layers that draw nodes together."""
    z = _calibrated(problem, sharp_map(problem, rng), rng).z
    # From a mode, so many coordinates gain energy at once that NUTS would reject every step.
    spreads = (np.diff(_partners(problem).indptr) / z.shape[1] + 2 / z.var()) ** -0.5
    return _calibrated(problem, z + spreads[:, None] * rng.standard_normal(z.shape), rng)


def _partners(problem: Problem) -> sparse.csr_array:
    size, (_, *ends) = problem.n_nodes, problem.ties
    tied = sparse.csr_array((np.ones(len(ends[0]), np.float32), tuple(ends)), (size, size))
    return tied + tied.T


def sharp_map(problem: Problem, rng: np.random.Generator) -> Floats:
    size, tied = problem.n_nodes, _partners(problem)
    z = _smoothed(tied, rng.standard_normal((size, problem.settings.dims), np.float32))
    if tied.nnz:
        z = _relaxed(tied, z, problem.data["first_side"], rng)
    return z.astype(float)


def _smoothed(tied: sparse.csr_array, noise: Floats) -> Floats:
    degree = tied.sum(axis=1)[:, None]
    for _ in range(_SMOOTHINGS):
        noise = noise + tied @ noise / (degree + 0.2 * degree.mean() + 1)
        noise -= noise.mean(axis=0)
        noise /= noise.std(axis=0)
    return np.clip(noise, -3, 3)


def _relaxed(
    tied: sparse.csr_array, z: Floats, first_side: int, rng: np.random.Generator
) -> Floats:
    starts, counts, nodes = tied.indptr[:-1], np.diff(tied.indptr), np.arange(len(z))
    # With two modes, the partners of one side's nodes are the other side's.
    border = tied.indptr[first_side]
    low = np.where(nodes < first_side, 0, border)
    span = np.where(nodes < first_side, border, tied.nnz - border)
    has_tie = (counts > 0).astype(np.float32)
    ridge = (_RIDGE * has_tie / np.maximum(counts, 1)).astype(np.float32)[:, None]

    def towards(first: Ints, count: Ints) -> tuple[Floats, Floats]:
        others = tied.indices.take(first + (rng.random(len(z)) * count).astype(int), mode="clip")
        lines = z.take(others, axis=0) - z
        return lines, np.sqrt(np.einsum("nk,nk->n", lines, lines) + np.float32(0.01))

    for rate in np.linspace(0.6, 0.02, _STEPS).tolist():
        (pull, near), (push, far) = towards(starts, counts), towards(low, span)
        pull *= (rate * has_tie * expit(near - _REACH) / near)[:, None]
        push *= (rate * has_tie * np.minimum(_STRANGERS * expit(_REACH - far), 4) / far)[:, None]
        z += pull - push - rate * ridge * z
    return z


def _calibrated(problem: Problem, z: Floats, rng: np.random.Generator) -> Layout:
    """On the probit scale, by a regression of each layer's ties and of random pairs on distance."""
    (layer, *ends), (ties, non_ties) = problem.ties, problem.totals()
    activity = np.array([*map(problem.activity, problem.degrees())]) * bool(problem.data["E"])
    others = rng.integers(len(z), size=(2, _OTHERS))
    if first := problem.data["first_side"]:
        others = np.array([others[0] % first, first + others[1] % (len(z) - first)])
    others, found = others[:, others[0] != others[1]], []
    for number, own in enumerate(activity):
        tied = np.array(ends)[:, layer == number]
        untied = others[
            :, ~among(cells_of(others, len(z)), both_ways(cells_of(tied, len(z)), len(z)))
        ]
        tied = rng.permutation(tied, axis=1)[:, :_TIES]
        pairs, counts = np.hstack([tied, untied]), np.array([len(tied.T), len(untied.T)])
        weights = np.repeat([ties[number], non_ties[number]] / counts.clip(min=1), counts)
        distances = np.linalg.norm(z[pairs[0]] - z[pairs[1]], axis=1)
        signs = np.repeat([1.0, -1.0], counts)
        found.append(
            _regression(distances, own[pairs].sum(axis=0), signs, weights / (ties[number] + 1))
        )
    a, theta = np.transpose(found)
    scale = np.exp(np.log(theta).mean())
    return Layout(scale * z, a, 0 * a, theta / scale)


def _regression(distances: Floats, offsets: Floats, signs: Floats, weights: Floats) -> Floats:
    def cost(point: Floats) -> tuple[float, Floats]:
        signed = signs * (point[0] + offsets - point[1] * distances)
        logs = log_ndtr(signed)
        slopes = weights * signs * np.exp(-(signed**2) / 2 - logs) / np.sqrt(2 * np.pi)
        return -weights @ logs, np.array([-slopes.sum(), slopes @ distances])

    return optimize.minimize(cost, [-2, 0.3], jac=True, bounds=[(-6, 3), (0.05, 2)], tol=1e-7).x
