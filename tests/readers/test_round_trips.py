"""Every format gives back the network that was written, however the file is saved."""

import gzip
import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lpjmm
from lpjmm._readers.sources import FORMATS
from tests.readers.writers import WRITERS, sample

NAMES = ["Zoë", "R&D", "Ann Lee", "007", "O'Neil", "a<b", "x-1", "Data", "1.5", "n", "Ólafur"]
TEXTS = [name for name in WRITERS if name != "xlsx"]
SAVES = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "upper case": lambda text: text.upper().encode(),
    "lower case": lambda text: text.lower().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def assert_same(network, written, writer):
    names = written.names if writer.named else range(1, len(written.names) + 1)
    found = [str(node).lower() for node in network.nodes]
    order = [found.index(str(name).lower()) for name in names]
    expected = np.array([written.matrix(number) for number in range(writer.layers)])
    assert network.directed == (written.directed,) * writer.layers
    np.testing.assert_array_equal(network.adjacency[:, order][:, :, order], expected > 0)
    if writer.weighted:
        np.testing.assert_array_equal(network.weights[:, order][:, :, order], expected)


def drawn(writer, names, n_ties, directed, seed):
    return sample(names, n_ties, directed if writer.directed is None else writer.directed, seed)


@pytest.mark.slow
@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=15)
@given(
    names=st.lists(st.sampled_from(NAMES), min_size=4, unique=True),
    n_ties=st.integers(0, 40),
    directed=st.booleans(),
    seed=st.integers(0, 10**6),
)
@pytest.mark.may_warn("not used", "read as undirected")
def test_round_trip(tmp_path_factory, name, names, n_ties, directed, seed):
    writer = WRITERS[name]
    written = drawn(writer, names, n_ties, directed, seed)
    path = tmp_path_factory.mktemp("trip") / writer.file
    path.write_bytes(writer.write(written))
    network = lpjmm.read_network(path, literal=9)  # among few weights, it can look like a code
    assert not writer.named or set(network.nodes) == set(names)
    assert_same(network, written, writer)


@pytest.mark.parametrize(  # in upper case, true is no longer JSON
    ("name", "save"), [pair for pair in product(TEXTS, SAVES) if pair != ("json", "upper case")]
)
@pytest.mark.may_warn("Windows-1252", "not used")
def test_ways_of_saving(read, name, save):
    writer = WRITERS[name]
    written = drawn(writer, ["Zoë", "Ann Lee", "Bo", "Cyd", "Dov", "Eli"], 8, True, 1)
    file = writer.file.upper() if save == "upper case" else writer.file
    assert_same(read(SAVES[save](writer.write(written).decode()), name=file), written, writer)


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.may_warn("not used")
def test_every_format_can_be_asked_for_and_is_documented(read, name):
    writer = WRITERS[name]
    written = drawn(writer, NAMES, 20, True, 1)
    assert_same(read(writer.write(written), name="ties", format=name), written, writer)
    page = Path(__file__).parents[2] / "docs" / "reference" / "input-formats.md"
    assert re.search(rf"(?m)^\| `{name}` \|", page.read_text(encoding="utf-8"))
