"""Sections of make reliability on `analyze`: convergence, quick fits and steady answers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import lpjmm
from benchmarks.accuracy import peers
from benchmarks.harness import Row, cpu_seconds, quiet_fit
from benchmarks.networks.homophily import (
    ACTIVITY_KINDS,
    TRUE_EFFECTS,
    with_homophily,
    without_homophily,
)
from benchmarks.networks.real import harder_names, large_names, real_network, small_names
from benchmarks.networks.simulated import KINDS, Labelled, blocks, without_groups
from benchmarks.networks.ungrouped import CONTINUA, continuum, planted
from benchmarks.speed.large import planted as from_the_model
from lpjmm._findings.effects.table import direction

_SEEDS = (1, 2, 3)
_NEW_SEEDS = range(3001, 3021)  # they played no part in choosing the methods


def _analyze(network: lpjmm.Network, **options: Any) -> lpjmm.Fit:
    return quiet_fit(network, lpjmm.analyze, **options)


def defaults() -> Iterator[Row]:
    for seed in _SEEDS:
        for name in [*small_names(), *harder_names()]:
            network, began = real_network(name)[0], cpu_seconds()
            fit = _analyze(network, seed=seed)
            seconds, report, settings = cpu_seconds() - began, fit.diagnostics(), fit.settings
            yield {
                **{"network": name, "seed": seed, "ok": report.ok, "CPU (s)": seconds},
                **{"R-hat": report.max_r_hat, "ESS": report.min_ess_bulk},
                **{"iterations": settings.draws * settings.thin, "dims": settings.dims},
                **{"widened": settings.widened, "moved": settings.tempered},
                "steady": np.nan if report.answers is None else report.answers["steady"].mean(),
            }


def _large_networks() -> Iterator[tuple[str, Labelled]]:
    yield "blocks, 500", blocks(11, 500, 6, 12, 0.25, degree_spread=0.5)
    yield "directed blocks, 700", blocks(11, 700, 8, 10, 0.3, degree_spread=0.5, returned=0.4)
    yield "LPJMM, 1,000", from_the_model(1000, 1)
    yield from ((name, real_network(name)) for name in large_names())


def quick_beside_default() -> Iterator[Row]:
    """And beside the peers, with a tenth of the pairs hidden. The time includes the communities."""
    for name, (network, groups) in _large_networks():
        masked, known = network.mask(0.1, 1), groups >= 0
        hidden = np.isnan(masked.adjacency) & ~np.isnan(network.adjacency)
        outcomes = network.adjacency[hidden]
        for peer, labels in peers.partitions(masked, 1).items():
            yield {"data": name, "peer": peer, "ARI": lpjmm.ari(labels[known], groups[known])}
        predictions = {"Adamic-Adar": peers.adamic_adar(masked), "SVD": peers.low_rank(masked, 1)}
        for peer, scores in predictions.items():
            yield {"data": name, "peer": peer, "AUC": peers.auc(scores[hidden], outcomes)}
        for quick, seed in [(False, 1), *((True, seed) for seed in _SEEDS)]:
            began = cpu_seconds()
            fit = _analyze(masked, quick=quick, seed=seed)
            found, report = fit.communities().to_numpy(), fit.diagnostics()
            yield {
                **{"data": name, "quick": quick, "seed": seed, "CPU (s)": cpu_seconds() - began},
                "ARI": lpjmm.ari(found[known], groups[known]),
                "AUC": peers.auc(fit.edge_probabilities()[hidden], outcomes),
                **{"found": found.max(), "R-hat": report.max_r_hat, "ok": report.ok},
                "steady": np.nan if report.answers is None else report.answers["steady"].mean(),
            }


def quick_claims() -> Iterator[Row]:
    """How often a quick fit's verdict is false, or misses what is there."""

    def share(claim: str, outcomes: list[Any]) -> Row:
        return {"claim": claim, "cases": len(outcomes), "share": float(np.mean(outcomes))}

    def structure(network: lpjmm.Network) -> str:
        return _analyze(network, quick=True).structure()

    noise = [structure(network) != "none" for _, (network, _) in without_groups()]
    yield share("communities in noise", noise)
    smooth = (continuum(kind, seed) for kind in [*CONTINUA][:6] for seed in _NEW_SEEDS[:5])
    yield share("groups in a continuum", [structure(one) == "groups" for one in smooth])
    clear = [structure(planted(seed)[0]) == "groups" for seed in _NEW_SEEDS]
    yield share("groups in planted groups", clear)
    unlike = (without_homophily(kind, seed) for kind in ACTIVITY_KINDS for seed in _NEW_SEEDS)
    tables = (_analyze(one, covariates=x, quick=True).effects() for one, x in unlike)
    false = [direction(table.xs("x", level="term"))[0] != 0 for table in tables]
    yield share("homophily where there is none", false)
    alike = map(with_homophily, _NEW_SEEDS)
    table = pd.concat(_analyze(one, covariates=x, quick=True).effects() for one, x in alike)
    table = table.droplevel(0).loc[[*TRUE_EFFECTS]]
    truths = table.index.map(TRUE_EFFECTS)
    covered = (table["coefficient_q2.5"] < truths) & (truths < table["coefficient_q97.5"])
    yield share("a rough interval covers the effect", [*covered])


def steady_answers() -> Iterator[Row]:
    """Runs too short to converge, beside an independent run. An answer has moved if the two differ
    by over three times the limit of a steady answer's error, on that error's scale."""
    networks = [draw(21)[0] for draw in KINDS.values()]
    networks += [real_network(name)[0] for name in harder_names()]
    rows = []
    for network in networks:
        ours, other = (_analyze(network, seed=s, warmup=150, draws=80, thin=1) for s in (1, 2))
        if (answers := ours.diagnostics().answers) is None:
            continue
        p, q = ours.edge_probabilities(), other.edge_probabilities()
        gaps = abs(ours.summary()["mean"] - other.summary()["mean"]) / ours.summary()["sd"]
        gaps["communities"] = 1 - lpjmm.ari(ours.communities(), other.communities())
        gaps["tie probabilities"] = np.sqrt(np.nanmean((p - q) ** 2)) / np.nanstd(p)
        for name, answer in answers.iterrows():
            kind = "an effect" if "[" in name else name
            rows.append({"answer": kind, **answer, "gap": gaps[name], "moved": gaps[name] > 0.3})
    for (kind, steady), table in pd.DataFrame(rows).groupby(["answer", "steady"]):
        means = table[["mc_error", "gap", "moved"]].mean()
        yield {"answer": kind, "steady": steady, "cases": len(table), **means}


SECTIONS = (defaults, quick_beside_default, quick_claims, steady_answers)
