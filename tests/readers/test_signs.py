"""Layers of dislike, and signed files."""

import numpy as np
import pytest

import lpjmm

ROWS = "a,b,{0}\nb,a,{0}\nc,d,{1}\nd,a,{0}\n"
SPLIT = {"positive": "a>b b>a d>a", "negative": "c>d"}


@pytest.mark.parametrize(
    "text",
    [
        "from,to,sign\n" + ROWS.format(1, -1),
        "from,to,kind\n" + ROWS.format("+", "-"),
        "from,to,type\n" + ROWS.format("Like", "Dislike"),
        "from,to,weight\n" + ROWS.format(2, -3),
        "from,to,weight,sign\n" + ROWS.format("2,1", "3,-1"),
        ROWS.format(1, -1),
        "% asym signed\n" + ROWS.format(1, -1).replace(",", " "),
        ",a,b,c,d\na,0,1,0,0\nb,1,0,0,0\nc,0,0,0,-1\nd,1,0,0,0\n",
    ],
)
def test_a_signed_file_is_split(read, arcs, text):
    network = read(text, negative=True)
    assert (arcs(network), network.negative) == (SPLIT, (False, True))
    assert not np.isnan(network.adjacency).any()


def test_weights_lose_their_sign_and_codes_stay_missing(read):
    text = "from,to,weight\n" + ROWS.format(2, -3) + "a,c,-1\nb,d,-9\n"
    network = read(text, negative=True, missing=-9)
    assert network.weights[1, [2, 0], [3, 2]].tolist() == [3, 1]
    assert np.isnan(network.adjacency[:, 1, 3]).all()


@pytest.mark.parametrize("negative", ["foe", ["foe"], [False, True]])
@pytest.mark.parametrize("sign", [1, -1])
def test_layers_are_marked(negative, sign):
    ring = np.roll(np.eye(5), 1, axis=1)
    network = lpjmm.read_network({"friend": ring, "foe": sign * ring.T}, negative=negative)
    assert network.negative == (False, True)
    np.testing.assert_array_equal(network.adjacency, [ring, ring.T])


@pytest.mark.parametrize(
    ("values", "negative", "words"),
    [
        ((1, 1), True, "No tie has a value below 0"),
        ((1, -1), "layer1", "ties of both signs"),
        ((1, 1), "foe", "'foe', but the layers are 'layer1'"),
        ((1, 1), [True, False], "a bool for each"),
        ((2, -1), None, "negative=True"),
    ],
)
def test_refusals(read, values, negative, words):
    with pytest.raises(lpjmm.InputError, match=words):
        read("from,to,weight\n" + ROWS.format(*values), negative=negative)
