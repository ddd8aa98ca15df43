"""Why a number differs from the paper's. Each cause is a change that this run tried."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from replication.extra_tables import with_paper_blocks
from replication.outputs import REGISTER
from replication.run.partitions import STRETCH
from replication.run.predictive import STATISTICS
from replication.run.store import Store
from replication.run.studies import Spec, label

STATES = ("shown", "plausible", "unknown")
_SELDOM = 0.05
_PACKAGES = {"lpcm": "latentnet", "csbm": "sbm"}
_VARIANTS = {"once": "pairs counted once", "replacement": "masks drawn with replacement"}


@dataclass(frozen=True)
class Trial:
    """`is_documented` if the authors' code or packages are known to do what was tried."""

    change: str
    result: str
    reaches: bool
    is_documented: bool = False


def cause(miss: Any, tables: dict[str, pd.DataFrame], store: Store) -> str:
    """`miss` is a row of the scorecard. The text begins with one of STATES."""
    tried = list(_trials(miss, tables, store))
    record = "; ".join(f"{trial.change}: {trial.result}" for trial in tried)
    reaching = sorted(
        (trial for trial in tried if trial.reaches), key=lambda t: not t.is_documented
    )
    if not reaching:
        return f"Unknown. Tried {record or 'nothing'}."
    state = "Shown" if reaching[0].is_documented else "Plausible"
    return f"{state}: {reaching[0].change}. Tried {record}."


def _trials(miss: Any, tables: dict[str, pd.DataFrame], store: Store) -> Iterator[Trial]:
    def documented(change: str, value: float) -> Trial:
        reaches = abs(value - miss["paper"]) <= miss["tolerance"]
        return Trial(change, f"{value:.4f}", reaches, is_documented=True)

    name, kind = miss["table"], miss["kind"]
    spec = None if name == "table-masks" or kind == "data" else _spec_of(miss, store)
    if spec and spec.model == "lpcm" and kind in STATISTICS:
        yield documented("directed networks", store.record(spec)["directed"][kind]["mean"])
    if spec and spec.model in _PACKAGES:
        (found,) = _of_the_package(miss, tables[name], _PACKAGES[spec.model])
        yield documented(f"the authors' package, {_PACKAGES[spec.model]}", found)
    if spec and spec.model == "csbm" and "table-csbm" in tables:
        held = with_paper_blocks(spec)
        plain = (
            store.partition(held)["ari"] if kind == "ari" else store.statistic(held, kind)["mean"]
        )
        yield documented(
            f"the paper's {held.blocks} blocks and the R package's floor",
            store.record(held)["floor"][kind],
        )
        yield documented("that number of blocks alone", plain)
    for suffix, change in _VARIANTS.items():
        if (variant := tables.get(f"{name}-{suffix}")) is not None:
            same = (variant["row"] == miss["row"]) & (variant["column"] == miss["column"])
            for row in variant[same & (variant["ours"] != miss["ours"])].itertuples():
                yield Trial(change, f"{row.ours:.4f}", row.verdict == "agrees")
    if spec and spec.model not in ("csbm", "sbm") and kind == "ari":
        yield from _chance(miss, spec, store)
    if miss.get("MC error", 0) > 0:
        errors = abs(miss["ours"] - miss["paper"]) / miss["MC error"]
        yield Trial("our own Monte Carlo error", f"the gap is {errors:.1f} times that", errors < 2)


def _of_the_package(miss: Any, table: pd.DataFrame, package: str) -> pd.Series:
    return table["ours"][(table["row"] == miss["row"]) & (table["model"] == label(package))]


def _spec_of(miss: Any, store: Store) -> Spec:
    specs = REGISTER[miss["table"]].fits(store.profile)
    if miss["table"] == "table-14":
        return next(spec for spec in specs if miss["row"] == f"H = {spec.groups}")
    return next(spec for spec in specs if label(spec.model) == miss["model"])


def _chance(miss: Any, spec: Spec, store: Store) -> Iterator[Trial]:
    method = miss["column"] if miss["table"] == "table-14" else miss["row"]
    found = store.partition(spec, method)
    for key, change in (
        ("resampled", "resampling our draws"),
        ("by_start", "other random starts"),
        ("by_run", "single runs, as in the paper"),
    ):
        if values := found.get(key):
            near = abs(np.ravel(values) - miss["paper"]) <= miss["tolerance"]
            yield Trial(change, f"{near.sum()} of {len(near)} agree", near.mean() >= _SELDOM)
    if "by_stretch" in found:
        low, high = np.quantile(found["by_stretch"], [0.05, 0.95])
        yield Trial(
            "a slowly mixing chain",
            f"nine in ten stretches of {STRETCH} draws give {low:.2f} to {high:.2f}",
            low <= miss["paper"] <= high,
        )
