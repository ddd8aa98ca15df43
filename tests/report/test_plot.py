import io
import warnings
from itertools import combinations

import matplotlib.pyplot as plt
import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

import lpjmm
from lpjmm._claims.wording import in_order
from lpjmm._report.figures import effect_plots


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.slow
@pytest.mark.parametrize("name", lpjmm.plot.__all__)
def test_names_are_drawn_as_text(small_fit, study_fit, name):
    fit = study_fit if name == "sites" else small_fit
    if name == "outcomes":
        mark, hours = np.random.default_rng(1).normal(size=(2, len(fit.network.nodes)))
        fit = fit.outcomes({"$\\mark$": mark}, {"$\\hours$": hours}, progress=False)
    figure = getattr(lpjmm.plot, name)(fit)
    figure.canvas.draw()  # the names would not typeset as mathematics
    awkward = [text for text in figure.findobj(Text) if "$" in text.get_text()]
    assert awkward
    assert not any(text.get_parse_math() for text in awkward)


def test_matched_groups_keep_their_colours(small_network):
    truth, (figure, axes) = small_network.truth, plt.subplots(2)
    for ax, groups in zip(axes, (truth.groups, 9 - truth.groups), strict=True):
        options = {"positions": truth.positions, "layer": None, "match": truth.groups, "ax": ax}
        assert lpjmm.plot.network(small_network, groups, **options) is figure
    colours = [
        {
            tuple(points.get_offsets()[0]): tuple(points.get_facecolor()[0])
            for points in ax.collections
        }
        for ax in axes
    ]
    assert colours[0] == colours[1]


def test_the_heatmap_is_ordered_by_group(small_network):
    groups = small_network.truth.groups
    order = np.argsort(groups, kind="stable")
    (image,) = lpjmm.plot.heatmap(small_network, groups, layer=1).axes[0].images
    expected = small_network.adjacency[1][np.ix_(order, order)]
    np.testing.assert_array_equal(image.get_array().filled(np.nan), expected)


@pytest.mark.slow
def test_one_dimension_and_no_groups(quick_fit, small_network):
    fit = quick_fit(small_network, "snsm", dims=1, chains=1)
    assert lpjmm.plot.positions(fit).axes[0].get_ylabel() == "Rank"
    assert len(lpjmm.plot.goodness_of_fit(fit).axes) == 2
    with pytest.raises(lpjmm.InputError, match="no groups"):
        lpjmm.plot.similarity(fit)


def named(names, **columns):
    ring = np.roll(np.eye(len(names)), 1, axis=1)
    network = lpjmm.Network(ring + ring.T, nodes=names)
    network.node_data = pd.DataFrame(columns, names)
    return network


@pytest.mark.slow
def test_a_notebooks_first_figure_leaves_later_ones_showing_and_each_shows_once():
    cells = [
        "import lpjmm, numpy as np; _ = lpjmm.plot.heatmap(lpjmm.Network(1 - np.eye(4)))",
        "import matplotlib.pyplot as plt; plt.plot([1]); print(plt.rcParams['text.parse_math'])",
        "import lpjmm._stan.run; lpjmm.plot.heatmap(lpjmm.Network(1 - np.eye(4)))",
    ]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
    nbclient.NotebookClient(notebook, kernel_name="python3").execute()
    for cell in notebook.cells:
        assert sum("image/png" in output.get("data", {}) for output in cell.outputs) == 1
    assert notebook.cells[1].outputs[0].text == "True\n"
    assert len(notebook.cells[2].outputs) == 1  # so there is no warning either


@pytest.mark.parametrize("name", ["network", "heatmap"])
def test_a_long_name_does_not_shrink_the_plot(name):
    long = "A very long name\nof an organisation, " * 8
    figure = getattr(lpjmm.plot, name)(named([long, *"bcdefg"], team=[long, *"xxxyyy"]), "team")
    figure.canvas.draw()
    assert min(figure.axes[0].get_position().size) > 0.55


def test_names_in_other_scripts_get_a_font_that_has_them():
    fonts = map(FT2Font, font_manager.findSystemFonts())
    if not any(font.get_char_index(ord("王")) for font in fonts):
        pytest.skip("no Chinese font is installed")
    network = named(["王小明", "李华", "c", "d"], team=["北京", "北京", "x", "x"])
    with warnings.catch_warnings(action="error"):  # matplotlib warns of each box that it draws
        for plot in (lpjmm.plot.network, lpjmm.plot.heatmap):
            plot(network, "team").savefig(io.BytesIO())
    with pytest.warns(UserWarning, match="No installed font has"):
        lpjmm.plot.network(named(["\U00013000", *"bcd"]))


@pytest.mark.parametrize("spread", [1, 1e-3])
def test_labels_do_not_overlap_and_those_left_out_are_counted(spread):
    names = [f"member {number}" for number in range(40)]
    places = np.random.default_rng(1).normal(0, spread, (40, 2))
    places[:2] = [[-2, -2], [2, 2]]
    figure = lpjmm.plot.network(named(names), positions=places)
    figure.canvas.draw()
    shown = [
        text for text in figure.axes[0].texts if text.get_visible() and text.get_text() in names
    ]
    boxes = [Text.get_window_extent(text) for text in shown]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    assert (len(shown) == 40) == (spread == 1)
    note = figure.axes[0].texts[-1].get_text()
    assert note == ("" if spread == 1 else f"No room for {40 - len(shown)} name(s)")


@pytest.mark.slow
def test_groups_may_name_a_column(rich_fit):
    legend = lpjmm.plot.positions(rich_fit, "team").axes[0].get_legend()
    assert [text.get_text() for text in (legend.get_title(), *legend.texts)] == ["team", *"abc"]
    by_name, by_labels = map(rich_fit.goodness_of_fit, ("team", list("abc") * 12))
    pd.testing.assert_frame_equal(by_name, by_labels)
    with pytest.raises(lpjmm.InputError, match="'team', 'pay'"):
        lpjmm.plot.heatmap(rich_fit, "teams")


def test_a_large_heatmap_shows_densities():
    ties = np.random.default_rng(1).random((1250, 1250)) < 0.05
    network, groups = lpjmm.Network(np.triu(ties, 1), directed=True), np.arange(1250) % 3
    order = np.argsort(groups, kind="stable")
    expected = network.adjacency[0][np.ix_(order, order)].reshape(250, 5, 250, 5).sum(axis=(1, 3))
    expected /= 25 - 5 * np.eye(250)  # a node and itself are no pair
    np.testing.assert_allclose(
        lpjmm.plot.heatmap(network, groups).axes[0].images[0].get_array(), expected
    )


@pytest.mark.slow
def test_the_effects_plot_draws_each_interval(rich_fit, monkeypatch):
    monkeypatch.setattr(effect_plots, "_MOST_ROWS", 99)
    lines = lpjmm.plot.effects(rich_fit).axes[0].lines[:-1:2]
    both = pd.concat([rich_fit._findings.overall.table, rich_fit.effects()]).query(
        "kind != 'weight'"
    )
    expected = 100 * both[["change_q2.5", "change_q97.5"]].to_numpy()
    assert sorted(tuple(line.get_xdata()) for line in lines) == sorted(map(tuple, expected))


def test_a_hebrew_name_does_not_turn_round_the_figures_after_it():
    def last_columns(text):
        figure = Figure((3, 0.4))
        figure.text(0.99, 0.3, text, ha="right")
        figure.savefig(content := io.BytesIO(), format="raw", dpi=100)
        return np.frombuffer(content.getvalue(), np.uint8).reshape(40, 300, 4)[:, -80:, 0] < 128

    plain, name = last_columns("x: 32% to 21%"), "\u05d2\u05d9\u05dc"
    ours, raw = (last_columns(text(f"{name}: 32% to 21%")) for text in (in_order, str))
    drawn = [ink.sum(axis=0) for ink in (plain, ours, raw)]
    assert np.corrcoef(drawn)[0, 1] > 0.7 > np.corrcoef(drawn)[0, 2]
