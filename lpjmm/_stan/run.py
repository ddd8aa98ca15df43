"""Running compiled Stan programs."""

import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import cmdstanpy
import numpy as np
import psutil

from lpjmm._base.errors import StanError
from lpjmm._base.types import Floats
from lpjmm._stan.failure import explain
from lpjmm._stan.quiet import quiet_cmdstanpy

# Significant digits of the output, since CmdStan's default has changed between releases. A move's
# Metropolis rule takes small differences of large densities, and needs more. All 17 would be
# slower to read.
DRAW_DIGITS, MOVE_DIGITS = 8, 14


@dataclass(frozen=True)
class Run:
    """One chain's output: arrays by draw, including Stan's own such as ``divergent__``."""

    draws: dict[str, Floats]
    sampling_seconds: float
    # By draw and unconstrained parameter, if asked for: the values, and the gradient there.
    dynamics: tuple[Floats, Floats] | None = None
    metric: Floats | None = None  # if the chain found its own


def run_chain(
    executable: Path,
    data: dict[str, Any],
    start: dict[str, Any],
    folder: Path,
    *,
    seed: int,
    warmup: int,
    draws: int,
    thin: int = 1,
    metric: Floats | None = None,
    step_size: float | None = None,
    acceptance: float | None = None,
    max_depth: int | None = None,
    dynamics: bool = False,
    digits: int = DRAW_DIGITS,
) -> Run:
    """Run one NUTS chain. Given a `metric`, warm-up adapts the step size alone, if anything."""
    adaptation: dict[str, Any] = {"adapt_delta": acceptance} if warmup else {"adapt_engaged": False}
    if metric is not None and warmup:
        adaptation |= {"adapt_init_phase": 0, "adapt_metric_window": 0, "adapt_step_size": warmup}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        metric_file = None
        if metric is not None:
            metric_file = _write_json({"inv_metric": metric}, folder / "metric.json")
        with quiet_cmdstanpy():
            chain = _model(executable).sample(
                data=_write_data(data, folder),
                inits=_write_json(start, folder / "start.json"),
                output_dir=folder,
                chains=1,
                seed=seed,
                iter_warmup=warmup,
                iter_sampling=draws * thin,
                thin=thin,
                inv_metric=metric_file,
                step_size=step_size,
                max_treedepth=max_depth,
                sig_figs=digits,
                refresh=20,  # an orphaned chain then dies at its next message
                show_progress=False,
                save_diagnostics=dynamics,
                **adaptation,
            )
        own = {name: values[:, 0] for name, values in chain.method_variables().items()}
        found = chain.inv_metric if metric is None and warmup else None
        return Run(
            chain.stan_variables() | own,
            _sampling_seconds(Path(chain.csv_files[0])),
            _read_dynamics(folder, len(own), draws) if dynamics else None,
            None if found is None else found[0],
        )
    except (OSError, RuntimeError, ValueError) as error:
        raise StanError(explain(error, folder)) from error


def stan_version(executable: Path) -> str:
    with quiet_cmdstanpy():
        info = _model(executable).exe_info()
    return ".".join(info[f"stan_version_{part}"] for part in ("major", "minor", "patch"))


@cache
def _model(executable: Path) -> cmdstanpy.CmdStanModel:
    """Kept, since making one runs the program."""
    return cmdstanpy.CmdStanModel(exe_file=executable)


def stop_chains(folder: Path) -> None:
    """Kill this process's chains that write below `folder`."""
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if any(folder.name in word for word in child.cmdline()):
                child.kill()


def _write_data(data: dict[str, Any], folder: Path) -> str:
    """In `folder`, so that a killed process leaves nothing elsewhere. Arrays whose name ends in
    `_file` go into a file of doubles, and the program gets its path."""
    for name in [name for name in data if name.endswith("_file")]:
        with (path := folder.absolute() / f"{name}.bin").open("wb") as file:
            for array in data[name]:
                np.asarray(array, float).tofile(file)
        letters = list(os.fsencode(path))
        data = data | {name: letters, f"N_{name}": len(letters)}
    return _write_json(data, folder / "data.json")


def _write_json(values: dict[str, Any], path: Path) -> str:
    """At once, which is several times as fast as CmdStanPy's stream."""
    path.write_text(json.dumps({name: (1 * np.asarray(v)).tolist() for name, v in values.items()}))
    return str(path)


def _read_dynamics(folder: Path, skipped: int, draws: int) -> tuple[Floats, Floats]:
    with next(folder.glob("*diagnostic*.csv")).open("rb") as file:
        table = np.loadtxt((row for row in file if row[:1] not in b"#l"), delimiter=",", ndmin=2)
    if len(table) < draws:
        raise ValueError(f"its gradients end after {len(table)} of {draws} draws")
    values, _momenta, energy_gradients = np.split(table[:, skipped:], 3, axis=1)
    return values, -energy_gradients


def _sampling_seconds(csv: Path) -> float:
    with csv.open("rb") as file:
        file.seek(max(0, csv.stat().st_size - 500))
        match = re.search(rb"(\S+) seconds \(Sampling\)", file.read())
    return float(match[1]) if match else float("nan")
