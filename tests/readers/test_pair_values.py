import numpy as np
import pytest

import lpjmm
from lpjmm._api.pair_values import read_pair_values
from lpjmm._base.notes import Notes

NETWORK = lpjmm.Network(1 - np.eye(4), nodes=["2", "1", "3", "4"])
ROWS = ["0,1.5,2,3", "4,0,5,6", "7,8,0,", "9,10,11,0"]
SHAPES = {
    "a corner": ("id,1,2,3,4", "{id},{row}"),
    "no corner": ("1,2,3,4", "{id},{row}"),
    "ids last": ("1,2,3,4,id", "{row},{id}"),
    "a further column": ("id,1,2,3,4,floor", "{id},{row},top"),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.may_warn("not used")
def test_a_matrix_comes_in_the_networks_order(tmp_path, shape):
    (header, line), notes = SHAPES[shape], Notes()
    lines = [line.format(id=number + 1, row=row) for number, row in enumerate(ROWS)]
    (path := tmp_path / "desks.csv").write_text("\n".join([header, *lines]))
    expected = [[0, 4, 5, 6], [1.5, 0, 2, 3], [8, 7, 0, np.nan], [10, 9, 11, 0]]
    np.testing.assert_array_equal(read_pair_values(path, NETWORK, notes), expected)
    assert any("'floor'" in note for note in notes) == ("floor" in header)


def test_a_missing_node_is_named(tmp_path):
    (path := tmp_path / "desks.csv").write_text("id,1,2,3\n1,0,1,1\n2,1,0,1\n3,1,1,0\n")
    with pytest.raises(lpjmm.InputError, match="differs at '4'"):
        read_pair_values(path, NETWORK, Notes())
