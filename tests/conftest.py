import gc
import os
import warnings
from pathlib import Path

import hypothesis
import matplotlib
import numpy as np
import pandas as pd
import pytest

import lpjmm
from benchmarks.networks.classes import Design, draw_study
from lpjmm._api.fit_paper import PROGRAMS
from lpjmm._cli.folder import ResultsFolder
from lpjmm._cli.results import write_report
from lpjmm._stan.build import executables
from lpjmm._stan.sources import program

matplotlib.use("agg")
gc.set_threshold(20_000)  # at the usual 700, collecting takes a twentieth of the time
os.environ["LPJMM_OFFLINE"] = "1"
hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40)
hypothesis.settings.load_profile("seeded")

ODD_NAME = "<b>=1+1$x$"


@pytest.fixture(scope="session")
def found():
    """The subjects of a fit's claims, by kind. Those of direction -1 are under "-kind"."""

    def by_kind(fit):
        claims = fit.claims().query("direction != 0")
        kinds = claims["kind"].where(claims["direction"] > 0, "-" + claims["kind"])
        return {kind: set(own) for kind, own in claims["subject"].groupby(kinds)}

    return by_kind


def pytest_itemcollected(item):
    for marker in [*item.iter_markers("may_warn")]:
        item.add_marker(pytest.mark.filterwarnings(*(f"ignore:.*{text}" for text in marker.args)))


@pytest.fixture
def unrendered(monkeypatch):
    """Figures are made but not turned into pictures, which takes most of a report's time."""

    def savefig(figure, target, **_):
        target.write(b"picture") if hasattr(target, "write") else Path(target).touch()

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", savefig)


@pytest.fixture(scope="session")
def compiled():
    """The models, compiled side by side."""
    sources = [*map(program, PROGRAMS)]
    return {s.stem: path for s, path in zip(sources, executables(sources), strict=True)}


def _quick(function, **usual):
    def run(network, *arguments, **options):
        defaults = {"chains": 2, "warmup": 100, "draws": 100, "thin": 1, "seed": 1} | usual
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lpjmm.ConvergenceWarning)
            return function(network, *arguments, **{"progress": False} | defaults | options)

    return run


@pytest.fixture(scope="session")
def quick_fit(compiled):
    return _quick(lpjmm.fit, groups=3)


@pytest.fixture(scope="session")
def quick_analysis(compiled):
    return _quick(lpjmm.analyze)


@pytest.fixture(scope="session")
def small_network():
    """Two layers of unlike direction, with missing pairs, missing attributes and awkward names."""
    drawn = lpjmm.simulate(
        24, groups=3, kappa2=0.2, a=[2.5, 2], b=[-0.5, 0.3], directed=[False, True], seed=3
    ).mask(0.1, seed=1)
    age = 40 + 10 * drawn.attribute
    age[[4, 9]] = np.nan
    nodes = [ODD_NAME, "=2+2", "$\\oops$", *(f"n{number}" for number in range(3, 24))]
    network = lpjmm.Network(drawn.adjacency, age, nodes, ["work", "$\\play$"])
    network.truth = drawn.truth
    return network


@pytest.fixture(scope="session")
def small_fit(quick_fit, small_network):
    return quick_fit(small_network, warmup=300, draws=400, thin=2)


@pytest.fixture(scope="session")
def rich_network():
    """With something for every term of the extended model, and a few impossible pairs."""
    impossible = np.zeros((36, 36), bool)
    impossible[:3, 30:] = True
    terms = {"node_effect_sd": 0.5, "reciprocity": [0, 2], "weight_slope": 1.0}
    network = lpjmm.simulate(
        36, groups=3, kappa2=0.1, directed=[False, True], impossible=impossible, seed=2, **terms
    ).mask(0.1, seed=1)
    network.attribute[5] = np.nan
    columns = {"team": list("abc") * 12, "pay": np.arange(36.0) ** 1.5}
    network.node_data = pd.DataFrame(columns, network.nodes)
    return network


@pytest.fixture(scope="session")
def rich_fit(quick_analysis, rich_network):
    desks = abs(np.arange(36.0)[:, None] % 7 - np.arange(36) % 7)
    return quick_analysis(rich_network, [{"desks": desks}, "team", "pay"], warmup=300, draws=300)


@pytest.fixture(scope="session")
def wave_fit(quick_analysis):
    """Three waves. Node 0 joins in the second, and node 1 leaves after it."""
    options = {"groups": 3, "kappa2": 0.05, "a": [1.5] * 3, "b": 0, "theta": 1.3, "directed": True}
    drawn = lpjmm.simulate(42, movers=0.07, waves=True, persistence=1, seed=2, **options)
    absent = np.zeros((3, 42, 42), bool)
    for wave, node in ((0, 0), (2, 1)):
        absent[wave, node] = absent[wave, :, node] = True
    network = lpjmm.Network(drawn.adjacency * ~absent, layers=["x", "y", "$z"], impossible=absent)
    network.truth = drawn.truth
    return quick_analysis(network.mask(0.1, 1), {"odd": ["a", "b"] * 21}, waves=True, dims=2)


@pytest.fixture(scope="session")
def wave_report(wave_fit, tmp_path_factory):
    return write_report(
        wave_fit._findings, ResultsFolder(tmp_path_factory.mktemp("waves"), True, ())
    )


@pytest.fixture(scope="session")
def two_mode_fit(quick_analysis):
    """With a negative layer, and a column for each side."""
    options = {"groups": 2, "kappa2": 0.1, "a": [1.3, -2.5], "b": 0, "theta": [1, -0.7]}
    drawn = lpjmm.simulate(50, first_side=30, negative=[False, True], seed=1, **options)
    drawn.attribute = None
    columns = {"age": [*range(20, 50), *[None] * 20], "kind": [None] * 30 + ["a", "b"] * 10}
    drawn.node_data = pd.DataFrame(columns, drawn.nodes)
    return quick_analysis(drawn.mask(0.1, 1), ["age", "kind"], dims=2)


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("LPJMM_DATA_DIR")
    if not folder or not Path(folder, "networks").is_dir():
        pytest.skip("LPJMM_DATA_DIR does not hold the public data sets")
    return Path(folder)


@pytest.fixture(scope="session")
def classes():
    """Eight classes that differ in homophily. The first has an awkward name."""
    design = Design(8, (12, 18), baseline=-1.4, homophily=0.9, spread=0.3, track_density=0.5)
    study = draw_study(design, np.random.default_rng(3))
    for table in (study.pupils, study.classes):
        table["class"] = table["class"].replace("c1", ODD_NAME)
    return study


@pytest.fixture(scope="session")
def study_fit(quick_analysis, classes):
    return quick_analysis(classes.network(), ["sex", "mark", "track"], warmup=200, dims=2)
