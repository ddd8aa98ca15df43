"""What is claimed of communities, on networks where the claim is true and where it is false."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag
from scipy.spatial.distance import cdist

import lpjmm
from benchmarks.networks.simulated import blocks
from benchmarks.networks.ungrouped import (
    borderline,
    continuum,
    one_sharp_group,
    planted,
    undirected,
)
from lpjmm._communities.communities import Communities
from lpjmm._communities.evidence import signal
from lpjmm._communities.strengths import MeanStrengths
from lpjmm._communities.structure import is_gap, judge
from lpjmm._findings.findings import Findings
from lpjmm._report.text.verdict import verdict_of
from lpjmm._report.web.map_data import map_data


def said(fit):
    return str(verdict_of(fit._findings, with_checks=False))


def with_network(fit, **parts):
    network = lpjmm.Network.__new__(lpjmm.Network)
    vars(network).update(vars(fit.network) | parts)
    terms = replace(fit._findings.posterior.terms, network=network)
    return lpjmm.Fit(
        Findings(
            replace(fit._findings.posterior, network=network, terms=terms), fit.settings, 0, {}
        )
    )


@pytest.mark.parametrize("nodes", [40, 400])
def test_the_signal_of_two_blocks_is_that_of_kesten_and_stigum(nodes):
    halves = np.arange(nodes) % 2
    chances = np.where(halves[:, None] == halves, 0.06, 0.02) * (1 - np.eye(nodes))
    noise = np.sqrt(0.04 * 0.96) * (1 - np.eye(nodes))  # as far from chance as ties would be
    found = signal(MeanStrengths(chances, 0.04 + noise, 1.0), np.arange(nodes))
    assert found == pytest.approx(0.02 * nodes / np.sqrt(0.04 * 0.96 * nodes), rel=0.05)


@pytest.mark.parametrize(("nodes", "wide"), [(30, 1.0), (100, 0.6), (1000, 0.3)])
def test_a_cut_through_an_even_spread_is_no_gap_but_a_space_is(nodes, wide):
    rng, found = np.random.default_rng(1), []
    for _ in range(40):
        line = np.c_[np.sort(rng.random(nodes)), 0.02 * rng.standard_normal((nodes, 3))]
        left, right = np.split(line, 2)
        found.append([is_gap(left, right + np.array([space, 0, 0, 0])) for space in (0, wide)])
    cuts, spaces = np.mean(found, axis=0)
    assert cuts <= 0.05 and spaces >= 0.95


def test_each_border_is_judged_and_a_scrap_makes_no_groups():
    rng = np.random.default_rng(1)
    square, far = rng.random((100, 2)), 5 + 0.3 * rng.random((30, 2))
    partition, points = np.r_[1 * (square[:, 0] > 0.5), [2] * 30], np.vstack([square, far])
    tied = (cdist(points, points) < 0.25) & ~np.eye(130, dtype=bool)
    whole, scrap = (
        judge(partition[:n], points[:n], np.zeros(n, int), tied[:n, :n]) for n in (130, 105)
    )
    assert (whole.kind, whole.islands.tolist()) == ("groups", [0, 0, 1])
    assert (scrap.kind, scrap.islands.tolist()) == ("continuum", [0, 0, 1])


@pytest.mark.parametrize(("apart", "kind"), [(4.4, "groups"), (2.5, "unclear")])
def test_a_tiny_region_does_not_join_two_camps_and_no_gap_is_no_continuum(apart, kind):
    rng, partition = np.random.default_rng(1), np.repeat([0, 1, 2], [600, 600, 5])
    points = rng.standard_normal((1205, 3)) + np.c_[[0, apart, apart / 2]][partition] * [1, 0, 0]
    tied = undirected(np.where(partition[:, None] == partition, 0.03, 0.004), rng)
    assert judge(partition, points, 0 * partition, tied).kind == kind


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "answer"), [("square", "continuum"), ("triadic closure", "unclear")]
)
def test_a_continuum_keeps_its_regions_and_is_not_called_groups(
    quick_analysis, found, kind, answer
):
    fit = quick_analysis(continuum(kind, 3))
    assert (fit.structure(), fit.communities().max() > 1) == (answer, True)
    assert found(fit).keys() & {"clustering", "groups", "continuum", "broker"} == {
        "clustering",
        answer,
    } - {"unclear"}


@pytest.fixture(scope="module")
def with_strays(quick_analysis):
    """Three groups, a pair apart, two nodes without a tie and one without an observed pair."""
    network, groups = blocks(1, 48, 3, 10, 0.08)
    ties = block_diag(network.adjacency[0], 1 - np.eye(2), np.zeros((3, 3)))
    ties[-1, :-1] = ties[:-1, -1] = np.nan
    network = lpjmm.Network(ties)
    network.node_data = pd.DataFrame({"pay": np.r_[10.5 * groups, 7, 7, 1e6, 1e6, 1e6]})
    return quick_analysis(network), groups


def test_nodes_without_a_tie_are_not_placed_and_parts_are_not_joined(with_strays):
    fit, groups = with_strays
    members, profile = fit.membership("communities"), fit.profile()
    assert fit.communities().tolist()[48:] == [4, 4, 0, 0, 0]
    assert lpjmm.ari(fit.communities().to_numpy()[:48], groups) == 1
    assert members.drop(columns="group")[50:].isna().all(axis=None)
    assert (profile["size"].sum(), profile["pay"].max()) == (50, 21)
    assert (fit.structure(), fit.to_igraph().vs["certainty"][-1]) == ("groups", None)
    assert "3 nodes have no observed tie" in said(fit)


@pytest.mark.slow
def test_unplaced_nodes_are_drawn_apart(with_strays, tmp_path):
    fit = with_strays[0]
    for view in map_data(fit._findings)["views"]:
        heights = np.array(view["points"])[:, 1]
        assert heights[50:].max() < heights[:50].min()
    ax = lpjmm.plot.positions(fit).axes[0]
    assert ax.get_legend().texts[-1].get_text() == "not placed"
    page = fit.report(tmp_path / "r.html", progress=False).read_text(encoding="utf-8")
    assert "observed tie:</strong> 50, 51, 52" in page


@pytest.mark.slow
@pytest.mark.may_warn("has no ties")
def test_a_network_without_ties_places_nobody(quick_analysis, tmp_path):
    fit = quick_analysis(lpjmm.Network(np.zeros((9, 9)), np.arange(9.0) ** 2), draws=20)
    assert (fit.communities().max(), fit.structure(), len(fit.profile())) == (0, "none", 0)
    assert "9 nodes have no" in fit.report(tmp_path / "r.html", progress=False).read_text("utf-8")


@pytest.mark.slow
def test_groups_that_impossible_pairs_make_are_called_the_design(quick_analysis):
    room = np.arange(45) // 15
    apart = room[:, None] != room
    ties = undirected(0.4 * ~apart, np.random.default_rng(1))
    fit = quick_analysis(lpjmm.Network(ties, impossible=apart))
    assert lpjmm.ari(fit.communities().to_numpy(), room) == 1
    assert "They are the study's design" in said(fit)
    assert "design" not in said(with_network(fit, impossible=None, adjacency=1.0 * ties[None]))


@pytest.mark.slow
def test_one_sharp_group_does_not_hide_the_rest(quick_analysis):
    network, groups = one_sharp_group(5, 200)
    fit = quick_analysis(network, chains=1)
    assert lpjmm.ari(fit.communities().to_numpy(), groups) > 0.65
    assert lpjmm.ari(fit.communities(2).to_numpy(), groups == 0) > 0.95


@pytest.mark.slow
def test_both_levels_of_nested_groups_are_offered(quick_analysis):
    small = np.arange(96) // 16
    chances = np.select(
        [small[:, None] == small, small[:, None] // 2 == small // 2], [0.7, 0.2], 0.01
    )
    fit = quick_analysis(lpjmm.Network(undirected(chances, np.random.default_rng(1))))
    assert fit._findings.finder(True).levels == [3, 6]
    for count, truth in ((3, small // 2), (6, small)):
        assert lpjmm.ari(fit.communities(count).to_numpy(), truth) > 0.95


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 2, 5, 11])
def test_a_count_is_met_exactly_whatever_was_asked_before(rich_fit, count):
    fresh, members = with_network(rich_fit), rich_fit.membership(count=count)
    assert set(members["group"]) == set(range(1, count + 1))
    assert fresh.communities(count).tolist() == members["group"].tolist()
    assert rich_fit.profile(count)["size"].tolist() == np.bincount(members["group"])[1:].tolist()


def test_bad_levels_are_refused_and_doubtful_ones_warn(with_strays):
    fit = with_strays[0]
    for count in (0, 2.5, 51):
        with pytest.raises(lpjmm.InputError, match="count must be a whole number from 1 to 50"):
            fit.communities(count)
    with pytest.raises(lpjmm.InputError, match="apply to the method 'communities'"):
        fit.membership("maxpear", count=2)
    with pytest.warns(UserWarning, match="parts that no tie joins"):
        fit.communities(2)


@pytest.mark.slow
@pytest.mark.usefixtures("unrendered")
def test_groups_that_a_covariate_explains_are_shown_with_it_left_in(
    quick_analysis, found, tmp_path
):
    network, groups = blocks(3, 60, 3, 10, 0.1)
    fit = quick_analysis(network, {"year": np.array([*"abc"])[groups]}, warmup=200)
    assert fit.structure() == "none"
    assert lpjmm.ari(fit.communities(adjusted=False).to_numpy(), groups) > 0.9
    assert found(fit)["clustering"] == {"ties"}
    assert fit.claims().iloc[0][["subject", "direction"]].tolist() == [
        "ties beyond what year explains",
        0,
    ]
    assert map_data(fit._findings)["levels"][0]["name"] == "3 communities, unadjusted"
    assert "covariates left in" in fit.report(tmp_path / "r.html", progress=False).read_text(
        "utf-8"
    )


@pytest.mark.slow
@pytest.mark.parametrize(("make", "low", "high"), [(planted, 0.99, 1), (borderline, 0.05, 0.95)])
def test_the_count_the_headline_and_the_certainties_share_one_evidence(
    quick_analysis, make, low, high
):
    fit = quick_analysis(make(5)[0], warmup=200)
    counts, count = fit.community_count(), fit.communities().max()
    evidence = 1 - counts.get(1, 0)
    assert low <= evidence <= high
    assert counts.sum() == pytest.approx(1)
    assert count == (counts.drop(1, errors="ignore").idxmax() if evidence >= 0.5 else 1)
    most = evidence + (1 - evidence) / count if count > 1 else 1 - evidence
    assert fit.membership("communities")["certainty"].max() <= most + 1e-9


def test_only_the_order_of_weights_counts(rich_fit):
    weights = rich_fit.network.weights**2
    weights[weights == np.nanmax(weights)] = 1e12
    squared = with_network(rich_fit, weights=weights).membership("communities")
    pd.testing.assert_frame_equal(squared, rich_fit.membership("communities"))


@pytest.mark.slow
def test_absent_respondents_are_named_until_they_are_marked(quick_analysis):
    network = blocks(1, 50, 2, 8, 0.2, degree_spread=0.3, returned=0.4)[0]
    assert quick_analysis(network)._findings.silent == []
    network.adjacency[0, :5] = 0
    with pytest.warns(lpjmm.InputWarning, match="5 node.s. receive ties but send none.*: 0, 1, 2"):
        fit = quick_analysis(network)
    assert fit._findings.silent[0] in said(fit)
    assert "respondent" not in said(fit)
    assert (
        with_network(
            fit, adjacency=np.where(np.c_[:50] < 5, np.nan, network.adjacency)
        )._findings.silent
        == []
    )


@pytest.fixture(scope="module")
def with_scraps():
    """Two cliques of 20 that one tie joins, and 60 separate pairs."""
    ties = block_diag(*[np.ones((20, 20))] * 2, *[np.ones((2, 2))] * 60) - np.eye(160)
    ties[0, 20] = ties[20, 0] = 1
    return lpjmm.Network(ties)


@pytest.mark.parametrize(
    ("groups", "count", "sentence"),
    [
        (None, 62, "Of these, 11 are merely small parts"),
        (70, 62, "Of these, 11 are merely small parts"),
        (6, 6, "One of these is no group: it holds 11 small parts"),
    ],
)
def test_small_parts_are_communities_as_far_as_a_limit_allows(
    quick_analysis, with_scraps, groups, count, sentence
):
    fit = quick_analysis(with_scraps, groups=groups, dims=2)
    assert fit.communities().max() == count and sentence in (text := said(fit))
    assert ("is no group" in text) != ("merely small parts" in text)
    pairs = fit.communities().to_numpy()[40:].reshape(-1, 2)
    assert (pairs[:, 0] == pairs[:, 1]).all()


def test_small_parts_are_no_main_groups_however_many_they_are():
    partition = np.repeat(range(503), [100, 90, 10, *[2] * 500])
    found = Communities(np.arange(1200), partition, None, None, 1, unsearched=np.arange(200, 1200))
    assert found.main_sizes.tolist() == [100, 90]
