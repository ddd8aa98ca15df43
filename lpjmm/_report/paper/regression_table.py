"""The cells of a regression table, as journals print it."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._findings.checks.agreement import effects_are_steady
from lpjmm._findings.effects.associations import usable_pairs
from lpjmm._findings.effects.table import direction
from lpjmm._findings.findings import Findings
from lpjmm._network.network import possible_pairs
from lpjmm._report.text.wording import listed, name_of, shorten

MINUS = "\N{MINUS SIGN}"
_LABELS = {
    "number": "Difference in {}",
    "category": "Same {}",
    "reciprocity": "Reciprocity",
    "persistence": "Tie in the wave before",
}
_MOST_LAYERS, _MOST_TERMS = 3, 18  # in a panel, which must fit a page


@dataclass(frozen=True)
class Panel:
    """All is plain text. The last rows of `cells` count the data."""

    title: str
    cells: pd.DataFrame
    note: str


def panels(fit: Findings) -> list[Panel]:
    if fit.effects().empty:
        raise InputError(
            "This fit has no effects for a table. Give it an attribute, or give analyze covariates."
        )
    overall, seen = fit.overall, possible_pairs(fit.network) & ~np.isnan(fit.network.adjacency)
    doubts = " Reciprocity is a log odds ratio." if fit.posterior.terms.reciprocal.any() else ""
    if following := overall.following:
        doubts += (
            f" The effect of {listed(map(name_of, following))} cannot be told from that of the map."
        )
    if overall.copies:
        doubts += f" The columns {listed(map(name_of, overall.copies))} are nearly copies."
    if fit.settings.quick:
        doubts += " This is a quick fit, so these figures and intervals are rough."
    elif not fit.checks.ok:
        is_steady = fit.settings.chains > 1 and effects_are_steady(fit.answers)
        doubts += " The chains have not converged, " + (
            "but these figures are steady between them."
            if is_steady
            else "so these figures are provisional."
        )
    return [
        *_panels(
            fit,
            "Overall associations with ties",
            overall.table,
            usable_pairs(fit.network, overall.columns),
            "Probit coefficients, with 95% intervals from a jackknife over nodes.",
        ),
        *_panels(
            fit,
            "Effects in the latent position model",
            fit.effects(),
            seen,
            "Posterior means on the probit scale, with 95% credible intervals. The positions are "
            f"held fixed.{doubts}",
        ),
    ]


def _panels(
    fit: Findings, title: str, table: pd.DataFrame, used: np.ndarray, note: str
) -> list[Panel]:
    note += " Numbers are in their own units. A star marks an interval that leaves out zero."
    table = table.assign(star=np.where(direction(table) != 0, "*", ""))
    order = np.argsort(table["kind"].map(_place).to_numpy(), kind="stable")
    terms, layers = table.index.get_level_values("term")[order].unique(), fit.network.layers
    found = []
    for first in range(0, len(layers), _MOST_LAYERS):
        numbers = range(first, min(first + _MOST_LAYERS, len(layers)))
        shown = [layers[number] for number in numbers]
        for start in range(0, len(terms), _MOST_TERMS):
            rows = [
                row for term in terms[start:][:_MOST_TERMS] for row in _rows(table, term, shown)
            ]
            tied = fit.network.adjacency[numbers] == 1
            counts = {
                "Nodes": (used[numbers].any(axis=1) | used[numbers].any(axis=2)).sum(axis=1),
                "Pairs": used[numbers].sum(axis=(1, 2)),
                "Ties": (used[numbers] & tied).sum(axis=(1, 2)),
            }
            rows += [[name, *(f"{count:,}" for count in own)] for name, own in counts.items()]
            cells = pd.DataFrame(rows, columns=["", *(shorten(name, 40) for name in shown)])
            found.append(Panel(title + " (continued)" * bool(first or start), cells, note))
    return found


def _place(kind: str) -> int:
    return {"sender": 1, "receiver": 2, "activity": 3, "persistence": 4, "reciprocity": 5}.get(
        kind, 0
    )


def _rows(table: pd.DataFrame, term: str, layers: list[str]) -> list[list[str]]:
    """The estimates, and below them the intervals. Nothing if none of these layers has the term."""
    own = table.xs(term, level="term")
    if not own.index.isin(layers).any():
        return []
    widths = (own["coefficient_q97.5"] - own["coefficient_q2.5"]).min()
    places = int(np.clip(1 - math.floor(math.log10(max(widths, 1e-12))), 2, 12))
    kind, reference = own.iloc[0][["kind", "reference"]]
    estimates = [_LABELS.get(kind, "{}").format(name_of(term))]
    intervals = ["" if pd.isna(reference) else f"(against {shorten(reference)})"]
    for layer in layers:
        if layer in own.index:
            row = own.loc[layer]
            low, high = (_decimal(row[f"coefficient_q{q}"], places) for q in (2.5, 97.5))
            estimates.append(_decimal(row["coefficient"], places) + row["star"])
            intervals.append(f"[{low}, {high}]")
        else:
            estimates.append("")
            intervals.append("")
    return [estimates, intervals]


def _decimal(value: float, places: int) -> str:
    return f"{value:z.{places}f}".replace("-", MINUS)
