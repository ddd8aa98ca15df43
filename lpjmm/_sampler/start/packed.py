"""The start of a chain of stan/extended.stan, in the coordinates that it samples."""

from typing import Any

import numpy as np
from scipy.linalg import helmert
from scipy.special import logit

from lpjmm._base.types import Floats, Ints
from lpjmm._model.terms import PRIORS
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.initial import State, fit_mixture
from lpjmm._sampler.start.objective import Layout

# In the order of the program's parameters block.
BLOCKS = ("u", "effects_free", "departures_free", "x_missing", "m", "mass", "free")


def extended_start(
    problem: Problem, layout: Layout, rng: np.random.Generator
) -> tuple[State, State, dict[str, Any]]:
    """A value and a rough variance for each parameter, and the tuning data that never change."""
    data = problem.data
    n_nodes, n_layers, groups = data["N"], data["L"], data["H"]
    u = layout.z - layout.z.mean(axis=0) + 0.1 * rng.standard_normal(layout.z.shape)
    (layer, source, target), (ties, non_ties) = problem.ties, problem.totals()
    maps = u + (np.zeros((n_layers, 1, 1)) if layout.departures is None else layout.departures)
    lengths = np.linalg.norm(maps[layer, source] - maps[layer, target], axis=1)
    a_on_rho = np.bincount(layer, lengths, n_layers) / np.maximum(ties, 1)
    degree, directed = problem.degrees().sum(axis=0), problem.directed
    # An observed tie, or a non-tie among many ties, tells about one unit of the predictor.
    per_node = np.minimum(ties, non_ties) / n_nodes
    information = np.repeat(per_node * (2 - directed), 1 + directed)[: data["E"]]

    mixture = max((fit_mixture(u, groups, 3, 0.75, rng) for _ in range(3)), key=lambda f: f[0])[1]
    within = float(mixture["omega"] @ mixture["k"]) ** 0.5
    parts = packed_parts(data, layout, a_on_rho, 1 / (1 + ties), (u.std(), within), rng)
    patterns = _unseen_patterns(data["node_features"], data["N_missing"] > 0)
    effects = _guess_effects(problem, patterns["unseen"])
    spreads = np.hypot(np.exp(parts["effect_sd"][0]), effects.std(axis=0))
    shared = (parts | {"effect_sd": (np.log(spreads), parts["effect_sd"][1])}).values()
    effects *= np.sqrt(spreads**-2 + information)
    start = {
        "u": u,
        "effects_free": effects + 0.3 * rng.standard_normal(effects.shape),
        "departures_free": 0.3 * rng.standard_normal((u.size, data["D"])),
        "x_missing": 0.3 * rng.standard_normal(data["N_missing"]),
        "m": mixture["m"],
        "mass": groups * mixture["omega"],
        "free": np.concatenate([np.atleast_1d(value) for value, _ in shared]),
    }
    variances = {
        "u": 1 / (degree / data["K"] + within**-2)[:, None],
        "effects_free": 0.5,
        "departures_free": 0.5,
        "x_missing": 0.1,
        "m": within**2 * groups / n_nodes,
        "mass": min(1, groups / n_nodes),
        "free": np.concatenate([np.broadcast_to(v, np.size(value)) for value, v in shared]),
    }
    fixed = {"a_on_rho": a_on_rho, "effect_information": information, "G": len(start["free"])}
    fixed |= patterns
    fixed["departure_information"] = by_coordinate = 2 * per_node.mean() / data["K"]
    if layout.departures is not None:
        contrasts = helmert(n_layers) @ layout.departures.swapaxes(1, 2).reshape(n_layers, -1)
        precision = _departure_sd(layout) ** -2 + by_coordinate
        start["departures_free"] += contrasts.T * precision**0.5
    return (
        start,
        {name: np.broadcast_to(variances[name], start[name].shape) for name in BLOCKS},
        fixed,
    )


def _guess_effects(problem: Problem, unseen: Floats) -> Floats:
    """By (node, effect), without what the baselines and main effects are to take up."""
    layer, *ends = problem.ties
    columns: list[Ints] = []
    for number, directed in enumerate(problem.directed):
        sent, received = (np.bincount(end[layer == number], None, problem.n_nodes) for end in ends)
        columns += [sent, received] if directed else [sent + received]
    effects = np.transpose([*map(problem.activity, columns)])[:, : problem.data["E"]]
    return effects - unseen @ (unseen.T @ effects)


def _unseen_patterns(features: Floats, first_has_gaps: bool) -> dict[str, Any]:
    """The patterns in the nodes' own effects that the baselines and main effects make up for."""

    def axes(columns: Floats) -> tuple[Floats, Floats, Floats]:
        left, sizes, right = np.linalg.svd(columns, full_matrices=False)
        wide = sizes > 1  # along the others, the main effects' prior holds more tightly
        return left[:, wide], sizes[wide], right[wide]

    left, sizes, right = axes(features)
    # A sampled attribute carries its main effect to nodes that the pattern leaves out.
    unseen = axes(np.c_[np.ones(len(features)), features[:, int(first_has_gaps) :]])[0]
    return {"regression": right.T / sizes @ left.T, "N_unseen": unseen.shape[1], "unseen": unseen}


def _departure_sd(layout: Layout) -> float:
    steps = layout.departures
    return 0.3 if steps is None else 0.1 + float(steps.var(axis=0, ddof=1).mean()) ** 0.5


def packed_parts(
    data: dict[str, Any],
    layout: Layout,
    a_on_rho: Floats,
    by_layer: Floats,
    scales: tuple[float, float],
    rng: np.random.Generator,
) -> dict[str, tuple[Any, Any]]:
    """The parts of the program's vector v in order, each with a rough conditional variance."""
    n_layers, by_node, n_effects = len(by_layer), 1 / len(layout.z), data["E"]
    level_counts, reciprocal = data["layers"][:, 2], data["layers"][:, 3] == 1
    n_covariates = data["N_node_covariates"] + data["N_pair_covariates"]
    n_covariates -= data["has_waves"] * n_layers
    positive, negative = data["positive"] - 1, data["negative"] - 1
    later = by_layer[1:] if data["has_waves"] else by_layer[:0]
    slopes = np.r_[np.tile(layout.b, data["has_x"]), np.zeros(n_layers * n_covariates)]
    by_role = np.repeat(by_layer, 1 + data["layers"][:, 0])[: data["R"]]
    by_feature = np.minimum(
        np.outer(0.5 * by_role, 1 / data["node_features"].var(axis=0)), 1
    ).ravel()
    weights = np.zeros(0)
    for layer in np.flatnonzero(level_counts):
        counts = np.bincount(data["ties"][data["ties"][:, 0] == layer + 1, 3])[1:]
        cuts = logit(counts.cumsum()[:-1] / counts.sum())
        weights = np.r_[weights, 0.0, cuts[0], np.log(np.diff(cuts))]
    excess = max(scales[1] - PRIORS["within_floor"], 0.1)
    process = np.r_[0.0, rng.uniform(-1.3, 0, 2), rng.uniform(-1, 1)]
    return {
        "c": (0.0, 0.5 * by_layer.min()),
        "theta": (helmert(len(positive)) @ np.log(layout.theta[positive]), 0.5 * by_layer.min()),
        "negative": (layout.theta[negative], 0.3 * by_layer[negative]),
        "a": (layout.a - a_on_rho * layout.theta, 0.5 * by_layer),
        "slopes": (slopes, np.resize(0.3 * by_layer, len(slopes))),
        "mains": (np.zeros(len(by_feature)), by_feature),
        "reciprocity": (np.zeros(reciprocal.sum()), 2 * by_layer[reciprocal]),
        "weights": (weights, np.repeat(2 * by_layer, level_counts)),
        "effect_sd": (np.log(rng.uniform(0.15, 0.45, n_effects)), by_node),
        "correlation": ([0.0] * (n_effects > 1), 4 * by_node),
        "layer_share": ([0.0] * (n_effects > n_layers > 1), 4 * by_node),
        "between_sd": (np.log(scales[0]), by_node),
        "within_sd": ([np.log(excess)] * data["learns_scales"], by_node),
        "persistence": (0 * later, 2 * later),
        "departure_sd": (np.full(data["N_spreads"], np.log(_departure_sd(layout))), by_node),
        "second_sd": (np.full(n_effects * (data["first_side"] > 0), np.log(0.3)), by_node),
        "process": (process[: 4 * data["has_process"]], 4 * by_node),
    }
