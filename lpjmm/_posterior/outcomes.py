"""What was estimated about outcomes, as plain rows that can be saved."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from lpjmm._base.types import Floats, Ints

PROGRAM = "outcomes"
EARLIER, PEERS = "earlier value", "peers"
PREDICTED = ("observed", "mean", "q2.5", "q97.5")


def _with_intervals(*names: str) -> tuple[str, ...]:
    return tuple(name + end for name in names for end in ("", "_q2.5", "_q97.5"))


# Each table's index, and then its other columns. A change to them is one to the saved format.
_TABLES = {
    "outcomes": (("outcome",), ("kind", "has_waves", "nodes", "observations", "with peers")),
    "effects": (
        ("outcome", "term"),
        (*_with_intervals("coefficient", "without_map"), "scale", "reference"),
    ),
    "selection": (("outcome",), _with_intervals("coefficient", "new", "kept")),
    "correlations": (("first", "second"), _with_intervals("correlation", "map", "rest")),
    "check": (("column", "statistic"), PREDICTED),
    "convergence": (
        ("quantity",),
        ("mean", "sd", "q2.5", "q97.5", "mcse", "ess_bulk", "ess_tail", "r_hat"),
    ),
    "checked": (("kind", "outcome"), ("direction", "evidence")),  # in the observed values
}
COLUMNS = {name: (*index, *others) for name, (index, others) in _TABLES.items()}


@dataclass(frozen=True, eq=False)
class Estimates:
    """`predicted` is by (column, node, figure). `named` are the node table's columns in use.
    `divergences` are those of the run that had most."""

    rows: dict[str, list[list[Any]]]
    columns: list[str]
    predicted: Floats
    named: list[str]
    predictors: list[str]
    notes: list[str]
    seed: int
    chains: int
    draws: int
    divergences: int

    def table(self, name: str) -> pd.DataFrame:
        return pd.DataFrame(self.rows[name], columns=COLUMNS[name]).set_index([*_TABLES[name][0]])

    def predictions(self, nodes: Any) -> pd.DataFrame:
        index = pd.MultiIndex.from_product([self.columns, nodes], names=["column", "node"])
        return pd.DataFrame(np.concatenate(self.predicted), index, [*PREDICTED])

    def dataset(self, nodes: Any) -> Any:
        import xarray as xr

        labels = {"column": self.columns, "node": [*nodes], "figure": [*PREDICTED]}
        return xr.Dataset({"predicted": ([*labels], self.predicted)}, labels)

    def reordered(self, order: Ints) -> Self:
        return replace(self, predicted=self.predicted[:, order])
