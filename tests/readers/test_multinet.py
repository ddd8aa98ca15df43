"""The files of multinet."""

import pytest

from lpjmm import InputError

TIES = "a,b,x\nc,d,y\n"


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("-- a remark\n" + TIES, {"x": "a-b", "y": "c-d"}, ""),
        ("#LAYERS\ny,DIRECTED,LOOPS\n#EDGES\n" + TIES, {"y": "c>d", "x": "a-b"}, ""),
        (
            "#VERSION\n3.0\n#TYPE\nmultilayer\n#LAYERS\nx,x,DIRECTED\nx,y,UNDIRECTED\n"
            "#EDGES\na,x,b,x\na,x,c,y\nc,y,d,y\n",
            {"x": "a>b", "y": "c-d"},
            "between layers",
        ),
        (
            "#EDGE ATTRIBUTES\nweight,NUMERIC\nx,stars,NUMERIC\n#EDGES\na,b,x,0,1\nc,d,x,5,0\n",
            {"x": "a-b"},
            "'stars' were not used",
        ),
        ("#VERTICES\na,x\ne,y\n#EDGES\n" + TIES, {"x": "a-b", "y": "c-d"}, "a layer lacks"),
        ("#EDGES\na,b\n", InputError("line 2 must hold two actors and a layer"), ""),
        ("#TIES\n" + TIES, InputError("no section"), ""),
    ],
)
@pytest.mark.may_warn("not used")
def test_sections(gives, text, expected, note):
    gives("a.mpx", text, expected, note)
