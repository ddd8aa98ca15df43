"""Pajek's sections."""

import pytest

from lpjmm import InputError

FOUR = '*Vertices 4\n1 "a"\n2 "b"\n3 "c"\n4 "d"\n'
OTHERS = '*Vertices 5\n1 "p"\n2 "q"\n3 "r"\n4 "s"\n5 "t"\n'


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        (FOUR + "*Arcslist\n1 2 3\n4\n*Edgeslist\n3 4\n", "a>b a>c c>d d>c", ""),
        (FOUR + "*Arcs\n*Edges\n1 2\n% a remark\n\n4 3\n", "a-b c-d", ""),
        (FOUR + "*Edges\n1 2\n*Arcs\n3 4\n*Edges\n1 3\n", "a>b a>c b>a c>a c>d", ""),
        (FOUR + "*Matrix\n0 2.5 0 0 0 0\n0 0 0 0 0 1\n0 0 0 0\n", "a>b c>d", "values by 'weight'"),
        (FOUR + '*Arcs\n1 2 w 0 c Red l "x y"\n3 4 0\n', "a>b", "'line width', 'c', 'l' were"),
        (
            FOUR + '*Arcs :1 "x"\n*Arcs :2 "y"\n*Arcs\n2: 1 2\n1: 3 4\n',
            {"x": "c>d", "y": "a>b"},
            "",
        ),
        (FOUR + "*Edges :1\n1 2\n*Arcs :2\n1 2\n", {"1": "a-b", "2": "a>b"}, ""),
        (FOUR.replace('"b"', '"a"') + "*Arcs\n1 2\n", "1>2", ""),
        ("*vertices 4\n1 Ann Lee 0.1 0.2\n2 b\n3 c\n4 d box\n*arcs\n1 4\n", "Ann Lee>d", ""),
        (FOUR + "*Arcs\na 2\n3.0 d\n", "a>b c>d", ""),
        ("*Vertices 5 2\n*Matrix\n1 0 0\n0 0 1\n", "1-3 2-5", ""),
        (FOUR + "*Arcs\n1 2\n*Permutation p\n*Vertices 4\n4\n3\n2\n1\n", "a>b", "*Permutation"),
        (FOUR + "*Arcs\n1 2\n*Vector v\n*Vertices 2\n4\n3\n", "a>b", "fits no network"),
        (FOUR + "*Arcs\n1 5\n", InputError("line 7: '5' is not one of the 4"), ""),
        (FOUR + "*Matrix\n0 1\n", InputError("2 cells where 4 x 4"), ""),
        (FOUR + "*Events\nTI 1\n", InputError("Events is not supported"), ""),
        (FOUR + "*Arcs\n1 2\n" + OTHERS + "*Arcs\n1 2\n", InputError("different nodes"), ""),
        ("*Vertices 99999999\n", InputError("limit"), ""),
    ],
)
@pytest.mark.may_warn("not used")
def test_sections(gives, text, expected, note):
    gives("a.net", text, expected, note)


def test_one_of_unrelated_networks_is_selected_with_its_own_columns(read):
    first = f"*Network one\n{FOUR}*Arcs\n1 2\n*Partition class\n*Vertices 4\n1\n2\n9999998\n3\n"
    network = read(f"{first}*Network two\n{OTHERS}*Arcs\n1 2\n", name="a.paj", layers="one")
    assert network.node_data["class"].fillna(-1).to_dict() == {"a": 1, "b": 2, "c": -1, "d": 3}


@pytest.mark.parametrize("attribute", [None, 1])
@pytest.mark.may_warn("matched by position")
def test_a_partition_file_is_a_node_table(read, attribute):
    network = read(FOUR + "*Arcs\n1 2\n", "*Vertices 4\n2\n1\n4\n3\n", attribute, "a.net")
    assert network.node_data["people"].to_dict() == {"a": 2, "b": 1, "c": 4, "d": 3}
    assert "by position" in "".join(network.notes)
