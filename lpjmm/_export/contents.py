"""What a saved fit holds: a JSON description, and ArviZ's groups."""

import json
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.notes import Notes
from lpjmm._export.storage import arrays
from lpjmm._model.covariates import Covariate, over_waves
from lpjmm._model.given_columns import with_its_side
from lpjmm._model.priors import Priors
from lpjmm._model.settings import Settings
from lpjmm._model.terms import Terms
from lpjmm._network.columns import held_columns
from lpjmm._network.layer import Layer, PairSet
from lpjmm._network.network import Network, Truth, layers_of
from lpjmm._posterior.draws import DIMENSIONS, Posterior
from lpjmm._posterior.outcomes import Estimates
from lpjmm._privacy.disclosure import Disclosure

_OF_LAYER, _OF_PAIRS = ("ties", "weights", "missing", "silent", "unseen"), ("groups", "excluded")


def pack(
    posterior: Posterior,
    settings: Settings,
    seconds: float,
    versions: dict[str, str],
    disclosure: Disclosure,
    outcomes: Estimates | None,
) -> tuple[str, dict[str, Any]]:
    about = json.dumps(
        {
            "network": _describe(posterior.network),
            "settings": asdict(settings),
            "covariates": [(c.name, c.kind, *c.levels) for c in posterior.terms.covariates],
            "wave_columns": {c.name: c.sources for c in posterior.terms.covariates if c.by_layer},
            "seconds": seconds,
            "versions": versions,
            "disclosure": {
                "pseudonymous": disclosure.pseudonymous,
                "withheld": disclosure.withheld,
            },
            "outcomes": outcomes and vars(outcomes) | {"predicted": None},
        },
        default=lambda value: value.tolist() if hasattr(value, "tolist") else str(value),
    )
    groups = posterior.without_ties()
    if outcomes:
        groups["predictions"] = outcomes.dataset(posterior.network.nodes)
    for number, layer in enumerate(layers_of(posterior.network), start=1):
        lists = vars(layer) | vars(layer.possible)
        for name in (*_OF_LAYER, *_OF_PAIRS):
            if lists[name] is not None and len(lists[name]):  # netCDF has no empty dimension
                groups["observed_data"][f"{name}{number}"] = f"n_{name}{number}", lists[name]
    return about, groups


def unpack(
    text: str, groups: dict[str, Any]
) -> tuple[Posterior, Settings, float, dict[str, str], Disclosure, Estimates | None]:
    about = json.loads(text)
    settings = Settings(**about["settings"] | {"priors": Priors(**about["settings"]["priors"])})
    network = _restore(about["network"], arrays(groups["observed_data"]))
    covariates = []
    for number, (name, kind, *levels) in enumerate(about.get("covariates", ()), start=1):
        values = arrays(groups["constant_data"])[f"covariate{number}"]
        covariates.append(Covariate(name, kind, values, tuple(levels)))
        if sources := about.get("wave_columns", {}).get(name):
            waves = [replace(covariates[-1], values=row) for row in values]
            covariates[-1] = over_waves(waves, sources)
    saved = arrays(groups["posterior"])
    posterior = Posterior(
        network,
        {name: saved[name] for name in DIMENSIONS if name in saved},
        arrays(groups["sample_stats"]),
        Terms(network, settings, tuple(with_its_side(one, network) for one in covariates)),
    )
    disclosure = Disclosure()  # before format 6 a file held every column, whether named or not
    if "disclosure" in about:
        disclosure = Disclosure(tuple(held_columns(network)), **about["disclosure"])
    if outcomes := about.get("outcomes"):
        outcomes = Estimates(**outcomes | arrays(groups["predictions"]))
    return posterior, settings, about["seconds"], about["versions"], disclosure, outcomes


def _describe(network: Network) -> dict[str, Any]:
    table, categories = network.node_data, []
    if table is not None:
        categories = [
            (place, kind.categories.tolist(), kind.ordered)
            for place, kind in enumerate(table.dtypes)
            if isinstance(kind, pd.CategoricalDtype)
        ]
        table = table.astype(object).where(table.notna(), None).to_dict("tight")
    return {
        "nodes": network.nodes,
        "layers": network.layers,
        "directed": network.directed,
        "negative": network.negative,
        "modes": network.modes,
        "sites": network.sites,
        "most_nominations": network.most_nominations,
        "at_cap": None if network._at_cap is None else [*map(np.flatnonzero, network._at_cap)],
        "attribute_name": network.attribute_name,
        "notes": network.notes,
        "node_data": table,
        "categories": categories,
        "truth": network.truth and asdict(network.truth),
    }


def _layer(about: dict[str, Any], observed: dict[str, Any], number: int) -> Layer:
    def saved(names: tuple[str, ...]) -> dict[str, Any]:
        keys = {name: f"{name}{number + 1}" for name in names}
        return {name: observed[key] for name, key in keys.items() if key in observed}

    pairs = saved(_OF_PAIRS)
    across = "groups" in pairs and bool(about["modes"])
    lists: dict[str, Any] = {"ties": np.zeros(0, int)} | saved(_OF_LAYER)
    layer = Layer(
        about["directed"][number], PairSet(len(about["nodes"]), across=across, **pairs), **lists
    )
    if "adjacency" not in observed:
        return layer
    none = [None] * len(about["layers"])  # before format 7, there were matrices
    weights, impossible = (observed.get(name, none)[number] for name in ("weights", "impossible"))
    return layer.with_arrays(observed["adjacency"][number], weights, impossible)


def _restore(about: dict[str, Any], observed: dict[str, Any]) -> Network:
    # Not through the constructor: a later, stricter check must not lock out a saved fit.
    layers = {name: _layer(about, observed, number) for number, name in enumerate(about["layers"])}
    network = Network._of_lists(layers, about["nodes"], None, Notes(about["notes"]))
    network.attribute, network.attribute_name = observed.get("attribute"), about["attribute_name"]
    network.negative = tuple(about.get("negative", [False] * len(network.layers)))
    network.modes = np.array(about["modes"]) if about.get("modes") else None
    network.sites = np.array(about["sites"], object) if about.get("sites") else None
    network.most_nominations = tuple(about.get("most_nominations", network.most_nominations))
    if at_cap := about.get("at_cap"):
        network._at_cap = np.array([np.isin(range(len(network.nodes)), own) for own in at_cap])
    table, truth = about["node_data"], about["truth"]
    network.node_data = table and pd.DataFrame.from_dict(table, "tight")
    for place, levels, ordered in about.get("categories", ()):
        cells = [row[place] for row in table["data"]]
        network.node_data.isetitem(place, pd.Categorical(cells, levels, ordered))
    network.truth = truth and Truth(
        **{name: np.array(v) if isinstance(v, list) else v for name, v in truth.items()}  # type: ignore[arg-type]
    )
    return network
