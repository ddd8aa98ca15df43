"""Nomination sheets."""

import pytest

from lpjmm import InputError

SHEET = (
    "id,age,friend1,friend2,advice_1,advice_2\n1,31,2,3,4,0\n2,45,1,,3,\n3,28,4,NA,,\n4,52,,,1,2\n"
)


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        (
            SHEET,
            {"friend": "1>2 1>3 2>1 3>4", "advice": "1>4 2>3 4>1 4>2"},
            "'0', 'NA', which name nobody",
        ),
        ('ego,pals\na,"b; c"\nb,a\nc,\nd,a\n', {"pals": "a>b a>c b>a d>a"}, ""),
        ("who,q1,q2\na,b,x\nb,C,a\nc,a,\n", {"q": "a>b a>x b>a b>c c>a"}, "no answers from 'x'"),
        (
            "ego,wave,alter1,alter2\na,1,b,c\nb,1,d,\nc,2,a,\na,2,d,b\nd,2,,\n",
            {"alter:1": "a>b a>c b>d", "alter:2": "a>b a>d c>a"},
            "",
        ),
        ("id,player1,player2\n1,1,2\n2,2,3\n3,3,4\n4,4,1\n", "1-2 1-4 2-3 3-4", ""),
        (
            "id,f1,f2\n1,2,3\n2,99,99\n3,4,99\n4,1,2\n",
            {"f": "1>2 1>3 3>4 4>1 4>2"},
            "'99', which name nobody",
        ),
        ("id,best friend,next friend\na,b,c\nb,d,\nc,,\nd,,\n", {"friend": "a>b a>c b>d"}, ""),
        ("id,friend1,friend2\n1,5,2.0\n2,3,5.0\n3,1,\n", {"friend": "1>2 1>5 2>3 2>5 3>1"}, ""),
        (
            "me,age,pals\na,1,b;c\nb,2,d\nc,3,\nd,4,\n-,-,\nTotal,10,\n",
            {"pals": "a>b a>c b>d"},
            "summary",
        ),
        (SHEET + ",50,1,,,\n", InputError("line 6 has no respondent"), ""),
    ],
)
@pytest.mark.may_warn("no answers from", "not used", "read as undirected")
def test_sheets(gives, text, expected, note):
    gives("a.csv", text, expected, note)


@pytest.mark.may_warn("not used")
def test_other_columns_describe_the_respondents(read):
    assert read(SHEET, None, "age").attribute.tolist() == [31, 45, 28, 52]


@pytest.mark.may_warn("no answers from", "not used")
def test_targets_can_be_named(gives):
    columns = {"source": "me", "target": ["best", "next"]}
    gives("a.csv", "best,next,me\nb,c,a\na,99,d\n", "a>b a>c d>a", columns=columns, missing=99)
