"""Sections of make benchmark: studies of many classes, and ergm.multi's stored run on one."""

import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import lpjmm
from benchmarks.harness import Row, cpu_seconds, in_a_fresh_process, quiet_fit
from benchmarks.networks.classes import Design, Study, draw_study
from lpjmm._cli import main
from lpjmm._findings.effects.table import direction
from rivals.calling import Arrays, Call
from rivals.stored import Job, Record

_SHARED = Design(20, girls_send=0.3)
_TERMS = ["reciprocity", "sex", "home", "mark", "sex=girl (sender)"]  # in the script's order


def many_sites() -> Iterator[Row]:
    """From the files to the results folder, with the command's defaults."""
    for classes in (20, 200):
        yield in_a_fresh_process(_command, "analyze", classes)
    yield in_a_fresh_process(_command, "check", 2000)


def _command(name: str, classes: int) -> Row:
    study = draw_study(Design(classes, (25, 25)), np.random.default_rng(1))
    with tempfile.TemporaryDirectory() as scratch:
        ties, pupils, sites, out = (f"{scratch}/{n}" for n in ("t.csv", "p.csv", "s.csv", "out"))
        study.ties.to_csv(ties, index=False)
        study.pupils.to_csv(pupils, index=False)
        study.classes[["class", "track"]].to_csv(sites, index=False)
        words = [name, ties, "--nodes", pupils, "--within", "class", "--site-data", sites]
        if name == "analyze":
            words += ["--covariates", "sex,mark,track", "--seed", "1", "--out", out]
        began, processor = time.perf_counter(), cpu_seconds()
        assert main(words) == 0
        row: Row = {"command": name, "classes": classes, "seconds": time.perf_counter() - began}
        row["CPU (s)"] = cpu_seconds() - processor
        if name == "analyze":
            row["converged"] = "The chains converged" in Path(out, "report.html").read_text()
    return row


def beside_ergm_multi() -> Iterator[Row]:
    """The scales differ, so only signs compare. The times do on the machine of `make rivals`."""
    (stored,), began = (job.result() for job in jobs()), cpu_seconds()
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        fit = quiet_fit(_study().network(), lpjmm.analyze, covariates=["sex", "home", "mark"])
    ours = fit.effects().droplevel(0).loc[_TERMS]
    yield {"term": "CPU seconds", "ours": cpu_seconds() - began, "ergm.multi": stored["seconds"]}
    theirs = zip(stored["coefficients"], stored["errors"], strict=True)
    for term, sign, (value, error) in zip(_TERMS, direction(ours), theirs, strict=True):
        row = {"term": term, "ours": ours["coefficient"][term], "ergm.multi": value}
        yield row | {"clear for us": bool(sign), "clear for it": abs(value) > 1.96 * error}


def _study() -> Study:
    return draw_study(_SHARED, np.random.default_rng(1))


def jobs() -> list[Job]:
    study = _study()
    pupils, places = study.pupils, pd.Index(study.pupils["id"])
    columns = pd.factorize(pupils["class"])[0], pupils["sex"] == "girl", pupils["home"] == "town"
    inputs = {
        "ties": 1 + np.column_stack([places.get_indexer(ends) for _, ends in study.ties.items()]),
        "pupils": np.column_stack([*columns, pupils["mark"]]),
    }
    return [Job("20 classes", [Call("ergm_multi", inputs, {"seed": 1})], _reduce)]


def _reduce(results: list[Arrays]) -> Record:
    (run,) = results
    found = {name: run[name][1:].tolist() for name in ("coefficients", "errors")}
    return found | {"seconds": run["seconds"].item()}
