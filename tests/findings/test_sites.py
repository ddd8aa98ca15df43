"""What a fit by site answers, and what it refuses."""

import warnings

import numpy as np
import pandas as pd
import pytest

import lpjmm
from benchmarks.networks.classes import Design, draw_study
from lpjmm._base.notes import Notes
from lpjmm._cli import main
from lpjmm._findings.effects.table import direction
from lpjmm._findings.sites.pooled import Associations
from lpjmm._model.given_columns import make_covariates
from tests.stan.cases import plain_terms

slow = pytest.mark.slow
SHORT = {"chains": 1, "warmup": 60, "draws": 40, "dims": 2}


def drawn(classes, seed=1, **design):
    return draw_study(Design(classes, **{"sizes": (8, 12)} | design), np.random.default_rng(seed))


@slow
def test_sites_has_each_ones_counts(study_fit, classes):
    table, of_pupil = study_fit.sites(), classes.pupils.set_index("id")["class"]
    sizes, ties = of_pupil.value_counts(), classes.ties["source"].map(of_pupil).value_counts()
    assert table["nodes"].to_dict() == sizes.to_dict()
    assert table["ties"].to_dict() == ties.to_dict()
    assert table["density"].to_dict() == pytest.approx((ties / sizes / (sizes - 1)).to_dict())
    assert table["track"].to_dict() == classes.classes.set_index("class")["track"].to_dict()


@slow
def test_the_mean_and_the_sites_own_effects_follow_the_truth(study_fit, classes, found):
    truth = classes.classes.set_index("class")["homophily"]
    for ask in (study_fit.effects, study_fit.associations):
        mean, own = ask().loc["layer1", "sex"], ask(by_site=True).xs("sex", level="term")
        assert mean["coefficient_q2.5"] < truth.mean() < mean["coefficient_q97.5"]
        assert own.index.names == ["site", "layer"]
        assert own["coefficient"].droplevel(1).corr(truth) > 0.3
    assert found(study_fit)["similarity"] == {"sex"}
    assert [*study_fit.variation()] == ["sd", "sd_q2.5", "sd_q97.5", "varies"]


@slow
@pytest.mark.may_warn("mere noise")
def test_no_community_or_prediction_spans_two_sites(study_fit):
    sites = study_fit.network.sites
    for labels in (study_fit.communities(), study_fit.communities(2), study_fit.clusters()):
        assert (
            pd.Series(sites).groupby(labels.to_numpy()).nunique().drop(0, errors="ignore").max()
            == 1
        )
    assert study_fit.communities(2).max() == 16
    chances = study_fit.edge_probabilities()[0]
    assert not chances[sites[:, None] != sites].any()
    assert chances.sum() == pytest.approx(study_fit.sites()["ties"].sum(), rel=0.05)
    ranks = study_fit.centrality()["activity_rank"].groupby(sites).max()
    assert (ranks <= study_fit.sites()["nodes"][ranks.index]).all()


@slow
@pytest.mark.usefixtures("unrendered")
def test_the_report_the_table_and_the_methods_cover_the_sites(study_fit, tmp_path):
    page = study_fit.report(tmp_path / "r.html", progress=False).read_text("utf-8")
    assert "How the sites differ" in page and "<b>=1+1" not in page
    assert "between sites" in study_fit.table(tmp_path / "t.md").read_text("utf-8").lower()
    assert "8 sites of" in study_fit.methods()


def test_a_column_that_only_differs_by_class_is_seldom_called_homophily():
    """`associations` needs no fit."""

    signs = []
    for seed in range(20):
        network = drawn(8, seed, sizes=(14, 20), baseline_spread=0.4).network()
        columns = make_covariates(["sex", "home", "mark"], network, Notes())
        table = Associations(plain_terms(network, by_site=True), columns, []).table
        signs.append(direction(table.droplevel(0).loc[["sex", "home", "mark"]]))
    assert np.mean(signs, axis=0)[0] > 0.9
    assert np.abs(signs)[:, 1:].mean() <= 0.1


@slow
def test_three_sites_cannot_show_their_variation(quick_analysis):
    fit = quick_analysis(drawn(3, baseline_spread=0.8, baseline=-1).network(), ["sex"], **SHORT)
    with pytest.warns(UserWarning, match="cannot be learned"):
        assert not fit.variation()["varies"].any()


@slow
@pytest.mark.usefixtures("unrendered")
def test_a_panel_with_all_that_surveys_have_goes_from_files_to_a_report(compiled, tmp_path):
    """Two kinds of tie in two waves, a cap, a changing column, a class that was not asked, a class
    without ties and a class of one."""
    rng, study = np.random.default_rng(0), drawn(4, baseline=-0.9, most=4)
    layers = [
        study.ties.sample(frac=share, random_state=rng).assign(layer=f"{kind} w{wave}")
        for wave in (1, 2)
        for kind, share in (("friend", 0.9), ("help", 0.5))
    ]
    ties = pd.concat(layers).query("not (source.str.startswith('c2') and layer.str.endswith('2'))")
    others = pd.DataFrame({"id": [*"wxyz"], "class": ["alone", *["idle"] * 3], "sex": "boy"})
    pupils = pd.concat([study.pupils, others])
    pupils["mood1"], pupils["mood2"] = rng.normal(size=(2, len(pupils))).round(2)
    ties.to_csv(tmp_path / "ties.csv", index=False)
    pupils.to_csv(tmp_path / "pupils.csv", index=False)
    words = f"analyze {tmp_path}/ties.csv --nodes {tmp_path}/pupils.csv --out {tmp_path}/out"
    words += " --within class --directed --waves --most-nominations 4 --seed 1 --thin 1"
    words += " --covariates sex,mood=mood1,mood2 --chains 1 --warmup 60 --draws 40 --dims 2"
    assert main(words.split()) == 0
    table = pd.read_csv(tmp_path / "out/tables/sites.csv", index_col="site")
    assert table["ties"][["alone", "idle"]].tolist() == [0, 0]
    assert table.index[table["density[help w2]"].isna()].isin(["c2"]).any()
    fit = lpjmm.load(tmp_path / "out/fit.nc")
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        effects, changes = fit.effects()["coefficient"], fit.changes()
    assert effects.xs("earlier tie", level="term").index.tolist() == ["friend w2", "help w2"]
    assert effects["friend w2", "earlier tie"] > 0.5
    assert len(effects.xs("mood", level="term")) == 4
    assert set(changes["site"]) >= {"c1", "c3"}
    assert "beyond the cap" in set(fit.missing_ties()["status"])


@slow
def test_a_cap_does_not_shrink_what_nodes_would_send(quick_analysis):
    """Girls would send far more, but nearly all of them are at the cap."""
    study = drawn(4, sizes=(20, 20), baseline=-1.6, girls_send=1.2, most=4, cliques=0)
    capped, plain = (
        quick_analysis(study.network(**told), ["sex"], chains=1, warmup=150, dims=2).summary()
        for told in ({}, {"most_nominations": None})
    )
    row = "main_effect[sex=girl, layer1, sender]", "mean"
    assert capped.loc[row] > plain.loc[row] + 0.2


@pytest.mark.parametrize(
    ("covariates", "words"),
    [
        (["class"], "each site has its own baseline"),
        (["track", "twin"], "say the same"),
        (["track", "size", "budget"], "too few to learn"),
        ({"mark": ["mark", "mark"]}, "1 wave"),
    ],
)
def test_columns_of_sites_that_cannot_be_learned_from_are_refused(covariates, words):
    network = drawn(5).network()
    network.node_data["twin"] = network.node_data["track"].str.upper()
    network.node_data["budget"] = [1.5 ** int(site[1:]) for site in network.sites]
    network.node_data["class"] = network.sites
    with warnings.catch_warnings(action="ignore"), pytest.raises(lpjmm.InputError, match=words):
        lpjmm.analyze(network, covariates)


@slow
def test_a_fit_of_one_network_has_no_sites(small_fit):
    for ask in (small_fit.sites, small_fit.variation, lambda: small_fit.effects(by_site=True)):
        with pytest.raises(lpjmm.InputError, match="no fit by site"):
            ask()
