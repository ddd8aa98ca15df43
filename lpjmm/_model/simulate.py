"""Drawing networks from the model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist
from scipy.special import ndtr

from lpjmm._base.checks import finite_number, optional_seed, whole_number
from lpjmm._base.errors import InputError
from lpjmm._base.types import Bools, Floats
from lpjmm._model.predictor import Product, predictor
from lpjmm._model.priors import one_each
from lpjmm._model.terms.layer_maps import steps_to_layers
from lpjmm._model.terms.persistence import earlier_ties
from lpjmm._model.terms.reciprocity import draw_pairs
from lpjmm._model.terms.weights import draw_weights
from lpjmm._network.layer import both_ways
from lpjmm._network.limits import check_size
from lpjmm._network.network import Network, Truth, pair_cells, same_side
from lpjmm._network.pair_arrays import impossible_pairs


def simulate(
    n_nodes: int = 100,
    *,
    groups: int | None = None,
    dims: int | None = None,
    mu: ArrayLike | None = None,
    kappa2: ArrayLike = 0.4,
    omega: ArrayLike | None = None,
    a: ArrayLike = 3.0,
    b: ArrayLike = -1.0,
    theta: ArrayLike = 2.0,
    beta: float = 0.0,
    sigma2: float = 1.0,
    tau2: float = 0.3,
    phi: float = 0.5,
    directed: bool | Sequence[bool] = False,
    node_effect_sd: ArrayLike = 0.0,
    reciprocity: ArrayLike = 0.0,
    weight_slope: ArrayLike | None = None,
    impossible: ArrayLike | None = None,
    departure_sd: float = 0.0,
    movers: float = 0.0,
    waves: bool = False,
    persistence: float = 0.0,
    negative: bool | Sequence[bool] = False,
    first_side: int = 0,
    seed: int | None = None,
) -> Network:
    """Draw a network from LPJMM or its extension. Its ``truth`` holds what it was drawn from.

    Parameters
    ----------
    groups, dims, mu
        Give the group means ``mu`` as a (groups, dims) array, or else the number of groups
        (default 5) and dimensions (default 2), and the means are spread evenly.
    kappa2, omega
        The groups' variances and probabilities: equal by default.
    a, b, theta, directed
        One value, or one for each layer. The longest sets the number of layers.
    beta, sigma2, tau2, phi
        The attribute's mean, spatial variance, noise variance and rate of decay.
    node_effect_sd, reciprocity, weight_slope
        The extended model's terms, absent by default: one value, or one for each layer.
        Reciprocity concerns directed layers, and a `weight_slope` gives the ties weights.
    impossible
        Pairs that get no tie, as in `Network`.
    departure_sd, movers
        Give each layer its own map: the spread of a position's departure, and the share of the
        nodes that change group from one layer to the next.
    waves, persistence
        With `waves` the departures add up, and an earlier tie adds `persistence` to the predictor.
    negative
        For each layer, whether it is one of dislike. Its theta may be below 0.
    first_side
        Makes a two-mode network, whose first side has this many of the nodes.

    Examples
    --------
    >>> simulate(30, groups=3, a=[3, 2], seed=1).adjacency.shape
    (2, 30, 30)
    """
    by_layer = (a, b, theta, directed, node_effect_sd, reciprocity, weight_slope, negative)
    n_layers = max(np.size(value) for value in by_layer if value is not None)
    check_size(whole_number("n_nodes", n_nodes, 1), n_layers)
    rng = np.random.default_rng(optional_seed(seed))
    means = _group_means(mu, groups, dims)
    n_groups = len(means)
    variances = one_each("kappa2", kappa2, n_groups, "group")
    shares = one_each("omega", 1 / n_groups if omega is None else omega, n_groups, "group")
    slopes = one_each("theta", theta, n_layers, "layer")
    spreads = one_each("node_effect_sd", node_effect_sd, n_layers, "layer")
    dislike = one_each("negative", np.asarray(negative, float), n_layers, "layer").astype(bool)
    scales = {"kappa2": variances, "omega": shares, "node_effect_sd": spreads}
    scales["theta"] = np.where(dislike, abs(slopes), slopes)
    for name, values in scales.items():
        if values.min() < 0:
            raise InputError(f"{name} must not be negative; got {values.tolist()}.")
    if not np.isclose(shares.sum(), 1):
        raise InputError(f"omega must sum to 1; got {shares.tolist()}.")
    directions = one_each("directed", np.asarray(directed, float), n_layers, "layer").astype(bool)

    mutuality = one_each("reciprocity", reciprocity, n_layers, "layer")
    if mutuality.any() and not directions.any():
        raise InputError("reciprocity needs a directed layer. Set directed=True, or omit it.")

    modes = None
    if whole_number("first_side", first_side, 0, n_nodes - 1):
        if directions.any() or impossible is not None:
            raise InputError("first_side combines with neither directed nor impossible.")
        modes = (np.arange(n_nodes) >= first_side).astype(int)
        impossible = same_side(modes)
    if persistence and not waves:
        raise InputError("persistence needs waves. Set waves=True, or omit it.")

    members = rng.choice(n_groups, size=n_nodes, p=shares / shares.sum())
    noise = rng.standard_normal((n_nodes, means.shape[1]))
    truth = Truth(
        groups=members + 1,
        positions=means[members] + np.sqrt(variances[members, None]) * noise,
        a=one_each("a", a, n_layers, "layer"),
        b=one_each("b", b, n_layers, "layer"),
        theta=slopes,
        beta=finite_number("beta", beta),
        sigma2=finite_number("sigma2", sigma2, positive=True),
        tau2=finite_number("tau2", tau2, positive=True),
        phi=finite_number("phi", phi, positive=True),
        mu=means,
        kappa2=variances,
        omega=shares,
        reciprocity=mutuality * directions if mutuality.any() else None,
        weight_slope=None
        if weight_slope is None
        else one_each("weight_slope", weight_slope, n_layers, "layer"),
    )
    root = np.linalg.cholesky(attribute_covariance(truth))
    attribute = truth.beta + root @ rng.standard_normal(n_nodes)
    if spreads.any():
        sender, receiver = spreads[:, None] * rng.standard_normal((2, n_layers, n_nodes))
        receiver[~directions] = sender[~directions]
        truth = replace(truth, sender=sender, receiver=receiver)

    if departure_sd or movers:
        truth = with_own_maps(truth, departure_sd, movers, waves, rng)

    eta = true_predictor(truth, attribute)
    ties = np.zeros(eta.shape, bool)
    lasting = finite_number("persistence", persistence)
    for number, (one_way, mutual) in enumerate(zip(directions, mutuality, strict=True)):
        if number and lasting:
            eta[number] += (
                lasting * earlier_ties(ties[number - 1 : number + 1].astype(float), [(0, 1)])[1]
            )
        ties[number] = _draw_ties(ndtr(eta[number]), one_way, mutual * one_way, rng)
    if impossible is not None:
        marks = impossible_pairs(impossible, range(n_nodes), n_layers)
        for layer, one_way, cells in zip(ties, directions, marks, strict=True):
            layer.put(cells if one_way else both_ways(cells, n_nodes), False)
    weights = None
    if truth.weight_slope is not None:
        weights = draw_weights(eta, truth.weight_slope[:, None, None], rng) * ties
        upper = np.triu(weights[~directions])
        weights[~directions] = upper + upper.swapaxes(1, 2)
    network = Network(
        ties, attribute, directed=directions.tolist(), weights=weights, impossible=impossible
    )
    network.modes, network.negative = modes, tuple(dislike.tolist())
    network.truth = replace(truth, persistence=np.full(n_layers - 1, lasting) if waves else None)
    return network


def with_own_maps(
    truth: Truth, departure_sd: float, movers: float, waves: bool, rng: np.random.Generator
) -> Truth:
    """A mover keeps its place relative to its group's mean."""
    (n_nodes, dims), n_groups, n_layers = truth.positions.shape, len(truth.mu), len(truth.a)
    if finite_number("departure_sd", departure_sd) < 0 or not 0 <= movers <= (n_groups > 1):
        raise InputError(
            "departure_sd must not be negative, and movers is a share that needs two or more "
            f"groups; got {departure_sd} and {movers}."
        )
    members = np.tile(truth.groups - 1, (n_layers, 1))
    for layer in range(1, n_layers):
        moving = rng.choice(n_nodes, round(movers * n_nodes), replace=False)
        members[layer:, moving] += rng.integers(1, max(n_groups, 2), len(moving))
    members %= n_groups
    steps = steps_to_layers(n_layers, waves)
    drift = np.tensordot(steps, rng.normal(0, departure_sd, (steps.shape[1], n_nodes, dims)), 1)
    maps = truth.positions + truth.mu[members] - truth.mu[members[0]] + drift
    return replace(truth, layer_positions=maps, layer_groups=members + 1)


def _draw_ties(p: Floats, directed: bool, reciprocity: float, rng: np.random.Generator) -> Bools:
    if reciprocity:
        ties, upper = np.zeros(p.shape, bool), pair_cells(len(p), False)
        ties[upper], ties.T[upper] = draw_pairs(p[upper], p.T[upper], reciprocity, rng)
        return ties
    drawn = (rng.random(p.shape) < p) & pair_cells(len(p), directed)
    return drawn if directed else drawn | drawn.T


def attribute_covariance(truth: Truth) -> Floats:
    distance = cdist(truth.positions, truth.positions)
    return truth.sigma2 * np.exp(-truth.phi * distance) + truth.tau2 * np.eye(len(distance))


def true_predictor(truth: Truth, attribute: Floats) -> Floats:
    a, b, theta = (value[:, None, None] for value in (truth.a, truth.b, truth.theta))
    terms: list[Product] = [(b, np.abs(attribute[:, None] - attribute))]
    if truth.sender is not None and truth.receiver is not None:
        terms.append((1, truth.sender[:, :, None] + truth.receiver[:, None]))
    maps = [truth.positions] if truth.layer_positions is None else truth.layer_positions
    return predictor(a, theta, np.array([cdist(z, z) for z in maps]), *terms)


def _group_means(mu: ArrayLike | None, groups: int | None, dims: int | None) -> Floats:
    if mu is None:
        groups = whole_number("groups", 5 if groups is None else groups, 1)
        dims = whole_number("dims", 2 if dims is None else dims, 1)
        means = np.zeros((groups, dims))
        if dims == 1:
            means[:, 0] = 2.5 * (np.arange(groups) - (groups - 1) / 2)
        else:
            angles = 2 * np.pi * np.arange(groups) / groups
            means[:, :2] = max(1.5, 0.4 * groups) * np.c_[np.cos(angles), np.sin(angles)]
        return means
    advice = "mu must be a (groups, dims) array of finite numbers"
    try:
        means = np.array(mu, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{advice}; got {mu!r}.") from None
    if means.ndim != 2 or means.size == 0 or not np.isfinite(means).all():
        raise InputError(f"{advice}; got {mu!r}.")
    if groups not in (None, means.shape[0]) or dims not in (None, means.shape[1]):
        raise InputError(
            f"mu has shape {means.shape}, which contradicts groups or dims. Omit them."
        )
    return means
