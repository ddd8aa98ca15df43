"""Reducing a fit to the numbers that the tables need. `groups` only score it."""

from typing import Any

import numpy as np

import lpjmm
from replication.run import partitions
from replication.run.floor import refit
from replication.run.partitions import METHODS, Record, scored
from replication.run.predictive import (
    NETWORKS,
    NETWORKS_FOR_A_MASK,
    predicted,
    predicted_means,
    probability_draws,
)
from replication.run.profiles import Profile
from replication.run.studies import ALSO_DIRECTED, DECISIVE, SEED, Spec


def of_blocks(spec: Spec, blocks: lpjmm.BlockFit, groups: np.ndarray) -> Record:
    record: Record = {"partitions": {"Variational EM": scored(blocks.clusters(), groups)}}
    if spec.missing:
        repeated = [blocks.edge_probabilities()[0]] * NETWORKS_FOR_A_MASK
        return record | {"predicted": predicted_means(repeated, groups, SEED)}
    record["statistics"] = _statistics(blocks, groups)
    if spec.blocks:
        network, start = blocks.network, blocks.clusters().to_numpy()
        assert network.attribute is not None
        labels, p = refit(network.adjacency[0], network.attribute, start)
        record["floor"] = predicted_means([p] * NETWORKS, groups, SEED)
        record["floor"]["ari"] = lpjmm.ari(labels, groups)
    return record


def of_fit(spec: Spec, fit: lpjmm.Fit, groups: np.ndarray, profile: Profile) -> Record:
    record = _provenance(fit)
    if spec.timed:
        return record
    if spec.model == "analyze":
        return record | {"partitions": {"Communities": scored(fit.communities(), groups)}}
    posterior = fit.to_arviz().posterior
    if spec.model != "snsm":
        record["partitions"] = _partitions(spec, posterior, groups, profile)
        record["theta"] = float(posterior["theta"][..., 0].mean())
    if spec.missing:
        probabilities = probability_draws(fit, NETWORKS_FOR_A_MASK)
        return record | {"predicted": predicted_means(probabilities, groups, SEED)}
    if spec.one_scale_prior:
        return record
    record["summary"] = _summary(fit, posterior)
    if not spec.data.startswith("lazega"):
        record["statistics"] = _statistics(fit, groups)
    if spec in ALSO_DIRECTED:
        record["directed"] = predicted(probability_draws(fit, NETWORKS), groups, SEED, True)
    return record


def _partitions(spec: Spec, posterior: Any, groups: np.ndarray, profile: Profile) -> Record:
    draws = np.concatenate(posterior["group"].to_numpy())
    methods = ["MaxPEAR"] if spec.missing else METHODS
    found = partitions.estimated(
        draws, methods, groups, profile.resamples, profile.seed, spec in DECISIVE
    )
    if spec.double_count and spec.data.startswith("simulation") and not spec.one_scale_prior:
        for name, one in found.items():
            one["by_stretch"] = partitions.by_stretch(draws, name, groups, profile.seed)
    return found


def _provenance(fit: lpjmm.Fit) -> Record:
    diagnostics, settings = fit.diagnostics(), fit.settings
    names = ("ok", "max_r_hat", "min_ess_bulk", "divergences", "problems")
    record = {
        "seconds": fit.seconds,
        "seed": settings.seed,
        "versions": fit.versions,
        "diagnostics": {name: getattr(diagnostics, name) for name in names},
        "length": {n: getattr(settings, n) for n in ("chains", "warmup", "draws", "thin")},
        "moved": settings.tempered,
    }
    if "pairs_together" in diagnostics.table.index:
        record["clustering"] = diagnostics.table.loc["pairs_together"].to_dict()
    return record


def _statistics(fit: lpjmm.Fit | lpjmm.BlockFit, groups: np.ndarray) -> Record:
    table = fit.goodness_of_fit(groups, complete=True)
    return {layer: table.loc[layer].to_dict("index") for layer in fit.network.layers}


def _summary(fit: lpjmm.Fit, posterior: Any) -> Record:
    """The summary, with the Monte Carlo error of each interval end from batches of draws."""
    summary = fit.summary().to_dict("index")
    for row, figures in summary.items():
        name, _, label = row.removesuffix("]").partition("[")
        draws = posterior[name].sel({posterior[name].dims[2]: label}) if label else posterior[name]
        batches = np.array_split(draws.to_numpy().ravel(), 8)
        for end, level in {"q2.5": 0.025, "q97.5": 0.975}.items():
            ends = [np.quantile(batch, level) for batch in batches]
            figures[f"mcse {end}"] = float(np.std(ends, ddof=1) / np.sqrt(len(ends)))
    return summary
