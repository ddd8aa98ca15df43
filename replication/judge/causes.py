"""Why a number differs from the paper's. Each cause is a change that this run tried."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from replication.extra_tables import with_paper_blocks
from replication.outputs import REGISTER
from replication.run.predictive import STATISTICS
from replication.run.records import STRETCH
from replication.run.store import Store
from replication.run.studies import Spec

STATES = ("shown", "plausible", "unknown")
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
        yield documented("directed networks", store.record(spec)["directed"][kind])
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
            (row,) = variant[same].itertuples()
            if row.ours != miss["ours"]:
                yield Trial(change, f"{row.ours:.4f}", row.verdict == "agrees")
    if spec and spec.model != "csbm" and kind == "ari":
        yield from _chance(miss, spec, store)
    if miss.get("MC error", 0) > 0:
        errors = abs(miss["ours"] - miss["paper"]) / miss["MC error"]
        yield Trial("our own Monte Carlo error", f"the gap is {errors:.1f} times that", errors < 2)


def _spec_of(miss: Any, store: Store) -> Spec:
    specs = REGISTER[miss["table"]].fits(store.profile)
    if miss["table"] == "table-14":
        return next(spec for spec in specs if miss["row"] == f"H = {spec.groups}")
    return next(spec for spec in specs if spec.model == miss["model"].lower())


def _chance(miss: Any, spec: Spec, store: Store) -> Iterator[Trial]:
    method = miss["column"] if miss["table"] == "table-14" else miss["row"]
    seeds = store.aris(spec, method)
    near = abs(seeds - miss["paper"]).min() <= miss["tolerance"]
    yield Trial("other seeds", f"{seeds.min():.2f} to {seeds.max():.2f}", near)
    low, high = np.quantile(store.partition(spec, method)["by_stretch"], [0.05, 0.95])
    yield Trial(
        "a slowly mixing chain",
        f"nine in ten stretches of {STRETCH} draws give {low:.2f} to {high:.2f}",
        low <= miss["paper"] <= high,
    )
