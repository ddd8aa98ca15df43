"""The numbers behind Figures 6 and 18, which the report also quotes."""

import numpy as np
import pandas as pd

from replication.store import Store
from replication.studies import missingness, timings
from replication.tables import STATISTICS


def missingness_table(store: Store) -> pd.DataFrame:
    """One row for each model, level and mask."""
    rows = []
    for model, specs in missingness(store.profile).items():
        for spec in specs:
            row = {"model": model, "missing": spec.missing, "ari": store.partition(spec)["ari"]}
            rows.append(row | {name: store.statistic(spec, name)["mean"] for name in STATISTICS})
    return pd.DataFrame(rows)


def timing_curves(store: Store) -> dict[str, pd.Series]:
    return {
        name: pd.Series({value: store.record(spec)["seconds"] for value, spec in specs.items()})
        for name, specs in timings(store.profile).items()
    }


def growth_exponent(seconds: pd.Series) -> float:
    """The slope of log time on log size, over the largest sizes: fixed costs hide it below."""
    largest = seconds.iloc[-3:]
    return float(np.polyfit(np.log(largest.index), np.log(largest), 1)[0])
