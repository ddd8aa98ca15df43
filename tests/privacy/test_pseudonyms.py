import os
import re
import stat
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lpjmm
from lpjmm._findings.findings import Findings
from lpjmm._findings.sites.study import findings_of
from lpjmm._privacy.disclosure import Disclosure, plan
from lpjmm._privacy.key import key_for
from lpjmm._sampler.run import sampling
from tests.stan.cases import plain_terms

DATA = Path(__file__).parents[1] / "data"
NAMES = ["Ann Lee", "Bo", "Cy O'Neil", "=Di", "Éa", "NA"]


@pytest.fixture(autouse=True)
def data_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_data_path", lambda name: tmp_path / "data")


def with_key(fit):
    disclosure = Disclosure(("all",), key_for(fit.network.nodes, None))
    return lpjmm.Fit(Findings(fit._findings.posterior, fit.settings, 0, fit.versions, disclosure))


def saved(fit, path):
    """The fit as its file has it, and the place of each of its nodes in `fit`."""
    fit.save(path)
    loaded, key = lpjmm.load(path), pd.read_csv(fit.key_file, dtype=str, index_col="pseudonym")
    places = pd.Index(map(str, fit.network.nodes)).get_indexer(key["id"][[*loaded.network.nodes]])
    return loaded, places


@pytest.mark.slow
@pytest.mark.parametrize("name", ["fit-v1.nc", "fit-v2.nc", "fit-v4.nc", "two_mode_fit"])
@pytest.mark.may_warn("WAIC may be unreliable", "associations leave out", "mere noise")
def test_the_saved_fit_is_the_same_fit_in_another_order(request, tmp_path, name):
    plain = lpjmm.load(DATA / name) if "." in name else request.getfixturevalue(name)
    fit = with_key(plain)
    loaded, places = saved(fit, tmp_path / "fit.nc")
    assert fit.network.nodes == plain.network.nodes
    pairs = (slice(None), places[:, None], places)
    np.testing.assert_array_equal(loaded.network.adjacency, fit.network.adjacency[pairs])
    np.testing.assert_allclose(
        loaded.edge_probabilities(), fit.edge_probabilities()[pairs], atol=1e-5
    )
    np.testing.assert_allclose(loaded.waic().waic, fit.waic().waic, rtol=1e-5)
    np.testing.assert_allclose(
        loaded.associations()["coefficient"], fit.associations()["coefficient"], atol=1e-5
    )
    for layer in [None, *[1] * fit.settings.waves]:
        for count in (None, 4):
            own, theirs = (
                one.membership("communities", count=count, layer=layer) for one in (fit, loaded)
            )
            np.testing.assert_allclose(theirs, own.iloc[places])
    if fit.network.attribute is not None:
        np.testing.assert_allclose(
            *(t["mean"] for t in (loaded.attributes(), fit.attributes().iloc[places]))
        )
    if fit.network.truth is not None:
        assert loaded.network.truth.groups.tolist() == fit.network.truth.groups[places].tolist()
    if (table := loaded.network.node_data) is not None:
        moved = fit.network.node_data[[*table]].iloc[places]
        assert table.to_csv(index=False) == moved.to_csv(index=False)
    sides = np.zeros(len(places), int) if fit.network.modes is None else loaded.network.modes
    assert (np.diff(sides) >= 0).all()
    for side in set(sides):
        own = places[sides == side]
        assert stats.kendalltau(own, np.arange(len(own))).pvalue > 0.001


@pytest.mark.slow
def test_a_seed_fixes_the_results_but_not_the_pseudonyms(quick_fit, small_network, tmp_path):
    plain, *fits = (
        quick_fit(small_network, chains=1, warmup=40, draws=20, pseudonyms=one)
        for one in (False, True, True)
    )
    assert plain.key_file is None
    pd.testing.assert_frame_equal(fits[0].positions(), plain.positions())
    for number, fit in enumerate(fits):
        fit.save(tmp_path / f"{number}.nc")
    first, second = (lpjmm.load(tmp_path / f"{number}.nc") for number in range(2))
    np.testing.assert_array_equal(first.membership("communities"), second.membership("communities"))
    assert len({*first.network.nodes} & {*second.network.nodes}) < 2


def test_a_key_is_private_and_is_used_again_but_never_replaced(tmp_path):
    key = key_for(NAMES, path := tmp_path / "key.csv")
    content = path.read_bytes()
    assert "'=Di," in content.decode()
    assert os.name == "nt" or stat.S_IMODE(path.stat().st_mode) == 0o600
    assert key_for(NAMES[:0:-1], path).pseudonyms == key.pseudonyms[:0:-1]
    with pytest.raises(lpjmm.InputError, match="never replaced"):
        key_for([*NAMES, "Fay"], path)
    assert path.read_bytes() == content
    path.write_text("id,pseudonym\nBo,Bo\n")
    with pytest.raises(lpjmm.InputError, match="no key to these nodes"):
        key_for(["Bo"], path)


def test_the_key_is_on_the_disk_before_sampling_begins(
    small_network, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(sampling, "executables", None)
    with pytest.raises(TypeError):
        lpjmm.analyze(small_network, pseudonyms=True)
    (path,) = tmp_path.glob("data/keys/*.csv")
    assert len(pd.read_csv(path)) == 24
    assert str(path) in capsys.readouterr().err
    with pytest.raises(lpjmm.InputError, match="Cannot write the key"):
        lpjmm.analyze(small_network, pseudonyms=tmp_path / "absent" / "key.csv")


@pytest.mark.slow
@pytest.mark.usefixtures("unrendered")
def test_sites_get_pseudonyms_too_and_keep_their_results(study_fit, tmp_path):
    own, key = study_fit._findings, key_for(study_fit.network.nodes, None)
    fit = lpjmm.Fit(findings_of(own.posterior, own.settings, 0, own.versions, Disclosure((), key)))
    loaded, places = saved(fit, tmp_path / "fit.nc")
    names = dict(zip(fit.network.sites[places], loaded.network.sites, strict=True))
    assert sorted(names.values()) == [f"site {number}" for number in range(1, 9)]
    ours, theirs = (one.effects(by_site=True)["coefficient"] for one in (fit, loaded))
    np.testing.assert_allclose(ours.rename(names, level="site")[theirs.index], theirs)
    np.testing.assert_array_equal(loaded.communities(), fit.communities().iloc[places])
    page = fit.report(tmp_path / "r.html", progress=False).read_text("utf-8")
    assert "site 3" in page
    assert not re.search(r"=1\+1|[>\"]c[2-8](p\d+)?[<\"]", page)


def terms_of(nodes, column, layer="advice"):
    network = lpjmm.Network(1 - np.eye(6), nodes=nodes, layers=[layer])
    network.node_data = pd.DataFrame({"x": column, "sex": list("mf") * 3}, nodes)
    return plain_terms(network)


@pytest.mark.parametrize(
    ("nodes", "column"),
    [
        (NAMES, NAMES),
        (NAMES, ["lee.ann@x.org", "BO@x.org", "cy.o.neil@x.org", "di@x.org", None, None]),
        (NAMES, ["", "", "sits with Ann Lee.", "", "", ""]),
        ([17, 3, 9, 4, 8, 25], [17.0, 3, 9, 4, 8, np.nan]),
        (["a:07", "a:03", "a:09", "b:07", "b:03", "b:09"], [7, 3, 9] * 2),
    ],
    ids=["copy", "address", "mention", "numbers", "within"],
)
def test_a_column_that_would_undo_them_is_refused_by_name_and_is_not_among_all(nodes, column):
    terms = terms_of(nodes, column)
    with pytest.raises(lpjmm.InputError, match=r"'x'.*undo the pseudonyms"):
        plan(terms, ["x"], True)
    assert plan(terms, "all", True)[1].kept == ["sex"]
    assert plan(terms, "all", False)[1].kept == ["x", "sex"]


@pytest.mark.parametrize("column", [NAMES, range(101, 107)])
def test_other_names_for_the_nodes_are_written_only_if_named(column):
    terms = terms_of([17, 3, 9, 4, 8, 25], column)
    assert "'x', which would undo" in plan(terms, "all", True)[1].advice()[0]
    assert plan(terms, ["x"], True)[1].kept == ["x"]


@pytest.mark.parametrize(
    ("nodes", "column"),
    [
        ([1, 2, 3, 4, 5, 6], [3, 2, 2, 1, 6, 5]),
        (list("ABCDEF"), list("BBBAAA")),
        (["5a:1", "5a:2", "5a:3", "5b:1", "5b:2", "5b:3"], ["5a"] * 3 + ["5b"] * 3),
    ],
)
def test_a_chance_likeness_to_the_ids_is_no_bar(nodes, column):
    assert plan(terms_of(nodes, column), "all", True)[1].kept == ["x", "sex"]


def test_a_layer_that_is_named_after_a_node_is_refused():
    with pytest.raises(lpjmm.InputError, match=r"'as Bo sees it'.*Rename"):
        plan(terms_of(NAMES, 0, "as Bo sees it"), None, True)
