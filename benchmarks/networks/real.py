"""The public networks with known groups, from `benchmark` and `harder` in `$LPJMM_DATA_DIR`."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import lpjmm


def _index(collection: str) -> dict[str, Any]:
    folder = Path(os.environ.get("LPJMM_DATA_DIR", ""), collection).expanduser()
    path = folder / "index.json"
    index = json.loads(path.read_text()) if path.is_file() else {}
    return {name: about | {"folder": folder / name} for name, about in index.items()}


def small_names() -> list[str]:
    """Empty where the data are absent."""
    return [name for name, about in _index("benchmark").items() if not about["large"]]


def large_names() -> list[str]:
    return [name for name, about in _index("benchmark").items() if about["large"]]


def harder_names() -> list[str]:
    return list(_index("harder"))


def known_ari(found: Any, groups: np.ndarray) -> float:
    """Over the nodes whose group is known."""
    return lpjmm.ari(np.asarray(found)[groups >= 0], groups[groups >= 0])


def real_network(name: str) -> tuple[lpjmm.Network, np.ndarray]:
    """The network, which knows no column but its attribute, and the groups: -1 where unknown."""
    about = (_index("benchmark") | _index("harder"))[name]
    people, ties = (pd.read_csv(about["folder"] / f"{part}.csv") for part in ("nodes", "ties"))
    layers, ids = list(about["directed"]), pd.Index(people["id"])
    weights = np.zeros((len(layers), len(ids), len(ids)))
    cells = (
        pd.Index(layers).get_indexer(ties["layer"]),
        *map(ids.get_indexer, (ties["source"], ties["target"])),
    )
    weights[cells] = ties.get("weight", 1)
    for layer, directed in zip(weights, about["directed"].values(), strict=True):
        if not directed:
            layer[:] = np.maximum(layer, layer.T)
    network = lpjmm.Network(
        weights > 0,
        people[about["attribute"]].to_numpy() if about["attribute"] else None,
        layers=layers,
        directed=list(about["directed"].values()),
        weights=weights if "weight" in ties else None,
    )
    return network, pd.factorize(people["group"])[0]
