"""NetworkX's adjacency and edge lists."""

import pytest

from lpjmm import InputError


@pytest.mark.parametrize(
    ("name", "text", "expected", "note"),
    [
        ("a.txt", "a b {}\nc d {'weight': np.float64(0.0)}\nb c {'x': [1]}\n", "a-b b-c", "'x'"),
        ("a.csv", "a,b,\"{'weight': 2, 'x': 1}\"\nc,d,{}\n", "a-b c-d", "values by 'weight'"),
        ("a.edgelist", "a b 2.5\nc d 1\nb a 3\n", "a>b b>a c>d", "values by 3"),
        ("a.adjlist", "a;B b;c\nd\n", "B b-a a-c", ""),
        ("a.txt", "d 0\na 2\nb {}\nc {'weight': 2}\n", "a-b a-c", ""),
        ("a.txt", "a b {}\nc d {'f': print(1)}\n", InputError("line 2 must end in a dict"), ""),
        ("a.txt", "a b {}\nc c d {}\n", InputError("line 2 has 3 ids"), ""),
        ("a.adjlist", "a 2\nb {}\n", InputError("number of neighbours"), ""),
    ],
)
@pytest.mark.may_warn("not used", "read as undirected")
def test_lists(gives, name, text, expected, note):
    gives(name, text, expected, note)
