import os
import shutil
import warnings
from dataclasses import replace
from pathlib import Path

import pytest
from selenium import webdriver

import lpjmm
from lpjmm._findings.findings import Findings

NAMES = [
    "</script><script>window.ran = 1</script>",
    '<img src=x onerror="window.ran = 1">',
    "=1+1 & {{ 7 * 7 }} $\\x$",
    "Zoë 王\u2028<!--",
]


FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1200,1500 "
    "--disable-features=BackForwardCache"
)


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program, driver = (
        next(filter(None, map(shutil.which, names)), None),
        shutil.which("chromedriver"),
    )
    if not (program and driver):
        pytest.skip("chromium and chromedriver are not both on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in FLAGS.split() + ["--no-sandbox"] * as_root:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as running:
        yield running


@pytest.fixture(scope="package")
def awkward_fit():
    """The version 1 file, with names that look like markup, script and formulas everywhere."""
    fit = lpjmm.load(Path(__file__).parents[1] / "data" / "fit-v1.nc")
    network = fit.network
    network.nodes = (*NAMES, *network.nodes[len(NAMES) :])
    network.layers = ("advice", "<i>friends</i>")
    table = network.node_data.drop(columns="id").reset_index(drop=True)
    network.node_data = table.replace("north", NAMES[1]).rename(columns={"team": "<u>team"})
    return lpjmm.Fit(Findings(replace(fit._findings.posterior), fit.settings, 0, fit.versions))


@pytest.fixture(scope="package")
def awkward_report(awkward_fit, tmp_path_factory):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No installed font")  # that depends on the machine
        path = tmp_path_factory.mktemp("report") / "report.html"
        return awkward_fit.report(path, "all", progress=False)
