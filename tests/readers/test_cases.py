"""Small files in the shapes of public ones, each read through the command line."""

from pathlib import Path

import numpy as np
import pytest

import lpjmm

CASES = Path(__file__).parents[1] / "data" / "cases"
HELP = "Ada>Bo Bo>Ada Bo>Fen Cyd>Ada Dov>Cyd Eli>Dov Fen>Eli"
LUNCH = "Ada>Dov Bo>Eli Cyd>Fen"
AGES = [20, 25, 30, 35, 40, 45]


def numbered(ties, first=1):
    for number, name in enumerate(["Ada", "Bo", "Cyd", "Dov", "Eli", "Fen"], first):
        ties = ties.replace(name, str(number))
    return ties


ONE, BOTH = {"layer1": HELP}, {"help": HELP, "lunch": LUNCH}
BY_NUMBER = {"layer1": numbered(HELP)}
FROM_ZERO = {"layer1": numbered(HELP, 0)}
CONTACTS = {"layer1": "101-102 101-103 102-106 103-104 104-105 105-106"}

# The arguments, the number of nodes, each layer's ties, and words that a note must hold.
READINGS = [
    ("arcs_then_empty_edges.net", 6, ONE, ""),
    ("arcs_then_empty_edges.net --directed", 6, ONE, ""),
    ("arcs_and_edges.net", 6, ONE, ""),
    ("edges_then_arcs.net", 6, ONE, ""),
    ("two_networks.paj", 6, BOTH, ""),
    ("two_networks.paj --attribute age", 6, BOTH, ""),
    ("blank_inside_arcs.net", 6, ONE, ""),
    ("blank_before_arcs.net", 6, ONE, ""),
    ("partial_weights.net", 6, ONE, ""),
    ("some_weights.graphml", 6, ONE, "without a weight are ties"),
    ("some_weights.gml", 6, ONE, "without a weight are ties"),
    ("relation_attribute.graphml", 6, {"help": HELP, "dislike": LUNCH}, ""),
    ("capital_weight.graphml", 6, ONE, ""),
    ("edge_level_direction.graphml", 6, ONE, ""),
    ("unlabelled.net --nodes people_by_age.csv", 6, BY_NUMBER, ""),
    ("no_nomination_na.csv", 6, {"layer1": "Ada>Bo Bo>Ada Cyd>Ada Fen>Bo"}, "naming nobody"),
    ("bipartite_square.csv", 6, None, ""),
    ("hash_header_edges.csv", 6, {"0": numbered(HELP, 0), "1": numbered(LUNCH, 0)}, ""),
    ("hash_header_wide.csv", 6, {"1": numbered(HELP, 0), "2": numbered(LUNCH, 0)}, ""),
    ("hash_header_pairs.csv --nodes hash_header_nodes.csv --attribute age", 6, FROM_ZERO, ""),
    ("hash_header_pairs.csv --header", 6, FROM_ZERO, ""),
    ("weight_time.edges", 6, BY_NUMBER, "column(s) 4 were not used"),
    ("gephi_mixed_type.csv", 6, ONE, ""),
    ("out.madeup_oneway", 6, {"layer1": numbered(HELP.replace("Bo>Ada ", ""))}, ""),
    (
        "nominations_names.csv --nodes people.csv",
        6,
        {"friend": "Ada>Bo Ada>Cyd Bo>Ada Bo>Fen Cyd>Ada Dov>Cyd Dov>Eli Eli>Dov Fen>Bo Fen>Eli"},
        "nominations",
    ),
    (
        "nominations_wide.csv",
        7,
        {"friend": "1>2 1>3 2>1 2>4 2>5 2>6 3>1 4>3 4>5 5>4 6>1 6>2 6>5"},
        "",
    ),
    ("time_first.csv", 6, ONE, "'start', 'end' were not used"),
    ("free_text_relationship.csv", 6, ONE, "'Relationship' were not used"),
    ("contacts_tij.dat", 6, CONTACTS, "contacts"),
    ("contacts_tij.dat --threshold 1", 6, CONTACTS, "contacts"),
    ("integer.mtx", 8, BY_NUMBER, ""),
    ("integer.mtx --threshold 1", 8, BY_NUMBER, ""),
    ("pattern.mtx", 7, BY_NUMBER, ""),
    ("column_per_layer.csv", 6, BOTH, ""),
    ("column_per_layer.csv --columns value=help,lunch", 6, BOTH, ""),
    ("sheet_per_layer.xlsx --sheet help,lunch", 6, BOTH, ""),
    ("two_relations.net", 6, BOTH, ""),
    ("timed.net", 6, ONE, "time marks"),
    ("pajek_matrix.mat", 6, ONE, ""),
    ("same_label.graphml --id-column id", 6, ONE, ""),
    ("small.gexf", 6, ONE, ""),
    ("labels.dl", 6, ONE, ""),
    ("two_matrices.dl", 6, {"help": numbered(HELP), "lunch": numbered(LUNCH)}, ""),
    ("edgelist1.dl", 6, ONE, ""),
    ("edgelist1b.dl", 6, ONE, ""),
    ("stacked.txt", 6, BY_NUMBER | {"layer2": numbered(LUNCH)}, "one below the other"),
    ("two_layers.mpx --attribute age", 6, {"help": HELP, "lunch": LUNCH.replace(">", "-")}, ""),
    ("lists.adjlist", 6, {"layer1": "1-2 1-3 1-4 2-5 3-5 3-6 5-6"}, ""),
    ("dict_column.edgelist", 6, BY_NUMBER, ""),
    ("interlayer_muxviz.edges", 6, {"1": numbered(HELP), "2": numbered(LUNCH)}, ""),
    ("ties.csv --nodes people.dta --attribute age", 6, ONE, ""),
    ("ties.csv.gz", 6, ONE, ""),
    ("bundle.csv.zip --attribute age", 6, FROM_ZERO, ""),
]


@pytest.fixture
def check(monkeypatch, run_check):
    monkeypatch.chdir(CASES)
    return lambda arguments: run_check(*arguments.split())


@pytest.mark.parametrize(
    ("arguments", "size", "ties", "note"), READINGS, ids=[r[0] for r in READINGS]
)
def test_readings(check, arcs, arguments, size, ties, note):
    network = check(arguments)
    assert len(network.nodes) == size
    assert ties is None or arcs(network) == ties
    assert not np.isnan(network.adjacency).any()
    assert note in "".join(network.notes)
    if "--attribute" in arguments:
        assert network.attribute.tolist() == AGES


def test_pajek_numbers_are_matched_to_ids(check):
    network = check("unlabelled.net --nodes people_by_age.csv --attribute age")
    assert network.attribute[network.nodes.index("1")] == 35


def test_a_matrix_without_names_beside_shuffled_numbers_is_a_question(check, follow, arcs):
    message = check("bare_matrix.txt --nodes people_by_age.csv")
    by_position, by_number = (follow(message, number) for number in (0, 1))
    np.testing.assert_array_equal(by_position.adjacency, check("bare_matrix.txt").adjacency)
    assert arcs(by_number) == arcs(check("bare_matrix.txt")) != arcs(by_position)


def test_a_graph_that_declares_two_modes_is_read_so(check, arcs):
    network = check("two_mode.net")
    assert arcs(network) == {"layer1": "Ada-choir Bo-chess Bo-choir Cyd-chess Dov-chess"}
    assert network.modes.tolist() == [0, 0, 0, 0, 1, 1]
    assert check("two_mode.net --one-mode").impossible is None


def test_a_two_mode_file_is_refused_as_such():
    with pytest.raises(lpjmm.InputError, match="two-mode"):
        lpjmm.read_network(CASES / "out.madeup_bipartite")


@pytest.mark.parametrize(
    ("file", "flag"),
    [("column_per_layer.csv", "--columns value="), ("sheet_per_layer.xlsx", "--sheet ")],
)
def test_a_repeated_flag_is_refused(check, capsys, file, flag):
    with pytest.raises(SystemExit):
        check(f"{file} {file} {flag}help {flag}lunch --layers help,lunch")
    assert "List several with commas" in capsys.readouterr().err
