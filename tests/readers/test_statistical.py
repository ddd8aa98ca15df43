"""Tables saved by Stata, SPSS and R."""

import sys

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata

import lpjmm

PEOPLE = pd.DataFrame({"id": [4.0, 3, 2, 1], "age": [31.1, np.nan, 28, 52], "town": list("ëbcd")})
TIES = pd.DataFrame({"ego": [1.0, 3], "alter": [2.0, 4]})
WRITERS = {
    "dta": lambda frame, path: frame.to_stata(path, write_index=False, version=118),
    "old.dta": lambda frame, path: frame.to_stata(path, write_index=False, version=114),
    "sav": lambda frame, path: pyreadstat.write_sav(frame, str(path)),
    "rds": lambda frame, path: rdata.write_rds(path, frame.astype(object).infer_objects()),
    "RData": lambda frame, path: rdata.write_rda(path, {"table": frame, "n": 3}),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_ties_and_node_tables(tmp_path, arcs, suffix):
    paths = [tmp_path / f"{name}.{suffix}" for name in ("ties", "people")]
    for frame, path in zip((TIES, PEOPLE), paths, strict=True):
        WRITERS[suffix](frame, path)
    network = lpjmm.read_network(*paths, "age")
    assert arcs(network) == {"layer1": "1>2 3>4"}
    np.testing.assert_array_equal(network.attribute, PEOPLE["age"])
    assert network.node_data["town"].tolist() == list("ëbcd")


def test_one_of_several_r_tables_is_chosen(tmp_path):
    rdata.write_rda(path := tmp_path / "a.RData", {"ties": TIES, "people": PEOPLE})
    with pytest.raises(lpjmm.InputError, match="holds the tables 'ties', 'people'"):
        lpjmm.read_network(path)
    assert lpjmm.read_network(path, path, sheet="ties", nodes_sheet="people").nodes == tuple("4321")


def test_a_missing_library_or_a_damaged_file_is_named(read, monkeypatch):
    with pytest.raises(lpjmm.InputError, match="Stata file that cannot be read"):
        read("1 2\n3 4\n", "<stata_dta><header>")
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(lpjmm.InputError, match=r"SPSS file.*lpjmm\[tables\]"):
        read("1 2\n3 4\n", "$FL2@(#)")
