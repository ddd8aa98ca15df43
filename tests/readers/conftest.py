import shlex

import numpy as np
import pytest

import lpjmm
from lpjmm._cli import commands, main


@pytest.fixture
def read(tmp_path):
    def run(ties, people=None, attribute=None, name="ties.csv", **options):
        paths = []
        for content, file in ((ties, name), (people, "people.csv")):
            paths.append(content and tmp_path / file)
            if content:
                paths[-1].write_bytes(content if isinstance(content, bytes) else content.encode())
        return lpjmm.read_network(*paths, attribute, **options)

    return run


@pytest.fixture
def gives(read, arcs):
    """Check a file's layers, or its only layer; or else, that it is refused in these words."""

    def check(name, text, expected, note="", **options):
        if isinstance(expected, lpjmm.InputError):
            with pytest.raises(lpjmm.InputError, match=str(expected)):
                read(text, name=name, **options)
            return
        network = read(text, name=name, **options)
        assert arcs(network) == (expected if isinstance(expected, dict) else {"layer1": expected})
        assert note in "".join(network.notes)

    return check


@pytest.fixture
def run_check(monkeypatch, capsys):
    """Run `lpjmm check`. Returns the network that it printed, or else its message."""

    def run(*words):
        printed = []
        monkeypatch.setattr(commands, "print", lambda item, **_: printed.append(item), False)
        return capsys.readouterr().err if main(["check", *map(str, words)]) else printed[0]

    return run


@pytest.fixture
def follow(run_check):
    """Run the command that a refusal proposes."""

    def run(message):
        program, command, *words = shlex.split(message.partition(" Proposed:\n")[2])
        assert (program, command) == ("lpjmm", "check")
        return run_check(*words)

    return run


@pytest.fixture
def arcs():
    """Each layer's ties as text, with ">" for an arc and "-" for an edge."""

    def describe(network):
        names, layers = network.nodes, {}
        for layer, ties, directed in zip(
            network.layers, network.adjacency, network.directed, strict=True
        ):
            pairs = [(str(names[i]), str(names[j])) for i, j in np.argwhere(ties == 1)]
            found = {">".join(pair) if directed else "-".join(sorted(pair)) for pair in pairs}
            layers[layer] = " ".join(sorted(found))
        return layers

    return describe
