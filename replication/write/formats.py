"""Tables as Markdown and LaTeX, with all text kept literal."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
} | {sign: f"\\{sign}" for sign in "&%$#_{}"}
_PAIRED = (
    ("clustering R-hat, ESS", "{:.3f}, {:.0f}", "clustering R-hat", "clustering ESS"),
    ("range over seeds", "{:.3f} to {:.3f}", "lowest seed", "highest seed"),
)


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """A scored table as text, with the seeds' range in one cell and the groups in brackets."""
    if "verdict" not in table:
        return table
    text = table.drop(columns=["model", "kind", "lowest chain", "highest chain"], errors="ignore")
    if "our groups" in text:
        for value, count in (("paper", "paper groups"), ("ours", "our groups")):
            text[value] = (
                text[value].map("{:.3f}".format) + " (" + text.pop(count).astype(str) + ")"
            )
    for title, form, first, second in _PAIRED:
        if first in text:
            pairs = zip(text.pop(first), text.pop(second), strict=True)
            cells = ["" if pd.isna(one) else form.format(one, other) for one, other in pairs]
            text.insert(text.columns.get_loc("ours") + 1, title, cells)
    return text


def span(values: np.ndarray, form: str = ".2f") -> str:
    """The first seed's value, and the range over all of them."""
    low, high = (format(value, form) for value in (values.min(), values.max()))
    return f"{values[0]:{form}}" + ("" if low == high else f" ({low} to {high})")


def listing(words: Iterable[object]) -> str:
    *most, last = [*map(str, words)] or ["none"]
    return f"{', '.join(most)} and {last}" if most else last


def _cells(table: pd.DataFrame, digits: int = 4) -> list[list[str]]:
    def cell(value: object) -> str:
        if pd.isna(value):
            return ""
        return f"{value:.{digits}f}" if isinstance(value, float) else " ".join(str(value).split())

    return [
        [cell(value) for value in row] for row in [table.columns, *table.itertuples(index=False)]
    ]


def markdown(table: pd.DataFrame, digits: int = 4) -> str:
    rows = [
        [re.sub(r"([\\|*`<>$&]|\b_|_\b|\](?=\())", r"\\\1", c) for c in row]
        for row in _cells(table, digits)
    ]
    rule = ["--:" if pd.api.types.is_numeric_dtype(kind) else "---" for kind in table.dtypes]
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], rule, *rows[1:]])


def latex(table: pd.DataFrame, caption: str) -> str:
    def escape(text: str) -> str:
        return "".join(_LATEX.get(sign, sign) for sign in text)

    head, *body = (" & ".join(map(escape, row)) + r" \\" for row in _cells(table))
    columns = "".join("r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in table.dtypes)
    opening = [r"\begin{table}", r"\centering\small", rf"\caption{{{escape(caption)}}}"]
    grid = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", head, r"\hline", *body, r"\hline"]
    return "\n".join([*opening, *grid, r"\end{tabular}", r"\end{table}", ""])
