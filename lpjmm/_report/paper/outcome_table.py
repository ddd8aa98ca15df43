"""The outcomes' coefficients as a journal's table."""

import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._claims.wording import name_of, shorten
from lpjmm._findings.checks.outcomes import outcome_diagnostics
from lpjmm._findings.findings import Findings
from lpjmm._posterior.outcomes import EARLIER, PEERS, Estimates
from lpjmm._report.paper.regression_table import MOST_TERMS, Panel, decimal, places_for

_LABELS = {EARLIER: "Own earlier value", PEERS: "Peers' earlier mean"}
_SCALES = {
    "own units": "in the outcome's own units",
    "log": "on a log scale",
    "probit": "on the probit scale",
}
_ENDS = ("", "_q2.5", "_q97.5")


def outcome_panels(fit: Findings) -> list[Panel]:
    found = fit.outcomes
    assert found is not None
    if not found.rows["effects"]:
        raise InputError("These outcomes have no effects for a table. Give predictors, or waves.")
    doubt = " The chains have not converged, so these figures are provisional."
    doubt *= not outcome_diagnostics(fit).ok
    panels = []
    for name, table in found.table("effects").groupby(level=0, sort=False):
        panels += _effects(found, str(name), table.droplevel(0), doubt)
        if name in found.table("selection").index:
            panels.append(_selection(found, str(name)))
    return panels


def _cells(label: str, row: pd.Series, names: list[str], starred: list[bool]) -> list[list[str]]:
    """The estimates, and below them the intervals."""
    figures = row[[name + end for name in names for end in _ENDS]].to_numpy(float).reshape(-1, 3)
    places = places_for(pd.Series(figures[:, 2] - figures[:, 1]).fillna(1).min())
    reference = row.get("reference")
    lines = [[label], ["" if pd.isna(reference) else f"(against {shorten(reference)})"]]
    for own, star in zip(figures, starred, strict=True):
        middle, low, high = (decimal(value, places) for value in own)
        lines[0].append("" if pd.isna(own[0]) else middle + "*" * star)
        lines[1].append("" if pd.isna(own[0]) else f"[{low}, {high}]")
    return lines


def _is_said(found: Estimates, kind: str, name: str) -> bool:
    return bool(found.table("checked")["direction"][kind, name])


def _effects(found: Estimates, name: str, table: pd.DataFrame, doubt: str) -> list[Panel]:
    about = found.table("outcomes").loc[name]
    counts = {"Nodes": about["nodes"]}
    note = f"Posterior means {_SCALES[table['scale'].iloc[0]]}, with 95% credible intervals. "
    if about["has_waves"]:
        counts |= {"Observations": about["observations"], "With a known peer": about["with peers"]}
        note += (
            "The map is that of the ties up to the earlier wave. A star marks a peers' coefficient "
            "whose interval leaves out zero, if a plain comparison bears it out. That is "
            "consistent with influence, and does not prove it."
        )
    else:
        note += "With one wave, influence cannot be told from selection."
    panels = []
    for start in range(0, len(table), MOST_TERMS):
        rows = []
        for term, row in table.iloc[start : start + MOST_TERMS].iterrows():
            star = term == PEERS and _is_said(found, "influence", name)
            rows += _cells(
                _LABELS.get(str(term), name_of(term)),
                row,
                ["coefficient", "without_map"],
                [star, False],
            )
        rows += [[what, *[f"{count:,.0f}"] * 2] for what, count in counts.items()]
        cells = pd.DataFrame(rows, columns=["", "With the map", "Without the map"])
        title = f"Outcome: {name_of(name)}" + " (continued)" * bool(start)
        panels.append(Panel(title, cells, note + doubt, len(counts)))
    return panels


def _selection(found: Estimates, name: str) -> Panel:
    row, star = found.table("selection").loc[name], _is_said(found, "selection", name)
    rows = _cells("One unit closer", row, ["coefficient", "new", "kept"], [star, False, False])
    nodes = found.table("outcomes")["nodes"][name]
    return Panel(
        f"Selection on {name_of(name)}",
        pd.DataFrame(
            [*rows, ["Nodes observed twice", *[f"{nodes:,}"] * 3]],
            columns=["", "All ties", "New ties", "Kept ties"],
        ),
        "Probit coefficients of earlier likeness on a tie in the next wave, with 95% intervals "
        "from a jackknife over nodes. They are adjusted for earlier ties, shared partners, "
        "nearness on the map and the predictors. A star is given to all ties only, if their "
        "interval leaves out zero and a plain count bears it out.",
        1,
    )
