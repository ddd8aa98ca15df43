"""The penalised likelihood of the ties, on which the search for starts moves."""

import hashlib
import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.special import expit, log_expit, log_ndtr

from lpjmm._base.types import Floats, Ints
from lpjmm._model.predictor import predictor
from lpjmm._model.settings import EXTENDED
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.pair_lists import AllPairs, SampledPairs

# Stands in for the prior on positions: a normal this wide, in units of the linear predictor.
_SPREAD = 4.0
_KNOTS = np.linspace(-8, 8, 1025)
_KNOTS_PER_UNIT = 64


@dataclass(frozen=True, eq=False)
class Layout:
    """Positions and layer parameters, and their cost: minus the penalised log-likelihood."""

    z: Floats
    a: Floats
    b: Floats
    theta: Floats
    cost: float = np.inf
    departures: Floats | None = None  # by (layer, node, dim), where layers have their own maps


@cache
def _table(forgiving: bool) -> Floats:
    """Minus the log-likelihood and two derivatives, by 3 * ties + non-ties and then by knot."""
    if forgiving:  # the logistic link, whose linear tails let a wrong tie pull less
        p = expit(1.7 * _KNOTS)
        tie = np.array([-log_expit(1.7 * _KNOTS), -1.7 * (1 - p), 1.7**2 * p * (1 - p)])
    else:
        hazard = np.exp(-(_KNOTS**2) / 2 - log_ndtr(_KNOTS)) / np.sqrt(2 * np.pi)
        tie = np.array([-log_ndtr(_KNOTS), -hazard, hazard * (hazard + _KNOTS)])
    tie[2, 0] *= not forgiving
    tie[1:, -1] = 0  # flat past the last knot
    non_tie = tie[:, ::-1] * np.array([[1], [-1], [1]])
    return np.hstack([ones * tie + zeros * non_tie for ones in range(3) for zeros in range(3)])


@cache
def _parabolas(forgiving: bool) -> Floats:
    """The same as the coefficients of c0 + c1 eta + c2 eta^2 / 2, around each knot."""
    (value, slope, curvature), knots = _table(forgiving), np.tile(_KNOTS, 9)
    at_zero = slope - curvature * knots
    return np.array([value - knots * (slope + at_zero) / 2, at_zero, curvature])


def _look_up(eta: Floats, offset: Ints, forgiving: bool = False) -> tuple[Floats, Floats, Floats]:
    """Cost, slope and curvature from the nearest knot: several times faster than log_ndtr."""
    knot = (eta * _KNOTS_PER_UNIT + len(_KNOTS) / 2).clip(0, len(_KNOTS) - 1).astype(np.intp)
    knot += offset
    constant, at_zero, curvature = (row.take(knot) for row in _parabolas(forgiving))
    slope = at_zero + curvature * eta
    return constant + 0.5 * eta * (at_zero + slope), slope, curvature


class Objective:
    """Scores and improves layouts of one network."""

    def __init__(self, problem: Problem, pairs: AllPairs | SampledPairs) -> None:
        self.problem, self.pairs = problem, pairs
        self._pair_offsets = pairs.outcomes.astype(np.intp) * len(_KNOTS)
        self._pair_gaps = np.abs(problem.x[pairs.ends[0]] - problem.x[pairs.ends[1]])
        self.degree = problem.degrees().sum(axis=0)
        self._activity = np.zeros(problem.n_layers)
        if problem.data.get("E"):  # or busy nodes would crowd the centre
            by_node = np.array([problem.activity(counts) for counts in problem.degrees()])
            by_node += problem.site_levels()[:, problem.site_of] / 2
            self._activity = by_node[:, pairs.ends[0]] + by_node[:, pairs.ends[1]]
        # Rough posterior standard deviations, so that L-BFGS sees a round bowl.
        self._node_scale = 1 / np.sqrt(1 + self.degree / 4)[:, None]
        layer_scale = 1 / np.sqrt(1 + problem.totals()[0])
        self._layer_scale = np.outer([1, 1 / (problem.x.std() or 1), 0.4], layer_scale)
        self._spread = _SPREAD
        if not problem.settings.has_groups:  # SNSM fixes theta, and so the scale
            self._layer_scale[2] *= 1e-9
            self._spread = problem.settings.priors.z_variance**0.5

    def identity(self) -> bytes:
        """Equal for objectives that give the same costs."""
        problem, pairs, settings = self.problem, self.pairs, self.problem.settings
        arrays = (pairs.ends, pairs.outcomes, problem.x, self.degree, self._activity)
        whole = hashlib.sha256(repr((settings.dims, settings.has_groups, settings.priors)).encode())
        for array in (*arrays, self._layer_scale, self._weighted(np.ones(pairs.ends.shape[1]))):
            whole.update(repr(array.shape).encode() + array.tobytes())
        return whole.digest()

    def descend(
        self, layout: Layout, steps: int, *, squeeze: float = 0.0, forgiving: bool = False
    ) -> Layout:
        """Take L-BFGS steps. `squeeze` penalises the dimensions beyond the model's."""
        shape, n_layers = layout.z.shape, self.problem.n_layers
        ridge = np.full(shape[1], self._spread**-2)
        ridge[self.problem.settings.dims :] += squeeze
        priors = self.problem.settings.priors
        # log theta is held near zero on average, since the positions carry the common scale.
        prior_mean = np.array([[priors.a_mean], [priors.b_mean], [0]])
        prior_precision = np.array([[1 / priors.a_variance], [1 / priors.b_variance], [0.5]])

        columns = np.ones((shape[0], 1 + shape[1]))

        def unpack(point: Floats) -> tuple[Floats, Floats]:
            layers = point[: 3 * n_layers].reshape(3, n_layers) * self._layer_scale
            layers[2] -= layers[2].sum() / n_layers
            return point[3 * n_layers :].reshape(shape) * self._node_scale, layers

        def cost_and_gradient(point: Floats) -> tuple[float, Floats]:
            z, layers = unpack(point)
            distance = self.pairs.distances(z) + 1e-9
            layers_bar = prior_precision * (layers - prior_mean)
            cost = 0.5 * (np.vdot(layers_bar, layers - prior_mean) + np.vdot(z * ridge, z))
            pull = np.zeros_like(distance)
            for layer, (a, b, log_theta) in enumerate(layers.T.tolist()):
                theta = math.exp(min(log_theta, 10))
                eta = predictor(a + self._activity[layer], theta, distance, (b, self._pair_gaps))
                value, slope, _ = _look_up(eta, self._pair_offsets[layer], forgiving)
                value, slope = self._weighted(value), self._weighted(slope)
                cost += value.sum()
                pull -= theta * slope
                layers_bar[:, layer] += (
                    slope.sum(),
                    slope @ self._pair_gaps,
                    -theta * (slope @ distance),
                )
            layers_bar[2] -= layers_bar[2].sum() / n_layers
            columns[:, 1:] = z
            springs = self.pairs.sums(pull / distance, columns)
            z_bar = z * (springs[:, :1] + ridge) - springs[:, 1:]
            parts = (layers_bar * self._layer_scale, z_bar * self._node_scale)
            return cost, np.concatenate(parts, axis=None)

        layers = np.array([layout.a, layout.b, np.log(layout.theta)])
        start = np.concatenate((layers / self._layer_scale, layout.z / self._node_scale), axis=None)
        options = {"maxiter": steps, "gtol": 0.02, "ftol": 1e-6, "maxcor": 6}
        result = minimize(cost_and_gradient, start, jac=True, method="L-BFGS-B", options=options)
        z, (a, b, log_theta) = unpack(result.x)
        return Layout(z, a, b, np.exp(log_theta), float(result.fun))

    def cost_at(self, layout: Layout, nodes: Ints, places: Floats, others: Ints) -> Floats:
        """The cost to each of `nodes` of standing at its `places`, from its pairs with `others`.

        `places` has shape (candidates, len(nodes) or 1, dims), the result (candidates, len(nodes)).
        """
        distance = cdist(places.reshape(-1, places.shape[2]), layout.z[others])
        distance = distance.reshape(*places.shape[:2], len(others))
        block = np.ix_(nodes, others)
        cost = 0.5 * (places**2).sum(axis=2) / self._spread**2
        for a, b, theta, offsets in zip(
            layout.a, layout.b, layout.theta, self._offsets, strict=True
        ):
            knot = predictor(  # in units of knots, which saves two passes over the pairs
                a * _KNOTS_PER_UNIT + len(_KNOTS) / 2,
                theta * _KNOTS_PER_UNIT,
                distance,
                (b * _KNOTS_PER_UNIT, self._gaps[block]),
            )
            # Past the first knot a tie's cost still grows. Few pairs pass the last.
            beyond = np.minimum(knot, 0) / _KNOTS_PER_UNIT
            index = np.clip(knot, 0, len(_KNOTS) - 1).astype(np.intp) + offsets[block]
            value, slope, _ = _table(False)
            cost = cost + (value.take(index) + beyond * slope.take(index)).sum(axis=2)
        return cost

    def information(self, layout: Layout) -> tuple[Floats, Floats]:
        """The curvature of the cost: for a coordinate of each node, and for each layer's
        (a, b, theta) as a 3 x 3 matrix."""
        distance = self.pairs.distances(layout.z)
        design = np.array([np.ones_like(distance), self._pair_gaps, -distance])
        by_pair, by_layer = np.zeros_like(distance), []
        for a, b, theta, offsets in zip(
            layout.a, layout.b, layout.theta, self._pair_offsets, strict=True
        ):
            curvature = _look_up(predictor(a, theta, distance, (b, self._pair_gaps)), offsets)[2]
            curvature = self._weighted(curvature)
            by_pair += theta**2 * curvature
            by_layer.append((design * curvature) @ design.T)
        by_node = self.pairs.sums(by_pair, np.ones(len(layout.z)))
        return by_node / layout.z.shape[1], np.array(by_layer)

    def _weighted(self, values: Floats) -> Floats:
        return values if self.pairs.weights is None else values * self.pairs.weights

    @cached_property
    def _offsets(self) -> Ints:
        assert isinstance(self.pairs, AllPairs)
        return self.pairs.square_outcomes.astype(np.int16) * len(_KNOTS)

    @cached_property
    def _gaps(self) -> Floats:
        return np.abs(self.problem.x[:, None] - self.problem.x)


def objective_of(problem: Problem, rng: np.random.Generator) -> Objective:
    """The extended model needs only a rough start, since its dimensions leave few false modes."""
    most = 400 if problem.settings.model == EXTENDED else 1000
    if problem.n_nodes <= most and not problem.settings.by_site:
        return Objective(problem, AllPairs(problem))
    return Objective(problem, SampledPairs.of(problem, rng))
