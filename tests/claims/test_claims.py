"""Claims on networks where they would be false. `make accuracy` tries many more."""

import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import lpjmm
from benchmarks.claims.case import edges, logistic, same
from benchmarks.claims.panels import GENERATORS as WITH_OUTCOMES
from benchmarks.claims.table import GENERATORS, drawn, judged
from lpjmm._base.notes import Notes
from lpjmm._claims.claim import KINDS
from lpjmm._claims.columns import _values
from lpjmm._claims.effects import effects
from lpjmm._communities.across_layers import matched
from lpjmm._communities.communities import Communities
from lpjmm._findings.effects.associations import estimates
from lpjmm._findings.effects.table import as_table, direction
from lpjmm._findings.predictions import within_range
from lpjmm._model.given_columns import make_covariates
from lpjmm._observed.observed import observed
from lpjmm._report.paper.regression_table import panels
from tests.stan.cases import plain_terms


def test_every_kind_has_its_row_and_a_network_where_it_is_true():
    page = (Path(__file__).parents[2] / "docs/reference/claims.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `([a-z ]+)` \|", page.partition("\n## ")[2], re.M) == 2 * [
        *KINDS
    ]  # its check, and its errors
    cases = [drawn(name, 1) for name in GENERATORS]
    cases += [draw(np.random.default_rng(1)) for draw in WITH_OUTCOMES.values()]
    facts = (fact for case in cases for fact in case.facts)
    assert {fact.kind for fact in facts if fact.plain} == set(KINDS)


@pytest.mark.parametrize(
    "name",
    [
        *("few girls, five names each", "curved activity: hump", "classrooms", "marked classrooms"),
        *("absent boys", "counts", "waves: constant homophily", "villages of unequal density"),
        *("the best grades attract", "talkative elders", "homophily in one layer"),
    ],
)
def test_claims_of_effects_are_seldom_false_and_mostly_found(name):
    """They rest on the ties alone, so they need no fit."""
    false, found = 0, []
    for case in (drawn(name, seed) for seed in range(6)):
        columns = make_covariates(case.options["covariates"], case.network, Notes())
        overall = SimpleNamespace(estimates=estimates(observed(case.network), columns))
        posterior = SimpleNamespace(terms=plain_terms(case.network))
        fit = SimpleNamespace(network=case.network, overall=overall, posterior=posterior)
        fit.effects, fit.adjusted = lambda: as_table([]), SimpleNamespace(count=1)
        said = [claim for claim in effects(fit) if claim.direction and claim.check.passed]
        false += any(not any(fact.allows(claim) for fact in case.facts) for claim in said)
        plain = (
            f
            for f in case.facts
            if f.plain and f.kind not in ("clustering", "groups", "persistence")
        )
        found += [any(map(fact.allows, said)) for fact in plain]
    assert false <= 1
    assert sum(found) >= 0.8 * len(found)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("waves: a street", {"persistence"}),
        ("waves: a merger", {"merger", "change"}),
        ("a pecking order", {"reciprocity", "sender", "receiver"}),
        ("nested", set()),
        ("very sparse", set()),
    ],
)
@pytest.mark.may_warn("had no tie in wave", "send none")
def test_nothing_false_is_said_of_a_trap(quick_analysis, name, expected):
    case = drawn(name, 1)
    rows = judged(case, quick_analysis(case.network, chains=1, **case.options))
    assert [row["example"] for row in rows if row["false"]] == []
    assert {row["kind"] for row in rows if row["found"]} >= expected


@pytest.mark.slow
def test_no_table_stars_what_the_ties_do_not_bear_out(quick_analysis):
    case = drawn("few girls, five names each", 1)
    fit = quick_analysis(case.network, chains=1, **case.options)
    clear = fit.effects().index[direction(fit.effects()) != 0].get_level_values("term")
    assert "sex=girl (sender)" in clear
    for panel in panels(fit._findings):
        starred = {term for term, cell in panel.cells.to_numpy() if cell.endswith("*")}
        assert "Same sex" in starred and "sex=girl (sender)" not in starred


@pytest.mark.slow
def test_a_column_that_only_differs_by_community_is_said_to(quick_analysis):
    rng, groups = np.random.default_rng(2), np.arange(60) % 3
    by_group, own = groups + 0.6 * rng.normal(size=60), rng.normal(size=60)
    ties = edges(logistic(3 * same(groups) - abs(own[:, None] - own), 10), rng)
    fit = quick_analysis(lpjmm.Network(ties), {"by group": by_group, "own": own}, chains=1)
    said = fit.claims().query("kind == 'similarity' and direction == 1").set_index("subject")
    assert said["sentence"].str.contains("may only be").to_dict() == {
        "by group": True,
        "own": False,
    }


@pytest.mark.slow
def test_a_complete_graph_has_no_sign_of_communities(quick_analysis):
    fit = quick_analysis(lpjmm.Network(1 - np.eye(12)), chains=1)
    assert fit.community_count().to_dict() == {1: 1}
    assert not fit.claims()["direction"].any()


def test_a_number_keeps_its_members_through_a_merger_and_back():
    def communities(partition):
        return Communities(np.arange(30), partition, None, None, 1)

    three = np.arange(30) // 10
    waves = [*map(communities, (three, three // 2, 2 - three))]
    numbers = [one.labels(30)[::10].tolist() for one in matched(waves, waves[0], 30)]
    assert numbers == [[1, 2, 3], [4, 4, 3], [1, 2, 3]]


@pytest.mark.parametrize(
    ("known", "expected"),
    [
        ([0, 1] * 9, [0, 0, 1, 1]),
        ([1, 2, 3, 4, 5] * 4, [1, 1, 1, 5]),
        (np.geomspace(4, 90, 20), [4, 0.4, 1.14, 120]),
        (np.linspace(0.1, 0.9, 20), [0.1, 0.4, 0.9, 0.9]),
        (np.linspace(-3, 3, 20), [-27, 0.4, 1.14, 120]),
    ],
)
def test_predicted_values_are_possible_ones(known, expected):
    assert within_range(np.array([-27, 0.4, 1.14, 120]), np.array(known)) == pytest.approx(expected)


def test_what_is_told_of_a_column_in_many_communities_is_true():
    partition = np.arange(60).repeat([*[20] * 50, *[2] * 10])
    means = pd.Series(np.where(partition < 50, partition, 1000.0))
    assert _values(means, partition).startswith(
        "among the 50 largest, its mean runs from 0 in community 1 to 49 in community 50"
    )
    gathered = pd.Series(np.where((partition < 9) & (np.arange(1020) % 4 == 0), "b", "a"))
    assert "rarer values gather" in _values(gathered.astype("category"), partition)
    halves = pd.Series(np.where(partition % 2, "b", "a"), dtype="category")
    assert _values(halves, partition).startswith("100% of the nodes have their community's")
