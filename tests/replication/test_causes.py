"""Every cause follows from results, and the computations behind the causes are right."""

from dataclasses import replace

import igraph
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lpjmm
from replication.draw.panels import numbered_like
from replication.judge import scorecard
from replication.judge.causes import cause
from replication.pipeline import OUTPUTS
from replication.run.floor import refit
from replication.run.predictive import describe, predicted_means, probability_draws
from replication.run.studies import LATENTNET, SBM, simulation
from replication.write import remarks
from tests.replication.made_up import MadeUp, where


def miss(table, row, model, kind):
    names = {"table": table, "row": row, "column": model, "model": model, "kind": kind}
    return names | {"paper": 0.9, "ours": 0.5, "tolerance": 0.02}


def beside(row, value):
    """The table of that miss, in which the authors' packages give this value."""
    found = [{"row": row["row"], "model": name, "ours": value} for name in (LATENTNET, SBM)]
    return {row["table"]: pd.DataFrame(found)}


def variant(row, column, verdict):
    return pd.DataFrame([{"row": row, "column": column, "ours": 0.7, "verdict": verdict}])


@pytest.mark.parametrize(
    ("row", "changes", "beginning"),
    [
        (
            miss("table-2", "density", "LPCM", "density"),
            {"directed": where(0.9)},
            "Shown: directed",
        ),
        (
            miss("table-2", "density", "CSBM", "density"),
            {"floor": where(0.9)},
            "Shown: the paper's 6 blocks and",
        ),
        (
            miss("table-4", "density", "CSBM", "density"),
            {"error": where(0.4, blocks=5), "floor": where(0.1)},
            "Shown: that number",
        ),
        (
            miss("table-7", "MaxPEAR", "LPJMM", "ari"),
            {"resampled": where([0.5, 0.9])},
            "Plausible: resampling",
        ),
        (
            miss("table-10", "MaxPEAR", "LPJMM", "ari"),
            {"stretches": where([0.4, 0.95] * 9)},
            "Plausible: a slowly",
        ),
    ],
)
def test_a_cause_needs_a_trial_that_reaches_the_paper(row, changes, beginning):
    tables = {"table-csbm": OUTPUTS["table-csbm"].build(MadeUp())} | beside(row, 0.5)
    assert cause(row, tables, MadeUp(**changes)).startswith(beginning)
    unknown = cause(row, tables, MadeUp())
    assert unknown.startswith("Unknown. Tried")
    assert "nothing" not in unknown


@pytest.mark.parametrize(
    ("table", "suffix", "row", "change"),
    [
        ("table-4", "once", "density", "pairs"),
        ("table-masks", "replacement", "95% density", "masks"),
    ],
)
def test_an_unpublished_choice_is_plausible_at_most(table, suffix, row, change):
    for verdict, beginning in (("agrees", f"Plausible: {change}"), ("differs", "Unknown")):
        tables = {f"{table}-{suffix}": variant(row, "SNSM", verdict)}
        assert cause(miss(table, row, "SNSM", "density"), tables, MadeUp()).startswith(beginning)


@pytest.mark.parametrize(("model", "package"), [("LPCM", "latentnet"), ("CSBM", "sbm")])
def test_our_stand_in_is_the_cause_if_the_package_reaches_the_paper(model, package):
    row = miss("table-2", "density", model, "density")
    shown = cause(row, beside(row, 0.9), MadeUp())
    assert shown.startswith(f"Shown: the authors' package, {package}.")


def test_a_rare_stretch_is_no_cause():
    store = MadeUp(stretches=where([0.5] * 39 + [0.95]))
    assert cause(miss("table-7", "MaxPEAR", "LPJMM", "ari"), {}, store).startswith("Unknown")


def test_repeated_numbers_are_counted_once_and_copies_are_counted():
    row = miss("table-2", "density", "LPJMM", "density") | {"verdict": "agrees", "cause": ""}
    data = row | {"model": "data", "kind": "data", "ours": 0.89}
    numbers = pd.DataFrame([row, data, data | {"table": "table-8", "not counted": "repeats"}])
    assert scorecard.counts(numbers)["published"].tolist() == [1, 1]
    assert "agree with 1 of" in remarks.copying(numbers)
    assert "agree with 0 of" in remarks.copying(numbers.assign(ours=0.5))


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6), directed=st.booleans())
def test_the_statistics_match_igraph(seed, directed):
    rng = np.random.default_rng(seed)
    arcs, groups = rng.random((25, 25)) < 0.3, np.arange(25) % 3
    arcs = arcs & ~np.eye(25, dtype=bool) if directed else np.triu(arcs, 1) | np.triu(arcs, 1).T
    graph = igraph.Graph.Adjacency(arcs.tolist(), "directed" if directed else "undirected")
    expected = (
        graph.density(),
        graph.transitivity_undirected(),
        graph.assortativity_nominal(groups.tolist(), directed),
    )
    assert describe(arcs, groups[:, None] == np.arange(3)) == pytest.approx(expected, abs=1e-5)


def test_directed_draws_keep_the_density_and_tie_more_pairs():
    p, groups = np.full((200, 40, 40), 0.2), np.arange(40) % 2
    symmetric, directed = (predicted_means(p, groups, 1, way) for way in (False, True))
    assert [symmetric["density"], directed["density"]] == pytest.approx([0.2, 0.2], abs=0.004)
    assert symmetric["transitivity"] == pytest.approx(0.2, abs=0.01)
    assert directed["transitivity"] == pytest.approx(1 - 0.8**2, abs=0.01)


def test_the_draws_of_probabilities_average_to_the_fits_own(quick_fit):
    fit = quick_fit(lpjmm.simulate(20, seed=1), draws=50)
    mean, pairs = probability_draws(fit, 100).mean(axis=0), np.triu_indices(20, 1)
    np.testing.assert_allclose(mean[pairs], fit.edge_probabilities()[0][pairs], atol=1e-4)


def test_without_its_floor_the_refit_is_our_block_model():
    network = simulation(2).network()
    blocks, pairs = lpjmm.csbm(network, 5, seed=1), np.triu_indices(100, 1)
    given = network.adjacency[0], network.attribute, blocks.clusters().to_numpy()
    plain, floored = (refit(*given, floor)[1][pairs] for floor in (0, 0.1))
    assert abs(plain - blocks.edge_probabilities()[0][pairs]).mean() < 0.001
    assert floored.mean() < plain.mean() - 0.001


@pytest.mark.parametrize(("with_replacement", "share"), [(False, 0.95), (True, 1 - np.exp(-0.95))])
def test_each_kind_of_mask_hides_its_share(with_replacement, share):
    spec = replace(simulation(2), missing=95, with_replacement=with_replacement)
    assert np.isnan(spec.network().adjacency).sum() / 9900 == pytest.approx(share, abs=0.02)


def test_groups_take_the_numbers_of_the_true_ones():
    numbered = numbered_like([7, 7, 7, 2, 2, 5], np.array([3, 3, 2, 1, 1, 1]), "abcdef")
    assert numbered.tolist() == [3, 3, 3, 1, 1, 4]
    assert numbered.cat.categories.tolist() == [1, 2, 3, 4]
