"""A section of make accuracy: drinking among Glasgow's pupils, beside a stored run of RSiena."""

import os
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import lpjmm
from benchmarks.harness import Row, quiet_fit
from rivals.calling import Arrays, Call
from rivals.stored import Job, Record

_ALCOHOL, _ABSENT = ["alcohol1", "alcohol2", "alcohol3"], 10


def _network() -> lpjmm.Network | None:
    folder = Path(os.environ.get("LPJMM_DATA_DIR", ""), "studies", "glasgow")
    if not folder.is_dir():
        return None
    waves = [folder / f"m_wave{wave}.csv" for wave in (1, 2, 3)]
    with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
        return lpjmm.read_network(
            waves, folder / "nodes.csv", impossible=[_ABSENT], threshold=1, most_nominations=6
        )


def glasgow() -> Iterator[Row]:
    """The scales differ, so only signs and their certainty compare. Neither rests on the fit."""
    if (network := _network()) is None:
        return
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        fit = quiet_fit(network, lpjmm.analyze, waves=True, weights=False, quick=True)
    began = time.perf_counter()
    found = fit.outcomes({"alcohol": _ALCOHOL}, ["sex"], progress=False)
    (stored,) = (job.result() for job in jobs())
    yield {"term": "seconds", "ours": time.perf_counter() - began, "RSiena": stored["seconds"]}
    ours = {
        "influence": found.effects().loc["alcohol", "peers"],
        "selection": found.selection().iloc[0],
    }
    for (term, row), value, error in zip(
        ours.items(), stored["coefficients"], stored["errors"], strict=True
    ):
        ends = {"from": row["coefficient_q2.5"], "to": row["coefficient_q97.5"]}
        yield {
            "term": term,
            "ours": row["coefficient"],
            **ends,
            "RSiena": value,
            "its error": error,
        }


def jobs() -> list[Job]:
    if (network := _network()) is None or network.node_data is None:
        return []
    inputs = {
        "waves": np.concatenate(
            np.where(np.asarray(network.impossible), _ABSENT, network.adjacency)
        ),
        "behaviour": network.node_data[_ALCOHOL].to_numpy(float),
        "girl": (network.node_data["sex"] == "girl").to_numpy(float),
    }
    return [Job("glasgow alcohol", [Call("rsiena", inputs, {"seed": 1})], _reduce)]


def _reduce(results: list[Arrays]) -> Record:
    (run,) = results
    found = {name: run[name].tolist() for name in ("coefficients", "errors")}
    return found | {name: run[name].item() for name in ("convergence", "seconds")}
