"""Tables that the paper does not have: Figure 6's values, tests of causes, and `analyze`."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import lpjmm
from replication.judge.curves import PUBLISHED_CURVES, mask_fits, mask_results, mask_row
from replication.judge.measured import ari, shown, statistic
from replication.judge.scoring import Number, published
from replication.outputs import output
from replication.run.partitions import METHODS
from replication.run.predictive import STATISTICS
from replication.run.store import Store
from replication.run.studies import (
    ALSO_DIRECTED,
    ANALYSES,
    LAZEGA_ORIGINAL,
    LAZEGA_VERSIONS,
    ONE_LAYER,
    ONE_SCALE_PRIOR,
    SBM,
    Spec,
    clustering_rivals,
    rivals,
    simulation,
)
from rivals import estimators

_READING_ERROR = {"ari": 0.02, "density": 0.002}
_LAYERS = {1: 1, 4: 2, 5: 5}
PAPER_MODELS = {
    **{f"Simulation {n}": clustering_rivals(n) for n in ONE_LAYER},
    **{f"Simulation {n}": {"LPJMM": simulation(n)} for n in (4, 5)},
    "Lawyers, original files": {"LPJMM": LAZEGA_ORIGINAL},
}


def with_paper_blocks(spec: Spec) -> Spec:
    """For finding causes only: no scored number comes from it."""
    table = f"table-{2 * int(spec.data[-1]) - 1}"
    return replace(spec, blocks=int(published(table, "Variational EM", "CSBM", "groups")))


@output(
    "Figure 6's values, with the stated share hidden", partial(mask_fits, with_replacement=False)
)
def table_masks(store: Store) -> list[Number]:
    return _mask_numbers(store, False)


@output(
    "Figure 6's values, with pairs drawn with replacement",
    partial(mask_fits, with_replacement=True),
)
def table_masks_replacement(store: Store) -> list[Number]:
    return _mask_numbers(store, True)


@output(
    "Predictive means, from symmetric networks and from directed ones",
    [*ALSO_DIRECTED, *(simulation(number, "latentnet") for number in ONE_LAYER)],
)
def table_directed(store: Store) -> pd.DataFrame:
    rows = []
    for number in ONE_LAYER:
        for name in STATISTICS:
            row = {"simulation": number, "statistic": name}
            row["observed"] = store.statistic(simulation(number), name)["observed"]
            for model, spec in rivals(number, "lpjmm lpcm latentnet").items():
                rows.append(
                    row
                    | {
                        "model": model,
                        "paper": published(f"table-{2 * number}", name, model, name),
                        "symmetric": statistic(store, spec, name)[0],
                        "directed": statistic(store, spec, name, directed=True)[0],
                    }
                )
    return pd.DataFrame(rows)


@output(
    "CSBM's predictive means, as two choices of the R package are added to ours",
    [one for n in ONE_LAYER for s in [simulation(n, "csbm")] for one in (s, with_paper_blocks(s))],
)
def table_csbm(store: Store) -> pd.DataFrame:
    rows = []
    for number in ONE_LAYER:
        spec = simulation(number, "csbm")
        held = with_paper_blocks(spec)
        for name in STATISTICS:
            rows.append(
                {
                    "simulation": number,
                    "statistic": name,
                    "ours": store.statistic(spec, name)["mean"],
                    "the paper's number of blocks": store.statistic(held, name)["mean"],
                    "and the floor": store.record(held)["floor"][name],
                    "paper": published(f"table-{2 * number}", name, "CSBM", name),
                }
            )
    return pd.DataFrame(rows)


@output(
    "ARI by number of layers, under the paper's prior for theta and under one of fixed weight",
    [*map(simulation, _LAYERS), *ONE_SCALE_PRIOR.values()],
)
def table_layers(store: Store) -> pd.DataFrame:
    specs = {(layers, "Gamma(1, 1)"): simulation(n) for n, layers in _LAYERS.items()}
    for n, spec in ONE_SCALE_PRIOR.items():
        specs[_LAYERS[n], f"Gamma(1/{_LAYERS[n]}, 1/{_LAYERS[n]})"] = spec
    return pd.DataFrame(
        {"layers": layers, "prior": prior, "first theta": f"{store.record(spec)['theta']:.1f}"}
        | {method: shown(ari(store, spec, method)) for method in METHODS}
        for (layers, prior), spec in specs.items()
    )


@output("Lazega lawyers: ARI against the paper's three groups", LAZEGA_VERSIONS.values())
def table_lawyers(store: Store) -> pd.DataFrame:
    return pd.DataFrame(
        {"data, coworker pairs counted": name}
        | {method: shown(ari(store, spec, method)) for method in METHODS}
        for name, spec in LAZEGA_VERSIONS.items()
    )


@output(
    "ARI of analyze beside the paper's models, with the number of groups",
    [*ANALYSES.values(), *(s for one in PAPER_MODELS.values() for s in one.values())],
    on_request=True,  # it is no part of the paper, and needs the slowest program compiled
)
def table_analyze(store: Store) -> pd.DataFrame:
    return pd.DataFrame(
        {"network": network}
        | {
            name: f"{store.partition(spec)['ari']:.2f}; {store.partition(spec)['groups']}"
            for name, spec in ({"analyze": analysis} | PAPER_MODELS[network]).items()
        }
        for network, analysis in ANALYSES.items()
    )


@output("Our three estimators beside stored runs of mcclust and GreedyEPL, on the same 200 draws")
def table_estimators(store: Store) -> pd.DataFrame:
    rows = []
    for job, draws in zip(estimators.jobs(), estimators.draws().values(), strict=True):
        theirs = job.result()
        row: dict[str, object] = {"draws": job.name}
        for name in ("MaxPEAR", "MinBinder"):
            aris = estimators.agreement(draws, METHODS[name], theirs[METHODS[name]])
            row[f"{name}: ARI with mcclust's"] = f"{aris[0]:.3f}" + (
                f"; {max(aris):.3f} with ties broken otherwise" if aris[0] < 1 else ""
            )
        starts = range(len(theirs["greedy_epl"]))
        found = {
            "GreedyEPL, ten starts": theirs["greedy_epl"],
            "ours, ten starts": [
                lpjmm.estimate_groups(draws, "greedy_epl", seed=seed).labels for seed in starts
            ],
        }
        for name, partitions in found.items():
            losses = [estimators.expected_loss(draws, labels) for labels in partitions]
            ends = dict.fromkeys(f"{end:.4f}" for end in (min(losses), max(losses)))
            row[f"expected loss in bits: {name}"] = " to ".join(ends)
        rows.append(row)
    return pd.DataFrame(rows)


def _mask_numbers(store: Store, with_replacement: bool) -> list[Number]:
    """The paper has one mask a level, which may lie two standard deviations from our mean."""
    results, numbers = mask_results(store, with_replacement), []
    for model, kind in PUBLISHED_CURVES:
        for percent, values in results[kind].xs(model).groupby("missing"):
            alike = results[kind]["CSBM"][percent] if model == SBM else values  # it has one
            spread = np.nan_to_num(alike.std()) * np.sqrt(1 + 1 / len(values))
            row, noise = mask_row(percent, kind), _READING_ERROR[kind] + 2 * spread
            numbers.append(
                Number(row, model, kind, model, values.mean(), values.sem(), noise=noise)
            )
    return numbers
