"""The table, the methods paragraph and the figures for print."""

import io
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import docx
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.quiver import Quiver

import lpjmm
from lpjmm._claims import wording
from lpjmm._findings.findings import Findings
from lpjmm._report.figures import style
from lpjmm._report.figures.printing import as_files
from lpjmm._report.paper.regression_table import decimal
from lpjmm._report.text.verdict import verdict_of
from lpjmm._report.web.map_data import map_data

DATA = Path(__file__).parents[1] / "data"
LAYERS = (r"\input{x} 5% a_b & $#^~", "[1] <i>|</i> *=1+1*")


def saved(version, settings=None, **parts):
    fit = lpjmm.load(DATA / f"fit-v{version}.nc")
    vars(fit.network).update(parts)
    chosen = replace(fit.settings, **settings or {})
    terms = replace(fit._findings.posterior.terms, settings=chosen)
    return lpjmm.Fit(
        Findings(replace(fit._findings.posterior, terms=terms), chosen, 0, fit.versions)
    )


@pytest.fixture(scope="module")
def fit():
    return saved(2, layers=LAYERS, attribute_name="[x]\x01 --")


def test_word_html_and_markdown_hold_the_effects_and_names_stay_text(fit, tmp_path):
    tables = docx.Document(str(fit.table(tmp_path / "t.docx"))).tables
    cells = [[cell.text for cell in row.cells] for row in tables[1].rows]
    assert cells[0] == ["", *LAYERS]
    place = [row[0] for row in cells].index("Same team")
    numbers = re.findall(
        r"-?[\d.]+", f"{cells[place][2]} {cells[place + 1][2]}".replace("\u2212", "-")
    )
    row = fit.effects().loc[(LAYERS[1], "team")].filter(like="coefficient")
    assert [*map(float, numbers)] == pytest.approx(row.tolist(), abs=0.0051)
    assert cells[-1] == [
        "Ties",
        *(str((y == 1).sum() // n) for y, n in zip(fit.network.adjacency, (2, 1), strict=True)),
    ]

    page = pd.read_html(fit.table(tmp_path / "t.HTML"), encoding="utf-8", keep_default_na=False)[1]
    assert [page.columns[1:].tolist(), *page.to_numpy().tolist()] == [cells[0][1:], *cells[1:]]
    header = fit.table(tmp_path / "t.md").read_text("utf-8").splitlines()[2]
    assert re.search(r"(?<!\\)[<*_$\[]", header) is None
    shown = [re.sub(r"\\(.)", r"\1", cell.strip()) for cell in re.split(r"(?<!\\)\|", header)]
    assert shown[2:4] == [*LAYERS]


def test_latex_is_escaped(fit, tmp_path):
    text = fit.table(tmp_path / "t.tex").read_text("ascii")
    assert r"\textbackslash{}input\{x\} 5\% a\_b \& \$\#\textasciicircum{}" in text
    assert "& {[}1{]} " in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
def test_latex_compiles_alone_and_in_a_document(fit, tmp_path):
    fit.table(tmp_path / "t.tex")
    whole = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{t}\end{document}"
    (tmp_path / "whole.tex").write_text(whole)
    for name in ("t", "whole"):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", name]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        assert (tmp_path / f"{name}.pdf").stat().st_size > 1000


def test_wrong_endings_and_existing_files_are_refused(fit, tmp_path):
    with pytest.raises(lpjmm.InputError, match=r"'\.tex', '\.docx'.*got '\.pdf'"):
        fit.table(tmp_path / "t.pdf")
    with pytest.raises(lpjmm.InputError, match="print it from a browser"):
        fit.report(tmp_path / "x.pdf")
    with pytest.raises(lpjmm.InputError, match="overwrite=True"):
        fit.table(fit.table(tmp_path / "t.md"))
    assert [path.name for path in tmp_path.iterdir()] == ["t.md"]


def test_numbers_are_never_minus_zero_or_powers_of_ten():
    assert [decimal(value, 2) for value in (-1e-7, -0.256)] == ["0.00", "\u22120.26"]
    assert [wording.figure(value) for value in (9.94e-60, -0.0, 2.5e-6)] == ["0", "0", "0.0000025"]
    assert wording.percent(9.94e-60) == "under 0.001%"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("version", "settings", "present", "absent"),
    [
        (
            1,
            {},
            [
                "fitted the latent position joint",
                "Normal(0, 4) for effects",
                "seed 7",
                "did NOT pass",
            ],
            ["extension", "random effects", "counted twice", "Vecchia", "at most"],
        ),
        (1, {"double_count": True, "approximate": True}, ["counted twice", "(Vecchia, 1988)"], []),
        (1, {"standardize": False, "tempered": True}, ["between modes"], ["standardised"]),
        (
            2,
            {},
            ["an extension of", "sharing team", "reciprocity (in layer2)", "could not be tied"],
            ["main effects (", "for main effects", "between modes"],
        ),
    ],
)
def test_the_methods_are_those_of_the_fit(version, settings, present, absent):
    paragraph, _, works, _, *entries = saved(version, settings).methods().split("\n\n")
    assert [phrase for phrase in ("probit link", *present) if phrase not in paragraph] == []
    assert [phrase for phrase in absent if phrase in paragraph] == []
    cited = sorted(set(re.findall(r"\(([A-Z][a-z]+)[^()]*, (\d{4})\)", paragraph)))
    assert cited == re.findall(r"^(\w+),.* \((\d{4})\)\. ", works, re.M)
    assert [entry.split(",")[0] for entry in entries] == [
        f"@article{{{n.lower()}{y}" for n, y in cited
    ]


def test_vector_figures_have_a_columns_width_and_literal_names(fit):
    with style.off_screen():
        files = as_files([("effects", lpjmm.plot.effects(fit))], ["pdf", "svg"])
    assert re.search(rb"/MediaBox \[ 0 0 252 ", files["pdf"]["effects"])
    assert ElementTree.parse(io.BytesIO(files["svg"]["effects"])).getroot().get("width") == "252pt"
    assert b"/Subtype /Type3" not in files["pdf"]["effects"]


def test_only_directed_ties_get_arrows_that_point_to_their_targets():
    points = np.array([[0, 0], [1, 0], [0, 2], [3, 3]])
    ties = np.zeros((4, 4))
    ties[0, 2] = 1
    for network, count in (
        (lpjmm.Network(ties, directed=True), 1),
        (lpjmm.Network(ties + ties.T), 0),
    ):
        figure = lpjmm.plot.network(network, positions=points)
        arrows = [(one.U[0], one.V[0]) for one in figure.findobj(Quiver)]
        assert arrows == [(0, 1)] * count
        plt.close(figure)


@pytest.mark.slow
def test_a_centrality_is_never_advised_as_a_covariate():
    teams = saved(1).network.node_data["team"].to_numpy()
    advice = [
        " ".join(
            verdict_of(
                saved(1, node_data=pd.DataFrame({name: teams}))._findings, with_checks=False
            ).answers["Next"]
        )
        for name in ("team", "louvain")
    ]
    assert ["To measure the effect" in text for text in advice] == [True, False]


def test_the_tooltip_has_covariates_that_were_given_as_values(quick_analysis, small_network):
    data = map_data(quick_analysis(small_network, {"side": [*"ab"] * 12}, draws=20)._findings)
    shown = {column["name"]: column["levels"] for column in data["columns"][: data["details"]]}
    assert shown == {"attribute": None, "side": ["a", "b"]}
