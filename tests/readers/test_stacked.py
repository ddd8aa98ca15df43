"""Matrices one below the other, and rectangles that are not that."""

import pytest

from lpjmm import InputError

ONE, TWO = ["0,1,0,0", "1,0,0,0", "0,0,0,1", "0,0,0,0"], ["0,0,1,0", *["0,0,0,0"] * 3]
HEAD = ",a,b,c,d"
BOTH = {"x": "a>b b>a c>d", "y": "a>c"}


def named(rows):
    return [f"{name},{row}" for name, row in zip("abcd", rows, strict=True)]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["x:", *ONE, "", "y:", *TWO], {"x": "1>2 2>1 3>4", "y": "1>3"}),
        (["x", HEAD, *named(ONE), "y,,,,", HEAD, *named(TWO)], BOTH),
        (["x" + HEAD, *named(ONE), "y" + HEAD, *named(TWO)], BOTH),
        ([HEAD, *named(ONE), *named(TWO)], {"layer1": BOTH["x"], "layer2": BOTH["y"]}),
        ([HEAD[1:], *ONE, HEAD[1:], *TWO], {"layer1": BOTH["x"], "layer2": BOTH["y"]}),
        ([*ONE, *["1,0,1,0"] * 4], InputError("two-mode")),
        ([",p,q,r,s", *named(ONE)], InputError("two-mode")),
        ([",p,q,r,s", *named(ONE), *(row.upper() for row in named(TWO))], InputError("two-mode")),
    ],
)
def test_layouts(gives, lines, expected):
    gives("a.csv", "\n".join(lines), expected)
