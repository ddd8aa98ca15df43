"""Reducing a fit to the numbers that the tables need. `groups` only score it."""

from typing import Any

import numpy as np

import lpjmm
from replication.run.floor import refit
from replication.run.predictive import predicted_means, probability_draws
from replication.run.studies import ALSO_DIRECTED, SEED, Spec

Record = dict[str, Any]
METHODS = {"MaxPEAR": "maxpear", "MinBinder": "minbinder", "GreedyEPL": "greedy_epl"}
STRETCH = 50  # draws: stands in for a chain that has few effective draws of the mixture
_STRETCHES = 40
_NETWORKS, _NETWORKS_FOR_A_MASK = 1000, 150


def of_blocks(spec: Spec, blocks: lpjmm.BlockFit, groups: np.ndarray) -> Record:
    record: Record = {"partitions": {"Variational EM": _score(blocks.clusters(), groups)}}
    if spec.missing:
        return record | {"predicted": _predicted(blocks.edge_probabilities()[0], spec, groups)}
    if spec.seed == SEED:
        record["statistics"] = _statistics(blocks, groups)
    if spec.blocks:
        network, start = blocks.network, blocks.clusters().to_numpy()
        assert network.attribute is not None
        labels, p = refit(network.adjacency[0], network.attribute, start)
        record["floor"] = _predicted(p, spec, groups) | {"ari": lpjmm.ari(labels, groups)}
    return record


def of_fit(spec: Spec, fit: lpjmm.Fit, groups: np.ndarray) -> Record:
    record = _provenance(fit)
    if spec.timed:
        return record
    if spec.model == "analyze":
        return record | {"partitions": {"Communities": _score(fit.communities(), groups)}}
    if spec.missing:
        predicted = predicted_means(probability_draws(fit, _NETWORKS_FOR_A_MASK), groups, SEED)
        found = _score(fit.clusters(), groups)
        return record | {"partitions": {"MaxPEAR": found}, "predicted": predicted}
    posterior = fit.to_arviz().posterior
    if spec.model != "snsm":
        record["partitions"] = {
            name: _score(fit.clusters(method), groups) for name, method in METHODS.items()
        }
        record["theta"] = float(posterior["theta"][..., 0].mean())
    if spec.seed != SEED or spec.one_scale_prior:
        return record
    record["summary"] = _summary(fit, posterior)
    if spec.data.startswith("lazega"):
        return record
    record["statistics"] = _statistics(fit, groups)
    for name, found in record.get("partitions", {}).items():
        found["by_chain"] = _by_stretch(fit, METHODS[name], fit.settings.draws, groups)
        found["by_stretch"] = _by_stretch(fit, METHODS[name], STRETCH, groups)
    if spec in ALSO_DIRECTED:
        record["directed"] = predicted_means(probability_draws(fit, _NETWORKS), groups, SEED, True)
    return record


def _predicted(probabilities: np.ndarray, spec: Spec, groups: np.ndarray) -> Record:
    count = _NETWORKS_FOR_A_MASK if spec.missing else _NETWORKS
    repeated = np.broadcast_to(probabilities, (count, *probabilities.shape))
    return predicted_means(repeated, groups, SEED)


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


def _score(partition: Any, groups: np.ndarray) -> Record:
    ari = lpjmm.ari(partition, groups)
    return {"ari": ari, "groups": int(partition.max()), "labels": partition.tolist()}


def _by_stretch(fit: lpjmm.Fit, method: str, length: int, groups: np.ndarray) -> list[float]:
    """The ARI of the estimate from runs of `length` draws, spread over the chains."""
    starts = range(0, fit.settings.chains * fit.settings.draws, length)
    starts = starts[:: max(1, len(starts) // _STRETCHES)]
    return [lpjmm.ari(fit.clusters(method, draws=slice(n, n + length)), groups) for n in starts]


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
