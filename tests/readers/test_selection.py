"""Selecting, naming and directing layers, in Python and with flags."""

import numpy as np
import pytest

import lpjmm
from lpjmm._cli import main

TIES = "from,to,layer\n1,2,advice\n1,3,friends\n1,4,friends\n2,3,work\n2,4,work\n3,4,work\n"


def sizes(network):
    return list(zip(network.layers, network.adjacency.sum(axis=(1, 2)).tolist(), strict=True))


@pytest.mark.parametrize(
    ("layers", "counts"),
    [
        (["work", "advice", "friends"], [3, 1, 2]),
        (["Friends", "x", "y"], [2, 1, 3]),
        (["x", "y", "z"], [1, 2, 3]),
        (["work", "advice"], [3, 1]),
    ],
)
@pytest.mark.may_warn("were renamed")
def test_names_keep_their_own_ties(read, layers, counts):
    assert sizes(read(TIES, layers=layers, directed=True)) == list(zip(layers, counts, strict=True))


@pytest.mark.may_warn("read as undirected")
def test_renaming_within_a_file_warns(read):
    with pytest.warns(lpjmm.InputWarning, match="advice as frends, friends as advise"):
        read(TIES, layers=["frends", "advise", "work"])


def test_a_name_within_a_file_counts_too(tmp_path):
    (tmp_path / "a.csv").write_text("from,to,layer\n1,2,help\n")
    (tmp_path / "b.csv").write_text("from,to,layer\n1,3,play\n1,4,play\n")
    files = sorted(tmp_path.iterdir())
    for names in (["play", "help"], ["b", "a"]):
        network = lpjmm.read_network(files, layers=names, directed=True)
        assert sizes(network) == [(names[0], 2), (names[1], 1)]


def test_unnamed_layers_are_named_in_order():
    ring = np.roll(np.eye(4), 1, axis=1)
    network = lpjmm.read_network([ring, ring + ring.T], layers=["layer0", "layer1"])
    assert sizes(network) == [("layer0", 4), ("layer1", 8)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layers": ["work", "play"]}, "the data have the layers 'advice'"),
        ({"layers": ["work", "work"]}, "duplicate"),
        ({"directed": {"play": True}}, "given for 'play'"),
    ],
)
def test_unknown_names_are_refused(read, options, message):
    with pytest.raises(lpjmm.InputError, match=message):
        read(TIES, **options)


@pytest.fixture
def check(tmp_path):
    (tmp_path / "ties.csv").write_text(TIES)
    return lambda flags: main(["check", str(tmp_path / "ties.csv"), *flags.split()])


def test_flags_accumulate(check, capsys):
    flags = "--layers work --layers advice --directed-layers work --undirected-layers advice"
    assert check(f"{flags} --columns source=to --columns target=from,layer=layer") == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[1].startswith("  work: directed, 3 ties")
    assert lines[2].startswith("  advice: undirected, 1 ties")


@pytest.mark.parametrize(
    "flags",
    [
        "--nodes a --nodes b",
        "--threshold 1 --threshold 2",
        "--directed --undirected",
        "--header --no-header",
        "--columns value=a --columns value=b",
        "--directed-layers work --undirected-layers work",
    ],
)
def test_flags_that_contradict_are_refused(check, flags, capsys):
    with pytest.raises(SystemExit):
        check(flags)
    assert "contradicts an earlier flag" in capsys.readouterr().err
