"""What the report says, and that users' text stays text in all that is written."""

import json
import re
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest

import lpjmm
from lpjmm._base.advice import for_the_command
from lpjmm._claims import wording
from lpjmm._findings.findings import Findings
from lpjmm._report import exhibits
from lpjmm._report.figures.printing import as_files
from lpjmm._report.gephi import gexf
from lpjmm._report.text.misses import miss_sentences
from lpjmm._report.text.verdict import verdict_of

DATA = Path(__file__).parents[1] / "data"


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.links, self.texts = [], [], []
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "srcset", "href")]

    def handle_data(self, text):
        self.texts.append(text)


def test_a_version_1_fit_gives_a_report_in_which_names_stay_text(awkward_fit, awkward_report):
    markup = awkward_report.read_text(encoding="utf-8")
    page = Page(markup)
    assert page.tags.count("script") == 3
    assert not {"i", "u"} & set(page.tags)
    assert all(link.startswith(("data:image/png", "#")) for link in page.links)
    data = json.loads(re.search('type="application/json">(.*?)</script>', markup)[1])
    assert data["names"] == list(awkward_fit.network.nodes)
    for sentences in verdict_of(awkward_fit._findings).answers.values():
        assert " ".join(sentences) in page.texts or set(sentences) <= set(page.texts)


def test_a_report_replaces_nothing_unasked_and_leaves_no_figure(awkward_fit, awkward_report):
    with pytest.raises(lpjmm.InputError, match="overwrite=True"):
        awkward_fit.report(awkward_report)
    with pytest.raises(lpjmm.InputError, match="folder that exists"):
        awkward_fit.report(awkward_report.parent / "absent" / "report.html")
    before = plt.get_fignums()
    images = as_files((name, lpjmm.plot.effects(awkward_fit)) for name in ["effects"])["png"]
    assert images["effects"].startswith(b"\x89PNG")
    assert plt.get_fignums() == before


@pytest.mark.slow
@pytest.mark.may_warn("associations leave out")
def test_the_verdict_answers_each_question_with_the_fits_numbers():
    fit = lpjmm.load(DATA / "fit-v1.nc")
    text, row = str(verdict_of(fit._findings)), fit.associations().loc[("friendship", "age")]
    claims = fit.claims().query("direction != 0").set_index("kind")
    assert all(sentence in text for sentence in fit.claims()["sentence"])
    assert (claims.loc["groups", "size"], claims.loc["distinction", "subject"]) == (3, "team")
    alike = claims.loc["similarity"]
    assert alike[["layer", "subject", "direction", "size"]].tolist() == [
        "friendship",
        "age",
        1,
        row["change"],
    ]
    assert re.findall(r"\d+%", alike["sentence"]) == [
        f"{row[f'probability_{end}']:.0%}" for end in ("from", "to")
    ]
    assert "have not converged" in text
    assert "weak" not in text
    fit._findings.adjusted = replace(fit._findings.adjusted, evidence=0.6)
    assert "The evidence that there are any is weak (0.60 on a scale" in str(
        verdict_of(fit._findings)
    )


@pytest.mark.slow
@pytest.mark.parametrize("function", ["quick_fit", "quick_analysis"])
def test_coin_flips_have_no_evidence_of_communities(request, found, function):
    files = (DATA / "cases" / f"coin_flips{end}.csv" for end in ("", "_people"))
    fit = request.getfixturevalue(function)(lpjmm.read_network(*files, "score"))
    assert (fit.structure(), found(fit)) == ("none", {})


@pytest.mark.slow
def test_the_lawyers_differ_by_office_and_practice(public_data, quick_analysis, found):
    network = lpjmm.datasets.lazega()
    network.attribute, network.attribute_name = network.node_data["age"].to_numpy(float), "age"
    said = found(fit := quick_analysis(network, warmup=200))
    assert said["distinction"] >= {"office", "practice"} and said["similarity"] == {"age"}
    by_layer = fit.claims().query("kind == 'similarity' and direction == 1")
    assert len(by_layer) == by_layer["sentence"].nunique() == by_layer["size"].nunique() > 1


@pytest.mark.slow
def test_each_miss_gets_a_sentence_and_the_papers_model_points_to_analyze(quick_fit):
    network = lpjmm.simulate(50, groups=2, directed=True, reciprocity=4, node_effect_sd=1, seed=1)
    fit = quick_fit(network)
    table, sentences = fit.goodness_of_fit(), miss_sentences(fit._findings)
    assert len(sentences) == (~table["observed"].between(table["q2.5"], table["q97.5"])).sum()
    assert any(
        text.startswith("Nodes differ more in how many ties they send") for text in sentences
    )
    with for_the_command():
        assert "with lpjmm analyze," in str(verdict_of(fit._findings))


@pytest.mark.slow
@pytest.mark.usefixtures("unrendered")
def test_choices_and_methods_are_reported(tmp_path):
    fit = lpjmm.load(DATA / "fit-v2.nc")
    settings = replace(fit.settings, approximate=True, tempered=True, chosen=("dims",))
    posterior = replace(
        fit._findings.posterior, terms=replace(fit._findings.posterior.terms, settings=settings)
    )
    path = lpjmm.Fit(Findings(posterior, settings, 0, {})).report(
        tmp_path / "r.html", progress=False
    )
    text = " ".join(Page(path.read_text(encoding="utf-8")).texts)
    for phrase in (
        "Approximation:",
        "tempered",
        f"Chose {settings.dims} dimensions",
        "chains share",
    ):
        assert phrase in text


def test_a_large_network_says_what_it_leaves_out(awkward_fit, monkeypatch):
    assert exhibits.left_out(awkward_fit._findings) == []
    monkeypatch.setattr(exhibits, "LARGE", 30)
    monkeypatch.setattr(exhibits, "MOST_PREDICTIONS", 10)
    tables, notes = (
        exhibits.tables_of(awkward_fit._findings),
        " ".join(exhibits.left_out(awkward_fit._findings)),
    )
    assert (len(tables["missing_ties"]), {"similarity", "clusters"} & tables.keys()) == (10, set())
    assert re.search("clusters.csv.*similarity.csv.*10 likeliest of 47", notes)


def test_only_all_is_a_hundred_percent():
    shares = (1, 0.9996, 0.456, 0.0712, 0.00034, 0)
    assert [*map(wording.percent, shares)] == ["100%", "99%", "46%", "7.1%", "0.034%", "0%"]


@pytest.mark.may_warn("not used")
def test_the_graph_file_opens_in_networkx_and_here(awkward_fit, tmp_path):
    path, tables = tmp_path / "network.gexf", awkward_fit._findings.graph_tables()
    path.write_bytes(gexf(tables))
    assert b'version="1.3"' in path.read_bytes()  # the first in which an edge has a kind
    read, made = nx.read_gexf(path), awkward_fit.to_networkx()
    assert sorted(read.edges(data="layer")) == sorted(made.edges(data="layer"))
    for name, data in made.nodes(data=True):
        assert data.items() <= read.nodes[name].items()
    places = np.array([read.nodes[name]["viz"]["position"]["x"] for name in made])
    assert np.corrcoef(places, awkward_fit.positions()["dim1"])[0, 1] > 0.999

    path.write_bytes(gexf(replace(tables, names=("a\x01", *tables.names[1:]))))
    assert lpjmm.read_network(path, directed=True).nodes[0] == "a\\x01"


def test_notebook_displays_hold_the_answers_as_text(awkward_fit):
    network = awkward_fit.network
    for thing, expected in [
        (network, "<i>friends</i>: undirected, 162 ties"),
        (awkward_fit, "differ in <u>team"),
        (awkward_fit.diagnostics(), "b[<i>friends</i>]"),
    ]:
        page = Page(thing._repr_html_())
        assert expected in "".join(page.texts)
        assert not {"i", "u", "img", "script"} & set(page.tags)
