"""python -m benchmarks.accuracy.layers: layers that disagree, waves, dislike and two modes.

The methods were chosen on seeds below 100.
"""

import os
import random
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import igraph
import numpy as np

import lpjmm
from benchmarks.accuracy.peers import auc
from benchmarks.harness import Row, quiet_fit, run_sections
from benchmarks.networks.layered import pair_of_layers, panel, two_modes, with_dislike
from lpjmm._summaries.partitions import adjusted_rand

_SHORT: dict[str, Any] = {"chains": 2, "warmup": 250, "draws": 400, "thin": 1}
_SEEDS = range(1001, 1021)


def _fit(network: lpjmm.Network, seed: int, **options: Any) -> lpjmm.Fit:
    with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
        return quiet_fit(network, lpjmm.analyze, seed=seed, **options)


def layer_maps() -> Iterator[Row]:
    for seed in _SEEDS:
        network, groups = pair_of_layers(seed, same=False)
        fit = _fit(network, seed, layer_maps=True, **_SHORT)
        yield {"network": f"seed {seed}"} | {
            f"ARI, {name}": adjusted_rand(fit.communities(layer=name).to_numpy(), own)
            for name, own in zip(network.layers, groups, strict=True)
        }


def _movers(fit: lpjmm.Fit, groups: np.ndarray) -> Row:
    moved, found = (groups[1:] != groups[:-1]).ravel(), fit.changes()["probability"] > 0.5
    sure = fit.changes()["probability"] >= 0.9
    return {
        "movers found": found[moved].mean(),
        "others found": found[~moved].mean(),
        "movers called sure": sure[moved].mean(),
        "others called sure": sure[~moved].mean(),
    }


def movers() -> Iterator[Row]:
    for seed in _SEEDS[:6]:
        network, groups = panel(seed)
        yield {"network": f"seed {seed}"} | _movers(
            _fit(network, seed, waves=True, **_SHORT), groups
        )


def wave_speed() -> Iterator[Row]:
    network, groups = panel(_SEEDS[0], 150)
    start, fit = time.perf_counter(), _fit(network, 1, waves=True)
    seconds = time.perf_counter() - start
    yield {"seconds": seconds, "converged": fit._findings.checks.ok} | _movers(fit, groups)


def last_wave() -> Iterator[Row]:
    """Each pair of the last wave is hidden once, in one of five folds."""
    files = sorted(Path(os.environ.get("LPJMM_DATA_DIR", ""), "networks/knecht").glob("*-net-*"))
    for seed in _SEEDS[: 3 * bool(files)]:
        with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
            ties = lpjmm.read_network(files, missing=[9, 10]).adjacency
        known = ~np.isnan(ties[-1]) & ~np.eye(ties.shape[1], dtype=bool)
        folds = np.random.default_rng(seed).integers(5, size=known.shape)
        scores = {name: np.nan_to_num(ties[-2], nan=0.5) for name in ("waves", "shared", "copy")}
        for hidden in (known & (folds == fold) for fold in range(5)):
            masked = lpjmm.Network([*ties[:-1], np.where(hidden, np.nan, ties[-1])], directed=True)
            for name in ("waves", "shared"):
                fit = _fit(masked, seed, waves=name == "waves", **_SHORT)
                scores[name][hidden] = fit.edge_probabilities()[-1][hidden]
        truth = ties[-1][known] == 1
        yield (
            {"network": f"seed {seed}"}
            | {f"AUC, {name}": auc(p[known], truth) for name, p in scores.items()}
            | {f"Brier, {name}": ((p[known] - truth) ** 2).mean() for name, p in scores.items()}
        )


def dislike() -> Iterator[Row]:
    for seed in _SEEDS[:10]:
        layers, groups = with_dislike(seed)
        networks = {
            "without": lpjmm.read_network(layers["like"]),
            "marked": lpjmm.read_network(layers, negative="dislike"),
            "unmarked": lpjmm.read_network(layers),
        }
        row: Row = {"network": f"seed {seed}"}
        for name, network in networks.items():
            fit = _fit(network, seed, **_SHORT)
            row[f"ARI, {name}"] = adjusted_rand(fit.communities().to_numpy(), groups)
        yield row | {"unmarked, flagged": fit._findings.opposition is not None}


def two_mode_groups() -> Iterator[Row]:
    """A projection has only the first side, so all are scored on it too."""
    for seed in _SEEDS[:12]:
        network, groups = two_modes(seed, 2 + seed % 3)
        ties, first = np.nan_to_num(network.adjacency[0]), np.asarray(network.modes) == 0
        random.seed(seed)
        ours = _fit(network, seed, **_SHORT).communities().to_numpy()
        graph, projection = (_leiden(one) for one in (ties, (ties @ ties)[np.ix_(first, first)]))
        yield {
            "network": f"seed {seed}",
            "ARI, ours": adjusted_rand(ours, groups),
            "ARI, Leiden": adjusted_rand(graph, groups),
            "first side, ours": adjusted_rand(ours[first], groups[first]),
            "first side, Leiden": adjusted_rand(graph[first], groups[first]),
            "first side, projection": adjusted_rand(projection, groups[first]),
        }


def _leiden(weights: np.ndarray) -> np.ndarray:
    graph = igraph.Graph.Weighted_Adjacency(np.triu(weights, 1).tolist(), "upper")
    return np.array(graph.community_leiden("modularity", "weight", n_iterations=10).membership)


def two_mode_noise() -> Iterator[Row]:
    for seed in _SEEDS:
        found = _fit(two_modes(seed, 1)[0], seed, **_SHORT)._findings.adjusted
        yield {"network": f"seed {seed}", "groups": found.count > 1, "evidence": found.evidence}


if __name__ == "__main__":
    run_sections(
        *(layer_maps, movers, wave_speed, last_wave),
        *(dislike, two_mode_groups, two_mode_noise),
    )
