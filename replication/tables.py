"""The paper's 14 tables, and variants of them. Each returns our numbers."""

from dataclasses import replace

import igraph
import numpy as np

from replication.judge.scoring import Number
from replication.outputs import output
from replication.run.partitions import METHODS, spread
from replication.run.predictive import STATISTICS
from replication.run.store import Store
from replication.run.studies import (
    BY_GROUP_LIMIT,
    LAZEGA,
    LAZEGA_ORIGINAL,
    LAZEGA_VERSIONS,
    Spec,
    all_once,
    clustering_rivals,
    label,
    once,
    rivals,
    simulation,
)

SPLICED = "spliced copy (the splice predates the authors)"
_FITTED_LAYERS = ("layer3", "layer4", "layer5")


@output("Simulation 1: ARI and number of groups", clustering_rivals(1).values())
def table_1(store: Store) -> list[Number]:
    return _ari_by_model(store, clustering_rivals(1))


@output("Simulation 1: means of the predictive statistics", rivals(1).values())
def table_2(store: Store) -> list[Number]:
    return _statistics(store, rivals(1))


@output("Simulation 2, far groups: ARI and number of groups", clustering_rivals(2).values())
def table_3(store: Store) -> list[Number]:
    return _ari_by_model(store, clustering_rivals(2))


@output(
    "Simulation 2 with each pair counted once: ARI and number of groups",
    all_once(clustering_rivals(2)).values(),
)
def table_3_once(store: Store) -> list[Number]:
    return _ari_by_model(store, all_once(clustering_rivals(2)))


@output("Simulation 2: means of the predictive statistics", rivals(2).values())
def table_4(store: Store) -> list[Number]:
    return _statistics(store, rivals(2))


@output(
    "Simulation 2 with each pair counted once: predictive statistics", all_once(rivals(2)).values()
)
def table_4_once(store: Store) -> list[Number]:
    return _statistics(store, all_once(rivals(2)))


@output(
    "Simulation 3, blended groups: ARI and number of groups",
    clustering_rivals(3).values(),
)
def table_5(store: Store) -> list[Number]:
    return _ari_by_model(store, clustering_rivals(3))


@output("Simulation 3: means of the predictive statistics", rivals(3).values())
def table_6(store: Store) -> list[Number]:
    return _statistics(store, rivals(3))


@output("Simulation 4, two layers: ARI and number of groups", [simulation(4)])
def table_7(store: Store) -> list[Number]:
    return _ari_by_model(store, rivals(4, "lpjmm"))


@output("Simulation 4: means of the predictive statistics", [simulation(4)])
def table_8(store: Store) -> list[Number]:
    return _statistics(store, rivals(4, "lpjmm"))


@output("Simulation 4: posterior means and 95% intervals", [simulation(4)])
def table_9(store: Store) -> list[Number]:
    return _intervals(store, simulation(4), _table_9_truth())


@output("Simulation 4 with each pair counted once", [once(simulation(4))])
def table_9_once(store: Store) -> list[Number]:
    return _intervals(store, once(simulation(4)), _table_9_truth())


@output("Simulation 5, five layers: ARI and number of groups", [simulation(5)])
def table_10(store: Store) -> list[Number]:
    return _ari_by_model(store, rivals(5, "lpjmm"))


@output("Simulation 5: means of the predictive statistics", [simulation(5)])
def table_11(store: Store) -> list[Number]:
    return _statistics(store, rivals(5, "lpjmm"))


@output(f"Lazega lawyers, {SPLICED}: posterior means and 95% intervals", [LAZEGA])
def table_12(store: Store) -> list[Number]:
    return _intervals(store, LAZEGA, _table_12_rows())


@output(f"Lazega lawyers, {SPLICED}, with coworker pairs counted once", [once(LAZEGA)])
def table_12_once(store: Store) -> list[Number]:
    return _intervals(store, once(LAZEGA), _table_12_rows())


@output(
    "Lazega lawyers, original files, with coworker pairs counted twice",
    [LAZEGA_VERSIONS["original, twice"]],
)
def table_12_original_twice(store: Store) -> list[Number]:
    return _intervals(store, LAZEGA_VERSIONS["original, twice"], _table_12_rows())


@output("Lazega lawyers, original files, with coworker pairs counted once", [LAZEGA_ORIGINAL])
def table_12_original(store: Store) -> list[Number]:
    return _intervals(store, LAZEGA_ORIGINAL, _table_12_rows())


@output(f"Lazega lawyers, {SPLICED}: assortativity by age")
def table_13(store: Store) -> list[Number]:
    return age_assortativity(LAZEGA)


@output("Lazega lawyers, original files: assortativity by age")
def table_13_original(store: Store) -> list[Number]:
    return age_assortativity(LAZEGA_ORIGINAL)


@output("Simulation 1 with H = 3 to 9: ARI and number of groups", BY_GROUP_LIMIT.values())
def table_14(store: Store) -> list[Number]:
    return [
        replace(
            _ari(store, spec, method, f"H = {limit}", method),
            uncounted="repeats Table 1" if spec == simulation(1) else None,
        )
        for limit, spec in BY_GROUP_LIMIT.items()
        for method in METHODS
    ]


def _ari(store: Store, spec: Spec, method: str, row: str, column: str) -> Number:
    found = store.partition(spec, method)
    mixing = store.record(spec).get("clustering")
    return Number(
        row,
        column,
        "ari",
        label(spec.model),
        found["ari"],
        spread(found),
        groups=found["groups"],
        clustering=mixing and (mixing["r_hat"], mixing["ess_bulk"]),
    )


def _ari_by_model(store: Store, models: dict[str, Spec]) -> list[Number]:
    return [
        _ari(store, spec, method, method, name)
        for name, spec in models.items()
        for method in store.record(spec)["partitions"]
    ]


def _statistics(store: Store, models: dict[str, Spec]) -> list[Number]:
    layers, numbers = list(store.record(models["LPJMM"])["statistics"]), []
    for layer in layers:
        for statistic in STATISTICS:
            row = statistic if len(layers) == 1 else f"{layer} {statistic}"
            observed = store.statistic(models["LPJMM"], statistic, layer)["observed"]
            numbers.append(
                Number(
                    row, "truth", "data", "data", observed, uncounted=_why_uncounted(layer, layers)
                )
            )
            for name, spec in models.items():
                found = store.statistic(spec, statistic, layer)
                numbers.append(Number(row, name, statistic, name, found["mean"], found["mcse"]))
    return numbers


def _why_uncounted(layer: str, layers: list[str]) -> str | None:
    """Simulations 4 and 5 add layers to the one before."""
    if layer in _FITTED_LAYERS:
        return "used to find the layer"
    return None if layer == layers[-1] else f"repeats Table {2 if layer == layers[0] else 8}"


def _table_9_truth() -> dict[str, float | None]:
    truth = simulation(4).complete_network().truth
    assert truth is not None
    rows = {"theta_ratio[layer1/layer2]": truth.theta[0] / truth.theta[1]}
    rows |= {f"{name}[layer{n + 1}]": getattr(truth, name)[n] for name in "ab" for n in (0, 1)}
    return rows | {"beta": truth.beta, "tau2": truth.tau2, "sigma2": truth.sigma2}


def _table_12_rows() -> dict[str, float | None]:
    pairs = ("advice/friendship", "advice/coworker", "friendship/coworker")
    slopes = [f"b[{layer}]" for layer in ("advice", "friendship", "coworker")]
    return dict.fromkeys([*(f"theta_ratio[{pair}]" for pair in pairs), *slopes])


def _intervals(store: Store, spec: Spec, rows: dict[str, float | None]) -> list[Number]:
    summary = store.record(spec)["summary"]
    columns = {
        "mean": ("mean", "mcse"),
        "q2.5": ("end", "mcse q2.5"),
        "q97.5": ("end", "mcse q97.5"),
    }
    return [
        Number(row, column, kind, "LPJMM", summary[row][column], summary[row][error], truth=truth)
        for row, truth in rows.items()
        for column, (kind, error) in columns.items()
    ]


def age_assortativity(spec: Spec) -> list[Number]:
    network, numbers = spec.complete_network(), []
    assert network.node_data is not None
    for name, ties in zip(network.layers, network.adjacency, strict=True):
        graph = igraph.Graph(len(ties), np.argwhere(ties == 1).tolist(), directed=True)
        value = graph.assortativity(network.node_data["age"].tolist(), directed=True)
        numbers.append(Number(name, "assortativity", "data", "data", value))
    return numbers
