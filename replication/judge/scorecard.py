"""All scored numbers in one table, with the causes of those that differ."""

import pandas as pd

from replication.judge.causes import STATES, cause
from replication.outputs import REGISTER
from replication.run.predictive import STATISTICS
from replication.run.store import Store

_KINDS = {"mean": "posterior means and intervals", "end": "posterior means and intervals"}
_KINDS |= dict.fromkeys(STATISTICS, "predictive means") | {"ari": "ARIs"}
_OURS = {"LPCM": "Our probit LPCM", "CSBM": "Our CSBM"}
_COLUMNS = ["table", "row", "column", "model", "kind", "paper", "ours", "tolerance", "verdict"]


def all_numbers(tables: dict[str, pd.DataFrame], store: Store) -> pd.DataFrame:
    scored = [
        table.assign(table=name)
        for name, table in tables.items()
        if "verdict" in table and not REGISTER[name].is_variant
    ]
    numbers = pd.concat(scored or [pd.DataFrame(columns=_COLUMNS)], ignore_index=True)
    numbers = numbers.reindex(columns=[*dict.fromkeys(["table", *numbers, "not counted"])])
    numbers["cause"] = [
        cause(row, tables, store) if row["verdict"] == "differs" else ""
        for _, row in numbers.iterrows()
    ]
    return numbers


def _subject(table: str, model: str, kind: str) -> str:
    if table == "table-masks":
        return "Figure 6, read from the plot"
    if kind == "data":
        return "Statistics of the data"
    return f"LPJMM: {_KINDS[kind]}" if model == "LPJMM" else _OURS.get(model, model)


def counts(numbers: pd.DataFrame) -> pd.DataFrame:
    """By what the numbers describe. Those that are no independent check are left out."""
    numbers = numbers[numbers["not counted"].isna()]
    names = [*map(_subject, numbers["table"], numbers["model"], numbers["kind"])]
    flags = {"published": True, "agree": numbers["verdict"] == "agrees"}
    flags |= {f"cause {s}": numbers["cause"].str.lower().str.startswith(s) for s in STATES}
    table = pd.DataFrame(flags).groupby(pd.Series(names, numbers.index), sort=False).sum()
    return table.sort_index(key=lambda names: ~names.str.startswith("LPJMM"), kind="stable")
