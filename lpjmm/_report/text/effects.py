"""What the verdict says of effects: the overall associations first, and the model's beside them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lpjmm._findings.effects.table import column_of, direction
from lpjmm._findings.findings import Findings
from lpjmm._model.contrasts import MAIN_KINDS
from lpjmm._report.text.wording import counted, figure, in_layer, listed, name_of, percent

_MOST_TERMS = 4
_WHOSE = {"sender": "the sender's", "receiver": "the receiver's", "activity": "one node's"}


def explaining(fit: Findings, factor: float = 1) -> list[str]:
    """The attribute and covariates whose similarity, in some layer of the model, clearly changes a
    tie's probability by at least `factor`."""
    table = fit.effects().query("kind in ('number', 'category', 'pairs')")
    ends = table[["probability_from", "probability_to"]]
    strong = (direction(table) != 0) & (ends.max(axis=1) >= factor * ends.min(axis=1))
    return [*map(name_of, table.index[strong].unique("term"))]


def effects(fit: Findings) -> Iterator[str]:
    overall = fit.overall
    clear = overall.table[direction(overall.table) != 0]
    # Similarity comes first, and within a kind the largest change.
    sizes = clear["change"].abs().groupby("term", sort=False).max()
    is_main = clear["kind"].isin(MAIN_KINDS).groupby("term").any()
    terms = sorted(sizes.index, key=lambda term: (is_main[term], -sizes[term]))
    for term in terms[:_MOST_TERMS]:
        rows = clear.xs(term, level="term", drop_level=False)
        yield f"Overall, {_change(fit, rows)}.{_beside(fit, rows)}"
    if more := len(terms[_MOST_TERMS:]):
        yield f"The table of associations has {counted(more, 'more clear term')}."
    yield from _unclear(fit, clear)
    if following := [name for name in overall.following if name not in overall.copies]:
        follow = "follows the map, so its" if len(following) == 1 else "follow the map, so their"
        yield (
            f"The column{'s' * (len(following) > 1)} {listed(map(name_of, following))} {follow} "
            "own effect and that of the positions cannot be told apart. Report the overall "
            "association."
        )
    for kind in ("persistence", "reciprocity"):
        own = fit.effects()[fit.effects()["kind"] == kind]
        if len(own := own[direction(own) != 0]):
            yield f"In the model, {_change(fit, own)}."
    yield from overall.notes


def _change(fit: Findings, rows: pd.DataFrame) -> str:
    """Of one term. Only its largest change is quoted, and its other layers are named."""
    rows = rows.iloc[np.argsort(-rows["change"].abs().to_numpy())]
    (layer, term), row, signs = rows.index[0], rows.iloc[0], direction(rows)
    verbs, layers = {1: "rises", -1: "falls"}, rows.index.get_level_values("layer")
    text = (
        f"{_condition(fit, term, row)}, the chance of a tie {verbs[signs[0]]} from "
        f"{percent(row['probability_from'])} to {percent(row['probability_to'])}"
        f"{in_layer(fit.network, layer)}"
    )
    if len(alike := layers[signs == signs[0]][1:]):
        text += f", and also in {listed(map(name_of, alike))}"
    if len(opposite := layers[signs != signs[0]]):
        text += f", but {verbs[-signs[0]]} in {listed(map(name_of, opposite))}"
    return text


def _condition(fit: Findings, term: str, row: pd.Series) -> str:
    name, (start, end) = name_of(term), (figure(row[key], 4) for key in ("from", "to"))
    if row["kind"] in MAIN_KINDS and (column := column_of(term, fit.overall.columns)):
        name = name_of(column.name)
        if column.kind == "category":
            level = term.removeprefix(f"{column.name}=").removesuffix(f" ({row['kind']})")
            start, end = (f"“{name_of(label)}”" for label in (row["reference"], level))
        return f"if {_WHOSE[row['kind']]} {name} is {end} instead of {start}"
    return {
        "number": f"if two nodes differ by {end} in {name} instead of 0",
        "category": f"if two nodes share their {name}",
        "pairs": f"if a pair's {name} is {end} instead of {start}",
        "reciprocity": "if the tie back exists",
        "persistence": "if the pair was tied in the wave before",
    }[row["kind"]]


def _is_comparable(fit: Findings, term: str) -> bool:
    """Whether the model's own effect means something."""
    overall, column = fit.overall, column_of(term, fit.overall.columns)
    return column is not None and column.name not in (*overall.following, *overall.copies)


def _beside(fit: Findings, rows: pd.DataFrame) -> str:
    own = fit.effects()
    if not rows.index.isin(own.index).all() or not _is_comparable(fit, rows.index[0][1]):
        return ""
    agreement = direction(own.loc[rows.index]) * direction(rows)
    if (agreement > 0).all():
        return " The model's own effect agrees."
    verdict = "is the opposite" if (agreement < 0).any() else "is not clear"
    layers = rows.index.get_level_values("layer")[agreement == agreement.min()]
    where = f" in {listed(map(name_of, layers))}" if len(rows) > 1 else ""
    return f" The model's own effect, with the positions held fixed, {verdict}{where}."


def _unclear(fit: Findings, clear: pd.DataFrame) -> Iterator[str]:
    """Only of similarity, which is what was asked about."""
    table, own = fit.overall.table, fit.effects()
    table = table[~table["kind"].isin(MAIN_KINDS) & ~table.index.isin(clear.index)]
    if table.empty:
        return
    yield f"There is no clear overall association with similarity in {_listing(fit, table.index)}."
    comparable = np.array([_is_comparable(fit, term) for _, term in table.index])
    if len(found := table.index[comparable & (direction(own.loc[table.index]) != 0)]):
        yield f"With the positions held fixed, the model does find one in {_listing(fit, found)}."


def _listing(fit: Findings, rows: pd.MultiIndex) -> str:
    """The terms, with their layers unless that is all of them."""
    layers = rows.to_frame(index=False).groupby("term", sort=False)["layer"].agg(list)
    return listed(
        name_of(term)
        + (f" (in {listed(map(name_of, own))})" if len(own) < len(fit.network.layers) else "")
        for term, own in layers.items()
    )
