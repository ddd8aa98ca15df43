"""GraphML, GML and GEXF."""

import pytest

from lpjmm import InputError

NODES = "".join(f'<node id="{node}"/>' for node in "abcd")
GML_NODES = " ".join(f'node [ id {n} label "{node}" ]' for n, node in enumerate("abcd"))


def graphml(*graphs, key="kind"):
    bodies = (
        f'<graph id="g{n}" edgedefault="undirected">{g}</graph>' for n, g in enumerate(graphs)
    )
    return f'<graphml><key id="k" for="edge" attr.name="{key}"/>{"".join(bodies)}</graphml>'


def edge(pair, value=None, more=""):
    data = "" if value is None else f'<data key="k">{value}</data>'
    return f'<edge source="{pair[0]}" target="{pair[1]}" {more}>{data}</edge>'


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        (graphml(NODES + edge("ab") + edge("cd", more='directed="true"')), "a>b b>a c>d", ""),
        (graphml(NODES + edge("ab"), NODES + edge("cd")), {"g0": "a-b", "g1": "c-d"}, ""),
        (graphml(NODES + edge("ab", "x") + edge("cd", "y")), {"x": "a-b", "y": "c-d"}, "'kind'"),
        (graphml(NODES + edge("ab", 0) + edge("cd", 3), key="Strength"), "c-d", ""),
        (graphml(NODES + edge("ab", -1) + edge("cd", 3), key="w"), "a-b c-d", "'w' were not used"),
        (graphml(NODES + edge("ab", "Undirected"), key="Type"), "a-b", ""),
        (graphml(f'<node id="e"><graph>{NODES}{edge("ab")}</graph></node>'), "a-b", "within"),
        (graphml(NODES + "<hyperedge/>"), InputError("hyperedges"), ""),
        (graphml(NODES)[:-5], InputError("not valid XML"), ""),
        ('<!DOCTYPE graphml [<!ENTITY a "b">]>' + graphml(NODES), InputError("entities"), ""),
    ],
)
@pytest.mark.may_warn("not used")
def test_graphml(gives, text, expected, note):
    gives("a.xml", text, expected, note)


@pytest.mark.parametrize(
    ("body", "expected", "note"),
    [
        ("edge [ source 0 target 1 directed 1 ] edge [ source 2 target 3 ]", "a>b c>d d>c", ""),
        ('node [ id 4 label "R&D" ] edge [ source 4 target 0 ]', "R&D-a", ""),
        ('node [ id 4 label "R&amp;&#233;" ] edge [ source 4 target 0 ]', "R&é-a", ""),
        ("edge [ source 0 target 1 value 4 graphics [ w 2 ] ]", "a-b", "attribute 'graphics'"),
        (
            f"edge [ source 0 target 1 ] ] graph [ directed 1 {GML_NODES} "
            "edge [ source 2 target 3 ]",
            {"layer1": "a-b", "layer2": "c>d"},
            "",
        ),
        ("edge [ source 0 target 7 ]", InputError("not both the id of a node"), ""),
        ('edge [ label "x ]', InputError("quote never closes"), ""),
    ],
)
def test_gml(gives, body, expected, note):
    gives("a.txt", f'Creator "me"\ngraph [ {GML_NODES} {body} ]', expected, note)


@pytest.mark.parametrize(
    ("edges", "expected", "note"),
    [
        (edge("ab", more='type="mutual"') + edge("cd"), "a>b b>a c>d", ""),
        (edge("ab", more='weight="0"') + edge("cd"), "c>d", ""),
        (edge("ab", more='kind="x"') + edge("ab", more='kind="y"'), {"x": "a>b", "y": "a>b"}, ""),
        (edge("ab", more='start="2001"'), "a>b", "not used: times"),
        (edge("ab", more='type="up"'), InputError("type='up'"), ""),
    ],
)
@pytest.mark.may_warn("not used")
def test_gexf(gives, edges, expected, note):
    body = f'<graph defaultedgetype="directed"><nodes>{NODES}</nodes><edges>{edges}</edges></graph>'
    gives("a.gexf", f"<gexf>{body}</gexf>", expected, note)


def test_vertex_attributes_that_a_node_table_replaces_are_reported(read):
    text = f"graph [ {GML_NODES.replace('label', 'age 3 label')} edge [ source 0 target 1 ] ]"
    assert "its own 'age'" in "".join(read(text, "id\nd\nc\nb\na\n", name="a.gml").notes)
