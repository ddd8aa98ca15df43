"""make accuracy: `analyze` beside `fit` and other tools. Known groups only score a method."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

import lpjmm
from benchmarks.accuracy import glasgow, outcomes, peers, verdict_errors
from benchmarks.accuracy.held_out import held_out
from benchmarks.accuracy.r_peers import r_peers
from benchmarks.accuracy.sampled_pairs import sampled_pairs
from benchmarks.accuracy.sites import site_associations, sites
from benchmarks.claims.large import large_claims
from benchmarks.claims.table import claims, claims_as_if_large
from benchmarks.harness import Row, quiet_fit, run_sections
from benchmarks.networks.real import known_ari, real_network, small_names
from benchmarks.networks.simulated import (
    KINDS,
    Labelled,
    clear_partitions,
    many_groups,
    without_groups,
)
from benchmarks.networks.simulated import with_covariates as network_with_covariates
from benchmarks.networks.ungrouped import one_sharp_group
from lpjmm._model.settings import SWITCHES

# Enough for a posterior mean. Only the section `real` judges convergence.
_SHORT: dict[str, Any] = {"chains": 2, "warmup": 300, "draws": 300, "thin": 1}
_PEER_SEEDS = 5
_COVERAGE_NETWORKS = 100
_ABLATED_KINDS = (
    "unequal blocks, 3",
    "sparse directed, 4",
    "dense weighted, 4",
    "tight circles, 5",
    "weighted circles, 4",
    "three layers",
    "latent positions",
)


def _analyze(network: lpjmm.Network, **options: Any) -> lpjmm.Fit:
    return quiet_fit(network, lpjmm.analyze, **options)


def _paper_fit(network: lpjmm.Network) -> lpjmm.Fit:
    return quiet_fit(network, model="lpcm" if network.attribute is None else "lpjmm", **_SHORT)


def _peer_aris(network: lpjmm.Network, groups: np.ndarray) -> Row:
    runs = [peers.partitions(network, seed) for seed in range(_PEER_SEEDS)]
    return {
        name: float(np.mean([known_ari(run[name], groups) for run in runs])) for name in runs[0]
    }


def _covers(fit: lpjmm.Fit) -> bool:
    table = fit.goodness_of_fit().query("statistic in ('degree_sd', 'reciprocity')")
    return bool(table["observed"].between(table["q2.5"], table["q97.5"]).all())


def _at_defaults(name: str) -> Row:
    network, groups = real_network(name)
    fit = _analyze(network)
    return {
        "network": name,
        "nodes": len(groups),
        "known groups": int(groups.max() + 1),
        "found": int(fit.communities().max()),
        "analyze": known_ari(fit.communities(), groups),
        **_peer_aris(network, groups),
        "structure": fit.structure(),
        "analyze, count given": known_ari(fit.communities(int(groups.max() + 1)), groups),
        "walktrap, count given": known_ari(peers.walktrap_cut(network, groups.max() + 1), groups),
        "dims": fit.settings.dims,
        "seconds": fit.seconds,
        "R-hat": fit.diagnostics().max_r_hat,
        "converged": fit.diagnostics().ok,
        "covers degrees and reciprocity": _covers(fit),
    }


def _predictions(network: lpjmm.Network, **models: Callable[[lpjmm.Network], lpjmm.Fit]) -> Row:
    masked, score = held_out(network)
    row = {
        f"{measure}, {name}": value
        for name, model in models.items()
        for measure, value in score(model(masked).edge_probabilities()).items()
    }
    row["AUC, Adamic-Adar"] = score(peers.adamic_adar(masked))["AUC"]
    row["AUC, stacked"] = score(peers.stacked(masked, 1))["AUC"]
    return row | {"AUC, SVD": score(peers.low_rank(masked, 1))["AUC"]}


def _short_analysis(network: lpjmm.Network) -> lpjmm.Fit:
    return _analyze(network, **_SHORT)


def real() -> Iterator[Row]:
    for name in small_names():
        network, groups = real_network(name)
        yield _at_defaults(name) | {"fit": known_ari(_paper_fit(network).clusters(), groups)}


def real_predictions() -> Iterator[Row]:
    for name in small_names():
        network = real_network(name)[0]
        yield {"network": name} | _predictions(network, analyze=_short_analysis, fit=_paper_fit)


def simulated() -> Iterator[Row]:
    for kind in KINDS:
        network, groups = KINDS[kind](1)
        yield {
            "network": kind,
            "analyze": known_ari(_short_analysis(network).communities(), groups),
            "fit": known_ari(_paper_fit(network).clusters(), groups),
            **_peer_aris(network, groups),
            **_predictions(network, analyze=_short_analysis, fit=_paper_fit),
        }


def clear() -> Iterator[Row]:
    return _beside_peers(clear_partitions())


def many() -> Iterator[Row]:
    return _beside_peers(many_groups(11))  # the rule was chosen on other seeds


def sharp() -> Iterator[Row]:
    """The rule was chosen on other seeds."""
    sizes = enumerate((*[200] * 6, 400, 400, 1000, 2000), 101)
    return _beside_peers((f"{n} nodes, seed {seed}", one_sharp_group(seed, n)) for seed, n in sizes)


def _beside_peers(networks: Iterator[tuple[str, Labelled]]) -> Iterator[Row]:
    for name, (network, groups) in networks:
        found = _short_analysis(network).communities()
        row = {"network": name, "found": int(found.max()), "analyze": known_ari(found, groups)}
        yield row | _peer_aris(network, groups)


def no_groups() -> Iterator[Row]:
    """Whether each method finds one community among the nodes that have a tie."""
    for name, (network, _) in without_groups():
        ours = _short_analysis(network).communities().to_numpy()
        found = {"analyze": ours} | peers.partitions(network, 1)
        yield {"network": name} | {key: len(set(one[ours > 0])) == 1 for key, one in found.items()}


def terms() -> Iterator[Row]:
    """What each term gains, on the networks that have it, with pairs hidden."""
    rows = []
    for kind in _ABLATED_KINDS:
        network, groups = KINDS[kind](1)
        masked, score = held_out(network)
        has = dict.fromkeys(SWITCHES, True) | {
            "reciprocity": any(network.directed),
            "weights": network.weights is not None,
            **dict.fromkeys(("attribute_process", "main_effects"), network.attribute is not None),
        }
        changes = {"nothing": {}, "dims above 2": {"dims": 2}}
        changes |= {name: {name: False} for name in SWITCHES if has[name]}
        results = {}
        for name, change in changes.items():
            fit = _analyze(masked, **_SHORT | change)
            results[name] = pd.Series(
                score(fit.edge_probabilities())
                | {"ARI": known_ari(fit.communities(), groups), "seconds": fit.seconds}
            )
        full = results.pop("nothing")
        rows += [{"term": name, **(full - other)} for name, other in results.items()]
    for name, table in pd.DataFrame(rows).groupby("term", sort=False):
        yield {"term": name, "networks": len(table), **table.drop(columns="term").mean()}


def covariates() -> Iterator[Row]:
    """How often intervals cover the effects that a network was drawn with."""
    ranks = []
    for seed in range(_COVERAGE_NETWORKS):
        network, given, effects = network_with_covariates(seed)
        draws = _analyze(network, covariates=given, **_SHORT).to_arviz().posterior["g"]
        ranks.append(
            {name: float((draws.sel(covariate=name) < g).mean()) for name, g in effects.items()}
        )
    for name, values in pd.DataFrame(ranks).items():
        inside = {
            f"{level:.0%} interval": float((abs(values - 0.5) < level / 2).mean())
            for level in (0.5, 0.8, 0.95)
        }
        yield {"covariate": name} | inside


if __name__ == "__main__":
    run_sections(
        *(real, real_predictions, simulated, clear, many, sharp, no_groups, terms, covariates),
        r_peers,
        *verdict_errors.SECTIONS,
        *(sites, site_associations),
        *outcomes.SECTIONS,
        glasgow.glasgow,
        sampled_pairs,
        *(claims, claims_as_if_large, large_claims),
    )
