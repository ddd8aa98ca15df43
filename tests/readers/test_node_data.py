"""The node table's columns arrive with their types."""

import numpy as np
import pandas as pd
import pytest

TIES = "from,to\n1,2\n2,3\n3,NA\nNA,1\n"
PEOPLE = """id;age;rank;team;zip;size
1;31,5;1;red;02134;5
2;NA;2;;10001;6
3;99;99;none;10001;big
NA;;4;NA;94110;7
"""


@pytest.mark.may_warn("read as undirected")
def test_numbers_are_numbers_and_gaps_are_nan(read):
    network = read(TIES, PEOPLE)
    expected = {
        "id": ["1", "2", "3", "NA"],
        "age": [31.5, np.nan, 99, np.nan],
        "rank": [1, 2, 99, 4],
        "team": ["red", np.nan, "none", np.nan],
        "zip": ["02134", "10001", "10001", "94110"],
        "size": ["5", "6", "big", "7"],
    }
    pd.testing.assert_frame_equal(network.node_data.reset_index(drop=True), pd.DataFrame(expected))


@pytest.mark.parametrize(("attribute", "age"), [(None, np.nan), ("rank", 99)])
@pytest.mark.may_warn("read as undirected")
def test_codes_apply_to_the_attribute_or_else_to_every_column(read, attribute, age):
    table = read(TIES, PEOPLE, attribute, attribute_missing=99).node_data
    np.testing.assert_array_equal(table.loc["3", ["age", "rank"]].tolist(), [age, np.nan])
