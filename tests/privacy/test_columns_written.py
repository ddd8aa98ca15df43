"""Which columns and notes are written."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lpjmm
from lpjmm._base.labels import some
from lpjmm._privacy.redaction import redacted
from lpjmm._sampler.run import sampling

DATA = Path(__file__).parents[1] / "data"
INCOMES = np.array([11.5, 52, 23, 84, 35, 66, 17, 98, 49, 70])


class SamplingError(Exception):
    pass


@pytest.fixture
def network():
    network = lpjmm.simulate(10, groups=2, seed=1)
    network.attribute = None
    columns = {"team": list("ab") * 5, "income": INCOMES, "all": list("xxyyz") * 2}
    network.node_data = pd.DataFrame(columns, network.nodes)
    network._tool_columns = pd.DataFrame({"ip": list("ppqqr") * 2, "mail": "m"}, network.nodes)
    return network


@pytest.fixture
def planned(monkeypatch):
    """The terms and the choice of columns with which sampling would begin."""

    def plan(*details, real=sampling.plan):
        raise SamplingError(details[0], real(*details)[1])

    def call(function, *arguments, **options):
        with pytest.raises(SamplingError) as begun:
            function(*arguments, **options)
        return begun.value.args

    monkeypatch.setattr(sampling, "plan", plan)
    return call


@pytest.mark.parametrize(
    ("covariates", "describe", "kept"),
    [
        (None, None, []),
        ("team", "income", ["team", "income"]),
        ({"income": INCOMES}, None, ["income"]),
        ({"income": INCOMES > 50}, None, []),
        ({"income": INCOMES + 1}, None, []),
        ({"team": list("uv") * 5}, None, []),
        ({"team": np.add.outer(INCOMES, INCOMES)}, None, []),
        (None, ["all"], ["all"]),
        (None, iter(["mail"]), ["mail"]),
        ({"ip": "category"}, None, ["ip"]),
    ],
)
def test_only_a_named_column_is_kept(planned, network, covariates, describe, kept):
    assert planned(lpjmm.analyze, network, covariates, describe=describe)[1].kept == kept


@pytest.mark.parametrize("model", [{}, {"model": "lpcm"}])
def test_a_survey_tools_columns_join_only_by_name(planned, network, model):
    del network.node_data["all"]
    function = lpjmm.fit if model else lpjmm.analyze
    for describe, more in (("all", []), (["all", "ip"], ["ip"])):
        terms, choice = planned(function, network, describe=describe, **model)
        assert choice.kept == [*terms.network.node_data] == ["team", "income", *more]
        assert terms.network._tool_columns is None
    assert [*network._tool_columns] == ["ip", "mail"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"describe": ["team", "incme"]}, "'incme'.*'income'"),
        ({"describe": True}, "describe takes a list"),
        ({"pseudonyms": 3}, "pseudonyms must be"),
    ],
)
def test_mistakes_are_found_before_sampling(network, monkeypatch, options, message):
    monkeypatch.setattr(sampling, "executables", None)
    with pytest.raises(lpjmm.InputError, match=message):
        lpjmm.analyze(network, **options)


@pytest.mark.parametrize("version", range(1, 6))
def test_an_old_fit_opens_whole_and_gives_only_the_models_columns(version):
    fit = lpjmm.load(DATA / f"fit-v{version}.nc")
    table = pd.DataFrame(fit.network.node_data, fit.network.nodes)
    fit.network.node_data = table.assign(secret="x")
    own = {fit.network.attribute_name, *fit.settings.covariates}
    shown = fit._findings.disclosed().network.node_data
    assert {*(() if shown is None else shown)} == own & {*table}
    assert "secret" in fit._findings.disclosed(fit._findings.choice(["secret"])).network.node_data


def test_an_old_fit_that_is_saved_again_loses_nothing_in_silence(tmp_path):
    old = Path(shutil.copy(DATA / "fit-v1.nc", tmp_path))
    fit = lpjmm.load(old)
    with pytest.raises(lpjmm.InputError, match=r"would lose the column.*'team'"):
        fit.save(old, overwrite=True)
    assert old.read_bytes() == (DATA / old.name).read_bytes()
    with pytest.warns(UserWarning, match=r"leave out the column.*'team'"):
        fit.save(tmp_path / "less.nc")
    with pytest.raises(lpjmm.InputError, match=r"'team'.*only 'age'.*fit again"):
        lpjmm.load(tmp_path / "less.nc").report(tmp_path / "r.html", ["team"])
    fit.save(old, "all", overwrite=True)
    again = lpjmm.load(old)
    assert again.network.node_data.to_dict() == fit.network.node_data.to_dict()
    assert again._findings.choice().left_out == []


@pytest.mark.parametrize(
    ("note", "hidden", "written"),
    [
        ("Layer 'advice': 3 row(s) of 'Ann' were joined.", [], None),
        (
            "Ann's file.csv: the tool's own 'IP', 'Mail' and 8 more.",
            [],
            "Ann's file.csv: the tool's own … and … more.",
        ),
        (
            "w1.csv, line 4: 'pay' is 91234.5, as in 'age'.",
            [],
            "w1.csv, line …: … is …, as in 'age'.",
        ),
        ("The layers' names hold \"O'Neil\".", [], "The layers' names hold …."),
        ("class '24.csv: '+1-555' is odd.", [], "class … is odd."),
        ("7, 12 had no tie in wave 'advice'.", [7, 12], "… had no tie in wave 'advice'."),
        ("Bo_ties.csv has 12 for a node.", ["5a:12", "5a:Bo", "a"], "…_ties.csv has … for a node."),
        ("Give covariates={'age': 'category'}, or put '' there.", [], None),
    ],
)
def test_notes_keep_only_what_is_written_anyway(note, hidden, written):
    shown = ["advice", "age", "Ann"]
    assert redacted([note], shown, hidden) == (written or note,)
    assert redacted([written or note], shown) == (written or note,)


PADDING = st.text("'\"\\ (,=a1\n", max_size=4)


@settings(max_examples=300)
@given(
    st.sampled_from(["a.csv", "Ann's.csv", "x '24.csv"]),
    st.lists(st.tuples(PADDING, PADDING), max_size=3),
)
def test_no_quoted_cell_survives_whatever_signs_it_holds(file, paddings):
    cells = [f"{before}SECRET{after}" for before, after in paddings]
    note = f"{file}: the tool's own ({some(cells)}) isn't 'age'; the rows' {some(cells)} went."
    assert not re.search("SECRET", redacted([note], ["age"])[0])
