"""A network too large for a matrix, from its files to its report."""

import io
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from scipy import sparse
from selenium.webdriver import Keys

import lpjmm
from benchmarks.networks.large import large_blocks
from lpjmm._network import limits
from lpjmm._report.figures.style import COLOURS


@pytest.fixture(scope="module")
def large_fit(compiled):
    """Just too large for a matrix: four groups, 600 separate pairs and 50 nodes without a tie."""
    ties, people = large_blocks(1, 4000, degree=12, outside=0.1)
    others = np.arange(4001, 5251)
    pairs = pd.DataFrame(others[:1200].reshape(-1, 2), columns=ties.columns)
    names = [f"pair {n // 2}" if n < 1200 else "alone" for n in range(len(others))]
    people = pd.concat([people, pd.DataFrame({"id": others, "group": names})])
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        network = lpjmm.read_network(pd.concat([ties, pairs]), people, directed=False)
        return lpjmm.analyze(
            network, quick=True, warmup=20, draws=10, dims=3, seed=1, progress=False
        )


@pytest.mark.slow
def test_groups_are_found_and_each_small_part_is_a_community(large_fit):
    found, known = large_fit.communities(), large_fit.network.node_data["group"]
    is_main = known.str.startswith("group")
    assert lpjmm.ari(found[is_main], known[is_main]) > 0.95
    assert lpjmm.ari(found[known.str.startswith("pair")], known[known.str.startswith("pair")]) == 1
    assert (found[known == "alone"] == 0).all()
    assert large_fit.profile()["size"].is_monotonic_decreasing
    assert [*large_fit.membership()] == ["group", "certainty"]
    assert "adjacency" not in vars(large_fit.network)


@pytest.mark.slow
def test_the_approximation_is_named_and_predicts_about_as_many_ties_as_there_are(large_fit):
    assert "sample of" in str(large_fit.diagnostics()) and "Raftery" in large_fit.methods()
    density = large_fit.goodness_of_fit().loc[("layer1", "density")]
    assert density["mean"] == pytest.approx(density["observed"], rel=0.25)


@pytest.mark.slow
def test_it_is_saved_whole(large_fit, tmp_path):
    large_fit.save(tmp_path / "fit.nc", "all")
    loaded, pairs = lpjmm.load(tmp_path / "fit.nc"), [(1, 2), (7, 5000)]
    assert loaded.settings == large_fit.settings
    np.testing.assert_array_equal(*(one.edge_probabilities(pairs) for one in (loaded, large_fit)))
    assert loaded.to_arviz().posterior["z"].shape == (2, 10, 5250, 3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("question", "instead"),
    [
        ("edge_probabilities", "pairs="),
        ("waic", "marked as missing"),
        ("similarity", "communities"),
        ("clusters", "communities"),
    ],
)
def test_what_needs_all_pairs_is_refused_with_an_alternative(large_fit, question, instead):
    with pytest.raises(lpjmm.InputError, match=f"limit is 5,000.*{instead}"):
        getattr(large_fit, question)()


def ring(size, layers=1):
    return lpjmm.Network([sparse.eye_array(size, k=1)] * layers)


@pytest.mark.parametrize(
    "options", [{"waves": True}, {"layer_maps": True}, {"approximate": False}, {"gradient": "stan"}]
)
def test_options_that_need_all_pairs_are_refused(options):
    with pytest.raises(lpjmm.InputError, match=f"limit is 5,000, because {next(iter(options))}"):
        lpjmm.analyze(ring(5001, 2), **options)


def test_the_limits_of_analyze(monkeypatch):
    with pytest.raises(lpjmm.InputError, match="120,001 nodes and the limit is 120,000"):
        lpjmm.analyze(ring(120_001))
    monkeypatch.setattr(limits, "_MOST_TIES", 5000)
    with pytest.raises(lpjmm.InputError, match="5,999 ties and the limit"):
        lpjmm.analyze(ring(6000))
    with pytest.raises(lpjmm.InputError, match=r"Use lpjmm\.analyze"):
        lpjmm.fit(ring(6000), model="lpcm", groups=2)


@pytest.mark.slow
def test_a_large_map_opens_on_communities_and_zooms_to_nodes(browser, large_fit, tmp_path):
    browser.get(large_fit.report(tmp_path / "report.html", progress=False).as_uri())
    find = partial(browser.find_element, "css selector")
    assert find("#stage").get_attribute("data-shows") == "communities"
    pixels = imread(io.BytesIO(find("#nodes").screenshot_as_png))[..., :3]
    assert (
        abs(pixels - 0.15 - 0.85 * np.array(to_rgb(COLOURS[0]))).max(axis=2) < 0.01
    ).mean() > 0.01
    find("#search").send_keys("4000", Keys.ENTER)
    assert find("#stage").get_attribute("data-shows") == "nodes"
    assert find("#tip strong").text == "4000"
    assert browser.get_log("browser") == []
