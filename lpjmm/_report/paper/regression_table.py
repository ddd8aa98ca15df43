"""The cells of a regression table, as journals print it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._base.types import Ints
from lpjmm._claims.claims import borne_out
from lpjmm._claims.wording import figure, listed, name_of, shorten
from lpjmm._findings.effects.associations import count_usable
from lpjmm._findings.findings import Findings
from lpjmm._findings.sites.study import Study
from lpjmm._model.terms.sites import DENSITY, MODERATION
from lpjmm._network.network import Network, layers_of
from lpjmm._network.unobserved import Tallies
from lpjmm._observed.observed import observed

MINUS = "\N{MINUS SIGN}"
_LABELS = {
    "number": "Difference in {}",
    "category": "Same {}",
    "weight": "Strong tie: {}",
    "reciprocity": "Reciprocity",
    "persistence": "Tie in the wave before",
}
_MOST_LAYERS, MOST_TERMS = 3, 18  # in a panel, which must fit a page


@dataclass(frozen=True)
class Panel:
    """All is plain text. The last `counts` rows of `cells` count the data."""

    title: str
    cells: pd.DataFrame
    note: str
    counts: int


def panels(fit: Findings) -> list[Panel]:
    if fit.effects().empty:
        raise InputError(
            "This fit has no effects for a table. Give it an attribute, or give analyze covariates."
        )
    if isinstance(fit, Study):
        return _study_panels(fit)
    overall, layers = fit.overall, observed(fit.network).layers
    cuts = {one.ties.name: one.ties.cut for one in overall.estimates if one.ties.cut is not None}
    strong = (
        listed(f"{figure(cut)} in {name_of(name)}" for name, cut in cuts.items()) if cuts else ""
    )
    doubts = ""
    if following := overall.following:
        doubts += (
            f" The effect of {listed(map(name_of, following))} cannot be told from that of the map."
        )
    if overall.copies:
        doubts += f" The columns {listed(map(name_of, overall.copies))} are nearly copies."
    return [
        *_panels(
            fit,
            "Overall associations with ties",
            overall.table,
            _named(
                [
                    count_usable(one, [c.in_layer(n) for c in overall.columns])
                    for n, one in enumerate(layers)
                ]
            ),
            "Probit coefficients, with 95% intervals from a jackknife over nodes. Main effects are "
            "not adjusted for similarity."
            + f" A strong tie has a weight above {strong}." * bool(strong)
            + "".join(
                f" In {name_of(one.name)} only strong ties count."
                for one in layers
                if one.cut is not None
            )
            + " Pairs are compared within separate parts." * bool(layers[0].parts.any()),
        ),
        *_panels(
            fit,
            "Adjusted effects in the latent position model",
            fit.effects(),
            _counts(fit.network),
            "Posterior means on the probit scale, with 95% credible intervals. The positions are "
            f"held fixed.{doubts}{_on_the_model(fit)}",
        ),
    ]


def _on_the_model(fit: Findings) -> str:
    text = " Reciprocity is a log odds ratio." if fit.posterior.terms.reciprocal.any() else ""
    if fit.settings.quick:
        text += " This is a quick fit, so these figures and intervals are rough."
    elif not fit.checks.ok:
        is_steady = fit.settings.chains > 1 and not fit.unsteady_effects
        text += " The chains have not converged, " + (
            "but these figures are steady between them."
            if is_steady
            else "so these figures are provisional."
        )
    return text


def _study_panels(fit: Study) -> list[Panel]:
    def summed(by_site: list[dict[str, Ints]]) -> dict[str, Ints]:
        totals = {name: np.sum([one[name] for one in by_site], axis=0) for name in by_site[0]}
        return {"Sites": np.sum([one["Pairs"] > 0 for one in by_site], axis=0)} | totals

    used = zip(*map(fit.pooled.used, range(len(fit.network.layers))), strict=True)
    sites = [site.network for site in fit.posterior.terms.sites]
    seen = summed([_counts(s) for s in sites])
    spreads = fit.spreads.rename(columns=lambda name: name.replace("sd", "coefficient"))
    spreads = spreads.assign(kind=fit.effects()["kind"], reference=fit.effects()["reference"])
    spreads = spreads.assign(star=np.where(spreads["varies"], "*", "")).fillna({"kind": ""})
    cuts = {one.layer: one.cut for one in fit.pooled.of_columns if one.cut is not None}
    return [
        *_panels(
            fit,
            "Overall associations with ties: means over sites",
            fit.pooled.table,
            summed([*map(_named, used)]),
            "Probit coefficients from a random-effects meta-analysis of the sites, with 95% "
            "intervals. Main effects are not adjusted for similarity."
            + "".join(
                f" In {name_of(name)}, a strong tie has a weight above {figure(cut)}."
                for name, cut in cuts.items()
            ),
        ),
        *_panels(
            fit,
            "Adjusted effects in the multilevel latent position model: means over sites",
            fit.effects(),
            seen,
            "Posterior means on the probit scale, with 95% credible intervals that allow for the "
            f"spread between sites. The positions are held fixed.{_on_the_model(fit)}",
        ),
        *_pages(
            fit.network.layers,
            "Standard deviations between sites",
            spreads,
            {"Sites": seen["Sites"]},
            "Posterior medians, with 95% credible intervals. A star marks a term that clearly "
            f"varies, and the other intervals start at 0. {fit.too_few or ''}".rstrip(),
        ),
    ]


def _counts(network: Network) -> dict[str, Ints]:
    rows = []
    for layer in layers_of(network):
        pairs = Tallies.of(layer, np.arange(len(network.nodes)))
        nodes = np.count_nonzero(pairs.sums(0) + pairs.sums(1))
        rows.append(
            [nodes, *np.array([pairs.sums(0).sum(), len(layer.ties)], int) // (2 - layer.directed)]
        )
    return _named(rows)


def _named(by_layer: Sequence[Any]) -> dict[str, Ints]:
    return dict(zip(("Nodes", "Pairs", "Ties"), np.transpose(by_layer), strict=True))


def _panels(
    fit: Findings, title: str, table: pd.DataFrame, counts: dict[str, Ints], note: str
) -> list[Panel]:
    note += (
        " Numbers are in their own units. A star marks an interval that leaves out zero, if a "
        "plain count of the ties bears it out."
    )
    table = table.assign(star=np.where(borne_out(fit, table), "*", ""))
    return _pages(fit.network.layers, title, table, counts, note)


def _pages(
    layers: Sequence[str], title: str, table: pd.DataFrame, counts: dict[str, Ints], note: str
) -> list[Panel]:
    order = np.argsort(table["kind"].map(_place).to_numpy(), kind="stable")
    terms = table.index.get_level_values("term")[order].unique()
    found = []
    for first in range(0, len(layers), _MOST_LAYERS):
        numbers = range(first, min(first + _MOST_LAYERS, len(layers)))
        shown = [layers[number] for number in numbers]
        for start in range(0, len(terms), MOST_TERMS):
            rows = [row for term in terms[start:][:MOST_TERMS] for row in _rows(table, term, shown)]
            rows += [[name, *(f"{n:,}" for n in own[numbers])] for name, own in counts.items()]
            cells = pd.DataFrame(rows, columns=["", *(shorten(name, 40) for name in shown)])
            found.append(
                Panel(title + " (continued)" * bool(first or start), cells, note, len(counts))
            )
    return found


def _place(kind: str) -> int:
    return {
        "weight": 6,
        "sender": 1,
        "receiver": 2,
        "activity": 3,
        "persistence": 4,
        "reciprocity": 5,
        DENSITY: 7,
        MODERATION: 8,
    }.get(kind, 0)


def _rows(table: pd.DataFrame, term: str, layers: list[str]) -> list[list[str]]:
    """The estimates, and below them the intervals. Nothing if none of these layers has the term."""
    own = table.xs(term, level="term")
    if not own.index.isin(layers).any():
        return []
    places = places_for((own["coefficient_q97.5"] - own["coefficient_q2.5"]).min())
    kind, reference = own.iloc[0][["kind", "reference"]]
    estimates = [_LABELS.get(kind, "{}").format(name_of(term.removesuffix(" (weight)")))]
    intervals = ["" if pd.isna(reference) else f"(against {shorten(reference)})"]
    for layer in layers:
        if layer in own.index:
            row = own.loc[layer]
            low, high = (decimal(row[f"coefficient_q{q}"], places) for q in (2.5, 97.5))
            estimates.append(decimal(row["coefficient"], places) + row["star"])
            intervals.append(f"[{low}, {high}]")
        else:
            estimates.append("")
            intervals.append("")
    return [estimates, intervals]


def places_for(width: float) -> int:
    """The decimals that show an interval of this width."""
    return int(np.clip(1 - math.floor(math.log10(max(width, 1e-12))), 2, 12))


def decimal(value: float, places: int) -> str:
    return f"{value:z.{places}f}".replace("-", MINUS)
