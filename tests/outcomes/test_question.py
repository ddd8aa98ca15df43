"""What is asked about outcomes is read, or refused, with no Stan."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lpjmm
from benchmarks.claims.panels import Panel, draw
from lpjmm._base.errors import Doubt
from lpjmm._outcomes.outcome import KINDS, Outcome
from lpjmm._outcomes.question import ask

TWICE = {"mood": ["m1", "m2"]}


@pytest.fixture
def network():
    rng = np.random.default_rng(1)
    ties, values = draw(Panel(60), rng)
    made = lpjmm.Network(ties, rng.normal(size=60), directed=True)
    columns = {"m1": values[0], "m2": values[1], "sex": ["f", "m"] * 30}
    columns |= {f"a{wave}": rng.integers(1, 6, 60).astype(float) for wave in (1, 2)}
    made.node_data = pd.DataFrame(columns, made.nodes)
    return made


def asked(network, *arguments, **options):
    return ask(network, [0, 1], *arguments, **options)


@pytest.mark.parametrize(
    ("columns", "arguments", "message"),
    [
        ({}, [{"mood": ["m1", "m2", "a1"]}], "3 columns, and the ties have 2 wave"),
        ({}, [{"mood": ["m1", "m1"]}], "each of its columns once"),
        ({}, [{"mood": ["m1", "m3"]}], "no column 'm3'"),
        ({}, [{"x": "m1", "y": "m1"}], "in two outcomes"),
        ({}, [[]], "at least one outcome"),
        ({"m1": 3, "m2": 3}, [TWICE], "is constant"),
        ({"m1": 3}, [TWICE], "'m1' is constant"),
        ({"m1": np.nan}, ["m1"], "has no value"),
        ({"a2": lambda t: t.a2.mask(t.index == 4, 99)}, [{"a": ["a1", "a2"]}], "'a2' has '99'"),
        ({"a2": lambda t: t.a2.mask(t.index == 4, -9)}, [TWICE, "a2"], "'a2' has '-9'"),
        ({"m1": lambda t: t.m1.mask(t.index < 45)}, [TWICE], "Only 15 node.s. were observed twice"),
        ({"m1": lambda t: t.m1.mask(t.index < 55)}, ["m1"], "Only 5 node.s. have a value"),
        ({"m2": lambda t: t.m1 + 1}, [TWICE], "follows exactly"),
        ({"a2": lambda t: t.a1}, [{"a": ["a1", "a2"]}], "Nobody's 'a' changes"),
        ({"a1": ["low", "mid", "high"] * 20}, ["a1"], "order is not known"),
        ({"a1": ["1", "2", "often"] * 20}, ["a1"], "numbers, but also 'often'"),
        ({}, [TWICE, "m2"], "holds the outcome"),
        ({"twice": lambda t: 2 * t.m2}, [TWICE, "twice"], "holds the outcome"),
        ({"peers": lambda t: t.a1}, [TWICE, "peers"], "built-in term"),
        ({}, [TWICE, {"near": 1.0 * np.eye(60, k=1)}], "not each pair"),
        ({}, [TWICE, "height"], "Fix the predictor's name"),
        ({}, [TWICE, None, {"mood": "positive"}], "negative values"),
        ({}, [TWICE, None, {"mood": "binary"}], "120 different values"),
        ({}, [TWICE, None, {"mood": "count"}], "must be one of"),
        ({}, [TWICE, None, {"m1": "number"}], "A name in kinds"),
        (
            {},
            [{f"c{n}": np.arange(60.0) % (n + 11) for n in range(17)}],
            "limit for 60 nodes is 16",
        ),
    ],
)
@pytest.mark.may_warn("Nobody has a value", "taken as a number")
def test_bad_input_is_refused_with_its_cause(network, columns, arguments, message):
    network.node_data = network.node_data.assign(**columns)
    with pytest.raises(lpjmm.InputError, match=message):
        asked(network, *arguments)


def test_several_columns_need_declared_waves(network):
    with pytest.raises(lpjmm.InputError, match="waves=True"):
        ask(network, [0, 0], TWICE)


def test_a_code_is_a_question_before_the_fit_and_can_be_declared_real(network):
    network.node_data.loc[4, "a2"] = 99
    with pytest.raises(Doubt) as doubt:
        asked(network, "a2", is_fitted=False)
    assert doubt.value.options == {"attribute_missing": ["a2=99"]}
    assert asked(network, "a2", literal=[99]).outcomes[0].values.max() == 99


def test_kinds_follow_the_values_and_are_said(network):
    rng = np.random.default_rng(2)
    values = {"number": rng.normal(40, 9, 60), "positive": np.exp(rng.normal(3, 1.2, 60))}
    values |= {"binary": rng.random(60) < 0.4, "ordered": rng.integers(0, 4, 60)}
    question = asked(network, values)
    assert [one.kind for one in question.outcomes] == [*values]
    assert sum("was taken as" in note for note in question.notes) == 3
    assert question.named == []


def test_words_count_as_numbers_in_their_order(network):
    steps = pd.Categorical(["often", "never", "seldom"] * 20, ["never", "seldom", "often"], True)
    network.node_data = network.node_data.assign(how=steps, smokes=["Ja", "nein ", "ja", ""] * 15)
    with pytest.warns(lpjmm.InputWarning, match="count as"):
        how, smokes = asked(network, ["how", "smokes"]).outcomes
    assert how.values[0, :3].tolist() == [3, 1, 2]
    np.testing.assert_array_equal(smokes.values[0, :4], [1, 0, 1, np.nan])


def test_columns_values_and_the_attribute_all_serve(network):
    table = network.node_data
    by_name = asked(network, TWICE, ["sex", "attribute"])
    assert by_name.named == ["m1", "m2", "sex"]
    for values in (table[["m1", "m2"]].iloc[::-1], [table.m1, table.m2.to_numpy()]):
        (outcome,) = asked(network, {"mood": values}).outcomes
        np.testing.assert_array_equal(outcome.values, by_name.outcomes[0].values)
    np.testing.assert_array_equal(
        asked(network, "attribute").outcomes[0].values[0], network.attribute
    )


@given(st.sampled_from(KINDS), st.integers(0, 1000))
def test_a_scale_leads_back_to_the_values_and_never_out_of_range(kind, seed):
    rng = np.random.default_rng(seed)
    counts = np.r_[0, 3, 3 * rng.integers(0, {"binary": 2, "ordered": 5}.get(kind, 99), 60)]
    outcome = Outcome("y", kind, ("y",), counts[None] * 1.0)
    assert outcome.restored(outcome.response[0], 0) == pytest.approx(counts, abs=1e-9)
    if not outcome.levels:
        assert outcome.restored(rng.normal(0, 9, 99), 0).min() >= 0
