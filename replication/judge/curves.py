"""The numbers behind Figures 6 and 18, which the report also quotes."""

from itertools import chain

import numpy as np
import pandas as pd

from replication.judge.scoring import published
from replication.run.compute import TIMED_DRAWS
from replication.run.profiles import Profile
from replication.run.store import Store
from replication.run.studies import LATENTNET, MISSING_PERCENT, SBM, Spec, missingness, timings

KINDS_OF_MASK = {False: "the stated share hidden", True: "pairs drawn with replacement"}
PUBLISHED_CURVES = (("LPJMM", "ari"), (LATENTNET, "ari"), (SBM, "ari"), (SBM, "density"))


def mask_fits(profile: Profile, with_replacement: bool) -> list[Spec]:
    return list(chain(*missingness(profile, with_replacement).values()))


def mask_results(store: Store, with_replacement: bool) -> pd.DataFrame:
    """The ARI and the predicted statistics, by model, percent missing and mask."""
    rows = {
        (model, spec.missing, spec.mask): {"ari": store.partition(spec)["ari"]}
        | store.record(spec)["predicted"]
        for model, specs in missingness(store.profile, with_replacement).items()
        for spec in specs
        if "stopped" not in store.record(spec)
    }
    table = pd.DataFrame.from_dict(rows, orient="index")
    return table.rename_axis(["model", "missing", "mask"])


def mask_row(percent: int, kind: str) -> str:
    return f"{percent}% {'ARI' if kind == 'ari' else kind}"


def published_curve(model: str, kind: str) -> pd.Series:
    return pd.Series(
        {p: published("table-masks", mask_row(p, kind), model, kind) for p in MISSING_PERCENT}
    )


def timing_curves(store: Store) -> dict[str, pd.Series]:
    return {
        name: pd.Series({value: _seconds(store, spec) for value, spec in specs.items()})
        for name, specs in timings(store.profile).items()
    }


def _seconds(store: Store, spec: Spec) -> float:
    """A fit that had to go on until it converged is scaled back to the others' length."""
    record = store.record(spec)
    warmup, draws, thin = (record["length"][name] for name in ("warmup", "draws", "thin"))
    return record["seconds"] * min(1, (warmup + TIMED_DRAWS) / (warmup + draws * thin))


def growth_exponent(seconds: pd.Series) -> float:
    """The slope of log time on log size, over the largest sizes: fixed costs hide it below."""
    largest = seconds.iloc[-3:]
    return float(np.polyfit(np.log(largest.index), np.log(largest), 1)[0])
