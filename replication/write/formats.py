"""Tables as Markdown and LaTeX, with all text kept literal."""

import re
from collections.abc import Iterable

import pandas as pd

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
} | {sign: f"\\{sign}" for sign in "&%$#_{}"}


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """A scored table as text, with the groups in brackets."""
    if "verdict" not in table:
        return table
    text = table.drop(columns=["model", "kind"])
    if "our groups" in text:
        for value, count in (("paper", "paper groups"), ("ours", "our groups")):
            text[value] = (
                text[value].map("{:.3f}".format) + " (" + text.pop(count).astype(str) + ")"
            )
    if "clustering ESS" in text:
        pairs = zip(text.pop("clustering R-hat"), text.pop("clustering ESS"), strict=True)
        cells = ["" if pd.isna(ess) else f"{r_hat:.3f}, {ess:.0f}" for r_hat, ess in pairs]
        text.insert(text.columns.get_loc("tolerance"), "clustering R-hat, ESS", cells)
    return text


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
