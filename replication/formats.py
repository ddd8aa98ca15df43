"""Tables as Markdown and LaTeX, with all text kept literal."""

import re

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
    """A scored table as text, with the chains' range in one cell and the groups in brackets."""
    text = table.drop(columns=["model", "kind"])
    if "our groups" in text:
        for value, count in (("paper", "paper groups"), ("ours", "our groups")):
            text[value] = (
                text[value].map("{:.3f}".format) + " (" + text.pop(count).astype(str) + ")"
            )
    if "lowest chain" in text:
        ranges = zip(text.pop("lowest chain"), text.pop("highest chain"), strict=True)
        cells = ["" if pd.isna(low) else f"{low:.3f} to {high:.3f}" for low, high in ranges]
        text.insert(text.columns.get_loc("ours") + 1, "range over chains", cells)
    return text


def _cells(table: pd.DataFrame) -> list[list[str]]:
    def cell(value: object) -> str:
        if pd.isna(value):
            return ""
        return f"{value:.4f}" if isinstance(value, float) else " ".join(str(value).split())

    return [
        [cell(value) for value in row] for row in [table.columns, *table.itertuples(index=False)]
    ]


def markdown(table: pd.DataFrame) -> str:
    rows = [
        [re.sub(r"([\\|*`<>$&]|\b_|_\b|\](?=\())", r"\\\1", c) for c in row]
        for row in _cells(table)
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
