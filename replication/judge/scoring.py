"""Our numbers beside the published ones, with a verdict by fixed tolerances."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd

from replication.run.studies import LATENTNET, SBM

PUBLISHED = Path(__file__).parents[1] / "published.csv"
# replication/write/method.md gives the reasons.
TOLERANCES = {
    "data": 0.0001,
    "density": 0.003,
    "transitivity": 0.02,
    "assortativity": 0.02,
    "ari": 0.06,
}
SHARES_OF_WIDTH = {"mean": 0.15, "end": 0.25}
_PUBLISHED_AS = {LATENTNET: "LPCM", SBM: "CSBM"}


@dataclass(frozen=True)
class Number:
    """One of our results. `error` is its Monte Carlo error.

    `uncounted` says why it is no independent check. `noise` widens its tolerance.
    """

    row: str
    column: str
    kind: str
    model: str
    value: float
    error: float | None = None
    groups: int | None = None
    truth: float | None = None
    clustering: tuple[float, float] | None = None  # R-hat and ESS of the share of pairs together
    uncounted: str | None = None
    noise: float = 0.0


@cache
def _published() -> dict[tuple[str, ...], float]:
    table = pd.read_csv(PUBLISHED, comment="#", dtype=str)
    return {tuple(key): float(value) for *key, value in table.itertuples(index=False)}


def published(output: str, row: object, column: str, kind: str) -> float:
    return _published()[output, str(row), _PUBLISHED_AS.get(column, column), kind]


def score(output: str, numbers: list[Number]) -> pd.DataFrame:
    """One row a number. A variant such as table-9-once is set beside the table that it corrects."""
    source = "-".join(output.split("-")[:2])
    rows = []
    for number in numbers:
        paper = published(source, number.row, number.column, number.kind)
        if number.kind in SHARES_OF_WIDTH:
            low, high = (published(source, number.row, end, "end") for end in ("q2.5", "q97.5"))
            tolerance = SHARES_OF_WIDTH[number.kind] * (high - low)
        else:
            tolerance = max(TOLERANCES[number.kind], number.noise)
        r_hat, ess = number.clustering or (None, None)
        rows.append(
            {
                "row": number.row,
                "column": number.column,
                "model": number.model,
                "kind": number.kind,
                "true value": number.truth,
                "paper": paper,
                "ours": number.value,
                "MC error": number.error,
                "clustering R-hat": r_hat,
                "clustering ESS": ess,
                "paper groups": number.groups
                and published(source, number.row, number.column, "groups"),
                "our groups": number.groups,
                "tolerance": tolerance,
                "verdict": "agrees"
                if abs(number.value - paper) <= tolerance + 1e-12
                else "differs",
                "not counted": number.uncounted,
            }
        )
    table = pd.DataFrame(rows).astype({"paper groups": "Int64", "our groups": "Int64"})
    return table.dropna(axis="columns", how="all")
