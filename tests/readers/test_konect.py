"""KONECT's files."""

import pytest

from lpjmm import InputError


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("% sym unweighted\n1\t2\n3\t4\n", "1-2 3-4", ""),
        ("% asym positive\n1 2 1 99\n1 2 1 98\n3 4 1 97\n", "1>2 3>4", "times, so a tie"),
        ("% asym unweighted\n% 3 4 4\n1 2\n3 4\n", "1>2 3>4", "count of 3 ties"),
        ("% sym signed\n1 2 -1\n3 4 1\n", InputError("negative weights"), ""),
        ("% sym dynamic\n1 2 +1 5\n1 2 -1 6\n", InputError("come and go"), ""),
    ],
)
@pytest.mark.may_warn("not used")
def test_kinds(gives, text, expected, note):
    gives("out.a", text, expected, note)


def test_the_size_line_keeps_nodes_without_ties(read):
    assert read("% sym unweighted\n% 1 5 5\n1 2\n").nodes == tuple("12345")
