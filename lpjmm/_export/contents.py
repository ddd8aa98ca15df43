"""What a saved fit holds: a JSON description, and ArviZ's groups."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._export.storage import arrays
from lpjmm._model.covariates import Covariate, with_its_side
from lpjmm._model.priors import Priors
from lpjmm._model.settings import Settings
from lpjmm._model.terms import Terms
from lpjmm._network.columns import held_columns
from lpjmm._network.network import Network, Truth
from lpjmm._posterior.draws import DIMENSIONS, Posterior
from lpjmm._privacy.disclosure import Disclosure


def pack(
    posterior: Posterior,
    settings: Settings,
    seconds: float,
    versions: dict[str, str],
    disclosure: Disclosure,
) -> tuple[str, dict[str, Any]]:
    about = json.dumps(
        {
            "network": _describe(posterior.network),
            "settings": asdict(settings),
            "covariates": [(c.name, c.kind, *c.levels) for c in posterior.terms.covariates],
            "seconds": seconds,
            "versions": versions,
            "disclosure": {
                "pseudonymous": disclosure.pseudonymous,
                "withheld": disclosure.withheld,
            },
        },
        default=lambda value: value.tolist() if hasattr(value, "tolist") else str(value),
    )
    return about, posterior.datasets(copy=False)


def unpack(
    text: str, groups: dict[str, Any]
) -> tuple[Posterior, Settings, float, dict[str, str], Disclosure]:
    about = json.loads(text)
    settings = Settings(**about["settings"] | {"priors": Priors(**about["settings"]["priors"])})
    network = _restore(about["network"], arrays(groups["observed_data"]))
    covariates = tuple(
        Covariate(
            name, kind, arrays(groups["constant_data"])[f"covariate{number + 1}"], tuple(levels)
        )
        for number, (name, kind, *levels) in enumerate(about.get("covariates", ()))
    )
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
    return posterior, settings, about["seconds"], about["versions"], disclosure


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
        "attribute_name": network.attribute_name,
        "notes": network.notes,
        "node_data": table,
        "categories": categories,
        "truth": network.truth and asdict(network.truth),
    }


def _restore(about: dict[str, Any], observed: dict[str, Any]) -> Network:
    # Not through the constructor: a later, stricter check must not lock out a saved fit.
    network = Network.__new__(Network)
    network.adjacency = observed["adjacency"]
    network.weights = observed.get("weights")
    network.impossible = observed["impossible"].astype(bool) if "impossible" in observed else None
    network.attribute = observed.get("attribute")
    network.attribute_name = about["attribute_name"]
    for name in ("nodes", "layers", "directed", "notes"):
        setattr(network, name, tuple(about[name]))
    network.negative = tuple(about.get("negative", [False] * len(network.layers)))
    network.modes = np.array(about["modes"]) if about.get("modes") else None
    table, truth = about["node_data"], about["truth"]
    network.node_data = table and pd.DataFrame.from_dict(table, "tight")
    for place, levels, ordered in about.get("categories", ()):
        cells = [row[place] for row in table["data"]]
        network.node_data.isetitem(place, pd.Categorical(cells, levels, ordered))
    network.truth = truth and Truth(
        **{name: np.array(v) if isinstance(v, list) else v for name, v in truth.items()}  # type: ignore[arg-type]
    )
    return network
