"""A regression table as LaTeX, Word, Markdown or HTML. Every cell stays text."""

import io
import re
from collections.abc import Callable
from html import escape

import pandas as pd

from lpjmm._report.paper.regression_table import MINUS, Panel

_IN_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*-`'"},  # options of \\, and parts of ligatures
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", MINUS: "$-$"},
}
_LATEX_OPENING = r"""% Compile this alone, or \input it after \usepackage{booktabs}.
% Names in scripts other than Latin need XeLaTeX or LuaLaTeX, with a font that has them.
\def\lpjmmbegin{}\def\lpjmmend{}
\expandafter\ifx\csname @nodocument\endcsname\relax\else
  \def\lpjmmbegin{\documentclass{article}\usepackage{booktabs}\usepackage[margin=2cm]{geometry}
    \begin{document}}
  \def\lpjmmend{\end{document}}
\fi
\lpjmmbegin
"""


def _latex(panels: list[Panel]) -> bytes:
    def text(cell: str) -> str:
        return "".join(_IN_LATEX.get(sign, sign) for sign in cell)

    parts = [_LATEX_OPENING]
    for panel in panels:
        cells = panel.cells.map(text).set_axis(range(panel.cells.shape[1]), axis=1)
        style = cells.style.hide().format_index(lambda n, own=panel: text(own.cells.columns[n]), 1)
        lines = style.to_latex(column_format="l" + "c" * (cells.shape[1] - 1), hrules=True).split(
            "\n"
        )
        lines.insert(lines.index(r"\bottomrule") - panel.counts, r"\midrule")
        parts.append(
            f"\\begin{{table}}[htbp]\n\\centering\\small\n\\caption{{{text(panel.title)}}}\\smallskip\n"
            + "\n".join(lines)
            + f"\\par\\smallskip\\parbox{{0.85\\linewidth}}{{\\footnotesize {text(panel.note)}}}\n"
            "\\end{table}\n"
        )
    return "\n".join([*parts, "\\lpjmmend\n"]).encode()


def _markdown(panels: list[Panel]) -> bytes:
    def text(cell: str) -> str:
        return re.sub(r"[\\`*_{}\[\]<>|$~&!#@^]|:(?=//)", r"\\\g<0>", cell)

    def table(cells: pd.DataFrame) -> str:
        sides = ["left"] + ["center"] * (cells.shape[1] - 1)
        safe = cells.map(text).rename(columns=text)
        return safe.to_markdown(index=False, disable_numparse=True, colalign=sides)

    parts = (f"**{text(one.title)}**\n\n{table(one.cells)}\n\n{text(one.note)}\n" for one in panels)
    return "\n".join(parts).encode()


_PAGE = """<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><title>Effects</title>
<style>
body { font-family: serif; max-width: 50rem; margin: 2rem auto; }
table { border-collapse: collapse; border-block: 2px solid; }
thead, tbody { border-bottom: 1px solid; }
th, td { padding: .05rem .8rem; text-align: center; }
td:first-child { text-align: left; }
</style>
"""


def _html_table(panel: Panel) -> str:
    """The counts have a body of their own, and so a rule above them."""
    head, *rows = panel.cells.to_html(index=False, border=0).split("<tr>")
    rows[-panel.counts - 1] += "</tbody><tbody>"
    return "<tr>".join([head, *rows])


def _html(panels: list[Panel]) -> bytes:
    parts = (
        f"<h3>{escape(one.title)}</h3>\n{_html_table(one)}\n"
        f"<p><small>{escape(one.note)}</small></p>\n"
        for one in panels
    )
    return "".join([_PAGE, *parts, "</html>\n"]).encode()


def _word(panels: list[Panel]) -> bytes:
    import docx
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import parse_xml
    from docx.oxml.ns import nsdecls
    from docx.shared import Cm, Pt

    document = docx.Document()
    usual = document.styles["Normal"]
    usual.font.name, usual.font.size = "Times New Roman", Pt(9)
    usual.paragraph_format.space_after, usual.paragraph_format.line_spacing = Pt(0), 1
    document.sections[0].left_margin = document.sections[0].right_margin = Cm(2.2)
    for number, panel in enumerate(panels):
        title = document.add_paragraph()
        title.add_run(panel.title).bold = True
        title.paragraph_format.page_break_before = number > 0
        rows = [[*panel.cells.columns], *panel.cells.to_numpy()]
        table = document.add_table(len(rows), len(rows[0]))
        for place, column in enumerate(table.columns):
            column.width = Cm(3.7 if place else 6)
        rules = {
            0: ("top", "bottom"),
            len(rows) - panel.counts: ("top",),
            len(rows) - 1: ("bottom",),
        }
        for row, (texts, cells) in enumerate(zip(rows, table.rows, strict=True)):
            for place, (text, cell) in enumerate(zip(texts, cells.cells, strict=True)):
                cell.text, cell.width = text, table.columns[place].width
                cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.CENTER if place else None
                lines = "".join(
                    f'<w:{side} w:val="single" w:sz="6"/>' for side in rules.get(row, ())
                )
                borders = parse_xml(f"<w:tcBorders {nsdecls('w')}>{lines}</w:tcBorders>")
                cell._tc.get_or_add_tcPr().append(borders)  # python-docx has no call for borders
        document.add_paragraph(panel.note)
    document.save(content := io.BytesIO())
    return content.getvalue()


FORMATS: dict[str, Callable[[list[Panel]], bytes]] = {
    ".tex": _latex,
    ".docx": _word,
    ".md": _markdown,
    ".html": _html,
}
