"""The interactive map, driven in Chromium."""

import io
import re
from functools import partial
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from scipy import ndimage
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from lpjmm._report.figures.style import COLOURS
from lpjmm._report.web.map_data import levels_of

pytestmark = pytest.mark.slow


@pytest.fixture
def find(browser, awkward_report):
    browser.get(awkward_report.as_uri())
    browser.execute_script("document.getElementById('map').scrollIntoView()")
    yield lambda selector: browser.find_element("css selector", selector)
    assert browser.get_log("browser") == []
    assert browser.execute_script("return window.ran") is None


def dots(canvas, colour):
    """The centres of the patches of one colour, from the canvas's own centre."""
    pixels = imread(io.BytesIO(canvas.screenshot_as_png))[..., :3]
    solid = ndimage.binary_erosion(np.abs(pixels - to_rgb(colour)).max(axis=2) < 0.01, iterations=2)
    patches, count = ndimage.label(solid)
    centres = ndimage.center_of_mass(solid, patches, range(1, count + 1))
    return (np.reshape(centres, (-1, 2)) - np.array(solid.shape) / 2)[:, ::-1].round().astype(int)


def test_hovering_over_a_dot_names_a_member_of_its_community(browser, find, awkward_fit):
    canvas, communities, named = find("#nodes"), awkward_fit.communities(), set()
    assert not find("#tip").is_displayed()
    for x, y in dots(canvas, COLOURS[1])[:4].tolist():
        ActionChains(browser, 0).move_to_element_with_offset(canvas, x, y).perform()
        name = find("#tip strong").get_property("textContent")
        sent = (awkward_fit.network.adjacency[0, awkward_fit.network.nodes.index(name)] == 1).sum()
        assert communities[name] == 2
        assert f"advice: {sent} sent" in find("#tip").text
        named.add(name)
    assert len(named) == 4
    ActionChains(browser, 0).move_to_element(find("h1")).perform()
    assert not find("#tip").is_displayed()


@pytest.mark.parametrize(
    ("query", "node"), [("</script>", 0), ("=1+1", 2), ("ZOE", 3), ("m17", 16)]
)
def test_a_search_brings_its_node_to_the_centre(browser, find, awkward_fit, query, node):
    name = awkward_fit.network.nodes[node]
    find("#search").send_keys(query)
    assert find("#matches").text.startswith("1 match")
    assert find("#tip strong").get_property("textContent") == name
    colour = COLOURS[awkward_fit.communities()[name] - 1]
    assert np.abs(dots(find("#nodes"), colour)).sum(axis=1).min() <= 3


def test_a_search_finds_values_too_and_says_when_nothing_matches(find, awkward_fit):
    find("#search").send_keys("south")
    count = (awkward_fit.network.node_data["<u>team"] == "south").sum()
    assert find("#matches").text.startswith(f"{count} matches")
    find("#search").send_keys(Keys.ENTER)
    assert "<u>team: south" in find("#tip").text
    find("#search").send_keys("x")
    assert find("#matches").text == "No matches"


def test_colours_layers_and_zoom_change_the_picture(browser, find):
    def ties():
        return browser.execute_script("return document.getElementById('ties').toDataURL()")

    pictures = [ties()]
    for switch in browser.find_elements("css selector", "#layers input"):
        switch.click()
        pictures.append(ties())
    assert len(pictures[0]) > len(pictures[1]) > 5 * len(pictures[2])

    before = dots(find("#nodes"), COLOURS[0])
    for _ in range(3):
        find("#zoom-in").click()
    assert len(dots(find("#nodes"), COLOURS[0])) < len(before)
    find("#zoom-reset").click()
    np.testing.assert_array_equal(dots(find("#nodes"), COLOURS[0]), before)

    Select(find("#colour")).select_by_visible_text("<u>team")
    assert '<img src=x onerror="window.ran = 1"> (16)' in find("#legend").get_property(
        "textContent"
    )
    Select(find("#colour")).select_by_visible_text("age")
    assert find("#legend").text.split() == ["2551", "missing"]
    assert not len(dots(find("#nodes"), COLOURS[0]))


def test_the_page_fits_a_phone(browser, find):
    screen = {"width": 375, "height": 800, "deviceScaleFactor": 2, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    try:
        browser.refresh()
        browser.execute_script(
            "for (const d of document.querySelectorAll('details')) d.open = true"
        )
        find("#search").send_keys("</script>")
        assert browser.execute_script("return document.documentElement.scrollWidth") == 375
        tip = find("#tip").rect
        assert 0 <= tip["x"] < tip["x"] + tip["width"] <= 375
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_the_map_switches_between_levels(find, awkward_fit):
    levels = levels_of(awkward_fit._findings)
    assert [option.text for option in Select(find("#level")).options] == [*levels]
    for name, members in levels.items():
        Select(find("#level")).select_by_visible_text(name)
        sizes = members["group"].value_counts().sort_index()
        shown = [button.text for button in find("#legend").find_elements("tag name", "button")]
        assert shown == [f"{number} ({size})" for number, size in sizes.items()]
    assert len(levels) > 1


def test_nodes_can_be_sized_and_the_view_saved(browser, find, awkward_fit, tmp_path):
    browser.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    Select(find("#size")).select_by_visible_text("brokerage")
    for kind in ("svg", "png"):
        find(f"#save-{kind}").click()
        WebDriverWait(browser, 60).until(lambda _, kind=kind: (tmp_path / f"map.{kind}").exists())
    svg = ElementTree.parse(tmp_path / "map.svg").getroot()
    assert {element.tag.rpartition("}")[2] for element in svg} == {"path", "text"}
    written = {element.text for element in svg if element.tag.endswith("text")}
    assert {
        *awkward_fit.network.nodes[4:],
        "Colour: community",
        "1 (16)",
        "Size: brokerage",
    } <= written
    assert awkward_fit.network.nodes[0] in svg.itertext()
    filled = [
        path.get("d") for path in svg if path.get("fill") != "none" and "A" in path.get("d", "")
    ]
    radii = [float(re.search(r"A([\d.]+)", path)[1]) for path in filled[:40]]
    brokerage = awkward_fit._findings.central.draws["brokerage"].mean(axis=0)
    assert np.corrcoef(np.square(radii), brokerage)[0, 1] > 0.99
    assert imread(tmp_path / "map.png").shape[1] == 3 * find("#nodes").get_property("clientWidth")


def test_figures_can_be_read_on_a_narrow_screen(browser, find):
    size = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    browser.refresh()
    browser.execute_script("for (const d of document.querySelectorAll('details')) d.open = true")
    images = browser.execute_script(
        """return [...document.images].map((image) => [image.getBoundingClientRect().width,
        image.naturalWidth, image.currentSrc !== image.src, !!image.closest('details')])"""
    )
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    for shown, pixels, is_narrow, is_folded in images:
        assert 9 / 72 * (160 if is_narrow else 130) * shown / pixels > 10  # pixels of 9-point text
        assert is_folded or shown <= 390
    assert sum(image[2] for image in images) == 2


def picture(browser):
    return browser.execute_script("return document.getElementById('nodes').toDataURL()")


def test_a_few_plain_sentences_and_the_contents_lead_to_the_map(browser, find):
    lead = find("#lead").text
    assert 2 <= len(re.findall(r"\.$|\. [A-Z]", lead, re.M)) <= 5
    assert not re.search("ESS|R-hat|chain|converg|draw", lead)
    assert find("#stage").rect["y"] < 500 < find("#verdict").rect["y"]
    links = browser.find_elements("css selector", "nav a")
    headings = browser.find_elements("css selector", "h2")
    assert [find(link.get_dom_attribute("href")) for link in links] == headings


def test_on_paper_all_is_open_and_nothing_is_cut(browser, find):
    page = {"width": 673, "height": 1000, "deviceScaleFactor": 1, "mobile": False}  # A4's text
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", page)
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        browser.execute_script("dispatchEvent(new Event('beforeprint'))")
        boxes = browser.execute_script(
            """return [...document.querySelectorAll('img, table, canvas')].map((one) =>
            [one.tagName, one.getBoundingClientRect()])"""
        )
        assert all(box["width"] > 0 and box["right"] <= 673 for _, box in boxes)
        assert max(box["height"] for tag, box in boxes if tag == "IMG") < 1000
        assert find("picture").value_of_css_property("break-inside") == "avoid"
        assert not find("#search").is_displayed()
    finally:
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    browser.execute_script("dispatchEvent(new Event('afterprint'))")
    assert not find("#claims").is_displayed()


def test_after_back_the_controls_are_those_of_the_map(browser, find):
    Select(find("#colour")).select_by_visible_text("age")
    find("#layers input").click()
    browser.get("about:blank")
    browser.back()
    was_kept = bool(browser.find_elements("css selector", "#legend .ramp"))
    assert (Select(find("#colour")).first_selected_option.text == "age") == was_kept
    assert find("#layers input").is_selected() != was_kept


def test_the_wheel_scrolls_the_page_and_keys_move_the_map(browser, find):
    whole, over = picture(browser), ScrollOrigin(find("#nodes"), 300, -250)
    top = browser.execute_script("return scrollY")
    ActionChains(browser).key_down(Keys.CONTROL).scroll_from_origin(over, 0, -200).key_up(
        Keys.CONTROL
    ).perform()
    assert picture(browser) != whole
    find("#zoom-reset").click()
    ActionChains(browser).scroll_from_origin(over, 0, 60).perform()
    WebDriverWait(browser, 10).until(lambda _: browser.execute_script("return scrollY") > top)
    ActionChains(browser, 0).move_to_element(find("#legend")).perform()
    assert picture(browser) == whole
    before = dots(find("#nodes"), COLOURS[0]).mean(axis=0)
    find("#nodes").send_keys(Keys.ARROW_RIGHT)
    assert dots(find("#nodes"), COLOURS[0]).mean(axis=0) - before == pytest.approx([-40, 0], abs=8)


def test_a_chosen_node_lists_its_partners_and_reset_shows_everyone(browser, find, awkward_fit):
    whole, network = picture(browser), awkward_fit.network
    find("#search").send_keys("m17")
    rows = browser.find_elements("css selector", "#partners div")
    ties = network.adjacency[0, 16], network.adjacency[0, :, 16], network.adjacency[1, 16]
    for row, own in zip(rows, ties, strict=True):
        names = {one.get_property("textContent") for one in row.find_elements("tag name", "button")}
        assert names == {network.nodes[node] for node in np.flatnonzero(own == 1)}
    find("#partners button").click()
    assert "m17" not in find("#partners strong").text
    find("#zoom-reset").click()
    assert (picture(browser), find("#partners").text) == (whole, "")
    assert not browser.find_elements("css selector", "#stage button")  # which would hide nodes


def test_the_slider_steps_through_the_waves(browser, wave_fit, wave_report):
    browser.get(wave_report.as_uri())
    find = partial(browser.find_element, "css selector")
    find("#step").send_keys(Keys.END)
    sizes = wave_fit.communities(layer="$z").value_counts()
    assert find("#step-name").text == "$z"
    assert all(f"{n} ({sizes[n]})" in find("#legend").text for n in sizes.index.drop(0))
    swatches = browser.find_elements("css selector", "#legend .swatch")
    shown = [
        re.findall(r"\d+", one.value_of_css_property("background-color"))[:3] for one in swatches
    ]
    expected = [to_rgb(COLOURS[number - 1]) for number in sorted(sizes.index.drop(0))]
    np.testing.assert_allclose(np.array(shown[:-1], int) / 255, expected)
    boxes = browser.find_elements("css selector", "#layers input")
    assert [box.is_selected() for box in boxes] == [False, False, True]
    assert browser.get_log("browser") == []


@pytest.mark.usefixtures("unrendered")
def test_the_chooser_shows_each_sites_map(browser, study_fit, tmp_path):
    browser.get(study_fit.report(tmp_path / "r.html", progress=False).as_uri())
    chooser = Select(browser.find_element("id", "site"))
    assert [one.text for one in chooser.options] == [*study_fit.sites().index]
    pictures = set()
    for number in (0, 3, 5):
        chooser.select_by_index(number)
        pictures.add(browser.find_element("css selector", "#map canvas").screenshot_as_png)
    assert len(pictures) == 3
    assert browser.get_log("browser") == []
