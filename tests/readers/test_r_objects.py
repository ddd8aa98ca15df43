"""What R itself saves, as written by tests/data/r/make.R."""

from pathlib import Path

import igraph
import numpy as np
import pytest

from tests.readers.quirks.judge import check, settle

R = Path(__file__).parents[1] / "data" / "r"
WHO = ["Ada", "Bo", "Cyd", "Dov", "Eli", "Fen"]
HELP = "Ada>Bo Bo>Ada Bo>Fen Cyd>Ada Dov>Cyd Eli>Dov Fen>Eli"
ADVICE = "Ada>Cyd Cyd>Ada Cyd>Eli Dov>Fen Eli>Bo Fen>Dov"
LUNCH = "Ada-Dov Bo-Eli Cyd-Fen"
BY_SENDER = [1, 2, 2, 3, 4, 5, 6]


def numbered(ties: str) -> str:
    for number, name in enumerate(WHO, 1):
        ties = ties.replace(name, str(number))
    return ties


def pairs(network, chosen: np.ndarray) -> list[str]:
    """For each layer, in the notation above."""
    names, layers = list(map(str, network.nodes)), []
    for where, directed in zip(chosen, network.directed, strict=True):
        ends = [(names[i], names[j]) for i, j in np.argwhere(where) if i != j]
        found = {">".join(pair) if directed else "-".join(sorted(pair)) for pair in ends}
        layers.append(" ".join(sorted(found)))
    return layers


def barred(network) -> np.ndarray:
    shape = network.adjacency.shape
    found = np.zeros(shape, bool) if network.impossible is None else network.impossible
    return found & ~np.eye(shape[1], dtype=bool)


def by_name(network) -> np.ndarray:
    return np.argsort(list(map(str, network.nodes)))


def weights(network) -> list[float] | None:
    if network.weights is None:
        return None
    index = np.ix_([0], by_name(network), by_name(network))
    return network.weights[index][network.adjacency[index] == 1].tolist()


def shape(ties: np.ndarray) -> list:
    """The same for two networks that differ only in their nodes' order."""
    graph = igraph.Graph.Adjacency((ties == 1).tolist())
    return sorted(graph.permute_vertices(graph.canonical_permutation()).get_edgelist())


FACTS = {
    "nodes": lambda n: sorted(map(str, n.nodes)),
    "ties": lambda n: pairs(n, n.adjacency == 1),
    "layers": lambda n: dict(zip(n.layers, pairs(n, n.adjacency == 1), strict=True)),
    "missing": lambda n: pairs(n, np.isnan(n.adjacency) & ~barred(n)),
    "impossible": lambda n: pairs(n, barred(n)),
    "unobserved": lambda n: pairs(n, np.isnan(n.adjacency)),
    "n_impossible": lambda n: int(barred(n).sum()),
    "weights": weights,
    "ages": lambda n: [None if np.isnan(age) else int(age) for age in n.attribute[by_name(n)]],
    "shapes": lambda n: [shape(ties) for ties in n.adjacency],
    "degrees": lambda n: (
        n.modes is not None
        and [sorted((n.adjacency[0, n.modes == side] == 1).sum(1).tolist()) for side in (0, 1)]
    ),
}


def reads(file: str, sheet: str = "", *flags: str, people: str = "", may_ask=False, **expected):
    """The object gives these facts at once; or, if `may_ask`, by a command of its refusal."""
    words = [str(R / file), *(["--sheet", sheet] if sheet else []), *flags]
    if people:
        words += ["--nodes", str(R / file), "--nodes-sheet", people, "--attribute", "age"]

    def compare(network) -> list[str]:
        found = {fact: FACTS[fact](network) for fact in expected}
        return [f"{k}: {v}, not {expected[k]}" for k, v in found.items() if v != expected[k]]

    verdict = settle(check(words), compare, may_ask)
    assert verdict.passed, f"{verdict.outcome}\n{verdict.explanation}"


SEVEN = {"nodes": list("1234567"), "ties": [numbered(HELP)]}
SEVEN_AGES = [20, 25, 30, 35, 40, 45, 50]


@pytest.mark.parametrize("ties", ["matrix", "sparse", "igraph", "statnet"])
def test_nodes_without_names_count_from_one(ties):
    reads("numbered.RData", ties, **SEVEN)


@pytest.mark.parametrize("people", ["frame", "tibble", "columns"])
@pytest.mark.parametrize("ties", ["matrix", "igraph", "statnet", "edge_frame", "edge_matrix"])
def test_a_node_table_without_ids_is_matched_by_number(ties, people):
    reads("numbered.RData", ties, people=people, ages=SEVEN_AGES, **SEVEN)


@pytest.mark.parametrize("ties", ["matrix", "igraph", "edge_frame"])
def test_a_node_table_with_numbers_is_not_matched_by_position(ties):
    may_ask = ties != "edge_frame"
    reads("numbered.RData", ties, people="backwards", may_ask=may_ask, ages=SEVEN_AGES, **SEVEN)


def test_a_falling_sequence_keeps_all_its_numbers():
    reads("countdown.RData", "ties", people="people", ages=SEVEN_AGES, **SEVEN)


@pytest.mark.parametrize("graph", ["igraph_type", "statnet_type"])
def test_the_type_of_an_edge_is_its_layer(graph):
    reads("edge_layers.RData", graph, layers={"help": HELP, "advice": ADVICE})


@pytest.mark.parametrize("graph", ["igraph_wave", "igraph_w10", "statnet_wave"])
def test_the_waves_of_edges_are_layers_in_natural_order(graph):
    reads("edge_layers.RData", graph, ties=[HELP, ADVICE])


@pytest.mark.parametrize("graph", ["plain", "strength", "weight", "no_value"])
def test_na_edges_are_missing_pairs(graph):
    values = None if graph == "plain" else BY_SENDER
    reads("na_edges.RData", graph, ties=[HELP], missing=["Ada>Dov Ada>Eli"], weights=values)


def test_an_undirected_na_edge():
    reads("na_edges.RData", "undirected", ties=[LUNCH], missing=["Ada-Bo"])


@pytest.mark.parametrize("flags", [["--two-mode"], []], ids=["flagged", "unflagged"])
@pytest.mark.parametrize("graph", ["igraph", "mixed", "statnet", "bare_igraph", "bare_statnet"])
def test_bipartite_graphs_have_two_modes(graph, flags):
    went = "Ada-fair Ada-picnic Bo-fair Bo-gala Cyd-gala Cyd-picnic Dov-picnic"
    named = {} if graph.startswith("bare") else {"ties": [went]}
    facts = {"degrees": [[1, 2, 2, 2], [2, 2, 3]], "n_impossible": 4 * 3 + 3 * 2} | named
    reads("two_modes.RData", graph, *flags, may_ask=not flags, **facts)


@pytest.mark.parametrize("kind", ["dgC", "dgT", "dgR", "ngC", "ngT", "lgC", "dge", "slam"])
def test_general_matrices(kind):
    reads("matrix_classes.RData", kind, ties=[HELP], missing=[""])


@pytest.mark.parametrize("kind", ["dsC_upper", "dsC_lower", "dsT", "dsR", "nsC", "lsC", "dsy"])
def test_symmetric_matrices_store_one_triangle(kind):
    reads("matrix_classes.RData", kind, ties=[LUNCH], missing=[""])
    # A triangle alone passes for undirected, so only this shows that the other was filled in.
    mutual = "Ada>Dov Bo>Eli Cyd>Fen Dov>Ada Eli>Bo Fen>Cyd"
    reads("matrix_classes.RData", kind, "--directed", ties=[mutual])


def test_a_triangular_matrix_is_not_filled_in():
    reads("matrix_classes.RData", "dtC", may_ask=True, ties=[LUNCH])
    reads("matrix_classes.RData", "dtC", "--directed", ties=[LUNCH.replace("-", ">")])


@pytest.mark.parametrize("kind", ["dgC_stored", "lgC_stored"])
def test_stored_zeros_and_gaps_are_no_ties(kind):
    reads("matrix_classes.RData", kind, ties=[HELP], missing=["Ada>Eli"])


@pytest.mark.parametrize("people", ["na_values", "na_range", "open_range", "tagged", "labels"])
def test_codes_for_no_answer_are_no_ages(people):
    ages = [20, None, 30, 35, None, 45]
    reads("labelled.RData", "help", people=people, may_ask=people == "labels", ages=ages)


def test_other_labelled_values_stay():
    reads("labelled.RData", "help", people="true_labels", ages=[20, 25, 30, 35, 40, 45])


def test_a_weight_that_is_declared_missing_is_no_weight():
    def compare(network) -> list[str]:
        known = [weight for weight in weights(network) if not np.isnan(weight)]
        pair = tuple(list(network.nodes).index(name) for name in ("Ada", "Dov"))
        return [str(known)] * (known != BY_SENDER) + ["no tie"] * int(
            network.adjacency[0][pair] == 0
        )

    verdict = settle(check([str(R / "labelled.RData"), "--sheet", "rated"]), compare, False)
    assert verdict.passed, verdict.explanation


def test_the_structural_codes_of_rsiena():
    facts = {"impossible": ["1>4", "1>4"], "missing": ["", "2>3"], "weights": None}
    reads("siena_array.rds", may_ask=True, ties=[numbered(HELP), numbered(ADVICE)], **facts)


@pytest.mark.parametrize("waves", ["matrices", "igraphs", "statnets"])
def test_a_leaver_has_no_observed_pairs(waves):
    gone = " ".join(sorted(pair for name in WHO[:5] for pair in (f"{name}>Fen", f"Fen>{name}")))
    later = "Ada>Cyd Cyd>Ada Cyd>Eli Eli>Bo"
    reads("leavers.RData", waves, nodes=WHO, ties=[HELP, later], unobserved=["", gone])


@pytest.mark.parametrize(
    "classes",
    [
        *("equal_matrices", "unequal_matrices", "equal_igraphs", "unequal_statnets"),
        *("equal_unnamed_matrices", "unequal_unnamed_igraphs"),
        *("equal_bare_matrices", "unequal_bare_matrices", "equal_bare_igraphs"),
        *("unequal_bare_unnamed_igraphs", "unequal_bare_unnamed_matrices"),
    ],
)
def test_separate_classes_are_not_laid_over_each_other(classes):
    """An unnamed list has no names for its classes, and a bare one none for their pupils."""
    second = 6 if classes.startswith("equal") else 5
    ties = np.zeros((12, 12))
    ties[[0, 1, 1, 2, 3, 4, 5], [1, 0, 5, 0, 2, 3, 4]] = 1
    ties[[6, 7, 7, 8, 9, 10, 11, 11], [7, 6, 8, 9, 10, 11, 6, 8]] = 1
    whole = shape(ties[: 6 + second, : 6 + second])
    reads("classes.RData", classes, may_ask=True, shapes=[whole], n_impossible=2 * 6 * second)


@pytest.mark.parametrize("name", ["edge_matrix.rds", "table.rds"])
def test_a_matrix_of_names_and_a_table_of_counts(name):
    assert FACTS["ties"](check([str(R / name)])) == [HELP]
