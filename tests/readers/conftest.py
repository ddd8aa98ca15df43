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


def proposed(message):
    """The words of each command that a refusal proposes."""
    lines = message.partition(" Proposed:\n")[2].splitlines()
    commands = [shlex.split(line) for line in lines if line.startswith("  ")]
    assert all(words[:2] == ["lpjmm", "check"] for words in commands)
    return [words[2:] for words in commands]


@pytest.fixture
def run_check(monkeypatch, capsys):
    """Run `lpjmm check`. Returns the network that it printed, or else its message.

    Every command in any refusal is pasted too, and must work.
    """

    def run(*words):
        printed = []
        monkeypatch.setattr(commands, "print", lambda item, **_: printed.append(item), False)
        if not main(["check", *map(str, words)]):
            return printed[0]
        message = capsys.readouterr().err
        for pasted in proposed(message):
            assert main(["check", *pasted]) == 0, capsys.readouterr().err
        return message

    return run


@pytest.fixture
def follow(run_check):
    """Run one of the commands that a refusal proposes."""
    return lambda message, number=0: run_check(*proposed(message)[number])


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


@pytest.fixture
def check(tmp_path, monkeypatch, run_check):
    """Check the first of these files, by name and text; the command may name the others."""
    monkeypatch.chdir(tmp_path)

    def run(files, *flags):
        for name, content in (files if isinstance(files, dict) else {"t.csv": files}).items():
            (tmp_path / name).write_text(content)
        return run_check(*([] if isinstance(files, dict) else ["t.csv"]), *flags)

    return run
