"""Matrix Market files."""

import pytest

from lpjmm import InputError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("coordinate pattern symmetric\n% a remark\n\n4 4 2\n2 1\n4 3\n", "1-2 3-4"),
        ("coordinate real general\n4 4 3\n2 1 .5\n4 3 1e0\n1 3 0\n", "2>1 4>3"),
        ("array integer general\n4 4\n" + "\n".join("0100000000000010"), "2>1 3>4"),
        ("array real symmetric\n4 4\n" + "\n".join("0010001000"), "1-3 2-4"),
        ("coordinate pattern general\n4 5 1\n1 2\n", InputError("two-mode")),
        ("coordinate complex general\n4 4 0\n", InputError("Other kinds hold no ties")),
        ("coordinate pattern general\n4 4 2\n1 2\n", InputError("cannot be read")),
        ("coordinate pattern general\n4 4 1\n0 2\n", InputError("Row index out of bounds")),
        ("coordinate integer general\n4 4 2\n2 1 0.5\n4 3 1 ", "2>1 4>3"),
        ("coordinate pattern general\n4 4 2\n2 1 0\n4 3 1\n", "4>3"),
        ("coordinate real general\n4 4 1\n2 1 0,5\n", InputError("nothing else")),
        ("coordinate real general\n4 4 99999999999\n2 1 1\n", InputError("size line")),
    ],
)
def test_kinds(gives, text, expected):
    gives("a.txt", f"%%MatrixMarket matrix {text}", expected)
