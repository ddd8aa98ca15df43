"""Known networks in every layout, with quirks: each is read rightly, at once or when asked.

LPJMM_QUIRK_SEEDS sets the number of networks for each layout. To look into a failure:
python -m tests.readers.quirks --first SEED --seeds 1 --layout NAME --out FOLDER
"""

import os
from itertools import count, islice

import numpy as np
import pytest

import lpjmm
from tests.readers.quirks import judge
from tests.readers.quirks.case import Case
from tests.readers.quirks.compare import differences
from tests.readers.quirks.layouts import LAYOUTS, cases
from tests.readers.quirks.truth import draw

SEEDS = int(os.environ.get("LPJMM_QUIRK_SEEDS", "5"))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_case_is_misread(layout, tmp_path):
    first, failures = 7 * list(LAYOUTS).index(layout), []
    for case in islice((case for seed in count(first) for case in cases(seed, [layout])), SEEDS):
        (folder := tmp_path / str(case.seed)).mkdir()
        verdict = judge.judge(case, folder)
        if verdict.outcome == judge.ASKED and not case.objects:
            verdict = judge.judge(case, folder, python=True)  # the same choice, as options
        if not verdict.passed:
            failures.append(f"{case}: {verdict.outcome}\n{verdict.explanation}")
    assert not failures, "\n\n".join(failures)


def _network(t) -> lpjmm.Network:
    ties = np.where(t.states, np.nan, t.ties)
    return lpjmm.Network(np.sign(ties), t.age, t.ids, directed=t.directed, weights=ties)


@pytest.mark.parametrize(
    ("damage", "expected"),
    [
        (lambda t: t.hide(0, 0), "are missing instead of"),
        (lambda t: t.ties[0, 0].fill(0), "are no tie instead of a tie"),
        (lambda t: setattr(t, "ties", t.ties[::-1]), "the waves run"),
        (lambda t: setattr(t, "ties", t.ties * 2), "weights differ"),
        (lambda t: setattr(t, "age", t.age + 1), "the age of"),
        (lambda t: setattr(t, "ids", ["refused", *t.ids[1:]]), "extra ['refused']"),
    ],
)
def test_the_comparison_sees_each_kind_of_error(damage, expected):
    truth = next(t for t in map(draw, count(0, 60)) if t.weighted and t.waves)
    case = Case(truth, "arrays", 0)
    case.options["attribute"] = "age"
    assert differences(case, _network(truth)) == []
    damage(truth)
    assert expected in "\n".join(differences(case, _network(truth)))


@pytest.mark.parametrize(
    ("offered", "ambiguous", "outcome"),
    [
        (["wrong", "right"], True, judge.ASKED),
        (["wrong", "right"], False, judge.NEEDLESS),
        (["right", "refused"], True, judge.BROKEN),
        (["wrong"], True, judge.STUCK),
        ([], True, judge.STUCK),
    ],
)
def test_a_refusal_must_be_called_for_and_lead_somewhere(offered, ambiguous, outcome):
    results = {"right": list, "wrong": lambda: ["a tie"], "refused": lambda: judge.Refusal("", {})}
    refusal = judge.Refusal("", {name: results[name] for name in offered})
    assert judge.settle(refusal, list, ambiguous).outcome == outcome
