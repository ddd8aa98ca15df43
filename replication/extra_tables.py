"""Tables that the paper does not have: Figure 6's values, tests of causes, and `analyze`."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from replication.judge.curves import PUBLISHED_CURVES, mask_fits, mask_results, mask_row
from replication.judge.scoring import Number, published
from replication.outputs import output, over_seeds
from replication.run.predictive import STATISTICS
from replication.run.records import METHODS
from replication.run.store import Store
from replication.run.studies import (
    ALSO_DIRECTED,
    ANALYSES,
    LAZEGA_ORIGINAL,
    LAZEGA_VERSIONS,
    ONE_LAYER,
    ONE_SCALE_PRIOR,
    Spec,
    clustering_rivals,
    simulation,
)
from replication.write.formats import span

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
    ALSO_DIRECTED,
)
def table_directed(store: Store) -> pd.DataFrame:
    rows = []
    for number in ONE_LAYER:
        for name in STATISTICS:
            row = {"simulation": number, "statistic": name}
            row["observed"] = store.statistic(simulation(number), name)["observed"]
            for model in ("LPJMM", "LPCM"):
                spec = simulation(number, model.lower())
                row[f"{model}, paper"] = published(f"table-{2 * number}", name, model, name)
                row[f"{model}, symmetric"] = store.statistic(spec, name)["mean"]
                row[f"{model}, directed"] = store.record(spec)["directed"][name]
            rows.append(row)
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
    over_seeds(*map(simulation, _LAYERS), *ONE_SCALE_PRIOR.values()),
)
def table_layers(store: Store) -> pd.DataFrame:
    specs = {(layers, "Gamma(1, 1)"): simulation(n) for n, layers in _LAYERS.items()}
    for n, spec in ONE_SCALE_PRIOR.items():
        specs[_LAYERS[n], f"Gamma(1/{_LAYERS[n]}, 1/{_LAYERS[n]})"] = spec
    return pd.DataFrame(
        {"layers": layers, "prior": prior, "first theta": f"{store.record(spec)['theta']:.1f}"}
        | {method: span(store.aris(spec, method)) for method in METHODS}
        for (layers, prior), spec in specs.items()
    )


@output(
    "Lazega lawyers: ARI against the paper's three groups", over_seeds(*LAZEGA_VERSIONS.values())
)
def table_lawyers(store: Store) -> pd.DataFrame:
    return pd.DataFrame(
        {"data, coworker pairs counted": name}
        | {method: span(store.aris(spec, method)) for method in METHODS}
        for name, spec in LAZEGA_VERSIONS.items()
    )


@output(
    "ARI of analyze beside the paper's models, with the number of groups",
    over_seeds(*ANALYSES.values(), *(s for one in PAPER_MODELS.values() for s in one.values())),
)
def table_analyze(store: Store) -> pd.DataFrame:
    return pd.DataFrame(
        {"network": network}
        | {
            name: f"{span(store.aris(spec))}; {store.partition(spec)['groups']}"
            for name, spec in ({"analyze": analysis} | PAPER_MODELS[network]).items()
        }
        for network, analysis in ANALYSES.items()
    )


def _mask_numbers(store: Store, with_replacement: bool) -> list[Number]:
    """The paper has one mask a level, which may lie two standard deviations from our mean."""
    results, numbers = mask_results(store, with_replacement), []
    for model, kind in PUBLISHED_CURVES:
        for percent, values in results[kind].xs(model).groupby("missing"):
            spread = np.nan_to_num(values.std()) * np.sqrt(1 + 1 / len(values))
            row, noise = mask_row(percent, kind), _READING_ERROR[kind] + 2 * spread
            numbers.append(
                Number(row, model, kind, model, values.mean(), values.sem(), noise=noise)
            )
    return numbers
