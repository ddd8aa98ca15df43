"""UCINET's DL."""

import pytest

from lpjmm import InputError

NAMED = "labels: a,b,c,d\ndata:\n"


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("n=4 data: 0 1 0 0 0 0 0 0 0 0 0 3 0 0 0 0", "1>2 3>4", ""),
        ("n 4 diagonal absent " + NAMED + "1 0 0\n0 0 0\n0 0 1\n0 0 1\n", "a>b c>d d>c", ""),
        ("n=4 format=lowerhalf " + NAMED + "0\n1 0\n0 0 0\n0 1 0 0\n", "a-b b-d", ""),
        ("n=4 format=uh diagonal=absent " + NAMED + "1 0 0\n0 1\n0\n", "a-b b-d", ""),
        (
            "n=4 labels embedded data: b a c d\nA 1 0 0 0\nB 0 0 0 0\nC 0 0 0 0\nD 0 1 0 0",
            "A>B D>A",
            "",
        ),
        ("n=4 format=nodelist1 " + NAMED + "1 2 3\n4\n", "a>b a>c", ""),
        ("n=4 format=nodelist1b " + NAMED + "2 2 3\n0\n1 4\n0\n", "a>b a>c c>d", ""),
        ('n=4 format=el1 labels embedded: data:\n"A a" b\nB c 0\nc,d\n', "A a>b c>d", ""),
        ("n=4 format=el1\nlabels:\nA a\nn 5\nc\nd\ndata:\n1 2\n", "A a>n 5", ""),
        ("n=5 format=el1 labels embedded data:\na b\nc d\n", "a>b c>d", "counts but does not name"),
        (
            "n=4 nm=2 format=edgearray1 matrix labels: x y " + NAMED + "1 2 1 0\n3 4 1 1\n",
            {"x": "a>b c>d", "y": "c>d"},
            "",
        ),
        ("nr=4 nc=2 data: 1 0 1 0 1 0 1 0", InputError("two-mode"), ""),
        ("n=4 format=edgelist2 data:\n1 2", InputError("two-mode"), ""),
        ("n=4 format=blockmatrix data:\nrows 1 to 2", InputError("'blockmatrix'"), ""),
        ("n=4 data: 0 1 0", InputError("does not hold 1 fullmatrix of 4 by 4"), ""),
        ("n=4 nm=2 format=el1 data:\n1 2\n", InputError("announces 2 matrices"), ""),
        ("n=4 format=el1 data:\n1 5\n", InputError("line 2: '5' is not one"), ""),
        ("n=4 labels: a b data: 0", InputError("2 row labels where 4"), ""),
    ],
)
@pytest.mark.may_warn("not used")
def test_layouts(gives, text, expected, note):
    gives("a.dat", f"DL {text}", expected, note)


def test_ucinets_own_code_is_a_missing_pair(read):
    network = read("dl n=4 data: 0 1 1E+0038 0" + " 1 0 0 0" * 3)
    assert "1 missing pairs" in str(network)


@pytest.mark.may_warn("matched by position")
def test_a_dl_table_of_attributes(read):
    people = 'DL\nNR=4, NC=2\nCOLUMN LABELS:\n"sex"\n"grade"\nDATA:\n2 7\n1 9\n1 8\n2 12\n'
    network = read("DL N=4 FORMAT=EDGELIST1 DATA:\n1 2\n", people, "grade")
    assert network.attribute.tolist() == [7, 9, 8, 12]
