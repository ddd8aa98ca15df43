"""Results with their Monte Carlo error.

A measured value is an array: the result itself, and then what other runs might have given. Rules
are applied to all of it at once, so whatever they derive has its error too.
"""

import zlib
from statistics import fmean, stdev

import numpy as np

from replication.run.store import Store
from replication.run.studies import Spec

Measured = np.ndarray
RERUNS = 4000


def measured(value: float, error: float, *identity: object) -> Measured:
    """One quantity errs alike wherever it is used, and apart from every other."""
    rng = np.random.default_rng(zlib.crc32(repr(identity).encode()))
    return value + np.nan_to_num(error) * np.r_[0, rng.standard_normal(RERUNS)]


def ari(store: Store, spec: Spec, method: str = "MaxPEAR") -> Measured:
    """A mean over many estimates, since one jumps between partitions that are nearly tied."""
    found = store.partition(spec, method)
    if "by_start" in found:
        means = [*map(fmean, found["by_start"])]
        return measured(fmean(means), stdev(means) / len(means) ** 0.5, spec.name, method)
    values = found.get("resampled", [found["ari"]] * 2)
    return measured(fmean(values), found.get("error", stdev(values)), spec.name, method)


def statistic(store: Store, spec: Spec, name: str, directed: bool = False) -> Measured:
    """The mean over predicted networks."""
    record = store.record(spec)
    symmetric = record.get("symmetric", record["statistics"]["layer1"])
    found = (record["directed"] if directed else symmetric)[name]
    return measured(found["mean"], found["mcse"], spec.name, name, directed)


def interval(store: Store, spec: Spec, row: str) -> tuple[Measured, ...]:
    found = store.record(spec)["summary"][row]
    ends = ("q2.5", "q97.5")
    return tuple(measured(found[end], found[f"mcse {end}"], spec.name, row, end) for end in ends)


def shown(value: Measured, form: str = ".3f") -> str:
    return f"{value[0]:{form}} ± {value[1:].std():{form.lstrip('+')}}"
