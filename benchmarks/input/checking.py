"""python -m benchmarks.input.checking: how `lpjmm check` grows with the size of its input."""

import contextlib
import io
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Row, report
from lpjmm._cli import main

Files = dict[str, pd.DataFrame]  # the ties, and perhaps a node table


def _ties(n_nodes: int, n_ties: int, seed: int = 0) -> pd.DataFrame:
    """Everyone names as many others, each from another stretch of the ids."""
    choices, sources = np.divmod(np.arange(n_ties), n_nodes)
    stretch = (n_nodes - 1) * n_nodes // n_ties
    steps = 1 + choices * stretch + np.random.default_rng(seed).integers(stretch, size=n_ties)
    return pd.DataFrame({"ego": sources + 1, "alter": (sources + steps) % n_nodes + 1})


def _people(n_nodes: int, n_columns: int) -> pd.DataFrame:
    answers = np.random.default_rng(0).integers(1, 6, (n_nodes, n_columns))
    table = pd.DataFrame(answers).add_prefix("item")
    return table.set_axis(pd.RangeIndex(1, n_nodes + 1, name="id")).reset_index()


def _survey(n_nodes: int, n_columns: int = 2, n_waves: int = 1) -> pd.DataFrame:
    waves = [
        pd.DataFrame(_ties(n_nodes, 5 * n_nodes, wave)["alter"].to_numpy().reshape(5, -1).T).rename(
            columns=lambda choice, wave=wave: f"friend{choice + 1}_w{wave + 1}"
        )
        for wave in range(n_waves)
    ]
    return pd.concat([_people(n_nodes, n_columns), *waves], axis=1)


def _waves(count: int) -> pd.DataFrame:
    return pd.concat([_ties(30, 120, wave).assign(wave=wave + 1) for wave in range(count)])


def _wide_ties(n_columns: int) -> pd.DataFrame:
    remarks = _people(500, n_columns).drop(columns="id")
    return pd.concat([_ties(100, 500), remarks], axis=1)


GROWING: dict[str, tuple[int, Callable[[int], Files]]] = {
    "nodes of an edge list": (10_000, lambda n: {"t": _ties(n, 10 * n), "p": _people(n, 2)}),
    "nodes of a survey": (2_000, lambda n: {"t": _survey(n)}),
    "ties among 2,000 nodes": (50_000, lambda n: {"t": _ties(2_000, n)}),
    "waves of an edge list": (190, lambda n: {"t": _waves(n)}),
    "waves of a survey": (8, lambda n: {"t": _survey(300, n_waves=n)}),
    "columns of a node table": (300, lambda n: {"t": _ties(100, 500), "p": _people(100, n)}),
    "columns of an edge list": (300, lambda n: {"t": _wide_ties(n)}),
    "columns of a survey": (300, lambda n: {"t": _survey(100, n)}),
}


def _measure(files: Files) -> Row:
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        for name, table in files.items():
            table.to_csv(Path(folder, f"{name}.csv"), index=False)
        words = ["check", f"{folder}/t.csv", *["--nodes", f"{folder}/p.csv"] * ("p" in files)]
        start = time.process_time()
        if main(words):
            raise RuntimeError("The files were refused.")
        seconds = time.process_time() - start
        tracemalloc.start()  # in a second run, since tracing is slow
        main(words)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return {"seconds": seconds, "peak_mb": peak / 1e6}


def tenfold() -> Iterator[Row]:
    _measure({"t": _survey(30)})  # so that no import is timed
    for name, (usual, write) in GROWING.items():
        small, large = _measure(write(usual)), _measure(write(10 * usual))
        growth = {f"{what}_growth": large[what] / small[what] for what in large}
        yield {"growing": name, "size": 10 * usual, **large, **growth}


if __name__ == "__main__":
    report("checking", tenfold())
