"""Which column of an edge list is taken for what."""

import pytest

from lpjmm import InputError

RING = "a-b a-d b-c c-d"


def rows(pattern, pairs=("ab", "bc", "cd", "da")):
    return "".join(pattern.format(*pair, n=n) + "\n" for n, pair in enumerate(pairs, 1))


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("id,who,whom\n" + rows("{n},{},{}"), RING, "from 'who' to 'whom'"),
        ("when,who,whom\n" + rows("2020-01-0{n},{},{}"), RING, "'when' were not used"),
        (
            "id,friend1,friend2\n" + rows("{n},{},{}", ("12", "23", "34", "41") * 2),
            "1-2 1-4 2-3 3-4",
            "",
        ),
        ("start,end,weight\n" + rows("{},{},{n}"), RING, ""),
        ("Source,Target,Id\na,b,0\nc,d,1\n", "a-b c-d", "'Id' were not used"),
        ("from,to,weight\na,b\nc,d,2\n", "a-b c-d", "without a weight are ties"),
        ("from,to,duration\n" + rows("{},{},{n}0"), RING, "values by 'duration'"),
        ("from,to,x,y2\na,b,1,\nc,d,,1\n", {"x": "a-b", "y2": "c-d"}, "read as non-ties"),
        ("from,to,x,z\na,b,1E+00,0\nc,d,0.00,1\n", {"x": "a-b", "z": "c-d"}, ""),
        (rows("work,{},{}") + "play,a,c\n", {"work": RING, "play": "a-c"}, "layers by 1"),
        (
            rows("1 {} {} 130000000{n}"[2:], ("12", "23", "34", "12")),
            "1-2 2-3 3-4",
            "3 were not used",
        ),
        (rows("{},{}", ("ax", "bx", "cy", "dy", "ay")), "a-x a-y b-x c-y d-y", ""),
        (rows("{},{}", [p + e for p in "abcde" for e in "xy"]), InputError("two-mode"), ""),
        ("from,to\na,Nan\nb,c\n", "Nan-a b-c", ""),
        ("# Undirected graph\n1 2\n2 1\n3 4\n", "1-2 3-4", ""),
        ("# Directed graph\n# Nodes: 5 Edges: 2\n1 2\n3 4\n", "1>2 3>4", "count of 5 nodes"),
        ("# Directed graph\n1 2\n2 1\n3 4\n4 3\n", "1-2 3-4", ""),
        ("# target source\n1 2\n2 1\n3 4\n", "1>2 2>1 4>3", ""),
        ("from,to,time\na,b,0\nc,d,5\na,b,9\n", "a-b c-d", "'time' were not used"),
        ("from,to,time\na,b,0\nc,d,5\n", InputError("'time' may say whether"), ""),
        (
            "id,chess,choir\n" + "".join(f"p{n},1,{n % 2}\n" for n in range(9)),
            InputError("two-mode"),
            "",
        ),
        ("1 2 3\n2 4\n3 1\n", InputError("'adjlist'"), ""),
    ],
)
@pytest.mark.may_warn("duplicate row", "not used", "read as undirected", "without a weight")
def test_roles(gives, text, expected, note):
    gives("a.txt", text, expected, note)


@pytest.mark.may_warn("read as undirected")
def test_a_layer_column_can_be_switched_off(gives):
    gives("a.csv", "from,to,type\na,b,x\nc,d,y\n", "a-b c-d", columns={"layer": None})


def test_the_option_directed_overrides_gephis_type(gives):
    text = "Source,Target,Type\nb,a,Undirected\nc,d,Undirected\n"
    gives("a.csv", text, "b>a c>d", directed=True)


@pytest.mark.may_warn("naming nobody", "read as undirected")
def test_an_empty_target_can_mean_nobody(read):
    assert read("from,to\na,b\nc,a\nd,\n", missing="").nodes == tuple("abcd")


@pytest.mark.may_warn("read as undirected")
def test_a_node_table_can_make_na_a_node(read, arcs):
    assert arcs(read("from,to\na,NA\nb,c\n", "id\na\nb\nc\nNA\n")) == {"layer1": "NA-a b-c"}


@pytest.mark.may_warn("read as undirected")
def test_netzschleuder_ties_refer_to_the_index(read):
    people = "# index, name, age\n0,3,20\n1,2,30\n2,1,40\n3,0,50\n"
    network = read("# source, target\n0,1\n2,3\n", people, "age")
    assert network.attribute[network.nodes.index("0")] == 20


@pytest.mark.parametrize(
    ("name", "text", "expected", "note"),
    [
        ("a.edges", "1 1 2 1\n2 3 4 1\n", {"1": "1-2", "2": "3-4"}, "rows of layer, source"),
        ("a_multiplex.edges", "1 1 2\n2 3 4\n", {"1": "1-2", "2": "3-4"}, ""),
        ("a.edges", "1 1 2 1 1\n1 1 1 2 1\n3 2 4 2 1\n", {"1": "1-2", "2": "3-4"}, "between"),
        ("a.csv", "a,layer a,b,layer b\n1,x,2,x\n3,y,4,y\n", {"x": "1-2", "y": "3-4"}, ""),
    ],
)
@pytest.mark.may_warn("not used", "read as undirected")
def test_multiplex(gives, name, text, expected, note):
    gives(name, text, expected, note)


DIRECTED = "from,to,layer\na,b,x\nb,a,x\nc,d,x\n"


@pytest.mark.parametrize(
    ("pairs", "ties"),
    [
        (("ab", "ac", "bc", "cd"), "a-b a-c b-c c-d"),
        (("db", "da", "dc", "ba", "bc"), "a-b a-d b-c b-d c-d"),
        (("ab", "ca", "ad", "bc", "cd"), "a>b a>d b>c c>a c>d"),
        (("ab", "ac", "bd", "be"), "a>b a>c b>d b>e"),
    ],
)
@pytest.mark.may_warn("read as undirected")
def test_beside_a_directed_layer_only_half_a_matrix_is_undirected(gives, pairs, ties):
    gives("a.csv", DIRECTED + rows("{},{},y", pairs), {"x": "a>b b>a c>d", "y": ties})


@pytest.mark.parametrize(
    ("name", "text", "expected", "note"),
    [
        (
            "a.csv",
            "from,to,frequency\na,b,Daily\nc,d,Never\nb,c,Rarely\n",
            "a-b b-c",
            "'Daily' as 2",
        ),
        ("a.csv", "from,to,relation\na,b,kin\nc,d,none\n", {"kin": "a-b"}, "marked 'none'"),
        ("a.txt", rows("{} knows {}"), {"knows": RING}, "from 1 to 3"),
        ("a.sif", "a pp b c\nd\n", {"pp": "a-b a-c"}, ""),
        ("a.sif", "a b\nc d\n", InputError("line 1: SIF needs"), ""),
        (
            "a.csv",
            "me,pals\na,b;c\nb,a;c\nc,d;a\nd,a;b\n",
            {"pals": "a>b a>c b>a b>c c>a c>d d>a d>b"},
            "",
        ),
        ("a.net", "*Vertices 4\n*Arcs\n1 2\n2 1\n", "1>2 2>1", ""),
    ],
)
@pytest.mark.may_warn("read as non-ties", "read as undirected")
def test_words_and_lists(gives, name, text, expected, note):
    gives(name, text, expected, note)


SQUARE = "a,0,1,1,0\nb,1,0,0,0\nc,1,1,0,1\nd,0,1,1,0\n"
ARCS = "a>b a>c b>a c>a c>b c>d d>b d>c"


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        (",a,b,c,d\n" + SQUARE + "Summe,2,3,2,1\n", ARCS, "row of totals 'Summe'"),
        (",a,b,c,d\n" + SQUARE + "Mean,0.5,0.75,0.5,0.25\n", ARCS, "summary row"),
        (
            ",a,b,c,d,Mean\n" + SQUARE.replace("\n", ",0.5\n") + "Mean,0.5,0.75,0.5,0.25,0.5\n",
            InputError("summary row"),
            "",
        ),
        (
            (",a,b,c,d\n" + SQUARE).replace("d", "Total"),
            " ".join(sorted(ARCS.replace("d", "Total").split())),
            "",
        ),
    ],
)
@pytest.mark.may_warn("not used")
def test_totals_are_told_by_their_values(gives, text, expected, note):
    gives("a.csv", text, expected, note)


@pytest.mark.parametrize(
    "text",
    [
        '{"nodes":[{"name":"a"},{"name":"b"},{"name":"c"},{"name":"d"}],"links":'
        '[{"source":0,"target":1},{"source":1,"target":0},{"source":2,"target":3}]}',
        '{"directed":true,"elements":{"nodes":[{"data":{"id":"a"}},{"data":{"id":"b"}},'
        '{"data":{"id":"c"}},{"data":{"id":"d"}}],"edges":[{"data":{"source":"a","target":"b"}},'
        '{"data":{"source":"b","target":"a"}},{"data":{"source":"c","target":"d"}}]}}',
    ],
)
def test_json_of_d3_and_cytoscape(gives, text):
    gives("a.json", text, "a>b b>a c>d")
    gives("a.json", text.replace('"target"', '"to"'), InputError("each link needs"))
